"""Design spectra, against one oscillator, the codes' corner values and finite elements of a frame."""

import math
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg

import transient
from tests.support.commands import strict_json
from tests.support.model_cases import line, refusal
from transient import DesignSpectrum, spectrum_response
from transient.cli import main
from transient.results.blocks import as_text
from transient.results.sweep_limit import line_blocks
from validation.models import LENGTH, MASS, RIGIDITY, beam, oscillator

TABLE = {"periods": [0, 0.1, 0.5, 4], "values": [2, 5, 5, 0.8]}
EUROCODE = {"code": "EN1998-1", "type": 1, "soil": "C", "ag": 2.5}
ASCE = {"code": "ASCE7", "sds": 10, "sd1": 6, "tl": 8}


def shaken(period=1.0, spectrum=TABLE, **keys):
    probe = {"name": "mass", "at": "beam:start", "quantities": ["uy", "vy", "ay", "Ry", "ux"]}
    load = {"name": "quake", "ground": "y", "design_spectrum": spectrum, **keys}
    return oscillator(100, 100 * (2 * math.pi / period) ** 2, load=[load], probe=[probe])


@pytest.mark.parametrize(("period", "level"), [(1.0, 4.4), (0.05, 3.5), (0.01, 2.0)])
def test_one_oscillator(period, level):
    """The last is above 33 Hz, so it moves with the ground."""
    result, omega = spectrum_response(shaken(period)), 2 * math.pi / period
    expected = [level / omega**2, level / omega * (period > 0.03), level, 100 * level, 0]
    assert list(result.channels.values()) == pytest.approx(expected, rel=2e-6)
    assert result.converged and result.mass_share == {"y": pytest.approx(float(period > 0.03), abs=1e-6)}
    assert result.hz == pytest.approx([1 / period] * (period > 0.03))


def test_the_codes_at_their_corners():
    top = 2.5 * 2.5 * 1.15
    found = DesignSpectrum(**EUROCODE).at([0, 0.1, 0.2, 0.6, 1.2, 2, 4])
    assert found == pytest.approx([top / 2.5, 0.7 * top, top, top, top / 2, 0.3 * top, 0.075 * top])
    assert DesignSpectrum(**EUROCODE).at(0.4, 0.02) == pytest.approx(top * math.sqrt(10 / 7))
    assert DesignSpectrum(**EUROCODE).at(0.4, 0.4) == pytest.approx(top * 0.55)
    second = DesignSpectrum(**EUROCODE | {"type": 2, "soil": "d"})
    assert second.at([0.05, 0.3, 2.4]) == pytest.approx(2.5 * 1.8 * np.array([1.75, 2.5, 2.5 / 16]))
    assert second.at([0, 0.1, 2], vertical=True) == pytest.approx(2.5 * 0.45 * np.array([1, 3, 3 * 0.15 / 4]))
    assert DesignSpectrum(**ASCE).at([0, 0.06, 0.6, 2, 16]) == pytest.approx([4, 7, 10, 3, 6 * 8 / 256])
    vertical = spectrum_response(shaken(0.3, EUROCODE, scale=-0.5))
    assert vertical["mass.ay"] == pytest.approx(0.5 * 2.5 * 0.9 * 3 * 0.15 / 0.3, 1e-5)


E, DENSITY, AREA, INERTIA = 3e10, 2500, 0.2, 0.004
BARS = {"left": ((0, 0), (0, 6)), "top": ((0, 6), (9, 6)), "right": ((9, 1.5), (9, 6))}
LUMP, TUNED, SPRING = 4000, 300, 1.3e5


def frame(loads):
    section = {"shape": "general", "area": AREA, "inertia": INERTIA}
    ends = {"left": ([0, 0], [0, 6]), "top": ("left:end", [9, 6]), "right": ([9, 1.5], "top:end")}
    table = {
        "material": {"E": E, "nu": 0.2, "density": DENSITY},
        "theory": {"shear": False, "rotary_inertia": False},
        "member": [line(name, *own, section=section) for name, own in ends.items()],
        "support": [{"at": "left:start", "type": "clamped"}, {"at": "right:start", "type": "clamped"}],
        "mass": [{"at": "top:0.5", "mass": LUMP}],
        "absorber": [{"name": "tmd", "at": "top:0.5", "direction": "x", "mass": TUNED, "spring": SPRING}],
        "load": [{"ground": axis, "design_spectrum": TABLE, "scale": scale} for axis, scale in loads.items()],
        "probe": [
            {"name": "mid", "at": "top:0.5", "quantities": ["ux", "uy", "ax"]},
            {"name": "foot", "at": "left:start", "quantities": ["Rx", "Rm"]},
            {"name": "left", "on": "left", "stations": 5, "quantities": ["M"]},
        ],
    }
    return transient.Case.from_dict(table)


