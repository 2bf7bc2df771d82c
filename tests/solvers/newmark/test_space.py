"""The element in space against Castigliano's theorem, the rigid body and Timoshenko's beam under a moment."""

import numpy as np
import pytest
from scipy.linalg import null_space

from solvers.newmark.elements import basis
from solvers.newmark.space import curved_elements, preload_energy

DEGREE, RIGIDITY = 10, np.array([900.0, 300.0, 200.0, 2.0, 3.0, 5.0])
RULE = basis(DEGREE)


def arc(angle, length, strains=tuple(range(6))):
    """It starts along x and turns towards y."""
    phi = angle * np.append(RULE.points, RULE.mass_points)
    cos, sin, zero = np.cos(phi), np.sin(phi), 0 * phi
    triads = np.array([[[cos, sin, zero], [-sin, cos, zero], [zero, zero, zero + 1]]])
    inertia = np.array([[[1.0]] * 3 + [[0.01]] * 3]) * length * RULE.mass_weights
    return curved_elements(
        np.full((1, DEGREE), length), triads, np.tile(RIGIDITY[:, None], (1, 1, DEGREE)), inertia, strains
    )


def test_a_quarter_circle_across_its_plane():
    element = arc(np.pi / 2, np.pi / 2)
    end = element.end[0, 2, 6:]
    assert end @ end == pytest.approx(np.pi / 4 / 3 + (3 * np.pi / 4 - 2) / 2 + np.pi / 2 / 200, rel=1e-11)
    assert element.end[0, :3, 3:6] == pytest.approx(np.cross(np.eye(3), [1, 1, 0]).T, abs=1e-13)
    assert element.mass[0, 2, 2] == pytest.approx(np.pi / 2)


def test_a_uniform_moment_buckles_a_beam_on_forks():
    element, preload = arc(0.0, 1.0, (3, 4, 5)), np.zeros((1, 6, DEGREE))
    preload[:, 5] = 1.0
    rows, factors = preload_energy(element.slope, preload, 0.7)
    softening = np.einsum("kpi,kp,kpj->ij", rows[0], factors[0] * RULE.weights, rows[0])
    size = len(softening)
    free = null_space(np.vstack([np.eye(4, size), element.end[0, 1:4]]))
    stiffness = free.T @ np.diag(np.arange(size) >= 6) @ free
    inverses = np.linalg.eigvals(np.linalg.solve(stiffness, free.T @ softening @ free)).real
    assert 1 / inverses.max() == pytest.approx(np.pi * np.sqrt(2.0 * 3.0), rel=1e-9)
