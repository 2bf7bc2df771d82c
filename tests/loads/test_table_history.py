"""The transform of a table against the same integral in 60 digits, and what is special to tables."""

import mpmath
import numpy as np
import pytest

from loads.histories import Pulse, Record, Table


def exact(table, s):
    with mpmath.workdps(60):
        s = mpmath.mpc(s)
        t, v = ([mpmath.mpf(x) for x in array.tolist()] for array in (table.times, table.values))
        e = [mpmath.exp(-s * time) for time in t]
        return complex(
            sum(
                (v[j] * e[j] - v[j + 1] * e[j + 1]) / s
                + (v[j + 1] - v[j]) / (t[j + 1] - t[j]) * (e[j] - e[j + 1]) / s**2
                for j in range(len(t) - 1)
                if t[j + 1] > t[j]
            )
        )


def tables():
    rng = np.random.default_rng(1)
    mixed = np.cumsum(10.0 ** rng.uniform(-13, -1, 500) * (rng.random(500) > 0.1))
    return {
        "even": Table(0.25 + np.arange(300) / 64, rng.normal(size=300)),
        "uneven": Table(np.sort(rng.uniform(0, 5, 500)), rng.normal(size=500)),
        "mixed": Table(mixed, rng.normal(size=500)),
        "steep": Table([0, 1e-12, 1, 1 + 1e-12, 3], [0, 1, 1, -2, 0]),
        "decades": Table(np.append(0, np.logspace(-9, 9, 100)), rng.normal(size=101)),
    }


@pytest.mark.parametrize("name", tables())
@pytest.mark.parametrize(
    ("a", "step", "first", "count"),
    [
        (1.6, 0.63, 0, 4096),
        (0.1, 7.0, 0, 500),
        (1.6, 0.63, 3000, 1111),
        (1e-11, 4e-12, 0, 300),
        (1e5, 4e4, 0, 600),
    ],
    ids=["usual", "longer-than-the-period", "later-terms", "creep", "shock"],
)
def test_transform_is_exact(name, a, step, first, count):
    table = tables()[name]
    k = np.array([0, 1, 17, count // 3, count - 1])
    s = a + 1j * step * (first + k)
    expected = np.array([exact(table, point) for point in s])
    found = table.on_line(a, step, first, count)
    allowed = 3e-12 * abs(found).max()
    assert abs(found[k] - expected).max() <= allowed
    assert abs(table.laplace(s[::-1].conj()) - expected[::-1].conj()).max() <= allowed


@pytest.mark.parametrize("even", [True, False])
def test_many_points_on_a_constant_are_a_pulse(even):
    times = np.linspace(0, 1, 20_000) ** (1 if even else 1.5) * 50
    found = Table(times, np.ones(times.size)).on_line(0.1, 0.06, 0, 32_768)
    expected = Pulse(50).on_line(0.1, 0.06, 0, 32_768)
    assert abs(found - expected).max() < 1e-12 * abs(expected).max()


def test_tables_compare_by_content():
    values = np.array([0.0, 1.0])
    table = Table([0, 1], values)
    values[1] = 5.0
    assert len({table, Table((0.0, 1.0), [-0.0, 1])}) == 1
    assert table != Table([0, 1], [0, 2]) and table != Table([0, 1], [0, 1], delay=1)
    assert not table.values.flags.writeable
    assert (
        Record([0, 1], [0, 1], file="a")
        == Record([0, 1], [0, 1], file="b")
        != Record([0, 1], [0, 1], unit="g")
    )


def test_start_skips_leading_zeros():
    assert Table([0, 1, 2], [0, 0, 1], delay=0.5).start == 1.5
    assert Table([0, 1], [0, 0]).start == np.inf


@pytest.mark.parametrize(("end", "held"), [(0.2, 0.0), (1.5, 1.15), (2.4, 2.0), (2.5, 2.0)])
def test_until_drops_what_comes_later(end, held):
    table = Table([0, 2, 2, 3], [0, 2, 1e9, 1e9], delay=0.5)
    tame = table.until(end)
    t = np.linspace(0, end, 50)
    assert np.allclose(tame.before(t), table.before(t), rtol=1e-14)
    assert tame(100.0) == pytest.approx(held)
    assert 1e-9 * tame.laplace(1e-9) == pytest.approx(held)  # the final value theorem
    assert table.until(4.0) is table


def test_a_piece_that_the_delay_swallows_is_a_jump():
    breaks = Table([0, 1e-14, 1], [0, 1, 1], delay=1000.0).breaks(2000.0)
    assert [list(part) for part in breaks] == [[1000, 1001], [0, 0], [1, -1], [0, 0]]
