"""What is said of a result that is right but may mislead, and that sound cases hear nothing."""

import json
import math
import re
import warnings
from importlib.resources import files

import pytest

import transient
from tests.support.model_cases import STEEL, line
from tests.support.plot_cases import beam as any_beam
from transient import CaseWarning
from transient.analyses import cautions
from transient.cli import main
from transient.laplace.frame.fineness import TooFine
from transient.report import write_report

pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")

RIGIDITY, MASS = 2e11 * 0.5 * 0.2**3 / 12, 800.0
EULER = math.pi**2 * RIGIDITY / 10**2
FIRST = (math.pi / 10) ** 2 * math.sqrt(RIGIDITY / MASS) / (2 * math.pi)  # Hz; mode n has n**2 times it
SLOW = {"type": "ramp", "duration": 0.5}
KNOCK = {"type": "half-sine", "duration": 0.02}
ZENER = {
    "material": STEEL | {"viscoelastic": {"model": "zener", "E_instant": 6e11, "tau": 1e4}},
    "damping": None,
}
MODAL = {"modal": 0.02}


def beam(**tables):
    return any_beam(**{"theory": {"shear": False, "rotary_inertia": False}, "damping": {"mass": 2}} | tables)


def force(history=KNOCK, at="beam:0.3", **sizes):
    return [{"at": at, "history": history} | (sizes or {"fy": -1000})]


def probe(at="beam:0.5", quantity="ay", **more):
    return [{"name": "p", "at": at, "quantities": [quantity]} | more]


def said(result, words):
    """Return the one warning or note with these words, or None."""
    texts = [*getattr(result, "suspect", ()), *result.cautions, *result.notes]
    [text] = [text for text in texts if words in text] or [None]
    return text


def after(words, text):
    return float(re.search(re.escape(words) + r" ?(\d[\d.]*(?:e-?\d+)?)", text)[1])


@pytest.mark.parametrize("share", [0.77, 0.93])
@pytest.mark.parametrize("analysis", [transient.response, transient.inspect])
def test_a_filter_that_weakens_a_mode_is_named_with_its_loss(analysis, share):
    text = said(analysis(beam(load=force(), probe=probe(cutoff_hz=FIRST / share))), "probe.cutoff_hz")
    assert after("takes", text) == pytest.approx(100 * share**16 / (1 + share**16), rel=0.04)
    assert after("mode at", text) == pytest.approx(FIRST, rel=2e-3)
    assert "response.modes_below" in text


@pytest.mark.parametrize(
    ("at", "load_at", "hz", "heard"),
    [
        ("beam:0.5", "beam:0.3", FIRST / 0.74, False),
        ("beam:0.25", "beam:0.3", 4.2 * FIRST, True),
        ("beam:0.5", "beam:0.3", 4.2 * FIRST, False),  # the probe is at the second mode's node
        ("beam:0.25", "beam:0.5", 4.2 * FIRST, False),  # and here the load
    ],
)
def test_only_a_mode_that_the_channel_hears_counts(at, load_at, hz, heard):
    result = transient.response(beam(load=force(at=load_at), probe=probe(at, cutoff_hz=hz)))
    assert bool(said(result, "cutoff_hz")) == heard


def test_a_filter_is_judged_where_the_material_really_rings():
    case = beam(**ZENER, load=force(), probe=probe(cutoff_hz=math.sqrt(3) * FIRST / 0.9))
    assert after("mode at", said(transient.inspect(case), "cutoff_hz")) == pytest.approx(
        3**0.5 * FIRST, rel=2e-3
    )


def test_a_steady_analysis_hears_only_its_own_band():
    case = beam(probe=probe(cutoff_hz=FIRST / 0.9))
    assert said(transient.frequency_response(case, [1, 2 * FIRST]), "cutoff_hz")
    assert not said(transient.frequency_response(case, [1, FIRST / 2]), "cutoff_hz")


