"""The equations of a curved Timoshenko rod in space, in the Laplace domain.

    u' = theta x t + C Q        F' = rhoA lam u
    theta' = D W                M' = -t x Q + J lam theta - nu (V0 (t.theta) + t (V0.theta) + theta' x M0) / 2

C, D and J are the flexibilities and the rotary inertia, all diagonal in the triad t, n, b. The rest is as in
`plane`. A preload with the force N0 t + V0 and the moment M0 adds this energy per length:

    (N0 |u' across t|**2 - (V0.theta) (t.theta) - M0.(theta x theta')) / 2

The state's F and M are the forces that do work on u and theta. The section's own are then

    Q = F - nu N0 (u' across t)        W = M + nu M0 x theta / 2

There is no warping.
"""

from solvers.arrays import Floats
from solvers.compiled import inline
from solvers.equations.rod import AXIAL, LATERAL, LAYER, MASS, OWN, PRELOAD, STEP, Factors, State
from solvers.lanes import Packed, inverse

# The first of several rows: the vectors t, n and b; C along n and b; D and J; V0 along n and b; and M0.
T, N, B, SHEARS, GIVES, INERTIAS, FORCES, MOMENTS, ROWS = (OWN + k for k in (0, 3, 6, 9, 11, 14, 17, 19, 22))
TURNING = (False, False, False, True, True, True)

Three = tuple[Packed, Packed, Packed]


@inline
def _along(fields: Floats, row: int, i: int, x: Packed, y: Packed, z: Packed) -> Packed:
    return fields[row, i] * x + fields[row + 1, i] * y + fields[row + 2, i] * z


@inline
def _in_triad(fields: Floats, i: int, x: Packed, y: Packed, z: Packed) -> Three:
    return _along(fields, T, i, x, y, z), _along(fields, N, i, x, y, z), _along(fields, B, i, x, y, z)


@inline
def _stepped(fields: Floats, axis: int, i: int, t: Packed, n: Packed, b: Packed) -> Packed:
    """One component of a vector given in the triad, times a step's length."""
    h = fields[STEP, i]
    return (h * fields[T + axis, i]) * t + (h * fields[N + axis, i]) * n + (h * fields[B + axis, i]) * b


@inline
def _from_triad(fields: Floats, i: int, t: Packed, n: Packed, b: Packed) -> Three:
    return _stepped(fields, 0, i, t, n, b), _stepped(fields, 1, i, t, n, b), _stepped(fields, 2, i, t, n, b)


@inline
def rates(fields: Floats, i: int, y: State, inertia: tuple[Packed, ...], nu: Factors) -> State:
    """Return y' times the length of a step, at point i. `inertia` is lam d."""
    d, f = y
    rt, rn, rb = _in_triad(fields, i, d[3], d[4], d[5])
    qt, qn, qb = _in_triad(fields, i, f[0], f[1], f[2])
    wt, wn, wb = _in_triad(fields, i, f[3], f[4], f[5])
    jt, jn, jb = _in_triad(fields, i, inertia[3], inertia[4], inertia[5])
    cn, cb, bent = fields[SHEARS, i], fields[SHEARS + 1, i], fields[LATERAL, i] != 0.0
    if fields[PRELOAD, i] != 0.0 or fields[LAYER, i] != 0.0:
        force = fields[PRELOAD, i] * nu[0]
        both = force + fields[LAYER, i] * nu[1]
        qn, qb = (qn - both * rb) * inverse(1.0 + cn * both), (qb + force * rn) * inverse(1.0 + cb * force)
    half, mt, mn, mb = 0.5 * nu[0], fields[MOMENTS, i], fields[MOMENTS + 1, i], fields[MOMENTS + 2, i]
    if bent:
        wt += half * (mn * rb - mb * rn)
        wn += half * (mb * rt - mt * rb)
        wb += half * (mt * rn - mn * rt)
    kt, kn, kb = fields[GIVES, i] * wt, fields[GIVES + 1, i] * wn, fields[GIVES + 2, i] * wb
    jt, jn, jb = (
        fields[INERTIAS, i] * jt,
        fields[INERTIAS + 1, i] * jn + qb,
        fields[INERTIAS + 2, i] * jb - qn,
    )
    if bent:
        vn, vb = fields[FORCES, i], fields[FORCES + 1, i]
        jt -= half * (vn * rn + vb * rb + mb * kn - mn * kb)
        jn -= half * (vn * rt + mt * kb - mb * kt)
        jb -= half * (vb * rt + mn * kt - mt * kn)
    ux, uy, uz = _from_triad(fields, i, fields[AXIAL, i] * qt, rb + cn * qn, cb * qb - rn)
    (rx, ry, rz), (mx, my, mz) = _from_triad(fields, i, kt, kn, kb), _from_triad(fields, i, jt, jn, jb)
    mass = fields[STEP, i] * fields[MASS, i]
    return (ux, uy, uz, rx, ry, rz), (mass * inertia[0], mass * inertia[1], mass * inertia[2], mx, my, mz)
