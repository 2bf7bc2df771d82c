"""`[[support]]`."""

from transient.model.places import PLACE
from transient.model.restraint import DASHPOTS, FIX, SPRINGS, TYPE, ByDirection, Restraint
from transient.schema.keys import key, table
from transient.schema.kinds import ANY


@table
class Support(Restraint):
    """A tie between a place and the ground."""

    LABEL = "support"
    at: str = key(PLACE, 'The place, such as "arch:start".', required=True)
    type: str | None = key(*TYPE)
    fix: tuple[str, ...] | None = key(*FIX)
    springs: ByDirection | None = key(*SPRINGS)
    dashpots: ByDirection | None = key(*DASHPOTS)
    angle: float | None = key(ANY, "Degrees about z by which its ux and uy are turned.")
