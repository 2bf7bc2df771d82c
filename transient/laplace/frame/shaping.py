"""Make raw shapes independent, name their symmetry and normalise them."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solvers.arrays import Floats
from transient.laplace.frame.counting import Roots
from transient.laplace.frame.kinematics import Motion
from transient.laplace.frame.shapes import Shape, ShapeMesh, Shapes, clusters

BATCH, BATCH_CELLS = 128, 200_000  # the most modes that are held at once, and modes times cells
REPEATED = 1e-7  # roots this close have no shapes of their own, so any independent ones will do
SYMMETRY = 1e-4  # a shape that misfits one mirror image this much less than the other has that symmetry
STILL = 1e-6  # a mode that moves less than this share of a rigid translation only turns


class Modes:
    """The mass-normalised shapes of some frequencies, the first of which are the rigid `motions`.

    They are computed when first asked for, in batches. The last batch is kept, and is usually the only one.
    """

    def __init__(self, roots: Roots, motions: list[Motion]) -> None:
        self.roots, self._motions = roots, motions[: len(roots.values)]
        self._kept: dict[int, Shapes] = {}

    @cached_property
    def mesh(self) -> ShapeMesh:
        """The mesh of the roots, which the shapes share."""
        return ShapeMesh(self.roots.mesh)

    def batches(self) -> Iterator[tuple[Floats, Shapes]]:
        """Yield the frequencies and the shapes of each batch. The rigid motions have one of their own."""
        omega, begin = self.roots.values, 0
        while begin < len(omega):
            end = self._end(begin)
            own = omega[begin:end]
            if begin not in self._kept:
                found = (
                    self.mesh.rigid(self._motions) if begin < len(self._motions) else self.mesh.at_roots(own)
                )
                _make_independent(self.mesh, found, own)
                self._kept = {begin: found}
            yield own, self._kept[begin]
            begin = end

    def _end(self, begin: int) -> int:
        """Return where a batch ends: at the widest gap of its second half, and never within a cluster."""
        if begin < len(self._motions):
            return len(self._motions)
        rest = self.roots.values[begin:]
        most = max(1, min(BATCH, BATCH_CELLS // len(self.roots.mesh.span)))
        ends = [run.stop for run in clusters(rest) if run.stop > most // 2]
        if len(rest) <= most or len(ends) == 1:
            return begin + len(rest)
        return begin + max([k for k in ends if k <= most] or ends[:1], key=lambda k: rest[k] / rest[k - 1])

    def details(self) -> tuple[list[Shape], Floats, dict[str, Floats], list[str], dict[str, Floats]]:
        """Return the sampled shapes, modal and effective masses, symmetry, and shares of kinetic energy."""
        layout, reach = self.roots.mesh.structure.layout, self.roots.mesh.reach[0]
        names = [part.name for part in layout.members] + [part.name for part in layout.absorbers]
        shapes, symmetry = list[Shape](), list[str]()
        largest, participation, energies = (
            [np.zeros(0)],
            [np.zeros((layout.space.dimensions, 0))],
            [np.zeros((len(names), 0))],
        )
        for omega, found in self.batches():
            sizes = self.mesh.largest(found)
            found.scale(np.where(sizes < 0, -1.0, 1.0))
            shapes += self.mesh.sampled(found, max((omega[-1] ** 2 / reach) ** 0.25, 1e-9))
            symmetry += _symmetry(self.mesh, found)
            largest.append(np.maximum(np.abs(sizes), np.abs(found.absorbers).max(axis=0, initial=0.0)))
            participation.append(self.mesh.participation(found))
            energies.append(self.mesh.energies(found))
        sizes = np.concatenate(largest)
        effective = dict(zip(layout.space.coordinates, np.hstack(participation) ** 2, strict=True))
        still = sizes < STILL / math.sqrt(layout.total_mass)
        modal_mass = np.where(still, np.inf, 1 / np.maximum(sizes, 1e-150) ** 2)
        shares: dict[str, Floats] = {}
        for name, share in zip(names, np.hstack(energies), strict=True):
            shares[name] = shares.get(name, 0.0) + share
        return shapes, modal_mass, effective, symmetry, shares


def buckling_shapes(roots: Roots) -> tuple[list[Shape], list[str]]:
    """Return the shapes, with a largest translation of 1, and their symmetry."""
    if not len(roots.values):
        return [], []
    mesh = ShapeMesh(roots.mesh)
    found = mesh.at_roots(roots.values, buckling=True)
    _make_independent(mesh, found, roots.values, REPEATED)
    found.scale(1 / mesh.largest(found))
    return mesh.sampled(found), _symmetry(mesh, found)


def _make_independent(mesh: ShapeMesh, shapes: Shapes, roots: Floats, within: float = math.inf) -> None:
    """Make close roots' shapes orthonormal in mass, and a repeated root's symmetric or antisymmetric."""
    shapes.scale(mesh.energies(shapes).sum(axis=0) ** -0.5)
    gaps = {run: roots[run[-1]] - roots[run[0]] for run in clusters(roots) if len(run) > 1}
    runs = [run for run, gap in gaps.items() if gap <= within * max(roots[run[0]], 1e-300)]
    if not runs:
        return
    close = np.concatenate(runs)
    own = Shapes(*(part.take(close, -1) for part in shapes))
    masses, matrix = mesh.masses(own), np.zeros((len(close), len(close)))
    repeated = [run for run in runs if roots[run[0]] and gaps[run] <= REPEATED * roots[run[0]]]
    misfit = mesh.mirror_misfit(own)[0].T if repeated else masses[:0]
    for run in runs:
        k = slice(*close.searchsorted((run.start, run.stop)))
        matrix[k, k] = np.linalg.inv(np.linalg.cholesky(masses[k, k]))
        if run in repeated:
            matrix[k, k] = np.linalg.svd(matrix[k, k] @ misfit[k])[0].T[::-1] @ matrix[k, k]
    for part, before in zip(shapes, own, strict=True):
        part[..., close] = np.tensordot(before, matrix.T, 1)


def _symmetry(mesh: ShapeMesh, shapes: Shapes) -> list[str]:
    against_symmetric, against_antisymmetric = np.abs(mesh.mirror_misfit(shapes)).max(axis=1)
    return [
        "symmetric" if a < SYMMETRY * b else "antisymmetric" if b < SYMMETRY * a else ""
        for a, b in zip(against_symmetric, against_antisymmetric, strict=True)
    ]