def frame_elements(count=48):
    """Return K and M of Hermite elements with consistent mass, and the numbers of the nodes."""
    nodes, size = {}, 9 * count + 4
    stiffness, mass = np.zeros((2, size, size))
    for start, end in BARS.values():
        points, h = np.linspace(start, end, count + 1), math.dist(start, end) / count
        c, s = (points[1] - points[0]) / h
        turn, (k, m) = np.kron(np.eye(2), [[c, s, 0], [-s, c, 0], [0, 0, 1]]), np.zeros((2, 6, 6))
        along, across, arms = (
            np.ix_([0, 3], [0, 3]),
            np.ix_([1, 2, 4, 5], [1, 2, 4, 5]),
            np.diag([1, h, 1, h]),
        )
        k[along], m[along] = E * AREA / h * np.array([[1, -1], [-1, 1]]), np.array([[5, 1], [1, 5]]) / 12
        bending = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
        moving = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
        k[across], m[across] = E * INERTIA / h**3 * arms @ bending @ arms, arms @ moving @ arms / 420
        numbers = [3 * nodes.setdefault(tuple(point.round(9)), len(nodes)) for point in points]
        for pair in zip(numbers, numbers[1:], strict=False):
            own = np.ix_(*[np.add.outer(pair, range(3)).ravel()] * 2)
            stiffness[own] += turn.T @ k @ turn
            mass[own] += DENSITY * AREA * h * turn.T @ m @ turn
    mid = 3 * nodes[4.5, 6]
    mass[[mid, mid + 1, -1], [mid, mid + 1, -1]] += LUMP, LUMP, TUNED
    stiffness[np.ix_([mid, -1], [mid, -1])] += SPRING * np.array([[1, -1], [-1, 1]])
    return stiffness, mass, mid, 3 * nodes[9, 1.5]


def by_elements(loads, rule, zeta):
    stiffness, mass, mid, foot = frame_elements()
    free = np.setdiff1d(range(len(mass)), [0, 1, 2, foot, foot + 1, foot + 2])
    inner = np.ix_(free, free)
    inverse, found = scipy.linalg.eigh(
        mass[inner], stiffness[inner], subset_by_value=((66 * math.pi) ** -2, 9)
    )
    omega, shapes = inverse**-0.5, np.zeros((len(mass), len(inverse)))
    shapes[free] = found * omega
    a, b = omega[:, None], omega  # Der Kiureghian's coefficient, in its form for two frequencies
    rho = 8 * zeta**2 * (a + b) * (a * b) ** 1.5 / ((a**2 - b**2) ** 2 + 4 * zeta**2 * a * b * (a + b) ** 2)
    levels, squares, shares = np.interp(2 * math.pi / omega, *TABLE.values()), 0, {}

    def read(acceleration):
        force, moved = mass @ acceleration, np.zeros(len(mass))
        moved[free] = np.linalg.solve(stiffness[inner], force[free])
        held = stiffness @ moved - force
        return np.array([*moved[[mid, mid + 1]], acceleration[mid], *held[[0, 2]], moved[-1] - moved[mid]])

    for axis, scale in loads.items():
        rigid = 1.0 * (np.arange(len(mass)) % 3 == "xy".index(axis))
        gamma = shapes.T @ mass @ rigid
        peaks = np.array([read(own) for own in (shapes * gamma * levels).T])
        weights = rho if rule == "cqc" else np.eye(len(rho))
        own = np.einsum("ic,ij,jc->c", peaks, weights, peaks) + read(2 * (rigid - shapes @ gamma)) ** 2
        squares, shares[axis] = (
            squares + scale**2 * own,
            gamma @ gamma / (DENSITY * AREA * 19.5 + LUMP + TUNED),
        )
    return np.sqrt(squares), shares


@pytest.mark.parametrize(("rule", "zeta"), [("cqc", 0.05), ("cqc", 0.15), ("srss", 0.05)])
def test_a_frame_against_finite_elements(rule, zeta):
    loads = {"x": 1.0, "y": 0.6}
    result, (peaks, shares) = spectrum_response(frame(loads), rule, zeta), by_elements(loads, rule, zeta)
    assert list(result.channels.values()) == pytest.approx(peaks, rel=1e-5)
    assert result.envelope["left.M"]["value"][0] == pytest.approx(peaks[4], rel=1e-5)
    assert result.mass_share == pytest.approx(shares, rel=1e-5) and result.converged
    assert "left.M" in str(result) and len(result.to_pandas("envelopes")) == 5


