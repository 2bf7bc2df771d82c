import numba
import numpy as np
from pytest import approx
from scipy.spatial.transform import Rotation

from solvers.equations import rod, space
from solvers.lanes import get, put, spread, times
from tests.support.kernels import pack, unpack


@numba.njit
def matrix(fields, lam, work):
    d = get(work, 0), get(work, 1), get(work, 2), get(work, 3), get(work, 4), get(work, 5)
    f = get(work, 6), get(work, 7), get(work, 8), get(work, 9), get(work, 10), get(work, 11)
    d, f = space.rates(fields, 0, (d, f), times(d, lam), (spread(1.0), spread(1.0)))
    for k in range(6):
        put(work, k, d[k])
        put(work, 6 + k, f[k])


def system(lam, rows):
    """A of y' = A y, for a straight rod that points nowhere in particular."""
    fields, columns = np.zeros((space.ROWS, 1)), []
    fields[space.T : space.SHEARS, 0] = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix().ravel()
    for row, values in ({rod.STEP: [1.0]} | rows).items():
        fields[row : row + len(values), 0] = values
    for first in (0, 8):
        work = pack(np.eye(12, 8, -first))
        matrix(fields, lam, work)
        columns.append(unpack(work).real)
    return np.hstack(columns)[:, :12]


def waves(lam, rows):
    return np.sort((np.linalg.eigvals(system(lam, rows)) ** 2).real)[::2]


def test_two_timoshenko_beams_a_bar_and_a_shaft():
    lam, m, a, shears, gives, inertias = -50.0, 2.0, 0.003, [0.02, 0.05], [0.9, 0.7, 0.5], [0.04, 0.03, 0.01]
    squares = [lam * m * a, lam * inertias[0] * gives[0]]
    for c, b, j in zip(shears, gives[:0:-1], inertias[:0:-1], strict=True):
        squares += [*np.roots([1, -lam * (m * c + j * b), lam * m * b * (1 + lam * j * c)])]
    rows = {rod.MASS: [m], rod.AXIAL: [a], space.SHEARS: shears, space.GIVES: gives, space.INERTIAS: inertias}
    assert waves(lam, rows) == approx(sorted(squares))


def test_the_buckling_waves_of_a_moment_and_of_greenhill_s_torque():
    rows = {space.GIVES: [0.9, 0.7, 0.7], rod.LATERAL: [1.0]}
    assert waves(0.0, rows | {space.MOMENTS: [0, 0, 3.0]})[0] == approx(-(3.0**2) * 0.9 * 0.7)
    assert waves(0.0, rows | {space.MOMENTS: [3.0, 0, 0]})[0] == approx(-((3.0 * 0.7) ** 2))


def test_any_preload_keeps_the_equations_self_adjoint():
    rng = np.random.default_rng(0)
    rows = {row: [rng.uniform(0.1, 1)] for row in (rod.MASS, rod.AXIAL, rod.PRELOAD, rod.LATERAL)}
    found = system(-2.0, rows | {space.SHEARS: rng.uniform(0.1, 1, space.ROWS - space.SHEARS)})
    energy = np.kron([[0, 1], [-1, 0]], np.eye(6)) @ found
    assert energy == approx(energy.T)
