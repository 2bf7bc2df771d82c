"""Where loads act and how much, apart from when."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.layout import Action, PlacedMember, Spread
from transient.layout.actions import Direct, Force
from transient.layout.motions import Gaps
from transient.layout.vectors import Vector, scaled, summed
from transient.model.directions import SPACE, space_of


class Pattern(NamedTuple):
    """The sum of some loads, all multiplied by `sign`.

    `spreads` and `strains` are by member. `body` is a force for each unit of mass, and `ground` is the
    acceleration that part of it stands for.
    """

    forces: list[Force]
    spreads: dict[int, list[Spread]]
    body: Vector
    ground: Vector
    sign: float = 1.0
    strains: dict[int, list[Spread]] = {}
    gaps: Gaps = ()
    shakes: Gaps = ()
    direct: tuple[Direct, ...] = ()

    @classmethod
    def of(cls, actions: Iterable[Action]) -> "Pattern":
        """Add up the layout's actions."""
        own, spreads, strains = list(actions), dict[int, list[Spread]](), dict[int, list[Spread]]()
        for action in own:
            action.require_known()
            for by_member, parts in ((spreads, action.spreads), (strains, action.strains)):
                for part in parts:
                    by_member.setdefault(part.member, []).append(part)
        forces, body = (
            [force for action in own for force in action.forces],
            summed([action.body for action in own]),
        )
        ground = summed([scaled(action.body, -1.0 * (action.ground is not None)) for action in own])
        gaps, shakes = sum((action.gaps for action in own), ()), sum((action.shakes for action in own), ())
        direct = sum((action.direct for action in own), ())
        return cls(forces, spreads, body, ground, 1.0, strains, gaps, shakes, direct)

    @property
    def imposed(self) -> bool:
        """Whether it strains a member or moves a support."""
        return bool(self.strains or self.gaps or self.shakes)

    def moving(self, gaps: Gaps) -> "Pattern":
        """Return nothing but some gaps, with its sign."""
        still = scaled(self.body, 0.0)
        return Pattern([], {}, still, still, self.sign, gaps=gaps)

    def reversed(self) -> "Pattern":
        """Return the opposite loads."""
        return self._replace(sign=-self.sign)

    def factored(self) -> tuple[float, "Pattern"]:
        """Return a factor and the pattern that it multiplies. A shaking alone becomes one of unit size."""
        size = 0.0 if self.forces or self.spreads or self.imposed else max(map(abs, self.body))
        if not size:
            return 1.0, self
        body, ground = (tuple(part / size for part in own) for own in (self.body, self.ground))
        return size, self._replace(body=body, ground=ground)

    def is_on(self, member: int) -> bool:
        """Return whether any of the load is spread along the member. A strain can turn a preload's moment."""
        return (
            member in self.spreads
            or any(self.body)
            or (member in self.strains and space_of(self.body) is SPACE)
        )

    def intensity(self, index: int, member: PlacedMember, p: Floats, mass: Floats) -> Floats:
        """Return the global load [freedom, cell, point] for each unit of arc, without the sign."""
        found = np.multiply.outer(self.body, mass + np.zeros(p.shape))
        return _added(found, self.spreads.get(index, []), member, p)

    def strain(self, index: int, member: PlacedMember, p: Floats) -> Floats:
        """Return the same for the imposed strains."""
        return _added(np.zeros((len(self.body), *p.shape)), self.strains.get(index, []), member, p)


def _added(found: Floats, spreads: list[Spread], member: PlacedMember, p: Floats) -> Floats:
    for spread in spreads:
        inside = slice(*p[:, p.shape[1] // 2].searchsorted((spread.start, spread.end)))
        found[:, inside] += spread.intensity(member, p[inside])
    return found
