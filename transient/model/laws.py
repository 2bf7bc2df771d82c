"""Viscoelastic laws. Each multiplies the long-term moduli E and G by m(s)."""

import math
import re
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Complexes, Floats
from transient.errors import CaseError
from transient.model.limits import PRONY_TERMS
from transient.schema.files import checked_column, two_columns
from transient.schema.keys import Data, Entry, Mistakes, key, table
from transient.schema.kinds import FILE, NOT_NEGATIVE, POSITIVE, Number, Numbers
from transient.schema.nesting import Variant
from transient.schema.problems import show

_INSTANT = "The instantaneous modulus."
_SIZES = Numbers(NOT_NEGATIVE, most=PRONY_TERMS)
_TIMES = Numbers(POSITIVE, most=PRONY_TERMS)
WHOLE = 1e-9  # weights whose sum is this near to 1 add up to it


def no_long_term(what: str, fix: str) -> str:
    """Return the message on weights that add up to 1, where `what` needs the long-term moduli."""
    found = "add up to 1, so the material creeps without bound, and has no long-term moduli"
    return f"{found}. {what} needs them. {fix}".rstrip()


class Law(Entry):
    """A law. As given, its moduli have units; `material.law` is the same law for E = 1, which gives m(s)."""

    LABEL = "viscoelastic"
    relative = False
    lasting = 1.0  # m(0). If it is 0, m(s) multiplies the instant moduli

    def factor(self, s: ArrayLike) -> Complexes:
        """Return m(s), for s in 1/s."""
        raise NotImplementedError

    @property
    def instant(self) -> float:
        """m(inf): the instantaneous modulus over the long-term one."""
        raise NotImplementedError

    def over(self, E: float) -> "Law | None":
        """Return the law relative to the long-term modulus E, or None if it is elastic."""
        raise NotImplementedError

    @classmethod
    def _relative(cls, **values: object) -> Self:
        law = object.__new__(cls)
        law.__dict__.update(values, relative=True)
        return law

    def _need_relative(self) -> None:
        if not self.relative:
            raise CaseError(f"{self!r} has no m(s) without E. Use Material(E=..., viscoelastic=...).law.")


@table
class Kelvin(Law):
    """m(s) = 1 + g s."""

    TAG = ("model", "kelvin")
    g: float = key(NOT_NEGATIVE, "The retardation time, in seconds.", required=True)

    def factor(self, s: ArrayLike) -> Complexes:
        return 1 + self.g * np.asarray(s, dtype=complex)

    @property
    def instant(self) -> float:
        return math.inf

    def over(self, E: float) -> Law | None:
        return self if self.g > 0 else None


@table
class _ThreeParameter(Law):
    """m = (1 + (E_instant / E) z) / (1 + z)."""

    E_instant: float = key(POSITIVE, _INSTANT, required=True)
    tau: float = key(POSITIVE, "The relaxation time, in seconds.", required=True)

    def _z(self, s: Complexes) -> Complexes:
        return s * self.tau

    def factor(self, s: ArrayLike) -> Complexes:
        z = self._z(np.asarray(s, dtype=complex))
        return 1 + (self.instant - 1) * z / (1 + z)

    @property
    def instant(self) -> float:
        self._need_relative()
        return self.E_instant

    def over(self, E: float) -> Law | None:
        return Zener._relative(E_instant=self.E_instant / E, tau=self.tau) if self.E_instant > E else None


@table
class Zener(_ThreeParameter):
    """The standard linear solid: m = (1 + (E_instant / E) z) / (1 + z), with z = s tau."""

    TAG = ("model", "zener")

    def terms(self) -> tuple[Floats, Floats]:
        """Return it as a Prony series: the moduli over E, and the times."""
        return np.array([self.instant - 1]), np.array([self.tau])


