"""The numbers along one member: its section's, its added mass and inertia, and its bed's."""

import numpy as np

from solvers.arrays import Floats, Values
from transient.geometry.axis import PlacedAxis
from transient.geometry.roots import GRID, SNAP
from transient.layout.varied import Sign, Varied
from transient.model import Member
from transient.schema.problems import Refusal

_ADDED = ("added_mass", "added_inertia")  # they count beside the section's area and its inertia
_RADIAN = 180 / np.pi


class Along(Varied):
    """They are checked to stay possible all the way."""

    def __init__(self, axis: PlacedAxis, member: Member, density: float) -> None:
        self._section, self._density = member.section, density
        given = {name: v for name, v in vars(member.section).items() if v is not None}
        given |= {name: getattr(member, name) for name in _ADDED}
        super().__init__(axis, given | member.bed.sizes if member.bed else given)
        if not self.varying:
            self._check_fits(GRID[:1], self.given)

    def key_of(self, name: str) -> str:
        return f"section.{name}" if name in vars(self._section) else name

    def _sign(self, name: str) -> Sign:
        return Sign.ANY if name == "twist" else Sign.POSITIVE if name in vars(self._section) else Sign.ZERO

    def _usual(self, name: str, values: Floats) -> float:
        if name in _ADDED:
            own = self._section.properties(self.given | self._on_grid)[_ADDED.index(name)]
            return float(np.median(self._density * own + values))
        return _RADIAN if name == "twist" else super()._usual(name, values)

    def sizes(self, p: Floats) -> dict[str, Values]:
        size = super().sizes(p)
        if self.varying and p.size:
            self._check_fits(p, size)
        return size

    def survey(self) -> dict[str, Values]:
        """Check the whole member, and return the sizes on GRID."""
        size = self.given | self._on_grid
        self._check_fits(GRID, size)
        if len(self.breaks) > 2:
            inner = np.array(self.breaks[1:-1])
            self.sizes(np.concatenate([inner - SNAP / 2, inner + SNAP / 2, *self._closer]))
        return size

    def _check_fits(self, p: Floats, size: dict[str, Values]) -> None:
        for inner, count, outer in self._section.FITS:
            excess = count * size[inner] / size[outer]
            if np.max(excess) > 1 + 1e-12:
                worst = np.argmax(excess)
                thick, room = (np.broadcast_to(size[n], p.shape).ravel()[worst] for n in (inner, outer))
                where = f" at {self._where(p.ravel()[worst])}" if np.ndim(excess) else ""
                share = "half the" if count == 2 else "the"
                message = f"is {thick:.6g}{where}, but must be at most {share} {outer}, {room:.6g}."
                raise Refusal(message, self.key_of(inner))
