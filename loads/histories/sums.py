"""Sums of many exponentials at many evenly spaced frequencies, in O(N log N)."""

import numpy as np

from loads.checks import Complexes, Floats

_TAYLOR_TERMS = 21  # (pi / 2)**21 / 21! = 3e-16


def scattered_sums(turns: Floats, weights: Floats, first: int, count: int) -> Complexes:
    """Return the sum over j of weights[:, j] exp(-2 pi i k turns[j]), for `count` k from `first`.

    With k = centre + m and turns * size = n + d, where n is whole and |d| <= 1/2, the factor
    exp(-2 pi i m d / size) is a Taylor series in d, and each of its terms is an FFT over n.
    """
    size = _fast_size(count)
    centre = first + count // 2
    scaled = (turns % 1.0) * size
    nearest = np.rint(scaled)
    offsets = scaled - nearest
    cells = nearest.astype(np.int64) % size
    terms = weights * np.exp(-2j * np.pi * ((centre * cells % size + centre * offsets) / size))

    order = np.argsort(cells, kind="stable")
    cells, offsets, terms = cells[order], offsets[order], terms[:, order]
    starts = np.flatnonzero(np.diff(cells, prepend=-1))
    filled = cells[starts]

    m = np.arange(count) - count // 2
    rate = -2j * np.pi / size * m
    factor = np.ones(count, dtype=complex)
    grid = np.zeros((len(weights), size), dtype=complex)
    result = np.zeros((len(weights), count), dtype=complex)
    for power in range(1, _TAYLOR_TERMS + 1):
        grid[:, filled] = np.add.reduceat(terms, starts, axis=1)
        result += factor * np.fft.fft(grid).take(m, axis=1)
        terms *= offsets / power
        factor *= rate
    return result


def chirp_sums(turn: float, weights: Floats, first: int, count: int) -> Complexes:
    """Return the sum over j of weights[j] exp(-2 pi i k j turn), for `count` k from `first`.

    Bluestein's identity 2 m j = m**2 + j**2 - (m - j)**2, with m = k - first, makes it a convolution.
    """
    length = weights.size
    size = _fast_size(length + count - 1)
    index = np.arange(max(length, count), dtype=np.uint64)
    chirp = _phasors(turn / 2.0, index * index)
    signal = weights * chirp[:length]
    if first:
        signal *= _phasors(turn, index[:length] * np.uint64(first))
    kernel = np.zeros(size, dtype=complex)
    kernel[:count] = chirp[:count].conj()
    kernel[size - length + 1 :] = chirp[1:length][::-1].conj()
    spectrum = np.fft.fft(kernel)
    spectrum *= np.fft.fft(signal, size)
    return np.fft.ifft(spectrum)[:count] * chirp[:count]


def _phasors(turn: float, multiples: np.ndarray) -> Complexes:
    """Return exp(-2 pi i turn multiples). Whole turns are dropped exactly, by integer overflow."""
    whole, rest = divmod((turn % 1.0) * 2.0**64, 1.0)
    wrapped = (multiples * np.uint64(int(whole))).view(np.int64)
    angles = (wrapped + rest * multiples) * (-2.0 * np.pi / 2.0**64)
    result = np.empty(angles.size, dtype=complex)
    np.cos(angles, out=result.real)
    np.sin(angles, out=result.imag)
    return result


def _fast_size(least: int) -> int:
    """Return a length of at least `least` whose only factors are 2, 3 and 5."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))
