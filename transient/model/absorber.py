"""`[[absorber]]`."""

from transient.model.directions import SPACE
from transient.model.places import PLACE
from transient.schema.keys import Entry, key, table
from transient.schema.kinds import NAME, NOT_NEGATIVE, POSITIVE, Choice


@table
class Absorber(Entry):
    """A tuned mass on a spring and a dashpot. Its channel is `name.stroke`."""

    LABEL = "absorber"
    SYNONYMS = {"stiffness": "spring", "k": "spring", "damping": "dashpot", "c": "dashpot"}
    name: str = key(NAME, "A name for its channel, name.stroke.", required=True)
    at: str = key(PLACE, 'The place, such as "arch:0.5".', required=True)
    direction: str = key(
        Choice(*SPACE.along), 'The direction in which it moves: "x", "y" or "z".', required=True
    )
    mass: float = key(POSITIVE, "The mass.", required=True)
    spring: float = key(POSITIVE, "The stiffness of its spring.", required=True)
    dashpot: float = key(NOT_NEGATIVE, "The viscosity of its dashpot.", 0.0)
