"""The extremes of envelopes along their whole members, against closed forms and dense probes."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import transient
from tests.support.beam_series import modal_series
from tests.support.commands import STORED, cantilever
from tests.support.newmark_beams import CLAMPED, PINNED, STEP, beam
from transient import examples, plots
from validation.random_cases import random_table

METHODS = ("laplace", "newmark")


def along(loads, quantities="M", stations=3, **tables):
    """The beam of unit length, with an envelope "e" whose few stations miss everything."""
    probe = {"name": "e", "on": "b", "stations": stations, "quantities": quantities.split()}
    return beam(loads, {}, probe=[probe], **tables)


def picked(found, keys):
    return [found[key] for key in keys.split()]


def test_the_tops_of_a_propped_cantilever_lie_between_its_stations():
    result = transient.static(along([{"on": "b", "qy": -1}], "M uy", support=[*CLAMPED, PINNED[1]]))
    moment, sag, xi = result.extremes["e.M"], result.extremes["e.uy"], (15 - 33**0.5) / 16
    assert picked(moment, "min max") == approx([-1 / 8, 9 / 128], rel=1e-7)
    assert picked(moment, "xi_min xi_max x_max y_max V_at_max") == approx([0, 5 / 8, 5 / 8, 0, 0], abs=1e-5)
    assert abs(moment["V_at_min"]) == approx(5 / 8)
    assert abs(sag["min"] * 48 / (xi**2 * (3 - 5 * xi + 2 * xi**2)) + 1) <= sag["error"] < 1e-6
    assert sag["xi_min"] == approx(xi, abs=1e-4)
    assert result.envelope["e.M"]["value"] == approx([-1 / 8, 1 / 16, 0], abs=1e-9)


def test_both_sides_of_a_point_moment_count():
    found = transient.static(along([{"at": "b:0.3", "moment": 1}])).extremes["e.M"]
    assert picked(found, "min max xi_min xi_max") == approx([-0.7, 0.3, 0.3, 0.3], abs=1e-8)
    assert abs(found["max"] - 0.3) <= 0.7 * found["error"] and found["xi_max"] < found["xi_min"]


@pytest.mark.parametrize("place", [0.3, 0.7])
def test_under_a_point_load_the_larger_shear_goes_with_the_moment(place):
    result = transient.static(along([{"at": f"b:{place}", "fy": -1}], "M V"))
    moment, shear = result.extremes["e.M"], result.extremes["e.V"]
    assert picked(moment, "max xi_max") == approx([0.21, place])
    assert shear["max"] - shear["min"] == approx(1)
    assert moment["V_at_max"] == approx(max(shear["min"], shear["max"], key=abs))
    assert abs(moment["V_at_max"]) == approx(0.7)


def test_both_sides_of_a_support_count():
    """Two spans of 0.4 and 0.6, by the equation of three moments."""
    supports = [*PINNED, {"at": "b:0.4", "type": "roller"}]
    found = transient.static(along([{"on": "b", "qy": -1}], "M V", support=supports)).extremes
    hogging = (0.4**3 + 0.6**3) / 8
    assert picked(found["e.M"], "min max") == approx([-hogging, (0.3 - hogging / 0.6) ** 2 / 2])
    shears = sorted(map(abs, picked(found["e.V"], "min max")))
    assert shears == approx([0.2 + hogging / 0.4, 0.3 + hogging / 0.6])


@pytest.mark.parametrize(("depths", "moment"), [([0.1, 0.1, 0.3, 0.3], 0.6), ([0.3, 0.3, 0.1, 0.1], 0.4)])
def test_the_thin_side_of_a_step_has_the_largest_stress(depths, moment):
    end, clamp = ("start", "end") if moment == 0.6 else ("end", "start")
    case = along(
        [{"at": f"b:{end}", "fy": -1}], "stress_top", support=[{"at": f"b:{clamp}", "type": "clamped"}]
    )
    section = {"shape": "rectangle", "width": 1, "depth": {"xi": [0, 0.6, 0.6, 1], "values": depths}}
    found = transient.static(case.replace({"member.b.section": section})).extremes["e.stress_top"]
    assert picked(found, "max xi_max") == approx([6 * moment / 0.1**2, 0.6])


def test_a_narrow_bump_in_the_axis_is_not_passed_over():
    """A pull along the chord of a cantilever gives M = y and V = sin(phi), which only the bump has."""
    axis = {"shape": "formula", "span": 1, "y": "0.003 * exp(-((x - 0.2137) / 2e-3)^2)"}
    case = along([{"at": "b:end", "fx": 1}], "M V", support=CLAMPED).replace({"member.b.axis": axis})
    found, slope = transient.static(case).extremes, 1.5 * (2 / np.e) ** 0.5
    assert max(map(abs, picked(found["e.M"], "min max"))) == approx(0.003)
    assert picked(found["e.V"], "min max") == approx(np.array([-1, 1]) * slope / np.hypot(1, slope))


def test_a_member_with_too_many_joints_says_that_it_was_not_searched():
    result = transient.static(along([{"at": f"b:{k / 1000}", "fy": -1} for k in range(1, 900)]))
    assert result.extremes == {} and "e.M were not sought" in result.notes[0]


def test_the_largest_moment_of_a_deck_arch_is_just_before_a_column():
    rib = {"shape": "rectangle", "width": 6, "depth": "1.2 + 2.4*(xi-0.5)^2"}
    deck = {"name": "deck", "from": [-15, 20], "axis": {"shape": "line", "length": 120}, "added_mass": 4000}
    column = {"axis": {"shape": "line"}, "section": {"shape": "rectangle", "width": 4, "depth": 0.8}}
    table = {
        "material": {"E": 3.5e10, "nu": 0.2, "density": 2500},
        "member": [
            {"name": "arch", "axis": {"shape": "parabola", "span": 90, "rise": 18}, "section": rib},
            deck | {"section": {"shape": "general", "area": 7, "inertia": 1.2}},
            *(
                column | {"name": f"c{k}", "from": f"arch:x={11.25 * k}", "to": f"deck:x={11.25 * k}"}
                for k in range(9)
            ),
        ],
        "support": [
            {"at": f"{name}:{end}", "type": kind}
            for name, kind in (("arch", "clamped"), ("deck", "roller"))
            for end in ("start", "end")
        ],
        "load": [{"gravity": 9.81}],
        "probe": [
            {"name": "arch", "on": "arch", "quantities": ["M"]},
            {"name": "p", "at": "arch:x=11.2499999", "quantities": ["M", "N", "V"]},
        ],
    }
    result = transient.static(transient.Case.from_dict(table))
    found = result.extremes["arch.M"]
    assert picked(found, "max x_max") == approx([4.82058e6, 11.25], rel=1e-6)
    assert picked(found, "max N_at_max V_at_max") == approx(picked(result.channels, "p.M p.N p.V"))
    assert result.envelope["arch.M"]["value"].max() < 3e6


@pytest.mark.parametrize("method", METHODS)
def test_the_deepest_swing_of_a_beam_matches_its_modal_series(method):
    pulse = {"type": "half-sine", "duration": 0.25}
    case = along([{"at": "b:0.2", "fy": -1, "history": pulse}], "uy M", 4, law={"model": "kelvin", "g": 2e-3})
    result = transient.response(case.replace({"response.duration": 0.6}), 1e-4, method)
    for name, column, side, sign in (("e.uy", 0, "min", -1), ("e.M", 1, "min", -1), ("e.M", 1, "max", 1)):

        def lowered(x, t, column=column, sign=sign):
            return -sign * modal_series([(0.2, -1, pulse)], x, np.atleast_1d(t), 2e-3, count=100)[column]

        places, times = np.linspace(0, 1, 21), np.linspace(0, 0.6, 61)
        row, k = divmod(np.argmin([lowered(x, times) for x in places]), len(times))
        top = minimize(lambda z: lowered(*z)[0], (places[row], times[k]), method="Nelder-Mead", tol=1e-7)
        found = result.extremes[name]
        peak = max(-found["min"], found["max"])
        assert abs(sign * found[side] + top.fun) <= found["error"] * peak < 2e-4 * peak
        assert picked(found, f"xi_{side} t_{side}") == approx(top.x, abs=5e-3)
        assert result.peaks[name][side] == sign * (sign * result.envelope[name][side]).max()
    assert result.extremes["e.M"]["min"] < 1.02 * result.peaks["e.M"]["min"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("reverse", "standing"), [(False, 0), (True, 0), (False, 1)])
def test_the_largest_moment_lies_under_the_heavier_axle(method, reverse, standing):
    """Axles of 2 and 1, 0.3 apart, crawl over a light beam: M = x (2.7 - 3 x) + standing x (1 - x) / 2."""
    loads = [{"along": ["b"], "fy": -1, "speed": 1, "axles": [[0, 1], [0.3, 2]], "reverse": reverse}]
    loads += [{"on": "b", "qy": -1, "history": {"type": "ramp", "duration": 0.2}}] * standing
    case = along(loads, density=1e-10, law={"model": "kelvin", "g": 2e-3}, duration=1.4)
    found = transient.response(case, 1e-3, method).extremes["e.M"]
    rate, bend = 2.7 + standing / 2, 3 + standing / 2
    x = 1 - found["xi_max"] if reverse else found["xi_max"]
    assert abs(found["max"] * 4 * bend / rate**2 - 1) <= found["error"] + 1e-5 < 2e-3
    assert x == approx(rate / bend / 2, abs=0.02) and found["t_max"] == approx(x + 0.3, abs=2e-3)
    behind = 2.7 - 3 * x + standing * (0.5 - x)  # and ahead of the axle it is 2 less
    assert abs(found["V_at_max"]) == approx(behind, rel=5e-3)


@pytest.mark.filterwarnings("ignore:.*cutoff_hz")
@pytest.mark.parametrize(("train", "speed"), [("HSLM-A4", 27), ("HSLM-A9", 12)])
def test_the_deck_of_a_railway_bridge_shakes_most_between_its_stations(train, speed):
    """The slower train ripples the envelope with a wavelength of 0.4 m, and the stations are 2 m apart."""
    case = transient.parse_case(examples.text("railway-bridge")).replace(
        {"load.train.speed": speed, "load.train.train": train}
    )
    result = transient.response(case)
    found = result.extremes["deck.ay"]
    dense = transient.sweep(case, {"probe.deck.stations": [901]}).rows[0]["peaks"]["deck.ay"]
    assert picked(found, "min max") == approx(picked(dense, "min max"), rel=5e-3)
    assert picked(found, "xi_min xi_max t_min t_max") == approx(
        picked(dense, "xi_min xi_max t_min t_max"), abs=3e-3
    )
    assert found["error"] < 1e-3


@pytest.mark.filterwarnings("ignore:static ignores")
@pytest.mark.parametrize("seed", range(12))
def test_no_dense_station_of_a_random_structure_passes_its_static_extremes(seed):
    table = random_table(seed)
    table["load"] = [own for own in table["load"] if "along" not in own and "ground" not in own]
    table["load"].append({"gravity": 1, "history": STEP})
    probe = {"name": "e", "on": "a", "quantities": ["M", "V", "N", "stress_top", "un"]}
    few, many = (
        transient.static(transient.Case.from_dict(table | {"probe": [probe | {"stations": count}]}))
        for count in (2, 400)
    )
    for name, found in few.extremes.items():
        values = many.envelope[name]["value"]
        slack = (found["error"] + many.error[name]) * np.abs(values).max()
        step = np.sort(np.abs(np.diff(values)))[-8]  # from one station to the next, but for the jumps
        assert found["error"] < 1e-6
        assert -slack <= found["max"] - values.max() <= 2 * step + slack
        assert -slack <= values.min() - found["min"] <= 2 * step + slack


@pytest.mark.parametrize("method", METHODS)
def test_an_envelope_that_stays_zero_has_extremes_of_zero(method):
    case = along([{"at": "b:end", "fx": 1, "history": STEP}], law={"model": "kelvin", "g": 0.02})
    result = transient.response(case, method=method)
    assert picked(result.extremes["e.M"], "min max") == approx([0, 0], abs=1e-12)
    assert result.converged and not any("pinned down" in note for note in result.notes)


@pytest.mark.parametrize("analysis", ["static", "response"])
def test_the_table_the_files_and_the_saved_result_hold_the_extremes(analysis, tmp_path):
    """The beam is too light to swing, so M reaches 0.21 under the load, and 0.15 at the middle station."""
    load = {"at": "b:0.3", "fy": -1, "history": {"type": "ramp", "duration": 0.5}}
    result = getattr(transient, analysis)(along([load], density=1e-11, law={"model": "kelvin", "g": 0.01}))
    cells = next(line.split() for line in str(result).splitlines() if line.split()[:2] == ["e.M", "max"])
    assert [float(cell) for cell in cells[2:4]] == approx([0.21, 0.3], rel=1e-3)
    assert result.to_pandas("extremes")["max"].tolist() == [result.to_dict()["extremes"]["e.M"]["max"]]
    result.save(tmp_path / "saved.result")
    assert transient.load_result(tmp_path / "saved.result").extremes == result.extremes
    if analysis == "response":
        figure = dict(plots.figures(result))["envelopes"]
        marks = np.vstack([line.get_xydata() for line in figure.axes[0].lines])
        assert marks[marks[:, 1].argmax()] == approx([0.3, 0.21], rel=1e-3)


def test_a_result_without_extremes_says_that_its_peaks_are_those_of_the_stations():
    old = transient.load_result(STORED / "response.result")
    fixed = transient.response(cantilever(), 0.1, "newmark", step=0.01, elements=4)
    for result in (old, fixed):
        assert result.extremes == {} and "peaks of beam.M are those of the stations" in str(result)
