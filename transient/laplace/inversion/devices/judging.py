"""The error of the latest level: from its difference to the two before, and from the linear solutions."""

import numpy as np

from solvers.arrays import Flags, Floats
from transient.laplace.inversion.devices import reading
from transient.laplace.inversion.devices.acting import Acting, Marched
from transient.laplace.inversion.devices.stand_ins import DRIVING_SAMPLES
from transient.laplace.inversion.levels import PEAK_SHARE, SURE_PEAK

ORDER_GAIN, SLOWEST = 4.0, 0.75  # of a halving as a rule, and the worst ratio of two differences
CUSP_GAIN = 2.0  # of a halving where a bare damper's force has cusps, which make the steps of first order
SAFETY = 2.0  # on the larger error that the last two differences imply, as either may be small by chance
CAPTURED = 0.02  # the steps must come this near to a free stroke's peak, or they may all have missed it
ZERO_ERRORS = 3  # a channel that only the devices move, and by less than so many errors, is zero by symmetry
LOCKED = 10  # a device that cuts its stroke by more than this cuts that stroke's error too
CANCELLED = 1e-2  # of the stand-ins' peak: a channel that the devices cut further is taken to reach this
HELD = 0.25  # of a damper's spring times its stroke's error: the most that is seen to reach its force
SENSITIVE = 300  # times the square of the strokes' radians in a step, which is a usual error at the most
UNSETTLED = 0.1  # steps with a larger error are the cause of a miss, whatever else adds to it


