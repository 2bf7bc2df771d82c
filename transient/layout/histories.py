"""When a method of solving in time samples, and what it hands back: one row for each channel."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats


class Timing(NamedTuple):
    """Ascending `times` to sample, `dt` apart if that is given, and the `end` of the search for extremes."""

    times: Floats
    end: float
    dt: float | None = None

    @classmethod
    def even(cls, end: float, dt: float) -> "Timing":
        """Return the times 0, dt, 2 dt, ... up to the end."""
        return cls(np.minimum(np.arange(math.floor(end / dt * (1 + 1e-12)) + 1) * dt, end), end, dt)

    @classmethod
    def at(cls, times: Floats) -> "Timing":
        """Return any times, to the last of them."""
        return cls(times, float(times[-1]))


@dataclass
class Histories:
    """Sampled histories with their extremes and errors, all in the channels' own units.

    values      [channel, sample], with the preloaded state added if `total` is set
    extremes    [channel, 4]: min, max, t_min, t_max of the continuous response up to the end time
    error       [channel]: the largest error over the samples, over the channel's peak (the stations of an
                envelope share one peak)
    peak_error  [channel]: the error of the extremes, on the same scale
    companion   [channel, 2]: for a companion, such as N at a station of M, its values at M's t_min and t_max
    reason      why `error` is above the tolerance, with the fix, if it is
    peak_reason why `peak_error` may be, and the fix
    notes       anything else that the user should know
    work        counts that describe the effort, such as terms, solves, steps and elements
    zero        [channel]: whether its values are only noise. None from a method that gives zeros for those
    devices     by name: what `tallies.tally` says of each
    """

    values: Floats
    extremes: Floats
    error: Floats
    peak_error: Floats
    companion: Floats
    reason: str = ""
    notes: list[str] = field(default_factory=list)
    work: dict[str, float] = field(default_factory=dict)
    peak_reason: str = (
        "they may lie at a sudden change of load, where a force or an acceleration can be unbounded. "
        "Soften the load or set cutoff_hz"
    )
    zero: Flags | None = None
    devices: dict[str, dict[str, float]] = field(default_factory=dict)

    def first(self, count: int) -> "Histories":
        """Return those of the first channels."""
        arrays = {name: own for name, own in vars(self).items() if isinstance(own, np.ndarray)}
        rows: dict[str, Any] = {name: own[:count].copy() for name, own in arrays.items()}
        return replace(self, **rows)
