"""The parabolic-step case by finite elements and closed-form modal responses.

Pinned parabolic arch of depth 1 / cos(phi), Kelvin damping, a downward unit
step force at the crown. Two discretisations, in NumPy and SciPy alone:

meshes=(n, ...)  straight Timoshenko elements, n per half span; the modal data
                 of several meshes are extrapolated (Richardson);
degree=p         one curved Timoshenko element of degree p per half span.

`half=True` models half the arch, by symmetry.
"""

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg, sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import LinearOperator, eigsh

SPAN, RISE = 200.0, 50.0
E, NU, DENSITY, KAPPA, KELVIN = 2.1e6, 0.3, 7.85e-3, 5 / 6, 1e-3
G = E / (2 * (1 + NU))
DT, STEPS = 0.01, 512
XI, WEIGHT = legendre.leggauss(4)
XI, WEIGHT = (XI + 1) / 2, WEIGHT / 2

# The cheapest settings found for each error level (of the peak, in both uy and M),
# tuned against the reference. With half=False, double `modes`.
SETTINGS = {
    1e-2: {"modes": 8, "degree": 11, "half": True},
    1e-3: {"modes": 12, "degree": 15, "half": True},
    1e-4: {"modes": 14, "degree": 18, "half": True},
    1e-5: {"modes": 20, "degree": 22, "half": True},
    1e-6: {"modes": 24, "degree": 24, "half": True},
}
# The same levels with straight elements only.
STRAIGHT_SETTINGS = {
    1e-2: {"modes": 10, "meshes": (16,), "half": True},
    1e-3: {"modes": 10, "meshes": (10, 15), "half": True},
    1e-4: {"modes": 16, "meshes": (20, 25), "half": True},
    1e-5: {"modes": 18, "meshes": (16, 20, 24), "half": True},
    1e-6: {"modes": 20, "meshes": (20, 25, 30), "half": True},
}
# Relative error of the first 20 frequencies.
FREQUENCY_SETTINGS = {1e-4: {"degree": 22}, 1e-6: {"degree": 24}}
STRAIGHT_FREQUENCY_SETTINGS = {1e-4: {"meshes": (104,)}, 1e-6: {"meshes": (40, 50, 60)}}


def _straight_elements(n, half):
    """Return every element's stiffness and consistent mass, in global axes."""
    x = np.linspace(0, SPAN, 2 * n + 1)[: n + 1 if half else None]
    dx, dy = np.diff(x)[:, None], np.diff(4 * RISE * x * (SPAN - x) / SPAN**2)[:, None]
    h = np.hypot(dx, dy)
    c, s, area = dx / h, dy / h, h / dx
    inertia = area**3 / 12
    p = 12 * E * inertia / (KAPPA * G * area * h**2)
    o, i = np.zeros_like(h), np.ones_like(h)

    def rows(*columns):
        return np.hstack(columns)[:, None]

    start, stretch = rows(c, s, o, o, o, o), rows(-c, -s, o, c, s, o)
    lift, drift = rows(-s, c, o, o, o, o), rows(s, -c, o, -s, c, o)
    mean, bend = rows(o, o, i, o, o, i) / 2, rows(o, o, -i, o, o, i)
    h, p, area, inertia, z = h[:, None], p[:, None], area[:, None], inertia[:, None], XI[:, None]
    sway = (drift / h - mean) / (1 + p)
    strain = np.hstack(
        [
            stretch * np.sqrt(E * area / h),
            bend * np.sqrt(E * inertia / h),
            sway * np.sqrt(12 * E * inertia * (1 + p) / h),
        ]
    )
    along = start + z * stretch
    across = lift + z * drift + h * z * (1 - z) * (sway * (2 * z - 1) - bend / 2)
    turn = mean + (z - 0.5) * bend + 6 * z * (1 - z) * sway
    w = np.sqrt(DENSITY * area * h * WEIGHT[:, None])
    motion = np.hstack([w * along, w * across, w * np.sqrt(inertia / area) * turn])
    return strain.mT @ strain, motion.mT @ motion


def _banded(blocks, fixed, diagonal):
    """Assemble into lower band storage, uncoupling the fixed freedoms."""
    band = np.zeros((6, 3 * len(blocks) + 3))
    for j in range(6):
        band[: 6 - j, j : j + 3 * len(blocks) : 3] += blocks[:, j:, j].T
    for j in fixed:
        k = np.arange(min(6, j + 1))
        band[:, j] = band[k, j - k] = 0
        band[0, j] = diagonal
    return band


