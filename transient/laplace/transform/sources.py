"""Choose how a structure's rows are solved: directly, under modal damping, or on its lowest modes."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats
from transient.laplace.frame.fineness import Fineness
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.laplace.memo import Memo
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.fixed import Fixed, Standing
from transient.laplace.transform.modal.basis import Basis, modes_below
from transient.laplace.transform.modal.closure import Closure
from transient.laplace.transform.modal.ratio import RatioStanding, RatioTrack
from transient.laplace.transform.modal.truncated import TruncatedStanding, TruncatedTrack
from transient.laplace.transform.route import Route
from transient.laplace.transform.shaking import Shaken
from transient.laplace.transform.track import Track

LIGHT_DAMPING = 0.06  # within this angle of the negative real axis, lam can meet a resonance

Crossed = Track | RatioTrack | TruncatedTrack


def reach_of(structure: Structure, s: Complexes, moduli: Complexes) -> tuple[Floats, float]:
    """Return the largest |lam| of each law at these s, and the share of it where damping is light."""
    lam = s * (s + structure.mass_damping) / np.where(s == 0, 1.0, moduli)  # m(0) may be 0
    size = np.abs(lam)
    reach = size.max(axis=1)
    light = (size * (np.abs(lam.imag) <= -LIGHT_DAMPING * lam.real)).max(axis=1)
    return reach, float((light / (reach + 1e-300)).max())


class Sources(NamedTuple):
    """Some channels about a preloaded state."""

    channels: Channels
    preload: AxialForce | None

    def standing(
        self, patterns: Sequence[Pattern], reach: Floats, resonant: float, fineness: Fineness
    ) -> Standing:
        """Return the rows under some patterns, for |lam| up to `reach`."""
        structure, preload = self.channels.structure, self.preload
        if any(own.shakes for own in patterns):
            return Shaken(
                structure.case,
                patterns,
                partial(self.standing, reach=reach, resonant=resonant, fineness=fineness),
            )
        if structure.cut < math.inf:
            return TruncatedStanding(self.bases(fineness), patterns)
        if structure.modal and reach.any():
            return RatioStanding(self._closure(), patterns, preload, reach, fineness)
        return Fixed(self.channels, Mesh(structure, reach, fineness, patterns, preload, resonant=resonant))

    def moving(self, route: Route, reach: Floats, resonant: float, fineness: Fineness) -> Crossed:
        """Return the same as a force crosses a route."""
        structure, preload = self.channels.structure, self.preload
        if structure.cut < math.inf:
            return TruncatedTrack(self.bases(fineness), route)
        if structure.modal:
            return RatioTrack(self._closure(), route, preload, reach, fineness)
        mesh = Mesh(structure, reach, fineness, (), preload, resonant=resonant, paths=route.members)
        return Track(self.channels, mesh, route)

    def bases(self, fineness: Fineness) -> tuple[Basis, Basis]:
        """Return the modes below the structure's cut, on single steps and on doubled ones."""
        return modes_below(self._closure(), self.preload, fineness)

    def mode_count(self) -> int | None:
        """Return how many modes move, if not all do."""
        structure = self.channels.structure
        if structure.cut == math.inf:
            return None
        return structure.shared.get(Basis, lambda: len(self.bases(Fineness.for_error(1.0))[0].omega))

    def _closure(self) -> Closure:
        return self.channels.structure.shared.get(Closure, lambda: Closure(self.channels))


class Remembered(Standing):
    """`Sources.standing` for patterns with nothing spread. Cases of any scale share its mesh and solves."""

    def __init__(
        self,
        memo: Memo,
        sources: Sources,
        patterns: Sequence[Pattern],
        reach: Floats,
        resonant: float,
        fineness: Fineness,
    ) -> None:
        sizes, units = zip(*(own.factored() for own in patterns), strict=True)
        key = (
            sources.channels,
            tuple((*own.forces, own.body, own.ground, own.sign, own.gaps, own.shakes) for own in units),
            reach.tobytes(),
            resonant,
            fineness,
        )
        self._memo, self._sizes = memo, np.array(sizes)[:, None]
        self._source = memo.get(key, partial(sources.standing, units, reach, resonant, fineness))
        super().__init__(self._source.cells, self._source.cost)

    def rows(self, s: Complexes, coarse: bool) -> tuple[Complexes, Floats]:
        """Return the rows [channel, pattern, s] and the sizes."""
        rows, sizes = self._memo.get(
            (self._source, s.tobytes(), coarse), partial(self._source.rows, s, coarse)
        )
        return rows * self._sizes, sizes * self._sizes
