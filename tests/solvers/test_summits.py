import numpy as np
import pytest

from solvers.summits import Summit, climb


@pytest.mark.parametrize("seed", range(20))
def test_the_highest_of_many_resonances_is_found(seed):
    """Their heights are alike, while their widths differ a hundred thousand times."""
    rng = np.random.default_rng(seed)
    places, ratios = 10 ** rng.uniform(0, 2, 12), 10 ** rng.uniform(-6, -1, 12)
    heights = rng.uniform(0.5, 1, (2, 12)) * rng.choice([-1, 1], (2, 12))

    def function(x):
        found = heights @ (2 * ratios / (1 - (r := x[:, None] / places) ** 2 + 2j * ratios * r)).T
        return found, 1e-15 * abs(found), abs(found)

    summits = [Summit([row], 0.0, 0.0, row) for row in range(2)]
    climb(function, np.geomspace(0.5, 200, 5), summits, 1e-4, 0.0, 100_000)
    dense = np.abs(function((places * (1 + ratios * np.linspace(-3, 3, 6001)[:, None])).ravel())[0])
    assert [abs(summit.value) for summit in summits] == pytest.approx(dense.max(axis=1), rel=1e-4)


@pytest.mark.parametrize("place", np.linspace(1.01, 2.99, 40))
def test_a_pole_on_the_axis_is_followed_wherever_the_nodes_fall(place):
    def function(x):
        found = 1 / (x[None] - place) + 0j
        return found, 1e-15 * abs(found), abs(found)

    summit = Summit([0], 0.0, 0.0, 0)
    climb(function, np.array([1.0, 3.0]), [summit], 1e-4, 0.0, 100_000)
    assert summit.value == np.inf and summit.x == pytest.approx(place, rel=1e-6)
