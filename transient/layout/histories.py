"""What a method of solving in time hands back: one row for each of `case.layout.channels`."""

from dataclasses import dataclass, field

from solvers.arrays import Floats


@dataclass
class Histories:
    """Sampled histories with their extremes and errors, all in the channels' own units.

    values      [channel, sample], with the preloaded state added if `total` is set
    extremes    [channel, 4]: min, max, t_min, t_max of the continuous response up to the end time
    error       [channel]: the largest error over the samples, over the channel's peak (the stations of an
                envelope share one peak)
    peak_error  [channel]: the error of the extremes, on the same scale
    companion   [channel, 2]: for a station of an M envelope, N there at t_min and t_max; else NaN
    reason      why `error` is above the tolerance, with the fix, if it is
    peak_reason why `peak_error` may be, and the fix
    notes       anything else that the user should know
    work        counts that describe the effort, such as terms, solves, steps and elements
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
