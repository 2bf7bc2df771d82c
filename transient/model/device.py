"""`[[device]]`. The laws themselves are in `solvers/devices`."""

from solvers.devices import LAWS
from transient.model.directions import DIRECTIONS
from transient.model.places import PLACE
from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import NAME, POSITIVE, Choice, Number, Words
from transient.schema.problems import listing, show

_GAP = Number(least=0, hint="Give the free travel before it closes. For one that is shut, write gap = 0.")
_EXPONENT = Number(least=0.1, most=2, hint="Give 0.1 to 2: a plain dashpot has 1, and a seismic damper less.")
_OF_LAWS = tuple(dict.fromkeys(name for law in LAWS.values() for name in law.KEYS))


@table
class Device(Entry):
    """A damper, a bearing, a stop or a hanger, with no mass. Its channels are name.stroke and name.force."""

    LABEL = "device"
    SYNONYMS = {
        **dict.fromkeys(("stiffness", "k"), "spring"),
        **dict.fromkeys(("damping", "c"), "dashpot"),
        **dict.fromkeys(("type", "kind", "model"), "law"),
        **dict.fromkeys(("yield", "fy"), "yield_force"),
        "alpha": "exponent",
    }
    name: str = key(NAME, "A name for its channels, name.stroke and name.force.", required=True)
    law: str = key(Choice(*LAWS), f"The law: {listing([show(name) for name in LAWS])}.", required=True)
    at: str | None = key(PLACE, "The place that it ties to the ground.")
    between: tuple[str, ...] | None = key(Words(PLACE, "places", 2, 2), "Two places, in place of `at`.")
    direction: str | None = key(Choice(*DIRECTIONS), "Its direction, unless its places are apart.")
    spring: float | None = key(POSITIVE, "Its stiffness. In a viscous device it is in series, and optional.")
    dashpot: float | None = key(POSITIVE, "The force of a viscous device at unit velocity.")
    exponent: float | None = key(_EXPONENT, "The power of that velocity; 1 unless set.")
    yield_force: float | None = key(POSITIVE, "The force at which a bilinear device first yields.")
    hardening: float | None = key(
        Number(least=0, below=1, hint="%"), "Its stiffness after that, over `spring`; 0 unless set."
    )
    gap: float | None = key(_GAP, "How far the stroke may fall before a gap closes.")

    def _check_keys(self) -> Mistakes:
        yield from self._one_of("at", "between")
        if self.at is not None and self.between is None and self.direction is None:
            yield "direction", 'is missing. Give the direction in which it acts, such as "ux" or "rotation".'
        own = LAWS[self.law].KEYS if isinstance(self.law, str) else None
        for name in _OF_LAWS if own else ():
            assert own is not None
            if name not in own and getattr(self, name) is not None:
                takes = listing(list(own), "and")
                yield name, f"does not belong to the law {show(self.law)}, which takes {takes}. Remove it."
            elif name in own and own[name] is None and getattr(self, name) is None:
                about = self.KEYS[name].description.partition(".")[0]
                yield name, f"is missing. Give {about[0].lower()}{about[1:]}."
