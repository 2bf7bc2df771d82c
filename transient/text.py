"""Users' text on a terminal."""

import unicodedata


def visible(text: str) -> str:
    """Spell out the characters that would steer a terminal, or break or reverse a line."""
    return text if text.isprintable() else "".join(c if _harmless(c) else ascii(c)[1:-1] for c in text)


def _harmless(character: str) -> bool:
    return character.isprintable() or unicodedata.category(character) == "Zs" or character in "\u200c\u200d"
