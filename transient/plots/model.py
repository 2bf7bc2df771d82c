"""The model drawn to scale."""

import numpy as np
from matplotlib.figure import Figure

from transient.case import Case
from transient.layout import Point
from transient.plots import loading
from transient.plots.canvas import GREY, INK, PALE, PURPLE, RED, Sheet, caption, dress, label
from transient.plots.devices import draw_devices
from transient.plots.fittings import Fittings
from transient.plots.outline import Box, Outline
from transient.plots.scene import Scene, turned
from transient.text import number, plain

MOST_LISTED = 10  # loads in the key
MOST_NAMED = 24  # members; of more, only the main ones are named
MOST_DETAILS = 3


def draw_case(case: Case, key: bool = True) -> Figure:
    """Return the structure with its depth and all that is attached to it, and a `key` to the loads."""
    outline = Outline(case)
    fittings, bodies = Fittings(outline), [outline.body(k) for k in range(len(outline.members))]
    count = len(outline.members)
    mass = number(case.layout.total_mass, 6)
    sheet = Sheet(case, f"The model, to scale: {count} member{'s' * (count > 1)}, total mass {mass}.")
    views = _views(outline)
    if outline.long:
        _draw_overview(sheet, outline, views)
    missed, pad = 0, 58 + loading.TIER * max(loading.tiers(case) - 1, 0)
    for view in views:
        box = outline.framing(view, bodies)
        if loading.everywhere(case):  # their arrows stand in a band at the top
            box = box._replace(top=box.top + 0.055 * box.size)
        scene = _graduated(sheet, box, pad, tallest=6.5, above=0.3 if outline.long else 0.12, below=0.45)
        ax = label(scene.ax, "x", "y")
        for k, body in enumerate(bodies):
            scene.face(body, PALE, INK, 0.7, z=2)
            _name_member(scene, outline, k)
        fittings.draw_supports(scene, named=True)
        fittings.draw_joints(scene, named=True)
        fittings.draw_masses(scene)
        draw_devices(scene, outline, named=True)
        fittings.draw_probes(scene)
        loading.draw_loads(scene, outline)
        missed += scene.finish()
        if outline.long:
            caption(ax, f"From x = {number(view.left)} to {number(view.right)}")
    listed = list(loading.described(case)) if key else []
    for action, words in listed[:MOST_LISTED]:
        sheet.text(f"{plain(action.key)}: {plain(words, 300)}", color=PURPLE if action.key[0] == "p" else RED)
    notes = ["A member runs the way its chevron points. Arrows show a load's direction, not its size."]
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
    side = turned(tangent) * (1 if tangent[0] > 0 else -1)
    scene.label(at + side * float(np.asarray(member.depth(point.p))) / 2, member.name, side, INK, rank=4)
