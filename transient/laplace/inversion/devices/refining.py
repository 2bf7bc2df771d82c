"""Halve the devices' step until the channels settle, and tighten the linear parts if they then matter."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.arrays import Flags, Floats
from transient.case import Case
from transient.laplace.frame.fineness import TooFine
from transient.laplace.inversion.devices import reading
from transient.laplace.inversion.devices.stand_ins import DRIVING_SAMPLES, Excite, Rows, Solve, StandIns
from transient.laplace.inversion.devices.steps import Marched, Stepper
from transient.laplace.inversion.levels import PEAK_SHARE
from transient.laplace.transform.excitation import Subject
from transient.layout import Channel
from transient.layout.histories import Histories, Timing
from transient.layout.tallies import tally
from transient.progress import bar

LINEAR_SHARE, KERNEL_SHARE = 0.4, 0.1  # of rtol, at first: for the stand-ins' response, and for the ports'
MOST_LINEAR = 0.5  # of rtol: if those two make more of the error, they are tightened in a new start
MOST_STARTS, MOST_TIGHTENING, FINEST = 3, 1e3, 1e-10
SENSITIVE_HALVINGS, SENSITIVE_GAIN = 7, 30  # what needs so many magnifies any error, so it is solved again
ORDER_GAIN, BEST_GAIN, SLOWEST = 4.0, 6.0, 0.75  # of a halving: as a rule, at best, and the worst ratio
SAFETY = (
    2.0  # on the larger of the errors that the last two differences imply, as either may be small by chance
)
CAPTURED = 0.02  # the steps must come this near to a free stroke's peak, or they may all have missed it
ZERO_ERRORS = 3  # a channel that only the devices move, and by less than so many errors, is zero by symmetry
PEAK_HALVINGS = 2  # that are made for the extremes alone
# The limits on a level: its steps, and those times the channels, the square of the ports, and both at once.
MOST_STEPS, MOST_VALUES, MOST_WEIGHTS, MOST_PRODUCTS = 2**21, 3e7, 1.3e8, 4e8
SLIGHT = 1 / 30  # of those limits: so little work is done even where it cannot meet the tolerance


def device_histories(
    case: Case,
    wanted: Sequence[Channel],
    excite: Excite,
    timing: Timing,
    rtol: float,
    solve: Solve,
    floor: Floats | None = None,
) -> Histories:
    """Return the `wanted` channels. `excite` loads a subject, and `solve` gives its linear response.

    A `floor` is the least scale of each channel's error.
    """
    rows, tighten, before = Rows(case, wanted), 1.0, None
    excitation = excite(Subject(case, rows.solved))
    if floor is not None:
        np.maximum.at(excitation.floor, rows.source, floor * (rows.factor == 1))
    for start in range(MOST_STARTS):
        stand_ins = StandIns(excitation, rows, timing, max(LINEAR_SHARE * rtol / tighten, FINEST), solve)
        stepper = Stepper(stand_ins, rtol, max(KERNEL_SHARE * rtol / tighten, FINEST))
        if not stepper.acting:
            return _unchanged(stand_ins)
        run = _Run(stand_ins, stepper, rtol, before)
        excess = float(run.linear_error.max()) / (MOST_LINEAR * rtol)
        missed = excess > 1 and run.error.max() > rtol and run.step_error.max() <= rtol
        sensitive = not start and run.halvings >= SENSITIVE_HALVINGS and run.error.max() <= rtol
        able = stand_ins.linear.found.error.max() <= LINEAR_SHARE * rtol / tighten
        if not ((missed and able) or sensitive):
            break
        tighten *= SENSITIVE_GAIN if sensitive else min(ORDER_GAIN * excess, MOST_TIGHTENING)
        before = run
    return run.histories()


def _unchanged(stand_ins: StandIns) -> Histories:
    """Return the stand-ins' own response, since no device leaves them."""
    rows, found, rest = stand_ins.rows, stand_ins.linear.found, stand_ins.rest
    offset, real = stand_ins.offset[:, None], rows.factor > 0
    extremes = np.hstack(
        (rows.wanted(stand_ins.extremes[:, :2]) + offset, stand_ins.extremes[rows.source, 2:])
    )
    times = np.array((0.0, stand_ins.timing.end))
    change = stand_ins.linear.at(slice(0, len(rows.ports)), times)[rows.port]
    ends = zip(rest.devices, rest.stroke, rest.force, change, strict=True)
    return replace(
        found,
        values=rows.wanted(stand_ins.values) + offset,
        extremes=extremes,
        error=found.error[rows.source] * real,
        peak_error=found.peak_error[rows.source] * real,
        companion=found.companion[rows.source] + offset - stand_ins.linear.offset[rows.source, None],
        devices={own.name: tally(own, times, d + moved, f + own.spring * moved) for own, d, f, moved in ends},
    )


