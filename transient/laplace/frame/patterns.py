"""Where loads act and how much, apart from when."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.layout import Action, PlacedMember, Spread
from transient.layout.actions import Force
from transient.layout.vectors import Vector, scaled, summed


class Pattern(NamedTuple):
    """The sum of some loads, all multiplied by `sign`.

    `spreads` are by member. `body` is a force for each unit of mass, and `ground` is the acceleration that
    part of it stands for.
    """

    forces: list[Force]
    spreads: dict[int, list[Spread]]
    body: Vector
    ground: Vector
    sign: float = 1.0

    @classmethod
    def of(cls, actions: Iterable[Action]) -> "Pattern":
        """Add up the layout's actions."""
        forces, spreads, bodies, grounds = list[Force](), dict[int, list[Spread]](), [], []
        for action in actions:
            forces += action.forces
            for spread in action.spreads:
                spreads.setdefault(spread.member, []).append(spread)
            bodies.append(action.body)
            grounds.append(scaled(action.body, -1.0 * (action.ground is not None)))
        return cls(forces, spreads, summed(bodies), summed(grounds))

    def reversed(self) -> "Pattern":
        """Return the opposite loads."""
        return self._replace(sign=-self.sign)

    def factored(self) -> tuple[float, "Pattern"]:
        """Return a factor and the pattern that it multiplies. A shaking alone becomes one of unit size."""
        size = 0.0 if self.forces or self.spreads else max(map(abs, self.body))
        if not size:
            return 1.0, self
        body, ground = (tuple(part / size for part in own) for own in (self.body, self.ground))
        return size, self._replace(body=body, ground=ground)

    def is_on(self, member: int) -> bool:
        """Return whether any of the load is spread along the member."""
        return member in self.spreads or any(self.body)

    def intensity(self, index: int, member: PlacedMember, p: Floats, mass: Floats) -> Floats:
        """Return the global load [freedom, cell, point] for each unit of arc, without the sign."""
        found, middle = np.multiply.outer(self.body, mass + np.zeros(p.shape)), p[:, p.shape[1] // 2]
        for spread in self.spreads.get(index, ()):
            inside = slice(*middle.searchsorted((spread.start, spread.end)))
            found[:, inside] += spread.intensity(member, p[inside])
        return found
