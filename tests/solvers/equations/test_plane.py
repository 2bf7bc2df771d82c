import numba
import numpy as np
from pytest import approx

from solvers.equations import plane
from solvers.lanes import get, put, spread, times
from tests.support.kernels import pack, uniform, unpack


@numba.njit
def matrix(fields, lam, work):
    y = ((get(work, 0), get(work, 1), get(work, 2)), (get(work, 3), get(work, 4), get(work, 5)))
    d, f = plane.rates(fields, 0, y, times(y[0], lam), (spread(1.0), spread(1.0)))
    for k in range(3):
        put(work, k, d[k])
        put(work, 3 + k, f[k])


def waves(lam, **rows):
    """The eigenvalues of y' = A y are the beam's wavenumbers."""
    work = pack(np.eye(6, 8))
    matrix(uniform(1, 2.0, 0.7, **rows), lam, work)
    return np.sort((np.linalg.eigvals(unpack(work)[:, :6]) ** 2).real)[::2]


def test_timoshenko_s_dispersion_relation_and_the_bar_s():
    lam, m, j, a, c, b = -50.0, 2.0, 0.01, 0.003, 0.02, 0.5
    squares = np.roots([1, -lam * (m * c + j * b), lam * m * b * (1 + lam * j * c)])
    assert waves(lam, mass=m, rotary=j, axial=a, shear=c, bending=b) == approx(
        sorted([*squares, lam * m * a])
    )


def test_engesser_s_buckling_wave():
    force, c, b = 3.0, 0.02, 0.5
    assert waves(0.0, preload=-force, shear=c, bending=b)[0] == approx(-force * b / (1 - force * c))
