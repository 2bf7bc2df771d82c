"""The model, shapes, diagrams, the animation and the manual's pictures."""

import math
import runpy

import numpy as np
import pytest
from PIL import Image

import transient
from tests.support.commands import python
from tests.support.figures import drawn, spilled, words
from tests.support.model_cases import CASES, build, line, member
from tests.support.plot_cases import HOSTILE, arch, beam, everything, viaduct
from transient import CaseError, plots
from transient.analyses.fields.diagrams import at_rest, envelopes, instant
from transient.analyses.fields.frames import frames
from transient.plots.animation import save_animation
from transient.plots.canvas import BLUE, RED
from transient.plots.motion import Motion

SLOW = [{"at": "beam:0.33", "fy": -1000, "history": {"type": "triangle", "duration": 40}}]
LONG = {"duration": 40, "dt": 1}
PEAK_MOMENT = 1000 * 3.3 * 6.7 / 10


def test_the_model_is_to_scale_with_its_depth_and_load():
    figure = plots.draw_case(beam())
    (ax,) = figure.axes
    figure.canvas.draw()
    across, up = np.diff(ax.transData.transform([(0, 0), (1, 1)]), axis=0)[0]
    assert across == pytest.approx(up)
    assert ax.collections[0].get_paths()[0].get_extents().extents == pytest.approx([0, -0.1, 10, 0.1])
    shaft = drawn(ax, RED)
    assert shaft[:, 0] == pytest.approx(3.3) and shaft[0, 1] > shaft[1, 1] > 0.1


def test_every_part_is_named_within_the_figure():
    figure = plots.draw_case(everything())
    named = " | ".join(text.get_text() for text in figure.axes[0].texts)
    for text in (
        "clamped",
        "pinned",
        "roller",
        "sliding",
        "k = 2e7, c = 1e5",
        "rotation k",
        "mass 800",
        "tuned",
    ):
        assert text in named
    for text in ("probe crown", "envelope deck", "preload.fill", "weight", "ground", "speed 20", "load.snow"):
        assert text in named
    assert not spilled(figure)


@pytest.mark.parametrize(
    "members",
    [
        [line("$\\x{$", [0, 0], [0, 30])],
        [line("far", [1e6, -1e6], [1e6 + 3, -1e6 + 4])],
        [member("ring", {"shape": "circle", "radius": 3, "angle": 360})],
    ],
)
@pytest.mark.filterwarnings("ignore::transient.CaseWarning")
def test_free_and_oddly_placed_members_are_drawn(members):
    case = build(
        *members, title=HOSTILE, load=[{"on": members[0]["name"], "qx": 1, "qy": 1, "per": "projection"}]
    )
    assert not spilled(plots.draw_case(case))
    figure = transient.modes(case, 4).plot()
    assert words(figure).count("0 Hz, free") == 3 and not spilled(figure)


def test_a_long_viaduct_is_drawn_in_stretches():
    case = viaduct(200)
    whole, *stretches = plots.draw_case(case).axes
    assert np.ptp(whole.get_xlim()) > 4000 and len(stretches) == 3
    assert all(np.ptp(ax.get_xlim()) < 200 for ax in stretches)
    assert "load.0" in [text.get_text() for text in stretches[1].texts]


def test_shapes_of_a_beam_are_sines():
    case = beam(preload=[{"at": "beam:end", "fx": -1e4}])
    for result in (transient.modes(case, 2), transient.buckling(case, 2)):
        for order, ax in enumerate(result.plot().axes, 1):
            x, y = drawn(ax, BLUE).T
            assert np.abs(y) / np.abs(y).max() == pytest.approx(
                np.abs(np.sin(order * np.pi * x / 10)), abs=1e-3
            )


def test_many_modes_go_on_sheets_and_no_buckling_is_said():
    sheets = dict(plots.figures(transient.modes(beam(), 14)))
    assert list(sheets) == ["modes", "modes-2"] and "13 to 14 of 14" in words(sheets["modes-2"])
    pulled = transient.buckling(beam(preload=[{"at": "beam:end", "fx": 1}]))
    assert "compresses no member" in words(pulled.plot())


