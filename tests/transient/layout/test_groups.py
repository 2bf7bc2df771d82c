"""The union-find, against SciPy's connected components."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from transient.layout import Point
from transient.layout.groups import Groups


@pytest.mark.parametrize("item", [int, lambda k: Point(k // 2, k % 2 / 2)])
def test_a_group_is_known_by_its_least_item(item):
    pairs, groups = np.random.default_rng(0).integers(60, size=(2, 40)), Groups()
    for a, b in pairs.T.tolist():
        groups.merge(item(a), item(b))
    labels = connected_components(coo_array((np.ones(40), pairs), shape=(60, 60)), directed=False)[1].tolist()
    assert [groups.find(item(k)) for k in range(60)] == [item(labels.index(label)) for label in labels]
