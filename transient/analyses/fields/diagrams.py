"""What the diagrams show: forces along every member, at rest, at an instant or as envelopes."""

import numpy as np

from solvers.arrays import Floats
from transient.analyses.fields.survey import AtRest, Survey
from transient.analyses.suspects import front_makers
from transient.case import Case
from transient.layout.histories import Timing
from transient.model.quantities import QUANTITIES, What, named
from transient.results.base import Result
from transient.results.fields import PICTURE_RTOL, Diagrams, StaticDiagrams, Strand, drawn_motions, forces
from transient.results.kinds import StaticResult
from transient.results.statics import has_traffic
from transient.text import number

SAMPLES = 50  # at which the error is judged; the extremes do not depend on them
FILTERED_MODES = (20, 40, 80, 160)  # the cutoffs that are tried in turn, where there are wave fronts
MOST_CYCLES = 2000  # of such a cutoff
NOTHING = 1e-8  # of the largest force: round-off, such as M in a funicular arch, which must not be magnified


def drawable(result: Result) -> Result | StaticDiagrams:
    """Return all that a result's figures show. Only a static one needs a further solve."""
    return at_rest(result) if isinstance(result, StaticResult) else result


def at_rest(result: StaticResult) -> StaticDiagrams:
    """Return the forces and motions that go with a static result."""
    motions = drawn_motions(result.case.space)
    survey = Survey(result.case, (*forces(result.case.space), *motions), jumps=True)
    subject = f"Static, with every load at factor 1 and the {result.moduli} moduli."
    found = survey.solved(AtRest(result.moduli))
    table = found.extremes
    if traffic := has_traffic(result):
        subject += " The forces are envelopes, with the moving loads where they are worst. The deflection and"
        subject += " the reactions are those of the standing loads."
        table[:, 2:] = np.nan
        for rows in (rows for what in motions for rows in survey.rows[what].values()):
            table[rows, :2] = found.values[rows]
    return StaticDiagrams(result, _sorted(survey, subject, table, found.error, traffic))


def envelopes(case: Case) -> Diagrams:
    """Return the least and greatest forces over the whole response."""
    end = case.end_time()
    timing = Timing.even(end, end / SAMPLES)
    if (times := case.response.times) is not None:
        timing = Timing.at(np.array(times[:: -(1 + len(times) // SAMPLES)][::-1]))
    return _forces(case, f"Envelope from 0 to {number(end)} s.", timing, end, envelope=True)


def instant(case: Case, at: float) -> Diagrams:
    """Return the forces at one instant after the start."""
    return _forces(case, f"At t = {number(at, 6)} s.", Timing.even(at, at / SAMPLES), at, envelope=False)


def _forces(case: Case, subject: str, timing: Timing, end: float, envelope: bool) -> Diagrams:
    """Solve for the extremes of the forces, or for their last sample.

    Undamped wave fronts never converge, and trying takes minutes. They are filtered out at a rising cutoff
    instead, and the last change counts in the error.
    """
    survey = Survey(case, forces(case.space), jumps=True)

    def solved(cutoff_hz: float | None) -> tuple[Floats, Floats]:
        found = survey.solved(timing, cutoff_hz=cutoff_hz)
        if envelope:
            return found.extremes, np.maximum(found.error, found.peak_error)
        return np.outer(found.values[:, -1], (1, 1, 0, 0)), found.error

    if not front_makers(case, end):
        return _sorted(survey, subject, *solved(None), envelope)
    names, earlier = np.array([channel.name for channel in survey.channels]), None
    for cutoff in map(survey.hz, FILTERED_MODES):
        table, error = solved(cutoff)
        if earlier is not None:
            change = np.abs(table - earlier)[:, :2].max(axis=1)
            for own in (names == name for name in set(names)):
                error[own] += change[own] / (np.abs(table[own, :2]).max() or 1.0)
            if error.max() <= PICTURE_RTOL or cutoff * end > MOST_CYCLES:
                break
        earlier = table
    subject += f" Wave fronts above {number(cutoff, 2)} Hz are filtered out."
    return _sorted(survey, subject, table, error, envelope)


def _sorted(survey: Survey, subject: str, table: Floats, error: Floats, envelope: bool = False) -> Diagrams:
    """Sort a table [channel; least, greatest and their times] and the channels' errors by quantity."""
    strands = {
        what: [Strand(k, survey.p[k], table[own, :2].T.copy(), table[own, 2:].T) for k, own in rows.items()]
        for what, rows in survey.rows.items()
    }
    errors = {what: max(error[own].max() for own in rows.values()) for what, rows in survey.rows.items()}
    length = max(member.length for member in survey.case.layout.members)
    sizes = {
        what: max(np.abs(own.values).max() for own in strands[what]) / QUANTITIES[what].arm(length)
        for what in named(What.FORCE, space=survey.case.space)
    }
    for what in (what for what, size in sizes.items() if size < NOTHING * max(sizes.values())):
        errors[what] = 0.0
        for strand in strands[what]:
            strand.values[:] = 0.0
    return Diagrams(survey.case, subject, strands, errors, envelope)
