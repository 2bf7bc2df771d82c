import math

import numpy as np
import pytest

from solvers.inversion.driver import Patience, Verdict, converge, windows


def test_each_time_has_one_window_that_ends_within_the_ratio_of_it():
    times = np.geomspace(1e-3, 1e3, 50)
    shares = [(own.times[own.first :], own.end) for own in windows(times, 1e3, 8)][::-1]
    assert np.concatenate([own for own, _ in shares]).tolist() == times.tolist()
    assert all(own[-1] == end < 8 * own[0] for own, end in shares)


@pytest.mark.parametrize(("order", "last"), [(2, 1024), (0.1, 4)])
def test_terms_double_until_the_error_is_met_or_cannot_be(order, last):
    counts = [1]

    def judge():
        count = counts[-1]
        return Verdict(
            "", np.array([1e6 / count**order]), 2 * count, math.log2(2**20 / count), Patience(3, 1.2, 2)
        )

    converge(judge, lambda count: counts.append(count) or True)
    assert counts[-1] == last
