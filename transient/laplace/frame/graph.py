"""Number the unknowns and list the entries of the symmetric junction matrix.

The unknowns are d = (ux, uy, theta) at each node, f = (Fx, Fy, M) at the start of each chain, an absorber's
displacement, and a force r for each link: a held, sprung or damped direction e of a support, joint or
absorber.

    node:   f1 (arriving) - f0 (leaving) + lam M d + e r = applied force
    chain:  G d1 - d0 - P f0 = g
    link:   e . (d_a - d_b) - r / (k + c s) = 0

A rigid link has no flexibility and a stiff one a small flexibility, so no penalty numbers arise.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.frame import chains
from solvers.frame.network import Network
from solvers.frame.ordering import front_order
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure

ONE = 0
SLACK = 1e60  # the flexibility of a dashpot at rest
Term = tuple[int, int, float]  # unknown, source, weight

_LOWER = [(a, b) for a in range(3) for b in range(a + 1)]
_ALIGNED = ((0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0))


class Chain(NamedTuple):
    """A run of segments of one span, between two nodes."""

    span: int
    member: int
    first: int
    second: int


def _turn(angle: float) -> Sequence[tuple[int, int, float]]:
    """Return the entries of the matrix that takes a vector to axes turned by `angle`."""
    if angle == 0:
        return _ALIGNED
    c, s = math.cos(angle), math.sin(angle)
    return (0, 0, c), (0, 1, s), (1, 0, -s), (1, 1, c), (2, 2, 1.0)


class Graph:
    """The junction matrix of a structure whose span k is `parts[k]` chains, with `slots` load columns."""

    def __init__(self, structure: Structure, slots: int, parts: Sequence[int] | None = None) -> None:
        self.structure, self.layout = structure, structure.layout
        self.frames, self.chains = list(structure.frames), list[Chain]()
        self.chain_of_span = []
        for k, span in enumerate(structure.spans):
            inner = range(len(self.frames), len(self.frames) + (parts[k] - 1 if parts is not None else 0))
            self.frames += [structure.members[span.member].angle] * len(inner)
            self.chain_of_span.append(len(self.chains))
            ends = zip([span.first, *inner], [*inner, span.second], strict=True)
            self.chains += [Chain(k, span.member, *pair) for pair in ends]
        self._sources(slots)
        self._number()
        self._assemble()

    def _sources(self, slots: int) -> None:
        """Give each function of s a source: lam and the modulus ratio of each law, and then the fittings'."""
        layout, length = self.layout, self.structure.length
        self.dampers: list[tuple[float, float]] = []
        self._mass = 2 * len(self.structure.laws) + 1
        self._plain = not (layout.masses or self.structure.fittings)
        self._spring, self._absorber = self._mass + 1, self._mass + 2
        self._flexibility: list[tuple[int, float] | None] = []
        for part in self.structure.links:
            turning = len(part.direction) == 3 and part.direction[2] != 0
            unit = self.structure.rigidity / length ** (1 if turning else 3)
            if getattr(part, "fixed", False):
                self._flexibility.append(None)
            elif part.dashpot or not part.spring:
                self._flexibility.append((self._absorber + 1 + len(self.dampers), -1.0))
                self.dampers.append((part.spring / unit, part.dashpot / unit * self.structure.damped))
            else:
                self._flexibility.append((self._spring, -unit / part.spring))
        self._base = self._mass if self._plain else self._absorber + 1 + len(self.dampers)
        self._per_chain = chains.value_count(slots)

    def parameters(self, s: Complexes, factors: list[Complexes], reach: Floats, blend: complex) -> Complexes:
        """Return the sources' values [source - 1, s], given m(s) for each law. `blend` scales the viscous
        parts.
        """
        out = np.empty((self._base - 1, len(s)), complex)
        inertia, reference = s * (s + blend * self.structure.mass_damping), factors[0]
        for k, m in enumerate(factors):
            out[2 * k] = inertia / (m * (reach[k] or 1.0))
            out[2 * k + 1] = m / reference if k else 1.0
        if not self._plain:
            out[self._mass - 1 : self._absorber] = inertia / reference, reference, s * s / reference
            for k, (spring, dashpot) in enumerate(self.dampers):
                out[self._absorber + k] = reference / (spring + blend * dashpot * s + 1 / SLACK)
        return out

    def _number(self) -> None:
        """Each node is a stage, which also brings in every chain, link and absorber whose nodes are then all
        in.
        """
        node = self.structure.node
        self._ends = [
            (node(link.a), node(link.a if link.b is None else link.b)) for link in self.layout.links
        ]
        pairs = [chain[2:] for chain in self.chains] + self._ends
        pairs += [(node(absorber.point),) * 2 for absorber in self.layout.absorbers]
        neighbours: list[set[int]] = [set() for _ in self.frames]
        for a, b in pairs:
            if a != b:
                neighbours[a].add(b)
                neighbours[b].add(a)
        order = front_order(neighbours) if len(neighbours) > 4 else range(len(neighbours))
        stage = dict(zip(order, range(len(order)), strict=True))
        arrivals: list[list[int]] = [[] for _ in order]
        for k, (a, b) in enumerate(pairs):
            arrivals[max(stage[a], stage[b])].append(k)
        kinds: list[tuple[int, ...]] = [(2, 2, 3)] * len(self.chains) + [
            (3 if link.direction[2] else 2,) for link in self.layout.links
        ]
        kinds += [(2, 0)] * len(self.layout.absorbers)
        self.d, unknown = [0] * len(order), [0] * len(pairs)
        self._kinds: list[int] = []
        self._done: list[int] = []
        self._stage: list[int] = []
        for k, at in enumerate(order):
            self.d[at] = len(self._kinds)
            self._kinds += (0, 0, 1)
            self._done += [max([k, *(stage[other] for other in neighbours[at])])] * 3
            for j in arrivals[k]:
                unknown[j] = len(self._kinds)
                self._kinds += kinds[j]
                self._done += [k] * len(kinds[j])
            self._stage.append(len(self._kinds))
        self.f, self.r = unknown[: len(self.chains)], unknown[len(self.chains) :]
        self.absorbers = [r + 1 for r in self.r[len(self.layout.links) :]]
        self.constraints = 3 * len(self.chains) + len(self.r)  # each adds one negative pivot

    def along(self, node: int, x: float, y: float, turn: float = 0.0) -> list[Term]:
        """Return the terms of x ux + y uy + turn theta at a node, for scaled unknowns and global x and y."""
        c, s, d = math.cos(self.frames[node]), math.sin(self.frames[node]), self.d[node]
        terms = ((d, ONE, c * x + s * y), (d + 1, ONE, c * y - s * x), (d + 2, ONE, turn))
        floor = 1e-15 * (abs(x) + abs(y))  # keeps a direction that lies along an axis exactly on it
        return [term for k, term in enumerate(terms) if abs(term[2]) > (floor if k < 2 else 0)]

    def _assemble(self) -> None:
        structure, layout = self.structure, self.layout
        entries: list[tuple[int, int, int, float]] = []
        for k, chain in enumerate(self.chains):
            angle, at = structure.members[chain.member].angle, self._base + self._per_chain * k
            f, d0, d1 = self.f[k], self.d[chain.first], self.d[chain.second]
            turn = _turn(angle - self.frames[chain.second])
            entries += [(f + a, d0 + b, ONE, -w) for a, b, w in _turn(angle - self.frames[chain.first])]
            entries += [(f + a, f + b, at + chains.P + 3 * a + b, -1.0) for a, b in _LOWER]
            entries += [(f + a, d1 + c, at + chains.G + 3 * a + b, w) for a in range(3) for b, c, w in turn]
            stiffness = at + chains.K
            entries += [
                (d1 + c, d1 + e, stiffness + 3 * a + b, v * w)
                for a, c, v in turn
                for b, e, w in turn
                if c >= e
            ]
        for link, r, (a, b) in zip(layout.links, self.r, self._ends, strict=False):
            entries += [(r, *term) for term in self.along(a, *link.direction)]
            if link.b is not None:
                entries += [(r, d, ONE, -w) for d, _, w in self.along(b, *link.direction)]
        entries += [(r, r, *give) for r, give in zip(self.r, self._flexibility, strict=True) if give]
        heavy = structure.length**3 / structure.rigidity
        for point, mass, (*_, inertia) in layout.masses:
            d = self.d[structure.node(point)]
            weights = (mass, mass, inertia / structure.length**2)
            entries += [(d + k, d + k, self._mass, heavy * weight) for k, weight in enumerate(weights)]
        for absorber, z in zip(layout.absorbers, self.absorbers, strict=True):
            entries += [
                (z - 1, *term) for term in self.along(structure.node(absorber.point), *absorber.direction)
            ]
            entries += [(z, z - 1, ONE, -1.0), (z, z, self._absorber, heavy * absorber.mass)]
        table = np.array(entries)
        latest = np.maximum(table[:, 0], table[:, 1])
        order = latest.argsort(kind="stable")
        table, stages = table[order], np.array([self._stage, self._stage]).T.copy()
        stages[:, 1] = latest[order].searchsorted(stages[:, 0])
        places, kinds = table[:, :3].astype(np.int64), np.array(self._kinds)
        self.network = Network(stages, np.array(self._done), places, table[:, 3].copy(), kinds, 24)

    def load(self, pattern: Pattern, slots: Sequence[int | None]) -> list[Term]:
        """Return a pattern's right-hand side; slots[member] is its load column there, or None."""
        structure, (_, _, force, moment) = self.structure, self.structure.units
        forces: list[Any] = list(pattern.forces)
        terms: list[Term] = []
        bx, by = pattern.body
        if bx or by:
            forces += [(point, bx * mass, by * mass, 0.0) for point, mass, _ in self.layout.masses]
            for absorber, z in zip(self.layout.absorbers, self.absorbers, strict=True):
                terms.append(
                    (
                        z,
                        ONE,
                        absorber.mass * (bx * absorber.direction[0] + by * absorber.direction[1]) / force,
                    )
                )
        for point, fx, fy, couple in forces:
            terms += self.along(structure.node(point), fx / force, fy / force, couple / moment)
        for k, chain in enumerate(self.chains):
            slot = slots[chain.member]
            if slot is not None:
                at = self._base + self._per_chain * k + chains.LOADS + 6 * slot
                turn = _turn(structure.members[chain.member].angle - self.frames[chain.second])
                terms += [(self.f[k] + a, at + a, 1.0) for a in range(3)]
                terms += [(self.d[chain.second] + c, at + 3 + a, -w) for a, c, w in turn]
        return terms if pattern.sign == 1 else [(k, source, pattern.sign * w) for k, source, w in terms]

    def state(self, k: int) -> list[list[Term]]:
        """Return the six rows that give the scaled state at the start of chain k, in its member's axes."""
        chain = self.chains[k]
        turn = _turn(self.structure.members[chain.member].angle - self.frames[chain.first])
        moves = [[(self.d[chain.first] + b, ONE, w) for a, b, w in turn if a == row] for row in range(3)]
        return moves + [[(self.f[k] + a, ONE, 1.0)] for a in range(3)]
