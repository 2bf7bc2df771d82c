"""Bodies on springs. Their modes hardly strain a member, so the members' damping does not still them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from transient.layout import Layout, Link, Point
from transient.layout.vectors import turns


class Body(NamedTuple):
    """It rings near `omega` rad/s and decays at `decay` 1/s or faster, in the channels that it `shakes`."""

    omega: float
    decay: float
    shakes: list[bool]


def sprung_bodies(layout: Layout, highest: float) -> list[Body]:
    """Return each absorber, and each point mass or short member on a spring, up to the `highest` mode."""
    channels = layout.channels
    found = [
        Body(
            math.sqrt(own.spring / own.mass),
            own.dashpot / (2 * own.mass),
            [c.absorber == k for c in channels],
        )
        for k, own in enumerate(layout.absorbers)
    ]
    for link in layout.links:
        if link.spring and not link.fixed and not turns(link.direction):
            for end in filter(None, (link.a, link.b)):
                found += [body for body in _carried(layout, link, end) if body.omega < highest]
    return [body for body in found if body.decay < body.omega]


def _carried(layout: Layout, link: Link, end: Point) -> Iterator[Body]:
    member, node, channels = layout.members[end.member], layout.node(end), layout.channels
    mass, area = float(np.min(member.survey.mass)), float(np.min(member.survey.least_shear_area))
    lumped = sum(part.mass for part in layout.masses if layout.node(part.point) == node)
    whole = lumped + mass * member.length
    omega = math.sqrt(link.spring / whole)
    if omega * member.length < math.pi * math.sqrt(member.E * area / mass):  # it may move as one
        yield Body(omega, link.dashpot / (2 * whole), [c.point.member == end.member for c in channels])
    if lumped:  # the member carries waves away, as a dashpot would
        loss = link.dashpot + math.sqrt(member.G * area * mass)
        here = [layout.node(channel.point) == node for channel in channels]
        yield Body(math.sqrt(link.spring / lumped), loss / (2 * lumped), here)
