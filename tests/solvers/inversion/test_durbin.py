import numpy as np
import pytest

from solvers.inversion import durbin

LINE, COUNT = durbin.Line(8.0, 2.5), 2048
TERMS = 3 / (LINE.at(np.arange(COUNT))[None] ** 2 + 9)


def test_the_filter():
    sigma = np.exp(-36 * np.outer([1, 2, 4], np.arange(COUNT) / COUNT) ** 8)
    exact = np.array([sigma[0], sigma[0] - sigma[1], sigma[1] - sigma[2]])
    assert durbin.gains(COUNT)[:, 1:] == pytest.approx(exact[:, 1:], abs=1e-12)


@pytest.mark.parametrize(
    ("times", "divisions"), [(np.arange(33) / 8, 64), (np.geomspace(1, 4, 5), 0), (np.geomspace(1, 4, 99), 0)]
)
def test_a_sine_by_fft_directly_and_by_gridding(times, divisions):
    found = durbin.sums(TERMS, durbin.gains(COUNT), LINE, times, divisions)[0, 0].real
    assert found[1:] == pytest.approx(np.sin(3 * times[1:]), abs=1e-7)


def test_the_truncation_is_twice_the_rest_of_a_geometric_series():
    assert durbin.truncation(np.array([1.0, 1.0]), np.array([2.0, 1.0])).tolist() == [4, 8]
