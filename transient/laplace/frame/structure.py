"""The structure as spans between nodes, with its scales, wavenumbers and laws."""

import copy
import math
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.frame.network import FORCE, ROTATION, TRANSLATION
from solvers.frame.spacing import AREA, INERTIA, wavenumbers
from transient.case import Case
from transient.geometry.axis import Axes
from transient.geometry.roots import GRID
from transient.laplace.frame import plane, space
from transient.laplace.frame.rods import Rod
from transient.laplace.memo import Memo
from transient.layout import Channel, Link, PlacedAbsorber, Point
from transient.layout.beds import largest
from transient.model import Law
from transient.model.directions import SPACE
from transient.model.quantities import What

# The least scale of length, over the longest member. Spans far below the scale are joined as constraints;
# were each turned into a stiffness, round-off would grow with the fourth power of their number.
SHORTEST = 0.02
FAMILIES = 1.7  # space adds a second family of each kind of wave, which is usually the stiffer


class Span(NamedTuple):
    """The stretch of a member from p = `start` to `end`, between two nodes."""

    member: int
    start: float
    end: float
    first: int
    second: int


class Structure:
    """What every solve of a case shares.

    Members are cut into spans wherever anything is attached, and at the `channels`. A channel at a member's
    end gets a span of no length there, since the engine's unknown forces are those at the start of each span.
    The unknowns are scaled by `length` and `rigidity`, a typical span and EI. `moduli` is "viscoelastic" to
    keep all damping, or "long-term" or "instant" for an elastic structure. "bare" is "long-term" without the
    absorbers. With the damping go the `modal` ratio and the `cut` in rad/s above which no mode moves.
    """

    def __init__(self, case: Case, moduli: str = "viscoelastic", channels: Sequence[Channel] = ()) -> None:
        self.case, self.layout, self.theory = case, case.layout, case.theory
        self.space, self.turning = case.space, case.space.turning
        self.rod: Rod = space if self.space is SPACE else plane
        if moduli == "bare":
            self.layout = copy.copy(case.layout)
            self.layout.absorbers = ()
        self.links: list[Link | PlacedAbsorber] = [
            *self.layout.links,
            *self.layout.absorbers,
        ]  # each has an unknown force
        self.shared = Memo()  # what its meshes have in common
        self.members = members = self.layout.members
        self.bedded = [k for k, member in enumerate(members) if member.bed]
        self.channels, self._moduli = channels, moduli
        self.damped = moduli == "viscoelastic"
        self.mass_damping = case.mass_damping if self.damped else 0.0
        self.modal = self.damped * (case.damping.modal or 0.0)
        self.cut = 2 * math.pi * (self.damped * (case.response.modes_below or 0.0) or math.inf)
        own_laws = [member.law if self.damped else None for member in members]
        self.laws: list[Law | None] = list(dict.fromkeys(own_laws))
        index = {law: k for k, law in enumerate(self.laws)}
        self.law_of = np.array([index[law] for law in own_laws])
        factors = [member.law.instant if moduli == "instant" and member.law else 1.0 for member in members]
        if math.inf in factors:
            raise case.error(
                "material.viscoelastic",
                "is a Kelvin law (or a damping ratio), whose instant modulus is infinite. "
                "Use the long-term moduli.",
            )
        self.moduli = np.array([(m.E * k, m.G * k) for m, k in zip(members, factors, strict=True)])
        self._cut()
        self._scan()

    def _cut(self) -> None:
        cuts = [set(points) for points in self.layout.points]
        ends = set()
        for k in {
            k for load in self.layout.loads if load.moving and self.channels for k, _ in load.moving.path
        }:
            cuts[k].update(self.members[k].breaks)  # a moving load's influence lines have corners there
        for channel in self.channels:
            if channel.nature.what not in (What.STROKE, What.DEVICE, What.REACTION):  # at nodes already
                cuts[channel.point.member].add(channel.point.p)
                if channel.point.p == 1:
                    ends.add(channel.point.member)
        self._nodes: dict[Point | int, int] = {}
        self.axes: list[Axes] = []  # each node's axes are those of the first member that reaches it
        self.spans: list[Span] = []
        for k, member in enumerate(self.members):
            points = sorted(cuts[k])
            keys: list[Point | int] = [self.layout.node(Point(k, p)) for p in points]
            if k in ends:
                points.append(1.0)
                keys.insert(-1, k)
            nodes = [self._nodes.setdefault(key, len(self._nodes)) for key in keys]
            self.axes += [member.rotation] * (len(self._nodes) - len(self.axes))
            self.spans += [Span(k, *p, *n) for p, n in zip(pairwise(points), pairwise(nodes), strict=True)]
        self.span_from = {(span.member, span.start): k for k, span in enumerate(self.spans)}

    def _scan(self) -> None:
        """Tabulate, for each unit of p, the wavenumbers at |lam| = 1 and how fast the member changes."""
        members, theory = self.members, self.theory
        surveys = [self.rod.survey(member, theory) for member in members]
        scan, totals = np.empty((len(members), len(surveys[0]), len(GRID))), np.empty(2)
        for k, survey in enumerate(surveys):
            for row, values in enumerate(survey):
                scan[k, row] = values
        moduli, axial, shear = self.moduli.tolist(), theory.extensible, theory.shear
        flexibilities = [(1 / e, axial / e, shear / g, 1.0) for e, g in moduli]
        self.wavenumbers = np.empty((4, len(members), len(GRID)))
        wavenumbers(scan, np.array(flexibilities), self.wavenumbers, totals)
        self.waves, self.bending, self.buckling, self.change = self.wavenumbers
        self._phases = (totals * (FAMILIES if self.space is SPACE else 1.0)).tolist()
        centres = scan[:, [AREA, INERTIA], len(GRID) // 2].tolist()
        middles = [(e, *own) for (e, _), own in zip(moduli, centres, strict=True)]
        self.varies = any(member.along.varying or not member.straight for member in members)
        self.size = max(member.length for member in self.members)
        typical = sum(member.length for member in self.members) / (2 * len(self.spans))
        self.length = max(typical, SHORTEST * self.size)
        # A member counts once for each stretch between attachments. Were the hangers to set the scale, the
        # deck would pass for a row of constraints, whose pivots must wait and so double the front.
        counts = [len(points) - 1 for points in self.layout.points]
        logs = (count * math.log(e * inertia) for count, (e, _, inertia) in zip(counts, middles, strict=True))
        self.rigidity = math.exp(sum(logs) / sum(counts))
        self.radius = math.sqrt(max(inertia / area for _, area, inertia in middles))  # of gyration
        self.axial_rigidity = min(e * area for e, area, _ in middles)

    def long_term(self) -> "Structure":
        """Return the structure with the same spans and its long-term moduli."""
        return Structure(self.case, "long-term", self.channels) if self.instant else self

    def rescaled(self, factor: float) -> "Structure":
        """Return the same structure with other scales for its unknowns, so that it rounds differently."""
        other = Structure(self.case, self._moduli, self.channels)
        other.length, other.rigidity = factor * self.length, factor * self.rigidity
        return other

    @cached_property
    def stretches(self) -> Integers:
        """For each span, the number of the stretch between attachments that it lies in."""
        points = [set(own) for own in self.layout.points]
        return np.cumsum([own.start < 1 and own.start in points[own.member] for own in self.spans]) - 1

    @property
    def instant(self) -> bool:
        """Whether it has the instant moduli."""
        return self._moduli == "instant"

    def node(self, point: Point) -> int:
        """Return the number of the node at a point."""
        return self._nodes[self.layout.node(point)]

    @cached_property
    def units(self) -> tuple[float, float, float, float]:
        """The translation, rotation, force and moment that are 1 in the scaled unknowns."""
        return self.length, 1.0, self.rigidity / self.length**2, self.rigidity / self.length

    @property
    def motion_units(self) -> Floats:
        """The same for each freedom's motion."""
        return np.array([self.units[turning] for turning in self.turning])

    @cached_property
    def force_units(self) -> Floats:
        """The same for each freedom's force."""
        return np.array([self.units[FORCE + turning] for turning in self.turning])

    def factors(self, s: Complexes) -> list[Complexes]:
        """Return m(s) for each law. Solved displacements are the true ones times the first of them."""
        return [np.ones(s.shape, s.dtype) if law is None else law.factor(s) for law in self.laws]

    @property
    def fittings(self) -> bool:
        """Whether anything but the members stores or loses energy."""
        return bool(self.layout.absorbers or self.bedded) or not all(link.fixed for link in self.layout.links)

    @cached_property
    def viscous_bed(self) -> bool:
        """Whether a bed's dashpots act."""
        return self.damped and any("dashpots" in path for k in self.bedded for path in self.members[k].bed)

    @cached_property
    def bed_frequency(self) -> float:
        """The highest frequency, in rad/s, at which a member's own mass can ring on its bed."""
        bedded = (self.members[k] for k in self.bedded)
        return math.sqrt(
            max((largest(own, "springs") / float(np.min(own.survey.mass)) for own in bedded), default=0)
        )

    def restrained(self, sizes: Floats) -> Floats:
        """Return the scaled force that would hold back motions of these `sizes` [kind, ...].

        Where strains and gaps cause no force, it tells their round-off from a real one.
        """
        move = np.maximum(sizes[TRANSLATION] * self.length / self.size, sizes[ROTATION])
        return move * (self.axial_rigidity / self.units[FORCE])

    def oscillators(self) -> list[tuple[float, float]]:
        """Return the frequency and decay rate of each absorber and each mass on a spring, taken by itself."""
        parts = [(part.spring, part.dashpot, part.mass, 0.0) for part in self.layout.absorbers]
        masses = {self.node(part.point): part for part in self.layout.masses}
        for link in self.layout.links if masses else ():
            for end in (link.a, link.b or link.a):
                if not link.fixed and (part := masses.get(self.node(end))):
                    mass = max(own for own, share in zip(part.inertia, link.direction, strict=True) if share)
                    parts.append((link.spring, link.dashpot, mass, self.mass_damping))
        found = {(math.sqrt(k / m), (c / m + alpha) / 2) for k, c, m, alpha in parts if k and m}
        return [(omega, decay) for omega, decay in found if decay < omega]

    def one_variable(self, preloaded: bool) -> bool:
        """Return whether the scaled solution is a real function of lam = (s**2 + alpha s) / m(s) alone."""
        absorbers = self.layout.absorbers
        if self.modal or len(self.laws) > 1 or self.viscous_bed or any(part.dashpot for part in self.links):
            return False
        if self.laws[0] is None:
            return not (absorbers and self.mass_damping)
        return not (preloaded or self.fittings)

    def decay(self, omega: Floats) -> Floats:
        """Return the least rate, in 1/s, at which the members' own damping stills a mode of `omega` rad/s."""
        if None in self.laws:
            return self.mass_damping / 2 + self.modal * omega
        loss = reduce(np.minimum, [np.arctan2(m.imag, m.real) for m in self.factors(1j * omega)])
        return self.mass_damping / 2 + omega * np.tan(loss / 2) * self.strained_share(omega)

    def strained_share(self, omega: Floats) -> Floats | float:
        """Return the least share of a mode's energy that lies in the members, and not in their beds."""
        return np.maximum(1 - (self.bed_frequency / omega) ** 2, 0.0) if self.bedded else 1.0

    def frequency_of(self, count: float) -> float:
        """Estimate mode `count`'s frequency in rad/s, from the members' wavenumbers (Weyl's law)."""
        waves, bending = (phase / math.pi for phase in self._phases)
        return (2 * count / (bending + math.sqrt(bending**2 + 4 * waves * count))) ** 2
