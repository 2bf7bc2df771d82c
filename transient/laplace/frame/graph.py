"""Number the unknowns and list the entries of the symmetric junction matrix.

The unknowns are the motion d of each node, the forces f at the start of each chain, an absorber's
displacement, and a force r for each link: a held, sprung or damped direction e of a support, joint or
absorber.

    node:   f1 (arriving) - f0 (leaving) + lam M d + e r = applied force
    chain:  G d1 - d0 - P f0 = g
    link:   e . (d_a - d_b) - r / (k + c s) = the gap that a moving support opens

A rigid link has no flexibility and a stiff one a small flexibility, so no penalty numbers arise.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.frame import chains
from solvers.frame.frontal import Matrix
from solvers.frame.network import FORCE, MODULUS, TRANSLATION, Network, Term
from solvers.frame.ordering import front_order
from transient.laplace.frame.axes import Entries, into, turn, turned
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.layout import Link, Point
from transient.layout.vectors import Vector, scaled, turns

ONE = 0  # the source whose value is 1
SLACK = 1e60  # the flexibility of a dashpot at rest
FRONT = 8  # nodes' worth of unknowns, which holds the front of most bridges
FEW_NODES = 4  # any order of so few has a small front


class Chain(NamedTuple):
    """A run of segments of one span, between two nodes."""

    span: int
    member: int
    first: int
    second: int


@cache
def _chain_pattern(n: int) -> tuple[Integers, Integers, Integers, Integers]:
    """Return the entries of any chain with n freedoms.

    Row, column and source are each an offset from one of its bases: f, d0, d1, its first value, or ONE. The
    weight is a product of two factors, from the list of its two ends' turns and then 1 and -1.
    """
    (f, d0, d1, own, one), end, plus, minus = range(5), n * n, 2 * n * n, 2 * n * n + 1
    g, p, k = (block * n * n for block in (chains.G, chains.P, chains.K))
    entries = []
    for a, b in product(range(n), repeat=2):
        entries.append((f, d0, one, a, b, 0, n * a + b, minus))
        entries += [(f, f, own, a, b, p + n * a + b, plus, minus)] * (a >= b)
        for c in range(n):
            entries.append((f, d1, own, a, c, g + n * a + b, end + n * b + c, plus))
            entries += [
                (d1, d1, own, c, e, k + n * a + b, end + n * a + c, end + n * b + e) for e in range(c + 1)
            ]
    table = np.array(entries)
    return table[:, :3].copy(), table[:, 3:6].copy(), table[:, 6].copy(), table[:, 7].copy()


class Graph:
    """The junction matrix of a structure whose span k is `parts[k]` chains, with `slots` load columns."""

    def __init__(self, structure: Structure, slots: int, parts: Sequence[int] | None = None) -> None:
        self.structure, self.layout, self.n = structure, structure.layout, len(structure.turning)
        self.axes, self.chains, self.chain_of_span = list(structure.axes), list[Chain](), list[int]()
        for k, span in enumerate(structure.spans):
            inner = range(len(self.axes), len(self.axes) + (parts[k] - 1 if parts is not None else 0))
            self.axes += [structure.members[span.member].rotation] * len(inner)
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
        self._absorber = self._mass + 1
        self._flexibility: list[tuple[int, float] | None] = []
        for part in self.structure.links:
            unit = self.structure.rigidity / length ** (1 if turns(part.direction) else 3)
            if isinstance(part, Link) and part.fixed:
                self._flexibility.append(None)
            elif part.dashpot or not part.spring:
                self._flexibility.append((self._absorber + 1 + len(self.dampers), -1.0))
                self.dampers.append((part.spring / unit, part.dashpot / unit * self.structure.damped))
            else:
                self._flexibility.append((MODULUS, -unit / part.spring))
        self._base = self._mass if self._plain else self._absorber + 1 + len(self.dampers)
        self._per_chain = chains.value_count(self.n, slots)

    def parameters(
        self, s: Complexes, factors: list[Complexes], reach: Floats, blend: complex, heavy: bool = True
    ) -> Complexes:
        """Return the sources' values [source - 1, s], given each law's m(s). `blend` scales the damping."""
        out = np.empty((self._base - 1, len(s)), complex)
        inertia, reference = heavy * s * (s + blend * self.structure.mass_damping), factors[0]
        for k, m in enumerate(factors):
            out[2 * k] = inertia / (m * (reach[k] or 1.0))
            out[2 * k + 1] = m / reference if k else m
        if not self._plain:
            out[self._mass - 1 : self._absorber] = inertia / reference, s * s * heavy / reference
            for k, (spring, dashpot) in enumerate(self.dampers):
                out[self._absorber + k] = reference / (spring + blend * dashpot * s + 1 / SLACK)
        return out

    def _number(self) -> None:
        """Each node is a stage, which brings in the chains, links and absorbers whose nodes are then in."""
        node = self.structure.node
        self._ends = [(node(link.a), node(link.b or link.a)) for link in self.layout.links]
        pairs = [chain[2:] for chain in self.chains] + self._ends
        pairs += [(node(absorber.point),) * 2 for absorber in self.layout.absorbers]
        neighbours: list[set[int]] = [set() for _ in self.axes]
        for a, b in pairs:
            if a != b:
                neighbours[a].add(b)
                neighbours[b].add(a)
        order = front_order(neighbours) if len(neighbours) > FEW_NODES else range(len(neighbours))
        stage = dict(zip(order, range(len(order)), strict=True))
        arrivals: list[list[int]] = [[] for _ in order]
        for k, (a, b) in enumerate(pairs):
            arrivals[max(stage[a], stage[b])].append(k)
        turning = self.structure.turning
        kinds = [tuple(FORCE + own for own in turning)] * len(self.chains)
        kinds += [(FORCE + turns(link.direction),) for link in self.layout.links]
        kinds += [(FORCE, TRANSLATION)] * len(self.layout.absorbers)
        self.d, unknown = [0] * len(order), [0] * len(pairs)
        self._kinds: list[int] = []
        self._done: list[int] = []
        self._stage: list[int] = []
        for k, at in enumerate(order):
            self.d[at] = len(self._kinds)
            self._kinds += turning
            self._done += [max([k, *(stage[other] for other in neighbours[at])])] * self.n
            for j in arrivals[k]:
                unknown[j] = len(self._kinds)
                self._kinds += kinds[j]
                self._done += [k] * len(kinds[j])
            self._stage.append(len(self._kinds))
        self.f, self.r = unknown[: len(self.chains)], unknown[len(self.chains) :]
        self.absorbers = [r + 1 for r in self.r[len(self.layout.links) :]]
        self.constraints = self.n * len(self.chains) + len(self.r)  # each adds one negative pivot

    def along(self, node: int, direction: Vector) -> list[Term]:
        """Return the terms of a global vector times a node's scaled motion."""
        d = self.d[node]
        return [(d + k, ONE, share) for k, share in enumerate(turned(direction, self.axes[node])) if share]

    def at(self, point: Point, direction: Vector) -> list[Term]:
        """Return the same at a point."""
        return self.along(self.structure.node(point), direction)

    def _turn(self, chain: Chain, node: int) -> Entries:
        return turn(self.structure.members[chain.member].rotation, self.axes[node], self.n)

    def _block(self, chain: int, block: int) -> int:
        """Return the first source of one of a chain's blocks."""
        return self._base + self._per_chain * chain + block * self.n**2

    def _assemble(self) -> None:
        structure, layout, n = self.structure, self.layout, self.n
        entries: list[tuple[int, int, int, float]] = []
        for link, r, (a, b) in zip(layout.links, self.r, self._ends, strict=False):
            entries += [(r, *term) for term in self.along(a, link.direction)]
            if link.b is not None:
                entries += [(r, d, ONE, -w) for d, _, w in self.along(b, link.direction)]
        entries += [(r, r, *give) for r, give in zip(self.r, self._flexibility, strict=True) if give]
        heavy = structure.length**3 / structure.rigidity
        for mass in layout.masses:
            node, weights = structure.node(mass.point), structure.motion_units / structure.force_units
            d, inertia = self.d[node], np.diag(weights * mass.inertia)
            if len(set(mass.inertia[structure.space.turns])) > 1:
                inertia = into(self.axes[node], into(self.axes[node], inertia).T)
            pairs = ((a, b) for a in range(n) for b in range(a + 1) if a == b or inertia[a, b])
            entries += [(d + a, d + b, self._mass, inertia[a, b]) for a, b in pairs]
        for absorber, z in zip(layout.absorbers, self.absorbers, strict=True):
            entries += [(z - 1, *term) for term in self.at(absorber.point, absorber.direction)]
            entries += [(z, z - 1, ONE, -1.0), (z, z, self._absorber, heavy * absorber.mass)]
        places, weights = self._chain_entries()
        if entries:
            places = np.concatenate((places, [entry[:3] for entry in entries]))
            weights = np.concatenate((weights, [entry[3] for entry in entries]))
        latest = np.maximum(places[:, 0], places[:, 1])
        order, stages = latest.argsort(kind="stable"), np.empty((len(self._stage), 2), np.int64)
        stages[:, 0], stages[:, 1] = self._stage, latest[order].searchsorted(self._stage)
        held = np.zeros(len(self._done), bool)
        held[[r for r, give in zip(self.r, self._flexibility, strict=True) if not give]] = True
        matrix = Matrix(stages, np.array(self._done), held, places.take(order, 0), weights[order])
        self.network = Network(structure.turning, matrix, np.array(self._kinds), FRONT * n)

    def _chain_entries(self) -> tuple[Integers, Floats]:
        """Return the (row, column, source) and the weight of each entry that the chains give."""
        n, (bases, offsets, left, right) = self.n, _chain_pattern(self.n)
        numbers, factors = [], []
        for k, chain in enumerate(self.chains):
            numbers.append((self.f[k], self.d[chain.first], self.d[chain.second], self._block(k, 0), ONE))
            factors.append([0.0] * (2 * n * n) + [1.0, -1.0])
            for at, node in ((0, chain.first), (n * n, chain.second)):
                for a, b, cosine in self._turn(chain, node):
                    factors[k][at + n * a + b] = cosine
        table = np.array(factors)
        weights = table.take(left, 1) * table.take(right, 1)
        kept = weights != 0
        return (np.array(numbers).take(bases, 1) + offsets)[kept], weights[kept]

    def force(self, point: Point, size: Vector) -> list[Term]:
        """Return the right-hand side of a point load."""
        units = self.structure.force_units.tolist()
        return self.at(point, tuple(own / unit for own, unit in zip(size, units, strict=True)))

    def load(self, pattern: Pattern, slots: Sequence[Sequence[int]]) -> list[Term]:
        """Return a pattern's right-hand side; slots[member] are its load columns there."""
        n, terms = self.n, [term for force in pattern.forces for term in self.force(*force)]
        if any(pattern.body):
            for mass in self.layout.masses:
                terms += self.force(mass.point, scaled(pattern.body, mass.mass))
            for absorber, z in zip(self.layout.absorbers, self.absorbers, strict=True):
                force = absorber.mass * float(np.dot(pattern.body, absorber.direction))
                terms.append((z, ONE, force / self.structure.units[FORCE]))
        for k, chain in enumerate(self.chains):
            for slot in slots[chain.member]:
                at = self._block(k, chains.LOADS) + 2 * n * slot
                terms += [(self.f[k] + a, at + a, 1.0) for a in range(n)]
                d, end = self.d[chain.second], self._turn(chain, chain.second)
                terms += [(d + c, at + n + a, -w) for a, c, w in end]
        terms = terms if pattern.sign == 1 else [(k, source, pattern.sign * w) for k, source, w in terms]
        return terms + self.opened(pattern)

    def opened(self, pattern: Pattern) -> list[Term]:
        """Return the share of its gaps in that."""
        links, units = self.layout.links, self.structure.units
        return [
            (self.r[k], MODULUS, pattern.sign * gap / units[turns(links[k].direction)])
            for k, gap in pattern.gaps
        ]

    def state(self, k: int) -> list[list[Term]]:
        """Return the rows that give the scaled state at the start of chain k, in its member's axes."""
        chain = self.chains[k]
        d, start = self.d[chain.first], self._turn(chain, chain.first)
        moves = [[(d + b, ONE, w) for a, b, w in start if a == row] for row in range(self.n)]
        return moves + [[(self.f[k] + a, ONE, 1.0)] for a in range(self.n)]

    def end_state(self, k: int) -> list[list[Term]]:
        """Return the same at its end, if it carries no load."""
        chain, n, g, stiffness = self.chains[k], self.n, self._block(k, chains.G), self._block(k, chains.K)
        d, end = self.d[chain.second], self._turn(chain, chain.second)
        moves = [[(d + b, ONE, w) for a, b, w in end if a == row] for row in range(n)]
        carried = ([(self.f[k] + b, g + n * b + row, 1.0) for b in range(n)] for row in range(n))
        return moves + [
            own + [(d + c, stiffness + n * a + b, w) for b, c, w in end] for a, own in enumerate(carried)
        ]
