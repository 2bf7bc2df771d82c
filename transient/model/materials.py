"""The material, the beam theory and the damping."""

import math
from collections.abc import Mapping
from typing import Any

from transient.model.laws import LAW, Kelvin, Law, Prony
from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import FLAG, NOT_NEGATIVE, POSITIVE, Number, Numbers
from transient.schema.nesting import Nested
from transient.schema.problems import Problems, show


@table
class Material(Entry):
    """A linear material. `E` and `G` are long-term moduli."""

    LABEL = "material"
    E: float | None = key(POSITIVE, "Young's modulus; the long-term one if the material is viscoelastic.")
    nu: float | None = key(Number(above=-1, most=0.5, hint="%"), "Poisson's ratio, in place of `G`.")
    G: float | None = key(POSITIVE, "The long-term shear modulus, in place of `nu`.")
    density: float = key(
        Number(above=0, hint="For a member without mass, give a tiny one."),
        "The mass per volume.",
        required=True,
    )
    viscoelastic: Law | None = key(LAW, "The law m(s) that multiplies both moduli. Elastic unless set.")

    def _check_keys(self) -> Mistakes:
        yield from self._one_of("nu", "G")
        if self.E is None and (self.viscoelastic is None or isinstance(self.viscoelastic, Kelvin)):
            yield "E", "is missing. Give Young's modulus."

    def _check_values(self) -> Mistakes:
        law = self.viscoelastic
        instant = getattr(law, "E_instant", None)
        if isinstance(law, Prony) and law.weights is not None:
            if instant is None:
                yield "viscoelastic.E_instant", "is missing. Weights are fractions of it, and it replaces E."
            elif self.E is not None:
                yield "E", f"is {show(self.E)}, but follows from E_instant and the weights. Remove it."
        elif self.E is None:
            fix = " If the Prony terms are weights, give E_instant instead." if isinstance(law, Prony) else ""
            yield "E", f"is missing. Give the long-term modulus.{fix}"
        elif instant is not None and instant < self.E:
            yield (
                "viscoelastic.E_instant",
                (f"is {show(instant)}, but must be at least the long-term modulus, E = {show(self.E)}."),
            )

    @property
    def long_term_modulus(self) -> float:
        """E, also where Prony weights and `E_instant` stand for it."""
        law: Any = self.viscoelastic
        return self.E if self.E is not None else law.E_instant * (1 - math.fsum(law.weights))

    @property
    def instant_modulus(self) -> float:
        """E m(inf), which is infinite for Kelvin's law."""
        law = self.law
        return self.long_term_modulus * (1.0 if law is None else law.instant)

    @property
    def shear_modulus(self) -> float:
        """The long-term G: as given, or E / 2(1 + nu)."""
        return self.G if self.G is not None else self.long_term_modulus / (2 + 2 * (self.nu or 0.0))

    @property
    def law(self) -> Law | None:
        """The law relative to the long-term modulus, or None if the material is elastic."""
        return None if self.viscoelastic is None else self.viscoelastic.over(self.long_term_modulus)


class MaterialTable(Nested):
    """A material, whose `E_instant` may stand where `E` would, as well as in the law's own table."""

    def read(self, value: Any, path: str, problems: Problems) -> Entry:
        if isinstance(value, Mapping) and "E_instant" in value:
            law = value.get("viscoelastic")
            law = law.given() if isinstance(law, Law) else law
            if isinstance(law, Mapping) and "E_instant" not in law:
                value = dict(value)
                value["viscoelastic"] = {**law, "E_instant": value.pop("E_instant")}
        return super().read(value, path, problems)


MATERIAL = MaterialTable(Material)


@table
class Theory(Entry):
    """Which terms the beam theory keeps. With all three it is Timoshenko's, on an axis that stretches."""

    LABEL = "theory"
    shear: bool = key(FLAG, "Whether sections deform in shear.", True)
    rotary_inertia: bool = key(FLAG, "Whether sections have rotary inertia.", True)
    extensible: bool = key(FLAG, "Whether the axis stretches.", True)


@table
class Damping(Entry):
    """Damping in proportion to the mass, or Rayleigh's."""

    LABEL = "damping"
    mass: float | None = key(NOT_NEGATIVE, "The factor on the mass matrix, in 1/s. Absorbers are left out.")
    ratio: float | None = key(Number(least=0, below=1, hint="%"), "The Rayleigh damping ratio at both `hz`.")
    hz: tuple[float, float] | None = key(Numbers(POSITIVE, 2, 2), "The two frequencies of `ratio`, in Hz.")

    def _check_keys(self) -> Mistakes:
        yield from self._one_of("mass", "ratio", needed=False)
        if self.ratio is not None and self.hz is None:
            yield "hz", "is missing. Give the two frequencies at which the ratio holds: hz = [f1, f2]."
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
