"""A linear system's response to an input that is linear between steps of h.

    y_n = sum_k W_(n - k) p_k,    W_n = the response at n h to a hat of half-width h

The hat's transform is h (sinh(x / 2) / (x / 2))**2, with x = s h. On a Durbin line whose period is M steps,
the first M terms times that, folded about the middle, are the discrete transform of W_n exp(-a n h). The hat
has a double zero at the last of them, so the series needs no filter.
"""

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.inversion.durbin import Line

EARLY = 3  # weights before n = 0, which ending the series leaves. They are given to the input's last slope
FADE = 32  # steps in which an input is faded out after its end, as a jump there would blur the last values


class Hats:
    """The hats of a line whose period is `count` steps, of which the response needs the first `length`."""

    def __init__(self, line: Line, count: int, length: int) -> None:
        self.count, self.length, self.step = count, length, line.period / count
        decay, angles = line.a * self.step, np.arange(count // 2 + 1) * (2 * np.pi / count)
        numerator = (2 * np.cosh(decay) * np.cos(angles) - 2) + 2j * np.sinh(decay) * np.sin(angles)
        low = min(len(angles), count // 64)  # there that difference would lose digits
        numerator[:low] = (2 * np.sinh((decay + 1j * angles[:low]) / 2)) ** 2
        self._own = numerator / (decay + 1j * angles) ** 2
        self._alias = numerator / (decay + 1j * (angles - 2 * np.pi)) ** 2
        self._rest = 1 - self._own - self._alias
        self._growth = np.exp(decay * np.arange(-EARLY, length + FADE))

    def folded(self, terms: Complexes) -> Complexes:
        """Return the transform of the weights, given a transfer function's terms [..., `count`].

        What lies above them is taken to be the real level that they end on.
        """
        half = self.count // 2
        found = terms[..., : half + 1] * self._own
        found[..., 1:] += terms[..., : half - 1 : -1].conj() * self._alias[1:]
        found += terms[..., -(self.count // 4) :].real.mean(axis=-1, keepdims=True) * self._rest
        return found

    def weights(self, folded: Complexes) -> Floats:
        """Return the weights [..., `length`], none of which looks ahead."""
        cycle, lead = np.fft.irfft(folded, self.count), np.arange(EARLY, 0, -1)
        early = cycle[..., -EARLY:] * self._growth[:EARLY]
        found = cycle[..., : self.length] * self._growth[EARLY:-FADE]
        found[..., 0] += early @ (1 + lead)
        found[..., 1] -= early @ lead
        return found

    def transformed(self, inputs: Floats) -> Complexes:
        """Return the transform of inputs [row, `length`]."""
        ahead = np.arange(1, FADE + 1)
        going = inputs[:, -1:] + (inputs[:, -1:] - inputs[:, -2:-1]) * ahead
        whole = np.hstack((inputs, going * np.cos(np.pi / 2 * (ahead / FADE) ** 2) ** 2))
        return np.fft.rfft(whole / self._growth[EARLY:], self.count)

    def response(self, transform: Complexes) -> Floats:
        """Return [row, `length`], given the product of `folded` and `transformed`."""
        return np.fft.irfft(transform, self.count)[:, : self.length] * self._growth[EARLY:-FADE]
