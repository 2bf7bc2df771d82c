import numpy as np
from pytest import approx

from solvers.inversion import rational

POLES = np.array([-0.1 + 1j, -0.2 + 3j, -1 + 6j])


def rows(z):
    return np.array([[1, 2, 3], [1j, 0, -1]]) @ (1 / (z - POLES[:, None]))


def test_a_fit_recovers_two_rational_functions_far_from_its_points():
    support, tests, far = 1j * np.arange(4.0), 1j * np.arange(8) / 2 + 0.3, np.linspace(-4, 9j, 16)
    weights = rational.fit(support, rows(support), tests, rows(tests))
    assert rational.Rational(support, weights, rows(support))(far)[0] == approx(rows(far))


def test_weighted_sums_and_the_peaks_of_gaps():
    new, sums = np.full((1, 8), 3 + 4j), np.empty((2, 1))
    rational.compare(new, new - 1j, np.full((1, 8), 0.5), sums)
    places, heights = np.empty(3, np.int64), np.empty(3)
    rational.gap_peaks(np.array([9.0, 1, 5, 2, 9, 3]), np.array([0, 4]), places, heights)
    assert sums.ravel().tolist() == [20, 4] and places.tolist() == [-1, 2, 5]
