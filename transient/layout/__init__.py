"""A case resolved: its members in their places, its links, actions and channels. Both methods start here."""

from transient.layout.actions import Action, Moving
from transient.layout.channels import Channel
from transient.layout.layout import Layout, PlacedAbsorber, PlacedMass
from transient.layout.links import Link
from transient.layout.placed import PlacedMember, Samples
from transient.layout.spreads import Spread
from transient.model.places import Point

__all__ = [
    "Action", "Channel", "Layout", "Link", "Moving", "PlacedAbsorber", "PlacedMass", "PlacedMember", "Point",
    "Samples", "Spread",
]  # fmt: skip
