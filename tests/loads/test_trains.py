"""The HSLM-A trains against their definition, and axle lists."""

import numpy as np
import pytest

from loads.errors import LoadError
from loads.trains import TRAINS, read_axles, train_axles

COACHES = [18, 17, 16, 15, 14, 13, 13, 12, 11, 11]
BOGIES = [2, 3.5, 2, 3, 2, 2, 2, 2.5, 2, 2]
LOADS = [170, 200, 180, 190, 170, 180, 190, 190, 210, 210]


@pytest.mark.parametrize("index", range(10))
def test_hslm(index):
    n, length, d = COACHES[index], 18 + index, BOGIES[index]
    assert TRAINS[index] == f"HSLM-A{index + 1}"
    distances, loads = train_axles(TRAINS[index])
    pairs = [18.7625 + k * length + side * d / 2 for k in range(1, n + 2) for side in (-1, 1)]
    assert distances[:-6] == pytest.approx([0, 3, 14, 17, 20.525, 20.525 + d, *pairs])
    assert distances + distances[::-1] == pytest.approx(37.525 + (n + 2) * length)
    assert (np.diff(distances) > 0).all()
    assert loads.tolist() == [LOADS[index]] * (2 * n + 14)


def test_names():
    assert train_axles("hslm a10")[0][-1] == pytest.approx(388.525)
    with pytest.raises(LoadError, match="HSLM-A1 to HSLM-A10"):
        train_axles("HSLM-A11")


@pytest.mark.parametrize("text", ["0,170\n3,190\n", "distance;load\n0,0;170\n3,0;190\n"])
def test_axle_list(tmp_path, text):
    (tmp_path / "axles").write_text(text)
    assert np.array(read_axles(tmp_path / "axles")).tolist() == [[0, 3], [170, 190]]


@pytest.mark.parametrize(("text", "words"), [("0 1\n11 1\n3 1\n", "axle 3"), ("0\n3\n", "has two")])
def test_bad_axle_list(tmp_path, text, words):
    (tmp_path / "axles").write_text(text)
    with pytest.raises(LoadError, match=words):
        read_axles(tmp_path / "axles")
