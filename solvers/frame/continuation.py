"""Follow complex roots as a parameter goes from 0 to 1."""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Complexes

MOST_STEPS, MOST_ITERATIONS = 400, 25
FIRST_STEP, LENGTHEN, SHORTEN = 1 / 16, 1.7, 3.0
LEAST_STEP = 1e-5  # a path that needs a smaller share of the way that it has come is stuck
PATH_RTOL, FINAL_RTOL = 1e-5, 1e-10  # on the way a root need only stay clear of its neighbours
NUDGE, NOISE = 1e-8, 1e-7  # the step of the difference quotient, which may keep a root from settling further
DETOUR = 0.2  # of the parameter, off the real axis
# A step stands if no root strays from its prediction by more than this share of its size, or of the gap to
# its neighbour. Repeated roots have no gap, so the room never falls below a share of the first.
ROOM, GAP_ROOM, LEAST_ROOM = 0.1, 0.3, 0.02

Logarithm = Callable[[Complexes, complex], Complexes]  # z, parameter -> log f(z)


def follow(logarithm: Logarithm, roots: Complexes, coupled: bool) -> Complexes:
    """Return where the `roots` of f at parameter 0 lie at parameter 1; NaN if they were lost.

    If `coupled`, all are roots of one function, and Aberth's correction keeps them from merging. Otherwise
    root k has a function of its own. The parameter leaves the real axis on the way, so that roots never
    collide.
    """
    z = roots * (1 + PATH_RTOL * np.exp(1j * np.arange(len(roots)) ** 2))
    done, step, slope = 0.0, FIRST_STEP, np.zeros_like(z)
    for _ in range(MOST_STEPS):
        goal = min(1.0, done + step)
        guess = z + slope * (goal - done)
        parameter = goal + DETOUR * 1j * goal * (1 - goal)
        found = correct(logarithm, guess, parameter, coupled, FINAL_RTOL if goal == 1 else PATH_RTOL)
        room = ROOM * np.abs(z)
        if coupled and len(z) > 1:
            gaps = np.abs(z[:, None] - z) + np.diag(np.full(len(z), np.inf))
            room = np.clip(GAP_ROOM * gaps.min(axis=1), LEAST_ROOM * room, room)
        if (np.abs(found - guess) < room).all():
            if goal == 1:
                return found
            z, slope, done, step = found, (found - z) / (goal - done), goal, LENGTHEN * step
        else:
            step /= SHORTEN
            if step < LEAST_STEP * max(done, LEAST_STEP):
                break
    return np.full(len(z), np.nan, complex)


def correct(logarithm: Logarithm, z: Complexes, parameter: complex, coupled: bool, rtol: float) -> Complexes:
    """Return the roots that Newton's or Aberth's method reaches from z; NaN for any that do not settle.

    If `coupled`, f is called only at those that still move.
    """
    z, errors, moving = z.copy(), np.empty(len(z)), np.arange(len(z))
    with np.errstate(all="ignore"):
        for _ in range(MOST_ITERATIONS):
            own = z[moving]
            h, room = NUDGE * own, np.zeros(len(own))
            if coupled:
                logs = np.split(logarithm(np.concatenate((own + h, own)), parameter), 2)
            else:
                logs = [logarithm(own + h, parameter), logarithm(own, parameter)]
            rate = plain = (np.exp(logs[0] - logs[1]) - 1) / h  # f' / f
            if coupled:
                gaps = own[:, None] - z
                gaps[np.arange(len(own)), moving] = 1e150
                rate = plain - (1 / gaps).sum(axis=1)
                room = np.minimum(np.abs(gaps).min(axis=1), ROOM * np.abs(own.imag))
            change = np.where(np.isfinite(rate), 1 / rate, 0)
            step = np.fmax(np.abs(change), 1 / np.abs(plain))
            lost = ~(np.abs(change) < 0.5 * np.abs(own))
            z[moving] = np.where(lost, own, own - change)
            # A step that is small beside the room around its root leaves an error of the second order.
            left = step * np.fmin((step + np.abs(h)) / room, 1.0) / np.abs(own)
            errors[moving] = np.where(lost, np.nan, left)
            if not (errors >= rtol).any():
                break
            moving = np.flatnonzero(errors >= rtol) if coupled else moving
    return np.where(errors < max(rtol, NOISE), z, np.nan)
