"""One row with a series, a corner and a wavelet under two axles, and the same in closed form."""

import numpy as np

from solvers.inversion.traces import Axles, Marks, Trace, Wavelets, lagrange

A, KAPPA, STEP, ENTRIES, WEIGHTS = 0.4, 2.0, 0.002, np.array([0.1, 0.45]), np.array([1.0, -0.6 + 0.3j])


def _periodic(t):
    return np.sin(2 * np.pi * t) + 0.3 * np.cos(18 * np.pi * t)


def _wavelet(u):
    return 0.8 * np.exp(-(((u - 0.3) / 0.02) ** 2) + 200j * u)


def trace():
    one, table = np.array([0, 1]), _wavelet(0.15 + STEP * np.arange(150))
    marks = Marks(one, np.array([0]), np.array([0.2]), np.array([1.5 + 0j]), np.array([-4 + 0j]))
    sizes, data = np.array([[0.15, STEP, 0.8]]), np.array([table.real, table.imag])
    wavelets = Wavelets(one, np.array([[0, 0, 20, 130]]), sizes, data, lagrange(16))
    grid = _periodic(np.arange(128)[None] / 128)
    return Trace(grid, 1 / 128, A, KAPPA, marks, wavelets, Axles(np.array([0, 2]), ENTRIES, WEIGHTS))


def exact(t):
    u = t[:, None] - ENTRIES
    corner = (u > 0.2) * (1.5 - 4 * (u - 0.2)) * np.exp(-KAPPA * (u - 0.2))
    return _periodic(t) * np.exp(A * t) + ((corner + _wavelet(u)) @ WEIGHTS).real
