"""The linear response with each device's stand-in, from which the marching starts."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from solvers.arrays import Floats
from solvers.inversion import durbin
from transient.case import Case
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.settling import preloaded, unit_pattern
from transient.laplace.inversion.linear import Linear
from transient.laplace.inversion.planning import SETTLED
from transient.laplace.transform.excitation import STATIC_RTOL, Excitation, Subject
from transient.laplace.transform.transfer import static_values
from transient.layout import Channel
from transient.layout.histories import Timing
from transient.layout.resting import Rest
from transient.model.quantities import What

DRIVING_SAMPLES = 256  # the free strokes are judged at no fewer, evenly spaced, unless rtol is rough
LONGER = 4  # times the duration: a filter that looks further ahead does not get the samples' spacing

Excite = Callable[[Subject], Excitation]
Solve = Callable[[Excitation, Timing, float], Linear]


class Rows:
    """The channels that are `solved` for those that are wanted: the ports' strokes, and then the others.

    leading   how many of them are `strokes`, which a replay does without
    ports     the first device of each: devices that share their places and direction share a port
    port      by device
    source    by wanted channel: its solved row, which `factor` multiplies
    forces    the wanted rows that are a device's force, with that device; `strokes` likewise
    """

    def __init__(self, case: Case, wanted: Sequence[Channel], strokes: bool = True) -> None:
        layout, known = case.layout, dict[object, int]()
        places = [(layout.node(own.a), own.b and layout.node(own.b), own.direction) for own in layout.devices]
        self.port = np.array([known.setdefault(place, len(known)) for place in places])
        self.ports = np.unique(self.port, return_index=True)[1].tolist()
        own = {c.device: c for c in layout.assembly.channels if c.nature.what is What.STROKE}
        self.solved = [own[k] for k in self.ports if strokes]
        self.leading = len(self.solved)
        self.source, self.factor = np.zeros(len(wanted), np.int64), np.ones(len(wanted))
        self.forces, self.strokes = dict[int, int](), dict[int, int]()
        for k, channel in enumerate(wanted):
            if channel.device is None:
                self.source[k] = len(self.solved)
                self.solved.append(channel)
            elif channel.nature.what is What.STROKE:
                self.source[k], self.strokes[k] = self.port[channel.device], channel.device
            else:
                self.source[k], self.forces[k] = self.port[channel.device], channel.device
                self.factor[k] = layout.devices[channel.device].spring
        self.leeway, names = np.array([channel.leeway for channel in wanted]), dict[str, int]()
        self._family = np.array([names.setdefault(channel.name, len(names)) for channel in wanted])

    def wanted(self, solved: Floats) -> Floats:
        """Return the wanted rows of solved[row, ...], as the stand-ins would have them."""
        return (solved[self.source].T * self.factor).T

    def shared(self, values: Floats) -> Floats:
        """Give the stations of an envelope the largest of their values, which are not negative."""
        largest = np.zeros(len(values))
        np.maximum.at(largest, self._family, values)
        return largest[self._family]


class StandIns:
    """The solved rows at a `timing`, and the free strokes up to the `horizon`, all as changes from `rest`.

    values, extremes  [row, sample] and [row, 4]
    error, doubt      by row: their absolute errors
    offset            by wanted channel: its value before t = 0

    Without the strokes among its rows, it must be given the `rest`.
    """

    def __init__(
        self,
        excitation: Excitation,
        rows: Rows,
        timing: Timing,
        rtol: float,
        solve: Solve,
        rest: Rest | None = None,
    ) -> None:
        self.subject, self.rows, self.timing, self._excitation = excitation.subject, rows, timing, excitation
        self.floor = excitation.floor
        self.rest, self.offset = self._at_rest(rest)
        self.horizon = end = timing.end
        self.horizon += (durbin.exponent(rtol) + SETTLED) / self.subject.filter_decay
        sparse, drive = timing.dt is None or len(timing.times) < min(DRIVING_SAMPLES, 1 / rtol), None
        if rows.leading and (self.horizon > end or sparse):
            dt = self.horizon / DRIVING_SAMPLES
            if timing.dt is not None:  # the steps then divide its period
                dt = timing.dt * 2.0 ** min(math.floor(math.log2(dt / timing.dt)), 0)
                dt = dt if self.horizon < LONGER * end else max(dt, self.horizon / DRIVING_SAMPLES)
                self.horizon = dt * math.ceil(self.horizon / dt * (1 - 1e-12))
            drive = solve(excitation, Timing.even(self.horizon, dt), rtol)
            serves = dt == timing.dt and drive.found.extremes[:, 2:].max() <= end
        self.linear = drive if drive and serves else solve(excitation, timing, rtol)
        self._drive = drive or self.linear
        values, self.extremes, self.error, self.doubt = self._changes(self.linear)
        self.values = values[:, : len(timing.times)]
        _, extremes, error, doubt = self._changes(self._drive)
        ports = rows.leading
        self.reach, self.free_error, self.reach_error = extremes[:ports, :2], error[:ports], doubt[:ports]

    def _changes(self, linear: Linear) -> tuple[Floats, Floats, Floats, Floats]:
        found, excitation = linear.found, self._excitation
        offset, shared = excitation.offset[:, None], excitation.channels.shared
        whole = shared(np.maximum(np.abs(found.extremes[:, :2] - offset).max(axis=1), linear.scale))
        extremes = np.hstack((found.extremes[:, :2] - offset, found.extremes[:, 2:]))
        return found.values - offset, extremes, found.error * linear.scale, found.peak_error * whole

    def _static(self, patterns: Sequence[Pattern]) -> Floats:
        """Return [solved row, pattern]. Under `modes_below`, those modes alone hold what is released."""
        excitation = self._excitation
        return static_values(excitation.channels, patterns, excitation.preload, STATIC_RTOL).value.real

    def _at_rest(self, rest: Rest | None) -> tuple[Rest, Floats]:
        """A released preload moves the devices on from their state under the others."""
        excitation, rows = self._excitation, self.rows
        held, offset, layout = preloaded(excitation.structure), excitation.offset, excitation.structure.layout
        if rest is None and (released := [action for action in layout.preloads if action.release]):
            free = self._static([Pattern.of(released)])[rows.port, 0]
            units = [unit_pattern(device) for device in held.devices]
            rest = held.loaded(
                free, lambda: self._static(units)[rows.port], layout.source, "the released preload"
            )
        rest = rest or held
        if added := rest.since(held):
            offset = offset + self._static([Pattern.of(added)])[:, 0]
        offset, origin = rows.wanted(offset), Rest.unloaded(rest.devices) if excitation.total else held
        for own, values in (
            (rows.strokes, rest.stroke - origin.stroke),
            (rows.forces, rest.force - origin.force),
        ):
            offset[list(own)] = values[list(own.values())]
        return rest, offset

    def free_strokes(self, h: float, length: int) -> Floats:
        """Return [port, step]."""
        return _on_steps(self._drive, len(self.rows.ports), h, length, self.horizon)

    def on_steps(self, h: float, length: int) -> Floats:
        """Return [row, step]."""
        return _on_steps(self.linear, len(self.values), h, length, self.timing.end)


def _on_steps(linear: Linear, rows: int, h: float, length: int, end: float) -> Floats:
    """Return the first rows at the steps. Those after the `end` go on along a parabola."""
    found, known = np.empty((rows, length)), min(length, math.floor(end / h * (1 + 1e-12)) + 1)
    found[:, :known] = linear.at(slice(0, rows), np.minimum(np.arange(known) * h, end), h)
    for n in range(known, length):
        found[:, n] = 3 * (found[:, n - 1] - found[:, n - 2]) + found[:, n - 3]
    return found
