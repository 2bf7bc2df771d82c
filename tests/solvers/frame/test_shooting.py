"""A uniform beam's transfer matrix is a matrix exponential."""

import numpy as np
import pytest
from scipy.linalg import expm

from solvers.equations import plane
from solvers.frame import shooting
from tests.support.kernels import uniform

CELLS, LAM = 20, -3.0 + 1j
FIELDS = uniform(CELLS, mass=2.0, rotary=0.1, axial=0.3, shear=0.2, bending=0.5)
SOURCES = np.zeros((3, 6, FIELDS.shape[1]))
SOURCES[[0, 1, 2], [0, 3, 4]] = 1 / CELLS / 2
FIRST = np.array([0, CELLS])

A = np.zeros((9, 9), complex)
A[[0, 1, 1, 2, 3, 4, 5, 5], [3, 2, 4, 5, 0, 1, 2, 4]] = 0.3, 1, 0.2, 0.5, 2 * LAM, 2 * LAM, 0.1 * LAM, -1
A[[0, 3, 4], [6, 7, 8]] = 1


def direct(start, out, coarse=False):
    lam, nu = np.full((1, 8), LAM), np.ones((3, 1, 8), complex)
    sources = np.zeros(0) if start.size else SOURCES.ravel()
    shooting.direct(plane.TURNING, FIELDS, sources, FIRST, coarse, FIRST[:1], lam, nu, start, out)
    return out


def test_the_series_in_lam():
    out = np.zeros((1, 2, 14, 6, 8))
    shooting.series(plane.TURNING, FIELDS, SOURCES, FIRST, False, out)
    found = np.hstack(np.einsum("gprl,p->grl", out[0], LAM ** np.arange(14)))[:, :9]
    assert found == pytest.approx(expm(A)[:6], abs=1e-9)


def test_one_s_and_the_gain_over_doubled_steps():
    found = (
        direct(np.zeros((0,) * 4, complex), np.zeros((1, 1, 9, 6, 8), complex), c) for c in (False, True)
    )
    fine, coarse = (abs(own[0, 0, ..., 0].T - expm(A)[:6]).max() for own in found)
    assert fine < 1e-9 and coarse / fine == pytest.approx(32, rel=0.1)


def test_the_motion_between_the_steps():
    start = np.arange(6.0)
    out = direct(np.tile(start[:, None] + 0j, (1, 1, 1, 8)), np.zeros((CELLS, 3, 1, 6, 8), complex))
    found = np.einsum("ev,evf->f", shooting.hermite(np.array([0.3]))[0], out[7, :, 0, :, 0].reshape(3, 2, 3))
    assert found == pytest.approx(expm(A * 7.3 / CELLS)[:3, :6] @ start, abs=1e-8)
