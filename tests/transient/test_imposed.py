"""Imposed strains, moving and inclined supports, and loads that vary along a member."""

import numpy as np
import pytest

import transient
from tests.support.arches import CLAMPED, LAWS, SMOOTH, STEEL, arch, assert_methods_agree
from tests.support.references import miss
from validation.models import AREA, EULER, LENGTH, RIGIDITY, E, beam

pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")

SIMPLE = [{"at": "beam:start", "type": "pinned"}, {"at": "beam:end", "type": "roller"}]
FIXED = [{"at": "beam:start", "type": "clamped"}, {"at": "beam:end", "type": "clamped"}]
QUAKE = {"type": "table", "times": [0, 0.02, 0.05, 0.08, 0.12], "values": [0, 1, -2, 1.5, 0]}
ABSORBER = {"name": "a", "at": "arch:0.3", "direction": "y", "mass": 300, "spring": 2e6, "dashpot": 3e3}
SPRUNG = [
    CLAMPED[0],
    {"at": "arch:end", "springs": {"ux": 3e8, "uy": 1e8}, "dashpots": {"ux": 1e6, "rotation": 2e4}},
]


def at_rest(loads, quantities, at="beam:0.5", **tables):
    probe = [{"name": "p", "at": at, "quantities": quantities}]
    found = transient.static(
        beam(**{"load": loads, "probe": probe, "theory": EULER, "material": STEEL} | tables)
    )
    assert found.converged
    return list(found.channels.values())


def test_a_varying_load_against_closed_forms():
    sine = at_rest([{"on": "beam", "qy": "-sin(pi * xi)"}], ["uy", "M"])
    assert sine == pytest.approx([-((LENGTH / np.pi) ** 4) / RIGIDITY, (LENGTH / np.pi) ** 2], rel=1e-8)
    roof = {"xi": [0, 0.5, 1], "values": [0, -1, 0]}
    for load in (roof, "abs(2 * xi - 1) - 1", lambda xi: np.interp(xi, roof["xi"], roof["values"])):
        assert at_rest([{"on": "beam", "qn": load}], ["M"]) == pytest.approx([LENGTH**2 / 12], rel=1e-7)
    spike = at_rest([{"on": "beam", "qy": "-exp(-((x - 1.2345) / 0.001)^2)"}], ["M"])
    assert spike == pytest.approx([0.001 * np.sqrt(np.pi) * 1.2345 / 2], rel=1e-7)


def test_a_function_is_saved_as_a_table():
    case = beam(load=[{"on": "beam", "qy": lambda x: -x}]).tabulated()
    assert case.to_dict()["load"][0]["qy"]["values"][-1] == -LENGTH


def test_a_determinate_beam_moves_without_force():
    load = {"on": "beam", "temperature": 10, "gradient": 50, "strain": 2e-4, "curvature": 1e-4}
    found = at_rest([load], ["ux", "uy", "N", "M"], support=SIMPLE)
    assert found == pytest.approx([3e-4 * LENGTH / 2, 4e-4 * LENGTH**2 / 8, 0, 0], rel=1e-9, abs=0)
    settled = at_rest([{"at": "beam:end", "uy": -0.02}], ["uy", "M", "V"], support=SIMPLE)
    assert settled == pytest.approx([-0.01, 0, 0], rel=1e-9, abs=0)


def test_a_clamped_beam_takes_the_forces():
    loads = [{"on": "beam", "prestress": 1e5, "curvature": 1e-4}]
    assert at_rest(loads, ["N", "M"], support=FIXED) == pytest.approx([1e5, -RIGIDITY * 1e-4], rel=1e-9)
    settled = at_rest([{"at": "beam:end", "uy": -0.01, "ux": 1e-3}], ["M", "N"], "beam:start", support=FIXED)
    assert settled == pytest.approx([-6 * RIGIDITY * 0.01 / LENGTH**2, E * AREA * 1e-3 / LENGTH], rel=1e-9)


