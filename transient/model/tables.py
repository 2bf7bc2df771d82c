"""The top level of a case file, and its JSON Schema."""

from collections.abc import Sequence
from dataclasses import KW_ONLY

from transient.model import Absorber, Damping, Joint, Load, Mass, Member, Preload, Probe, Response, Support
from transient.model.combination import Combination
from transient.model.design_limit import Limit
from transient.model.device import Device
from transient.model.directions import PLANE, SPACE, Space
from transient.model.limits import COMBINATIONS, DEVICES, ENTRIES, FORMAT, MEMBERS, PROBES
from transient.model.material import MATERIAL, Material
from transient.model.theory import Theory
from transient.schema.keys import Data, E, Entry, key, object_schema, table
from transient.schema.kinds import Text, Whole
from transient.schema.nesting import Entries, Nested


def _entries(cls: type[E], description: str, most: int = ENTRIES) -> Sequence[E]:
    return key(Entries(cls, most), description, (), name=cls.LABEL)


@table
class Tables(Entry):
    """The tables of a case, each checked alone. A layout checks them together."""

    _: KW_ONLY
    format: int = key(Whole(1, FORMAT), "The version of the case format.", FORMAT)
    title: str = key(Text(), "A title, for tables and figures.", "")
    material: Material | None = key(MATERIAL, "The material of every member that has none of its own.")
    theory: Theory = key(Nested(Theory), "Which terms the beam theory keeps.", Theory())
    damping: Damping = key(Nested(Damping), "Mass or Rayleigh damping.", Damping())
    members: Sequence[Member] = _entries(Member, "The beams, straight or curved.", MEMBERS)
    supports: Sequence[Support] = _entries(Support, "The ties to the ground. An end without one is free.")
    joints: Sequence[Joint] = _entries(Joint, "The ties between places that coincide.")
    masses: Sequence[Mass] = _entries(Mass, "The point masses.")
    absorbers: Sequence[Absorber] = _entries(Absorber, "The tuned masses.")
    loads: Sequence[Load] = _entries(Load, "The loads, each with its own history.")
    preloads: Sequence[Preload] = _entries(Preload, "The loads that have acted for ever.")
    probes: Sequence[Probe] = _entries(Probe, "What is recorded, and where.", PROBES)
    response: Response = key(
        Nested(Response), "When the response is sampled, and how accurately.", Response()
    )
    combinations: Sequence[Combination] = _entries(
        Combination, "The sums of loads with factors, for a static analysis.", COMBINATIONS
    )
    limits: Sequence[Limit] = _entries(Limit, "What the channels must stay within.")
    dimensions: int = key(Whole(2, 3), "2 for a structure in the plane, and 3 for one in space.", 2)
    devices: Sequence[Device] = _entries(Device, "The dampers, bearings, stops and slack hangers.", DEVICES)

    @property
    def space(self) -> Space:
        """The plane, or space."""
        return PLANE if self.dimensions == PLANE.dimensions else SPACE


def schema() -> Data:
    """Return the schema. It knows keys and single values; only reading a case checks how they combine."""
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "transient-arch case",
        "description": "One structure, with its loads and probes, in any consistent units.",
        **object_schema(Tables.KEYS),
        "required": ["member"],
    }