@pytest.mark.filterwarnings("ignore:.*touches")
@pytest.mark.parametrize("rule", ["cqc", "srss"])
def test_modes_of_one_frequency_move_as_one(rule):
    """Three equal cantilevers on one support: each moves as it would alone, and their reactions add."""

    def posts(count):
        section = {"shape": "circle", "diameter": 0.1}
        members = [line(f"p{k}", "p0:start" if k else [0, 0], [0, 4], section=section) for k in range(count)]
        probes = [
            {"name": "foot", "at": "p0:start", "quantities": ["Rx"]},
            {"name": "post", "on": "p0", "quantities": ["ux"], "stations": 7},
        ]
        support, load = {"at": "p0:start", "type": "clamped"}, {"ground": "x", "design_spectrum": TABLE}
        return spectrum_response(beam(member=members, support=[support], probe=probes, load=[load]), rule)

    one, three = posts(1), posts(3)
    assert len(three.hz) == 3 * len(one.hz) == 6 and three.converged
    assert three["foot.Rx"] == pytest.approx(3 * one["foot.Rx"], 1e-5)
    assert three.envelope["post.ux"]["value"] == pytest.approx(one.envelope["post.ux"]["value"], 1e-5)


@pytest.mark.parametrize("rule", ["cqc", "srss"])
def test_a_round_post_in_space_sways_alike_both_ways(rule):
    """All its frequencies are double. Each direction gives the plane's answer, and none across itself."""

    def post(axes, **tables):
        member = line("post", [0, 0], [0, 4], section={"shape": "circle", "diameter": 0.1})
        foot = {"name": "foot", "at": "post:start", "quantities": ["Rx", *["Rz", "Rmy"] * bool(tables)]}
        loads = [{"ground": axis, "design_spectrum": EUROCODE} for axis in axes]
        support = {"at": "post:start", "type": "clamped"}
        return spectrum_response(
            beam(member=[member], support=[support], probe=[foot], load=loads, **tables), rule
        )

    plane = post("x")
    shear, across, both = plane["foot.Rx"], post("z", dimensions=3), post("xz", dimensions=3)
    assert list(across.channels.values()) == [0, pytest.approx(shear, 1e-5), 0] and across.converged
    assert list(both.channels.values()) == pytest.approx([shear, shear, 0], 1e-5)
    assert both.mass_share == pytest.approx(dict.fromkeys("xz", plane.mass_share["x"]), 1e-5)


def test_a_device_is_its_spring_and_its_force_is_judged():
    device = {"name": "pad", "law": "bilinear", "at": "beam:start", "direction": "uy", "yield_force": 1e6}
    limit = {"channel": "pad.force", "abs": 200}
    half = 50 * (2 * math.pi) ** 2
    case = shaken().replace(
        {"support.0.springs.uy": half, "device.0": device | {"spring": half}, "limit.0": limit}
    )
    result = spectrum_response(case)
    assert result.limits[0]["value"] == pytest.approx(220, 1e-5) and not result.passed
    assert "takes the devices" in " ".join(result.notes)
    timed = {"load.quake.history": {"type": "ramp", "duration": 1}, "response": {"duration": 2, "dt": 0.5}}
    swept = transient.sweep(case.replace(timed), {"load.quake.scale": [1, 5]}, workers=1, rtol=1e-3)
    assert [row["limits"][0]["value"] for row in swept.rows] == pytest.approx([50, 250], 3e-3)
    assert "FAILED" in as_text(line_blocks(swept, 200))


def test_a_preload_softens_the_modes_and_counts_in_the_limits():
    """Half Euler's load doubles the first mode's deflection, 4 m Sa L^4 / (pi^5 EI)."""
    euler, flat = math.pi**2 * RIGIDITY / LENGTH**2, {"periods": [0, 1e-9, 9], "values": [0, 3, 3]}
    case = beam(
        support=[{"at": "beam:start", "type": "pinned"}, {"at": "beam:end", "type": "roller"}],
        preload=[{"at": "beam:end", "fx": -euler / 2}, {"on": "beam", "qy": -1000}],
        load=[{"ground": "y", "design_spectrum": flat}],
        probe=[{"name": "mid", "at": "beam:0.5", "quantities": ["uy", "rotation"]}],
        limit=[{"channel": "mid.uy", "abs": 4e-4}],
        response={"total": True},
    )
    result, sag = spectrum_response(case), 5 * 1000 * LENGTH**4 / (384 * RIGIDITY)
    swing = 2 * 4 * MASS * 3 * LENGTH**4 / (math.pi**5 * RIGIDITY)
    assert result.channels == {"mid.uy": pytest.approx(swing, 1e-5), "mid.rotation": 0}
    assert result.limits[0]["value"] == pytest.approx(sag + swing, 1e-5) and not result.passed


