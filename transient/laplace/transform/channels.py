"""Each channel as a row on the unknowns, and the factor in s that completes it."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.frame.network import Sparse
from solvers.frame.shooting import POINTS, PRELOAD, SHEAR
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.graph import ONE, Term
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.layout import Channel

TRANSLATION, ROTATION, FORCE, MOMENT, STRESS = range(5)
FILTER_ORDER = 16  # the gain is 1 / (1 + (f / cutoff)**16): a Butterworth filter of order 8, run both ways
_KINDS = {"rotation": ROTATION, "M": MOMENT, "Rm": MOMENT, "stress_top": STRESS, "stress_bottom": STRESS}
_KINDS |= dict.fromkeys(("N", "V", "Rx", "Ry"), FORCE)
_POWERS = {"vx": 1, "vy": 1, "ax": 2, "ay": 2}
_REACTIONS = {"Rx": 0, "Ry": 1, "Rm": 2}


class Channels:
    """The case's channels. Those of one `form` (motion or force, power of s, cutoff) share a factor."""

    def __init__(self, structure: Structure, listed: Sequence[Channel] | None = None) -> None:
        self.structure, self.listed = structure, structure.layout.channels if listed is None else listed
        self.kinds = np.array([_KINDS.get(c.quantity, TRANSLATION) for c in self.listed], np.int64)
        forms = [
            (c.quantity not in _KINDS or c.quantity == "rotation", _POWERS.get(c.quantity, 0), c.cutoff_hz)
            for c in self.listed
        ]
        self.forms = list(dict.fromkeys(forms))
        self.form = np.array([self.forms.index(form) for form in forms], np.int64)
        self.causal = np.array([not channel.cutoff_hz for channel in self.listed], bool)  # has no filter
        names: dict[str, int] = {}
        self.family = np.array([names.setdefault(c.name, len(names)) for c in self.listed], np.int64)
        self.sections = self._sections()

    def __len__(self) -> int:
        return len(self.listed)

    def shared(self, values: Floats) -> Floats:
        """Give the stations of an envelope the largest of their values, which are not negative."""
        if self.family[-1] == len(self) - 1:
            return values
        largest = np.zeros(len(self))
        np.maximum.at(largest, self.family, values)
        return largest[self.family]

    def _sections(self) -> Floats:
        """Return [channel, (cos, sin, 1 / A, fibre / I)] in each member's axes, where they are needed."""
        out, wanted = np.zeros((len(self), 4)), dict[int, list[int]]()
        for k, channel in enumerate(self.listed):
            if channel.quantity in ("ut", "un", "N", "V") or self.kinds[k] == STRESS:
                wanted.setdefault(channel.point.member, []).append(k)
        for index, rows in wanted.items():
            member, p = self.structure.members[index], np.array([self.listed[k].point.p for k in rows])
            samples, fibre = member.sample(p), member.fibre(p)
            bending = 0 * p if fibre is None else fibre / samples.inertia
            out[rows] = np.array((samples.cos, samples.sin, 1 / samples.area, bending)).T
        return out

    def factors(self, s: Complexes, modulus: Complexes) -> Complexes:
        """Return [form, s]: what turns a solved row into its channel, given the reference law's m(s)."""
        out = np.empty((len(self.forms), len(s)), complex)
        elastic = self.structure.laws[0] is None
        for row, (motion, power, cutoff) in zip(out, self.forms, strict=True):
            if motion and not elastic:
                np.reciprocal(modulus, out=row)
            else:
                row[:] = 1.0
            for _ in range(power):
                row *= s
            if cutoff:
                row *= low_pass(s, cutoff)
        return out

    def gains(self, s: Complexes, rows: slice = slice(None)) -> Complexes:
        """Return [channel, s]: the filter alone."""
        return np.array([low_pass(s, form[2]) if form[2] else np.ones_like(s) for form in self.forms])[
            self.form[rows]
        ]

    def ground(self, patterns: Sequence[Pattern]) -> Floats:
        """Return [channel, pattern]: the ground's own share of each total acceleration."""
        out = np.zeros((len(self), len(patterns)))
        for k, channel in enumerate(self.listed):
            if channel.quantity in ("ax", "ay"):
                out[k] = [pattern.ground[channel.quantity == "ay"] for pattern in patterns]
        return out

    def passed_on(self, patterns: Sequence[Pattern]) -> Floats:
        """Return [channel, pattern]: what a rigid support passes straight from load to channel, stirring no
        mode.
        """
        out, layout, node = self.ground(patterns), self.structure.layout, self.structure.node
        for k, channel in enumerate(self.listed):
            if channel.quantity not in _REACTIONS and not out[k].any():
                out[k] = 0.0
                continue
            links = [layout.links[j] for j in layout.reaction_links(channel.point)]
            held = np.array([link.direction for link in links if link.fixed]).reshape(-1, 3)
            projection = np.linalg.pinv(held) @ held
            nodes = {node(link.a) for link in links}
            mass = sum(part.mass for part in layout.masses if node(part.point) in nodes)
            for g, pattern in enumerate(patterns):
                if channel.quantity in _REACTIONS:
                    applied = [force[1:] for force in pattern.forces if node(force[0]) in nodes]
                    whole = np.sum([*applied, (mass * pattern.body[0], mass * pattern.body[1], 0.0)], axis=0)
                    out[k, g] = -pattern.sign * projection[_REACTIONS[channel.quantity]] @ whole
                else:
                    out[k, g] = projection[int(channel.quantity == "ay"), :2] @ pattern.ground
        return out

    def scales(self, sizes: Floats) -> tuple[Floats, Floats]:
        """Return two measures [channel, load, s] of the largest value of each channel's kind in the
        structure.

        `sizes` are the solver's. The first measure lets forces and moments stand in for each other over a
        member's length; the second is stricter, over the section's radius of gyration.
        """
        structure = self.structure
        move, turn, force, moment = sizes * np.array(structure.units)[:, None, None]
        size, radius = structure.size, structure.radius
        force = np.maximum(force, moment / size)
        move = np.maximum(np.maximum(move, turn * size), force * (size / structure.axial_rigidity))
        if not structure.theory.extensible:
            move = np.maximum(move, force * (size**3 / structure.rigidity))
        loose = np.array((move, move / size, force, force * size, force * size))[self.kinds]
        moment = np.maximum(moment, force * radius)
        strict = np.array((move, move / size, force, moment, moment))[self.kinds]
        per_moment = np.where(self.kinds == STRESS, self.sections[:, 3], 1.0)[:, None, None]
        return loose * per_moment, strict * per_moment


