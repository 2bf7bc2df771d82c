"""Follow complex roots as a parameter goes from 0 to 1."""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Complexes

MOST_STEPS = 400

Logarithm = Callable[[Complexes, complex], Complexes]  # z, parameter -> log f(z)


def follow(logarithm: Logarithm, roots: Complexes, coupled: bool) -> Complexes:
    """Return where the `roots` of f at parameter 0 lie at parameter 1; NaN if they were lost.

    If `coupled`, all are roots of one function, and Aberth's correction keeps them from merging. Otherwise
    root k has a function of its own. The parameter leaves the real axis on the way, so that roots never
    collide.
    """
    z = roots * (1 + 1e-5 * np.exp(1j * np.arange(len(roots)) ** 2))
    done, step, slope = 0.0, 1 / 16, np.zeros_like(z)
    for _ in range(MOST_STEPS):
        goal = min(1.0, done + step)
        guess = z + slope * (goal - done)
        found = correct(
            logarithm, guess, goal + 0.2j * goal * (1 - goal), coupled, 1e-10 if goal == 1 else 1e-5
        )
        room = 0.1 * np.abs(z)
        if coupled and len(z) > 1:
            gaps = np.abs(z[:, None] - z) + np.diag(np.full(len(z), np.inf))
            room = np.clip(0.3 * gaps.min(axis=1), 0.02 * room, room)
        if (np.abs(found - guess) < room).all():
            if goal == 1:
                return found
            z, slope, done, step = found, (found - z) / (goal - done), goal, 1.7 * step
        else:
            step /= 3
    return np.full(len(z), np.nan, complex)


def correct(logarithm: Logarithm, z: Complexes, parameter: complex, coupled: bool, rtol: float) -> Complexes:
    """Return the roots that Newton's or Aberth's method reaches from z; NaN unless all settle."""
    with np.errstate(all="ignore"):
        for _ in range(25):
            h = 1e-8 * z
            rate = (np.exp(logarithm(z + h, parameter) - logarithm(z, parameter)) - 1) / h  # f' / f
            if coupled:
                rate -= (1 / (z[:, None] - z + np.diag(np.full(len(z), 1e150)))).sum(axis=1)
            change = np.where(np.isfinite(rate), 1 / rate, 0)
            z, size = z - change, float(np.abs(change / z).max())
            if size < rtol or not size < 0.5:
                break
    return z if size < max(rtol, 1e-7) else np.full(len(z), np.nan, complex)