def test_a_cutoff_above_the_modes_that_are_looked_at_is_noted():
    found = transient.inspect(beam(probe=probe(quantity="uy", cutoff_hz=1e5)))
    assert said(found, "Only about 200 modes") in found.notes


def rayleigh(hz, low, high, strained=1.0):
    """The ratio over the stated one, for a mode with this share of its energy in the material."""
    return (low * high / hz + strained * hz) / (low + high)


@pytest.mark.parametrize("analysis", [transient.response, transient.inspect])
@pytest.mark.parametrize("hz", [(1, 30), (20, 60)])
def test_the_governing_mode_gets_rayleighs_ratio_at_its_own_frequency(analysis, hz):
    text = said(analysis(beam(damping={"ratio": 0.02, "hz": hz})), "damping.ratio")
    assert after("ratio of", text) == pytest.approx(2 * rayleigh(FIRST, *hz), rel=0.04)


def test_tension_dilutes_the_damping():
    case = beam(damping={"ratio": 0.02, "hz": [1, 2 * FIRST]}, preload=[{"at": "beam:end", "fx": 3 * EULER}])
    text = said(transient.response(case), "taut")
    assert after("ratio of", text) == pytest.approx(2 * rayleigh(2 * FIRST, 1, 2 * FIRST, 1 / 4), rel=0.04)


def test_the_mode_that_a_train_drives_is_the_one_that_governs():
    def governing(hz):
        train = {"along": ["beam"], "speed": 7 * hz, "fy": -1e3, "axles": [[7 * k, 1] for k in range(40)]}
        tables = {"load": [train], "probe": probe("beam:0.25"), "response": {"after": 1, "dt": 0.005}}
        text = said(transient.inspect(beam(damping={"ratio": 0.01, "hz": [1, 60]}, **tables)), "govern")
        return after("% at", text)

    assert [governing(FIRST), governing(4 * FIRST)] == pytest.approx([FIRST, 4 * FIRST], rel=3e-3)


@pytest.mark.parametrize("damping", [{"ratio": 0.02, "hz": [FIRST, 50]}, MODAL, None])
def test_damping_that_is_as_stated_is_not_remarked_on(damping):
    case = beam(damping=damping)
    assert not said(transient.response(case), "govern") and not said(transient.inspect(case), "govern")


def held(start, end):
    ends = {"beam:start": {"type": start}, "beam:end": end and {"fix": end}}
    return [{"at": at} | kind for at, kind in ends.items() if kind]


@pytest.mark.parametrize(
    ("start", "end", "critical"),
    [
        ("pinned", ["uy"], 1.0),
        ("clamped", ["uy"], 2.0457),
        ("clamped", ["uy", "rotation"], 4.0),
        ("clamped", None, 0.25),
        ("clamped", ["rotation"], 1.0),
    ],
)
@pytest.mark.parametrize("analysis", [transient.response, transient.static, transient.inspect])
def test_preload_and_load_together_pass_eulers_load(analysis, start, end, critical):
    def text(share):
        load, preload = force(SLOW, "beam:end", fx=-share * critical * EULER), {"fx": -0.6 * critical * EULER}
        case = beam(support=held(start, end), load=load, preload=[{"at": "beam:end"} | preload])
        return said(analysis(case), "Euler")

    found = text(0.45)
    assert after("Euler load of", found) == pytest.approx(critical * EULER, rel=6e-3)
    assert after("about", found) == pytest.approx(1.05 * critical * EULER, rel=1e-2)
    assert "member.beam" in found and text(0.35) is None


def test_a_sudden_force_buckles_what_it_would_not_at_rest():
    """A heavy mass on the end doubles the force."""
    load = force({"type": "step"}, "beam:end", fx=-0.7 * EULER)
    case = beam(
        load=load, mass=[{"at": "beam:end", "mass": 1e6}], damping=None, probe=probe("beam:end", "ux")
    )
    assert after("about", said(transient.response(case), "Euler")) == pytest.approx(1.4 * EULER, rel=0.03)
    assert not said(transient.static(case), "Euler")


