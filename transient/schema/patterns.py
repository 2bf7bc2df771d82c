"""`*` in a name, which stands for any run of characters."""

from collections.abc import Collection

from transient.schema.problems import suggest


def matches(pattern: str, name: str) -> bool:
    """Return whether a name fits a pattern that holds at least one `*`."""
    first, *middle, last = pattern.split("*")
    at, end = len(first), len(name) - len(last)
    if at > end or not (name.startswith(first) and name.endswith(last)):
        return False
    for part in middle:
        if (at := name.find(part, at, end)) < 0:
            return False
        at += len(part)
    return True


def matching(pattern: str, names: Collection[str]) -> list[str]:
    """Return the name itself if it is one of the `names`, and else those that fit it, in their order."""
    if pattern in names:
        return [pattern]
    return [name for name in names if matches(pattern, name)] if "*" in pattern else []


def unmatched(pattern: str, names: Collection[str], what: str) -> str:
    """Return the end of a message on a name or pattern that stands for no `what`, such as "member"."""
    found = f"matches no {what}" if "*" in pattern else f"is the name of no {what}"
    return f"{found}. {suggest(pattern, names, f'named {what}s')}"
