"""The equations of a curved Timoshenko beam in its plane, in the Laplace domain (Aslan, Noori and Temel).

    Q  = (n.F - nu N0 theta) / (1 + c nu N0)
    u' = (theta + c Q) n + t (t.F) / EA        F' = rhoA lam u
    theta' = M / EI                            M' = -Q + rhoI lam theta

The prime is d/d(arc), t is the tangent and n the normal. The motion is d = (ux, uy, theta), and the forces
f = (Fx, Fy, M) act on the face whose outward normal is t. They are divided by the material's m(s), so s
enters only through lam = s**2 / m(s) and nu = 1 / m(s). N0 is the preload's axial force, and
c = 1 / kappa G A. A distributed load q adds -q to f'.
"""

from solvers.arrays import Floats
from solvers.compiled import inline
from solvers.equations.rod import (
    AXIAL,
    BENDING,
    LAYER,
    MASS,
    OWN,
    PRELOAD,
    ROTARY,
    SHEAR,
    STEP,
    Factors,
    State,
)
from solvers.lanes import Packed, inverse

COS, SIN, ROWS = range(OWN, OWN + 3)  # the tangent
TURNING = (False, False, True)  # for each freedom, whether it is a rotation


@inline
def rates(fields: Floats, i: int, y: State, inertia: tuple[Packed, ...], nu: Factors) -> State:
    """Return y' times the length of a step, at point i. `inertia` is lam d."""
    (_, _, theta), (fx, fy, moment) = y
    h, cos, sin = fields[STEP, i], fields[COS, i], fields[SIN, i]
    shear = cos * fy - sin * fx
    if fields[PRELOAD, i] != 0.0 or fields[LAYER, i] != 0.0:
        force = fields[PRELOAD, i] * nu[0] + fields[LAYER, i] * nu[1]
        shear = (shear - force * theta) * inverse(1.0 + fields[SHEAR, i] * force)
    across = theta + fields[SHEAR, i] * shear
    along = (cos * fields[AXIAL, i]) * fx + (sin * fields[AXIAL, i]) * fy
    mass, c, s = h * fields[MASS, i], h * cos, h * sin
    return (
        (c * along - s * across, s * along + c * across, (h * fields[BENDING, i]) * moment),
        (mass * inertia[0], mass * inertia[1], (h * fields[ROTARY, i]) * inertia[2] - h * shear),
    )