class _Run:
    """The levels on one linear solution. The errors are by wanted channel, over its `scale`.

    An earlier run, `before`, says where to start, and how far the linear errors had moved the answer.
    """

    def __init__(self, stand_ins: StandIns, stepper: Stepper, rtol: float, before: "_Run | None") -> None:
        self._stand_ins, self._stepper, self._rtol, timing = stand_ins, stepper, rtol, stand_ins.timing
        self._levels, self._differences = list[Marched](), list[Floats]()
        self._earlier = before.samples if before else None
        few = len(timing.times) < DRIVING_SAMPLES / 4  # two levels might agree at so few by chance
        self._probes = np.linspace(0.0, timing.end, DRIVING_SAMPLES * few)
        self.halvings: int = max(before.halvings - 2, 0) if before else 0
        self._judged, spare = np.zeros(0), PEAK_HALVINGS
        with bar(0, "marching") as shown:
            self._add(stepper.level(self.halvings))
            while self._worth_halving():
                if self.step_error.max() <= self._left():
                    self._peaks = reading.extremes(stand_ins, self._levels, self.samples)
                    unsure = self._peaks[1] > rtol * self._whole(self._peaks[0])
                    if not (spare and unsure.any() and self._load(1) < SLIGHT):
                        return
                    spare -= 1
                try:
                    self._add(stepper.level(self.halvings + 1))
                except TooFine:
                    break
                self.halvings += 1
                shown.update(1)
        self._peaks = reading.extremes(stand_ins, self._levels, self.samples)

    def _load(self, more: int) -> float:
        """Return a further level's share of the limits."""
        steps, rows, ports = (
            self._stepper.length(self.halvings + more),
            len(self.samples),
            len(self._stepper.acting),
        )
        return steps * max(
            1 / MOST_STEPS, rows / MOST_VALUES, ports**2 / MOST_WEIGHTS, rows * ports / MOST_PRODUCTS
        )

    def _left(self) -> float:
        """Return the error that the steps may have."""
        return max(self._rtol - float(self.linear_error.max()), (1 - MOST_LINEAR) * self._rtol)

    def _worth_halving(self) -> bool:
        load = self._load(1)
        if load > 1 or load < SLIGHT or len(self._differences) < 2:
            return load <= 1
        aim = max(self._left(), float(self.linear_error.max()))
        return bool(self.step_error.max() <= aim * BEST_GAIN ** (1 - math.log2(load)))

    def _add(self, marched: Marched) -> None:
        stand_ins, rows, timing = self._stand_ins, self._stand_ins.rows, self._stand_ins.timing
        self._stuck = marched.stuck
        if marched.stuck >= 0:
            marched = marched._replace(added=0 * stand_ins.on_steps(marched.h, marched.added.shape[1]))
            marched = marched._replace(
                force=np.nan_to_num(0 * marched.force), excess=np.zeros(len(rows.ports))
            )
            self._levels, self._differences = [], []
        self.samples = reading.changes(stand_ins, marched, stand_ins.values, timing.times)
        judged = self.samples
        if len(self._probes):
            nothing = np.zeros((len(stand_ins.values), len(self._probes)))
            judged = np.hstack((judged, reading.changes(stand_ins, marched, nothing, self._probes)))
        if self._levels and self._levels[-1].stuck < 0:
            self._differences.append(np.abs(judged - self._judged).max(axis=1))
        self._judged, self._levels = judged, [*self._levels[-1:], marched]
        self._judge(marched)

    def _judge(self, marched: Marched) -> None:
        stand_ins, rows, rest = self._stand_ins, self._stand_ins.rows, self._stand_ins.rest
        added, forces = np.abs(marched.added).max(axis=1), list(rows.forces)
        gross, inexact = self._stepper.errors(marched)
        free = np.abs(stand_ins.extremes[:, :2]).max(axis=1)
        still = (free == 0) & (added <= np.minimum(ZERO_ERRORS * inexact, self._rtol * gross))
        self._zero: Flags = still[rows.source]
        swing = np.abs(marched.force - rest.force[:, None]).max(axis=1)
        somewhere = np.maximum(free, added)[rows.source]
        somewhere[forces] = swing[list(rows.forces.values())]
        peak = np.abs(self.samples + stand_ins.offset[:, None]).max(axis=1, initial=0.0)
        peak = np.maximum(np.maximum(peak, np.abs(stand_ins.offset)), PEAK_SHARE * somewhere)
        self._scale = rows.shared(np.maximum(peak, rows.wanted(stand_ins.floor))) + 1e-300

        # An error in a stroke comes back through the devices, magnified where a force is a small difference.
        strokes = (stand_ins.free_error + inexact[: len(rows.ports)])[rows.port]
        reach = np.abs(marched.stroke - rest.stroke[:, None]).max(axis=1) + 1e-300
        springs = np.array([own.spring for own in rest.devices])
        counts = (marched.excess[rows.port] > 0) & ~still[rows.port]
        loop = float((strokes * np.maximum(1 / reach, springs / (swing + 1e-300)) * counts).max())
        linear = (stand_ins.error + inexact)[rows.source] + loop * np.minimum(added[rows.source], self._scale)
        slopes = np.array([own.values[0] if own.law.TIMED else own.spring for own in rest.devices])
        linear[forces] = np.maximum(slopes * strokes * (swing > 0), loop * swing)[list(rows.forces.values())]
        self.linear_error = linear / self._scale * ~self._zero

        self.step_error = np.ones(len(peak))
        if len(self._differences) > 1:
            before, latest = self._differences[-2:]
            ratio = np.clip(latest / (before + 1e-300), 1 / ORDER_GAIN, SLOWEST)
            estimate = SAFETY * np.maximum(
                latest * ratio / (1 - ratio), before / (ORDER_GAIN * (ORDER_GAIN - 1))
            )
            if self._earlier is not None:  # most of that change is gone with the linear errors
                estimate = np.maximum(
                    estimate, np.abs(self.samples - self._earlier).max(axis=1) / SENSITIVE_GAIN
                )
            self.step_error = np.minimum(estimate / self._scale, 1.0) * ~self._zero
        unseen = (marched.unseen / (np.abs(stand_ins.reach).max(axis=1) + 1e-300))[self._stepper.acting]
        self._blind = unseen.max() > (CAPTURED if marched.excess.any() else self._rtol / ORDER_GAIN)
        self.step_error = np.maximum(self.step_error, max(unseen.max(), self._rtol * 2) * self._blind)
        self.error = self.step_error + self.linear_error

    def _whole(self, extremes: Floats) -> Floats:
        sizes = np.abs(extremes[:, :2] + self._stand_ins.offset[:, None]).max(axis=1)
        return np.where(self._zero, np.inf, self._stand_ins.rows.shared(np.maximum(sizes, self._scale)))

    def histories(self) -> Histories:
        """Return the last level's channels."""
        stand_ins, marched, (extremes, change) = self._stand_ins, self._levels[-1], self._peaks
        found, rows, real = stand_ins.linear.found, stand_ins.rows, ~self._zero[:, None]
        doubt = np.maximum(change, self.step_error * self._scale) + self.linear_error * self._scale
        doubt = np.maximum(doubt, rows.wanted(stand_ins.doubt))
        companion, peak_error = (
            reading.accompanying(stand_ins, marched, extremes),
            doubt / self._whole(extremes),
        )
        extremes = extremes * real
        extremes[:, :2] += stand_ins.offset[:, None]
        times = np.minimum(
            np.arange(math.ceil(stand_ins.timing.end / marched.h * (1 - 1e-12)) + 1) * marched.h,
            stand_ins.timing.end,
        )
        strokes, forces = (reading.between(own, marched.h, times) for own in (marched.stroke, marched.force))
        courses = zip(stand_ins.rest.devices, strokes, forces, strict=True)
        work = {"step": marched.h, "steps": len(times) - 1}
        work["solves"] = found.work.get("solves", 0) + sum(own.solves for own in self._stepper.receptances)
        return replace(
            found,
            values=self.samples * real + stand_ins.offset[:, None],
            extremes=extremes,
            error=self.error,
            peak_error=peak_error,
            companion=companion,
            reason=self._reason(work["steps"]),
            work=found.work | work,
            devices={own.name: tally(own, times, stroke, force) for own, stroke, force in courses},
        )

    def _reason(self, steps: float) -> str:
        stand_ins, worst = self._stand_ins, int(self.error.argmax())
        if self.error[worst] <= self._rtol:
            return ""
        if self.linear_error[worst] > self.step_error[worst] and stand_ins.linear.found.reason:
            return stand_ins.linear.found.reason
        name = stand_ins.rest.devices[self._culprit()].name
        if self.linear_error[worst] > self.step_error[worst]:
            return (
                f"device.{name} is so stiff, or the structure so little damped, that its stroke cannot be "
                "solved exactly enough for its force. Soften its spring, add damping or raise rtol"
            )
        if self._blind:
            return (
                f"{steps:,} steps are too few to follow the stroke of device.{name}. Shorten the duration, "
                "apply the load slowly or raise rtol"
            )
        return (
            f"the force of device.{name} has not settled after {steps:,} steps: it chatters, or the motion "
            "magnifies every small change. Soften its spring, add damping, shorten the duration or raise rtol"
        )

    def _culprit(self) -> int:
        """Return the device whose force changed most at the last halving, for its size."""
        if self._stuck >= 0 or len(self._levels) < 2:
            return (
                max(self._stuck, 0)
                if self._stuck >= 0
                else self._stand_ins.rows.ports[self._stepper.acting[0]]
            )
        coarse, fine = self._levels[0].force, self._levels[1].force[:, ::2]
        count, acts = (
            min(coarse.shape[1], fine.shape[1]),
            np.isin(self._stand_ins.rows.port, self._stepper.acting),
        )
        change = np.abs(fine[:, :count] - coarse[:, :count]).max(axis=1) / (np.abs(fine).max(axis=1) + 1e-300)
        return int((change + acts * 2 * (1 + change.max())).argmax())