@table
class FractionalZener(_ThreeParameter):
    """m = (1 + (E_instant / E) z) / (1 + z), with z = (s tau)**order."""

    TAG = ("model", "fractional-zener")
    order: float = key(
        Number(above=0, most=1), "The order of the derivative. 1 is Zener's law.", required=True
    )

    def _z(self, s: Complexes) -> Complexes:
        return (s * self.tau) ** self.order

    def over(self, E: float) -> Law | None:
        if self.order == 1 or self.E_instant <= E:
            return super().over(E)
        return self._relative(E_instant=self.E_instant / E, tau=self.tau, order=self.order)


@table
class Prony(Law):
    """m(s) = 1 + sum (modulus / E) s time / (1 + s time), where modulus = weight * E_instant.

    If the weights add up to 1, E is 0, and m(s) = sum weight s time / (1 + s time) multiplies E_instant.
    """

    TAG = ("model", "prony")
    FROM_FILE = ("moduli", "weights", "times")
    moduli: tuple[float, ...] | None = key(_SIZES, "The modulus of each term.")
    times: tuple[float, ...] | None = key(_TIMES, "The relaxation time of each term, in seconds.")
    weights: tuple[float, ...] | None = key(
        _SIZES, "Each term's fraction of `E_instant`, in place of `moduli`."
    )
    E_instant: float | None = key(POSITIVE, "The instantaneous modulus. With `weights` it replaces `E`.")
    file: str | None = key(FILE, "A table of moduli and times; of weights and times if `E_instant` is given.")

    def _check_keys(self) -> Mistakes:
        yield from self._one_of("moduli", "weights", "file")
        if self.file is not None:
            yield from self._one_of("times", "file")
        elif self.times is None:
            yield "times", "is missing. Give the relaxation time of each term, in seconds."
        if self.moduli is not None and self.E_instant is not None:
            yield "E_instant", "goes with weights, not moduli. Remove it, and give the long-term E."

    def _read_file(self, name: str, folder: str | None) -> Data:
        sizes, times, headings = two_columns(name, folder, "the modulus or weight, then the time")
        if [bool(re.search(r"time|tau|τ|^t(_?i)?\b", heading)) for heading in headings] == [True, False]:
            sizes, times = times, sizes
        return {
            "moduli" if self.E_instant is None else "weights": checked_column(_SIZES, sizes, name, "modulus"),
            "times": checked_column(_TIMES, times, name, "time"),
        }

    def _check_values(self) -> Mistakes:
        count, times = len(self.moduli or self.weights or ()), len(self.times or ())
        if times != count:
            yield "times", f"has {times} numbers, but there are {count} terms. Give one for each."
        if (total := math.fsum(self.weights or ())) > 1 + WHOLE:
            need = "the sum must be at most 1"
            fix = "If they are moduli, give E in place of E_instant."
            yield "weights", f"add up to {show(total)}, but {need}. {fix}"

    def _lasting_share(self) -> float:
        share = 1 - math.fsum(self.weights or ())
        return share if share > WHOLE else 0.0

    def over(self, E: float) -> Law | None:
        share = self._lasting_share()
        scale = E if self.moduli else share or math.fsum(self.weights or ())
        pairs = zip(self.moduli or self.weights or (), self.times or (), strict=True)
        if not (terms := [(size / scale, time) for size, time in pairs if size > 0]):
            return None
        moduli, times = zip(*terms, strict=True)
        return self._relative(moduli=moduli, times=times, lasting=float(share > 0))

    def terms(self) -> tuple[Floats, Floats]:
        """Return the moduli over E, and the times."""
        self._need_relative()
        return np.array(self.moduli), np.array(self.times)

    def factor(self, s: ArrayLike) -> Complexes:
        s = np.asarray(s, dtype=complex)
        m = np.full_like(s, self.lasting)
        for modulus, time in zip(*self.terms(), strict=True):
            m += modulus * s / (s + 1 / time)
        return m

    @property
    def instant(self) -> float:
        return self.lasting + math.fsum(self.terms()[0])

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) and isinstance(other, Prony) and other.lasting == self.lasting

    __hash__ = Law.__hash__


LAW = Variant[Law]("model", Kelvin, Zener, FractionalZener, Prony)
