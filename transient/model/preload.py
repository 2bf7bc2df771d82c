"""`[[preload]]`."""

from dataclasses import KW_ONLY

from transient.model.pattern import Pattern
from transient.schema.keys import key, table
from transient.schema.kinds import FLAG


@table
class Preload(Pattern):
    """A load that has acted for ever. Unless it is released, it stiffens or softens the structure."""

    LABEL = "preload"
    _: KW_ONLY
    release: bool = key(FLAG, "Whether it is let go at t = 0, instead of staying.", False)
