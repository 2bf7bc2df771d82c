"""The channels as sums over a mesh's unknowns."""

from typing import assert_never

import numpy as np

from solvers.arrays import Flags, Floats, Integers
from solvers.newmark.stepper import ACCELERATION, DISPLACEMENT, FORCE, OWN, VELOCITY, Outputs
from transient.layout import Action, Channel
from transient.layout.resting import Rest
from transient.layout.vectors import vector
from transient.model.quantities import Unit, What
from transient.newmark.assembly import AssembledMesh
from transient.newmark.mesh import leans
from transient.newmark.preload import Preloaded

Terms = list[tuple[int, int, float]]  # what is read, of which unknown, with what weight

# What the stepper reads, by whether a quantity moves and by its power. It has no rate of a force.
READS = {(True, 0): DISPLACEMENT, (True, 1): VELOCITY, (True, 2): ACCELERATION, (False, 0): FORCE}
ARM = 0.1  # of the longest member: a rotation shows how far the axis moves between nodes that are held
SLIVER = 1e-4  # of its member: the shear between supports as close as this is no measure of the rest
FAINT = 1e-3  # of what the force could cause: the least scale, for where constraints carry the whole load


def channel_outputs(mesh: AssembledMesh, axial: list[Floats], own: Flags) -> Outputs:
    """Return an output for each channel, relative to the ground.

    `axial` is the preload by batch, or empty. Channels marked `own` read Newmark's own displacements.
    """
    rows = [
        (row, OWN if own[row] else kind, unknown, weight)
        for row, channel in enumerate(mesh.case.layout.channels)
        for kind, unknown, weight in _terms(mesh, channel, axial)
    ]
    table = np.reshape(rows, (-1, 4)).T
    row, kind, unknown = table[:3].astype(np.intp)
    return Outputs(row, kind, unknown, table[3], len(own))


def static_offsets(preloaded: Preloaded, outputs: Outputs, released: Floats, rest: Rest) -> Floats:
    """Return what the preloads add to each channel: the `released` state, and with `total` the held one."""
    case, count = preloaded.mesh.case, outputs.total
    states = [(outputs, released)]
    if case.response.total and preloaded.axial:
        states.append((channel_outputs(preloaded.mesh, [], np.zeros(count, bool)), preloaded.held))
    parts = [np.bincount(read.row, read.weight * state[read.unknown], count) for read, state in states]
    excess = rest.excess - preloaded.rest.excess * (not case.response.total)
    parts.append(
        np.array(
            [excess[own.device] if own.nature.what is What.DEVICE else 0.0 for own in case.layout.channels]
        )
    )
    if case.response.total:
        parts += [values(case.layout.channels) for own in case.layout.preloads for values in own.direct]
    return np.where([channel.nature.power for channel in case.layout.channels], 0.0, sum(parts))


def direct_shares(mesh: AssembledMesh, action: Action) -> Floats:
    """Return, by channel, the ground's own part of a total acceleration, and what lost members carried."""
    shares = np.zeros(len(mesh.case.layout.channels))
    for row, channel in enumerate(mesh.case.layout.channels):
        if action.ground is not None and channel.nature.what is What.MOTION and channel.nature.power == 2:
            shares[row] = -direction(mesh, channel) @ action.body
    return sum((values(mesh.case.layout.channels) for values in action.direct), shares)


def channel_scales(mesh: AssembledMesh, largest: Floats, step: float, load: float) -> Floats:
    """Return, by channel, the largest value of its unit anywhere, against which it may be called zero.

    `largest` [power, unknown] bounds the moduli of u and of its first and second differences over a step,
    with the multipliers in the first row. `load` is the largest force applied to a node.
    """
    layout, powers = mesh.case.layout, np.arange(len(largest))
    length, shifts, turns = (
        max(member.length for member in layout.members),
        layout.space.shifts,
        layout.space.turns,
    )
    carried = largest[0, mesh.forces[[piece.end - piece.start > SLIVER for piece in mesh.pieces]]]
    moment = carried[:, turns].max()
    force = max(carried[:, shifts].max(), moment / length, load)
    shifted, turned = (largest[:, mesh.motions[:, part]].max(axis=(1, 2)) for part in (shifts, turns))
    stiffness = mesh.system.typical[0]
    could = force / stiffness * (stiffness / layout.total_mass) ** (powers / 2)
    moved = np.maximum(np.maximum(shifted, turned * ARM * length) / step**powers, FAINT * could)
    scales = {Unit.LENGTH: moved, Unit.ANGLE: moved / length, Unit.FORCE: np.array([force])}
    scales[Unit.MOMENT] = np.array([max(moment, FAINT * force * length)])

    def scale(channel: Channel) -> float:
        if channel.absorber is not None and (spring := layout.absorbers[channel.absorber].spring):
            return min(moved[0], force / spring)
        if channel.nature.what is not What.STRESS:
            return scales[channel.nature.unit][channel.nature.power]
        weights = direction(mesh, channel)
        return force * np.linalg.norm(weights[shifts]) + moment * np.linalg.norm(weights[turns])

    return np.array([scale(channel) for channel in layout.channels])


def _terms(mesh: AssembledMesh, channel: Channel, axial: list[Floats]) -> Terms:
    layout, nature, point = mesh.case.layout, channel.nature, channel.point
    kind = READS[nature.moves, nature.power]
    match nature.what:
        case What.MOTION:
            return _sum(kind, mesh.nodes[point], direction(mesh, channel))
        case What.FORCE | What.STRESS:
            piece, way = mesh.sections[point], direction(mesh, channel)
            if not (mesh.pieces[piece].gauge and leans(nature, layout.space)):
                return _sum(kind, mesh.forces[piece], way)
            unknowns, weights = mesh.turned(piece, axial)
            turned = _sum(DISPLACEMENT, unknowns, -way @ weights)  # the section does not carry that
            return _sum(kind, mesh.forces[piece], way) + turned
        case What.REACTION:
            links, along = layout.reaction_links(point), direction(mesh, channel)
            return [(kind, mesh.links[k], -np.dot(along, layout.links[k].direction)) for k in links]
        case What.STROKE | What.DEVICE:
            if channel.device is not None:
                device = layout.devices[channel.device]
                size = device.spring if nature.what is What.DEVICE else 1.0
                if device.b is None and channel.device in layout.device_links:  # its ground may move
                    return [(kind, mesh.extensions[layout.device_links[channel.device]], size)]
                ends = (_sum(kind, mesh.nodes[at], np.array(way)) for at, way in device.forces(size))
                return [term for end in ends for term in end]
            assert channel.absorber is not None
            return [(kind, mesh.strokes[channel.absorber], nature.sign)]
    assert_never(nature.what)


def direction(mesh: AssembledMesh, channel: Channel) -> Floats:
    """Return the global unit vector along which a channel is positive, or a stress's weights."""
    nature, member, p = channel.nature, mesh.case.layout.members[channel.point.member], channel.point.p
    if nature.what is What.STRESS:
        return member.stress_weights(np.array([p]), np.transpose([channel.face]))[:, 0]
    return nature.sign * np.array(vector(nature.way(mesh.case.space), member, p))


def _sum(kind: int, unknowns: Integers, weights: Floats) -> Terms:
    return [(kind, *term) for term in zip(unknowns.tolist(), weights.tolist(), strict=True) if term[1]]