def test_pieces_in_line_are_one_strut_and_a_support_parts_them():
    pieces = [line("beam", [0, 0], [4, 0]), line("rest", "beam:end", [10, 0])]
    ends = [{"at": "beam:start", "type": "pinned"}, {"at": "rest:end", "type": "roller"}]

    def text(supports, share):
        case = beam(member=pieces, support=supports, load=force(SLOW, "rest:end", fx=-share * EULER))
        return said(transient.static(case), "Euler")

    assert after("Euler load of", text(ends, 1.1)) == pytest.approx(EULER, rel=3e-3)
    propped = [*ends, {"at": "beam:end", "type": "roller"}]
    assert text(propped, 1.1) is None
    assert after("Euler load of", text(propped, 3)) == pytest.approx(EULER / 0.36, rel=3e-3)


@pytest.mark.parametrize(("hinged", "critical"), [(False, 2.0457), (True, 1.0)])
def test_a_stiff_neighbour_clamps_an_end_unless_it_is_hinged(hinged, critical):
    wall = line("wall", "beam:start", [0, -2], section={"shape": "rectangle", "width": 2, "depth": 2})
    case = beam(
        member=[line("beam", [0, 0], [10, 0]), wall],
        joint=[{"between": ["wall:start", "beam:start"], "type": "hinge"}] * hinged,
        support=[{"at": "wall:end", "type": "clamped"}, {"at": "beam:end", "type": "roller"}],
        load=force(SLOW, "beam:end", fx=-3 * EULER),
    )
    found = after("Euler load of", said(transient.static(case), "Euler"))
    assert found == pytest.approx(critical * EULER, rel=6e-3)


def test_a_moving_weight_buckles_a_prop_that_has_no_probe():
    """The prop is pinned at both ends, and takes the whole of a slow weight that stands over it."""
    rod = {"shape": "circle", "diameter": 0.03}
    critical = math.pi**2 * 2e11 * (math.pi * 0.03**4 / 64) / 4**2

    def text(share):
        case = beam(
            member=[line("beam", [0, 0], [10, 0]), line("prop", "beam:end", [10, -4], section=rod)],
            joint=[{"between": ["prop:start", "beam:end"], "type": "hinge"}],
            support=[{"at": "beam:start", "type": "pinned"}, {"at": "prop:end", "type": "pinned"}],
            load=[{"along": ["beam"], "speed": 2, "fy": -share * critical}],
            damping={"ratio": 0.2, "hz": [4, 20]},
            response={"after": 1, "dt": 0.02, "rtol": 1e-2},
        )
        return said(transient.response(case), "Euler")

    assert after("member.prop reaches a total compression of about", text(1.5)) == pytest.approx(
        1.5 * critical, rel=0.08
    )
    assert text(0.85) is None


def test_check_names_the_member_that_a_preload_buckles():
    found = transient.inspect(beam(preload=[{"at": "beam:end", "fx": -1.6 * EULER}]))
    assert after("at rest,", said(found, "Euler")) == pytest.approx(1.6)


@pytest.mark.parametrize("analysis", [transient.response, transient.compare, transient.inspect])
def test_a_load_that_comes_too_late_is_named(analysis):
    text = said(analysis(beam(load=force(KNOCK | {"delay": 2}))), "before load.0 can act")
    assert after("act, at", text) == 2 and "response.duration" in text


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([0, 1, 0, -2, 0], "peaks at 1.2 s"),
        ([0, 2, 0, -1.5, 0], "75% of its peak"),
        ([0, 2, 0, 0.5, 0], None),
    ],
)
def test_a_record_is_not_cut_short_unsaid(values, words):
    record = {"type": "record", "file": "a.csv", "times": [0, 0.4, 0.8, 1.2, 1.6], "values": values}
    text = said(transient.response(beam(load=[{"ground": "y", "scale": 1, "history": record}])), "record")
    assert words in text if words else text is None


