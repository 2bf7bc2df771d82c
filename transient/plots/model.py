"""The model drawn to scale."""

import numpy as np
from matplotlib.figure import Figure

from solvers.arrays import Floats
from transient.case import Case
from transient.layout import Point
from transient.plots import bodies, loading, symbols
from transient.plots.camera import FRONT, PLAN, SIDE, Box
from transient.plots.canvas import GREY, INK, PALE, PURPLE, RED, Sheet, caption, dress, label
from transient.plots.devices import draw_devices
from transient.plots.fittings import Fittings
from transient.plots.outline import Outline
from transient.plots.scene import Scene
from transient.text import number, plain

MOST_LISTED = 10  # loads in the key
MOST_NAMED = 24  # members; of more, only the main ones are named
MOST_DETAILS = 3
FLAT = 1e-6  # of its size: a structure with no more extent along an axis needs no view of that
_VIEWS = {"Elevation": (FRONT, "xy"), "Plan": (PLAN, "xz"), "From the left": (SIDE, "zy")}


class Drawing:
    """The model, ready to be drawn on any scene. `views` are the whole, or some stretches of a long one."""

    def __init__(self, case: Case) -> None:
        self.case, self.outline = case, Outline(case)
        self.fittings, self.views = Fittings(self.outline), _views(self.outline)
        self.edges = [bodies.edges(self.outline, k) for k in range(len(self.outline.members))]

    def scene(self, sheet: Sheet, view: Box) -> Scene:
        """Add a scene with all that is in a view, and leave it unfinished."""
        outline, fittings = self.outline, self.fittings
        box, pad = outline.framing(view, self.edges), 58 + loading.TIER * max(loading.tiers(self.case) - 1, 0)
        if loading.everywhere(self.case):  # their arrows stand in a band at the top
            box = box._replace(top=box.top + 0.055 * box.size)
        place = {"tallest": 6.5, "above": 0.3 if outline.long else 0.12}
        if outline.spatial:
            scene = Scene.on(sheet, box, pad, **place)
            bodies.draw_local_axes(scene, outline)
        else:
            scene = _graduated(sheet, box, pad, below=0.45, **place)
            label(scene.ax, "x", "y")
        for k, lines in enumerate(self.edges):
            bodies.draw_body(scene, outline, k, lines)
            _name_member(scene, outline, k)
        fittings.draw_supports(scene, named=True)
        fittings.draw_joints(scene, named=True)
        fittings.draw_beds(scene)
        fittings.draw_masses(scene)
        draw_devices(scene, outline, named=True)
        fittings.draw_probes(scene)
        loading.draw_loads(scene, outline)
        return scene


def draw_case(case: Case, key: bool = True) -> Figure:
    """Return the structure with its sections and all that is attached to it, and a `key` to the loads."""
    drawing = Drawing(case)
    outline, count = drawing.outline, len(drawing.edges)
    mass = number(case.layout.total_mass, 6)
    sheet = Sheet(case, f"The model, to scale: {count} member{'s' * (count > 1)}, total mass {mass}.")
    if outline.long:
        _draw_overview(sheet, outline, drawing.views)
    missed = 0
    for view in drawing.views:
        scene = drawing.scene(sheet, view)
        if outline.spatial:
            bodies.draw_global_axes(scene)
        missed += scene.finish()
        if outline.long:
            caption(scene.ax, f"From x = {number(view.left)} to {number(view.right)}")
    if outline.spatial and not outline.long:
        _draw_square_views(sheet, outline, drawing.edges)
    listed = list(loading.described(case)) if key else []
    for action, words in listed[:MOST_LISTED]:
        sheet.text(f"{plain(action.key)}: {plain(words, 300)}", color=PURPLE if action.key[0] == "p" else RED)
    notes = ["A member runs the way its chevron points. Arrows show a load's direction, not its size."]
    if outline.spatial:
        notes.append("Its n is blue and its b is orange. A double head is a moment, by the right hand.")
        notes.append("A line with two crossbars is an axis about which rotation is held.")
    if len(listed) > MOST_LISTED:
        notes.insert(0, f"And {len(listed) - MOST_LISTED} more loads.")
    if not all(member.has_fibres for member in outline.members):
        notes.append("A general section without a depth is drawn as the rectangle with its area and inertia.")
    if missed:
        notes.append("Some labels are left out for lack of room.")
    sheet.text(" ".join(notes), color=GREY)
    return sheet.finish()


