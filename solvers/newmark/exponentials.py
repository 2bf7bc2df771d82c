"""The fractional Zener law as a sum of exponentials, which a march can carry as internal variables."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats

BAND = 1e8  # the fit holds up to this many radians in the duration: more than any march has steps
SPACINGS = (2.0, 1.5, 1.2, 1.0, 0.8, 0.65, 0.5, 0.4)  # of log(time), widest first: each term slows the march
# The times, as log(time / duration), overlap the band; one far past each end stands for all the rest.
FASTEST, SLOWEST, BEYOND = -np.log(BAND) - 3, 4, (-np.log(BAND) - 9, 12)
CLUSTER = np.array([-0.4, -0.1, 0, 0.1, 0.4])  # spacings from tau, where the spectrum gathers near order 1
POINTS, FITTED = 801, slice(None, None, 4)  # the error is measured between the fitted points too


class Fit(NamedTuple):
    """m(s) = 1 + sum(moduli s times / (1 + s times)), and how far it is from the law."""

    moduli: Floats
    times: Floats
    modulus_error: float  # the largest relative error of m(s)
    response_error: float  # the same, times the gain of a resonance that damping or the duration limits


def fit_fractional(instant: float, tau: float, order: float, duration: float, tolerance: float) -> Fit:
    """Fit m(s) = (1 + instant z) / (1 + z), z = (s tau)**order, with positive moduli.

    A response over `duration` depends on m along the line Re s = 1 / duration, so the fit is made there, by
    non-negative least squares. The times are set closer until `response_error` is within `tolerance`.
    """
    from scipy.optimize import nnls

    s = (1 + 1j * np.sinh(np.linspace(0, np.arcsinh(BAND), POINTS))) / duration
    z = (s * tau) ** order
    excess = (instant - 1) * z / (1 + z)
    modulus = np.abs(1 + excess)
    weight = 1 / (excess.imag + modulus / np.abs(s * duration))
    fits = []
    for spacing in SPACINGS:
        times = duration * np.exp(np.r_[np.arange(FASTEST, SLOWEST, spacing), BEYOND])
        if times.min() < tau < times.max():
            times = np.r_[times, tau * np.exp(spacing * CLUSTER)]
        terms = s[:, None] * times / (1 + s[:, None] * times)
        design, target = (terms * weight[:, None])[FITTED], (excess * weight)[FITTED]
        norms = np.linalg.norm(design, axis=0)
        design = np.vstack([design.real, design.imag]) / norms
        moduli = nnls(design, np.r_[target.real, target.imag], maxiter=100 * len(times))[0] / norms
        miss = np.abs(terms @ moduli - excess)
        used = moduli > 0
        fits.append(Fit(moduli[used], times[used], (miss / modulus).max(), (miss * weight).max()))
        if fits[-1].response_error <= tolerance:
            break
    return min(fits, key=lambda fit: fit.response_error)
