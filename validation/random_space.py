"""Small random frames in space."""

from transient.results.base import Json
from validation.random_cases import Draw

HELD = ["ux", "uy", "uz", "rotation_t"]


class SpaceDraw(Draw):
    """The choices of a case in space. Its first support alone stops it from tipping over."""

    DIMENSIONS = 3
    GROUNDS = ("x", "y", "z")
    FORCES = [*Draw.FORCES, "V_lateral", "T", "M_lateral", "T", "M_lateral"]
    MOTIONS = [*Draw.MOTIONS, "uz", "ub", "vz", "az", *(f"rotation_{axis}" for axis in "xyztnb")]
    REACTIONS = ["Rx", "Ry", "Rz", "Rmx", "Rmy", "Rmz"]

    def section(self) -> Json:
        general = {"shape": "general", "area": 0.15, "inertia": 3e-3, "inertia_lateral": 2e-3, "depth": 0.5}
        section = self.pick(
            super().section(),
            super().section(),
            general | {"torsion": "2e-3 * (1 + xi)", "shear_factor_lateral": 0.4},
            {"shape": "box", "width": 0.5, "depth": 0.4, "flange": 0.06, "web": 0.05},
        )
        return section | self.pick({}, {}, {"twist": self.between(-90, 90)}, {"twist": "60 * xi"})

    def axis(self) -> Json:
        level = {"shape": "circle", "radius": self.between(8, 20), "angle": 45, "plane": "horizontal"}
        helix = {"shape": "helix", "radius": self.pick(-1, 1) * self.between(3, 6), "pitch": 8, "angle": 130}
        points = {"shape": "points", "x": [0, 3, 6, 10], "y": [0, 1.5, 2, 0.5], "z": [0, 0.4, -0.5, 1]}
        return self.pick(super().axis(), super().axis(), self.pick(level, helix, points))

    def _member(self, name: str) -> Json:
        turns = {key: self.between(-30, 30) for key in ("tilt", "rotate", "yaw") if self.chance(0.4)}
        added = {"added_mass": "200 + 300 * xi", "added_inertia": 40} if self.chance(0.2) else {}
        return {"name": name, "axis": self.axis(), "section": self.section()} | turns | added

    def frame(self) -> tuple[list[Json], list[Json], list[Json], list[str]]:
        springs = {"ux": 2e7, "uz": 4e7} | {f"rotation_{axis}": 3e7 for axis in "tnb"}
        firm: list[Json] = [{"type": "clamped"}, {"type": "knuckle"}, {"fix": ["uy"], "springs": springs}]
        loose: list[Json] = [{"type": "pinned"}, {"type": "fork"}, {"type": "roller"}, {"fix": ["un", "ub"]}]
        members, supports = [self._member("a")], [{"at": "a:start", **self.pick(*firm)}]
        kind, joints, path, last = self.pick("one", "one", "two", "tied", "post"), list[Json](), ["a"], "a"
        if kind == "two":
            members.append(self._member("b"))
            if self.chance(0.4):
                members[1] |= {"rotate": "tangent", "yaw": None}
            supports.append({"at": "a:end", **self.pick({"type": "roller"}, {"springs": {"uy": 5e7}})})
            soft: Json = {"fix": HELD, "springs": {"rotation_n": 1e7, "rotation_b": 2e7}}
            joint = self.pick({"type": "hinge"}, {"type": "fork"}, {"type": "knuckle"}, soft)
            joints += [{"between": ["a:end", "b:start"], **joint}] * self.chance(0.6)
            path, last, loose = ["a", "b"], "b", []
        elif kind == "tied":
            members[0]["axis"] = {"shape": "parabola", "span": 12, "rise": self.between(2, 4)}
            tie = {"name": "b", "from": "a:start", "to": "a:end", "axis": {"shape": "line"}}
            members.append(tie | {"section": self.section(), "up": self.pick(None, [0, 1, 0.3])})
            path = self.pick(["a"], ["b"])
        elif kind == "post":
            post = {"name": "b", "from": "a:0.4", "axis": {"shape": "line", "length": 4}, "rotate": -65}
            members.append(post | {"section": self.section(), "yaw": self.between(-90, 90)})
            supports.append({"at": "b:end", "type": self.pick("pinned", "fork")})
            joints += [{"between": ["a:0.4", "b:start"], "type": "hinge"}] * self.chance(0.5)
        supports.append({"at": f"{last}:end", **self.pick(firm[0], firm[2], *loose)})
        return members, supports, joints, path

    def inertia(self) -> float | list[float]:
        return self.pick([50.0, 400.0, 100.0], [300.0, 0.0, 50.0])

    def force(self, names: list[str]) -> Json:
        size, turns = self.pick(-1, 1) * self.between(1e3, 1e4), [f"moment_{axis}" for axis in "xyztnb"]
        return self.pick(
            super().force(names),
            {"at": self.place(names), self.pick("fz", "fb", self.pick(*turns)): size},
            {"on": self.pick(*names), self.pick("qz", "qb", "torque"): size / 5, "range": [0.1, 0.8]},
        )

    def load(self, names: list[str], path: list[str]) -> Json:
        load = super().load(names, path)
        return load | ({"offset": self.between(-1.5, 1.5)} if "along" in load and self.chance(0.6) else {})