class Judge:
    """The last two `levels`, and the latest's `samples`. By wanted channel, it has:

    step_error, linear_error  over its `scale`
    zero                      whether its values are only noise

    `loop` is the share by which the linear errors change the devices' forces, and `locked` the share by which
    they may if a damper locks, which leaves its spring to take up the error of its stroke.
    """

    def __init__(self, acting: Acting, rtol: float, loop: float = 0.0) -> None:
        self.stand_ins, self.acting, self._rtol, self.loop = acting.stand_ins, acting, rtol, loop
        timing = self.stand_ins.timing
        self.levels, self.differences, self._judged = list[Marched](), list[Floats](), np.zeros(0)
        few = len(timing.times) < DRIVING_SAMPLES / 4  # two levels might agree at so few by chance
        self.locked = 0.0
        self._probes = np.linspace(0.0, timing.end, DRIVING_SAMPLES * few)

    @property
    def error(self) -> Floats:
        """The whole error."""
        return self.step_error + self.linear_error

    def take(self, marched: Marched) -> None:
        """Judge a level, whose step is half that of the last."""
        stand_ins = self.stand_ins
        self.samples = judged = reading.changes(stand_ins, marched, stand_ins.values, stand_ins.timing.times)
        if len(self._probes):
            nothing = np.zeros((len(stand_ins.values), len(self._probes)))
            judged = np.hstack((judged, reading.changes(stand_ins, marched, nothing, self._probes)))
        if marched.stuck >= 0:
            self.differences = []
        elif self.levels and self.levels[-1].stuck < 0:
            self.differences.append(np.abs(judged - self._judged).max(axis=1))
        self._judged, self.levels = judged, [*self.levels[-1:], marched]
        self._judge_linear(marched)
        self._judge_steps(marched)

    def _judge_linear(self, marched: Marched) -> None:
        """An error in a stroke comes back through its devices, magnified if a force is a small difference."""
        stand_ins, rows, rest = self.stand_ins, self.stand_ins.rows, self.stand_ins.rest
        forces, owners = list(rows.forces), list(rows.forces.values())
        added, free = (np.abs(own).max(axis=1) for own in (marched.added, stand_ins.extremes[:, :2]))
        gross, inexact = self.acting.errors(marched)
        still = (free == 0) & (added <= np.minimum(ZERO_ERRORS * inexact, self._rtol * gross))
        self.zero: Flags = still[rows.source]
        swing = np.abs(marched.force - rest.force[:, None]).max(axis=1)
        between = np.maximum(self._reached(marched, free, added), CANCELLED * np.minimum(free, added))
        between = between[rows.source]
        between[forces] = swing[owners]
        peak = np.abs(self.samples + stand_ins.offset[:, None]).max(axis=1, initial=0.0)
        floor = np.maximum(np.abs(stand_ins.offset), rows.wanted(stand_ins.floor) * (rows.factor == 1))
        self.scale = rows.shared(np.max((peak, floor, PEAK_SHARE * between), axis=0)) + 1e-300

        error = (stand_ins.error + inexact)[rows.source]
        if rows.leading:
            strokes, free = (stand_ins.free_error + inexact[: rows.leading])[rows.port], free[rows.port]
            reach = np.abs(marched.stroke - rest.stroke[:, None]).max(axis=1) + 1e-300
            springs = np.array([own.spring for own in rest.devices])
            acts = (marched.excess[rows.port] > 0) & ~still[rows.port] & (swing > 0)
            gain = np.maximum(1 / (reach + free), springs / (swing + 1e-30))
            self.loop = float((strokes * gain)[acts].max(initial=0.0))
            series = np.array([own.in_series for own in rest.devices])
            self.locked = HELD * float((strokes * series / (swing + 1e-30))[acts].max(initial=0.0))
            share = np.where(acts, np.minimum(LOCKED * reach / (free + 1e-30), 1.0), 1.0)
            error[list(rows.strokes)] *= share[list(rows.strokes.values())]
            slopes = np.array([own.values[0] if own.law.TIMED else own.spring for own in rest.devices])
            error[forces] = np.maximum(slopes * strokes * (swing > 0), self.loop * swing)[owners]
        error += self.loop * np.minimum(added[rows.source], self.scale) * ~np.isin(range(len(error)), forces)
        self.linear_error = np.minimum(error, self.scale) / self.scale * ~self.zero

    def _reached(self, marched: Marched, free: Floats, added: Floats) -> Floats:
        """Return by solved row a size that it surely reaches, though the devices cancel its stand-ins'."""
        extremes = self.stand_ins.extremes
        there = np.abs(extremes[:, :2] + reading.each(marched.added, marched.h, extremes[:, 2:])).max(axis=1)
        sure = self.stand_ins.doubt <= SURE_PEAK * free
        return np.maximum(there * sure, added - free)

    @property
    def sensitive(self) -> bool:
        """Whether the linear errors may grow, so that only a second solution can tell their effect.

        A damper that locks passes them to its spring. Otherwise the sign is a steps' error far above what
        the strokes' pace explains.
        """
        strokes = self.levels[-1].stroke
        pace = (np.diff(strokes).var(axis=1) / (strokes.var(axis=1) + 1e-300)).max()
        return self.locked > self._rtol or bool(np.median(self.step_error) > SENSITIVE * pace)

    def _judge_steps(self, marched: Marched) -> None:
        self.step_error = np.ones(len(self.scale))
        if len(self.differences) > 1:
            before, latest = self.differences[-2:]
            gain = CUSP_GAIN if any(own.cusped for own in self.stand_ins.rest.devices) else ORDER_GAIN
            ratio = np.clip(latest / (before + 1e-300), 1 / gain, SLOWEST)
            implied = np.maximum(latest * ratio / (1 - ratio), before / (gain * (gain - 1)))
            self.step_error = np.minimum(SAFETY * implied, self.scale) / self.scale * ~self.zero
        self._blind = marched.unseen.max() > (CAPTURED if marched.excess.any() else self._rtol / ORDER_GAIN)
        if self._blind:
            self.step_error = np.maximum(self.step_error, min(max(marched.unseen.max(), 2 * self._rtol), 1.0))

    def reason(self, steps: int) -> str:
        """Say why the tolerance was missed, if it was."""
        stand_ins, marched, worst = (
            self.stand_ins,
            self.levels[-1],
            int((self.error / self.stand_ins.rows.leeway).argmax()),
        )
        if self.error[worst] <= self._rtol:
            return ""
        devices, rows = stand_ins.rest.devices, stand_ins.rows
        if self.step_error[worst] < min(self.linear_error[worst], UNSETTLED):
            if stand_ins.error[rows.source[worst]] * rows.factor[worst] > self._rtol * self.scale[worst] / 2:
                return (
                    stand_ins.linear.found.reason
                    or "the linear response is too small a part of it. Raise rtol"
                )
            name = devices[rows.forces.get(worst, self._roughest())].name
            return (
                f"device.{name} is so stiff, or the structure so little damped, that its stroke cannot be "
                "solved exactly enough for its force. Soften its spring, add damping or raise rtol"
            )
        if self._blind:
            name = devices[rows.ports[self.acting.ports[int(marched.unseen.argmax())]]].name
            return (
                f"{steps:,} steps are too few to follow the stroke of device.{name}. Shorten the duration, "
                "apply the load slowly or raise rtol"
            )
        device = devices[marched.stuck if marched.stuck >= 0 else self._roughest()]
        fix = "Give it a spring" if device.cusped else "Soften its spring"
        return (
            f"the force of device.{device.name} has not settled after {steps:,} steps: it chatters, or the "
            f"motion magnifies every small change. {fix}, add damping, shorten the duration or raise rtol"
        )

    def _roughest(self) -> int:
        """Return the marched device whose force bends most from step to step, for its size."""
        force, marched = self.levels[-1].force, np.isin(self.stand_ins.rows.port, self.acting.ports)
        bends = np.abs(np.diff(force, 2)).max(axis=1) / (np.abs(force).max(axis=1) + 1e-300)
        return int(np.where(marched, bends, -1.0).argmax())