def test_a_heated_bar_buckles_and_a_tensioned_one_stiffens():
    euler = RIGIDITY * (np.pi / LENGTH) ** 2
    heated = beam(theory=EULER, material=STEEL, preload=[{"on": "beam", "temperature": 1}])
    assert transient.buckling(heated, 1).factors == pytest.approx([euler / (E * AREA * 1e-5)], rel=1e-6)
    for preload in (
        {"on": "beam", "prestress": 3 * euler},
        {"at": "beam:end", "ux": 3 * euler * LENGTH / (E * AREA)},
    ):
        taut = transient.modes(beam(theory=EULER, preload=[preload]), 1).hz
        assert taut == pytest.approx(2 * transient.modes(beam(), 1).hz, rel=1e-6)
    free = beam(
        theory=EULER, material=STEEL, support=SIMPLE, preload=[{"on": "beam", "gradient": 9, "strain": 1e-3}]
    )
    assert not len(transient.buckling(free).factors)


def test_an_inclined_roller():
    supports = [SIMPLE[0], SIMPLE[1] | {"angle": 30}]
    found = at_rest([{"at": "beam:0.5", "fy": -2}], ["Rx", "Ry"], "beam:end", support=supports)
    assert found == pytest.approx([-np.tan(np.pi / 6), 1], rel=1e-9)
    moved = at_rest([{"at": "beam:end", "uy": 0.01}], ["uy"], "beam:end", support=supports)
    assert moved == pytest.approx([0.01 / np.cos(np.pi / 6)], rel=1e-9)


FITTED = {"support": SPRUNG, "absorber": [ABSORBER], "mass": [{"at": "arch:start", "mass": 900}]}
DAMPINGS = {
    "rayleigh": {"law": "kelvin", "damping": {"mass": 5}},
    "modal": {"law": None, "damping": {"modal": 0.04}},
}


@pytest.mark.parametrize("method", ["laplace", "newmark"])
@pytest.mark.parametrize("damping", DAMPINGS)
def test_equal_motion_at_all_supports_adds_the_ground_s(damping, method):
    def run(loads):
        probes = [
            {"name": "p", "at": "arch:0.37", "quantities": ["ux", "uy", "M", "ax"]},
            {"name": "foot", "at": "arch:start", "quantities": ["Rx", "ux"]},
        ]
        loads = [own | {"ground": "x", "scale": 3, "history": SMOOTH} for own in loads]
        return transient.response(arch(**DAMPINGS[damping], **FITTED, load=loads, probe=probes), 1e-3, method)

    together, apart = run([{}]), run([{"at": "arch:start"}, {"at": "arch:end"}])
    t, w = apart.t, 2 * np.pi / 0.08
    ground = 3 * (3 * t**2 / 16 + (np.cos(w * t) - 1) / (2 * w**2) - (np.cos(2 * w * t) - 1) / (32 * w**2))
    for name, values in together.channels.items():
        assert miss(apart[name], values + ground * name.endswith("ux")) < 2e-3, name


@pytest.mark.parametrize("space", [False, True])
@pytest.mark.parametrize("damping", DAMPINGS)
def test_the_methods_agree_when_one_support_moves(damping, space):
    held = {"fix": ["uz", "rotation_x"]} if space else {}
    loads = [
        {"at": "arch:end", "ux": 0.01, "rotation": 0.002, "history": SMOOTH},
        {"at": "arch:start", "ground": "z" if space else "y", "scale": 20, "history": QUAKE},
    ]
    tables = FITTED | {"support": [SPRUNG[0], SPRUNG[1] | held], "load": loads, "preload": [{"gravity": 100}]}
    assert_methods_agree(arch(**DAMPINGS[damping], space=space, quantities=["ux", "uy", "M"], **tables), 3e-3)


@pytest.mark.parametrize(
    ("law", "space", "tables"),
    [
        ("kelvin", False, {"damping": {"mass": 5}}),
        ("zener", True, {"preload": [{"on": "arch", "qz": 3e4, "temperature": 40}]}),
        (None, False, {"damping": {"modal": 0.03}}),
        ("kelvin", False, {"theory": {"extensible": False}}),
        (
            "kelvin",
            False,
            {"preload": [{"on": "arch", "gradient": 90, "release": True}], "quantities": ["uy"]},
        ),
    ],
)
def test_the_methods_agree_under_a_strain(law, space, tables):
    loads = [
        {"on": "arch", "temperature": "30 * xi", "curvature": 2e-3, "range": [0.2, 0.9], "history": SMOOTH}
    ]
    assert_methods_agree(arch(law, space, load=loads, **{"quantities": ["ux", "uy", "M", "N"]} | tables))


