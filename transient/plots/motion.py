"""An animation's frames, magnified: where everything is drawn at each."""

from itertools import compress

import numpy as np

from solvers.arrays import Floats
from transient.plots.camera import lengths, moves_and_turns, shift_of, spatial
from transient.plots.devices import hangers
from transient.plots.fittings import absorber_side
from transient.plots.loading import Track
from transient.plots.outline import Outline, magnification
from transient.plots.series import measured_from
from transient.results.fields import PICTURE_RTOL, Frames
from transient.text import error_text, number, plain

AMPLITUDE = 0.08  # of the view
MOST_AXLES = 200  # in one frame


class Motion:
    """The `frames` in a `box`, with what is said of them. `name` describes their trace.

    lines      each member in view and not lost, and each device between two places [frame, station, 3]
    rungs      the marks of twist [frame, rung, end, 3]
    absorbers  the positions of their two ends [frame, absorber, structure or mass, 3]
    axles      for each frame, the positions [axle, 3] of moving loads
    """

    def __init__(self, frames: Frames) -> None:
        case, (axes, times, values), point = frames.case, frames.series, frames.leader.point
        self.frames, self.outline, space = frames, Outline(case), case.space
        view = self.outline.view(self.outline.at(point)[0])
        room, xi = self.outline.room(AMPLITUDE), [axis["xi"] for axis in axes]
        rest = [spatial([axis[key] for key in space.coordinates]) for axis in axes]
        moves, turns = moves_and_turns(space, {what: [own.T for own in values[what]] for what in values})
        rungs, swings = self.outline.rungs(xi, moves, turns)
        largest = max(
            np.abs(frames.strokes).max(initial=0), *(lengths(m).max(initial=0) for m in (*moves, swings))
        )
        scale = magnification(largest, room)
        lines = [axis + scale * move for axis, move in zip(rest, moves, strict=True)]
        self.rungs = rungs + scale * swings
        self.absorbers = np.zeros((len(times), len(case.layout.absorbers), 2, 3))
        for k, absorber in enumerate(case.layout.absorbers):
            (member, p), strokes = absorber.point, scale * frames.strokes[k]
            station = np.abs(xi[member] - self.outline.members[member].xi(p)).argmin()
            apart = (room / 2 + np.abs(strokes).max()) * absorber_side(absorber)
            self.absorbers[:, k] = lines[member][:, station, None]
            self.absorbers[:, k, 1] += np.outer(strokes, shift_of(absorber.direction)) + apart
        left, right = (
            (view.left - 3 * room, view.right + 3 * room) if self.outline.long else (-np.inf, np.inf)
        )
        seen = (x[:, 0].max() > left and x[:, 0].min() < right for x in rest)
        self.lines = [lines[k] for k in compress(range(len(lines)), seen) if k not in self.outline.lost]
        self.lines += hangers(case.layout, xi, lines)
        self.rungs = self.rungs[:, (left < rungs[:, 0, 0]) & (rungs[:, 0, 0] < right)]
        self.axles = _axles(self.outline, times, xi, lines)
        self.box = self.outline.framing(view, [*lines, self.rungs, self.absorbers])

        partial = len(times) < len(frames.t) and times[-1] - times[0] < 0.9 * frames.t[-1]
        span = f"from {number(times[0])} to {number(times[-1])} s" + ", when it is largest" * bool(partial)
        self.subject = (
            f"Motion {span}. Displacements are drawn × {number(scale)}. {measured_from(case)}".strip()
        )
        missed = f"the error is {error_text(frames.error)}, above the {PICTURE_RTOL:.0%} asked of a picture"
        self.missed = "" if frames.error <= PICTURE_RTOL else f"{missed}."
        self.doubt = self.missed and f"Tolerance missed: {self.missed}"
        own = self.outline.members[point.member]
        self.name = f"{frames.leader.quantity} of {plain(own.name, 40)} at xi = {own.xi(point.p):.3g}"


def _axles(outline: Outline, times: Floats, xi: list[Floats], lines: list[Floats]) -> list[Floats]:
    """Return where the axles stand on the displaced path, at each time."""
    found = [np.zeros((0, 3)) for _ in times]
    for moving in (action.moving for action in outline.layout.loads if action.moving is not None):
        track = Track(outline, {k: outline.members[k].parameter(xi[k]) for k, _ in moving.path}, moving)
        displaced = track.joined(dict(enumerate(lines))) + track.offsets
        for frame, time in enumerate(times):
            axles = track.axles(moving.speed * time, displaced[frame])[0]
            found[frame] = np.concatenate((found[frame], axles))[:MOST_AXLES]
    return found
