import numpy as np
from pytest import approx

from solvers.frame.continuation import follow


def test_the_poles_of_three_masses_and_a_dashpot_against_their_companion_matrix():
    k, c = np.array([[2.0, -1, 0], [-1, 2, -1], [0, -1, 1]]), np.diag([0.9, 0, 0])

    def logarithm(s, share):
        return np.log(np.linalg.det(s[:, None, None] ** 2 * np.eye(3) + share * s[:, None, None] * c + k))

    found = follow(logarithm, 1j * np.sqrt(np.linalg.eigvalsh(k)), True)
    poles = np.linalg.eigvals(np.block([[0 * k, np.eye(3)], [-k, -c]]))
    assert found == approx(sorted(poles[poles.imag > 0], key=abs))
