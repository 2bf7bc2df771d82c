"""Cases that try the figures and the report."""

from tests.support.model_cases import CASES, build, line, member
from transient import read_case

RAMP = {"type": "ramp", "duration": 0.05}
PINNED_ENDS = [{"at": "arch:start", "type": "pinned"}, {"at": "arch:end", "type": "pinned"}]
HOSTILE = '</script><script>window.hacked=1</script> $\\frac{ & $5 "é" 橋'


def reference(name):
    return read_case(CASES / f"{name}.toml")


def arch(**tables):
    """A pinned steel arch under a ramped force, with any tables replaced."""
    usual = {
        "damping": {"ratio": 0.02, "hz": [2, 20]},
        "support": PINNED_ENDS,
        "load": [{"at": "arch:0.3", "fy": -1e4, "history": RAMP}],
        "probe": [{"name": "crown", "at": "arch:0.5", "quantities": ["uy", "M"]}],
        "response": {"duration": 1, "dt": 0.005, "rtol": 1e-3},
    }
    return build(**{name: table for name, table in (usual | tables).items() if table is not None})


def beam(**tables):
    """A simply supported beam, 10 long, with a force of 1000 down at 3.3 from its start."""
    usual = {
        "member": [line("beam", [0, 0], [10, 0])],
        "support": [{"at": "beam:start", "type": "pinned"}, {"at": "beam:end", "type": "roller"}],
        "load": [{"at": "beam:0.33", "fy": -1000, "history": RAMP}],
        "probe": [{"name": "middle", "at": "beam:0.5", "quantities": ["uy"]}],
    }
    return arch(**usual | tables)


def viaduct(spans):
    names = [f"a{k}" for k in range(spans)]
    return arch(
        member=[member(name) for name in names],
        support=[{"at": at, "type": "pinned"} for at in ["a0:start", *(f"{name}:end" for name in names)]],
        load=[{"at": f"{names[spans // 2]}:0.3", "fy": -1e4, "history": RAMP}],
        probe=[{"name": "crown", "at": f"{names[spans // 2]}:0.5", "quantities": ["uy"]}],
    )


def everything():
    """A frame with every kind of support, joint, load and probe."""
    return arch(
        title="A frame with one of everything",
        member=[
            line("column", [0, 0], [0, 6]),
            member("arch", section={"shape": "rectangle", "width": 0.5, "depth": "0.3 + (xi - 0.5)^2"}),
            line("post", "arch:end", [20, 0]),
            line("deck", "arch:end", [34, 6]),
            line("strut", "deck:0.6", [33, 0]),
        ],
        support=[
            {"at": "column:start", "type": "clamped"},
            {"at": "post:end", "type": "pinned", "springs": {"rotation": 5e7}, "dashpots": {"rotation": 1e4}},
            {"at": "deck:end", "type": "roller", "springs": {"ux": 2e7}, "dashpots": {"ux": 1e5}},
            {"at": "strut:end", "type": "sliding"},
        ],
        joint=[{"between": ["strut:start", "deck:0.6"], "type": "hinge"}],
        mass=[{"at": "arch:0.7", "mass": 800}],
        absorber=[
            {"name": "tuned", "at": "arch:0.4", "direction": "y", "mass": 300, "spring": 4e4, "dashpot": 900}
        ],
        preload=[{"gravity": 9.81}, {"name": "fill", "on": "arch", "qy": -2e3, "per": "projection"}],
        load=[
            {"name": "wind", "on": "column", "qx": 1e3, "history": RAMP},
            {"name": "snow", "on": "arch", "qn": -500, "range": [0, 0.4], "history": RAMP},
            {"name": "hoist", "at": "post:0.5", "fx": -2e3, "moment": 1e3, "history": RAMP},
            {"name": "quake", "ground": "x", "history": {"type": "half-sine", "duration": 0.3}},
            {"name": "cart", "along": ["deck"], "speed": 20, "fy": -5e3, "axles": [[0, 1], [2, 1]]},
        ],
        probe=[
            {"name": "crown", "at": "arch:0.5", "quantities": ["ux", "uy", "M"]},
            {"name": "deck", "on": "deck", "stations": 11, "quantities": ["uy", "M"]},
        ],
    )