def _straight(n, count, half, vectors=True):
    k, m = _straight_elements(n, half)
    size = 3 * len(k) + 3
    fixed = [0, 1, size - 3, size - 1 if half else size - 2]
    factor, mass = linalg.cholesky_banded(_banded(k, fixed, 1.0), lower=True), _banded(m, fixed, 0.0)
    upper = [np.roll(mass[j], j) for j in range(1, 6)]
    mass = sparse.dia_array((np.vstack([mass, upper]), [0, -1, -2, -3, -4, -5, 1, 2, 3, 4, 5]), (size, size))

    def solve(b, trans):
        return lapack.dtbtrs(factor, b, uplo="L", trans=trans)[0]

    def inverse(b):
        return solve(mass @ solve(b, "T"), "N")  # shift-invert about zero, in standard form

    if size <= 130:
        found = linalg.eigh(inverse(np.eye(size)), eigvals_only=not vectors, driver="evd")
    else:
        found = eigsh(
            LinearOperator((size, size), inverse, dtype=float),
            count,
            tol=1e-9,
            v0=np.cos(np.arange(size) ** 2.0),
            return_eigenvectors=vectors,
        )
    mu = found[0] if vectors else found
    keep = np.argsort(-mu)[:count]
    if not vectors:
        return mu[keep] ** -0.5
    load = np.zeros(size)
    load[3 * n + 1] = -0.5 if half else -1.0
    load, y = solve(load, "N"), found[1][:, keep]
    u = solve(np.column_stack([y * (load @ y), load]), "T")[3 * n - 3 : 3 * n + 3]
    w2 = np.append(1 / mu[keep], 0.0)
    return np.array([np.sqrt(w2), u[4], k[n - 1, 5] @ u - w2 * (m[n - 1, 5] @ u)])


def _curved(degree, count, half, vectors=True):
    """Use hierarchical (integrated Legendre) shapes for ux, uy and the rotation."""
    z, w = legendre.leggauss(degree + 4)
    poly, order = legendre.legvander(z, degree), np.arange(2, degree + 1)
    shape = np.column_stack([(1 - z) / 2, (poly[:, 2:] - poly[:, :-2]) / (2 * order - 1), (1 + z) / 2])
    rate = np.column_stack([-poly[:, 0] / 2, poly[:, 1:-1], poly[:, 0] / 2]) * 4 / SPAN
    nodes = degree + 1 if half else 2 * degree + 1
    k, m = np.zeros((2, 3 * nodes, 3 * nodes))
    for e in range(1 if half else 2):
        slope = 2 * RISE / SPAN * (1 - 2 * e - z)[:, None]
        area = np.hypot(1, slope)  # also ds / dx
        c, s, inertia, ds, d = 1 / area, slope / area, area**3 / 12, w[:, None] * area * SPAN / 4, rate / area

        def rows(*parts):
            return np.stack(parts, axis=2).reshape(len(z), -1)

        strain = np.vstack(
            [
                np.sqrt(E * area * ds) * rows(c * d, s * d, 0 * d),
                np.sqrt(KAPPA * G * area * ds) * rows(-s * d, c * d, -shape),
                np.sqrt(E * inertia * ds) * rows(0 * d, 0 * d, d),
            ]
        )
        a, b = 3 * e * degree, 3 * (e + 1) * degree + 3
        k[a:b, a:b] += strain.T @ strain
        for j, section in enumerate((area, area, inertia)):
            m[a + j : b : 3, a + j : b : 3] += shape.T @ (DENSITY * section * ds * shape)
        if e == 0:
            k_row, m_row = k[b - 1].copy(), m[b - 1].copy()
    free = np.delete(np.arange(3 * nodes), [0, 1, -3, -1 if half else -2])
    k, m = k[free][:, free], m[free][:, free]
    if not vectors:
        return linalg.eigh(m, k, eigvals_only=True)[::-1][:count] ** -0.5
    mu, x = linalg.eigh(m, k)
    crown = x[np.searchsorted(free, 3 * degree + 1)]
    u = x * crown * (-0.5 if half else -1.0)
    u = np.column_stack([u[:, ::-1][:, :count], u.sum(axis=1)])
    w2 = np.append(1 / mu[::-1][:count], 0.0)
    moment = k_row[free] @ u - w2 * (m_row[free] @ u)
    return np.array([np.sqrt(w2), u[np.searchsorted(free, 3 * degree + 1)], moment])


def _modal(count, meshes, degree, half, vectors):
    """Return rows omega, uy, M: each mode's static share, then the static total."""
    if degree:
        return _curved(degree, count, half, vectors)
    z = [float(n) ** 2 for n in meshes]
    weights = [np.prod([a / (a - b) for b in z if b != a]) for a in z]
    return sum(w * _straight(n, count, half, vectors) for w, n in zip(weights, meshes, strict=False))


def response(modes, meshes=(), degree=None, half=False):
    """Return t, crown uy and crown M; the modes left out respond quasi-statically."""
    omega, uy, moment = _modal(modes, meshes, degree, half, True)
    w2, t = omega[:-1] ** 2, DT * np.arange(STEPS + 1)
    fast = -KELVIN * w2 / 2 - np.sqrt((KELVIN * w2 / 2) ** 2 - w2 + 0j)
    slow = w2 / fast
    roots, share = np.append(slow, fast), np.append(fast, -slow) / np.tile(fast - slow, 2)
    # exp(root * t) splits into a coarse and a fine table, which saves most exponentials.
    coarse, fine = np.exp(np.outer(t[::32], roots)), np.exp(np.outer(roots, t[:32]))

    def free(c):
        return ((coarse * c) @ fine).real.ravel()[: len(t)]

    u = uy[-1] - free(np.tile(uy[:-1], 2) * share) - (uy[-1] - uy[:-1].sum()) * np.exp(-t / KELVIN)
    m = moment[-1] - free(np.tile(moment[:-1], 2) * share * (1 + KELVIN * roots))
    m[0] = 0.0
    return t, u, m


def frequencies(count, meshes=(), degree=None):
    """Return the lowest natural frequencies of the whole arch, in Hz."""
    return _modal(count, meshes, degree, False, False) / (2 * np.pi)
