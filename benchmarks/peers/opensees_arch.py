"""The parabolic-step case in OpenSeesPy: straight Timoshenko elements, Newmark.

Pinned parabolic arch of depth 1 / cos(phi), Kelvin damping, a downward unit
step force at the crown. On Debian, OpenSeesPy needs libblas3 and liblapack3.
"""

import numpy as np
import openseespy.opensees as ops

SPAN, RISE = 200.0, 50.0
E, NU, DENSITY, KAPPA, KELVIN = 2.1e6, 0.3, 7.85e-3, 5 / 6, 1e-3
G = E / (2 * (1 + NU))
DT, STEPS = 0.01, 512

# The cheapest settings found for each error level (of the peak, in both uy and M).
# They were tuned against the reference; the error is not monotonic in them.
SETTINGS = {
    1e-2: {"n": 14, "substeps": 3, "half": True},
    1e-3: {"n": 9, "substeps": 3, "refine": (1, 2), "half": True},
    1e-4: {"n": 15, "substeps": 6, "refine": (1, 2), "half": True, "start": (1.0, 1.5)},
}
# The same levels from one run, without extrapolation.
SINGLE_RUN_SETTINGS = {
    1e-2: {"n": 14, "substeps": 3, "half": True},
    1e-3: {"n": 44, "substeps": 8, "half": True},
    1e-4: {"n": 150, "substeps": 24, "half": True},
}
# Relative error of the first 20 frequencies.
FREQUENCY_SETTINGS = {1e-4: {"meshes": (20, 25, 30)}, 1e-6: {"meshes": (40, 50, 60)}}


def _build(n, half):
    """Build n elements per half span; return the crown element's moment row."""
    x = np.linspace(0, SPAN, 2 * n + 1)[: n + 1 if half else None]
    y = 4 * RISE * x * (SPAN - x) / SPAN**2
    dx, dy = np.diff(x), np.diff(y)
    length = np.hypot(dx, dy)
    depth = length / dx
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for i, xy in enumerate(zip(x.tolist(), y.tolist(), strict=False)):
        ops.node(i, *xy)
    ops.fix(0, 1, 1, 0)
    ops.fix(len(x) - 1, *((1, 0, 1) if half else (1, 1, 0)))
    ops.geomTransf("Linear", 1)
    for i, d in enumerate(depth.tolist()):
        ops.element(
            "ElasticTimoshenkoBeam",
            i + 1,
            i,
            i + 1,
            E,
            G,
            d,
            d**3 / 12,
            KAPPA * d,
            1,
            "-mass",
            DENSITY * d,
            "-cMass",
        )
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandSPD")
    h, d = length[n - 1], depth[n - 1]
    c, s, ei = dx[n - 1] / h, dy[n - 1] / h, E * d**3 / 12
    p = 12 * ei / (KAPPA * G * d * h**2)
    row = [-6 * s, 6 * c, (2 - p) * h, 6 * s, -6 * c, (4 + p) * h]
    return np.array(row) * ei / (h**2 * (1 + p))


def _march(n, substeps, half, start):
    row = _build(n, half)
    dt = DT / substeps
    # OpenSees starts from zero acceleration, which delays a step by dt / 2.
    # The load factors of the first steps, `start`, restore the lost impulse.
    times = [k * dt for k in range(len(start) + 2)] + [2 * DT * STEPS]
    ops.timeSeries("Path", 1, "-time", *times, "-values", 0.0, *start, 1.0, 1.0)
    ops.pattern("Plain", 1, 1)
    ops.load(n, 0.0, -0.5 if half else -1.0, 0.0)
    ops.rayleigh(0.0, 0.0, KELVIN, 0.0)
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    u, v = np.zeros((2, STEPS + 1, 6))
    for k in range(1, STEPS + 1):
        if ops.analyze(substeps, dt):
            raise RuntimeError("OpenSees failed to advance")
        u[k] = ops.nodeDisp(n - 1) + ops.nodeDisp(n)
        v[k] = ops.nodeVel(n - 1) + ops.nodeVel(n)
    # eleForce leaves out the viscous part, so form K (u + g v) here.
    return np.array([u[:, 4], (u + KELVIN * v) @ row])


def _extrapolate(values, sizes):
    """Richardson's limit of values whose error is a series in 1 / size**2."""
    z = [float(n) ** 2 for n in sizes]
    return sum(v * np.prod([a / (a - b) for b in z if b != a]) for v, a in zip(values, z, strict=False))


def response(n, substeps, refine=(1,), half=False, start=(1.5,)):
    """Return t, crown uy and crown M.

    Each factor in `refine` is one run, with factor * n elements per half span
    and factor * substeps steps per output; several runs are extrapolated.
    `half` models half the arch, by symmetry.
    """
    runs = [_march(r * n, r * substeps, half, start) for r in refine]
    uy, moment = _extrapolate(runs, refine)
    return DT * np.arange(STEPS + 1), uy, moment


def frequencies(count, meshes):
    """Return the lowest frequencies in Hz; `meshes` lists elements per half span."""
    runs = []
    for n in meshes:
        _build(n, half=False)
        runs.append(np.sqrt(ops.eigen(count)) / (2 * np.pi))
    return _extrapolate(runs, meshes)
