"""The channels that probes and absorbers give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from transient.model import limits
from transient.model.actions import member_index
from transient.model.links import Ties
from transient.model.locating import Locator
from transient.model.nesting import entry_path
from transient.model.outputs import REACTIONS, STATIONS, STRESSES, Probe
from transient.model.places import Point
from transient.model.problems import AlreadyReported, Problems, Refusal, show


class Channel(NamedTuple):
    """One history to compute. An envelope has one for each station, all with the same name."""

    name: str
    quantity: str
    point: Point
    before: bool  # forces are taken just before the point, as at a member's end
    cutoff_hz: float | None = None
    absorber: int | None = None
    xi: float = 0.0
    envelope: bool = False
    hidden: bool = False  # computed only to accompany another channel


def probe_channels(
    probes: Sequence[Probe], locator: Locator, ties: Ties, problems: Problems
) -> list[Channel]:
    """Return the channels of all probes, in their order."""
    count = sum(
        len(_quantities(probe)) * (1 if probe.on is None else probe.stations or STATIONS)
        for probe in probes
        if not probe.broken
    )
    if count > limits.CHANNELS:
        problems.add(
            "probe", f"gives {count:,} channels, but the limit is {limits.CHANNELS:,}. Use fewer stations."
        )
        return []
    channels = []
    for index, probe in enumerate(probes):
        try:
            channels += _channels(probe, locator, ties)
        except (Refusal, AlreadyReported) as refusal:
            problems.refuse(entry_path("probe", index, probe.name), refusal)
    return channels


def _quantities(probe: Probe) -> tuple[str, ...]:
    """Return what the probe asks for, and the N that goes with an envelope of M."""
    asked = probe.quantities
    return (*asked, "N") if probe.on is not None and "M" in asked and "N" not in asked else asked


def _channels(probe: Probe, locator: Locator, ties: Ties) -> list[Channel]:
    point = locator.find(probe.at, "at") if isinstance(probe.at, str) else None
    index = member_index(locator, probe.on, "on") if isinstance(probe.on, str) else None
    if probe.broken:
        raise AlreadyReported
    if point is not None:
        member = locator.members[point.member]
        stations = [(point, float(member.xi(point.p)))]
    else:
        assert index is not None
        member = locator.members[index]
        xi = np.linspace(0.0, 1.0, probe.stations or STATIONS)
        points = [locator.snap(index, p) for p in member.parameter(xi).tolist()]
        stations = list(zip(points, xi.tolist(), strict=True))
    for quantity in probe.quantities:
        if quantity in STRESSES and not getattr(member, "has_fibres", True):
            raise Refusal(
                f"has {quantity}, but the general section of {show(member.name)} does not say where its "
                "faces are. Give that section a depth.",
                "quantities",
            )
        if quantity in REACTIONS and ties.complete and ties.places.find(stations[0][0]) not in ties.supported:
            raise Refusal(
                f"has {quantity}, but there is no support at {show(probe.at)}. Move the probe to one.",
                "quantities",
            )
    envelope = point is None
    return [
        Channel(
            f"{probe.name}.{q}",
            q,
            at,
            at.p == 1.0,
            probe.cutoff_hz,
            None,
            xi,
            envelope,
            q not in probe.quantities,
        )
        for q in _quantities(probe)
        for at, xi in stations
    ]
