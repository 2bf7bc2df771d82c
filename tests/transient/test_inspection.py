"""`inspect`: the facts of a case, and what it finds suspect."""

import math

import pytest

from tests.support.model_cases import STEEL, line
from tests.support.plot_cases import RAMP, arch, beam, everything, reference
from transient.analyses.inspection import inspect

EULER = {"shear": False, "rotary_inertia": False}
RIGIDITY = 2e11 * 0.5 * 0.2**3 / 12
CRITICAL = math.pi**2 * RIGIDITY / 10**2
STEP = {"type": "step"}
RECORD = {"type": "record", "file": "a.at2", "times": [0, 1, 2, 3], "values": [0, 0.1, -0.3, 0], "unit": "g"}


def force(history=RAMP, at="beam:0.33", fy=-1000):
    return [{"at": at, "fy": fy, "history": history}]


def squeezed(share):
    return beam(theory=EULER, preload=[{"at": "beam:end", "fx": -share * CRITICAL}])


def test_mass_and_periods_of_a_beam():
    found = inspect(beam(theory=EULER))
    period = 2 * math.pi / ((math.pi / 10) ** 2 * math.sqrt(RIGIDITY / 800))
    assert found.total_mass == pytest.approx(8000)
    assert found.periods[:3] == pytest.approx([period, period / 4, period / 9], rel=1e-6)
    assert (found.suspect, found.free_motions, found.buckling_factor) == ([], 0, None)


@pytest.mark.parametrize(
    "name", ["parabolic-step", "tied-arch", "tied-arch-train", "footbridge-absorber", "preloaded-ellipse"]
)
def test_sound_cases_raise_no_doubt(name):
    assert inspect(reference(name)).suspect == []


def test_other_units_and_short_pieces_raise_no_doubt():
    section = {"shape": "rectangle", "width": 500, "depth": 200}
    millimetres = beam(
        material={"E": 2e5, "nu": 0.3, "density": 8e-9},
        member=[line("beam", [0, 0], [1e4, 0], section=section)],
        preload=[{"gravity": 9810}],
    )
    pieces = [line(f"p{k}", f"p{k - 1}:end" if k else [0, 0], [(k + 1) / 2, 0]) for k in range(20)]
    held = [{"at": "p0:start", "type": "pinned"}, {"at": "p19:end", "type": "roller"}]
    for case in (millimetres, everything(), beam(member=pieces, support=held, load=None, probe=None)):
        assert inspect(case).suspect == []


def test_a_mechanism_is_described_even_under_a_preload():
    found = inspect(beam(support=[{"at": "beam:start", "type": "pinned"}], preload=[{"gravity": 9.81}]))
    assert "turn about (0, 0)" in found.suspect[0]
    assert found.free_motions == 1 and len(found.periods) == 5 and found.periods.max() < 1


@pytest.mark.parametrize(("share", "words"), [(0.8, "near the buckling"), (1.6, "above the buckling")])
def test_a_heavy_preload_is_given_with_eulers_factor(share, words):
    found = inspect(squeezed(share))
    assert found.buckling_factor == pytest.approx(1 / share, rel=1e-5)
    assert words in found.suspect[0]


def test_records_and_moduli_are_listed():
    law = {"model": "zener", "E_instant": 3e11, "tau": 1}
    case = beam(
        material=STEEL | {"viscoelastic": law},
        damping=None,
        load=[{"ground": "y", "scale": 9.81, "history": RECORD}],
    )
    found = inspect(case)
    assert [found.records[0][key] for key in ("count", "unit", "peak", "peak_time")] == [4, "g", -0.3, 2]
    assert (found.moduli[0]["E"], found.moduli[0]["E_instant"]) == pytest.approx((2e11, 3e11))
    assert "before the record of load.0 peaks" in found.suspect[0]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"material": STEEL | {"E": 2e5}}, "wave speed"),
        ({"material": STEEL | {"density": 8}, "preload": [{"gravity": 9.81}]}, "gravity = 9.81 implies"),
        ({"member": [line("beam", [0, 0], [0.6, 0])]}, "Length over depth"),
        ({"member": [line("beam", [0, 0], [1.6, 0])], "theory": EULER}, "shear matters"),
        ({"member": [line("beam", [0, 0], [10, 0]), line("post", [5, 0], [5, 3])]}, "not joined"),
        ({"load": force(at="beam:end")}, "A support takes all of load.0"),
        ({"load": force(fy=0)}, "is zero"),
        ({"load": force(None)}, "no history"),
        ({"load": force(RAMP | {"delay": 2})}, "before load.0 can act"),
        ({"load": force({"type": "table", "times": [0, 1], "values": [0, 0]})}, "always zero"),
        ({"load": force({"type": "sine", "period": 0.01})}, "under four samples"),
        ({"load": [{"gravity": 9.81, "history": STEP}]}, "[[preload]]"),
        ({"load": [{"along": ["beam"], "speed": 20, "fy": 5}]}, "pull upward"),
        ({"load": [{"along": ["beam"], "speed": 20, "train": "HSLM-A1", "scale": 1}]}, "1000 gives N"),
        ({"load": [{"ground": "x", "scale": 1, "history": RECORD}]}, "record is in g"),
        ({"probe": [{"name": "p", "at": "beam:start", "quantities": ["uy"]}]}, "holds p.uy at zero"),
        ({"probe": [{"name": "p", "at": "beam:end", "quantities": ["ut", "un"]}]}, "holds p.un at zero"),
        ({"probe": [{"name": "p", "at": "beam:0.5", "quantities": ["ay"], "cutoff_hz": 1}]}, "cutoff_hz"),
        ({"response": {"duration": 5, "dt": 0.1}}, "cannot show the vibration"),
        ({"response": {"duration": 0.01, "dt": 0.001}}, "may come later"),
        ({"damping": {"mass": 40}}, "of critical damping"),
    ],
)
def test_each_slip_is_named(tables, words):
    assert any(words in text for text in inspect(beam(**tables)).suspect)


def test_wave_fronts_need_a_sudden_load_no_damping_and_a_force():
    def fronts(**tables):
        return any("wave fronts" in text for text in inspect(arch(**tables)).suspect)

    sudden, moves = force(STEP, "arch:0.3"), [{"name": "p", "at": "arch:0.5", "quantities": ["uy"]}]
    assert fronts(damping=None, load=sudden)
    assert not fronts(load=sudden) and not fronts(damping=None)
    assert not fronts(damping=None, load=sudden, probe=moves)
