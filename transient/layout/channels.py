"""The channels that probes and absorbers give."""

import copy
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.layout.links import Ties
from transient.layout.locating import Locator
from transient.model import limits
from transient.model.places import Point
from transient.model.probe import STATIONS, Fatigue, Probe
from transient.model.quantities import QUANTITIES, STRESSES, Quantity, What
from transient.schema.nesting import each, listed
from transient.schema.problems import AlreadyReported, Problems, Refusal, show

# Wave fronts can make V thirty times as dear as M. A V that only goes with M is not refined below so many
# times the tolerance. It is mostly far better than that once M has settled, and a note says if it is not.
SHEAR_LEEWAY = 100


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
    device: int | None = None
    fatigue: Fatigue | None = None
    fibre: tuple[float, float] | None = None

    @property
    def face(self) -> tuple[float, float]:
        """Where a stress is taken, in half depths along n and half widths along b."""
        if self.outline:
            raise LookupError(f"{self.name} is not linear, so it must be solved through its fibres.")
        return self.fibre or (self.nature.sign, 0.0)

    @property
    def outline(self) -> bool:
        """Whether it is the greatest or least stress in its section."""
        return self.nature.outline

    def linear(self) -> "Channel":
        """Return itself, or for an outline one corner, which can tell its size and its modes."""
        return self._replace(quantity="stress_top", fibre=(1.0, 1.0)) if self.outline else self

    @property
    def leeway(self) -> int:
        """The factor on its tolerance."""
        return SHEAR_LEEWAY if self.hidden and self.quantity == "V" else 1

    @property
    def nature(self) -> Quantity:
        """Its row in the table of quantities."""
        if self.quantity not in QUANTITIES:
            raise LookupError(f"{self.name} asks for {self.quantity!r}, which is not in QUANTITIES.")
        return QUANTITIES[self.quantity]


def companions(channels: Sequence[Channel]) -> dict[int, list[int]]:
    """Return the rows of the companions of each station that has all of its own, by that station's row."""
    stations = [(k, c, c.name.removesuffix(c.quantity)) for k, c in enumerate(channels) if c.envelope]
    rows = {(probe, c.quantity, c.point): k for k, c, probe in stations}
    wanted = {k: [(probe, other, c.point) for other in c.nature.companions] for k, c, probe in stations}
    return {k: [rows[key] for key in keys] for k, keys in wanted.items() if keys and rows.keys() >= {*keys}}


def harder_side(before: Floats, after: Floats) -> Floats:
    """Return [companion, instant] on the side of a passing axle where the last companion, V, is larger."""
    return np.where(np.abs(after[-1]) > np.abs(before[-1]), after, before)


def probe_channels(probes: Sequence[Probe], ties: Ties, problems: Problems) -> list[Channel]:
    """Return the channels of all probes, in their order."""
    sound = [probe for probe in listed(probes) if not probe.broken]
    counter = ties.locator.copy()
    count = 0
    for p in sound:
        with suppress(Refusal, AlreadyReported):  # reported below
            count += len(p.quantities) * (len(counter.named(p.on)) * (p.stations or STATIONS) if p.on else 1)
    if count > limits.CHANNELS:
        message = f"gives {count:,} channels, but the limit is {limits.CHANNELS:,}. Use fewer stations."
        problems.add("probe", message)
        return []
    found = each("probe", probes, problems, lambda probe, _: _on_each(probe, ties))
    owners: dict[str, int] = {}
    for k, channels in enumerate(found):
        for name in dict.fromkeys(channel.name for channel in channels):
            if owners.setdefault(name, k) != k:
                problems.add("probe", f"gives the channel {show(name)} twice. Rename one of the probes.")
    return [channel for channels in found for channel in channels]


def _on_each(probe: Probe, ties: Ties) -> list[Channel]:
    """Return a probe's channels. With a pattern in `on`, each member gives name.member.quantity."""
    locator = ties.locator
    if not isinstance(probe.on, str) or (names := locator.named(probe.on)) == [probe.on]:
        return _channels(probe, locator, ties)
    found, one = [], copy.copy(probe)
    for name in names:
        one.__dict__.update(on=name, name=f"{probe.name}.{name}")
        found += _channels(one, locator, ties)
    return found


def _quantities(probe: Probe) -> tuple[str, ...]:
    """Return what the probe asks for, and for an envelope their companions."""
    more = [other for name in probe.quantities if probe.on for other in QUANTITIES[name].companions]
    return (*probe.quantities, *(name for name in dict.fromkeys(more) if name not in probe.quantities))


def _channels(probe: Probe, locator: Locator, ties: Ties) -> list[Channel]:
    point = locator.find(probe.at) if isinstance(probe.at, str) else None
    index = locator.index(probe.on, "on") if isinstance(probe.on, str) else None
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
    unsupported = ties.complete and ties.places.find(stations[0][0]) not in ties.supported
    for quantity in probe.quantities:
        what = QUANTITIES[quantity].what
        if what is What.STRESS and not getattr(member, "has_fibres", True):
            why = f"the general section of {show(member.name)} does not say where its faces are"
            raise Refusal(f"has {quantity}, but {why}. Give that section a depth.", "quantities")
        if QUANTITIES[quantity].outline and not getattr(member, "has_outline", True):
            why = f"the general section of {show(member.name)} does not say where its sides are"
            raise Refusal(f"has {quantity}, but {why}. Give that section a width.", "quantities")
        if what is What.REACTION and unsupported:
            why = f"there is no support at {show(probe.at)}"
            raise Refusal(f"has {quantity}, but {why}. Move the probe to one.", "quantities")
    hz, envelope = probe.cutoff_hz, point is None
    found = [
        Channel(f"{probe.name}.{q}", q, at, at.p == 1.0, hz, None, xi, envelope, q not in probe.quantities)
        for q in _quantities(probe)
        for at, xi in stations
    ]
    detail = probe.fatigue
    return [own._replace(fatigue=detail) if detail and own.quantity in STRESSES else own for own in found]
