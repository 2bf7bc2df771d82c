"""What ParaView gets: a response solved again along every member, or the shapes of modes or buckling."""

import math
import warnings

import numpy as np

from solvers.arrays import Floats
from transient.analyses import checks
from transient.analyses.fields.survey import Survey
from transient.case import Case
from transient.errors import CaseError, ToleranceWarning
from transient.layout.histories import Timing
from transient.results.base import Result
from transient.results.fields import Series, forces
from transient.results.kinds import BucklingResult, ModesResult, ResponseResult, Shape
from transient.schema import limits

RTOL = 1e-3  # finer than a drawing can show
MOST_VALUES = 8_000_000  # samples x channels
STEPS = 500  # where the case gives no samples


def series(result: Result, stations: int, frames: int) -> Series:
    """Return the motions and forces at up to `frames` instants, or one step for each shape."""
    if isinstance(result, ResponseResult):
        frames = checks.whole("frames", frames, 2, limits.SAMPLES)
        return _motion(result.case, checks.whole("stations", stations, 2, limits.STATIONS), frames)
    if isinstance(result, ModesResult | BucklingResult) and result.shapes:
        return _shapes(result.case, result.shapes)
    raise CaseError(
        f"This {type(result).__name__} has no motion or shapes. Export a response, modes or buckling."
    )


def _motion(case: Case, stations: int, frames: int) -> Series:
    survey = Survey(case, (*case.space.freedoms, *forces(case.space)), True, stations)
    rtol = max(case.response.rtol, RTOL)
    timing = _thinned(case, min(frames, max(2, MOST_VALUES // len(survey.channels))))
    t, found = timing.times, survey.solved(timing, rtol=rtol)
    if not found.error.max() <= rtol:
        worst = survey.channels[int(found.error.argmax())].quantity
        warnings.warn(
            f"The series for ParaView missed its tolerance of {rtol:g}: the error of {worst} is about "
            f"{found.error.max():.1e}. Forces converge slowly after a sudden load with little damping.",
            ToleranceWarning,
            stacklevel=4,
        )
    return survey.series(t, found.values)


def _thinned(case: Case, most: int) -> Timing:
    """Return at most `most` samples over the same time."""
    end, dt = case.end_time(), case.response.dt
    if case.response.times is not None:
        times = case.sample_times()
        kept = np.linspace(times.size - 1, 0, min(most, times.size)).round().astype(int)
        return Timing.at(times[kept[::-1]])
    if dt is None:
        return Timing.even(end, end / min(most - 1, STEPS))
    return Timing.even(end, dt * math.ceil((case.response.count(end) - 1) / (most - 1)))


def _shapes(case: Case, shapes: list[Shape]) -> Series:
    """Put all the shapes on the stations of the last, which has the most."""
    names = [member.name for member in case.layout.members]

    def along(name: str, what: str) -> Floats:
        xi = shapes[-1][name]["xi"]
        return np.column_stack([np.interp(xi, shape[name]["xi"], shape[name][what]) for shape in shapes])

    values = {what: [along(name, what) for name in names] for what in case.space.freedoms}
    return Series([shapes[-1][name] for name in names], np.arange(1.0, len(shapes) + 1), values)