def test_static_diagrams_match_hand_statics():
    case = beam()
    figure = transient.static(case).plot()
    _, _, shear, moment = figure.axes
    x, y = drawn(moment, BLUE).T
    assert y.max() < 1e-9 and x[y.argmin()] == pytest.approx(3.3, abs=1e-4)  # sagging is drawn below
    assert drawn(shear, BLUE)[:, 1].max() / drawn(shear, RED)[:, 1].min() == pytest.approx(-670 / 330)
    for text in ("Ry = 670", "Ry = 330", "from 0 to 2211", "from −330 to 670", "zero throughout"):
        assert text in words(figure)
    (strand,) = at_rest(transient.static(case)).diagrams.strands["stress_bottom"]
    assert strand.values.max() == pytest.approx(PEAK_MOMENT / (0.5 * 0.2**2 / 6))
    assert [channel.name for channel in case.layout.channels] == ["middle.uy"] and not spilled(figure)


def test_round_off_is_not_magnified_in_a_funicular_arch():
    load = [{"on": "arch", "qy": -1, "per": "projection"}]
    found = at_rest(transient.static(arch(load=load, theory={"extensible": False}))).diagrams
    assert not found.strands["M"][0].values.any()
    assert found.strands["N"][0].values.max() == pytest.approx(-(20**2) / (8 * 5))


def test_under_a_slow_load_the_diagrams_are_the_static_ones():
    case = beam(load=SLOW, response=LONG)
    (strand,) = envelopes(case).strands["M"]
    assert strand.values[1].max() == pytest.approx(PEAK_MOMENT, rel=0.01)
    assert strand.times[1, strand.values[1].argmax()] == pytest.approx(20, abs=0.3)
    (strand,) = instant(case, 10).strands["M"]
    assert strand.values.max() == pytest.approx(PEAK_MOMENT / 2, rel=0.01)


def test_an_undamped_step_doubles_the_moment_and_the_figure_admits_the_rest():
    theory = {"shear": False, "rotary_inertia": False}
    load = [{"on": "beam", "qy": -8, "history": {"type": "step"}}]
    half_period = math.pi / (
        (math.pi / 10) ** 2 * math.sqrt(2e11 * 0.2**2 / 12 / 8000)
    )  # all modes peak then
    found = instant(beam(damping=None, theory=theory, load=load), half_period)
    assert found.strands["M"][0].values.max() == pytest.approx(2 * 8 * 10**2 / 8, rel=0.01)
    sheets = dict(plots.figures(found._replace(error=found.error | {"V": 0.07})))
    assert "filtered out" in words(sheets["M"]) and "missed" not in words(sheets["M"])
    assert "Tolerance missed: the error of V (about 7%)" in words(sheets["V"])


def test_diagrams_are_saved_with_stresses_only_where_there_are_faces(tmp_path):
    general = [line("beam", [0, 0], [10, 0], section={"shape": "general", "area": 0.1, "inertia": 3e-4})]
    paths = plots.save_figures(plots.figures(instant(beam(member=general), 0.25)), tmp_path, "-at-0.25s")
    assert [path.name for path in paths] == ["N-at-0.25s.png", "V-at-0.25s.png", "M-at-0.25s.png"]
    assert list(dict(plots.figures(envelopes(beam())))) == ["N", "V", "M", "stress"]
    with pytest.raises(CaseError, match="duration"):
        envelopes(beam(response=None))


def test_frames_resolve_a_long_vibration_about_its_peak():
    history = {"type": "half-sine", "duration": 0.1, "delay": 30}
    case = beam(load=[{"at": "beam:0.5", "fy": -1, "history": history}], response=LONG)
    motion = Motion(frames(case))
    times = motion.frames.series.steps
    assert times[0] < 30 < times[-1] and np.diff(times).max() < 1 / transient.modes(case, 1).hz[0] / 5
    assert "when it is largest" in motion.subject


