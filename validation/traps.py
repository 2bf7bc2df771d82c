"""Random cases that can fool an error's estimate, with parts that ring faster or longer than the rest."""

import math

from transient.results.base import Json
from validation.random_cases import Draw, drawn
from validation.random_space import SpaceDraw

STEEL = {"E": 2.1e11, "nu": 0.3, "density": 7850}


def trapped_table(seed: int, space: bool = False) -> Json:
    """Return the random case of a seed, with a tolerance and with each trap by its chance."""
    draw = SpaceDraw((seed, 3)) if space else Draw(seed)
    table = drawn(draw)
    for trap, chance in TRAPS:
        if draw.chance(chance):
            trap(draw, table)
    table["response"]["rtol"] = draw.pick(1e-2, 3e-3, 1e-3, 1e-3)
    for trap in (_signed, _lost_prop):
        if draw.chance(RESOLVED):
            trap(draw, table)
    return table


def _tuned(draw: Draw, mass: float) -> float:
    """Return a spring on which a mass rings well above the fundamental."""
    return mass * (2 * math.pi / draw.period * draw.decades(5, 2000)) ** 2


def _steel(table: Json) -> Json:
    return STEEL | {
        key: law for key, law in table["material"].items() if key == "viscoelastic" and "g" in law
    }


def _across(draw: Draw, *directions: str) -> tuple[str, ...]:
    return directions if isinstance(draw, SpaceDraw) else ()


def _watch(draw: Draw, table: Json, name: str, at: str, quantities: list[str], force: str) -> None:
    """Put a probe on a part, and sometimes a load."""
    table["probe"].append({"name": name, "at": at, "quantities": [draw.pick(*quantities)]})
    if draw.chance(0.5):
        table["load"].append({"at": at, force: draw.between(1e2, 3e3), "history": draw.history()})


def _block(draw: Draw, table: Json) -> None:
    """A short, stiff member on a spring, whose mode hardly strains any material."""
    length, at = draw.between(0.1, 0.5), draw.pick("a:start", f"a:{draw.between(0.55, 0.9)}")
    block = {"name": "block", "from": at, "axis": {"shape": "line", "length": length}, "rotate": 180}
    section = {"shape": "rectangle", "width": 0.4, "depth": 0.4}
    table["member"].append(block | {"section": section, "material": _steel(table)})
    spring = _tuned(draw, 0.16 * length * STEEL["density"])
    held = ["ux", "rotation", *_across(draw, "uz", "rotation_x", "rotation_y")]
    table["joint"].append({"between": ["block:start", at], "fix": held, "springs": {"uy": spring}})
    _watch(draw, table, "k", "block:0.5", ["uy", "vy", "ay", "V"], "fy")


def _bearing(draw: Draw, table: Json) -> None:
    """A support on a spring of any stiffness, perhaps with a mass and a dashpot."""
    at = f"a:{draw.between(0.42, 0.48)}"
    support: Json = {"at": at, "springs": {"uy": draw.decades(1e6, 1e18)}}
    table["support"].append(support | draw.pick({}, {"dashpots": {"uy": draw.decades(1e3, 1e7)}}))
    if draw.chance(0.6):
        table.setdefault("mass", []).append({"at": at, "mass": draw.decades(1e2, 1e5)})
    _watch(draw, table, "s", at, ["Ry", "Ry", "uy", "ay"], "fy")


def _absorber(draw: Draw, table: Json) -> None:
    mass = draw.decades(1, 300)
    spring = _tuned(draw, mass)
    dashpot = draw.pick(0.0, 2 * draw.decades(1e-4, 0.1) * math.sqrt(spring * mass))
    absorber = {"name": "stiff", "at": draw.place(["a"]), "direction": "y", "mass": mass}
    table.setdefault("absorber", []).append(absorber | {"spring": spring, "dashpot": dashpot})


