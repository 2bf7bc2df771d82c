"""The state equations, and the scheme that integrates them."""

from solvers.arrays import Floats
from solvers.compiled import by_length, inline
from solvers.equations import plane, space
from solvers.equations.rod import BED, Factors, State, Turning
from solvers.lanes import Packed, added

_own_rates = by_length({len(own.TURNING): own.rates for own in (plane, space)})


@inline
def rates(
    turning: Turning, fields: Floats, i: int, y: State, inertia: tuple[Packed, ...], nu: Factors
) -> State:
    """Return y' times a step's length, by the equations that have as many freedoms as `turning`.

    A bed adds (K + s C) d / m(s) to f'. K and C, times a step's length, are the last rows of `fields`.
    """
    d, f = _own_rates(turning, fields, i, y, inertia, nu)
    if fields[BED, i] != 0.0:
        n, (rows, points) = len(turning), fields.shape
        for k in range(n):
            row = rows - 2 * n * n + k * n
            if fields[row + k, i] != 0.0:  # or else the whole column is zero
                f = added(f, fields, row * points + i, points, y[0][k] * nu[1])
            if fields[row + n * n + k, i] != 0.0:
                f = added(f, fields, (row + n * n) * points + i, points, y[0][k] * nu[2])
    return d, f
