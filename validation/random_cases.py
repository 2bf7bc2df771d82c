"""Small random structures with every feature of the model, drawn from a seed."""

import math
from typing import TypeVar

import numpy as np

from transient import Case, modes
from transient.results.base import Json

Option = TypeVar("Option")


class Draw:
    """One case's choices. `period` is near the fundamental, and sets the scale of every time."""

    DIMENSIONS = 2
    GROUNDS: tuple[str, ...] = ("x", "y")
    FORCES = ["N", "V", "M", "stress_top", "stress_bottom"]
    MOTIONS = ["ux", "uy", "ut", "un", "rotation", "vx", "vy", "ax", "ay"]
    REACTIONS = ["Rx", "Ry", "Rm"]

    def __init__(self, seed: int | tuple[int, int]) -> None:
        self.rng = np.random.default_rng(seed)
        self.period = 0.2

    def pick(self, *options: Option) -> Option:
        return options[self.rng.integers(len(options))]

    def chance(self, share: float) -> bool:
        return bool(self.rng.random() < share)

    def between(self, low: float, high: float) -> float:
        return float(f"{self.rng.uniform(low, high):.3g}")

    def decades(self, low: float, high: float) -> float:
        return float(f"{math.exp(self.rng.uniform(math.log(low), math.log(high))):.3g}")

    def times(self, low: float, high: float) -> float:
        return float(f"{self.period * self.rng.uniform(low, high):.3g}")

    def place(self, names: list[str]) -> str:
        return f"{self.pick(*names)}:{self.pick('start', 'end', 0.5, *[self.between(0.05, 0.95)] * 4)}"

    def section(self) -> Json:
        depth = self.between(0.25, 0.6)
        stepped = {"xi": [0, 0.4, 0.4, 1], "values": [depth, depth, 0.7 * depth, 1.2 * depth]}
        return self.pick(
            {"shape": "rectangle", "width": 0.4, "depth": depth},
            {"shape": "rectangle", "width": 0.4, "depth": f"{depth} * (1 + 0.5 * xi^2)"},
            {"shape": "rectangle", "width": 0.4, "depth": stepped},
            {"shape": "tube", "diameter": depth, "wall": 0.05},
            {"shape": "i", "width": 0.3, "depth": depth, "flange": 0.04, "web": 0.03},
        )

    def axis(self) -> Json:
        span, rise = self.between(8, 14), self.between(1, 3.5)
        return self.pick(
            {"shape": "line", "length": span},
            {"shape": self.pick("parabola", "circle", "catenary"), "span": span, "rise": rise},
            {"shape": "parabola", "span": span, "rise": rise, "cut": round(0.8 * span, 2)},
            {"shape": "ellipse", "a": span / 2, "b": rise + 1, "angle": 120},
            {"shape": "formula", "span": span, "y": f"{rise} * sin(pi * x / {span})"},
        )

    def frame(self) -> tuple[list[Json], list[Json], list[Json], list[str]]:
        """Return members, supports and joints that are no mechanism, and a path for moving loads."""
        members: list[Json] = [{"name": "a", "axis": self.axis(), "section": self.section()}]
        sprung = {"fix": ["uy"], "springs": {"ux": 2e7, "rotation": 1e7}}
        ends: list[Json] = [{"type": "pinned"}, {"type": "clamped"}, sprung]
        supports, joints, path = [{"at": "a:start", **self.pick(*ends)}], list[Json](), ["a"]
        kind, last = self.pick("one", "one", "two", "tied", "post"), "a"
        if kind == "two":
            members.append({"name": "b", "axis": self.axis(), "section": self.section()})
            supports.append({"at": "a:end", **self.pick({"type": "roller"}, {"springs": {"uy": 5e7}})})
            soft: Json = {"fix": ["ux", "uy"], "springs": {"rotation": 2e7}}
            if self.chance(0.6):
                joints.append({"between": ["a:end", "b:start"], **self.pick({"type": "hinge"}, soft)})
            path, last = ["a", "b"], "b"
        elif kind == "tied":
            members[0]["axis"] = {"shape": "parabola", "span": 12, "rise": self.between(2, 4)}
            tie = {"name": "b", "from": "a:start", "to": "a:end", "axis": {"shape": "line"}}
            members.append(tie | {"section": self.section()})
            path = self.pick(["a"], ["b"])
        elif kind == "post":
            post = {"name": "b", "from": "a:0.4", "axis": {"shape": "line", "length": 4}, "rotate": -75}
            members.append(post | {"section": self.section()})
            supports.append({"at": "b:end", "type": "pinned"})
            joints += [{"between": ["a:0.4", "b:start"], "type": "hinge"}] * self.chance(0.5)
        if kind == "one" and self.chance(0.3):
            members[0]["rotate"] = self.between(-20, 20)
        supports.append({"at": f"{last}:end", **self.pick(*ends, {"type": "roller"}, {"fix": ["un"]})})
        for member in members:
            member.update({"added_mass": self.pick(300, "200 + 300 * xi")} if self.chance(0.2) else {})
        return members, supports, joints, path

    def inertia(self) -> float | list[float]:
        return self.pick(50, 400)

    def material(self) -> Json:
        tau = self.times(0.01, 0.3)
        law = self.pick(
            {"model": "kelvin", "g": self.times(0.002, 0.03)},
            {"model": "kelvin", "g": self.times(0.002, 0.03)},
            {"model": "zener", "E_instant": 6e10, "tau": tau},
            {"model": "fractional-zener", "E_instant": 9e10, "tau": tau, "order": self.between(0.3, 0.9)},
            {"model": "prony", "moduli": [1e10, 2e10, 1e10], "times": [tau / 100, tau / 10, tau]},
            None,
        )
        return {"E": 3e10, "nu": 0.2, "density": 2500} | ({"viscoelastic": law} if law else {})

    def history(self) -> Json:
        length = self.times(0.3, 1.5)
        steps = [0, length / 2, length / 2, length, 1.5 * length]
        history: Json = self.pick(
            {"type": self.pick("step", "step", "impulse")},
            {"type": self.pick("pulse", "triangle", "half-sine", "ramp"), "duration": length},
            {"type": self.pick("triangle", "half-sine", "ramp"), "duration": length},
            {"type": "blast", "duration": length, "decay": 1.5},
            {"type": self.pick("sine", "half-rectified-sine", "full-rectified-sine"), "period": length},
            {"type": "harmonics", "hz": 1 / length, "mean": 0.3, "factors": [0.5, 0.2], "phases": [0, 40]},
            {"type": "table", "times": steps, "values": [0, 1, self.pick(1, 0.5), -0.4, 0]},
            {"type": "formula", "value": f"sin(3 * t / {length})^2", "duration": 2 * length},
        )
        return history | ({"delay": self.times(0, 0.7)} if self.chance(0.3) else {})

    def force(self, names: list[str]) -> Json:
        size = self.pick(-1, 1) * self.between(1e3, 1e4)
        spread = {"on": self.pick(*names)} | self.pick({}, {"range": [0.2, 0.7]})
        return self.pick(
            {"at": self.place(names), self.pick("fx", "fy", "fy", "ft", "fn", "moment"): size},
            spread | {self.pick("qx", "qy", "qt", "qn"): size / 5},
            spread | {"qy": size / 5, "per": "projection"},
            {"gravity": self.between(0.5, 2)},
        )

    def load(self, names: list[str], path: list[str]) -> Json:
        kind = self.pick("force", "force", "force", "ground", "moving")
        if kind == "force":
            return self.force(names) | {"history": self.history()}
        if kind == "ground":
            return {"ground": self.pick(*self.GROUNDS), "scale": 1.5, "history": self.history()}
        moving = {"along": path, "fy": -5e3, "speed": round(12 * len(path) / self.times(1, 2), 1)}
        moving |= self.pick({}, {"per": "projection"}, {"reverse": True})
        moving |= self.pick({}, {"axles": [[0, 1], [2.3, 0.7]]})
        return moving | self.pick({}, {}, {"history": {"type": "sine", "period": self.times(0.5, 1)}})

    def probes(self, names: list[str], supports: list[Json]) -> list[Json]:
        def some(quantities: list[str], count: int) -> list[str]:
            return list(dict.fromkeys(self.rng.choice(quantities, count, replace=False).tolist()))

        probes: list[Json] = [
            {
                "name": "p",
                "at": self.place(names),
                "quantities": some(self.MOTIONS, 2) + some(self.FORCES, 2),
            },
            {"name": "r", "at": self.pick(*supports)["at"], "quantities": some(self.REACTIONS, 1)},
        ]
        if self.chance(0.25):
            along = {"name": "e", "on": self.pick(*names), "stations": 5}
            probes.append(along | {"quantities": some(["uy", "M", "N", "V"], 1)})
        cutoff = round(self.between(3, 8) / self.period, 1)
        for probe in self.pick([], [], probes[:1], probes):
            probe["cutoff_hz"] = cutoff
        return probes


