"""`[theory]`."""

from transient.schema.keys import Entry, key, table
from transient.schema.kinds import FLAG


@table
class Theory(Entry):
    """Which terms the beam theory keeps. With all three it is Timoshenko's, on an axis that stretches."""

    LABEL = "theory"
    shear: bool = key(FLAG, "Whether sections deform in shear.", True)
    rotary_inertia: bool = key(FLAG, "Whether sections have rotary inertia.", True)
    extensible: bool = key(FLAG, "Whether the axis stretches.", True)
    torsional_inertia: bool = key(FLAG, "Whether sections have inertia about the axis, in space.", True)
