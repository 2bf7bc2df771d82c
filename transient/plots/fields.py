"""Quantities along every member, solved only as finely as a picture needs."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from transient.analyses import checks, suspects
from transient.analyses.histories import Histories
from transient.analyses.laplace import laplace_histories
from transient.analyses.static import static
from transient.errors import CaseWarning, ToleranceWarning
from transient.model import Case, Channel, Point, limits
from transient.model.outputs import STRESSES
from transient.plots.canvas import number
from transient.plots.series import measured_from
from transient.prepare.structure import Structure
from transient.results.kinds import Floats

RTOL = 1e-2  # of the largest value in a picture: about the width of a line
FORCES = ("N", "V", "M", *STRESSES)
SAMPLES = 50  # at which the error is judged; the extremes do not depend on them
FILTERED_MODES = (20, 40, 80, 160)  # the cutoffs that are tried in turn, where there are wave fronts
MOST_CYCLES = 2000  # of such a cutoff
BATCH = 16  # stations solved together under a moving load, whose cost grows with their square
MOST_BATCHES = 6
BESIDE = 1e-6  # of a member: how far before a jump its other side is taken

# Quantities that are drawn to one scale, and so are judged against one peak.
_FAMILIES = {"ux": "displacement", "uy": "displacement"} | dict.fromkeys(STRESSES, "stress")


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


class Survey:
    """A case's stations: `p` for each member, and the `rows` of the results for each quantity and member.

    Probes would judge each member against its own peak, which is slow where a member hardly moves. Here the
    channels of a quantity share one name, and with it one peak, over the whole structure.
    With `jumps` there is a station on each side of every place where a force or a stress can jump.
    """

    def __init__(self, case: Case, quantities: Sequence[str], jumps: bool) -> None:
        self.case, layout = case, case.layout
        lengths = np.array([member.length for member in layout.members])
        longest, budget = (24, 80) if any(action.moving for action in layout.loads) else (48, 400)
        counts = longest * lengths / lengths.max()
        fewest = 2 if len(lengths) > 400 else 4 if len(lengths) > 20 else 6
        curved = np.array([not member.straight for member in layout.members])
        counts = np.maximum(counts * min(1.0, budget / counts.sum()), fewest * (1 + curved))
        self.p = [self._stations(k, 2 * int(count / 2), jumps) for k, count in enumerate(counts)]
        self.channels: list[Channel] = []
        self.rows: dict[str, dict[int, slice]] = {}
        for what in quantities:
            name = _FAMILIES.get(what, what)
            for k, p in enumerate(self.p):
                if layout.members[k].has_fibres or what not in STRESSES:
                    first = len(self.channels)
                    self.channels += [Channel(name, what, Point(k, own), own == 1) for own in p.tolist()]
                    self.rows.setdefault(what, {})[k] = slice(first, len(self.channels))

    def _stations(self, k: int, pieces: int, jumps: bool) -> Floats:
        member, attached = self.case.layout.members[k], self.case.layout.points[k]
        steps = member.breaks if jumps and len(member.breaks) < 12 else ()
        marked = np.union1d(attached if len(attached) < 200 else (0.0, 1.0), steps)
        even = member.parameter(np.linspace(0, 1, pieces + 1))
        even = even[np.abs(even[:, None] - marked).min(axis=1) > 0.05 / pieces]
        before = marked[1:-1][np.diff(marked)[:-1] > 2 * BESIDE] - BESIDE
        return np.sort(np.concatenate((marked, even, before if jumps else ())))

    def _probed(self, timing: dict[str, Any], channels: Sequence[Channel]) -> Case:
        """Return a private copy of the case that records the channels in place of its probes."""
        copy = self.case.replace({"probe": [], "response": timing | {"total": self.case.response.total}})
        copy.layout.channels = tuple(channels)
        return copy

    def at_rest(self, moduli: str) -> tuple[Floats, Floats]:
        """Return each channel's static value and error."""
        channels = [channel._replace(envelope=True) for channel in self.channels]
        with _quietly():
            result = static(self._probed({}, channels), moduli)
        values = np.concatenate([along["value"] for along in result.envelope.values()])
        return values, np.array([result.error[channel.name] for channel in channels])

    def in_time(
        self, timing: dict[str, Any], more: Sequence[Channel] = (), cutoff_hz: float | None = None
    ) -> tuple[Floats, Histories]:
        """Return the times and the histories, followed by those of `more`, for the keys of a [response]."""
        channels = [channel._replace(cutoff_hz=cutoff_hz) for channel in (*self.channels, *more)]
        points = {point: k for k, point in enumerate(dict.fromkeys(channel.point for channel in channels))}
        moving = any(action.moving for action in self.case.layout.loads)
        batches = min(-(-len(points) // BATCH), MOST_BATCHES) if moving else 1
        batch = np.array([points[channel.point] % batches for channel in channels])
        parts = []
        for k in range(batches):
            case = self._probed(timing, list(compress(channels, batch == k)))
            with _quietly(), checks.analysing(case):
                checks.require_loads(case)
                parts.append(laplace_histories(case, RTOL))
        order = np.argsort(np.argsort(batch, kind="stable"))
        arrays = ("values", "extremes", "error", "peak_error", "companion")
        rows: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts])[order] for name in arrays
        }
        return case.sample_times(), Histories(**rows)

    def hz(self, mode: int) -> float:
        """Estimate the frequency of a mode."""
        return Structure(self.case, "long-term", probed=False).frequency_of(mode) / (2 * math.pi)

    def fields(self, subject: str, table: Floats, error: Floats) -> Fields:
        """Sort a table [channel; least, greatest and their times] and the channels' errors by quantity."""
        strands = {
            what: [Strand(k, self.p[k], table[own, :2].T.copy(), table[own, 2:].T) for k, own in rows.items()]
            for what, rows in self.rows.items()
        }
        errors = {what: max(error[own].max() for own in rows.values()) for what, rows in self.rows.items()}
        # A force that is nothing beside the others, such as M in a funicular arch, must not be magnified.
        arms = {"N": 1.0, "V": 1.0, "M": max(member.length for member in self.case.layout.members)}
        sizes = {what: max(np.abs(own.values).max() for own in strands[what]) / arms[what] for what in arms}
        for what in (what for what, size in sizes.items() if size < 1e-8 * max(sizes.values())):
            errors[what] = 0.0
            for strand in strands[what]:
                strand.values[:] = 0.0
        return Fields(self.case, f"{subject} {measured_from(self.case, False)}", strands, errors)


@contextmanager
def _quietly() -> Iterator[None]:
    """Silence the warnings of a solve for a picture, which says for itself what it missed."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CaseWarning)
        warnings.simplefilter("ignore", ToleranceWarning)
        yield


def static_fields(case: Case, moduli: str = "long-term") -> Fields:
    """Return the forces and displacements with every load at factor 1."""
    survey = Survey(case, (*FORCES, "ux", "uy"), jumps=True)
    values, error = survey.at_rest(moduli)
    subject = f"Static, with every load at factor 1 and the {moduli} moduli."
    return survey.fields(subject, np.outer(values, (1, 1, 0, 0)), error)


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
        return survey.fields(subject, np.outer(values, (1, 1, 0, 0)), error)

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
        return survey.fields(subject, *read(survey.in_time(timing)[1]))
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
    return survey.fields(
        f"{subject} Wave fronts above {number(cutoff, 2)} Hz are filtered out.", table, error
    )
