"""Finished results in a report: where they are found, and their chapters."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from transient.analyses.inspection import inspect
from transient.analyses.sweeps import collecting, journal
from transient.case import Case, read_case
from transient.errors import CaseError, quietly
from transient.export.saved import load_result
from transient.report import model, sections
from transient.report.chapter import Chapter
from transient.report.differences import differences
from transient.report.markup import Html, joined, remarks
from transient.results import kinds
from transient.results.base import Result
from transient.schema.problems import printable

SUFFIX = ".result"
MOST_SOURCES = 100  # each has figures of its own, and a browser is slow on far more
_ZIP = b"PK\x03\x04"  # how a saved result starts, whatever its name


def read_sources(paths: Sequence[str]) -> dict[str, Case | Result]:
    """Return the cases and saved results that paths name, with those in folders, each once."""
    files: dict[Path, Path] = {}
    for path in (own for name in paths for own in _files(Path(name))):
        files.setdefault(path.resolve(), path)
    if len(files) > MOST_SOURCES:
        raise CaseError(
            f"These are {len(files):,} cases and results, but a report holds {MOST_SOURCES}. Name fewer, or "
            "gather the cases in one sweep."
        )
    return {_name(path): load_result(path) if _is_saved(path) else read_case(path) for path in files.values()}


def _name(path: Path) -> str:
    """Return a path as it was typed, or from the working folder if that holds it."""
    here = Path.cwd()
    return (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()


def _files(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    found, shown = sorted(path.glob(f"*{SUFFIX}")), printable(str(path), 300)
    if (path / journal.NAME).is_file() and path / collecting.RESULT not in found:
        raise CaseError(
            f"{shown} holds the rows of a sweep, but no {collecting.RESULT}. Run its `transient sweep` again "
            "to finish it."
        )
    if not found:
        raise CaseError(f"{shown} holds no {SUFFIX} file. Name a folder that a command's --out has written.")
    yield from found


def _is_saved(path: Path) -> bool:
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(_ZIP)) == _ZIP
    except OSError:  # reading it as a case says what is wrong
        return False


def described(case: Case) -> Chapter:
    """Return a chapter on the model alone, for a report that is given no case to analyse."""
    chapter = Chapter("")
    with quietly():
        chapter.optional("Model", lambda: model.describe(chapter, inspect(case), Html()))
    return chapter


def saved(name: str, result: Result, main: Case) -> Chapter:
    """Return the chapter of a finished result, which starts with how its case differs from the `main` one."""
    chapter, title = Chapter(name), sections.title(result)
    chapter.kept(title[0].lower() + title[1:], result)
    origin = remarks(["This result was saved earlier, and is not solved again."])
    body = [origin, differences(chapter, result.case, main), sections.shown(chapter, result)]
    if isinstance(result, kinds.ResponseResult):
        body += [sections.envelopes(result)] if result.envelope else []
    else:  # only these notes tell of the peaks that are less certain than the tolerance
        chapter.notes += result.notes
    chapter.sections[title] = joined(*body)
    return chapter