def test_each_member_strains_through_its_own_law():
    tie = {"name": "tie", "from": "arch:start", "to": "arch:end", "axis": {"shape": "line"}}
    tie |= {
        "section": {"shape": "circle", "diameter": 0.2},
        "material": STEEL | {"viscoelastic": LAWS["zener"]},
    }
    members = [*arch().to_dict()["member"], tie]
    loads = [{"on": "*", "prestress": 1e5, "curvature": 1e-4, "history": SMOOTH}]
    supports = [CLAMPED[0], {"at": "arch:end", "type": "roller"}]
    assert_methods_agree(arch(member=members, load=loads, support=supports))


def test_a_support_s_transmissibility():
    """A mass on a spring and a dashpot: (k + c s) / (k + c s + m s**2)."""
    support = {"at": "beam:start", "fix": ["ux", "rotation"], "springs": {"uy": 4e4}, "dashpots": {"uy": 90}}
    case = beam(
        material=STEEL | {"density": 1e-9},
        support=[support],
        mass=[{"at": "beam:start", "mass": 50}],
        load=[{"at": "beam:start", "uy": 1}],
        probe=[{"name": "p", "at": "beam:start", "quantities": ["uy"]}],
    )
    s = 2j * np.pi * np.linspace(0, 9, 19)
    exact = (4e4 + 90 * s) / (4e4 + 90 * s + 50 * s**2)
    assert transient.frequency_response(case, s.imag / (2 * np.pi)).channels["p.uy"] == pytest.approx(exact)


def test_samples_on_the_kinks_of_a_load_on_a_free_body():
    times, values = np.arange(21) / 10, np.append(0, np.cos(np.arange(20.0) ** 2))
    load = {"on": "beam", "qy": 160, "history": {"type": "table", "times": times, "values": values}}
    probes = [{"name": "p", "at": "beam:0.5", "quantities": ["uy"]}]
    found = transient.response(
        beam(support=[], load=[load], probe=probes, response={"duration": 2, "dt": 0.01})
    )
    kinks = np.diff(np.diff(values) / 0.1, prepend=0)
    assert (
        miss(found["p.uy"], np.maximum(found.t[:, None] - times[:-1], 0) ** 3 / 6 @ kinks)
        <= 3 * found.error["p.uy"]
    )


STEP = {"history": {"type": "step"}}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"load": [{"at": "beam:end", "rotation": 1}]}, "load.0.rotation .* nothing holds"),
        ({"load": [{"at": "beam:0.5", "uy": 1}]}, "load.0.at .* no support"),
        ({"load": [{"at": "beam:end", "ground": "x"}], "support": SIMPLE}, "load.0.ground .* nothing holds"),
        ({"load": [{"at": "beam:end", "uy": 1}, {"ground": "y"}]}, "load.0 .* load.1 moves all"),
        ({"load": [{"on": "beam", "temperature": 1}]}, "load.0.temperature .* no expansion"),
        ({"load": [{"on": "beam", "strain": 1e-4}]}, "load.0 .* theory.extensible is false"),
        ({"preload": [{"at": "beam:end", "ux": 1e-4}]}, "preload.0 .* theory.extensible is false"),
        ({"load": [{"on": "beam", "curvature": 1, "history": {"type": "impulse"}}]}, "history.type"),
        ({"load": [{"on": "beam", "curvature": 1}], "response": {"modes_below": 30}}, "static remainder"),
        ({"load": [{"on": "beam", "qy": "1 / (xi - 0.3001)"}]}, "load.0.qy"),
        ({"load": [{"along": ["beam"], "qy": "xi"}]}, "load.0.qy varies"),
        ({"load": [{"at": "beam:end", "ground": "y", **STEP}]}, "load.0 .* no static one"),
        ({"load": [{"at": "beam:end", "uz": 1}]}, "load.0.uz .* dimensions = 3"),
    ],
)
def test_refusals(tables, words):
    with pytest.raises(transient.CaseError, match=words):
        transient.static(beam(**tables))


