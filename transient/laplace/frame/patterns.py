"""Where loads act and how much, apart from when."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from solvers.arrays import Floats


class Pattern(NamedTuple):
    """The sum of some loads: point `forces`, `spreads` by member, a `body` force for each unit of mass,
    and the part of it that stands for the `ground`'s acceleration. `sign` multiplies the whole."""

    forces: list[Any]
    spreads: dict[int, list[Any]]
    body: tuple[float, float]
    ground: tuple[float, float]
    sign: float = 1.0

    @classmethod
    def of(cls, actions: Iterable[Any]) -> "Pattern":
        """Add up the layout's actions."""
        forces: list[Any] = []
        spreads: dict[int, list[Any]] = {}
        bx = by = gx = gy = 0.0
        for action in actions:
            forces += [(point, *size) for point, size in action.forces]
            for spread in action.spreads:
                spreads.setdefault(spread.member, []).append(spread)
            bx, by = bx + action.body[0], by + action.body[1]
            if action.ground is not None:
                gx, gy = gx - action.body[0], gy - action.body[1]
        return cls(forces, spreads, (bx, by), (gx, gy))

    def reversed(self) -> "Pattern":
        """Return the opposite loads."""
        return self._replace(sign=-self.sign)

    def is_on(self, member: int) -> bool:
        """Return whether any of the load is spread along the member."""
        return member in self.spreads or self.body != (0.0, 0.0)

    def intensity(self, member: int, angle: float, p: Floats, samples: Any) -> tuple[Floats, Floats]:
        """Return the force for each unit of arc at p[cell, point], in the member's own axes."""
        c, s = math.cos(angle), math.sin(angle)
        qx, qy = self.body[0] * samples.mass, self.body[1] * samples.mass
        if member in self.spreads:
            cos, sin = c * samples.cos - s * samples.sin, s * samples.cos + c * samples.sin
            middle = p[:, p.shape[1] // 2, None]
            for spread in self.spreads[member]:
                inside = (middle > spread.start) & (middle < spread.end)
                x, y = spread.intensity(cos, sin)
                qx, qy = qx + inside * x, qy + inside * y
        return c * qx + s * qy, c * qy - s * qx
