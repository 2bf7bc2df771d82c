"""The pictures of structures in space."""

import math

import numpy as np
import pytest
from PIL import Image
from pytest import approx

import transient
from tests.support.figures import drawn, spilled, words
from tests.support.model_cases import line, member
from tests.support.plot_cases import bracket, everything_in_space
from transient import plots
from transient.analyses.fields.diagrams import at_rest, instant
from transient.analyses.fields.frames import frames
from transient.plots import bodies, shapes
from transient.plots.animation import save_animation
from transient.plots.camera import FRONT, PLAN, SIDE, Camera
from transient.plots.canvas import BLUE, RED
from transient.plots.motion import Motion
from transient.plots.outline import STEEP, Outline

SHAFT = {"member": [line("root", [0, 0, 0], [4, 0, 0])], "probe": None}


def test_the_cameras_see_what_a_drawing_office_expects():
    point = np.array([1.0, 2, 3])
    assert np.array([camera.seen(point) for camera in (FRONT, PLAN, SIDE)]) == approx(
        np.array([(1, 2), (1, -3), (3, 2)])
    )
    isometric = Camera(45, math.degrees(math.atan(2**-0.5))).seen(np.eye(3))
    assert np.degrees(np.arctan2(*isometric.T[::-1])) == approx([-30, 90, -150])


def test_every_part_is_named_within_the_figure():
    figure = plots.draw_case(everything_in_space())
    named = [text.get_text() for text in figure.axes[0].texts]
    assert {"clamped", "fork", "roller", "n", "b", "x", "y", "z", "deck", "probe middle"} <= set(named)
    assert {"load.wind", "load.wring", "load.hoist", "load.quake: ground, along z"} <= set(named)
    assert [ax.get_title("left") for ax in figure.axes[1:]] == ["Elevation", "Plan", "From the left"]
    assert not spilled(figure)


def test_the_plan_s_scale_gives_z():
    (plan,) = plots.draw_case(bracket()).axes[1:]
    labels = [float(own.get_text().replace("−", "-")) for own in plan.get_yticklabels()]
    assert labels == approx(-plan.get_yticks()) and max(labels) >= 2 and plan.get_ylabel() == "z"


def test_a_section_is_drawn_with_its_width_and_its_twist():
    section = {"shape": "rectangle", "width": 0.5, "depth": 0.2, "twist": "90 * xi"}
    case = bracket(**SHAFT | {"member": [line("root", [0, 0, 0], [4, 0, 0], section=section)]}, load=None)
    edges = bodies.edges(Outline(case), 0)
    assert edges[0, [0, -1]] == approx(np.array([(0, 0.1, 0.25), (4, -0.25, 0.1)]))


def test_the_diagrams_and_reactions_match_hand_statics():
    sheets = dict(plots.figures(at_rest(transient.static(bracket()))))
    assert list(sheets) == ["static", "static-lateral", "static-stress"]
    for text in ("Ry = 1000", "Rmx = −3000", "Rmz = 4000", "from −4000 to 0"):
        assert text in words(sheets["static"])
    assert "Torque T" in words(sheets["static-lateral"]) and "from 0 to 3000" in words(
        sheets["static-lateral"]
    )
    assert not any(map(spilled, sheets.values()))
    assert {"V_lateral", "T", "M_lateral"} <= set(dict(plots.figures(instant(bracket(), 0.1))))


def test_a_lateral_moment_is_seen_from_above_on_its_tension_side():
    case = bracket(**SHAFT, load=[{"at": "root:end", "fz": 1000}])
    ax = dict(plots.figures(at_rest(transient.static(case))))["static-lateral"].axes[-1]
    assert "from 0 to 4000" in words(ax)  # the root is stretched on the side of -z
    ordinate, away = drawn(ax, BLUE)[1], Camera(*STEEP).seen(np.array([0, 0, -1.0]))
    assert ordinate / np.hypot(*ordinate) == approx(away / np.hypot(*away))
    assert not any(RED in str(own.get_color()) for own in ax.texts)


def test_a_mode_of_pure_twist_shows_in_its_crossbars():
    tube = [line("root", [0, 0, 0], [4, 0, 0], section={"shape": "circle", "diameter": 0.8})]
    result = transient.modes(bracket(member=tube, probe=None, load=None), 6)
    k = np.abs(result.hz - math.sqrt(2e11 / 2.6 / 8000) / 16).argmin()
    shape = shapes.displaced(Outline(result.case), result.shapes[k])
    x, lift = np.array(
        [(rest[1, 0], move[1, 1]) for rest, move in zip(shape.rest, shape.moves, strict=True)][1:]
    ).T
    assert shape.way == "mostly twist" and lift / lift[-1] == approx(np.sin(np.pi * x / 8), abs=1e-4)
    assert "mostly twist" in words(result.plot()) and not spilled(result.plot())


def test_a_helix_is_smooth_in_every_picture():
    coil = member("root", {"shape": "helix", "radius": 1, "pitch": 0.5, "angle": 2880})
    case = bracket(member=[coil], probe=None, load=[{"at": "root:end", "fy": -1}])
    counts = len(Outline(case).p[0]), len(transient.modes(case, 1).shapes[0]["root"]["xi"])
    assert min(*counts, len(at_rest(transient.static(case)).diagrams.strands["T"][0].p)) > 8 * 30


@pytest.mark.filterwarnings("ignore::transient.CaseWarning")
def test_an_axle_rides_at_its_offset_and_the_gif_moves(tmp_path):
    load = [{"along": ["root"], "speed": 4, "fy": -1e3, "offset": 0.7}]
    found = frames(bracket(**SHAFT, load=load, response={"after": 0}))
    motion = Motion(found)
    ((x, _, z),) = motion.axles[50]
    assert (x, z) == approx((4 * found.series.steps[50], 0.7), abs=1e-3)
    assert motion.rungs[-2, -1, 1, 1] < motion.rungs[-2, -1, 0, 1]  # the loaded side is the lower
    save_animation(found, tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as image:
        first = np.array(image.convert("RGB"))
        image.seek(90)
        assert (np.array(image.convert("RGB")) != first).any(axis=2).sum() > 1000


def test_a_long_structure_is_drawn_in_stretches():
    spans = [line(f"s{k}", f"s{k - 1}:end" if k else [0, 0, 0], [5 * k + 5, 0, k % 2]) for k in range(20)]
    held = [{"at": f"s{k}:start", "type": "clamped"} for k in range(20)]
    case = bracket(member=spans, support=held, probe=None, load=[{"at": "s19:end", "fz": 1}])
    whole, *stretches = plots.draw_case(case).axes
    assert np.ptp(whole.get_xlim()) > 100 > 2 * max(np.ptp(ax.get_xlim()) for ax in stretches)
    assert "near x = 100" in words(transient.modes(case, 1).plot())
    assert "Rz = −1" in words(transient.static(case).plot())
