"""The frames of an animation: which instants to show, and the motion at each."""

import math

import numpy as np

from solvers.arrays import Floats, Integers
from transient.analyses.fields.survey import Survey
from transient.case import Case
from transient.layout.histories import Timing
from transient.results.fields import Frames, drawn_motions, spans_decades

FRAMES = 160  # about the peak, where more than MOST_FRAMES would be needed to span the response
FEWEST_FRAMES, MOST_FRAMES = 100, 200
FRAMES_A_CYCLE = 8
SAMPLES = 3200  # from which the frames are chosen
MOST_VALUES = 4_000_000  # samples x channels


def frames(case: Case, whole: bool = False) -> Frames:
    """Solve for the motion everywhere, and choose frames that are close enough to follow them.

    If those are many, they are cut to the stretch about the peak, unless the `whole` is wanted.
    """
    survey = Survey(case, drawn_motions(case.space), jumps=False)
    timing, count = _timing(survey), len(survey.channels)
    shifts = sum(own.quantity in case.space.translations for own in survey.channels)  # they come first
    found = survey.solved(timing, [own for own in case.layout.channels if own.absorber is not None])
    t = timing.times
    values = np.nan_to_num(found.values)
    row = int(np.abs(values[:shifts]).max(axis=1).argmax())
    shown = _chosen(values[row], whole) if timing.dt else np.arange(len(t))
    series, strokes = survey.series(t[shown], values[:, shown]), values[count:, shown]
    return Frames(
        case, series, strokes, t, shown, survey.channels[row], values[row], found.error[:count].max()
    )


def _timing(survey: Survey) -> Timing:
    """Return samples that follow the low modes and the loads, or log t."""
    case, end = survey.case, survey.case.end_time()
    if case.response.times is not None and spans_decades(times := case.sample_times()):
        return Timing.at(np.geomspace(times[times > 0][0], end, FEWEST_FRAMES))
    loads = [own.history.omega / (2 * math.pi) for own in case.layout.loads if own.history is not None]
    hz = max([survey.hz(2 + len(case.members)), *loads])
    wanted = min(FRAMES_A_CYCLE * hz * end, SAMPLES, MOST_VALUES / len(survey.channels))
    return Timing.even(end, end / (FEWEST_FRAMES * max(2, math.ceil(wanted / FEWEST_FRAMES))))


def _chosen(trace: Floats, whole: bool) -> Integers:
    """Return samples that resolve the trace's mean frequency, about its peak if they cannot span it."""
    spread = trace.std()
    rate = np.diff(trace).std() / spread if spread > 0 else 0.0  # radians a sample
    stride = int(2 * math.pi / FRAMES_A_CYCLE / max(rate, 1e-9))
    stride = max(1, min(stride, (len(trace) - 1) // FEWEST_FRAMES))
    every = np.arange(0, len(trace), stride)
    if whole:
        return np.union1d(every, len(trace) - 1)
    if len(every) <= MOST_FRAMES:
        return every
    peak = int(np.abs(trace - trace[0]).argmax()) // stride
    first = min(max(peak - FRAMES // 2, 0), len(every) - FRAMES)
    return every[first : first + FRAMES]
