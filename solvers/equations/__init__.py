"""The state equations, and the scheme that integrates them."""

from solvers.compiled import by_length
from solvers.equations import plane, space

# rates(turning, fields, i, y, inertia, nu) calls the equations that have as many freedoms as `turning`.
rates = by_length({len(own.TURNING): own.rates for own in (plane, space)})
