"""Make raw shapes independent, name their symmetry and normalise them."""

import math

import numpy as np

from solvers.arrays import Floats
from transient.laplace.frame.counting import Roots
from transient.laplace.frame.kinematics import Motion
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.shapes import Shape, ShapeMesh, Shapes, clusters
from transient.laplace.frame.structure import Structure

BATCH = 48  # modes that share a mesh
REPEATED = 1e-7  # roots this close have no shapes of their own, so any independent ones will do
SYMMETRY = 1e-4  # a shape that misfits one mirror image this much less than the other has that symmetry
GAIN = 4  # over the roots' mesh: a shape is less accurate than its root
STILL = 1e-6  # a mode that moves less than this share of a rigid translation only turns


def mode_details(
    structure: Structure, preload: AxialForce | None, roots: Roots, motions: list[Motion], count: int
) -> tuple[list[Shape], Floats, dict[str, Floats], list[str]]:
    """Return the first `count` shapes, mass-normalised, their modal and effective masses, and symmetry."""
    omega, zeros = roots.values, min(len(motions), len(roots.values))
    batches = [range(zeros)] if zeros else []
    for run in clusters(omega[zeros:]):
        if len(batches) > bool(zeros) and len(batches[-1]) + len(run) <= BATCH:
            batches[-1] = range(batches[-1].start, zeros + run.stop)
        else:
            batches.append(range(zeros + run.start, zeros + run.stop))
    shapes: list[Shape] = []
    symmetry: list[str] = []
    largest, participation = [np.zeros(0)], [np.zeros((0, 2))]
    for batch in batches:
        own = omega[batch.start : batch.stop]
        top = max(own[-1], structure.frequency_of(2))
        mesh = ShapeMesh(Mesh(structure, np.array([top**2]), roots.fineness.finer(GAIN), preload=preload))
        found = _independent(mesh, mesh.at_roots(own) if own[0] else mesh.rigid(motions[:zeros]), own)
        sizes = mesh.largest(found)
        found = found.mixed(np.diag(np.where(sizes < 0, -1.0, 1.0)))
        sizes = np.maximum(np.abs(sizes), np.abs(found.absorbers).max(axis=1, initial=0.0))
        shapes += mesh.sampled(found)
        symmetry += _symmetry(mesh, found)
        largest.append(sizes)
        participation.append(mesh.participation(found))
    sizes, (x, y) = np.concatenate(largest)[:count], np.concatenate(participation)[:count].T
    still = sizes < STILL / math.sqrt(structure.layout.total_mass)
    modal_mass = np.where(still, np.inf, 1 / np.maximum(sizes, 1e-150) ** 2)
    return shapes[:count], modal_mass, {"x": x**2, "y": y**2}, symmetry[:count]


def buckling_shapes(structure: Structure, preload: AxialForce, roots: Roots) -> tuple[list[Shape], list[str]]:
    """Return the shapes, with a largest translation of 1, and their symmetry."""
    if not len(roots.values):
        return [], []
    fineness = roots.fineness.finer(GAIN)
    mesh = ShapeMesh(Mesh(structure, np.zeros(1), fineness, preload=preload, factor=roots.values[-1]))
    found = mesh.at_roots(roots.values, buckling=True)
    found = _independent(mesh, found, roots.values, REPEATED)
    found = found.mixed(np.diag(1 / mesh.largest(found)))
    return mesh.sampled(found), _symmetry(mesh, found)


def _independent(mesh: ShapeMesh, shapes: Shapes, roots: Floats, within: float = math.inf) -> Shapes:
    """Make close roots' shapes orthonormal in mass, and a repeated root's symmetric or antisymmetric."""
    masses, (misfit, _) = mesh.masses(shapes), mesh.mirror_misfit(shapes)
    matrix = np.diag(np.diag(masses) ** -0.5)
    for run in clusters(roots):
        own, gap = slice(run.start, run.stop), roots[run.stop - 1] - roots[run.start]
        if len(run) > 1 and gap <= within * max(roots[run.start], 1e-300):
            block = matrix[own, own]
            block = np.linalg.solve(np.linalg.cholesky(block @ masses[own, own] @ block), block)
            if roots[run.start] and gap <= REPEATED * roots[run.start]:
                block = np.linalg.svd(block @ misfit[own])[0].T[::-1] @ block
            matrix[own, own] = block
    return shapes.mixed(matrix)


def _symmetry(mesh: ShapeMesh, shapes: Shapes) -> list[str]:
    against_symmetric, against_antisymmetric = np.abs(mesh.mirror_misfit(shapes)).max(axis=2)
    return [
        "symmetric" if a < SYMMETRY * b else "antisymmetric" if b < SYMMETRY * a else ""
        for a, b in zip(against_symmetric, against_antisymmetric, strict=True)
    ]
