"""Halve the devices' step until the channels settle, and tighten the linear parts if they then matter."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from solvers.arrays import Floats
from transient.case import Case
from transient.laplace.frame.fineness import TooFine
from transient.laplace.inversion.devices import reading
from transient.laplace.inversion.devices.acting import Course, Replay
from transient.laplace.inversion.devices.judging import ORDER_GAIN, UNSETTLED, Judge
from transient.laplace.inversion.devices.stand_ins import Excite, Rows, Solve, StandIns
from transient.laplace.inversion.devices.steps import Stepper
from transient.laplace.transform.excitation import Excitation, Subject
from transient.layout import Channel
from transient.layout.histories import Histories, Timing
from transient.layout.tallies import tally
from transient.progress import bar

LINEAR_SHARE, KERNEL_SHARE = 0.4, 0.1  # of rtol, at first: for the stand-ins' response, and for the ports'
STEP_SHARE = 0.5  # the steps may always use this much. If the rest is too little, a new start tightens it
MOST_STARTS, MOST_TIGHTENING, FINEST = 3, 1e3, 1e-10
SENSITIVE_GAIN = 30  # a motion that magnifies any error is solved again, with so much less of the linear ones
SERIES_GAIN = 3.0  # a damper's spring magnifies the linear errors: less of them mostly spares a second start
ROUGH = 0.05  # a looser tolerance is met sooner by an earlier course on longer steps
BEST_GAIN = 5.0  # that can be hoped of a halving
PEAK_HALVINGS = 2  # that are made for the extremes alone
SLIGHT = 1 / 30  # of the limits on a level: so little work is done even where it cannot meet the tolerance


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
    courses = case.layout.courses

    def loaded(rows: Rows) -> Excitation:
        excitation = excite(Subject(case, rows.solved))
        own = [k for k, channel in enumerate(wanted) if channel.device is None]
        if floor is not None:
            excitation.floor[rows.source[own]] = np.maximum(excitation.floor[rows.source[own]], floor[own])
        return excitation

    course = cast(Course | None, courses.get(timing.end))
    if course and course.rtol <= rtol and all(channel.device is None for channel in wanted):
        rows = Rows(case, wanted, strokes=False)
        course_seen = course.blurred() if rtol >= ROUGH and course.ports else course
        if found := _replayed(loaded(rows), rows, course_seen, timing, rtol, solve):
            return found
    rows, run = Rows(case, wanted), None
    tighten = SERIES_GAIN if any(own.in_series for own in case.layout.devices) else 1.0
    excitation = loaded(rows)
    for start in range(MOST_STARTS):
        stand_ins = StandIns(excitation, rows, timing, max(LINEAR_SHARE * rtol / tighten, FINEST), solve)
        stepper = Stepper(stand_ins, rtol, max(KERNEL_SHARE * rtol / tighten, FINEST))
        if not stepper.ports:
            courses[timing.end] = Course(rtol, stand_ins.rest, stepper.ladder, [], {}, 0.0)
            return _unchanged(stand_ins)
        run = _Run(Judge(stepper, rtol), rtol, max(run.halvings - 2, 0) if run else 0, run)
        error, linear = (
            float((own / rows.leeway).max()) for own in (run.judge.error, run.judge.linear_error)
        )
        able = (
            stand_ins.linear.found.error[rows.source] / rows.leeway
        ).max() <= LINEAR_SHARE * rtol / tighten
        if not start and error <= rtol and run.judge.sensitive:
            tighten *= SENSITIVE_GAIN
        elif error > rtol and able and run.settled:
            tighten *= min(ORDER_GAIN * linear / ((1 - STEP_SHARE) * rtol), MOST_TIGHTENING)
        else:
            break
    assert run is not None
    if run.settled and rtol <= (course.rtol if course else 1):
        courses[timing.end] = Course(
            rtol, stand_ins.rest, stepper.ladder, stepper.ports, stepper.excess, run.judge.loop
        )
    return run.histories()


def _replayed(
    excitation: Excitation, rows: Rows, course: Course, timing: Timing, rtol: float, solve: Solve
) -> Histories | None:
    """Return further channels under an earlier course, unless it is too short or too coarse for them."""
    stand_ins = StandIns(
        excitation, rows, timing, LINEAR_SHARE * rtol if course.ports else rtol, solve, course.rest
    )
    if stand_ins.horizon > course.ladder.horizon:
        return None
    if not course.ports:
        return _unchanged(stand_ins)
    judge = Judge(Replay(stand_ins, course, KERNEL_SHARE * rtol), rtol, course.loop)
    run, able = _Run(judge, rtol, min(course.excess)), stand_ins.linear.found.error.max() <= rtol
    return None if (judge.error / rows.leeway).max() > rtol and able else replace(run.histories(), devices={})


def _unchanged(stand_ins: StandIns) -> Histories:
    """Return the stand-ins' own response, since no device leaves them."""
    rows, found, rest = stand_ins.rows, stand_ins.linear.found, stand_ins.rest
    offset, real = stand_ins.offset[:, None], rows.factor > 0
    tops = rows.wanted(stand_ins.extremes[:, :2]) + offset
    times = np.array((0.0, stand_ins.timing.end))
    change = stand_ins.linear.at(slice(0, rows.leading), times)[rows.port] if rows.leading else ()
    ends = zip(rest.devices, rest.stroke, rest.force, change, strict=False)
    return replace(
        found,
        values=rows.wanted(stand_ins.values) + offset,
        extremes=np.hstack((tops, stand_ins.extremes[rows.source, 2:] * real[:, None])),
        error=found.error[rows.source] * real,
        peak_error=found.peak_error[rows.source] * real,
        companion=found.companion[rows.source] + offset - stand_ins.linear.offset[rows.source, None],
        devices={own.name: tally(own, times, d + moved, f + own.spring * moved) for own, d, f, moved in ends},
    )


