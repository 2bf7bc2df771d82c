"""What one case or one saved result adds to a report."""

from collections.abc import Callable

from transient.analyses.cautions import AnyResult
from transient.errors import CaseError
from transient.report.markup import Html, remarks
from transient.results.base import Result


class Chapter:
    """The `sections` by title, with what the summary says of them.

    results   by what they are, such as "modes"
    facts     rows of the summary
    rough     the pictures that missed their tolerance, or are left out
    suspect   what is allowed, but probably not meant
    notes     what was not run and why, and the like
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.sections: dict[str, Html] = {}
        self.results: dict[str, Result] = {}
        self.facts: dict[str, str] = {}
        self.rough: list[str] = []
        self.suspect: list[str] = []
        self.notes: list[str] = []

    def kept(self, what: str, result: AnyResult) -> AnyResult:
        """Keep a result for the summary, and return it."""
        self.results[what] = result
        return result

    def optional(self, title: str, build: Callable[[], Html]) -> None:
        """Add a section that the case did not ask for, or the reason why there can be none."""
        try:
            self.sections[title] = build()
        except CaseError as error:
            self.sections[title] = remarks([f"This is left out. {error}"], "warning")
            self.suspect.append(f"“{title}” is left out. {error}")
