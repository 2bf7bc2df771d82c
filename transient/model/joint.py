"""`[[joint]]`."""

from transient.model.places import PLACE
from transient.model.restraint import DASHPOTS, FIX, SPRINGS, TYPE, ByDirection, Restraint
from transient.schema.keys import key, table
from transient.schema.kinds import Words


@table
class Joint(Restraint):
    """A tie between two places that coincide. Its tangent is that of the first."""

    LABEL = "joint"
    between: tuple[str, ...] = key(Words(PLACE, "places", 2, 2), "The two places.", required=True)
    type: str | None = key(*TYPE)
    fix: tuple[str, ...] | None = key(*FIX)
    springs: ByDirection | None = key(*SPRINGS)
    dashpots: ByDirection | None = key(*DASHPOTS)
