"""A case with everything resolved: what both solvers build on."""

from functools import cached_property, partial
from typing import NamedTuple, cast

from loads.errors import LoadError
from loads.histories import History, Sampled
from transient.errors import CaseError
from transient.layout.actions import Action, resolve
from transient.layout.bearing import with_bearings
from transient.layout.beds import holds
from transient.layout.channels import Channel, probe_channels
from transient.layout.combinations import combinations
from transient.layout.conflicts import check_conflicts
from transient.layout.devices import device_channels, idle, place_devices
from transient.layout.links import Link, Ties
from transient.layout.locking import check_unlocked, self_stress
from transient.layout.losses import check_losses
from transient.layout.motions import Gaps
from transient.layout.placed import PlacedMember
from transient.layout.placing import place_members, sagging
from transient.layout.spins import Spin, check_undriven, free_spins, massless_spins
from transient.layout.touching import loose_ends
from transient.layout.vectors import Vector, turns
from transient.model import Absorber, Load, Mass
from transient.model.laws import no_long_term
from transient.model.places import PLACE, Point
from transient.model.tables import Tables
from transient.schema.files import refusal_of
from transient.schema.nesting import each, listed, sound
from transient.schema.problems import AlreadyReported, Problems, Refusal, sentence
from transient.text import some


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


def _creeping(case: Tables) -> str:
    for member in filter(sound, listed(case.members)):
        material = member.material or case.material
        if material and sound(material) and material.creeps_without_bound:
            return f"member.{member.name}." * bool(member.material) + "material.viscoelastic.weights"
    return ""


class Assembly:
    """All of a layout but its loads. Cases that differ only in loads, title or [response] can share one."""

    def __init__(self, case: Tables, problems: Problems) -> None:
        locator, joins = place_members(
            listed(case.members), case.material, case.damping, case.space, problems
        )
        self.locator, self.space, self._given = locator, case.space, case.members
        # Only in a case that is refused is a member missing, or a bare axis.
        self.members = tuple(cast(PlacedMember, locator.members[i]) for i in sorted(locator.members))
        self.ties = Ties(case, locator, joins, problems)
        self.devices = with_bearings(
            place_devices(case.devices, self.ties, problems), self.members, self.ties
        )
        self.beds = [
            link
            for k, own in locator.members.items()
            if isinstance(own, PlacedMember)
            for link in holds(k, own)
        ]
        twisting = [own.stand_in for own in self.devices if turns(own.direction)] + self.beds
        self.masses = tuple(each("mass", case.masses, problems, self._mass))
        self.massless, self.spins = set[int](), list[Spin]()
        if self.ties.complete:
            inertias = ((mass.point, mass.inertia) for mass in self.masses)
            self.massless = massless_spins(self.members, case.theory, inertias)
            self.spins = free_spins(self.members, self.ties, twisting, self.massless)
        order = sorted(
            range(len(self.devices)),
            key=lambda k: (not self.devices[k].sprung, self.devices[k].b is not None),
        )
        first = len(self.ties.links) + len(self.spins)
        self.device_links = {
            k: j for j, k in enumerate(order, first) if self.devices[k].sprung or self.devices[k].b is None
        }
        self.ties.devices = {
            j: self.devices[k].stand_in for k, j in self.device_links.items() if self.devices[k].b is None
        }
        self.absorbers = tuple(each("absorber", case.absorbers, problems, self._absorber))
        self.preloads = tuple(
            each("preload", case.preloads, problems, partial(resolve, locator=locator, ties=self.ties))
        )
        channels = probe_channels(case.probes, self.ties, problems)
        for index, (name, point, *_) in enumerate(self.absorbers):
            xi = float(locator.members[point.member].xi(point.p))
            channels.append(Channel(f"{name}.stroke", "stroke", point, point.p == 1.0, None, index, xi))
        self.creeping = _creeping(case)  # the key of the first law that has no long-term modulus, or ""
        if self.creeping and listed(case.preloads):
            problems.add(self.creeping, no_long_term("A preload", "Make it a [[load]] with a history."))
        self.channels = (*channels, *device_channels(self.devices, channels, problems))

    def _point(self, entry: Mass | Absorber) -> Point:
        point = self.locator.attach(self.locator.find(entry.at))
        if entry.broken:
            raise AlreadyReported
        return point

    def _mass(self, mass: Mass, path: str) -> PlacedMass:
        space = self.space
        point = self._point(mass)
        about = mass.inertia if isinstance(mass.inertia, tuple) else (0.0, 0.0, mass.inertia or 0.0)
        inertia = (mass.mass or 0.0,) * space.dimensions + about[-sum(space.turning) :]
        return PlacedMass(point, mass.mass or 0.0, inertia)

    def _absorber(self, a: Absorber, path: str) -> PlacedAbsorber:
        point = self._point(a)
        return PlacedAbsorber(
            a.name, point, self.space.axes[self.space.along[a.direction]], a.mass, a.spring, a.dashpot
        )

    @cached_property
    def slips(self) -> list[tuple[str, str]]:
        """(key, message) for ends that touch without being joined, arches that sag, and idle devices."""
        return [
            *loose_ends(self.members, self.locator.points(), self.ties.places),
            *sagging(self._given, self.members),
            *idle(self.devices, self.ties),
        ]


