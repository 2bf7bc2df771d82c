"""What a channel can measure. Nothing else may tell a quantity's nature from its name."""

from enum import Enum, IntEnum, auto
from typing import NamedTuple

from transient.model.directions import PLANE, SPACE, Space


class What(Enum):
    """What is read along a quantity's direction. Each method has one formula for each of these."""

    MOTION = auto()  # of the axis; an acceleration includes the ground's
    FORCE = auto()  # on the face whose outward normal is t
    STRESS = auto()  # along t, on the outer fibre
    REACTION = auto()  # of the supports, on the structure
    STROKE = auto()  # of an absorber, relative to its place; or of a device
    DEVICE = auto()  # its force; in a linear analysis, that of its stand-in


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
    A stress over the whole `outline` is its greatest, or least, and so is not linear in the loads.
    """

    what: What
    direction: str
    unit: Unit
    label: str
    sign: int = 1
    power: int = 0
    companions: tuple[str, ...] = ()
    outline: bool = False

    @property
    def moves(self) -> bool:
        """Whether it is a motion, or a multiple of one, rather than a force."""
        return self.what in (What.MOTION, What.STROKE, What.DEVICE)

    def lives_in(self, space: Space) -> bool:
        """Return whether a case in the plane, or in space, has it."""
        return self.direction in space.directions or not self.direction

    def way(self, space: Space) -> str:
        """Return its direction. In space, a section's forces and moments follow its triad."""
        return (
            "rotation_b"
            if self.what is What.FORCE and self.direction == "rotation" and space is SPACE
            else self.direction
        )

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
    "uz": Quantity(What.MOTION, "uz", Unit.LENGTH, "Displacement along z"),
    "ub": Quantity(What.MOTION, "ub", Unit.LENGTH, "Displacement along b"),
    **{
        f"rotation_{axis}": Quantity(What.MOTION, f"rotation_{axis}", Unit.ANGLE, f"Rotation about {axis}")
        for axis in "xyztnb"
    },
    "vz": Quantity(What.MOTION, "uz", Unit.LENGTH, "Velocity along z", power=1),
    "az": Quantity(What.MOTION, "uz", Unit.LENGTH, "Total acceleration along z", power=2),
    "V_lateral": Quantity(What.FORCE, "ub", Unit.FORCE, "Lateral shear force", sign=-1),
    "T": Quantity(What.FORCE, "rotation_t", Unit.MOMENT, "Torque T"),
    "M_lateral": Quantity(What.FORCE, "rotation_n", Unit.MOMENT, "Lateral bending moment", sign=-1),
    "Rz": Quantity(What.REACTION, "uz", Unit.FORCE, "Reaction along z"),
    **{
        f"Rm{axis}": Quantity(What.REACTION, f"rotation_{axis}", Unit.MOMENT, f"Reaction moment about {axis}")
        for axis in "xyz"
    },
    "stress_max": Quantity(What.STRESS, "un", Unit.STRESS, "Greatest stress in the section", outline=True),
    "stress_min": Quantity(What.STRESS, "un", Unit.STRESS, "Least stress in the section", -1, outline=True),
    "stroke": Quantity(What.STROKE, "", Unit.LENGTH, "Stroke"),
    "stroke_angle": Quantity(What.STROKE, "", Unit.ANGLE, "Stroke"),
    "device_force": Quantity(What.DEVICE, "", Unit.FORCE, "Device force"),
    "device_moment": Quantity(What.DEVICE, "", Unit.MOMENT, "Device moment"),
}


def named(*whats: What, space: Space = PLANE) -> tuple[str, ...]:
    """Return the linear quantities that read any of these, without those that space has twice."""
    found = [
        (name, own)
        for name, own in QUANTITIES.items()
        if own.what in whats
        and not own.outline
        and own.lives_in(space)
        and (space is PLANE or own.way(space) != "rotation")
    ]
    return tuple(name for name, _ in sorted(found, key=lambda pair: pair[1].unit if space is SPACE else 0))


def reactions_of(space: Space) -> tuple[str, ...]:
    """Return the names of a support's reactions, by freedom."""
    return named(What.REACTION, space=space)


STRESSES = named(What.STRESS)
COMPANIONS = tuple(dict.fromkeys(name for quantity in QUANTITIES.values() for name in quantity.companions))
