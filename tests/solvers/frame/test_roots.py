import numpy as np
from pytest import approx

from solvers.frame.roots import polish


def polynomial(roots, calls):
    def trial(x):
        calls.append(len(x))
        return (x[:, None] > roots).sum(axis=1) * 1.0, np.log(abs(x[:, None] - roots) + 1e-300).sum(
            axis=1
        ) + x

    return trial


def test_close_and_repeated_roots_of_a_polynomial():
    roots, x = np.array([0.5, 2, 2, 2 + 1e-7, 3, 9.99]), np.array([0.1, 4.0, 10.0])
    trial = polynomial(roots, [])
    assert polish(trial, x, *trial(x), 1, 6, 1e-10) == approx(roots[1:], rel=1e-10)


def test_clusters_spread_over_many_decades_take_a_few_trials_each():
    rng, calls, count, x = np.random.default_rng(0), [], 0, 1.0001 * (np.arange(1, 17) / 16) ** 4
    for _ in range(200):
        roots = rng.random(rng.integers(1, 60)) ** rng.choice([1, 4, 16])
        twins = roots[::2] * (1 + 10 ** rng.uniform(-11, -1, len(roots[::2])))
        roots = np.sort(np.concatenate(([0, 0], roots, twins, np.linspace(1, 5, 50))))
        trial, last = polynomial(roots, calls), int((roots < 1).sum())
        assert polish(trial, x, *trial(x), 2, last, 2e-8) == approx(roots[2:last], rel=2e-8, abs=0)
        count += last
    assert sum(calls) < 7 * count


def test_a_trial_right_on_a_root_may_be_round_off():
    def trial(x):
        return (x >= 1) * 1.0, np.where(x == 1, -12.0, np.log(abs(x - 1) + 1e-300))

    x = np.array([0.3, 1.0, 2.0])
    assert polish(trial, x, *trial(x), 0, 1, 2e-8) == approx([1], rel=2e-8)