def test_clock_times_are_said_by_run_as_by_check(tmp_path):
    path = tmp_path / "clock.csv"
    path.write_text(
        "time (s),acc (m/s2)\n1700000000.00,0\n1700000000.05,1\n1700000000.10,-2\n1700000000.15,0\n"
    )
    case = beam(load=[{"ground": "y", "scale": 1, "history": {"type": "record", "file": str(path)}}])
    with pytest.warns(CaseWarning) as caught:
        assert transient.response(case).peaks["middle.uy"]["max"] > 0
    assert [str(own.message) for own in caught] == transient.inspect(case).suspect != []


def test_a_resonance_that_is_still_building_is_named():
    """Undamped, it grows in proportion to the time, so the last quarter adds a third."""
    tables = {
        "load": force({"type": "sine", "period": 1 / FIRST}),
        "response": {"duration": 40 / FIRST, "dt": 0.004},
    }
    text = said(transient.response(beam(damping=None, **tables)), "still growing")
    assert after("adds", text) == pytest.approx(100 / 3, abs=1.5) and "response.duration" in text
    assert not transient.response(beam(damping={"mass": 4}, **tables)).cautions


def test_a_swing_is_named_only_until_it_has_had_time_to_peak():
    def warned(after_it):
        train = {"along": ["beam"], "speed": 25 * FIRST, "fy": -1e3, "axles": [[25 * k, 1] for k in range(8)]}
        case = beam(load=[train], response={"after": after_it, "dt": 0.002, "rtol": 1e-3})
        return transient.response(case).cautions

    assert "response.after" in warned(0.01)[0]
    assert warned(2.5 / FIRST) == ()


def test_a_late_knock_leaves_a_swing_that_may_yet_peak():
    def text(delay):
        twice = force() + force(KNOCK | {"delay": delay})
        return said(transient.response(beam(load=twice, damping={"mass": 0.5})), "still swings")

    assert after("lowest period,", text(1 - 0.02 - 0.1 / FIRST)) == pytest.approx(1 / FIRST, rel=3e-3)
    assert text(0.6) is None


@pytest.mark.parametrize(
    ("history", "kind", "words"),
    [
        (
            {"type": "record", "file": "a", "times": [0, 1, 2], "values": [0, -0.3, 0]},
            "cautions",
            "peaks at −0.3",
        ),
        ({"type": "formula", "value": "3 * sin(t)", "duration": 2}, "cautions", "peaks at 3"),
        ({"type": "impulse"}, "cautions", "load.0"),
        (KNOCK, "notes", "no dynamic effect"),
    ],
)
def test_static_says_that_it_applies_a_history_at_factor_one(history, kind, words):
    result = transient.static(beam(load=force(history, "beam:0.5")))
    assert result["middle.uy"] == pytest.approx(-1000 * 10**3 / (48 * RIGIDITY))
    assert words in said(result, "factor 1") and said(result, "factor 1") in getattr(result, kind)


@pytest.mark.parametrize("history", [None, {"type": "step"}])
def test_static_has_nothing_to_say_of_a_steady_load(history):
    result = transient.static(beam(load=force(history)))
    assert result.cautions == result.notes == ()


@pytest.mark.parametrize("analysis", [transient.modes, transient.inspect])
def test_long_term_frequencies_of_a_creeping_material_are_flagged(analysis):
    text = said(analysis(beam(**ZENER)), "material.viscoelastic")
    assert after("real ones are up to", text) == pytest.approx(math.sqrt(3), rel=3e-3)


def test_frequencies_that_are_the_real_ones_are_not_flagged():
    quick = {"material": STEEL | {"viscoelastic": {"model": "zener", "E_instant": 6e11, "tau": 1e-7}}}
    for result in (transient.modes(beam(**ZENER), moduli="instant"), transient.modes(beam(**quick), 3)):
        assert result.cautions == ()


