"""Section forces, stresses and deflections along every member, solved only as finely as a picture needs."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from transient.analyses import checks
from transient.analyses.response import response
from transient.analyses.static import static
from transient.errors import CaseWarning, ToleranceWarning
from transient.model import Case, Probe, limits
from transient.model.outputs import STRESSES
from transient.plots.canvas import error_text, number
from transient.plots.series import measured_from, quantity
from transient.results.kinds import Floats

RTOL = 1e-2  # of the largest value in a diagram: about the width of a line
FORCES = ("N", "V", "M", *STRESSES)
STATIONS = 400  # in all, unless there are so many members that each has its fewest
SAMPLES = 50  # at which the error is judged; the extremes do not depend on them
BESIDE = 1e-6  # of a member: how far before a jump its other side is taken


class Strand(NamedTuple):
    """One quantity along one member. `values` is [2, station]: the least and the greatest, at the `times`."""

    member: int
    xi: Floats
    values: Floats
    times: Floats


class Fields(NamedTuple):
    """The `strands` of each quantity, and its `error` over its largest value. `subject` says what they are."""

    case: Case
    subject: str
    strands: dict[str, list[Strand]]
    error: dict[str, float]
    envelope: bool = False

    def doubt(self, quantities: Sequence[str]) -> str:
        """Return a warning if any of the quantities missed the tolerance of a picture."""
        missed = [
            f"{q} ({error_text(self.error[q])})" for q in quantities if not self.error.get(q, 0) <= RTOL
        ]
        return (
            f"Tolerance missed: the error of {', '.join(missed)} is above the {RTOL:.0%} asked of a picture. "
            "Forces converge slowly after a sudden load with little damping, and right under a point force."
        ) * bool(missed)


@contextmanager
def quietly() -> Iterator[None]:
    """Silence the warnings of a solve for a picture, which says for itself what it missed."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CaseWarning)
        warnings.simplefilter("ignore", ToleranceWarning)
        yield


def static_fields(case: Case, moduli: str = "long-term") -> Fields:
    """Return the forces and displacements with every load at factor 1."""
    probes = _probes(case, (*FORCES, "ux", "uy"))
    with quietly():
        result = static(case.replace({"probe": probes, "response": {"total": case.response.total}}), moduli)
    rows = {name: [value] for name, value in result.channels.items()}
    rows |= {name: along["value"] for name, along in result.envelope.items()}
    table = {name: np.array([row, row, *np.zeros((2, len(row)))]) for name, row in rows.items()}
    subject = f"Static, with every load at factor 1 and the {moduli} moduli. {measured_from(case)}"
    return Fields(case, subject, *_gathered(result.case, table, result.error))


def dynamic_fields(case: Case, at: float | None = None) -> Fields:
    """Return the envelopes of the forces over the whole response, or the forces at the instant `at`."""
    end = (
        case.end_time() if at is None else checks.number("at", at, 0, case.layout.end_time or limits.LARGEST)
    )
    if at is None and case.response.times is not None:
        times = case.sample_times()
        timing: dict[str, Any] = {"times": times[:: -(1 + len(times) // SAMPLES)][::-1]}
    else:
        span = end or case.layout.end_time or 1.0
        timing = {"duration": span, "dt": span / SAMPLES}
    timing |= {"total": case.response.total, "rtol": RTOL}
    with quietly():
        result = response(case.replace({"probe": _probes(case, FORCES), "response": timing}))
    if at is None:
        extremes = {name: result.envelope.get(name, peaks) for name, peaks in result.peaks.items()}
        table = {
            name: np.array([own[key] for key in ("min", "max", "t_min", "t_max")]).reshape(4, -1)
            for name, own in extremes.items()
        }
        error = {name: max(value, result.peak_error[name]) for name, value in result.error.items()}
        subject = f"Envelope from 0 to {number(end)} s."
    else:
        histories = {
            name: np.atleast_2d(values) for name, values in (result.channels | result.stations).items()
        }
        table = {name: np.tile(values[:, -1 if at else 0], (4, 1)) for name, values in histories.items()}
        error, subject = result.error, f"At t = {number(at, 6)} s."
    sizes = {name: max(abs(peaks["min"]), abs(peaks["max"])) for name, peaks in result.peaks.items()}
    found = _gathered(result.case, table, error, sizes)
    return Fields(case, f"{subject} {measured_from(case)}", *found, envelope=at is None)


def _probes(case: Case, quantities: Sequence[str]) -> list[Probe]:
    """Return even stations on each member, and one on each side of every place where a force can jump."""
    members = case.layout.members
    lengths = np.array([member.length for member in members])
    counts = 40 * lengths / lengths.max()
    counts = np.maximum(counts * min(1.0, STATIONS / counts.sum()), 8 if len(members) <= 300 else 2)
    even, jumps = [], []
    for k, member in enumerate(members):
        own = tuple(name for name in quantities if member.has_fibres or name not in STRESSES)
        even.append(Probe(name=f"m{k}", on=member.name, stations=2 * int(counts[k] / 2) + 1, quantities=own))
        inner = {*case.layout.points[k][1:-1], *(member.breaks[1:-1] if len(member.breaks) < 12 else ())}
        for xi in (float(member.xi(p)) + shift for p in sorted(inner) for shift in (-BESIDE, 0.0)):
            jumps.append(Probe(name=f"j{len(jumps)}", at=f"{member.name}:{max(xi, 0.0)!r}", quantities=own))
    return even + (jumps if len(jumps) <= min(STATIONS, limits.PROBES - len(even)) else [])


def _gathered(
    case: Case, table: dict[str, Floats], error: dict[str, float], sizes: dict[str, float] | None = None
) -> tuple[dict[str, list[Strand]], dict[str, float]]:
    """Merge each member's channels, table[name] = [min, max, t_min, t_max; station], in the order of xi."""
    sizes = sizes or {name: float(np.abs(rows[:2]).max()) for name, rows in table.items()}
    stations: dict[str, list[float]] = {}
    names: dict[tuple[str, int], dict[str, None]] = {}
    for channel in case.layout.channels:
        if channel.absorber is None:
            stations.setdefault(channel.name, []).append(channel.xi)
            names.setdefault((channel.quantity, channel.point.member), {})[channel.name] = None
    strands: dict[str, list[Strand]] = {}
    for (what, member), own in names.items():
        xi, rows = np.concatenate([stations[name] for name in own]), np.hstack([table[name] for name in own])
        order = np.argsort(xi, kind="stable")
        strands.setdefault(what, []).append(Strand(member, xi[order], rows[:2, order], rows[2:, order]))
    largest, worst = dict.fromkeys(strands, 0.0), dict.fromkeys(strands, 0.0)
    for name in stations:
        what = quantity(name)
        largest[what], worst[what] = (
            max(largest[what], sizes[name]),
            max(worst[what], error[name] * sizes[name]),
        )
    _drop_round_off(case, strands, largest)
    return strands, {what: worst[what] / largest[what] if largest[what] else 0.0 for what in strands}


def _drop_round_off(case: Case, strands: dict[str, list[Strand]], largest: dict[str, float]) -> None:
    """Zero a force that is nothing beside the others, such as M in a funicular arch, before it is magnified."""
    arms = {"N": 1.0, "V": 1.0, "M": max(member.length for member in case.layout.members)}
    force = max(largest[what] / arm for what, arm in arms.items())
    for what, arm in arms.items():
        if largest[what] < 1e-8 * force * arm:
            largest[what] = 0.0
            for strand in strands[what]:
                strand.values[:] = 0.0
