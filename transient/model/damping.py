"""`[damping]`."""

import math

from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import NOT_NEGATIVE, POSITIVE, Number, Numbers


@table
class Damping(Entry):
    """Damping in proportion to the mass, Rayleigh's, or one ratio for every mode."""

    LABEL = "damping"
    SYNONYMS = {"frequency": "hz"}
    mass: float | None = key(NOT_NEGATIVE, "The factor on the mass matrix, in 1/s. Absorbers are left out.")
    ratio: float | None = key(Number(least=0, below=1, hint="%"), "The Rayleigh damping ratio at both `hz`.")
    hz: tuple[float, ...] | None = key(Numbers(POSITIVE, 2, 2), "The two frequencies of `ratio`, in Hz.")
    modal: float | None = key(
        Number(least=0, below=1, hint="%"),
        "The damping ratio of every mode. Dashpots and absorbers add theirs.",
    )

    def _check_keys(self) -> Mistakes:
        yield from self._one_of("mass", "ratio", "modal", needed=False)
        if self.ratio is not None and self.hz is None:
            yield "hz", "is missing. Give the two frequencies at which the ratio holds: hz = [f1, f2]."
        elif self.hz is not None and self.ratio is None and self.modal is not None:
            yield "hz", "belongs to ratio, while modal holds at every frequency. Remove hz."
        elif self.hz is not None and self.ratio is None:
            yield "ratio", "is missing. Give the ratio of critical damping at hz, or remove hz."

    @property
    def factors(self) -> tuple[float, float]:
        """(alpha in 1/s, g in s) of C = alpha M + g K, whose ratio is alpha / 2 omega + g omega / 2."""
        if self.ratio is None or self.hz is None:
            return self.mass or 0.0, 0.0
        first, second = (2 * math.pi * hz for hz in self.hz)
        g = 2 * self.ratio / (first + second)
        return g * first * second, g
