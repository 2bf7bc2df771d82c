"""A case with everything resolved: what both solvers build on."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from transient.errors import CaseError
from transient.layout.actions import Action, resolve
from transient.layout.channels import Channel, probe_channels
from transient.layout.links import Ties
from transient.layout.locating import Locator
from transient.layout.placed import PlacedMember
from transient.layout.placing import place_members, sound
from transient.layout.touching import loose_ends
from transient.layout.vectors import AXES, TURNING, Vector
from transient.model.histories import lasting
from transient.model.loading import Pattern
from transient.model.places import PLACE, Point
from transient.schema.keys import BAD
from transient.schema.nesting import entry_path
from transient.schema.problems import AlreadyReported, Problems, Refusal, sentence

if TYPE_CHECKING:
    from transient.case.case import Case


class PlacedMass(NamedTuple):
    """A point mass. `inertia` is its mass or its rotary inertia, for each freedom."""

    point: Point
    mass: float
    inertia: Vector


class PlacedAbsorber(NamedTuple):
    """A tuned mass that moves along the global unit vector `direction`."""

    name: str
    point: Point
    direction: Vector
    mass: float
    spring: float
    dashpot: float


def _listed(entries: Any) -> Any:
    """Return a list of the case, or nothing if the list itself was refused."""
    return () if entries is BAD else entries


class Assembly:
    """All of a layout but its loads. Cases that differ only in loads, title or [response] can share one."""

    def __init__(self, case: "Case", problems: Problems) -> None:
        locator, joins = place_members(_listed(case.members), case.material, case.damping, problems)
        self.locator = locator
        self.members: tuple[PlacedMember, ...] = tuple(locator.members)
        self.ties = Ties(locator, joins, _listed(case.supports), _listed(case.joints), problems)
        self.ties.complete &= case.supports is not BAD and case.joints is not BAD and None not in self.members
        self.masses = tuple(
            PlacedMass(
                point, mass.mass or 0.0, tuple((mass.inertia if own else mass.mass) or 0.0 for own in TURNING)
            )
            for mass, point in self._located("mass", case.masses, problems)
        )
        self.absorbers = tuple(
            PlacedAbsorber(a.name, point, AXES[f"u{a.direction}"], a.mass, a.spring, a.dashpot)
            for a, point in self._located("absorber", case.absorbers, problems)
        )
        self.preloads = _actions("preload", case.preloads, locator, problems)
        channels = probe_channels(_listed(case.probes), locator, self.ties, problems)
        for index, (name, point, *_) in enumerate(self.absorbers):
            xi = float(self.members[point.member].xi(point.p))
            channels.append(Channel(f"{name}.stroke", "stroke", point, point.p == 1.0, None, index, xi))
        self.channels = tuple(channels)

    def _located(self, prefix: str, entries: Any, problems: Problems) -> Iterator[tuple[Any, Point]]:
        for index, entry in enumerate(_listed(entries)):
            try:
                point = None if entry.at is BAD else self.locator.attach(self.locator.find(entry.at, "at"))
            except (Refusal, AlreadyReported) as refusal:
                problems.refuse(entry_path(prefix, index, getattr(entry, "name", None)), refusal)
                continue
            if point is not None and not entry.broken:
                yield entry, point

    @cached_property
    def loose_ends(self) -> list[tuple[str, str]]:
        """(key, message) for each end that touches a member without being joined to it."""
        return loose_ends(self.members, self.locator.points(), self.ties.places)


def _actions(
    prefix: str, loads: Sequence[Pattern], locator: Locator, problems: Problems
) -> tuple[Action, ...]:
    actions = []
    for index, load in enumerate(_listed(loads)):
        path = entry_path(prefix, index, load.name)
        try:
            actions.append(resolve(load, path, locator))
        except (Refusal, AlreadyReported) as refusal:
            problems.refuse(path, refusal)
    return tuple(actions)


class Layout:
    """The members in their places, with what is attached to them, what acts on them and what is measured.

    `points[i]` holds the sorted p of member i, with 0 and 1, at which anything but a probe is attached.
    `end_time` is when the response ends, or None if the case does not say.
    """

    def __init__(
        self,
        case: "Case",
        problems: Problems,
        assembly: Assembly | None = None,
        channels: Sequence[Channel] | None = None,
    ) -> None:
        self.assembly = assembly = assembly or Assembly(case, problems)
        self.source = problems.source
        self.members = assembly.members
        self.links = assembly.ties.links
        self.masses = assembly.masses
        self.absorbers = assembly.absorbers
        self.preloads = assembly.preloads
        self.channels = assembly.channels if channels is None else tuple(channels)
        self._locator = assembly.locator.copy()
        loads = _actions("load", case.loads, self._locator, problems)
        self.exit_time = max((load.moving.exit_time for load in loads if load.moving), default=None)
        self.end_time: float | None = None
        if sound(case.response):
            response = case.response
            self.end_time = response.times[-1] if response.times else response.duration
            if response.after is not None and self.exit_time is not None:
                self.end_time = self.exit_time + response.after
        self.loads = tuple(self._with_history(load, problems) for load in loads)

    def _with_history(self, load: Action, problems: Problems) -> Action:
        try:
            history = lasting(load.history, self.end_time)
        except Refusal as refusal:
            problems.refuse(f"{load.key}.history", refusal)
            return load
        return load if history is load.history else load._replace(history=history)

    @cached_property
    def points(self) -> tuple[tuple[float, ...], ...]:
        """For each member, the sorted p at which anything but a probe is attached, with 0 and 1."""
        return self._locator.points()

    def locate(self, place: str) -> Point:
        """Return the point of a place such as "arch:0.25". Places that differ by round-off are equal."""
        try:
            return self._locator.find(PLACE.read(place, "", Problems()), mark=False)
        except Refusal as refusal:
            raise CaseError(sentence(self.source, "The place", refusal.message)) from None

    def node(self, point: Point) -> Point:
        """Return the one point that stands for all those rigidly joined to this one."""
        return self.assembly.ties.nodes.find(point)

    def reaction_links(self, point: Point) -> list[int]:
        """Return the indices in `links` of the supports at a place, through joins and joints too."""
        ties = self.assembly.ties
        return list(ties.reactions.get(ties.places.find(point), ()))

    @cached_property
    def total_mass(self) -> float:
        """The mass of the members, with their added mass, and of the point masses and absorbers."""
        lumped = sum(mass.mass for mass in self.masses) + sum(absorber.mass for absorber in self.absorbers)
        return sum(member.total_mass for member in self.members) + lumped

    def __repr__(self) -> str:
        counts = (f"{len(getattr(self, name))} {name}" for name in ("members", "links", "loads", "channels"))
        return f"<Layout: {', '.join(counts)}>"
