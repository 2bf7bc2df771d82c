"""One damping ratio for all modes, from solves of the undamped structure and with no modes at all.

With mu = omega**2, a mode responds as

    1 / (mu + 2 zeta s sqrt(mu) + s**2)
        = (mu + s**2 - 2 zeta s sqrt(mu)) / ((mu - s**2 p**2) (mu - s**2 q**2))

where p, q = zeta +- i sqrt(1 - zeta**2). Now sqrt(mu) = (2 / pi) integral mu / (mu + x**2) dx, and the
trapezoidal rule in log x makes that rational to round-off. So the whole is a sum of partial fractions
1 / (mu + z**2), each of which is the undamped response at s = z: two `turns` of s, and fixed real `nodes`.
"""

import math
from collections.abc import Iterator

import numpy as np

from solvers.arrays import Complexes, Floats, Integers

SPACING = 0.35  # of the nodes in log x. The rule errs by 4 exp(-pi**2 / SPACING), which is 2e-12
BELOW = 1e-3  # the lowest node over the lowest frequency; the rule errs by a tenth of its cube
BEYOND = 86  # further nodes, at which the response is extrapolated; their weights fall by 1e13
EXTRAPOLATED = 5  # from so many nodes, in powers of x**-0.5, as the response to a point load falls
SPURIOUS = math.pi / 12  # within this angle a fraction's weight is the rule's error, and it may resonate


class Fractions:
    """The fractions for a structure whose `lowest` frequency is given, with nodes up to the `top`."""

    def __init__(self, lowest: float, top: float) -> None:
        count = math.ceil(math.log(top / (BELOW * lowest)) / SPACING) + 1
        self._lowest, self._x = lowest, top * np.exp(SPACING * np.arange(1 - count, BEYOND + 1))
        self.nodes = self._x[:count]
        self._weights = 2 / math.pi * SPACING * self._x
        self._weights[0] /= -math.expm1(-SPACING)  # it stands for all below

    def extension(self, points: int = EXTRAPOLATED) -> Floats:
        """Return [node, further node]: the weights of an extrapolation from the last few `points`."""
        y, count = np.sqrt(self.nodes[-1] / self._x), len(self.nodes)
        found = np.zeros((count, BEYOND))
        found[-points:] = np.linalg.solve(np.vander(y[:count][-points:]).T, np.vander(y[count:], points).T)
        return found

    def on_nodes(self, s: Complexes, ratio: complex, extension: Floats) -> Complexes:
        """Return [node, s]: the weight of the response at each node."""
        x, (p, q) = self._x[:, None], _roots(ratio)
        found = (
            2 * ratio * s * self._weights[:, None] * x**2 / ((x**2 + (s * p) ** 2) * (x**2 + (s * q) ** 2))
        )
        return found[: len(self.nodes)] + extension @ found[len(self.nodes) :]

    def turns(self, s: Complexes, ratio: complex) -> Iterator[tuple[complex, Integers, Complexes]]:
        """Yield each factor on s, the indices of the s at which it counts, and its weights there."""
        p, q = _roots(ratio)
        for own, other, turn in ((p, q, -1j * p), (q, p, 1j * q)):
            kept = np.flatnonzero((np.abs(np.angle(s * own)) > SPURIOUS) | (np.abs(s) < self._lowest / 2))
            if len(kept):
                z = s[kept] * own
                root = self._weights @ (z / (z**2 + self._x[:, None] ** 2))  # sqrt(mu) / z
                yield turn, kept, (own**2 + 1 - 2 * ratio * own * root) / (own**2 - other**2)


def turn_of(ratio: complex) -> complex:
    """Return the turn that resonates in the upper half of the plane. Its inverse does so in the lower."""
    return -1j * _roots(ratio)[0]


def _roots(ratio: complex) -> tuple[complex, complex]:
    sine = 1j * (1 - ratio**2 + 0j) ** 0.5
    return ratio + sine, ratio - sine
