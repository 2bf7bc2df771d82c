"""Arrays for the kernels: lanes, uniform rods, and a bar with one freedom."""

import math

import numpy as np

from solvers.equations import plane, rod
from solvers.frame import chains
from solvers.frame.frontal import Matrix
from solvers.frame.network import FORCE, TRANSLATION, Network
from solvers.frame.shooting import POINTS

BAR = (False,)


def pack(values):
    """A work array from values[item, lane]."""
    values = np.asarray(values, complex).reshape(-1, 8)
    return np.stack((values.real, values.imag), axis=1).ravel()


def unpack(work):
    parts = work.view(float).reshape(-1, 2, 8)
    return parts[:, 0] + 1j * parts[:, 1]


def uniform(cells, length=1.0, angle=0.0, **rows):
    """The fields of a straight uniform beam."""
    fields = np.zeros((plane.ROWS, cells * POINTS))
    fields[rod.STEP], fields[plane.COS], fields[plane.SIN] = (
        length / cells / 2,
        math.cos(angle),
        math.sin(angle),
    )
    for name, value in rows.items():
        fields[getattr(rod, name.upper())] = value
    return fields


def bar_series(segments, powers=14):
    """A unit bar, u' = F and F' = lam u - 1: cosh and sinh as series in lam, with the load's column."""
    h, out = 1 / segments, np.zeros((segments, 1, powers, 2, 8))
    for k in range(powers):
        term = [
            h ** (2 * k + j) / math.factorial(2 * k + j) if 2 * k + j >= 0 else 0.0 for j in (-1, 0, 1, 2)
        ]
        out[:, 0, k, :, :3] = [[term[1], term[2], -term[3]], [term[0], term[1], -term[2]]]
    return chains.Transfers(out, np.zeros((0,) * 5, complex), 1)


def bar_network():
    """One chain, held at its start. The unknowns are its force f there and its end's motion d.

    Source 1 is lam, and then come G, P, K, g and h.
    """
    entries = np.array([(0, 0, 2 + chains.P), (0, 1, 2 + chains.G), (1, 1, 2 + chains.K)])
    matrix = Matrix(
        np.array([[2, 3]]), np.zeros(2, np.int64), np.zeros(2, bool), entries, np.array([-1.0, 1.0, 1.0])
    )
    return Network(BAR, matrix, np.array([FORCE, TRANSLATION]), 1)
