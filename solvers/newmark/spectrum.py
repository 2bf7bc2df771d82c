"""The few eigenvalues that the march must know: they bound its step and its preload."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import eigh_tridiagonal

from solvers.arrays import Floats
from solvers.newmark.system import Factors, System

HELD = 1e-20  # of a typical element's energy under a load: less is round-off, and constraints carry it all
MASSLESS = 1e24  # times a typical w**2: the mass of such a mode is round-off
NEAR = 0.9  # w**2 / (w**2 + shift) gives w well below this; towards 1 it magnifies the eigenvalue's error
LONGEST_LEAP = 1e4  # of the shift, since 1 - share is known no better among crowded modes
# Lanczos' method looks at its value every few steps, and stops once that has settled. Crowded modes need
# not be told apart, so this takes half the time of ARPACK, which waits for the vector.
LOOK_EVERY, SETTLED, MOST_STEPS = 8, 1e-10, 120
EXHAUSTED = 1e-12  # of the matrix: a new direction this short is round-off


def excited_frequencies(system: System, loads: list[Floats], static: Factors) -> list[float]:
    """Return the frequency, in rad/s, at which each load mainly rings: Rayleigh's quotient of its deflection.

    `static` holds the factors of the static equations.
    """
    found = []
    for load in loads:
        x = static.solve(load)
        inertia, energy = x @ (system.mass @ x), x @ (system.stiffness * x)
        held = energy < HELD * (load / system.lever) @ (load / system.lever) / system.typical[0]
        found.append(0.0 if held or inertia <= 0 else float(np.sqrt(energy / inertia)))
    return found


def highest_frequency(system: System) -> float:
    """Return the highest natural frequency under the instantaneous moduli, in rad/s; inf if it is massless.

    The largest eigenvalue of K against K + shift M is w**2 / (w**2 + shift). The shift is moved up to w**2.
    """
    stiffness = system.stiffness.copy()
    for start, stop, moduli, _ in system.relaxations:
        stiffness[start:stop] += moduli.sum()
    root = sparse.diags_array(np.sqrt(stiffness)).tocsr()
    shift = first = system.typical[0] / system.typical[1]
    while shift < MASSLESS * first:
        share = _largest(root, Factors(system, shift, stiffness, None).solve)
        if share < NEAR:
            return float(np.sqrt(shift * share / (1 - share)))
        shift /= max(1 - share, 1 / LONGEST_LEAP)
    return np.inf


def buckling_factor(system: System, slopes: sparse.csr_array, forces: Floats) -> float:
    """Return the factor at which the preload buckles the structure if that is at most 1, and inf otherwise.

    The `system` lacks its stiffness, slopes' diag(forces) slopes, with `forces` a force times a length.
    Tension joins K, so that what remains is the largest eigenvalue of a positive matrix.
    """
    pushed, pulled = (sparse.diags_array(np.sqrt(np.maximum(f, 0))) @ slopes for f in (-forces, forces))
    tension = (pulled.T @ pulled).tocsr()

    beds = 0 * tension if system.geometric is None else system.geometric

    def excess(log_factor: float) -> float:
        factor = np.exp(log_factor)
        solve = Factors(system, 0.0, system.stiffness, factor * tension + beds).solve
        return factor * _largest(pushed, solve) - 1

    if not (forces < 0).any() or (over := excess(0.0)) < 0:
        return np.inf
    from scipy.optimize import brentq

    low = -np.log1p(over)  # the root, if nothing is in tension
    while excess(low) > 0:
        low -= 1
    return float(np.exp(brentq(excess, low, 0.0, xtol=SETTLED)))


def _largest(root: sparse.csr_array, solve: Callable[[Floats], Floats]) -> float:
    """Return the largest eigenvalue of root inverse(A) root', by Lanczos' method."""
    back = root.T.tocsr()
    vector = np.random.default_rng(0).standard_normal(root.shape[0])
    vector /= np.linalg.norm(vector)
    previous = np.zeros_like(vector)
    diagonal: list[float] = []
    beside = [0.0]
    value = 0.0
    for count in range(1, MOST_STEPS + 1):
        image = root @ solve(back @ vector) - beside[-1] * previous
        diagonal.append(image @ vector)
        image -= diagonal[-1] * vector
        norm = float(np.linalg.norm(image))
        exhausted = norm <= EXHAUSTED * max(np.abs(diagonal))
        if exhausted or count % LOOK_EVERY == 0:
            before, value = value, eigh_tridiagonal(diagonal, beside[1:], eigvals_only=True)[-1]
            if exhausted or value - before <= SETTLED * value:
                break
        beside.append(norm)
        previous, vector = vector, image / norm
    return float(value)
