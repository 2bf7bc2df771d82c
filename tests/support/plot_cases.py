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


def bracket(**tables):
    """A level L in space, 4 along x and then 3 along z, clamped at its root, with 1000 down at its tip."""
    usual = {
        "dimensions": 3,
        "member": [line("root", [0, 0, 0], [4, 0, 0]), line("arm", "root:end", [4, 0, 3])],
        "support": [{"at": "root:start", "type": "clamped"}],
        "load": [{"at": "arm:end", "fy": -1000, "history": RAMP}],
        "probe": [{"name": "tip", "at": "arm:end", "quantities": ["uy"]}],
    }
    return arch(**usual | tables)


def everything_in_space():
    """A frame in space with every kind of section, support, joint and load."""
    girder = {"shape": "i", "width": 0.4, "depth": 0.6, "flange": 0.04, "web": 0.02, "twist": "30 * xi"}
    deck = member(
        "deck", {"shape": "circle", "radius": 20, "angle": 50, "plane": "horizontal"}, start=[0, 5, 0]
    )
    return arch(
        dimensions=3,
        member=[
            deck,
            line("post", [0, 0, 0], "deck:start", section={"shape": "tube", "diameter": 0.6, "wall": 0.03}),
            line("strut", "deck:0.5", [8, 0, 4], section={"shape": "circle", "diameter": 0.2}),
            line("girder", "deck:end", [17, 5, 8], section=girder),
        ],
        support=[
            {"at": "post:start", "type": "clamped"},
            {"at": "strut:end", "type": "pinned"},
            {"at": "deck:end", "type": "roller", "springs": {"uz": 2e7, "rotation_x": 1e6}},
            {"at": "girder:end", "type": "fork"},
        ],
        joint=[{"between": ["strut:start", "deck:0.5"], "type": "hinge"}],
        mass=[{"at": "deck:0.7", "mass": 800, "inertia": [10, 20, 30]}],
        absorber=[{"name": "tuned", "at": "deck:0.3", "direction": "z", "mass": 300, "spring": 4e4}],
        preload=[{"gravity": 9.81}],
        load=[
            {"name": "wind", "on": "post", "qz": 1e3, "history": RAMP},
            {"name": "wring", "on": "girder", "torque": 500, "history": RAMP},
            {"name": "hoist", "at": "deck:0.85", "fz": -2e3, "moment_y": 1e3, "history": RAMP},
            {"name": "quake", "ground": "z", "history": {"type": "half-sine", "duration": 0.3}},
            {"name": "cart", "along": ["deck"], "speed": 20, "fy": -5e3, "offset": 1},
        ],
        probe=[{"name": "middle", "at": "deck:0.25", "quantities": ["uy", "T"]}],
    )