@pytest.mark.parametrize(
    "analysis", [transient.response, transient.static, transient.buckling, transient.inspect]
)
def test_a_preload_on_a_creeping_material_is_noted(analysis):
    preload = [{"at": "beam:end", "fx": -0.1 * EULER}]
    assert after("as low as", said(analysis(beam(**ZENER, preload=preload)), "for ever")) == 33
    assert not said(analysis(beam(preload=preload)), "for ever")


@pytest.mark.parametrize(
    "name", ["creep", "earthquake", "parabolic-elastic", "parabolic-half-sine", "parabolic-step", "tied-arch"]
)
def test_the_examples_run_without_a_warning(name):
    with warnings.catch_warnings(action="error", category=CaseWarning):
        assert transient.response(transient.read_case(files("transient.examples") / f"{name}.toml")).converged


def test_round_off_in_a_channel_that_symmetry_holds_is_no_growing_peak():
    case = transient.read_case(files("transient.examples") / "parabolic-elastic.toml")
    case = case.replace({"probe.crown.quantities": ["ux", "rotation"], "response.duration": 3})
    assert transient.response(case, 1e-2, "newmark").cautions == ()


def test_an_ordinary_arch_takes_no_further_solve(monkeypatch):
    for owner, name in ((cautions, "Voices"), (cautions.euler, "struts")):
        monkeypatch.setattr(owner, name, lambda *_: pytest.fail("a cheap test should have ruled this out"))
    transient.response(transient.read_case(files("transient.examples") / "parabolic-step.toml"))


def test_a_check_that_fails_says_so_and_spares_the_result(monkeypatch):
    def fail(*_):
        raise TooFine

    monkeypatch.setattr(cautions, "Voices", fail)
    result = transient.response(beam(load=force(), probe=probe(cutoff_hz=10)))
    assert result.converged and said(result, "filters and the damping could not be checked")


def test_a_sweep_solves_for_cautions_once_and_says_the_cheap_ones_in_each_row(monkeypatch):
    calls, real = [], cautions.Voices
    monkeypatch.setattr(cautions, "Voices", lambda *given: calls.append(given) or real(*given))
    case = beam(load=force(), probe=probe(cutoff_hz=FIRST / 0.9))
    with pytest.warns(CaseWarning, match="governing case, with load.0.fy = -3000.*cutoff_hz"):
        result = transient.sweep(
            case, {"load.0.fy": [-1000, -3000], "load.0.history.delay": [0, 5]}, workers=1
        )
    assert len(calls) == 1
    assert ["can act" in str(row.get("warnings")) for row in result.rows] == [False, True] * 2


def test_every_table_counts_the_modes_that_move():
    noisy = [force()[0] | {"psd": {"hz": [1, 30], "values": [1, 1]}}]
    case = beam(load=noisy, response={"duration": 1, "dt": 0.01, "modes_below": 10 * FIRST})
    results = [transient.frequency_response(case, [1, 2]), transient.random_response(case)]
    for name, settings in {"run": {}, "frf": {"hz": [1, 2]}, "random": {}}.items():
        results.append(transient.sweep(case, {"load.0.fy": [1, 2]}, analysis=name, workers=1, **settings))
    assert all("move, 3 in all" in str(result) for result in results)


def test_a_caution_reaches_the_command_the_saved_result_and_the_report(tmp_path, capsys):
    case, path = beam(load=force(KNOCK | {"delay": 0.99}), damping=MODAL), tmp_path / "case.toml"
    result = transient.response(case)
    [text] = result.cautions
    result.save(tmp_path / "a.result")
    assert f"Warning: {text}" in str(transient.load_result(tmp_path / "a.result"))
    write_report(case, tmp_path / "report.html")
    assert (
        text in (tmp_path / "report.html").read_text("utf-8").partition("To check")[2].partition("</ul>")[0]
    )
    path.write_text((files("transient.examples") / "parabolic-step.toml").read_text().replace("5.12", "0.1"))
    assert main(["run", str(path), "--json"]) == 0
    out, err = capsys.readouterr()
    assert "still growing" in json.loads(out)["warnings"][0] and "warning: " in err and "case.toml" in err