def test_axles_ride_the_displaced_deck():
    load = [{"along": ["beam"], "speed": 5, "fy": -1e3, "reverse": True}]
    motion = Motion(frames(beam(load=load, response={"after": 0.5})))
    frame = np.abs(motion.frames.series.steps - 0.8).argmin()
    ((x, y, _),) = motion.axles[frame]
    assert x == pytest.approx(10 - 5 * motion.frames.series.steps[frame], abs=1e-3)
    assert y == pytest.approx(np.interp(x, *motion.lines[0][frame].T[:2])) and y < 0
    assert not len(motion.axles[-1])


def test_the_gif_moves(tmp_path):
    save_animation(frames(beam(title=HOSTILE)), tmp_path / "beam.gif")
    with Image.open(tmp_path / "beam.gif") as image:
        first = np.array(image.convert("RGB"))
        image.seek(10)
        assert image.n_frames > 90 and (np.array(image.convert("RGB")) != first).any(axis=2).sum() > 1000


def test_the_sign_sketch_matches_hand_statics():
    script = runpy.run_path(str(CASES.parents[1] / "docs" / "images" / "draw.py"))
    text, secant = words(script["signs"]()), math.hypot(1, 0.7)  # at x = 3 the slope is 0.7, and y is 2.55
    N, V, M = (60 + 70 * 0.7) / secant, (70 - 60 * 0.7) / secant, 70 * 3 - 60 * 2.55
    for part in ("Rx = 60", "Ry = 70", "Rx = −60", "Ry = 30", f"N = −{N:.3g},  V = {V:.3g},  M = {M:.3g}"):
        assert part in text
    assert "crown.M" in words(script["arch"]())


def test_the_envelope_under_a_crawling_axle_is_a_parabola():
    case = beam(load=[{"along": ["beam"], "speed": 0.5, "fy": -1}], response={"after": 0})
    (strand,) = envelopes(case).strands["M"]
    assert strand.values[1] == pytest.approx(10 * strand.p * (1 - strand.p), abs=0.04)


NEW_ROW = """
import sys, meshio, transient
from transient.model.quantities import QUANTITIES
QUANTITIES["Q"] = QUANTITIES["V"]._replace(label="Another shear")
from tests.support.figures import words
from tests.support.plot_cases import beam
from transient.analyses.fields import diagrams, survey
from transient.plots import figures

def solve(case, channels, timing, rtol, real=survey.solve):
    return real(case, [c._replace(quantity="V") if c.quantity == "Q" else c for c in channels], timing, rtol)

survey.solve = solve
panel = transient.static(beam()).plot().axes[3]
assert panel.get_title("left") == "Another shear" and "330 to 670" in words(panel)
assert list(dict(figures(diagrams.instant(beam(), 0.1)))) == ["N", "V", "Q", "M", "stress"]
series = transient.response(beam()).to_paraview(sys.argv[1], stations=3, frames=2)
data = meshio.read(next(series.parent.glob("*/00001.vtu"))).point_data
assert data["Q"].any() and abs(data["Q"] - data["V"]).max() < 1e-6
"""


def test_a_new_row_of_the_table_reaches_the_diagrams_and_paraview(tmp_path):
    done = python("-c", NEW_ROW, str(tmp_path), cwd=CASES.parents[1])
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("dimensions", [2, 3])
def test_beds_strains_and_moving_supports_are_drawn_as_what_they_are(dimensions):
    bed = {"springs": {"un": {"xi": [0, 0.5, 0.5, 1], "values": [1e6, 1e6, 0, 0]}}}
    case = beam(
        dimensions=dimensions,
        member=[line("beam", [0, 0, 0][:dimensions], [10, 0, 0][:dimensions], bed=bed)],
        support=[{"at": "beam:start", "type": "clamped"}, {"at": "beam:end", "type": "roller"}],
        load=[{"on": "beam", "strain": 1e-4}, {"at": "beam:end", "uy": -0.01}],
    )
    figure = plots.draw_case(case, key=False)
    named = [text.get_text() for text in figure.axes[0].texts]
    assert {"bed", "load.0: imposed strain", "load.1: support moves"} <= set(named)
    assert "weight" not in words(figure) and not spilled(figure)
