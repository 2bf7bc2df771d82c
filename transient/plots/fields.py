"""What the diagrams show: forces along every member, at rest, at an instant or as envelopes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from transient.analyses import checks, suspects
from transient.analyses.survey import RTOL, Survey
from transient.case import Case
from transient.layout.histories import Histories
from transient.model.quantities import STRESSES
from transient.plots.canvas import number
from transient.plots.series import measured_from
from transient.results.kinds import Floats
from transient.schema import limits

FORCES = ("N", "V", "M", *STRESSES)
SAMPLES = 50  # at which the error is judged; the extremes do not depend on them
FILTERED_MODES = (20, 40, 80, 160)  # the cutoffs that are tried in turn, where there are wave fronts
MOST_CYCLES = 2000  # of such a cutoff


class Strand(NamedTuple):
    """One quantity along one member. `values` is [2, station]: the least and the greatest, at the `times`."""

    member: int
    p: Floats
    values: Floats
    times: Floats


class Fields(NamedTuple):
    """Each quantity's `strands`, and its `error` over its largest value. `subject` says what they are."""

    case: Case
    subject: str
    strands: dict[str, list[Strand]]
    error: dict[str, float]
    envelope: bool = False

    def doubt(self, quantities: Sequence[str]) -> str:
        """Return a warning if any of the quantities missed the tolerance of a picture."""
        missed = [
            f"{q} (about {number(100 * self.error[q], 2)}%)" for q in quantities if not self.error[q] <= RTOL
        ]
        return (
            f"Tolerance missed: the error of {', '.join(missed)} is above the {RTOL:.0%} asked of a picture. "
            "Forces converge slowly after a sudden load with little damping, and right under a point force."
        ) * bool(missed)


def _sorted(survey: Survey, subject: str, table: Floats, error: Floats) -> Fields:
    """Sort a table [channel; least, greatest and their times] and the channels' errors by quantity."""
    strands = {
        what: [Strand(k, survey.p[k], table[own, :2].T.copy(), table[own, 2:].T) for k, own in rows.items()]
        for what, rows in survey.rows.items()
    }
    errors = {what: max(error[own].max() for own in rows.values()) for what, rows in survey.rows.items()}
    # A force that is nothing beside the others, such as M in a funicular arch, must not be magnified.
    arms = {"N": 1.0, "V": 1.0, "M": max(member.length for member in survey.case.layout.members)}
    sizes = {what: max(np.abs(own.values).max() for own in strands[what]) / arms[what] for what in arms}
    for what in (what for what, size in sizes.items() if size < 1e-8 * max(sizes.values())):
        errors[what] = 0.0
        for strand in strands[what]:
            strand.values[:] = 0.0
    return Fields(survey.case, f"{subject} {measured_from(survey.case, False)}", strands, errors)


def static_fields(case: Case, moduli: str = "long-term") -> Fields:
    """Return the forces and displacements with every load at factor 1."""
    survey = Survey(case, (*FORCES, "ux", "uy"), jumps=True)
    values, error = survey.at_rest(moduli)
    subject = f"Static, with every load at factor 1 and the {moduli} moduli."
    return _sorted(survey, subject, np.outer(values, (1, 1, 0, 0)), error)


def envelope_fields(case: Case) -> Fields:
    """Return the least and greatest forces over the whole response."""
    end = case.end_time()
    timing: dict[str, Any] = {"duration": end, "dt": end / SAMPLES}
    if (times := case.response.times) is not None:
        timing = {"times": times[:: -(1 + len(times) // SAMPLES)][::-1]}

    def read(found: Histories) -> tuple[Floats, Floats]:
        return found.extremes, np.maximum(found.error, found.peak_error)

    return _forces(case, f"Envelope from 0 to {number(end)} s.", timing, end, read)._replace(envelope=True)


def instant_fields(case: Case, at: float) -> Fields:
    """Return the forces at one instant of the response."""
    at = checks.number("at", at, 0, case.layout.end_time or limits.LARGEST)
    subject = f"At t = {number(at, 6)} s."
    if at == 0:
        survey = Survey(case.replace({"load": []}), FORCES, jumps=True)
        values, error = survey.at_rest("long-term") if case.preloads else np.zeros((2, len(survey.channels)))
        return _sorted(survey, subject, np.outer(values, (1, 1, 0, 0)), error)

    def read(found: Histories) -> tuple[Floats, Floats]:
        return np.outer(found.values[:, -1], (1, 1, 0, 0)), found.error

    return _forces(case, subject, {"duration": at, "dt": at / SAMPLES}, at, read)


def _forces(
    case: Case,
    subject: str,
    timing: dict[str, Any],
    end: float,
    read: Callable[[Histories], tuple[Floats, Floats]],
) -> Fields:
    """Solve for the forces, and `read` their table and errors.

    Undamped wave fronts never converge, and trying takes minutes. They are filtered out at a rising cutoff
    instead, and the last change counts in the error.
    """
    survey = Survey(case, FORCES, jumps=True)
    if not suspects.front_makers(case, end):
        return _sorted(survey, subject, *read(survey.in_time(timing)[1]))
    names, earlier = np.array([channel.name for channel in survey.channels]), None
    for cutoff in map(survey.hz, FILTERED_MODES):
        table, error = read(survey.in_time(timing, cutoff_hz=cutoff)[1])
        if earlier is not None:
            change = np.abs(table - earlier)[:, :2].max(axis=1)
            for own in (names == name for name in set(names)):
                error[own] += change[own] / (np.abs(table[own, :2]).max() or 1.0)
            if error.max() <= RTOL or cutoff * end > MOST_CYCLES:
                break
        earlier = table
    return _sorted(
        survey, f"{subject} Wave fronts above {number(cutoff, 2)} Hz are filtered out.", table, error
    )
