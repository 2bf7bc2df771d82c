"""The bundled cases. Each is NAME.toml, whose first line describes it, with any records as NAME.*.csv."""

from pathlib import Path

from transient.errors import CaseError

_FOLDER = Path(__file__).parent


def names() -> list[str]:
    """Return the names of the examples."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def text(name: str) -> str:
    """Return an example's case file."""
    known = names()
    if name not in known:
        from difflib import get_close_matches

        close = get_close_matches(name[:100], known, 1)
        advice = f'Did you mean "{close[0]}"?' if close else f"The examples are {', '.join(known)}."
        raise CaseError(f'There is no example "{name[:70]}". {advice}')
    return (_FOLDER / f"{name}.toml").read_text("utf-8")


def companions(name: str) -> dict[str, str]:
    """Return the data files that go with an example, by their names."""
    return {path.name: path.read_text("utf-8") for path in sorted(_FOLDER.glob(f"{name}.*.csv"))}


def description(name: str) -> str:
    """Return the line that describes an example."""
    return text(name).partition("\n")[0].removeprefix("# ")
