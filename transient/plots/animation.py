"""The motion as a GIF."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from PIL import Image

from transient.case import Case
from transient.errors import CaseError
from transient.files import atomic
from transient.plots.canvas import (
    BLUE,
    GREY,
    ORANGE,
    PALE,
    RED,
    Sheet,
    any_letters,
    caption,
    dress,
    label,
    number,
    write,
)
from transient.plots.fittings import Fittings
from transient.plots.histories import TIME, draw_history
from transient.plots.motion import Motion, motion_of
from transient.plots.scene import Scene

MILLISECONDS = 50  # of one frame
AXLE = [(0, 0), (-0.45, 1), (0.45, 1), (0, 0)]  # a marker that stands on its point


def save_animation(case: Case, path: str | os.PathLike[str]) -> Path:
    """Write the magnified motion as a GIF, above the history of its largest displacement."""
    if Path(path).suffix.lower() != ".gif":
        raise CaseError(
            f"An animation is a GIF, but the file is {os.fspath(path)!r}. End its name with .gif."
        )
    with any_letters():
        frames = _frames(case, motion_of(case))
        first = next(frames).quantize(96, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        rest = [frame.quantize(palette=first, dither=Image.Dither.NONE) for frame in frames]
    with atomic(path, "wb") as file:
        rest[0].save(
            file, "GIF", save_all=True, append_images=rest[1:], duration=MILLISECONDS, loop=0, optimize=False
        )
    return Path(path)


def stage(sheet: Sheet, motion: Motion) -> Scene:
    """Add a scene that holds the whole motion, with the supports on it."""
    fittings = Fittings(motion.outline)
    (ax,) = Scene.row(sheet, motion.box, pad=fittings.pad, tallest=3.8, above=0.1)
    scene = Scene(ax, motion.box, fittings.pad)
    fittings.draw_supports(scene)
    return scene


def _frames(case: Case, motion: Motion) -> Iterator[Image.Image]:
    """Yield the fullest frame, from which to take the colours, and then all of them."""
    sheet = Sheet(case, motion.subject, width=8)
    sheet.text(motion.doubt, color=RED)
    scene = stage(sheet, motion)
    for axis in motion.outline.axes:
        scene.line(axis, PALE, 1.2, z=1)
    scene.finish()
    ax = scene.ax
    chart = dress(sheet.row(0.9, below=0.42)[0])
    draw_history(chart, motion.t, motion.trace, color=GREY, linewidth=0.8)
    label(chart, TIME)
    caption(chart, motion.name)
    members = LineCollection([], colors=BLUE, linewidths=1.8, animated=True)
    ax.add_collection(members, autolim=False)
    (masses,) = ax.plot([], [], "s-", color=ORANGE, lw=0.8, ms=8, markevery=(1, 3), animated=True)
    (axles,) = ax.plot([], [], linestyle="", marker=AXLE, color=RED, markersize=20, animated=True)
    (cursor,) = chart.plot([], [], "o", color=RED, markersize=5, animated=True, clip_on=False)
    clock = write(chart, 1, 1.07, "", transform=chart.transAxes, ha="right", size=9.5, animated=True)
    figure = sheet.finish()
    canvas: Any = figure.canvas
    canvas.draw()
    still = canvas.copy_from_bbox(figure.bbox)
    for frame in (int(np.argmax([len(own) for own in motion.axles])), *range(len(motion.frames))):
        sample = motion.frames[frame]
        members.set_segments([line[frame] for line in motion.lines])
        masses.set_data(*np.insert(motion.absorbers[frame], 2, np.nan, axis=1).reshape(-1, 2).T)
        axles.set_data(*motion.axles[frame].T)
        cursor.set_data([motion.t[sample]], [motion.trace[sample]])
        clock.set_text(f"t = {number(motion.t[sample])} s")
        canvas.restore_region(still)
        for artist in (members, masses, axles, cursor, clock):
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
