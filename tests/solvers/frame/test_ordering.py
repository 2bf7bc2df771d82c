import numpy as np

from solvers.frame.ordering import front_order


def test_a_shuffled_ladder_is_swept_with_a_front_of_one_rung():
    names = np.random.default_rng(0).permutation(60).reshape(30, 2).tolist()
    neighbours = [set() for _ in range(60)]
    for a, b in [*names, *zip(sum(names[:-1], []), sum(names[1:], []), strict=True)]:
        neighbours[a].add(b)
        neighbours[b].add(a)
    order = front_order(neighbours)
    assert sorted(order) == list(range(60))
    assert max(sum(bool(neighbours[a] - set(order[:k])) for a in order[:k]) for k in range(60)) == 2
