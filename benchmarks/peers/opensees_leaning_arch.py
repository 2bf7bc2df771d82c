"""The example space-leaning-arch in OpenSeesPy: its weight, and then a sideways ground acceleration.

Straight Timoshenko elements with consistent mass and P-delta, Rayleigh damping on the initial stiffness, and
Newmark's average acceleration. The banded matrix is factored once, and the whole run is one call.

P-delta has the preload's axial force, but not its shear and moment. So this model tends to an answer of its
own, 1.5% from the reference at the crown and 13% in the deck's twist. The benchmark forgives that, and
measures its error from that answer. A `mesh` is the number of elements in a quarter of the
deck, in a quarter of the rib, and in a hanger.
"""

import tempfile
from pathlib import Path

import numpy as np
import openseespy.opensees as ops

SPAN, RISE, TILT = 48.0, 10.0, np.radians(20)
E, NU, DENSITY, KELVIN, MASS_DAMPING, GRAVITY = 2.1e11, 0.3, 7850.0, 3e-4, 0.1, 9.81
UP, ACROSS = np.array([[0, np.cos(TILT), np.sin(TILT)], [0, -np.sin(TILT), np.cos(TILT)]])
_AREA, _INERTIA = np.pi * 0.1**2 / 4, np.pi * 0.1**4 / 64
# Area, torsion, inertia about n and about b, shear factor along n and along b, added mass; and b.
RIB = 0.05, 0.005, 0.003, 0.004, 0.5, 0.5, 0.0, ACROSS
DECK = 0.12, 0.02, 0.09, 0.008, 0.3, 0.5, 600.0, np.array([0.0, 0.0, 1.0])
HANGER = _AREA, 2 * _INERTIA, _INERTIA, _INERTIA, 6 / 7, 6 / 7, 0.0, ACROSS
SMALL = 1e-4  # the shaking is scaled by this, and the response back, so that P-delta stays linear
SETTLED = 1e-11  # metres: above the finest mesh's round-off, and far below the scaled response

# By error: the mesh, and the steps to a sample. They share the error, each measured alone.
SETTINGS = {1e-3: ((12, 24, 10), 16), 1e-4: ((38, 76, 32), 52)}


def _model(mesh):
    """Return the nodes' positions, the elements as (node, node, section), and the nodes of the probes."""
    deck, rib, hanger = mesh
    points = [np.array([x, 0.0, 0.0]) for x in np.linspace(0, SPAN, 4 * deck + 1)]

    def line(first, inner, last):
        points.extend(inner)
        return [first, *range(len(points) - len(inner), len(points)), last]

    # Chords lie below the parabola. Lifting their ends by the mean gap removes most of that error.
    x = np.linspace(0, SPAN, 4 * rib + 1)[1:-1]
    y = 4 * RISE * x * (SPAN - x) / SPAN**2 + 2 * RISE / (3 * (4 * rib) ** 2)
    arch = line(0, np.outer(x, (1, 0, 0)) + np.outer(y, UP), 4 * deck)
    lines = [(list(range(4 * deck + 1)), DECK), (arch, RIB)]
    for k in (1, 2, 3):
        inner = np.linspace(points[k * deck], points[arch[k * rib]], hanger + 1)[1:-1]
        lines.append((line(k * deck, inner, arch[k * rib]), HANGER))
    elements = [(a, b, own) for nodes, own in lines for a, b in zip(nodes, nodes[1:], strict=False)]
    return np.array(points), elements, (arch[2 * rib], deck)


def _apply(tag, points, elements, acceleration):
    """Add the consistent nodal loads of a force on each unit of mass."""
    loads = np.zeros((len(points), 6))
    for a, b, section in elements:
        chord = points[b] - points[a]
        force = (DENSITY * section[0] + section[6]) * np.linalg.norm(chord) * np.array(acceleration)
        loads[[a, b], :3] += force / 2
        loads[[a, b], 3:] += np.outer((1, -1), np.cross(chord, force) / 12)
    ops.pattern("Plain", tag, tag)
    for node, load in enumerate(loads.tolist()):
        ops.load(node, *load)


def _build(mesh):
    points, elements, probes = _model(mesh)
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, point in enumerate(points.tolist()):
        ops.node(node, *point)
    ops.fix(0, 1, 1, 1, 1, 1, 0)
    ops.fix(4 * mesh[0], 0, 1, 1, 1, 0, 0)
    for tag, (a, b, (area, torsion, lateral, inertia, along_n, along_b, _, way)) in enumerate(elements):
        ops.geomTransf("PDelta", tag, *way.tolist())
        section = E, E / (2 + 2 * NU), area, torsion, lateral, inertia, along_n * area, along_b * area
        mass = "-mass", DENSITY * area, "-cMass", "-geomNonlinear"
        ops.element("ElasticTimoshenkoBeam", tag, a, b, *section, tag, *mass)
    # The element would give added mass a rotary inertia, and takes its polar one from the torsion constant.
    _, torsion, lateral, inertia, *_, added, _ = DECK
    polar = DENSITY * (lateral + inertia - torsion)
    rest = np.array([added, added, added, polar, 0.0, 0.0]) * SPAN / (4 * mesh[0])
    for node in range(4 * mesh[0] + 1):
        ops.mass(node, *(rest / (1 if node % (4 * mesh[0]) else 2)).tolist())
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandSPD")
    return points, elements, probes


def response(times, values, mesh, substeps, dt=0.01, duration=5.0):
    """Return the crown's uy and uz, and the deck's uy and rotation_x, under a table of accelerations."""
    points, elements, probes = _build(mesh)
    ops.timeSeries("Constant", 1)
    _apply(1, points, elements, (0, -GRAVITY, 0))
    ops.test("NormDispIncr", SETTLED, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    if ops.analyze(1):
        raise RuntimeError("OpenSees failed to carry the weight")
    ops.wipeAnalysis()
    rest = np.array([ops.nodeDisp(node)[1:4] for node in probes]).ravel()
    ops.timeSeries("Path", 2, "-time", *map(float, times), "-values", *map(float, values))
    _apply(2, points, elements, (0, 0, -SMALL))
    ops.rayleigh(MASS_DAMPING, 0.0, KELVIN, 0.0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandSPD")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "motion"))
        ops.recorder("Node", "-binary", path, "-node", *probes, "-dof", 2, 3, 4, "disp")
        failed = ops.analyze(round(duration / dt) * substeps, dt / substeps)
        ops.wipe()  # closes the file
        if failed:
            raise RuntimeError("OpenSees failed to advance")
        found = np.fromfile(path, np.dtype([("values", float, (6,)), ("newline", "S1")]))["values"]
    return np.pad((found - rest) / SMALL, ((1, 0), (0, 0)))[::substeps, [0, 1, 3, 5]].T
