"""The integral of |H|**2 times a weight, on panels that halve until polynomials follow H itself.

A resonance of half-width w adds r / (x - x0) to H far from its peak, and pi |r|**2 / w to the integral. So
where the last Legendre coefficients of H are below tol |H| on a panel of width d, any resonance that hides
there holds at most about tol**2 d / w of the integral. Watching |H|**2, or the integral, would lose it much
sooner.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from solvers.arrays import Complexes, Floats

ORDER = 16
NARROWEST = 1e-7  # of a panel, over its position
ROUND_OFF = 1e-11  # a row below this share of its kind is zero, as by symmetry
NOISY = 10  # a tail within so many times the solver's error says nothing
DOUBTFUL = 1e-4  # a panel whose tail holds more than this share of it may be overstated

# x -> H [row, input, x], its absolute error and the size of its kind, and the weight [input, x]
Integrand = Callable[[Floats], tuple[Complexes, Floats, Floats, Floats]]

NODES, _WEIGHTS = leggauss(ORDER)
TO_SERIES = legvander(NODES, ORDER - 1) * _WEIGHTS[:, None] * (np.arange(ORDER) + 0.5)  # [node, order]


class Pole(Exception):
    """H has a pole on the axis, at `args[0]`, or too near it to tell."""


class Integral(NamedTuple):
    """The integrand `density` [row, x] at ascending `x`, and its integral's `value` and `error` [row]."""

    x: Floats
    density: Floats
    value: Floats
    error: Floats


def integrate(integrand: Integrand, edges: Floats, tol: float, most: int) -> Integral:
    """Integrate sum_input weight |H|**2 between the `edges`, at which the weight may have kinks and jumps.

    The work stops at about `most` points, and the error then includes the panels that are still rough.
    """
    low, high = edges[:-1], edges[1:]
    xs, densities = [], []
    value, error, floor, spent = 0.0, 0.0, 0.0, 0
    while len(low):
        half = (high - low) / 2
        x = (low + half)[:, None] + half[:, None] * NODES
        found, noise, kind, weight = integrand(x.ravel())
        found, noise = found.reshape(*found.shape[:2], *x.shape), noise.reshape(*found.shape[:2], *x.shape)
        weight, spent = weight.reshape(-1, *x.shape), spent + x.size
        if not np.isfinite(found).all():
            raise Pole(float(x[~np.isfinite(found).all(axis=(0, 1))][0]))
        size, mass = np.abs(found), weight @ _WEIGHTS * half
        density = (weight * size**2).sum(axis=1)
        parts = density @ _WEIGHTS * half  # [row, panel]
        faint = (weight * (ROUND_OFF * kind.reshape(size.shape)) ** 2).sum(axis=1)
        tail = np.abs(found @ TO_SERIES[:, -2:]).sum(axis=-1)
        hidden = (np.where(tail > NOISY * noise.max(axis=-1), tail, 0.0) ** 2 * mass).sum(axis=1)
        # A node that falls on a peak overstates its panel, so rough panels count by their lowest value.
        sure = np.where(hidden > DOUBTFUL * parts, density.min(axis=-1) * 2 * half, parts).sum(axis=1)
        floor = np.maximum(floor, faint.min(axis=-1) @ (2 * half))
        rough = (hidden > (tol**2 * (value + sure) + floor)[:, None]).any(axis=0)
        stuck = rough & (2 * half < NARROWEST * high)
        if stuck.any():
            raise Pole(float((low + half)[stuck].min()))
        doubt = (weight * noise * (2 * size + noise)).sum(axis=1) @ _WEIGHTS * half
        doubt += (tail**2 * mass).sum(axis=1)
        if spent + 2 * ORDER * rough.sum() > most:
            doubt += rough * (np.sqrt(hidden * parts) + hidden / tol)
            rough[:] = False
        xs.append(x[~rough].ravel())
        densities.append(density[:, ~rough].reshape(len(density), -1))
        value, error = value + parts[:, ~rough].sum(axis=1), error + doubt[:, ~rough].sum(axis=1)
        middle = (low + half)[rough]
        low, high = np.concatenate((low[rough], middle)), np.concatenate((middle, high[rough]))
    order = np.concatenate(xs).argsort()
    real = np.asarray(value > 100 * floor)
    density = np.concatenate(densities, axis=1)[:, order] * real[:, None]
    return Integral(np.concatenate(xs)[order], density, value * real, error * real)
