"""The few eigenvalues that the march must know: they bound its step and its preload."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import eigh_tridiagonal

from solvers.newmark.system import Array, Factors, System

LANCZOS_STEPS = 120


def excited_frequencies(system: System, loads: list[Array], duration: float) -> list[float]:
    """Return the frequency, in rad/s, at which each load mainly rings: Rayleigh's quotient of its deflection.

    A little inertia, as of a motion that takes `duration`, holds a free structure.
    """
    factors = Factors(system, duration**-2, system.stiffness, system.geometric)
    found = []
    for load in loads:
        x = factors.solve(load)
        inertia, energy = x @ (system.mass @ x), x @ (system.stiffness * x)
        held = energy < 1e-20 * (load / system.lever) @ (load / system.lever) / system.typical[0]
        found.append(0.0 if held or inertia <= 0 else float(np.sqrt(energy / inertia)))
    return found


def highest_frequency(system: System) -> float:
    """Return the highest natural frequency under the instantaneous moduli, in rad/s; inf if it is massless.

    The largest eigenvalue of K against K + shift M is w**2 / (w**2 + shift). The shift is moved up to w**2.
    """
    stiffness = system.stiffness.copy()
    for start, stop, moduli, _ in system.relaxations:
        stiffness[start:stop] *= 1 + moduli.sum()
    root = sparse.diags_array(np.sqrt(stiffness)).tocsr()
    shift = first = system.typical[0] / system.typical[1]
    while shift < 1e24 * first:
        share = _largest(root, Factors(system, shift, stiffness).solve)
        if share < 0.9:
            return float(np.sqrt(shift * share / (1 - share)))
        shift /= max(1 - share, 1e-4)
    return np.inf


def buckling_factor(system: System, slopes: Any, forces: Array) -> float:
    """Return the factor at which the preload buckles the structure if that is at most 1, and inf otherwise.

    The geometric stiffness is slopes' diag(forces) slopes, with `forces` the axial force times a length.
    Tension joins K, so that what remains is the largest eigenvalue of a positive matrix.
    """
    pushed, pulled = (sparse.diags_array(np.sqrt(np.maximum(f, 0))) @ slopes for f in (-forces, forces))
    tension = (pulled.T @ pulled).tocsr()

    def excess(log_factor: float) -> float:
        factor = np.exp(log_factor)
        solve = Factors(system, 0.0, system.stiffness, factor * tension).solve
        return factor * _largest(pushed, solve) - 1

    if not (forces < 0).any() or (over := excess(0.0)) < 0:
        return np.inf
    from scipy.optimize import brentq

    low = -np.log1p(over) - 0.1
    while excess(low) > 0:
        low -= 2.0
    return float(np.exp(brentq(excess, low, 0.0, xtol=1e-9)))


def _largest(root: Any, solve: Callable[[Array], Array]) -> float:
    """Return the largest eigenvalue of root inverse(A) root', by Lanczos' method."""
    back = root.T.tocsr()
    vector = np.random.default_rng(0).standard_normal(root.shape[0])
    vector /= np.linalg.norm(vector)
    previous = np.zeros_like(vector)
    diagonal: list[float] = []
    beside = [0.0]
    value = 0.0
    for count in range(1, LANCZOS_STEPS + 1):
        image = root @ solve(back @ vector) - beside[-1] * previous
        diagonal.append(image @ vector)
        image -= diagonal[-1] * vector
        norm = float(np.linalg.norm(image))
        exhausted = norm <= 1e-12 * max(np.abs(diagonal))
        if exhausted or count % 8 == 0:
            before, value = value, eigh_tridiagonal(diagonal, beside[1:], eigvals_only=True)[-1]
            if exhausted or value - before <= 1e-10 * value:
                break
        beside.append(norm)
        previous, vector = vector, image / norm
    return float(value)
