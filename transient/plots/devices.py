"""Devices: their symbols on a drawing, and each one's force against its stroke."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from transient.layout import Layout, Point
from transient.layout.vectors import turns
from transient.plots import series, symbols
from transient.plots.camera import DOWN, UP, lengths, shift_of
from transient.plots.canvas import BLUE, GREY, INK, ORANGE, Figures, Sheet, caption, dress, label, verdict
from transient.plots.outline import Outline
from transient.plots.scene import Scene
from transient.results.kinds import ResponseResult
from transient.text import number, plain

PANELS = 12  # on one sheet
MOST_POINTS = 20_000  # of a loop
MOST_NAMED = 24  # devices between places that are apart
STAGGER = 11  # points between the symbols of devices at one place


def draw_devices(scene: Scene, outline: Outline, named: bool = False) -> None:
    """Draw a line for a device between places that are apart, and a symbol for any other."""
    devices, earlier = outline.layout.devices, dict[tuple[float, ...], int]()
    for device in devices:
        at, other = outline.at(device.a), outline.at(device.b or device.a)
        if lengths(at - other) > scene.pt:
            scene.line([at, other], ORANGE, 1.0)
            if named and len(devices) <= MOST_NAMED and scene.shows(middle := (at + other) / 2):
                scene.label(middle, device.name, UP, ORANGE, rank=3)
        elif named and scene.shows(at):
            side = DOWN if turns(device.direction) else shift_of(device.direction)
            side = side if (side[::2] @ (at - outline.centre)[::2] or -side[1]) > 0 else -side
            key: tuple[float, ...] = (*at, *side)
            count = earlier[key] = earlier.get(key, -1) + 1
            start = at + scene.pt * STAGGER * count * np.abs(scene.camera.left(side)) * (
                1 if side[1] else 1.4
            )
            scene.line([at, start], INK, 0.6)
            end = symbols.spring_and_dashpot(
                scene, start, side, device.kind != "viscous", device.kind == "viscous"
            )
            symbols.disc(scene, end, 2.2, ORANGE, ORANGE)
            scene.label(end + 4 * scene.pt * side, device.name, side, ORANGE, rank=3)


def hangers(layout: Layout, xi: Sequence[Floats], lines: Sequence[Floats]) -> list[Floats]:
    """Return [..., end, 3] for each device between two places, on the members' lines[..., station, 3]."""

    def at(point: Point) -> Floats:
        line, place = lines[point.member], layout.members[point.member].xi(point.p)
        index = float(np.interp(place, xi[point.member], np.arange(line.shape[-2])))
        first = min(int(index), line.shape[-2] - 2)
        return line[..., first, :] + (index - first) * (line[..., first + 1, :] - line[..., first, :])

    return [np.stack((at(own.a), at(own.b)), -2) for own in layout.devices if own.b is not None]


def loop_figures(result: ResponseResult) -> Figures:
    """Yield every device's force against its stroke."""
    devices = [own for own in result.case.layout.devices if own.name in result.devices]
    subject = f"Force against stroke of each device. {series.measured_from(result.case)}"
    for page, first in enumerate(range(0, len(devices), PANELS)):
        sheet, shown = Sheet(result.case, subject, verdict(result)), devices[first : first + PANELS]
        columns = 2 if len(shown) in (1, 2, 4) else 3
        for start in range(0, len(shown), columns):
            axes = sheet.row(2.1, columns, below=0.5)
            for ax in axes[len(shown) - start :]:
                ax.remove()
            for device, ax in zip(shown[start:], axes, strict=False):
                own, every = result.devices[device.name], 1 + len(result.t) // MOST_POINTS
                loop = (result[f"{device.name}.{name}"][::every] for name in ("stroke", "force"))
                dress(ax).plot(*loop, color=BLUE, linewidth=0.9)
                timed = (
                    device.law.TIMED and f"{device.law.TIMED} {number(own[f'time_{device.law.TIMED}'], 3)} s"
                )
                caption(ax, plain(device.name, 16), timed or f"energy {number(own['energy'], 3)}")
                label(ax, "stroke", "moment" if turns(device.direction) else "force")
        sheet.text("Lines join the samples. For a truer loop, lower response.dt.", color=GREY)
        yield (f"devices-{page + 1}" if page else "devices"), sheet.finish()
