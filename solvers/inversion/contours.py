"""mpmath's inversions, with settings for a transform that has double precision.

mpmath assumes that F has as many digits as its degree calls for, and so magnifies F's error without limit.
Here the magnification is fixed, at about 1e5, and only the degree of the two methods on a line grows, to
reach higher modes.
"""

import math
from typing import Any

import mpmath
import numpy as np
from mpmath.calculus.inverselaplace import Cohen, FixedTalbot, deHoog

from solvers.arrays import Complexes

EXPONENT = 20.0  # a T on the line, whose period T is 2 t
TALBOT_DEGREE = 32
DIGITS = 32
WEIGHTLESS = -80  # Re s t, at the far end of Talbot's contour
REACH = {"dehoog": 2.0, "cohen": 0.6, "talbot": 0.2}  # the half periods in t that each degree follows


def degree_for(method: str, t: float, omega: float, effort: float) -> int:
    """Return the degree that reaches `omega` rad/s at the time t, within an `effort` in mpmath operations."""
    terms = omega * t / math.pi
    if method == "dehoog":
        return int(max(16, min(24 + 0.6 * terms, math.sqrt(effort / 8), 100)))
    if method == "cohen":
        return int(max(32, min(48 + 2 * terms, effort / 8, 1500)))
    return TALBOT_DEGREE


class Rule:
    """One method at one time t > 0. It needs F at the points `s`, and sees poles up to `reach` rad/s."""

    def __init__(self, method: str, t: float, degree: int) -> None:
        self._context = context = mpmath.MPContext()  # mpmath's own context is shared with the user's code
        self._t = t
        self._rule: Any = {"dehoog": deHoog, "talbot": FixedTalbot, "cohen": Cohen}[method](context)
        settings: dict[str, Any] = {"dehoog": {"T": t, "alpha": 0, "tol": math.exp(-EXPONENT)}}
        settings |= {"cohen": {"alpha": EXPONENT}, "talbot": {}}
        self._rule.calc_laplace_parameter(t, degree=degree, **settings[method])
        context.dps = DIGITS
        s = np.array([complex(point) for point in self._rule.p])
        self._count = len(s)
        self.s = s[s.real * t > WEIGHTLESS]
        self.reach = math.pi * degree * REACH[method] / t

    def __call__(self, values: Complexes) -> float:
        """Return f(t) from F at `s`; NaN if the method breaks down."""
        if not np.isfinite(values).all():
            return math.nan
        if not values.any():
            return 0.0
        given = [self._context.mpc(value) for value in values.tolist()] + [0] * (self._count - len(values))
        try:
            found = float(self._rule.calc_time_domain_solution(given, self._t, manual_prec=True))
        except ZeroDivisionError:  # in de Hoog's continued fraction
            return math.nan
        return found if math.isfinite(found) else math.nan
