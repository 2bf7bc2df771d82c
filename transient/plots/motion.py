"""The frames of an animation: which instants to show, and where everything is at each."""

import math
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from transient.analyses.survey import RTOL, Survey
from transient.case import Case
from transient.plots import series
from transient.plots.canvas import error_text, number, plain
from transient.plots.fittings import absorber_side
from transient.plots.loading import Track
from transient.plots.outline import Box, Outline, magnification
from transient.results.kinds import Floats

FRAMES = 160
FEWEST_FRAMES = 100
SAMPLES = 3200  # from which the frames are chosen
FRAMES_A_CYCLE = 8
MOST_VALUES = 4_000_000  # samples x channels
MOST_AXLES = 200  # in one frame


class Motion(NamedTuple):
    """A magnified motion.

    t, trace   all the samples of the displacement that is largest, which `name` describes
    frames     the indices in `t` of the frames
    lines      for each member in view, its displaced axis [frame, station, 2]
    absorbers  the positions of their two ends [frame, absorber, structure or mass, 2]
    axles      for each frame, the positions [axle, 2] of moving loads
    """

    outline: Outline
    box: Box
    subject: str
    doubt: str
    name: str
    t: Floats
    trace: Floats
    frames: np.ndarray
    lines: list[Floats]
    absorbers: Floats
    axles: list[Floats]


def motion_of(case: Case) -> Motion:
    """Solve for the displacements everywhere, and choose frames that are close enough to follow them."""
    outline, survey = Outline(case), Survey(case, ("ux", "uy"), jumps=False)
    timing, count = _timing(survey), len(survey.channels)
    t, found = survey.in_time(
        timing, [channel for channel in case.layout.channels if channel.absorber is not None]
    )
    values = np.nan_to_num(found.values)
    row = int(np.abs(values[:count]).max(axis=1).argmax())
    _, quantity, point, *_ = survey.channels[row]
    frames = _frames(values[row]) if "dt" in timing else np.arange(len(t))
    view, shown = outline.view(outline.at(point)[0]), values[:, frames]
    room = (0.04 if outline.long else 0.08) * view.size
    largest = max(np.hypot(*shown[:count].reshape(2, -1)).max(), np.abs(shown[count:]).max(initial=0))
    scale = magnification(largest, room)
    rest = [outline.points(k, p) for k, p in enumerate(survey.p)]
    lines = [
        axis + scale * np.stack([shown[survey.rows[q][k]].T for q in ("ux", "uy")], -1)
        for k, axis in enumerate(rest)
    ]
    absorbers = np.zeros((len(frames), len(case.layout.absorbers), 2, 2))
    for k, (_, (member, p), (*direction, _), *_) in enumerate(case.layout.absorbers):
        absorbers[:, k] = lines[member][:, np.abs(survey.p[member] - p).argmin(), None]
        strokes = scale * shown[count + k]
        absorbers[:, k, 1] += np.outer(strokes, direction) + (
            room / 2 + np.abs(strokes).max()
        ) * absorber_side(direction)
    first, last = t[frames[[0, -1]]]
    part = ", when it is largest" if len(frames) < len(t) and last - first < 0.9 * t[-1] else ""
    subject = (
        f"Motion from {number(first)} to {number(last)} s{part}. Displacements are drawn × {number(scale)}."
    )
    error, own = found.error[:count].max(), outline.members[point.member]
    doubt = f"Tolerance missed: the error is {error_text(error)}, above the {RTOL:.0%} asked of a picture."
    near = [
        axis[:, 0].max() > view.left - 3 * room and axis[:, 0].min() < view.right + 3 * room for axis in rest
    ]
    return Motion(
        outline=outline,
        box=outline.framing(view, [*lines, absorbers]),
        subject=f"{subject} {series.measured_from(case)}".strip(),
        doubt=doubt * (not error <= RTOL),
        name=f"{quantity} of {plain(own.name, 40)} at xi = {own.xi(point.p):.3g}",
        t=t,
        trace=values[row],
        frames=frames,
        lines=list(compress(lines, near)),
        absorbers=absorbers,
        axles=_axles(case, t[frames], rest, lines),
    )


def _timing(survey: Survey) -> dict[str, Any]:
    """Return the keys of a [response]: samples that follow the low modes and the loads, or log t."""
    case, end = survey.case, survey.case.end_time()
    if case.response.times is not None and series.spans_decades(times := case.sample_times()):
        return {"times": np.geomspace(times[times > 0][0], end, FEWEST_FRAMES)}
    loads = [
        action.history.omega / (2 * math.pi) for action in case.layout.loads if action.history is not None
    ]
    hz = max([survey.hz(2 + len(case.members)), *loads])
    wanted = min(FRAMES_A_CYCLE * hz * end, SAMPLES, MOST_VALUES / len(survey.channels))
    return {"duration": end, "dt": end / (FEWEST_FRAMES * max(2, math.ceil(wanted / FEWEST_FRAMES)))}


def _frames(trace: Floats) -> np.ndarray:
    """Return samples that resolve the trace's mean frequency, about its peak if they cannot span it."""
    spread = trace.std()
    rate = np.diff(trace).std() / spread if spread > 0 else 0.0  # radians a sample
    stride = int(2 * math.pi / FRAMES_A_CYCLE / max(rate, 1e-9))
    stride = max(1, min(stride, (len(trace) - 1) // FEWEST_FRAMES))
    every = np.arange(0, len(trace), stride)
    if len(every) <= 1.25 * FRAMES:
        return every
    peak = int(np.abs(trace - trace[0]).argmax()) // stride
    first = min(max(peak - FRAMES // 2, 0), len(every) - FRAMES)
    return every[first : first + FRAMES]


def _axles(case: Case, times: Floats, rest: list[Floats], lines: list[Floats]) -> list[Floats]:
    """Return where the axles stand on the displaced path, at each time."""
    found = [np.zeros((0, 2)) for _ in times]
    for moving in (action.moving for action in case.layout.loads if action.moving is not None):
        path = [(k, 1 if forward else -1) for k, forward in moving.path]
        track = Track(np.concatenate([rest[k][::step] for k, step in path]), moving)
        displaced = np.concatenate([lines[k][:, ::step] for k, step in path], axis=1)
        for frame, time in enumerate(times):
            axles = track.axles(moving.speed * time, displaced[frame])[0]
            found[frame] = np.concatenate((found[frame], axles))[:MOST_AXLES]
    return found