def random_table(seed: int) -> Json:
    """Return a case as a dict."""
    return drawn(Draw(seed))


def drawn(draw: Draw) -> Json:
    """Return the case of a fresh `draw`, and set its period."""
    members, supports, joints, path = draw.frame()
    names = [member["name"] for member in members]
    table: Json = {
        "dimensions": draw.DIMENSIONS,
        "material": {"E": 3e10, "nu": 0.2, "density": 2500},
        "member": members,
        "support": supports,
        "joint": joints,
        "theory": {k: draw.chance(0.7) for k in ("shear", "rotary_inertia", "extensible")},
    }
    if draw.chance(0.3):
        table["mass"] = [{"at": draw.place(names), "mass": 800, "inertia": draw.inertia()}]
    draw.period = min(1 / modes(Case.from_dict(table), 1).hz[0], 1.0)
    omega = 2 * np.pi / draw.period
    if draw.chance(0.25):
        table["damping"] = {"ratio": draw.between(0.01, 0.1), "hz": [1 / draw.period, 6 / draw.period]}
    else:
        table["material"] = draw.material()
        members[-1].update({"material": draw.material()} if draw.chance(0.3) else {})
        table.update({"damping": {"mass": round(0.1 * omega, 2)}} if draw.chance(0.3) else {})
    if draw.chance(0.25):
        supports.append({"at": f"a:{draw.between(0.1, 0.35)}", "dashpots": {draw.pick("uy", "un"): 2e4}})
    if joints and draw.chance(0.4):
        joints[0]["dashpots"] = {"rotation": 1e5}
    if draw.chance(0.25):
        absorber = {
            "name": "tuned",
            "at": draw.place(names),
            "direction": draw.pick(*draw.GROUNDS),
            "mass": 100,
        }
        table["absorber"] = [absorber | {"spring": round(100 * omega**2), "dashpot": round(20 * omega)}]
    table["load"] = [draw.load(names, path) for _ in range(draw.pick(1, 1, 2))]
    table["preload"] = [{"gravity": 9.81}] * draw.chance(0.25)
    table["preload"] += [draw.force(names) | {"release": draw.chance(0.6)}] * draw.chance(0.3)
    table["probe"] = draw.probes(names, supports)
    dt = draw.times(0.03, 0.1)
    table["response"] = {"duration": 40 * dt, "dt": dt, "total": draw.chance(0.4)}
    if draw.chance(0.15):
        table["response"] = {"times": sorted({draw.times(0.1, 3) for _ in range(8)})}
    return table
