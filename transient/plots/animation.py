"""The motion as a GIF."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from PIL import Image

from transient.files import atomic
from transient.plots.bodies import draw_global_axes
from transient.plots.camera import Box
from transient.plots.canvas import BLUE, GREY, ORANGE, PALE, RED, Sheet, any_letters, caption, write
from transient.plots.fittings import Fittings
from transient.plots.histories import TIME, draw_history
from transient.plots.motion import Motion
from transient.plots.outline import Outline
from transient.plots.scene import Scene
from transient.results.fields import Frames
from transient.text import number

FRAME_MS = 50
COLOURS = 96
AXLE = [(0, 0), (-0.45, 1), (0.45, 1), (0, 0)]  # a marker that stands on its point


def save_animation(frames: Frames, path: Path) -> None:
    """Write the magnified motion as a GIF, above the history of its largest displacement."""
    with any_letters():
        images = _images(Motion(frames))
        palette = next(images).quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    with atomic(path, "wb") as file:
        first.save(file, "GIF", save_all=True, append_images=rest, duration=FRAME_MS, loop=0, optimize=False)


def stage(sheet: Sheet, outline: Outline, box: Box) -> Scene:
    """Add a scene that shows a box, with the structure at rest on it."""
    fittings = Fittings(outline)
    scene = Scene.on(sheet, box, fittings.pad, tallest=3.8, above=0.1)
    for axis in outline.axes:
        scene.line(axis, PALE, 1.2, z=1)
    fittings.draw_supports(scene)
    return scene


def _images(motion: Motion) -> Iterator[Image.Image]:
    """Yield the fullest frame, from which to take the colours, and then all of them."""
    frames = motion.frames
    sheet = Sheet(frames.case, motion.subject, motion.doubt, width=8)
    scene = stage(sheet, motion.outline, motion.box)
    if motion.outline.spatial:
        draw_global_axes(scene)
    scene.finish()
    ax, seen = scene.ax, scene.camera.seen
    (chart,) = sheet.charts([motion.name], 0.9, TIME).values()
    draw_history(chart, frames.t, frames.trace, color=GREY, linewidth=0.8)
    caption(chart, motion.name)
    widths = [1.8] * len(motion.lines) + [0.8] * motion.rungs.shape[1]
    members = LineCollection([], colors=BLUE, linewidths=widths, animated=True)
    ax.add_collection(members, autolim=False)
    (masses,) = ax.plot([], [], "s-", color=ORANGE, lw=0.8, ms=8, markevery=(1, 3), animated=True)
    (axles,) = ax.plot([], [], linestyle="", marker=AXLE, color=RED, markersize=20, animated=True)
    (cursor,) = chart.plot([], [], "o", color=RED, markersize=5, animated=True, clip_on=False)
    clock = write(chart, 1, 1.07, "", transform=chart.transAxes, ha="right", size=9.5, animated=True)
    figure = sheet.finish()
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    still = canvas.copy_from_bbox(figure.bbox)
    for frame in (int(np.argmax([len(own) for own in motion.axles])), *range(len(frames.shown))):
        sample = frames.shown[frame]
        members.set_segments([*(seen(line[frame]) for line in motion.lines), *seen(motion.rungs[frame])])
        masses.set_data(*np.insert(seen(motion.absorbers[frame]), 2, np.nan, axis=1).reshape(-1, 2).T)
        axles.set_data(*seen(motion.axles[frame]).T)
        cursor.set_data([frames.t[sample]], [frames.trace[sample]])
        clock.set_text(f"t = {number(frames.t[sample])} s")
        canvas.restore_region(still)
        for artist in (members, masses, axles, cursor, clock):
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
