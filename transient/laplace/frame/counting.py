"""Natural frequencies and buckling factors, from the engine's count of the roots below a trial value.

The search runs on doubled steps, and each root is then found again on single ones. How far it moves measures
its error, whatever the cause: the steps, the preload's own error, round-off, or cancellation near buckling.
The variable x is the one in which the determinant is smooth: omega**2, or the factor on the preload.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.frame.roots import polish
from solvers.lanes import WIDTH
from transient.laplace.frame.axial import axial_force
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import ORDER, Fineness, refined
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.structure import Structure

RTOL = 5e-7  # half of what is promised
ROUGH, POLISHED = 2e-7, 2e-8  # bound the two searches' own errors in x, cautiously
FIRST_MESH = Fineness(0.27, 0.1)  # meets RTOL at the first try on most arches
# Doubled steps make a wave's error 32 to 64 times larger, but not round-off. So a root's move is discounted
# only as far as the phase of its steps explains it, and a move that they do not explain is a mere sample.
COARSE_GAIN, LEAST_GAIN = 30.0, 0.5
MOST_ROOTS = 5000
NEAREST_SHEAR_LIMIT = 0.998  # buckling factors accumulate at that limit, where no mesh is fine enough
GROWTH = 1.5, 16.0  # the least and the most by which the top x of a search grows, when it holds too few roots
BEYOND = 1.002  # a search passes its bound in x by this, so that it loses no root that moves across it
TRIALS_A_ROOT, MOST_TRIALS = 1.5, 48  # in the first round, which is wasted if its top is too low


class TooManyRoots(Exception):
    """More than MOST_ROOTS lie below the bound."""


class Roots(NamedTuple):
    """Ascending `values`, the `mesh` that they are the roots of, and a bound on their relative `error`."""

    values: Floats
    mesh: Mesh
    error: float


def frequencies(
    structure: Structure,
    preload: AxialForce | None,
    zeros: int,
    count: int | None,
    below: float | None = None,
) -> Roots:
    """Return the lowest `count` circular frequencies of an elastic structure, or all `below` one.

    The first `zeros` are rigid-body modes.
    """
    if below is not None and below > 2 * structure.frequency_of(MOST_ROOTS + 2 * len(structure.spans)):
        raise TooManyRoots

    def build(top: float, fineness: Fineness) -> Mesh:
        reach = np.array([max(top, structure.frequency_of(2) ** 2)])  # enough for any shape, a rigid one too
        return Mesh(structure, reach, fineness, preload=_refined(structure, preload, fineness))

    # Weyl's law leaves out the supports, each of which raises the roots by a fraction of their spacing.
    top = below or structure.frequency_of((count or 0) + 1.5 + len(structure.layout.links) / 4)
    return refined(_Search(build, False, top**2, math.inf, zeros, count), FIRST_MESH)


def buckling_factors(structure: Structure, preload: AxialForce, count: int) -> Roots:
    """Return up to `count` of the lowest positive factors, stopping short of the shear limit."""

    def build(top: float, fineness: Fineness) -> Mesh:
        own = _refined(structure, preload, fineness)
        return Mesh(structure, np.zeros(len(structure.laws)), fineness, preload=own, factor=top)

    phase = float((np.sqrt(structure.buckling).mean(axis=1) * np.sqrt(preload.largest)).sum())
    top = min(((count + 2) * math.pi / phase) ** 2, preload.shear_limit / 2)
    return refined(_Search(build, True, top, preload.shear_limit, 0, count), FIRST_MESH)


def _refined(structure: Structure, preload: AxialForce | None, fineness: Fineness) -> AxialForce | None:
    """Return the preload on steps that are shortened as much as the roots' are."""
    if preload is None or fineness == FIRST_MESH:
        return preload
    share = fineness.phase / FIRST_MESH.phase
    return axial_force(structure, Fineness(*(share * own for own in preload.fineness)))[0]


class _Search:
    """A search for `count` roots, whose `top` rises towards the `limit` if need be, or for all below it."""

    def __init__(
        self,
        build: Callable[[float, Fineness], Mesh],
        buckling: bool,
        top: float,
        limit: float,
        zeros: int,
        count: int | None,
    ) -> None:
        self.build, self.buckling, self.limit, self.zeros, self.count = build, buckling, limit, zeros, count
        self.bound, self.top = (math.inf, top) if count else (top, BEYOND * top)
        self.power = 1 if buckling else 2  # x is this power of the root, and twice this of a wavenumber
        trials = WIDTH * math.ceil(min(TRIALS_A_ROOT * (count or MOST_TRIALS), MOST_TRIALS) / WIDTH)
        self.grid = (np.arange(1, trials + 1) / trials) ** (2 * self.power)

    def _trial(self, engine: Engine, coarse: bool, x: Floats) -> tuple[Floats, Floats]:
        """Return the number of roots below each x, and log |determinant|."""
        s, factors = (np.zeros(len(x), complex), x) if self.buckling else (1j * np.sqrt(x), None)
        found = engine.solve(s, counting=True, coarse=coarse, factors=factors, real=True)
        return found.negatives - engine.graph.constraints, found.logarithm.real

    def _roots(self, engine: Engine, coarse: bool, x: Floats) -> Floats | None:
        """Return the roots from first trials x, which end at the top; or None, if that has had to rise."""
        trial, top = partial(self._trial, engine, coarse), self.top
        below, logarithm = trial(x)
        found = max(int(below[-1]), self.zeros)
        if self.count and found < self.count:
            growth = min(((self.count + 1) / (found + 0.5)) ** (1.5 * self.power), GROWTH[1])
            nearer = min((top + 3 * self.limit) / 4, NEAREST_SHEAR_LIMIT * self.limit)
            self.top = min(max(growth, GROWTH[0]) * top, nearer)
            if self.top > top:
                return None
        last = min(self.count or found, found)
        if last > MOST_ROOTS and not self.count:
            raise TooManyRoots
        return polish(trial, x, below, logarithm, self.zeros, last, ROUGH if coarse else POLISHED)

    def __call__(self, fineness: Fineness) -> tuple[Roots, float]:
        """Return the roots on one mesh, and their error over what is allowed."""
        values = None
        while values is None:
            mesh = self.build(self.top, fineness)
            engine = Engine(mesh)
            rough = self._roots(engine, True, self.top * self.grid)
            if rough is not None:
                reach = mesh.factor if self.buckling else mesh.reach[0]
                phases = (rough / reach) ** (0.5 / self.power) * (fineness.phase / FIRST_MESH.phase)
                gains = np.minimum(np.maximum(COARSE_GAIN * phases**ORDER, LEAST_GAIN), COARSE_GAIN)
                allowed = self.power * RTOL * gains * rough
                x = np.concatenate((rough - allowed, rough + allowed, BEYOND * rough[-1:]))
                values = self._roots(engine, False, np.append(np.sort(x[(x > 0) & (x < self.top)]), self.top))
        values = values[values < self.bound]
        count, excess = len(values), 1 / RTOL
        if count <= len(rough) and rough.all():  # else a root has crossed the top, or zero
            excess = min((np.abs(values - rough[:count]) / allowed[:count]).max(initial=1.0), excess)
        zeros = np.zeros(min(self.zeros, self.count or self.zeros))
        return Roots(np.concatenate((zeros, values ** (1 / self.power))), mesh, float(excess * RTOL)), excess
