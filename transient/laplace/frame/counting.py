"""Natural frequencies and buckling factors, from the engine's count of the roots below a trial value.

The search runs on doubled steps, and each root is then found again on single ones. How far it moves measures
its error, whatever the cause: the steps, the preload's own error, round-off, or cancellation near buckling.
The variable x is the one in which the determinant is smooth: omega**2, or the factor on the preload.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.frame.roots import polish
from solvers.lanes import WIDTH
from transient.laplace.frame.axial import axial_force
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import MARGIN, ORDER, Fineness, refined
from transient.laplace.frame.kinematics import require_inertia
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.structure import Structure

RTOL = 5e-7  # half of what is promised
ROUGH, POLISHED = 2e-7, 2e-8  # bound the two searches' own errors in x, cautiously
FIRST_MESH = Fineness(0.27, 0.1)  # meets RTOL at the first try on most arches
# Doubled steps make a wave's error 32 to 64 times larger, but not round-off. So a root's move is discounted
# only as far as the phase of its steps explains it, and a move that they do not explain is a mere sample.
COARSE_GAIN, LEAST_GAIN = 30.0, 0.5
SHAPE_GAIN = 8.0  # as much as the first steps along a curved or tapered member explain
LEAST_FALL = 8  # a finer mesh moves a root this much less than doubled steps did, or else it is round-off
# A root below this share of the usual is a small difference of stiffnesses, as in a near mechanism. Both
# searches may round it alike, so it is found on every mesh, each with scales larger by this factor.
SOFT, RESCALE = 1e-7, 1.13
MOST_ROOTS = 5000
NEAREST_SHEAR_LIMIT = 0.998  # buckling factors accumulate at that limit, where no mesh is fine enough
GROWTH = 1.5, 16.0  # the least and the most by which the top x of a search grows, when it holds too few roots
BEYOND = 1.002  # a search passes its bound in x by this, so that it loses no root that moves across it
ASKEW = 0.0137  # shifts the first trials, or they would land right on the roots of a uniform member
COSTLY = 100.0  # rough microseconds for one trial, above which a wasted round costs more than a further call
TRIALS_A_ROOT, MOST_TRIALS = 1.5, 48  # in the first round, which is wasted if its top is too low


class TooManyRoots(Exception):
    """More than MOST_ROOTS lie below the bound."""


class Roots(NamedTuple):
    """Ascending `values`, the `mesh` that they are the roots of, and a bound on their relative `error`.

    They are `rough` with doubled steps.
    """

    values: Floats
    mesh: Mesh
    error: float
    rough: Floats


def frequencies(
    structure: Structure,
    preload: AxialForce | None,
    zeros: int,
    count: int | None,
    below: float | None = None,
    first: Fineness = FIRST_MESH,
) -> Roots:
    """Return the lowest `count` circular frequencies of an elastic structure, or all `below` one.

    The first `zeros` are rigid-body modes.
    """
    if below is not None and below > 2 * structure.frequency_of(MOST_ROOTS + 2 * len(structure.spans)):
        raise TooManyRoots
    if zeros:
        require_inertia(structure)

    # Weyl's law leaves out the supports, each of which raises the roots by a fraction of their spacing.
    top = below or structure.frequency_of((count or 0) + 1.5 + len(structure.layout.links) / 4)
    search = _Search(structure, preload, False, top**2, structure.frequency_of(2) ** 2, zeros, count)
    return refined(search, first)


def buckling_factors(structure: Structure, preload: AxialForce, count: int) -> Roots:
    """Return up to `count` of the lowest positive factors, stopping short of the shear limit."""
    forces = np.array([preload.largest + preload.lateral[0], preload.lateral[1]])
    axial, lateral = (np.sqrt(forces) @ np.sqrt(structure.buckling).mean(axis=1)).tolist()
    # The phase of the waves at a factor f is axial sqrt(f) + lateral f.
    roots = (
        2 * k / (axial + math.sqrt(axial**2 + 4 * lateral * k)) for k in ((count + 2) * math.pi, 2 * math.pi)
    )
    top, usual = (min(root**2, preload.shear_limit / 2) for root in roots)
    return refined(_Search(structure, preload, True, top, usual, 0, count), FIRST_MESH)


class _Search:
    """A search for `count` roots, whose `top` rises if need be, or for all below it.

    `usual` is where the members alone would put one of the lowest.
    """

    def __init__(
        self,
        structure: Structure,
        preload: AxialForce | None,
        buckling: bool,
        top: float,
        usual: float,
        zeros: int,
        count: int | None,
    ) -> None:
        self.structure, self.preload, self.buckling = structure, preload, buckling
        self.usual, self.zeros, self.count = usual, zeros, count
        self.bound, self.top = (math.inf, top) if count else (top, BEYOND * top)
        self.limit = preload.shear_limit if preload and buckling else math.inf
        self.power = 1 if buckling else 2  # x is this power of the root, and twice this of a wavenumber
        trials = WIDTH * math.ceil(min(TRIALS_A_ROOT * (count or MOST_TRIALS), MOST_TRIALS) / WIDTH)
        self.grid = (np.arange(1 - ASKEW, trials) / (trials - ASKEW)) ** (2 * self.power)
        self.earlier: list[tuple[Floats, Floats]] = []  # each mesh's roots, and their moves

    def _mesh(self, fineness: Fineness, reach: float) -> Mesh:
        """Return a mesh for x up to `reach`. A later one also has a finer preload, and other round-off."""
        structure, preload, later = self.structure, self.preload, len(self.earlier)
        if later:
            structure, share = structure.rescaled(RESCALE**later), fineness.phase / FIRST_MESH.phase
            if preload is not None:
                preload = axial_force(structure, Fineness(*(share * own for own in preload.fineness)))[0]
        if self.buckling:
            return Mesh(structure, np.zeros(len(structure.laws)), fineness, preload=preload, factor=reach)
        return Mesh(structure, np.array([reach]), fineness, preload=preload, rigid=later > 0)

    def _rises(self, found: int) -> bool:
        """Raise the top if too few roots were `found` below it, and return whether it rose."""
        top = self.top
        if self.count and found < self.count:
            growth = min(((self.count + 1) / (found + 0.5)) ** (1.5 * self.power), GROWTH[1])
            nearer = min((top + 3 * self.limit) / 4, NEAREST_SHEAR_LIMIT * self.limit)
            self.top = min(max(growth, GROWTH[0]) * top, nearer)
        return self.top > top

    def _rough(self, engine: Engine) -> Floats | None:
        """Return the roots with doubled steps. Where trials are costly, one batch first tests the top."""
        x = self.top * self.grid
        if self.count and engine.joining_cost > COSTLY and len(x) > WIDTH:
            looks = x[len(x) // WIDTH - 1 :: len(x) // WIDTH]
            below = engine.count(looks, True, self.buckling)[0]
            if self._rises(found := max(int(below[-1]), self.zeros)):
                if found == self.zeros:  # far too low, as when hangers are taut
                    self._rises(found)
                return None
            if below[-1] > self.count:
                self.top = float(looks[(below > self.count).argmax()])
        return self._roots(engine, True, self.top * self.grid)

    def _roots(self, engine: Engine, coarse: bool, x: Floats) -> Floats | None:
        """Return the roots from first trials x, which end at the top; or None, if that has had to rise."""
        trial = partial(engine.count, coarse=coarse, buckling=self.buckling)
        below, logarithm = trial(x)
        if self._rises(found := max(int(below[-1]), self.zeros)):
            return None
        last = min(self.count or found, found)
        if last > MOST_ROOTS and not self.count:
            raise TooManyRoots
        return polish(trial, x, below, logarithm, self.zeros, last, ROUGH if coarse else POLISHED)

    def __call__(self, fineness: Fineness) -> tuple[Roots, float]:
        """Return the roots on one mesh, and their error over what is allowed."""
        while True:
            reach = max(self.top, self.usual)  # enough for any shape, a rigid one too
            engine = Engine(self._mesh(fineness, reach))
            if (rough := self._rough(engine)) is None:
                continue
            allowed = self._allowed(rough, reach, fineness)
            x = np.concatenate((rough - allowed, rough + allowed, BEYOND * rough[-1:]))
            x = np.concatenate((x[(x > 0) & (x < self.top)], [self.top]))
            if (values := self._roots(engine, False, x)) is not None:
                break
        values = values[values < self.bound]
        excess = self._excess(values, rough[: len(values)], allowed[: len(values)])
        zeros = np.zeros(min(self.zeros, self.count or self.zeros))
        both = [np.concatenate((zeros, x ** (1 / self.power))) for x in (values, rough[: len(values)])]
        roots = Roots(both[0], engine.mesh, excess * RTOL, both[1])
        soft = len(values) and values[0] < SOFT * self.usual
        return roots, max(excess, MARGIN) if soft else excess

    def _allowed(self, rough: Floats, reach: float, fineness: Fineness) -> Floats:
        """Return how far each root may move when the steps are halved, if it is then to be within RTOL."""
        size = (fineness.phase / FIRST_MESH.phase) ** ORDER
        least = max(LEAST_GAIN, SHAPE_GAIN * size * self.structure.varies)
        waves = (rough / reach) ** (0.5 * ORDER / self.power) * (COARSE_GAIN * size)
        return np.minimum(waves + least, COARSE_GAIN) * (self.power * RTOL) * rough

    def _excess(self, values: Floats, rough: Floats, allowed: Floats) -> float:
        """Return the largest error over RTOL, but at least 1."""
        if len(rough) < len(values) or not (rough.all() and values.all()):  # a root crossed the top, or zero
            self.earlier.append((values[:0], values[:0]))
            return 1 / RTOL
        moves = np.abs(values - rough)
        excess = moves / allowed
        for before, moved in self.earlier[1:] or self.earlier:  # the first may have been far too coarse
            if len(before) == len(values):
                change = np.abs(values - before)
                noise = np.where(LEAST_FALL * change > moved, change, 0.0)
                excess = np.maximum(excess, noise / (LEAST_GAIN * self.power * RTOL * values))
        self.earlier.append((values, moves))
        return min(float(excess.max(initial=1.0)), 1 / RTOL)
