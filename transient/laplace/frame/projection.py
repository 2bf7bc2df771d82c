"""The poles of lightly damped modes: guessed from the undamped modes, and polished on the exact determinant.

Between mass-normalised modes the structure is s**2 + omega**2 + s C + sum (m(s) - 1) K, with C the viscous
damping and K the elastic stiffness of each law. A pole belongs to the mode that leads its eigenvector.
"""

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.frame.continuation import FINAL_RTOL, correct
from transient.laplace.frame.poles import characteristic, reach_of
from transient.laplace.frame.shapes import ShapeMesh, Shapes
from transient.laplace.frame.shaping import Modes
from transient.laplace.frame.structure import Structure

LIGHT = 0.3  # a pole within this share of its frequency from i omega depends little on the modes left out
# A polished pole stands if it lies within this share of its guess's move, and a little for the mesh's error.
TRUSTED, SLACK = 0.1, 1e-5
HEADROOM = 1.1  # of the mesh, over the guesses
PARTED = 1e-6  # guesses are at least this far apart, or Aberth's correction would hold them together
ITERATIONS = 12  # each multiplies a guess's error by about its damping ratio


def light_poles(structure: Structure, modes: Modes) -> Complexes:
    """Return the damped structure's pole for each of its long-term `modes` that is not rigid, or else NaN."""
    batches = [
        (own, guessed_poles(structure, modes.mesh, own, shapes)) for own, shapes in modes.batches() if own[0]
    ]
    omega, guesses = map(np.concatenate, zip(*batches, strict=True))
    moves, poles = np.abs(guesses - 1j * omega), np.full(len(omega), np.nan, complex)
    light = np.flatnonzero(moves < LIGHT * omega)
    if len(light):
        s, elastic = guesses[light], modes.roots.mesh
        reach = np.maximum(HEADROOM * reach_of(structure, s), structure.frequency_of(2) ** 2)
        order = s.imag.argsort()
        tight = order[1:][np.abs(np.diff(s[order])) < PARTED * np.abs(s[order[1:]])]
        s[tight] *= 1 + PARTED * np.exp(1j * tight**2)
        found = correct(
            characteristic(structure, elastic.preload, reach, elastic.fineness), s, 1.0, True, FINAL_RTOL
        )
        poles[light] = np.where(np.abs(found - s) < (TRUSTED * moves + SLACK * omega)[light], found, np.nan)
    return poles


def guessed_poles(structure: Structure, mesh: ShapeMesh, omega: Floats, shapes: Shapes) -> Complexes:
    """Return a pole for each of a batch of modes, as if there were no others."""
    laws = [
        (law, mesh.stiffness(shapes, structure.law_of == k)) for k, law in enumerate(structure.laws) if law
    ]
    matrices = [
        np.diag(omega**2),
        _viscous(structure, mesh, omega, shapes),
        *(stiffness for _, stiffness in laws),
    ]

    def combined(parts: list[Complexes], s: Complexes) -> Complexes:
        factors = [1.0, s, *(law.factor(s) - 1 for law, _ in laws)]
        return np.sum([part * factor for part, factor in zip(parts, factors, strict=True)], axis=0)

    # Only close modes mix much, and they have nearly one s, so each column takes that of its own mode.
    squares, vectors = np.linalg.eig(combined(matrices, 1j * omega))
    order = _matched(np.abs(vectors))
    s, vectors = 1j * np.sqrt(squares[order]), vectors[:, order]
    with np.errstate(all="ignore"):
        quotients = [(vectors * (own @ vectors)).sum(axis=0) / (vectors**2).sum(axis=0) for own in matrices]
        for _ in range(ITERATIONS):
            s = 1j * np.sqrt(combined(quotients, s))
    return s


def _viscous(structure: Structure, mesh: ShapeMesh, omega: Floats, shapes: Shapes) -> Floats:
    """Return C: the mass or modal damping, which spares the absorbers, and the dashpots."""
    layout, carried = structure.layout, shapes.absorbers
    rates = structure.mass_damping + 2 * structure.modal * np.sqrt(np.outer(omega, omega))
    viscous = rates * (np.eye(carried.shape[1]) - carried.T @ (mesh.absorber_mass * carried))
    viscous += mesh.bed_viscosity(shapes)
    for link in layout.links:
        if link.dashpot:
            stroke = link.direction @ (mesh.at(shapes, link.a) - (mesh.at(shapes, link.b) if link.b else 0.0))
            viscous += link.dashpot * np.outer(stroke, stroke)
    for absorber, own in zip(layout.absorbers, carried, strict=True):
        stroke = own - absorber.direction @ mesh.at(shapes, absorber.point)
        viscous += absorber.dashpot * np.outer(stroke, stroke)
    return viscous


def _matched(sizes: Floats) -> Integers:
    """Return a column of sizes[mode, vector] for each mode, giving out the largest entries first."""
    order = np.empty(len(sizes), int)
    for _ in order:
        mode, vector = divmod(int(sizes.argmax()), len(sizes))
        order[mode], sizes[mode], sizes[:, vector] = vector, -1.0, -1.0
    return order
