"""The channels as sums over a structure's unknowns."""

import numpy as np
from numpy.typing import NDArray

from solvers.newmark.elements import STRETCH
from solvers.newmark.stepper import ACCELERATION, DISPLACEMENT, FORCE, OWN, VELOCITY, Outputs
from transient.layout import Channel
from transient.newmark.preload import Preloaded
from transient.newmark.structure import Structure

Array = NDArray[np.float64]
Terms = list[tuple[int, int, float]]  # what is read, of which unknown, with what weight

MOTIONS = {
    "ux": (DISPLACEMENT, 0),
    "uy": (DISPLACEMENT, 1),
    "rotation": (DISPLACEMENT, 2),
    "vx": (VELOCITY, 0),
    "vy": (VELOCITY, 1),
    "ax": (ACCELERATION, 0),
    "ay": (ACCELERATION, 1),
}
REACTIONS = {"Rx": 0, "Ry": 1, "Rm": 2}


def channel_outputs(structure: Structure, axial: list[Array], own: NDArray[np.bool_]) -> Outputs:
    """Return an output for each channel, relative to the ground.

    `axial` is the preload's N0 by batch, or empty. Channels marked `own` read Newmark's own displacements.
    """
    rows = [
        (row, OWN if own[row] else kind, unknown, weight)
        for row, channel in enumerate(structure.case.layout.channels)
        for kind, unknown, weight in _terms(structure, channel, axial)
    ]
    table = np.reshape(rows, (-1, 4)).T
    row, kind, unknown = table[:3].astype(np.intp)
    return Outputs(row, kind, unknown, table[3], len(own))


def static_offsets(structure: Structure, preloaded: Preloaded) -> Array:
    """Return what the preloads add to each channel: the released state, and with `total` the held one."""
    count = len(structure.case.layout.channels)
    offsets = np.zeros(count)
    held = preloaded.held if structure.case.response.total else None
    for state, axial in ((held, []), (preloaded.released, preloaded.axial)):
        if state is not None:
            row, kind, unknown, weight, _ = channel_outputs(structure, axial, np.zeros(count, bool))
            offsets += np.bincount(row, weight * state[unknown] * np.isin(kind, (DISPLACEMENT, FORCE)), count)
    return offsets


def channel_scales(structure: Structure, largest: Array, step: float, load: float) -> Array:
    """Return, by channel, the largest value of its kind anywhere, against which it may be called zero.

    `largest` [3, unknown] bounds the moduli of u and of its first and second differences over a step, with
    the multipliers in the last row. `load` is the largest force applied to a node.
    """
    layout = structure.case.layout
    length = max(member.length for member in layout.members)
    nodes = largest[:, structure.node_range].reshape(3, -1, 3).max(axis=1)
    moved, velocity, acceleration = np.maximum(
        nodes[:, :2].max(axis=1), nodes[:, 2] * length / 10
    ) / step ** np.arange(3)
    # The shear between two supports that nearly coincide is no measure of the rest.
    long = [piece.end - piece.start > 1e-4 for piece in structure.pieces]
    fx, fy, moment = largest[2, structure.forces[long, None] + np.arange(3)].max(axis=0)
    force = max(fx, fy, moment / length, load)
    # Where constraints carry the whole load nothing moves, so the motion that it could cause is a scale too.
    stiffness, mass = structure.system.typical[0], layout.total_mass
    could = 1e-3 * force / np.array([stiffness, np.sqrt(stiffness * mass), mass])
    moved, velocity, acceleration = np.maximum([moved, velocity, acceleration], could)
    kinds = {
        "u": moved,
        "v": velocity,
        "a": acceleration,
        "r": moved / length,
        "M": max(moment, 1e-3 * force * length),
    }
    scales = []
    for channel in layout.channels:
        if channel.absorber is not None:
            scales.append(moved)
        elif channel.quantity.startswith("stress"):
            axial, bending = _stress_factors(structure, channel)
            scales.append(force * axial + moment * abs(bending))
        else:
            scales.append(kinds.get("M" if channel.quantity == "Rm" else channel.quantity[0], force))
    return np.array(scales)


def _terms(structure: Structure, channel: Channel, axial: list[Array]) -> Terms:
    layout, quantity, point = structure.case.layout, channel.quantity, channel.point
    if channel.absorber is not None:
        return [(DISPLACEMENT, structure.strokes[channel.absorber], 1.0)]
    if quantity in MOTIONS:
        kind, component = MOTIONS[quantity]
        return [(kind, structure.nodes[point] + component, 1.0)]
    if quantity in REACTIONS:
        links = layout.reaction_links(point)
        return [(FORCE, structure.links[k], -layout.links[k].direction[REACTIONS[quantity]]) for k in links]
    if quantity == "M":
        return [(FORCE, structure.forces[structure.sections[point]] + 2, 1.0)]

    cos, sin = np.ravel(layout.members[point.member].tangent(np.array([point.p])))
    if quantity in ("ut", "un"):
        x, y = (cos, sin) if quantity == "ut" else (-sin, cos)
        return [(DISPLACEMENT, structure.nodes[point], x), (DISPLACEMENT, structure.nodes[point] + 1, y)]
    piece = structure.sections[point]
    first = structure.forces[piece]
    if quantity == "V":
        return [(FORCE, first, sin), (FORCE, first + 1, -cos), *_turned_preload(structure, piece, axial)]
    along, bending = (1.0, 0.0) if quantity == "N" else _stress_factors(structure, channel)
    return [(FORCE, first, along * cos), (FORCE, first + 1, along * sin), (FORCE, first + 2, bending)]


def _turned_preload(structure: Structure, gauge: int, axial: list[Array]) -> Terms:
    """V = N0 (theta + gamma) - n.F: the part of the force across the axis that the section does not carry."""
    terms: Terms = []
    for batch, unknowns, force in zip(structure.batches, structure.unknowns, axial, strict=False):
        for k in np.flatnonzero(batch.pieces == gauge):
            slope = np.delete(batch.elements.slope[k, 0], STRETCH) * force[k, 0]
            terms += [
                (DISPLACEMENT, *term) for term in zip(np.delete(unknowns[k], STRETCH), slope, strict=True)
            ]
    return terms


def _stress_factors(structure: Structure, channel: Channel) -> tuple[float, float]:
    """Return the stress on the channel's face for a unit N and for a unit M."""
    member, p = structure.case.layout.members[channel.point.member], np.array([channel.point.p])
    section = member.sample(p)
    sign = -1 if channel.quantity == "stress_top" else 1
    return 1 / section.area[0], sign * member.depth(p)[0] / 2 / section.inertia[0]
