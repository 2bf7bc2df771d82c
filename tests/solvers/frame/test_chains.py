"""A bar has one freedom."""

import numba
import numpy as np
from pytest import approx

from solvers.frame import chains
from solvers.lanes import get
from tests.support.kernels import BAR, bar_series, pack, unpack


@numba.njit
def condensed(transfers, lam, values, work, tallies):
    chains.condense(BAR, transfers, 0, 0, len(transfers.series), get(lam, 0), values, 0, work, True, tallies)


def test_a_bar_s_mixed_element_and_its_free_clamped_roots():
    omega, transfers = np.linspace(0.3, 20, 8), bar_series(16)
    values, work = (
        np.zeros(8 * n, complex) for n in (chains.value_count(1, 1), chains.scratch_count(1, transfers))
    )
    tallies = pack([[1] * 8, [0] * 8])
    condensed(transfers, pack(-(omega**2)), values, work, tallies)
    cos, tan = np.cos(omega), np.tan(omega)
    assert unpack(values) == approx(
        np.array([1 / cos, tan / omega, -omega * tan, (1 - 1 / cos) / omega**2, -tan / omega])
    )
    assert unpack(tallies)[0] == approx(cos)
    assert tallies[16:24].tolist() == np.floor(omega / np.pi + 0.5).tolist()
