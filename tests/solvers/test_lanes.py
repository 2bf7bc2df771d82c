import numba
import numpy as np
from pytest import approx

from solvers import lanes
from solvers.lanes import get, put, read, write
from tests.support.kernels import pack, unpack

A, B = np.random.default_rng(1).standard_normal((2, 8, 2)) @ (1, 1j)
mix, gets = lanes.combination((2.0, 0.0, -1.0)), lanes.several(get)


@numba.njit
def algebra(work, numbers):
    a, b = get(work, 0), read(numbers, 0)
    put(work, 1, (a - 2j) * lanes.inverse(b) + 3.0 * lanes.conjugate(-a))
    put(work, 2, lanes.spread(lanes.larger(lanes.modulus(a), lanes.size(b)) * lanes.negative(a)))
    put(work, 3, lanes.where(lanes.real(a), a, b))
    write(numbers, 0, a * b)
    pair = gets((0, 0), work, 0, 3)
    put(work, 4, mix(pair, 0.5, (pair, pair, lanes.times(pair, b)))[1])
    return lanes.total(a), lanes.highest(lanes.root(lanes.squared(b)))


def test_lanes_compute_as_numpy_does():
    work, numbers, chosen = pack([A] * 5), B.copy(), np.where(A.real > 0, A, B)
    assert algebra(work, numbers) == approx((A.sum(), abs(B).max()))
    larger = np.maximum(abs(A), abs(B.real) + abs(B.imag)) * (A.real < 0)
    assert unpack(work)[1:] == approx(
        np.array([(A - 2j) / B - 3 * A.conj(), larger, chosen, chosen * (2 - B / 2)])
    )
    assert numbers == approx(A * B)


def test_padding_repeats_the_last_value():
    assert lanes.padded(np.arange(3)).tolist() == [0, 1, 2, 2, 2, 2, 2, 2]
