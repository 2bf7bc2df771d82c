"""`[material]`, and the `material` of a member."""

from collections.abc import Mapping

from transient.model.laws import LAW, Kelvin, Law, Prony
from transient.schema.keys import Entry, Mistakes, key, table
from transient.schema.kinds import POSITIVE, Number
from transient.schema.nesting import Nested
from transient.schema.problems import Problems, show


@table
class Material(Entry):
    """A linear material. `E` and `G` are long-term moduli."""

    LABEL = "material"
    SYNONYMS = {"rho": "density", "poisson": "nu", "young": "E", "modulus": "E", "alpha": "expansion"}
    E: float | None = key(POSITIVE, "Young's modulus; the long-term one if the material is viscoelastic.")
    nu: float | None = key(Number(above=-1, most=0.5, hint="%"), "Poisson's ratio, in place of `G`.")
    G: float | None = key(POSITIVE, "The long-term shear modulus, in place of `nu`.")
    density: float = key(
        Number(above=0, hint="For a member without mass, give a tiny one."),
        "The mass per volume.",
        required=True,
    )
    viscoelastic: Law | None = key(LAW, "The law m(s) that multiplies both moduli. Elastic unless set.")
    expansion: float | None = key(Number(above=-1, below=1), "The thermal strain for each degree.")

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
            elif self.G is not None and self.creeps_without_bound:
                yield "G", "is a long-term modulus, but weights that add up to 1 leave none. Give nu instead."
        elif self.E is None:
            fix = " If the Prony terms are weights, give E_instant instead." if isinstance(law, Prony) else ""
            yield "E", f"is missing. Give the long-term modulus.{fix}"
        elif instant is not None and instant < self.E:
            need = f"at least the long-term modulus, E = {show(self.E)}"
            yield "viscoelastic.E_instant", f"is {show(instant)}, but must be {need}."

    @property
    def long_term_modulus(self) -> float:
        """E, also where Prony weights and `E_instant` stand for it."""
        if self.E is not None:
            return self.E
        law = self.viscoelastic
        assert isinstance(law, Prony) and law.E_instant is not None
        return law.E_instant * law._lasting_share()

    @property
    def creeps_without_bound(self) -> bool:
        """Whether Prony weights add up to 1, so that the long-term modulus is 0."""
        return isinstance(self.viscoelastic, Prony) and not self.viscoelastic._lasting_share()

    @property
    def _modulus(self) -> float:
        """What m(s) multiplies: the long-term modulus, or the instant one if that is 0."""
        return self.long_term_modulus or getattr(self.viscoelastic, "E_instant", 0.0)

    @property
    def instant_modulus(self) -> float:
        """E m(inf), which is infinite for Kelvin's law."""
        law = self.law
        return self._modulus * (1.0 if law is None else law.instant)

    @property
    def shear_modulus(self) -> float:
        """The long-term G: as given, or E / 2(1 + nu)."""
        return self.G if self.G is not None else self.long_term_modulus / (2 + 2 * (self.nu or 0.0))

    @property
    def law(self) -> Law | None:
        """The law relative to the long-term modulus, or None if the material is elastic."""
        return None if self.viscoelastic is None else self.viscoelastic.over(self.long_term_modulus)


class MaterialTable(Nested[Material]):
    """A material, whose `E_instant` may stand where `E` would, as well as in the law's own table."""

    def read(self, value: object, path: str, problems: Problems) -> Material:
        if isinstance(value, Mapping) and "E_instant" in value:
            law = value.get("viscoelastic")
            law = law.given() if isinstance(law, Law) else law
            if isinstance(law, Mapping) and "E_instant" not in law:
                value = dict(value)
                value["viscoelastic"] = {**law, "E_instant": value.pop("E_instant")}
        return super().read(value, path, problems)


MATERIAL = MaterialTable(Material)