class _Run:
    """The levels on one linear solution. They have `settled` if more would be of no use.

    An `earlier` run says how far its linear errors had moved the answer.
    """

    def __init__(self, judge: Judge, rtol: float, halvings: int, earlier: "_Run | None" = None) -> None:
        self.judge, self._rtol, leeway = judge, rtol, judge.stand_ins.rows.leeway
        self.halvings: int = halvings
        with bar(0, "marching") as shown:
            judge.take(judge.acting.level(self.halvings))
            while not self.settled and self._hopeful() and self._halve():
                shown.update(1)
            self._peaks = reading.extremes(judge.stand_ins, judge.levels, judge.samples)
            for _ in range(PEAK_HALVINGS):
                unsure = (self._peaks[1] > rtol * self._whole(self._peaks[0]))[leeway == 1].any()
                if (
                    unsure
                    and self.settled
                    and judge.acting.load(self.halvings + 1) < SLIGHT
                    and self._halve()
                ):
                    self._peaks = reading.extremes(judge.stand_ins, judge.levels, judge.samples)
        if earlier:  # most of that change is gone with the linear errors
            moved = np.abs(judge.samples - earlier.judge.samples).max(axis=1) / judge.scale * ~judge.zero
            judge.linear_error = np.maximum(
                judge.linear_error, moved / SENSITIVE_GAIN * (earlier.halvings == self.halvings)
            )
        elif judge.locked <= rtol:  # a larger one is measured, by a second solution
            rest = judge.locked - judge.step_error
            judge.linear_error = np.maximum(judge.linear_error, rest * ~judge.zero)

    def _halve(self) -> bool:
        try:
            self.judge.take(self.judge.acting.level(self.halvings + 1))
        except TooFine:
            return False
        self.halvings += 1
        return True

    def _excess(self) -> Floats:
        """Return the steps' error over what is left for it, or over what the linear errors make pointless."""
        linear, rtol = self.judge.linear_error, self._rtol * self.judge.stand_ins.rows.leeway
        left = np.maximum(rtol - linear, STEP_SHARE * rtol)
        return self.judge.step_error / np.maximum(left, np.minimum(linear / 2, UNSETTLED / 2))

    @property
    def settled(self) -> bool:
        return bool(self._excess().max() <= 1)

    def _hopeful(self) -> bool:
        load, excess = self.judge.acting.load(self.halvings + 1), self._excess()
        if load > 1 or load < SLIGHT or len(self.judge.differences) < 2:
            return load <= 1
        needed = excess[list(self.judge.stand_ins.rows.forces)].max(initial=excess[excess > 1].min())
        return bool(needed <= BEST_GAIN ** math.floor(1 - math.log2(load)))

    def _whole(self, extremes: Floats) -> Floats:
        judge, stand_ins = self.judge, self.judge.stand_ins
        sizes = np.abs(extremes[:, :2] + stand_ins.offset[:, None]).max(axis=1)
        return np.where(judge.zero, np.inf, stand_ins.rows.shared(np.maximum(sizes, judge.scale)))

    def histories(self) -> Histories:
        """Return the last level's channels."""
        judge, stand_ins, (extremes, change) = self.judge, self.judge.stand_ins, self._peaks
        marched, found, real = judge.levels[-1], stand_ins.linear.found, ~judge.zero[:, None]
        doubt = np.maximum(change, judge.step_error * judge.scale) + judge.linear_error * judge.scale
        doubt = np.maximum(doubt, stand_ins.rows.wanted(stand_ins.doubt))
        for k, row in enumerate(stand_ins.rows.source.tolist()):  # the devices move a peak to a new time
            if k not in stand_ins.rows.forces:
                doubt[k] = max(doubt[k], stand_ins.linear.ripple(row, extremes[k, 2:]))
        steps = math.ceil(stand_ins.timing.end / marched.h * (1 - 1e-12))
        times = np.minimum(np.arange(steps + 1) * marched.h, stand_ins.timing.end)
        strokes, forces = (reading.between(own, marched.h, times) for own in (marched.stroke, marched.force))
        courses = zip(stand_ins.rest.devices, strokes, forces, strict=True)
        solves = found.work.get("solves", 0) + sum(own.solves for own in judge.acting.receptances)
        return replace(
            found,
            values=judge.samples * real + stand_ins.offset[:, None],
            extremes=extremes * real + np.outer(stand_ins.offset, (1, 1, 0, 0)),
            error=np.minimum(judge.error, 1.0),
            peak_error=doubt / self._whole(extremes),
            companion=reading.accompanying(stand_ins, marched, extremes),
            reason=judge.reason(steps),
            work=found.work | {"solves": solves, "step": marched.h, "steps": steps},
            devices={own.name: tally(own, times, stroke, force) for own, stroke, force in courses},
        )