ISOLATED = {
    "support": [{"at": "arch:start", "type": "roller"}, {"at": "arch:end", "type": "roller"}],
    "device": [
        {
            "name": "damper",
            "law": "viscous",
            "at": "arch:end",
            "direction": "ux",
            "dashpot": 2e4,
            "exponent": 0.6,
        },
        {"name": "{e}", "each": {"e": ["start", "end"]}, "at": "arch:{e}", "direction": "ux"}
        | {"law": "bilinear", "spring": 2e7, "yield_force": 6e3, "hardening": 0.1},
    ],
    "quantities": ["uy", "M"],
    "damping": {"mass": 2},
}


@pytest.mark.parametrize("method", ["laplace", "newmark"])
def test_devices_stand_on_the_ground_that_moves(method):
    def run(loads):
        loads = [own | {"ground": "x", "scale": 4, "history": QUAKE} for own in loads]
        return transient.response(arch(**ISOLATED, load=loads), 3e-3, method)

    together, apart = run([{}]), run([{"at": "arch:start"}, {"at": "arch:end"}])
    assert together.peaks["end.force"]["max"] > 6e3
    for name, values in together.channels.items():
        assert miss(apart[name], values) < 6e-3, name


def test_a_spreading_abutment_yields_its_bearings():
    spread = {"at": "arch:end", "ux": 0.02}
    at_rest = transient.static(arch(**ISOLATED, load=[spread])).channels
    stroke = at_rest["start.stroke"]
    assert stroke > 0.005 and at_rest["end.stroke"] == pytest.approx(-stroke)
    assert at_rest["start.force"] == pytest.approx(0.9 * 6e3 + 2e6 * stroke)
    response = {"duration": 0.1, "dt": 0.01, "total": True}
    for method in ("laplace", "newmark"):
        held = arch(
            **ISOLATED,
            preload=[spread],
            load=[{"at": "arch:0.5", "fy": 1, "history": QUAKE}],
            response=response,
        )
        assert transient.response(held, 1e-2, method)["end.stroke"][0] == pytest.approx(-stroke, rel=1e-3)


@pytest.mark.parametrize("duration", [0.9, 5])
def test_a_formula_s_rate_passes_through_a_kelvin_law(duration):
    """A held bar: N = -EA (e + g de/dt)."""
    history = {"type": "formula", "value": "sin(4 * t)^2", "duration": duration, "delay": 0.1}
    found = transient.response(
        beam(
            {"model": "kelvin", "g": 0.01},
            theory=EULER,
            load=[{"on": "beam", "strain": 1e-4, "history": history}],
            probe=[{"name": "p", "at": "beam:0.3", "quantities": ["N"]}],
            response={"duration": 1, "dt": 0.01},
        )
    )
    phase = 4 * np.maximum(found.t - 0.1, 0)
    assert found.converged
    assert miss(found["p.N"], -E * AREA * 1e-4 * (np.sin(phase) ** 2 + 0.04 * np.sin(2 * phase))) < 1e-4


def test_a_sample_on_the_end_of_a_ramp_has_the_force_just_before_it():
    found = transient.response(
        beam(
            {"model": "kelvin", "g": 0.2},
            theory=EULER,
            load=[{"on": "beam", "strain": 1e-4, "history": {"type": "ramp", "duration": 0.5}}],
            probe=[{"name": "p", "at": "beam:0.3", "quantities": ["N"]}],
            response={"duration": 1, "dt": 0.05},
        )
    )
    exact = np.minimum(2 * found.t, 1) + 0.4 * ((found.t > 0) & (found.t < 0.51))
    assert found.error["p.N"] < 1e-4 and miss(found["p.N"], -E * AREA * 1e-4 * exact) < 1e-4