def low_pass(s: Complexes, cutoff_hz: float) -> Complexes:
    """Return the zero-phase filter's gain. It is analytic for |Re s| below `filter_decay`."""
    ratio = s / (2 * math.pi * cutoff_hz)
    return 1 / (1 + np.where(np.abs(ratio) < 1e8, ratio, 1e8) ** FILTER_ORDER)


def filter_decay(cutoff_hz: float) -> float:
    """Return the rate, in 1/s, at which the filter's response dies away on both sides of an impulse."""
    return 2 * math.pi * cutoff_hz * math.sin(math.pi / FILTER_ORDER)


class Readout:
    """The channels' rows for one engine. Under a preload, V needs the rotation as a further row:

    V = -(n.F - N0 theta) / (1 + N0 / kappa G A)
    """

    def __init__(self, channels: Channels, engine: Engine) -> None:
        self.channels, self.engine, self.structure = channels, engine, engine.structure
        self._leaning: list[tuple[int, int, float, float]] = []
        rows = [self._row(k, channel) for k, channel in enumerate(channels.listed)]
        for k, channel in enumerate(channels.listed if engine.mesh.preload is not None else ()):
            if channel.quantity == "V":
                mesh, span = engine.mesh, self.structure.span_from[channel.point]
                point = POINTS * int(mesh.span.searchsorted(span)) - (channel.point.p == 1)
                axial = mesh.fields[PRELOAD, point]
                law = int(self.structure.law_of[channel.point.member])
                self._leaning.append(
                    (k, law, axial * self.structure.units[2], axial * mesh.fields[SHEAR, point])
                )
                rows.append(engine.graph.along(self.structure.node(channel.point), 0.0, 0.0, 1.0))
        self.rows = Sparse.of(rows)

    def _row(self, k: int, channel: Channel) -> list[Term]:
        structure, graph, quantity = self.structure, self.engine.graph, channel.quantity
        length, _, force, moment = structure.units
        if channel.absorber is not None:
            absorber = structure.layout.absorbers[channel.absorber]
            x, y, _ = absorber.direction
            relative = graph.along(structure.node(absorber.point), -length * x, -length * y)
            return [(graph.absorbers[channel.absorber], ONE, length), *relative]
        if quantity in _REACTIONS:
            axis, links = _REACTIONS[quantity], structure.layout.reaction_links(channel.point)
            unit = moment if axis == 2 else force
            return [(graph.r[j], ONE, -unit * structure.layout.links[j].direction[axis]) for j in links]
        c, s, per_area, per_modulus = self.channels.sections[k].tolist()
        if self.channels.kinds[k] in (TRANSLATION, ROTATION):
            angle = structure.members[channel.point.member].angle
            c, s = c * math.cos(angle) - s * math.sin(angle), s * math.cos(angle) + c * math.sin(angle)
            x, y = {"x": (1, 0), "y": (0, 1), "t": (c, s), "n": (-s, c)}.get(quantity[1], (0, 0))
            return graph.along(
                structure.node(channel.point), length * x, length * y, float(quantity == "rotation")
            )
        axial, shear, bending = {
            "N": (1, 0, 0),
            "V": (0, -1, 0),
            "M": (0, 0, 1),
            "stress_top": (per_area, 0, -per_modulus),
            "stress_bottom": (per_area, 0, per_modulus),
        }[quantity]
        f = graph.f[graph.chain_of_span[structure.span_from[channel.point]]]
        fx, fy = axial * c - shear * s, axial * s + shear * c
        return [(f, ONE, force * fx), (f + 1, ONE, force * fy), (f + 2, ONE, moment * bending)]

    def finish(self, raw: Complexes, s: Complexes) -> Complexes:
        """Turn the solved rows [row, ..., s] into one for each channel."""
        count = len(self.channels)
        moduli = self.structure.factors(s) if self._leaning else []
        for j, (k, law, axial, ratio) in enumerate(self._leaning):
            raw[k] = (raw[k] + axial / moduli[0] * raw[count + j]) / (1 + ratio / moduli[law])
        return raw[:count]
