import math

import numpy as np

from solvers.equations import rod
from solvers.frame import segments, shooting
from tests.support.kernels import uniform


def test_no_segment_reaches_a_cantilever_s_first_root_and_none_is_needlessly_short():
    cells, wavenumber = 400, 30.0
    first, long, phases = np.empty(cells + 1, np.int64), np.empty(cells, bool), np.empty(3)
    fields = uniform(cells, bending=1.0, mass=wavenumber**4)
    count = segments.gather(fields, np.full(cells, cells), 1.0, 10.0, first, long, phases)
    lengths = np.diff(first[: count + 1]) / cells * wavenumber
    assert 0.9 * 1.875104 < lengths[:-1].min() <= lengths.max() < 1.875104 and not long.any()
    assert math.isclose(phases[1], lengths.max())


def test_only_the_cell_with_a_kink_is_rough():
    x = ((np.arange(10)[:, None] + shooting.FRACTIONS) / 10).ravel()
    fields, rough = uniform(10, bending=1 + abs(x - 0.43), mass=1 + x**5), np.zeros(10, bool)
    segments.rough_cells(fields, fields[rod.STEP], np.arange(len(fields)), np.array([0, 10]), 1e-9, rough)
    assert np.flatnonzero(rough).tolist() == [4]


def test_the_powers_leave_less_than_the_tolerance_of_a_cosh():
    count = segments.powers_needed(np.array([3.0, 0.0, 0.0]), 1e-9)
    rest = [math.cosh(3) - sum(9**k / math.factorial(2 * k) for k in range(n)) for n in (count, count - 3)]
    assert rest[0] < 1e-9 < rest[1]


def test_the_powers_keep_the_inertia_of_a_short_segment_to_the_tolerance():
    count = segments.powers_needed(np.array([1e-2, 0.0, 0.0]), 1e-7)
    assert 1e-4**count / math.factorial(2 * count) < 1e-7 * 1e-4 / 2
