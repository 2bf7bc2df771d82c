"""How one case differs from another, so that a stale or a varied result is never taken for the case's own."""

from collections.abc import Iterator, Mapping

from transient.case import Case
from transient.plots.loading import words
from transient.report.chapter import Chapter
from transient.report.markup import Html, joined, remarks, table
from transient.text import plain, some


def differences(chapter: Chapter, case: Case, main: Case) -> Html:
    """Return the table of the keys in which a case is not the `main` one, and name them in the summary."""
    rows = list(_unequal("", case.tabulated().to_dict(), main.tabulated().to_dict()))
    if not rows:
        return remarks(["Its case is that of this report."])
    keys = some((key for key, *_ in rows), 6)
    chapter.suspect.append(f"Its case differs from that of this report, in {keys}.")
    return joined(
        remarks(["Its case differs from that of this report:"], "suspect"),
        table(("Key", "Here", "In the report's case"), rows),
    )


def _unequal(path: str, here: object, there: object) -> Iterator[tuple[str, str | None, str | None]]:
    if here == there or path == "title":
        return
    one, other = _parts(here), _parts(there)
    if one is None or other is None:
        yield path, _shown(here), _shown(there)
        return
    for key in one | other:
        yield from _unequal(f"{path}.{key}".lstrip("."), one.get(key), other.get(key))


def _parts(value: object) -> dict[str, object] | None:
    """Return a table's values by key, or a list's entries by name or number, as a dotted key has them."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, list | tuple) and value and all(isinstance(own, Mapping) for own in value):
        return {str(own.get("name", k)): own for k, own in enumerate(value)}
    return None


def _shown(value: object) -> str | None:
    if value is None:
        return None
    return repr(value) if isinstance(value, float) else plain(words(value), 300)
