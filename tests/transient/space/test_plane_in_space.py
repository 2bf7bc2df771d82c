"""A plane case gives its plane answers in space, at any attitude."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import transient
from tests.support.references import NAMES, data, expected, miss

ACROSS = ["ub", "rotation_t", "rotation_n"]
IN_PLANE = {"pinned": ["ux", "uy"], "hinge": ["ux", "uy"], "roller": ["uy"]}
pytestmark = pytest.mark.filterwarnings("ignore::transient.CaseWarning")


def held(restraint):
    """Hold a support or a joint out of its plane too."""
    kind = restraint.get("type")
    if kind not in IN_PLANE:
        return restraint
    fix = [*IN_PLANE[kind], *["uz"] * (kind != "roller"), *ACROSS[kind != "roller" :]]
    springs = {"springs": {"rotation_b": restraint["springs"]["rotation"]}} if "springs" in restraint else {}
    return restraint | {"type": None, "fix": fix} | springs


def yawed(table, degrees):
    """Return a plane example in space, turned about the vertical."""
    cos = math.cos(math.radians(degrees))

    def moved(value):
        if isinstance(value, dict):
            return {key: moved(own) for key, own in value.items()}
        if isinstance(value, list):
            return [moved(own) for own in value]
        member, _, x = value.partition(":x=") if isinstance(value, str) else ("", "", "")
        return f"{member}:x={cos * float(x)!r}" if x else value

    table = moved(table) | {"dimensions": 3}
    for member in table["member"]:
        if "to" not in member and member.get("rotate") != "tangent":
            member["yaw"] = degrees
        if (section := member["section"])["shape"] == "general":
            section |= dict.fromkeys(("inertia_lateral", "torsion"), 30 * section["inertia"])
        if "bed" in member:
            member["bed"]["springs"] |= {"ub": 1e7, "rotation_t": 1e7}
    return table | {key: list(map(held, table.get(key, ()))) for key in ("support", "joint")}


ALONG_X = ("heated-arch", "travelling-quake", "device-isolated-arch", "preloaded-ellipse")


@pytest.mark.parametrize("name", [name for name in NAMES if "space" not in name])
def test_each_plane_example(name):
    case = transient.Case.from_dict(yawed(data(name), 0 if name in ALONG_X else 37))
    if name == "device-isolated-arch":  # its whole march is long
        case = case.replace({"response.duration": 2})
    found, reference = transient.response(case, 1e-3), expected(name)
    assert found.converged
    for channel, exact in reference["channels"].items():
        gap = np.abs(found[channel] - exact[: len(found.t)]).max() / np.abs(exact).max()
        assert gap <= 1e-3 + 2 * reference["uncertainty"][channel]


def portal(turn=None):
    """A preloaded arch on a post, with a sprung hinge, a mass and a tie. All its directions are its own."""
    section = {"shape": "rectangle", "width": 0.8, "depth": "0.3 + 0.1 * xi"}
    rotation, moment = ("rotation", "moment") if turn is None else ("rotation_b", "moment_b")
    across = [] if turn is None else ACROSS

    def vector(x, y):
        return [x, y] if turn is None else turn.apply([x, y, 0]).tolist()

    def force(x, y, key):
        return {key + axis: size for axis, size in zip("xyz", vector(x, y), strict=False)}

    arch = {"name": "arch", "axis": {"shape": "ellipse", "a": 6, "b": 3, "angle": 130}, "rotate": 10}
    post = {"name": "post", "from": "arch:end", "to": vector(12, -4), "axis": {"shape": "line"}}
    tie = {"name": "tie", "from": "arch:0.1", "to": "post:0.5", "axis": {"shape": "circle", "rise": -0.5}}
    if turn is not None:
        whole = turn * Rotation.from_euler("z", 10, degrees=True)
        arch |= zip(("yaw", "rotate", "tilt"), whole.as_euler("YZX", degrees=True).tolist(), strict=True)
        post["up"], tie["up"] = vector(1, 0), vector(0, 1)
    ramp = {"history": {"type": "ramp", "duration": 0.05}}
    return transient.Case.from_dict(
        {
            "dimensions": 2 if turn is None else 3,
            "material": {
                "E": 3e10,
                "nu": 0.2,
                "density": 2500,
                "viscoelastic": {"model": "kelvin", "g": 2e-3},
            },
            "member": [own | {"section": section} for own in (arch, post, tie)],
            "support": [
                {"at": "arch:start", "fix": ["ut", *across], "springs": {"un": 3e7}, "dashpots": {"un": 1e4}},
                {"at": "post:end", "type": "clamped"},
            ],
            "joint": [
                {
                    "between": ["arch:end", "post:start"],
                    "fix": ["ut", "un", *across],
                    "springs": {rotation: 2e7},
                }
            ],
            "mass": [{"at": "arch:0.6", "mass": 900, "inertia": 80 if turn is None else [80, 80, 80]}],
            "preload": [{"on": "arch", **force(2e4, -1e5, "q")}],
            "load": [
                {"at": "arch:0.3", moment: 4e3, **force(3e3, -8e3, "f")} | ramp,
                {"on": "tie", "qn": 2e3, "qt": -1e3, "range": [0.2, 0.9]} | ramp,
            ],
            "probe": [
                {"name": name, "at": at, "quantities": ["ut", "un", "N", "V", "M", "stress_top"]}
                for name, at in (("p", "arch:0.45"), ("q", "post:0.7"), ("r", "tie:0.3"))
            ],
            "response": {"duration": 0.4, "dt": 0.01, "rtol": 1e-3, "total": True},
        }
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_frame_at_any_attitude(seed):
    plane, case = portal(), portal(Rotation.from_quat(np.random.default_rng(seed).normal(size=4)))
    assert transient.static(case).channels == pytest.approx(transient.static(plane).channels, rel=1e-7)
    for roots in (lambda c, n: transient.modes(c, n).hz, lambda c, n: transient.buckling(c, n).factors):
        spatial = roots(case, 12)
        assert all(np.abs(spatial / root - 1).min() < 2e-6 for root in roots(plane, 3))
    found, exact = (
        transient.response(case, method="laplace" if seed else "newmark"),
        transient.response(plane, 1e-5),
    )
    assert all(miss(found[name], exact[name]) < 1e-3 for name in exact.channels)
