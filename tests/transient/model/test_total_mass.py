"""The total mass."""

import math

import pytest

from tests.support.newmark_beams import beam


def test_a_narrow_added_mass_is_counted():
    case = beam([], {}).replace({"member.b.added_mass": "1000 * exp(-((xi - 0.37) / 1e-3)^2)"})
    assert case.layout.total_mass == pytest.approx(1 + math.sqrt(math.pi), rel=1e-8)
