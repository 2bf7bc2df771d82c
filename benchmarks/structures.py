"""Structures of any size, as dicts for `Case.from_dict` (N, m, kg)."""

from typing import Any


def viaduct(spans: int) -> dict[str, Any]:
    """Concrete arches of 30 m on slender piers, with a blow on the first."""
    rib = {"shape": "rectangle", "width": 1, "depth": "0.6 / cos(phi)"}
    pier = {"shape": "rectangle", "width": 1, "depth": 1.5}
    members, supports = [], [{"at": "arch0:start", "type": "clamped"}]
    for k in range(spans):
        start = f"arch{k - 1}:end" if k else [0, 0]
        members.append(
            {
                "name": f"arch{k}",
                "from": start,
                "axis": {"shape": "parabola", "span": 30, "rise": 6},
                "section": rib,
            }
        )
        foot = [30 * (k + 1), -8]
        members.append(
            {
                "name": f"pier{k}",
                "from": foot,
                "to": f"arch{k}:end",
                "axis": {"shape": "line"},
                "section": pier,
            }
        )
        supports.append({"at": f"pier{k}:start", "type": "clamped"})
    return {
        "format": 1,
        "material": {"E": 3e10, "nu": 0.2, "density": 2500, "viscoelastic": {"model": "kelvin", "g": 1e-3}},
        "member": members,
        "support": supports,
        "load": [{"at": "arch0:0.3", "fy": -1e5, "history": {"type": "half-sine", "duration": 0.1}}],
        "probe": [{"name": "crown", "at": "arch0:0.5", "quantities": ["uy", "M"]}],
        "response": {"duration": 4, "dt": 0.01},
    }


def network_arch(hangers: int) -> dict[str, Any]:
    """A steel tied arch of 120 m whose inclined hangers cross, with a blow on half the deck."""
    members: list[dict[str, Any]] = [
        {
            "name": "rib",
            "from": [0, 0],
            "axis": {"shape": "circle", "span": 120, "rise": 18},
            "section": {"shape": "general", "area": 0.09, "inertia": 0.012},
        },
        {
            "name": "deck",
            "from": "rib:start",
            "to": "rib:end",
            "axis": {"shape": "line"},
            "section": {"shape": "general", "area": 0.35, "inertia": 0.05},
        },
    ]
    for k in range(hangers):
        top = (k + 1) / (hangers + 1)
        foot = top + (-1) ** k * 0.36 * top * (1 - top)
        ends = {"from": f"deck:{foot:.6f}", "to": f"rib:{top:.6f}"}
        members.append(
            {
                "name": f"hanger{k}",
                **ends,
                "axis": {"shape": "line"},
                "section": {"shape": "circle", "diameter": 0.06},
            }
        )
    return {
        "format": 1,
        "material": {"E": 2.1e11, "nu": 0.3, "density": 7850, "viscoelastic": {"model": "kelvin", "g": 4e-4}},
        "member": members,
        "support": [{"at": "deck:start", "type": "pinned"}, {"at": "deck:end", "type": "roller"}],
        "load": [
            {"on": "deck", "qy": -2e4, "range": [0, 0.5], "history": {"type": "triangle", "duration": 0.4}}
        ],
        "probe": [{"name": "quarter", "at": "deck:0.25", "quantities": ["uy", "M"]}],
        "response": {"duration": 4, "dt": 0.01},
    }
