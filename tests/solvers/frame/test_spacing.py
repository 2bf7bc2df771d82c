import numpy as np
from pytest import approx

from solvers.frame import spacing


def test_the_wavenumbers_and_the_turn_of_a_uniform_arc():
    angle, length = np.linspace(0, 1, 101), 3.0
    scan = np.array(np.broadcast_arrays(length, np.cos(angle), np.sin(angle), 2.0, 0.5, 1.0, 8.0, 0.0))[None]
    out, totals = np.empty((4, 1, 101)), np.empty(2)
    spacing.wavenumbers(scan, np.array([[0.1, 0.1, 0.0, 0.0]]), out, totals)
    assert totals == approx([length * (8 / 20) ** 0.5, length * (8 / 5) ** 0.25])
    assert out[spacing.CHANGE].sum() == approx(1, rel=1e-5)


def test_cells_share_the_phase_evenly():
    edges, labels, grid = np.empty((2, 20)), np.empty((3, 20), np.int64), np.linspace(0, 1, 2001)
    count = spacing.spread_cells(9.5 * grid[None] ** 2, np.array([[0.0, 1.0, 0, 7, 4]]), edges, labels)
    assert labels[:, :3].tolist() == [[0, 0, 0], [7, 7, 7], [4, 7, 7]]
    assert edges[1, :count] == approx(np.sqrt(np.arange(1, 11) / 10), rel=1e-5)


def test_cells_are_counted_by_the_waves_or_by_the_change_whichever_asks_for_more():
    waves, running = np.ones((4, 2, 10)), np.empty((2, 10))
    total = spacing.count_cells(waves, np.array([[4.0, 3, 2, 1, 0], [4, 3, 2, 5, 0.5]]), running)
    assert running == approx(np.outer([3, 5.5], np.arange(1, 11))) and total == approx(85)
