"""What a channel can measure. Nothing else may tell a quantity's nature from its name."""

from enum import Enum, IntEnum, auto
from typing import NamedTuple


class What(Enum):
    """What is read along a quantity's direction. Each method has one formula for each of these."""

    MOTION = auto()  # of the axis; an acceleration includes the ground's
    FORCE = auto()  # on the face whose outward normal is t
    STRESS = auto()  # along t, on the outer fibre
    REACTION = auto()  # of the supports, on the structure
    STROKE = auto()  # of an absorber, relative to its place


class Unit(IntEnum):
    """The dimension, before any power of s. Values of one unit can be compared."""

    LENGTH = 0
    ANGLE = 1
    FORCE = 2
    MOMENT = 3
    STRESS = 4


class Quantity(NamedTuple):
    """`what` is read along a `direction`, or against it if `sign` is -1, and differentiated `power` times.

    An envelope gives the values of its `companions` at the instant of each extreme.
    """

    what: What
    direction: str
    unit: Unit
    label: str
    sign: int = 1
    power: int = 0
    companions: tuple[str, ...] = ()

    @property
    def moves(self) -> bool:
        """Whether it is a motion, rather than a force."""
        return self.what in (What.MOTION, What.STROKE)

    def arm(self, length: float) -> float:
        """Return the factor that makes a force comparable with it, in a structure of that length."""
        return length if self.unit is Unit.MOMENT else 1.0


QUANTITIES = {
    "ux": Quantity(What.MOTION, "ux", Unit.LENGTH, "Displacement along x"),
    "uy": Quantity(What.MOTION, "uy", Unit.LENGTH, "Displacement along y"),
    "ut": Quantity(What.MOTION, "ut", Unit.LENGTH, "Displacement along the tangent"),
    "un": Quantity(What.MOTION, "un", Unit.LENGTH, "Displacement along the normal"),
    "rotation": Quantity(What.MOTION, "rotation", Unit.ANGLE, "Rotation"),
    "vx": Quantity(What.MOTION, "ux", Unit.LENGTH, "Velocity along x", power=1),
    "vy": Quantity(What.MOTION, "uy", Unit.LENGTH, "Velocity along y", power=1),
    "ax": Quantity(What.MOTION, "ux", Unit.LENGTH, "Total acceleration along x", power=2),
    "ay": Quantity(What.MOTION, "uy", Unit.LENGTH, "Total acceleration along y", power=2),
    "N": Quantity(What.FORCE, "ut", Unit.FORCE, "Axial force N, tension +"),
    "M": Quantity(What.FORCE, "rotation", Unit.MOMENT, "Bending moment M", companions=("N", "V")),
    "V": Quantity(What.FORCE, "un", Unit.FORCE, "Shear force V", sign=-1),
    "stress_top": Quantity(What.STRESS, "un", Unit.STRESS, "Stress on the top (+n) face, tension +"),
    "stress_bottom": Quantity(
        What.STRESS, "un", Unit.STRESS, "Stress on the bottom (−n) face, tension +", -1
    ),
    "Rx": Quantity(What.REACTION, "ux", Unit.FORCE, "Reaction along x"),
    "Ry": Quantity(What.REACTION, "uy", Unit.FORCE, "Reaction along y"),
    "Rm": Quantity(What.REACTION, "rotation", Unit.MOMENT, "Reaction moment"),
    "stroke": Quantity(What.STROKE, "", Unit.LENGTH, "Stroke"),
}


def named(*whats: What) -> tuple[str, ...]:
    """Return the names of the quantities that read any of these."""
    return tuple(name for name, quantity in QUANTITIES.items() if quantity.what in whats)


STRESSES, REACTIONS = named(What.STRESS), named(What.REACTION)
COMPANIONS = tuple(dict.fromkeys(name for quantity in QUANTITIES.values() for name in quantity.companions))
