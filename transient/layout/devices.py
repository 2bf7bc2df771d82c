"""Devices in their places, with the springs that stand in for them and their channels."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.devices import KEY_COUNT, LAWS, DeviceLaw
from transient.layout.actions import Action, Force
from transient.layout.channels import Channel
from transient.layout.links import GAP, Link, Ties
from transient.layout.vectors import Vector, scaled, turns, vector
from transient.model import Device
from transient.model.places import Point
from transient.schema.keys import BAD
from transient.schema.nesting import each
from transient.schema.problems import AlreadyReported, Problems, Refusal, show


class PlacedDevice(NamedTuple):
    """A device whose stroke is the motion of `a`, less that of `b`, along the global unit `direction`.

    `values` are those of its law's keys. If it is `sprung`, its spring is among the layout's links.
    """

    name: str
    a: Point
    b: Point | None
    direction: Vector
    kind: str
    values: tuple[float, ...]
    sprung: bool

    @property
    def law(self) -> DeviceLaw:
        """Its law."""
        return LAWS[self.kind]

    @property
    def keys(self) -> Floats:
        """The `values`, as its law takes them."""
        return np.array(self.values + (0.0,) * (KEY_COUNT - len(self.values)))

    @property
    def spring(self) -> float:
        """The stiffness that the linear structure has in its place."""
        return self.values[0] if self.sprung else 0.0

    @property
    def in_series(self) -> float:
        """The stiffness that a damper has while its dashpot is locked. It is 0 if none is given."""
        return self.values[0] if self.kind == "viscous" and self.values[0] < math.inf else 0.0

    @property
    def cusped(self) -> bool:
        """Whether its force has a cusp at each reversal, as a damper's with no spring and a low exponent."""
        return self.kind == "viscous" and self.values[0] == math.inf and self.values[2] < 1

    @property
    def departs(self) -> str:
        """What it does where it leaves its stand-in."""
        return self.law.DEPARTS if self.sprung == self.law.SPRUNG else "lift off"

    @property
    def stand_in(self) -> Link:
        """Its spring as a link."""
        return Link(self.a, self.b, self.direction, False, self.values[0], 0.0)

    def forces(self, size: float = 1.0) -> tuple[Force, ...]:
        """Return the forces on the structure that drive its stroke up."""
        ends = (self.a, size), (self.b, -size)
        return tuple(Force(point, scaled(self.direction, own)) for point, own in ends if point is not None)


def pushing(forces: Sequence[Force]) -> Action:
    """Return some forces of devices as a load."""
    return Action("device", forces=tuple(forces), body=scaled(forces[0].size, 0.0))


def resisting(devices: Sequence[PlacedDevice], excess: Floats) -> Action:
    """Return as a load the `excess` of the devices' forces over their stand-ins'."""
    pairs = zip(devices, excess.tolist(), strict=True)
    return pushing([force for own, size in pairs if size for force in own.forces(-size)])


def place_devices(devices: Sequence[Device], ties: Ties, problems: Problems) -> tuple[PlacedDevice, ...]:
    """Return the devices in their places."""
    return tuple(each("device", devices, problems, lambda own, _: _place(own, ties)))


def _place(device: Device, ties: Ties) -> PlacedDevice:
    locator, between = ties.locator, () if device.between in (None, BAD) else device.between or ()
    points = [locator.find(place, f"between.{i}") for i, place in enumerate(between)]
    points += [locator.find(device.at)] if device.at is not None else []
    if device.broken:
        raise AlreadyReported
    first, last = locator.attach(points[0]), locator.attach(points[-1])
    line = _line(device, first, last, ties) if between else None
    direction = line or vector(str(device.direction), locator.members[first.member], first.p)
    given = ((getattr(device, name), default) for name, default in LAWS[device.law].KEYS.items())
    values = tuple(float(default or 0.0) if value is None else value for value, default in given)
    return PlacedDevice(
        device.name, last, first if between else None, direction, device.law, values, LAWS[device.law].SPRUNG
    )


def _line(device: Device, first: Point, second: Point, ties: Ties) -> Vector | None:
    """Return the unit vector from one place to the other, or None if they coincide."""
    if ties.nodes.find(first) == ties.nodes.find(second):
        fix = "Add a [[joint]] between them that leaves its direction free."
        raise Refusal(
            f"is {show(device.between)}, which move as one, so it would do nothing. {fix}", "between"
        )
    members = [ties.locator.members[point.member] for point in (first, second)]
    here, there = members[0].position(first.p), members[1].position(second.p)
    length = math.dist(here, there)
    if length <= GAP * max(member.length for member in members):
        if device.direction is None:
            fix = 'Give the direction in which it acts, such as "ux" or "rotation".'
            raise Refusal(f"is missing, and its places coincide, so no line joins them. {fix}", "direction")
        return None
    if device.direction is not None:
        why = f"its places are {length:.4g} apart, so it acts along the line between them"
        raise Refusal(f"is {show(device.direction)}, but {why}. Remove it, or move a place.", "direction")
    along = [float(end - start) / length for start, end in zip(here, there, strict=True)]
    return (
        *along,
        *(0.0 for _ in vector("ux", members[0], first.p)[len(along) :]),
    )  # translations come first


def idle(devices: Sequence[PlacedDevice], ties: Ties) -> Iterator[tuple[str, str]]:
    """Yield (key, message) for each device whose direction a support or a joint holds."""

    def ends(own: Link | PlacedDevice) -> frozenset[Point | None]:
        return frozenset(None if point is None else ties.nodes.find(point) for point in (own.a, own.b))

    fixed: dict[frozenset[Point | None], list[Vector]] = {}
    for link in ties.links if devices else ():
        if link.fixed:
            fixed.setdefault(ends(link), []).append(link.direction)
    for device in devices:
        held = fixed.get(ends(device))
        if held and np.linalg.matrix_rank([*held, device.direction], GAP) == len(held):
            holder = "support" if device.b is None else "joint"
            yield (
                f"device.{device.name}",
                f"acts in a direction that a {holder} holds, so it does nothing. Free that direction.",
            )


def device_channels(
    devices: Sequence[PlacedDevice], taken: Sequence[Channel], problems: Problems
) -> list[Channel]:
    """Return each device's stroke and force."""
    names, found = {channel.name for channel in taken}, []
    for k, device in enumerate(devices):
        if f"{device.name}.stroke" in names:
            problems.add(f"device.{device.name}.name", "is also that of an absorber. Rename one of them.")
        quantities = (
            ("stroke_angle", "device_moment") if turns(device.direction) else ("stroke", "device_force")
        )
        for label, quantity in zip(("stroke", "force"), quantities, strict=True):
            found.append(Channel(f"{device.name}.{label}", quantity, device.a, device.a.p == 1.0, device=k))
    return found