def _views(outline: Outline) -> list[Box]:
    """Return the whole, or of a long structure its start, where the first load or probe is, and its end."""
    if not outline.long:
        return [outline.box]
    layout = outline.layout
    points = [point for action in layout.loads for point, *_ in action.forces]
    points += [Point(spread.member, spread.start) for action in layout.loads for spread in action.spreads]
    points += [channel.point for channel in layout.channels]
    views: list[Box] = []
    slack = 1e-9 * outline.box.width
    for x in (outline.box.left, outline.box.right, *(outline.at(point)[0] for point in points[:50])):
        if len(views) < MOST_DETAILS and not any(own.left - slack <= x <= own.right + slack for own in views):
            views.append(outline.view(x))
    return sorted(views)


def _graduated(sheet: Sheet, box: Box, pad: float, **place: float) -> Scene:
    scene = Scene.on(sheet, box, pad, left=0.75, **place)
    scene.ax.set_axis_on()
    dress(scene.ax).grid(False)
    return scene


def _draw_square_views(sheet: Sheet, outline: Outline, edges: list[Floats]) -> None:
    """Draw the members as seen along the global axes, with scales from which to read their places."""
    deep = {axis for axis, size in zip("xyz", outline.extent, strict=True) if size > FLAT * outline.box.size}
    for name, (camera, axes) in _VIEWS.items():
        if not deep >= {*axes} and (len(deep) > 1 or not deep <= {*axes}):
            continue
        scene = _graduated(sheet, camera.box(edges), 14, tallest=2.4, below=0.45)
        for k, lines in enumerate(edges):
            bodies.draw_body(scene, outline, k, lines)
        for point in {link.a for link in outline.layout.assembly.ties.links if link.b is None}:
            symbols.disc(scene, outline.at(point), 2.5, INK)
        scene.finish()
        if camera is PLAN:  # z runs down the sheet
            ticks = [
                own for own in scene.ax.get_yticks().tolist() if scene.box.bottom <= own <= scene.box.top
            ]
            scene.ax.set_yticks(ticks, scene.ax.yaxis.get_major_formatter().format_ticks([-y for y in ticks]))
        caption(label(scene.ax, *axes), name, "dots are supports")


def _draw_overview(sheet: Sheet, outline: Outline, views: list[Box]) -> None:
    scene = _graduated(sheet, outline.box, 10, below=0.25)
    scene.ax.set_yticks([])
    for axis in outline.axes:
        scene.line(axis, width=0.5)
    for view in views:
        scene.ax.axvspan(view.left, view.right, color=PALE, linewidth=0)
    scene.finish()
    caption(scene.ax, "The whole", "the shaded stretches are drawn below")


def _name_member(scene: Scene, outline: Outline, k: int) -> None:
    member = outline.members[k]
    point = Point(k, 0.8 if member.length > 150 * scene.pt else 0.6)
    at, tangent = outline.at(point), outline.tangent(point)
    minor = len(outline.members) > MOST_NAMED and not outline.long and member.length < 0.5 * outline.box.size
    if minor or member.length < 25 * scene.pt or not scene.shows(at):
        return
    scene.sketch(at, tangent, [(-3, 3.5), (2, 0), (-3, -3.5)], width=1.0, z=5)
    side = scene.camera.left(tangent) * (1 if tangent @ scene.camera.right > 0 else -1)
    scene.label(at + side * float(np.asarray(member.depth(point.p))) / 2, member.name, side, INK, rank=4)