@pytest.mark.parametrize(
    ("spectrum", "words"),
    [
        ({"periods": [0, 2, 1], "values": [1, 1, 1]}, "design_spectrum.periods goes from 2 to 1"),
        ({"periods": [0.1, 2], "values": [1, 1]}, "must start at 0"),
        ({"periods": [0, 2], "values": [1, 1, 1]}, "design_spectrum.values has 3 numbers"),
        ({"periods": [0, 0.9], "values": [1, 1]}, "load.quake.design_spectrum.periods ends at 0.9 s"),
        ({"periods": [0, 2]}, "values is missing"),
        ({}, "needs periods and values"),
        (EUROCODE | {"sds": 1}, "sds does not go with"),
        ({"code": "ASCE7", "sds": 1}, "sd1 is missing"),
        (ASCE | {"sds": 0.1}, "tl is 8 s"),
        (EUROCODE | {"code": "EC8"}, "design_spectrum.code"),
    ],
)
def test_a_wrong_spectrum_is_refused(spectrum, words):
    assert words in refusal(lambda: spectrum_response(shaken(1.0, spectrum)))


def test_what_the_analysis_lacks_is_refused():
    assert "soil is missing" in refusal(shaken, 1.0, EUROCODE | {"soil": None}, ground="x")
    assert "load.quake.design_spectrum is missing" in refusal(spectrum_response, shaken(1.0, None))
    assert "damping is 5" in refusal(spectrum_response, shaken(), damping=5)
    assert "leaves a mechanism" in refusal(
        spectrum_response, shaken().replace({"support.0.fix": ["rotation"]})
    )


OTHERS = {
    "laplace": transient.response,
    "newmark": lambda case: transient.response(case, method="newmark"),
    "static": transient.static,
    "frf": lambda case: transient.frequency_response(case, [0.3]),
}


@pytest.mark.parametrize("name", OTHERS)
def test_the_other_analyses_refuse_it_or_leave_it_out(name):
    case = shaken().replace({"response": {"duration": 1, "dt": 0.1}, "probe.mass.quantities": ["uy"]})
    assert "load.quake has only a design_spectrum" in refusal(OTHERS[name], case)
    force = {"at": "beam:start", "fy": 1, "history": {"type": "ramp", "duration": 0.5}}
    both, alone = (OTHERS[name](case.replace({key: force})) for key in ("load.1", "load.0"))
    assert both["mass.uy"] == pytest.approx(alone["mass.uy"]) and "load.quake" in " ".join(both.notes)


def test_the_command_its_files_and_a_sweep(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("site.csv").write_text("T (s),Sa\n0,2\n0.1,5\n0.5,5\n4,0.8\n")
    assert shaken(1.0, {"file": "site.csv"}).to_dict() == shaken().to_dict()
    assert main(["example", "seismic-arch", "--out", ".", "--json"]) == 0
    capsys.readouterr()
    assert (
        main(["spectrum", "seismic-arch.toml", "--rule", "SRSS", "--below", "20", "--json", "--out", "out"])
        == 0
    )
    found, saved = strict_json(capsys.readouterr().out), transient.load_result("out/spectrum.result")
    assert found["rule"] == "srss" and found["channels"] == saved.channels and max(found["hz"]) < 20
    assert {"spectrum.csv", "spectrum-modes.csv", "spectrum.png"} <= {
        own.name for own in Path("out").iterdir()
    }
    vary = {"load.quake.design_spectrum.ag": [1, 2]}
    swept = transient.sweep(shaken(0.1, EUROCODE), vary, analysis="spectrum", damping=0.02, workers=1)
    expected = 0.9 * 3 * math.sqrt(10 / 7) * np.array([1, 2])
    assert [row["peaks"]["mass.ay"]["max"] for row in swept.rows] == pytest.approx(expected, 1e-5)
    assert "mass.ay" in str(swept) and swept.plot().axes