def _wire(draw: Draw, table: Json) -> None:
    """A taut wire, whose tension stores most of its modes' energy and loses none."""
    diameter, at = draw.between(0.005, 0.02), f"a:{draw.between(0.55, 0.9)}"
    wire = {"name": "wire", "from": at, "axis": {"shape": "line", "length": draw.between(1, 5)}}
    section = {"shape": "circle", "diameter": diameter}
    table["member"].append(wire | {"rotate": -90, "section": section, "material": _steel(table)})
    table["joint"] += [{"between": [at, "wire:start"], "type": "hinge"}] * draw.chance(0.7)
    table["support"].append({"at": "wire:end", "fix": ["ux", *_across(draw, "uz")]})
    table["preload"].append({"at": "wire:end", "fy": -draw.between(5e7, 4e8) * diameter**2})
    _watch(draw, table, "w", f"wire:{draw.between(0.2, 0.8)}", ["ux", "ux", "vx", "M"], "fx")


def _massless(draw: Draw, table: Json) -> None:
    """Members of next to no density, which carry a mass."""
    density = draw.decades(1e-6, 1)
    for material in (table["material"], *(own["material"] for own in table["member"] if "material" in own)):
        material["density"] = density
    at = f"a:{draw.between(0.3, 0.7)}"
    table.setdefault("mass", []).append({"at": at, "mass": 3000})
    table["load"][0] = {"at": at, "fy": -5e3, "history": draw.history()}


def _modal(draw: Draw, table: Json) -> None:
    for material in (table["material"], *(own.get("material", {}) for own in table["member"])):
        material.pop("viscoelastic", None)
    table["damping"] = {"modal": draw.between(0.005, 0.05)}


def _light_damping(draw: Draw, table: Json) -> None:
    """Rayleigh damping where there is no other in the members, down to a ratio that hardly acts."""
    materials = (table["material"], *(own.get("material", {}) for own in table["member"]))
    if "modal" not in table.get("damping", {}) and not any("viscoelastic" in own for own in materials):
        table["damping"] = {"ratio": draw.decades(1e-3, 0.05), "hz": [1 / draw.period, 6 / draw.period]}


def _few_modes(draw: Draw, table: Json) -> None:
    table["response"]["modes_below"] = draw.between(3, 30) / draw.period


def _low_filter(draw: Draw, table: Json) -> None:
    cutoff = draw.decades(0.3, 30) / draw.period
    for probe in draw.pick(table["probe"], table["probe"][-1:]):
        probe["cutoff_hz"] = cutoff


def _coarse(draw: Draw, table: Json) -> None:
    dt = draw.times(0.2, 2)
    table["response"].pop("times", None)
    table["response"] |= {"duration": draw.pick(7, 20, 40) * dt, "dt": dt}


def _signed(draw: Draw, table: Json) -> None:
    push = {"on": "a", "qn": draw.between(200, 2000), "qy": -500, "history": draw.history()}
    table["load"].append(push | {"sign_of_mode": draw.pick(1, 2, 3, 4)})


def _lost_prop(draw: Draw, table: Json) -> None:
    """A prop that goes, with its support."""
    at = f"a:{draw.between(0.2, 0.8)}"
    prop = {"name": "prop", "from": at, "axis": {"shape": "line", "length": 3}, "rotate": -80}
    table["member"].append(prop | {"section": {"shape": "circle", "diameter": draw.between(0.1, 0.3)}})
    table["joint"] += [{"between": [at, "prop:start"], "type": "hinge"}] * draw.chance(0.5)
    table["support"].append({"at": "prop:end", "type": "clamped"})
    table["preload"] = [own for own in table["preload"] if not own.get("release")] or [{"gravity": 2}]
    history: Json = draw.pick({"type": "step"}, *[{"type": "ramp", "duration": draw.times(0.05, 1)}] * 2)
    table["load"].append({"remove": "prop", "history": history | {"delay": draw.pick(0, draw.times(0, 1))}})
    table["probe"].append({"name": "prop", "at": "prop:end", "quantities": [draw.pick("N", "V", "Ry")]})


RESOLVED = 0.1  # the chance of each load that needs a solve first
TRAPS = (
    (_massless, 0.04),
    (_block, 0.2),
    (_bearing, 0.2),
    (_absorber, 0.1),
    (_wire, 0.2),
    (_modal, 0.08),
    (_few_modes, 0.08),
    (_low_filter, 0.15),
    (_coarse, 0.5),
    (_light_damping, 0.5),
)