class Layout:
    """The members in their places, with what is attached to them, what acts on them and what is measured.

    `end_time` is when the response ends, or None if the case does not say.
    """

    def __init__(self, case: Tables, problems: Problems, assembly: Assembly | None = None) -> None:
        self.assembly = assembly = assembly or Assembly(case, problems)
        self.source = problems.source
        self.members = assembly.members
        self.space, self.spins = assembly.space, assembly.spins
        self.devices = assembly.devices
        self.courses: dict[
            float, object
        ] = {}  # the devices' forces in time, by its end, for further channels
        self.masses = assembly.masses
        self.absorbers = assembly.absorbers
        self.preloads = assembly.preloads
        self.channels = assembly.channels
        self.lost: dict[int, str] = {}  # the members that are absent, each with the key of its load
        self.locator = locator = assembly.locator.copy()
        loads = each(
            "load", case.loads, problems, lambda load, key: (load, resolve(load, key, locator, assembly.ties))
        )
        moved = any(own.gaps or own.shakes for own in (*self.preloads, *(action for _, action in loads)))
        # A device's ground can move only if it has a link, so then even a damper gets one, with no spring.
        self.device_links = {
            k: j for k, j in assembly.device_links.items() if moved or self.devices[k].sprung
        }
        self.links = (*assembly.ties.links, *(spin.hold for spin in self.spins), *self.stand_ins())
        self.combinations = combinations(case, problems)
        movers = (action.moving for _, action in loads if action.moving)
        self.exit_time = max((own.exit_time for own in movers if own.runs), default=None)
        self.end_time: float | None = None
        if sound(case.response):
            response = case.response
            if response.modes_below and assembly.creeping:
                problems.add(
                    assembly.creeping, no_long_term("response.modes_below", "Set cutoff_hz instead.")
                )
            self.end_time = response.times[-1] if response.times else response.duration
            if response.after is not None and self.exit_time is not None:
                self.end_time = self.exit_time + response.after
        self.loads = tuple(self._sampled(load, action, problems) for load, action in loads)
        check_undriven(self.spins, self.members, (*self.preloads, *self.loads), problems)
        check_conflicts(case, assembly.members, self.loads, self.preloads, problems)
        if assembly.ties.complete and all(isinstance(own, PlacedMember) for own in self.members):
            check_losses(self.members, self.loads, self.preloads, self.end_time, problems)
        if (
            not problems.lines
            and not case.theory.extensible
            and any(own.imposed for own in (*self.loads, *self.preloads))
        ):
            stress = self_stress(self.members, self.points, self.links, self.node)
            check_unlocked(stress, self.members, (*self.loads, *self.preloads), problems)

    def _sampled(self, load: Load, action: Action, problems: Problems) -> Action:
        """Make a history of a bare function of t. With no end time, an analysis in time asks for one."""
        if load.history is None or isinstance(load.history, History) or self.end_time is None:
            return action
        try:
            return action._replace(history=Sampled(load.history, self.end_time))
        except LoadError as error:
            problems.add(f"{action.key}.history", refusal_of(error).message)
            return action

    def require_running(self) -> None:
        """Refuse a moving load that has no meaning in time."""
        for action in self.loads:
            if (moving := action.moving) is None or moving.runs:
                continue
            key, why = "speed", "is missing, and a response in time needs it. Give it in length per second"
            if moving.clear is not None:
                key, why = "train", 'is "LM71", which has no meaning in time. Take a train such as "HSLM-A1"'
            elif moving.lane:
                key, why = "qy", "is a lane load, which has no meaning in time. Remove it"
            raise CaseError(sentence(self.source, f"{action.key}.{key}", f"{why}, or use `static`."))

    def require_lasting(self, what: str, fix: str = "") -> None:
        """Refuse a material without long-term moduli, which `what` needs."""
        if creeping := self.assembly.creeping:
            raise CaseError(sentence(self.source, creeping, no_long_term(what, fix)))

    @cached_property
    def points(self) -> tuple[tuple[float, ...], ...]:
        """For each member, the sorted p at which anything but a probe is attached, with 0 and 1."""
        return self.locator.points()

    def locate(self, place: str) -> Point:
        """Return the point of a place such as "arch:0.25". Places that differ by round-off are equal."""
        try:
            return self.locator.find(PLACE.read(place, "", Problems()), mark=False)
        except Refusal as refusal:
            raise CaseError(sentence(self.source, "The place", refusal.message)) from None

    @property
    def without(self) -> str:
        """Words such as " without h2", if members are lost."""
        return f" without {some(self.members[k].name for k in self.lost)}" if self.lost else ""

    @property
    def restraints(self) -> list[Link]:
        """The links that hold at rest, with some that stand for the beds."""
        return [link for link in self.links if link.fixed or link.spring > 0] + self.assembly.beds

    def stand_ins(self) -> list[Link]:
        """Return the links of the devices in `device_links`, with the springs that stand in for them."""
        return [self.devices[k].stand_in._replace(spring=self.devices[k].spring) for k in self.device_links]

    def ground_strokes(self, gaps: Gaps) -> list[float]:
        """Return how far some gaps move the ground under each device."""
        return [
            sum(gap for j, gap in gaps if j == self.device_links.get(k)) for k in range(len(self.devices))
        ]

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
