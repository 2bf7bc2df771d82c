"""The channels of a structure: what each reads, and the factor in s that completes its solved row."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.layout import Channel
from transient.layout.vectors import Vector, scaled, summed, turns, vector
from transient.model.quantities import Unit, What

FILTER_ORDER = 16  # the gain is 1 / (1 + (f / cutoff)**16): a Butterworth filter of order 8, run both ways
FAR_ABOVE = 1e8  # times the cutoff; the gain is 0 by then, and its power is still a float


class Form(NamedTuple):
    """What decides a channel's factor: whether it is a motion, its power of s, and its filter."""

    moves: bool
    power: int
    cutoff_hz: float | None


class Section(NamedTuple):
    """A channel's global direction, with its sign. For a stress, the forces' weights, and y / I."""

    way: Vector
    per_moment: float = 0.0


class Channels:
    """A structure's channels. Those of one `form` share a factor, and those of one `family` a peak."""

    def __init__(self, structure: Structure, listed: Sequence[Channel] | None = None) -> None:
        self.structure, self.listed = structure, structure.channels if listed is None else listed
        natures = [channel.nature for channel in self.listed]
        self.units = np.array([nature.unit for nature in natures], np.int64)
        forms, names = dict[Form, int](), dict[str, int]()
        own = (Form(q.moves, q.power, c.cutoff_hz) for q, c in zip(natures, self.listed, strict=True))
        self.form = np.array([forms.setdefault(form, len(forms)) for form in own], np.int64)
        self.forms = list(forms)
        self.power = np.array([nature.power for nature in natures], np.int64)
        self.causal = np.array([not channel.cutoff_hz for channel in self.listed], bool)  # has no filter
        self.family = np.array([names.setdefault(c.name, len(names)) for c in self.listed], np.int64)
        self.sections = self._sections()
        self.leeway = np.array([channel.leeway for channel in self.listed], float)

    def __len__(self) -> int:
        return len(self.listed)

    def shared(self, values: Floats) -> Floats:
        """Give the stations of an envelope the largest of their values, which are not negative."""
        if not len(self) or self.family[-1] == len(self) - 1:
            return values
        largest = np.zeros(len(self))
        np.maximum.at(largest, self.family, values)
        return largest[self.family]

    def _sections(self) -> list[Section]:
        found, stressed, space = [], dict[int, list[int]](), self.structure.space
        for k, channel in enumerate(self.listed):
            (index, p), nature = channel.point, channel.nature
            member = self.structure.members[index]
            way = vector(nature.way(space), member, p) if nature.direction else space.still
            found.append(Section(scaled(way, nature.sign)))
            if nature.what is What.STRESS:
                stressed.setdefault(index, []).append(k)
        for index, rows in stressed.items():
            places, fibres = (
                np.array([self.listed[k].point.p for k in rows]),
                [self.listed[k].face for k in rows],
            )
            weights = self.structure.members[index].stress_weights(places, np.transpose(fibres))
            sizes = np.linalg.norm(weights[space.turns], axis=0).tolist()
            for k, way, size in zip(rows, weights.T.tolist(), sizes, strict=True):
                found[k] = Section(tuple(way), size)
        return found

    def factors(self, s: Complexes, modulus: Complexes) -> Complexes:
        """Return [form, s]: what turns a solved row into the channel's transfer function."""
        out, elastic = np.empty((len(self.forms), len(s)), complex), self.structure.laws[0] is None
        for row, (moves, power, cutoff) in zip(out, self.forms, strict=True):
            if moves and not elastic:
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
        own = [low_pass(s, form.cutoff_hz) if form.cutoff_hz else np.ones_like(s) for form in self.forms]
        return np.array(own)[self.form[rows]]

    def direct(self, patterns: Sequence[Pattern]) -> Floats:
        """Return [channel, pattern]: what reaches a channel without passing through the structure."""
        return self._ground(patterns) + self._carried(patterns)

    def _carried(self, patterns: Sequence[Pattern]) -> Floats:
        """Return the share of lost members in that."""
        out = np.zeros((len(self), len(patterns)))
        for column, pattern in zip(out.T, patterns, strict=True):
            for values in pattern.direct:
                column += pattern.sign * values(self.listed)
        return out

    def _ground(self, patterns: Sequence[Pattern]) -> Floats:
        """Return [channel, pattern]: the ground's own share of each total acceleration."""
        out = np.zeros((len(self), len(patterns)))
        if any(any(pattern.ground) for pattern in patterns):
            pairs = zip(self.listed, self.sections, strict=True)
            ways = [scaled(section.way, channel.nature.power == 2) for channel, section in pairs]
            out += np.dot(ways, np.transpose([pattern.ground for pattern in patterns]))
        return out

    def device_grounds(self, patterns: Sequence[Pattern]) -> Floats | None:
        """Return [channel, pattern]: what a device's row would read of its own ground, if any moves."""
        layout = self.structure.layout
        if not (layout.devices and any(pattern.gaps for pattern in patterns)):
            return None
        moved = np.transpose([np.multiply(own.sign, layout.ground_strokes(own.gaps)) for own in patterns])
        found = np.zeros((len(self), len(patterns)))
        for k, channel in enumerate(self.listed):
            if channel.device is not None:
                spring = layout.devices[channel.device].spring
                found[k] = moved[channel.device] * (spring if channel.nature.what is What.DEVICE else 1.0)
        return found

    def passed_on(self, patterns: Sequence[Pattern]) -> Floats:
        """Return [channel, pattern]: what a rigid support passes from load to channel, stirring no mode."""
        out, layout, node = self._ground(patterns), self.structure.layout, self.structure.node
        moved = any(pattern.gaps or pattern.shakes for pattern in patterns)
        for k, channel in enumerate(self.listed):
            reacts = channel.nature.what is What.REACTION
            if not (reacts or out[k].any() or (moved and channel.nature.what is What.MOTION)):
                continue
            links = [layout.links[j] for j in layout.reaction_links(channel.point)]
            held = np.array([link.direction for link in links if link.fixed]).reshape(
                -1, len(layout.space.freedoms)
            )
            share = self.sections[k].way @ np.linalg.pinv(held) @ held
            _, applied = self._at_nodes({node(link.a) for link in links}, patterns)
            for g, pattern in enumerate(patterns):
                out[k, g] = share @ (scaled(applied[g], -1.0) if reacts else pattern.ground)
                if moved and not reacts:
                    gaps = {0: pattern.gaps, 2: pattern.shakes}.get(channel.nature.power, ())
                    rigid = [j for j in layout.reaction_links(channel.point) if layout.links[j].fixed]
                    opened = [pattern.sign * sum(gap for link, gap in gaps if link == j) for j in rigid]
                    out[k, g] += self.sections[k].way @ np.linalg.pinv(held) @ opened
        return out + self._carried(patterns)

    def free_masses(self, patterns: Sequence[Pattern]) -> Floats:
        """Return [channel, pattern]: for the motion of a point mass, its acceleration if nothing held it."""
        out, structure = np.zeros((len(self), len(patterns))), self.structure
        for k, channel in enumerate(self.listed if structure.layout.masses else ()):
            if channel.nature.what is What.MOTION and not turns(way := self.sections[k].way):
                mass, applied = self._at_nodes({structure.node(channel.point)}, patterns)
                out[k] = [np.dot(way, own) / mass for own in applied] if mass else 0.0
        return out

    def _at_nodes(self, nodes: set[int], patterns: Sequence[Pattern]) -> tuple[float, list[Vector]]:
        """Return the point masses at some nodes, and each pattern's force there, on those masses too."""
        node = self.structure.node
        mass, applied = (
            sum(part.mass for part in self.structure.layout.masses if node(part.point) in nodes),
            [],
        )
        for pattern in patterns:
            forces = [size for point, size in pattern.forces if node(point) in nodes]
            applied.append(scaled(summed([*forces, scaled(pattern.body, mass)]), pattern.sign))
        return mass, applied

    def scales(self, sizes: Floats) -> tuple[Floats, Floats]:
        """Return two measures [channel, load, s] of the largest value of each channel's unit anywhere.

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
        loose = np.array((move, move / size, force, force * size, force * size))[self.units]
        moment = np.maximum(moment, force * radius)
        strict = np.array((move, move / size, force, moment, moment))[self.units]
        stresses = [section.per_moment for section in self.sections]
        per_moment = np.where(self.units == Unit.STRESS, stresses, 1.0)[:, None, None]
        return loose * per_moment, strict * per_moment


def low_pass(s: Complexes, cutoff_hz: float) -> Complexes:
    """Return the zero-phase filter's gain. It is analytic for |Re s| below `filter_decay`."""
    ratio = s / (2 * math.pi * cutoff_hz)
    return 1 / (1 + np.where(np.abs(ratio) < FAR_ABOVE, ratio, FAR_ABOVE) ** FILTER_ORDER)


def filter_decay(cutoff_hz: float) -> float:
    """Return the rate, in 1/s, at which the filter's response dies away on both sides of an impulse."""
    return 2 * math.pi * cutoff_hz * math.sin(math.pi / FILTER_ORDER)
