"""The layout of a structure that has lost some members.

Each keeps its index, as a cantilever that is joined to nothing, carries nothing and has next to no mass.
"""

import copy
from collections.abc import Mapping

import numpy as np

from solvers.arrays import Floats, Values
from transient.layout.actions import Action, Force
from transient.layout.channels import Channel
from transient.layout.devices import PlacedDevice
from transient.layout.layout import Layout, PlacedMass
from transient.layout.links import Link
from transient.layout.placed import PlacedMember, Samples
from transient.layout.severing import Severed
from transient.layout.vectors import Vector
from transient.model import Law
from transient.model.places import Point
from transient.model.quantities import What

TOKEN = 1e-12  # of its mass: its own modes then lie a million times higher


class Absent(PlacedMember):
    """What stands for a lost member. It takes the `law` of one that stays, so that it adds none."""

    def __init__(self, member: PlacedMember, law: Law | None) -> None:
        cached = ("survey", "scan", "total_mass")
        self.__dict__.update({name: own for name, own in vars(member).items() if name not in cached})
        self.bed, self.law = (), law

    def _samples(self, p: Floats, size: dict[str, Values]) -> Samples:
        found = super()._samples(p, size)
        if (own := found.lateral) is not None:
            own = own._replace(rotary=TOKEN * own.rotary, added_inertia=TOKEN * own.added_inertia)
        return found._replace(mass=TOKEN * found.mass, rotary=TOKEN * found.rotary, lateral=own)


def damaged(severed: Severed) -> Layout:
    """Return what remains. The forces that the lost members exerted are not yet among its actions."""
    intact, lost = severed.layout, severed.lost
    layout, space = copy.copy(intact), intact.space
    layout.__dict__.pop("total_mass", None)
    layout.assembly = assembly = copy.copy(intact.assembly)
    assembly.ties = ties = copy.copy(assembly.ties)
    law = next(own.law for k, own in enumerate(intact.members) if k not in lost)
    layout.members = tuple(Absent(own, law) if k in lost else own for k, own in enumerate(intact.members))
    layout.lost = dict(lost)

    numbers = {old: new for new, old in enumerate(severed.links)}
    ties.nodes, ties.places = severed.without_lost(ties.nodes), severed.without_lost(ties.places)
    ties.links = tuple(severed.links.values())
    ties.reactions = {
        ties.places.find(point): [numbers[k] for k in intact.reaction_links(point) if k in numbers]
        for point in severed.points
    }
    assembly.beds = [link for link in assembly.beds if link.a.member not in lost]
    layout.spins = [spin for spin in intact.spins if spin.hold.a.member not in lost]
    layout.devices = tuple(_device(severed, own) for own in intact.devices)
    first = len(ties.links) + len(layout.spins)
    layout.device_links = {k: j for j, k in enumerate(intact.device_links, first)}
    numbers |= {intact.device_links[k]: j for k, j in layout.device_links.items()}
    layout.links = (
        *ties.links,
        *(spin.hold for spin in layout.spins),
        *layout.stand_ins(),
        *(Link(Point(k, 0.0), None, space.axes[way], True, 0.0, 0.0) for k in lost for way in space.freedoms),
    )
    layout.masses = tuple(filter(None, (moved_mass(severed, own) for own in intact.masses)))
    layout.absorbers = tuple(
        own._replace(point=_moved(severed, own.point, own.direction, f"absorber.{own.name}"))
        for own in intact.absorbers
    )
    layout.channels = tuple(_channel(severed, own) for own in intact.channels)
    layout.loads, layout.preloads = (
        tuple(_action(severed, own, numbers) for own in actions)
        for actions in (intact.loads, intact.preloads)
    )
    return layout


def _moved(severed: Severed, point: Point, direction: Vector, key: str) -> Point:
    if (heir := severed.heir(point, direction)) is None:
        raise severed.refusal(point, f"to which {key} is attached", "Attach that to a member that stays.")
    return heir


def _device(severed: Severed, device: PlacedDevice) -> PlacedDevice:
    a, b = (end and _moved(severed, end, device.direction, f"device.{device.name}") for end in device[1:3])
    return device._replace(a=a or device.a, b=b)


def moved_mass(severed: Severed, mass: PlacedMass) -> PlacedMass | None:
    """Return a mass where it stays, if it does. Past a hinge it loses its rotary inertia."""
    space = severed.layout.space
    axes = [space.axes[way] for way in space.freedoms]
    if (heir := severed.heir(mass.point, *axes[space.shifts])) is None:
        return None
    pairs = zip(mass.inertia, axes, strict=True)
    return PlacedMass(heir, mass.mass, tuple(own * bool(severed.heir(mass.point, way)) for own, way in pairs))


def _channel(severed: Severed, channel: Channel) -> Channel:
    """Move a probe of a global motion to the point that goes on moving so."""
    way = severed.layout.space.axes.get(channel.nature.direction)
    if channel.envelope or channel.nature.what is not What.MOTION or way is None:
        return channel
    heir = severed.heir(channel.point, way) or channel.point
    return channel._replace(point=heir, before=heir.p == 1.0)


def _action(severed: Severed, action: Action, numbers: Mapping[int, int]) -> Action:
    lost = severed.lost
    return action._replace(
        forces=tuple(
            Force(to, tuple((share @ np.array(size)).tolist()))
            for point, size in action.forces
            for to, share, stays in severed.ways(point)
            if stays and to is not None
        ),
        spreads=tuple(own for own in action.spreads if own.member not in lost),
        strains=tuple(own for own in action.strains if own.member not in lost),
        gaps=tuple((numbers[k], size) for k, size in action.gaps if k in numbers),
        shakes=tuple((numbers[k], size) for k, size in action.shakes if k in numbers),
    )
