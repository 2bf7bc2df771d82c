"""The fractional Zener law as a sum of exponentials, which a march can carry as internal variables."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

BAND = 1e8  # the fit holds up to this many radians in the duration: more than any march has steps
SPACINGS = (2.0, 1.5, 1.2, 1.0, 0.8, 0.65, 0.5, 0.4)


class Fit(NamedTuple):
    """m(s) = 1 + sum(moduli s times / (1 + s times)), and how far it is from the law.

    modulus_error   the largest relative error of m(s)
    response_error  the same, times the gain of a resonance that the law's damping or the duration limits
    """

    moduli: Array
    times: Array
    modulus_error: float
    response_error: float


def fit_fractional(instant: float, tau: float, order: float, duration: float, tolerance: float) -> Fit:
    """Fit m(s) = (1 + instant z) / (1 + z), z = (s tau)**order, with positive moduli.

    A response over `duration` depends on m along the line Re s = 1 / duration, so the fit is made there, by
    non-negative least squares. The times are set closer until `response_error` is within `tolerance`.
    """
    if order == 1 or instant == 1:
        return Fit(np.array([instant - 1.0]), np.array([tau]), 0.0, 0.0)
    from scipy.optimize import nnls

    s = (1 + 1j * np.sinh(np.linspace(0, np.arcsinh(BAND), 801))) / duration
    z = (s * tau) ** order
    excess = (instant - 1) * z / (1 + z)
    modulus = np.abs(1 + excess)
    weight = 1 / (excess.imag + modulus / np.abs(s * duration))
    fits = []
    for spacing in SPACINGS:
        times = duration * np.exp(np.r_[np.arange(-np.log(BAND) - 3, 4, spacing), -np.log(BAND) - 9, 12])
        if times.min() < tau < times.max():  # as the order nears 1, the spectrum gathers at tau
            times = np.r_[times, tau * np.exp(spacing * np.array([-0.4, -0.1, 0, 0.1, 0.4]))]
        terms = s[:, None] * times / (1 + s[:, None] * times)
        design, target = (terms * weight[:, None])[::4], (excess * weight)[::4]
        norms = np.linalg.norm(design, axis=0)
        design = np.vstack([design.real, design.imag]) / norms
        moduli = nnls(design, np.r_[target.real, target.imag], maxiter=100 * len(times))[0] / norms
        miss = np.abs(terms @ moduli - excess)
        used = moduli > 0
        fits.append(Fit(moduli[used], times[used], (miss / modulus).max(), (miss * weight).max()))
        if fits[-1].response_error <= tolerance:
            break
    return min(fits, key=lambda fit: fit.response_error)
