"""A new quantity is one row of the table, in both methods."""

import pytest

import transient
from tests.support.commands import cantilever
from transient.model.quantities import QUANTITIES, Quantity, Unit, What


@pytest.mark.parametrize("method", ["laplace", "newmark"])
@pytest.mark.parametrize(
    ("nature", "at_rest"),
    [
        (Quantity(What.MOTION, "rotation", Unit.ANGLE, "Clockwise rotation", sign=-1), 10 * 3**2 / 2 / 9000),
        (Quantity(What.FORCE, "uy", Unit.FORCE, "Vertical force"), -10),
    ],
)
def test_a_new_row_reaches_both_methods(monkeypatch, method, nature, at_rest):
    monkeypatch.setitem(QUANTITIES, "uy", nature)
    case = cantilever().replace({"response.duration": 10})
    assert transient.response(case, 1e-3, method)["tip.uy"][-1] == pytest.approx(at_rest, rel=2e-3)


@pytest.mark.parametrize("method", ["laplace", "newmark"])
def test_a_quantity_that_is_not_in_the_table_raises(monkeypatch, method):
    case = cantilever()
    monkeypatch.delitem(QUANTITIES, "uy")
    with pytest.raises(LookupError, match="'uy'"):
        transient.response(case, method=method)
