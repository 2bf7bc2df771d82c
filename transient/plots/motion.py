"""The frames of an animation: which instants to show, and where everything is at each."""

import math
from typing import NamedTuple

import numpy as np

from transient.analyses.fields import along_members
from transient.model import Case
from transient.plots import series
from transient.plots.canvas import error_text, number, plain
from transient.plots.fields import RTOL, quietly
from transient.plots.fittings import absorber_side
from transient.plots.loading import Track
from transient.plots.outline import Box, Outline, magnification
from transient.results.kinds import Floats

FRAMES = 160
FEWEST_FRAMES = 100
SAMPLES = 3200  # from which the frames are chosen
FRAMES_A_CYCLE = 8
MOST_AXLES = 200  # in one frame


class Motion(NamedTuple):
    """A magnified motion.

    t, trace   all the samples of the displacement that is largest, which `name` describes
    frames     the indices in `t` of the frames
    lines      for each member in view, its displaced axis [frame, station, 2]
    masses     the positions of the absorbers [frame, absorber, 2]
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
    masses: Floats
    axles: list[Floats]


def motion_of(case: Case) -> Motion:
    """Solve for the displacements everywhere, and choose frames that are close enough to follow them."""
    outline, end = Outline(case), case.end_time()
    timing = {"duration": end, "dt": end / SAMPLES}
    if case.response.times is not None and series.spans_decades(times := case.sample_times()):
        timing = {"times": np.geomspace(times[times > 0][0], end, FEWEST_FRAMES)}
    with quietly():
        probed = case.replace({"probe": [], "response": timing | {"total": case.response.total}})
        result = along_members(probed, ("ux", "uy"), rtol=RTOL)
    sizes = series.peak_sizes(result.peaks, result.envelope)
    name = max(sizes, key=sizes.__getitem__)
    station = series.governing(result, name)
    title, trace, _ = series.history(result, name, station)
    frames = _frames(trace) if "dt" in timing else np.arange(len(trace))
    view = outline.view(result.envelope[name]["x"][station])
    names = [member.name for member in outline.members]
    moves = [
        np.stack([result.stations[f"{own}.{q}"][:, frames].T for q in ("ux", "uy")], -1) for own in names
    ]
    room = (0.04 if outline.long else 0.08) * view.size
    scale = magnification(max(np.hypot(*np.nan_to_num(move).T).max() for move in moves), room)
    stations = [result.envelope[f"{own}.ux"] for own in names]
    lines = [
        np.column_stack((along["x"], along["y"])) + scale * np.nan_to_num(move)
        for along, move in zip(stations, moves, strict=True)
    ]
    masses = np.zeros((len(frames), len(case.layout.absorbers), 2))
    for k, (own, point, direction, *_) in enumerate(case.layout.absorbers):
        xi, line = outline.members[point.member].xi(point.p), lines[point.member]
        masses[:, k] = [
            [np.interp(xi, stations[point.member]["xi"], part) for part in frame.T] for frame in line
        ]
        masses[:, k] += room * absorber_side(direction) + scale * np.outer(
            result[f"{own}.stroke"][frames], direction
        )
    error = max(result.error[own] * size for own, size in sizes.items()) / (sizes[name] or 1.0)
    first, last = result.t[frames[[0, -1]]]
    subject = f"Motion from {number(first)} to {number(last)} s, with displacements drawn × {number(scale)}."
    if last - first < 0.9 * end and "dt" in timing:
        subject += " It is the stretch of time with the largest motion."
    return Motion(
        outline,
        outline.framing(view, [*lines, masses]),
        f"{subject} {series.measured_from(case)}".strip(),
        f"Tolerance missed: the error is {error_text(error)}, above the {RTOL:.0%} asked of a picture."
        * (error > RTOL),
        plain(title),
        result.t,
        np.nan_to_num(trace),
        frames,
        [
            line
            for line in lines
            if line[0, :, 0].max() > view.left - view.size / 4
            and line[0, :, 0].min() < view.right + view.size / 4
        ],
        masses,
        _axles(outline, result.t[frames], lines),
    )


def _frames(trace: Floats) -> np.ndarray:
    """Return evenly spaced samples that resolve the trace's mean frequency, about its peak if they cannot span it."""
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


def _axles(outline: Outline, times: Floats, lines: list[Floats]) -> list[Floats]:
    """Return where the axles stand on the displaced path, at each time."""
    found = [np.zeros((0, 2)) for _ in times]
    for moving in (action.moving for action in outline.layout.loads if action.moving is not None):
        path = [(k, 1 if forward else -1) for k, forward in moving.path]
        rest = [
            outline.points(k, outline.members[k].parameter(np.linspace(0, 1, lines[k].shape[1])))[::step]
            for k, step in path
        ]
        track = Track(np.concatenate(rest), moving)
        displaced = np.concatenate([lines[k][:, ::step] for k, step in path], axis=1)
        for frame, time in enumerate(times):
            axles = track.axles(moving.speed * time, displaced[frame])[0]
            found[frame] = np.concatenate((found[frame], axles))[:MOST_AXLES]
    return found
