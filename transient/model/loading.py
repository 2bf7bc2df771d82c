"""Loads and preloads, as a case gives them."""

import os
from dataclasses import KW_ONLY
from typing import Any, ClassVar

from loads.trains import TRAINS, read_axles
from transient.model.histories import HISTORY, check_ground_history, check_moving_history
from transient.model.places import PLACE
from transient.schema import limits
from transient.schema.files import read_file
from transient.schema.keys import Entry, Kind, Mistakes, key, table
from transient.schema.kinds import (
    ANY,
    FILE,
    FLAG,
    FRACTION,
    NAME,
    NOT_NEGATIVE,
    Choice,
    Number,
    Numbers,
    Words,
    as_list,
)
from transient.schema.nesting import Nested
from transient.schema.problems import Problems, Refusal, dotted, listing, show

FORCES = {"fx": "ux", "fy": "uy", "ft": "ut", "fn": "un", "moment": "rotation"}  # each key's direction
_INTENSITIES = ("qx", "qy", "qt", "qn")

# The key that makes each kind of load: what the kind is called, and its other keys.
_KINDS = {
    "at": ("a point load", tuple(FORCES)),
    "on": ("a distributed load", (*_INTENSITIES, "per", "range")),
    "gravity": ("the weight", ()),
    "ground": ("a ground acceleration", ("scale",)),
    "along": ("a moving load", ("speed", "fy", "axles", "train", "scale", "per", "reverse")),
}
_PARTICULAR = tuple(dict.fromkeys(name for _, names in _KINDS.values() for name in names))


@table
class Spectrum(Entry):
    """A one-sided power spectral density, per Hz: linear between its points, and zero outside them."""

    LABEL = "psd"
    hz: tuple[float, ...] = key(Numbers(NOT_NEGATIVE, 2), "The frequencies, rising, in Hz.", required=True)
    values: tuple[float, ...] = key(Numbers(NOT_NEGATIVE, 2), "The density at each of them.", required=True)

    def _check_values(self) -> Mistakes:
        if len(self.hz) != len(self.values):
            yield "values", f"has {len(self.values)} numbers, but hz has {len(self.hz)}. Give one for each."
        if self.hz[0] == self.hz[-1] or any(b < a for a, b in zip(self.hz, self.hz[1:], strict=False)):
            yield "hz", f"is {show(self.hz)}, but must rise. Sort the points."


class _Axles(Kind):
    """Pairs of a distance and a factor, or the file that lists them."""

    pair = Numbers(ANY, 2, 2)

    def read(self, value: Any, path: str, problems: Problems) -> tuple[tuple[float, ...], ...]:
        if isinstance(value, str | os.PathLike):
            columns = read_file(read_axles, FILE.read(value, path, problems), problems.folder, "")
            value = list(zip(*columns, strict=True))
        axles = []
        for index, item in enumerate(as_list(value, "[distance, factor] pairs", limits.POINTS)):
            try:
                axles.append(self.pair.read(item, path, problems))
            except Refusal as refusal:
                message = f"{refusal.message} Each axle is [distance behind the first, factor]."
                raise Refusal(message, dotted(str(index), refusal.key)) from None
        if not axles:
            raise Refusal("is empty. List [distance behind the first, factor] for each axle.")
        if (least := min(axles)[0]) < 0:
            raise Refusal(
                f"has the distance {show(least)}, but distances behind the first axle are positive."
            )
        return tuple(axles)

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [{"type": "array", "items": self.pair.schema(), "minItems": 1}, FILE.schema()]}


@table
class Pattern(Entry):
    """Where a load acts, and how much: what loads and preloads share."""

    KINDS: ClassVar[tuple[str, ...]]
    _: KW_ONLY
    name: str | None = key(NAME, "A name, for messages and for the keys of a sweep.")
    at: str | None = key(PLACE, "The place of a point load.")
    fx: float | None = key(ANY, "The force along x.")
    fy: float | None = key(ANY, "The force along y, which is up.")
    ft: float | None = key(ANY, "The force along the tangent.")
    fn: float | None = key(ANY, "The force along the normal, which is the tangent turned anticlockwise.")
    moment: float | None = key(ANY, "The moment, anticlockwise.")
    on: str | None = key(NAME, "The member under a distributed load.")
    qx: float | None = key(ANY, "The force along x, per length.")
    qy: float | None = key(ANY, "The force along y, per length.")
    qt: float | None = key(ANY, "The force along the tangent, per arc length.")
    qn: float | None = key(ANY, "The force along the normal, per arc length.")
    per: str | None = key(
        Choice("length", "projection"),
        'With "projection", qy is per horizontal length, qx per vertical length, and speed is horizontal.',
    )
    range: tuple[float, float] | None = key(Numbers(FRACTION, 2, 2), "The loaded part, in arc fractions.")
    gravity: float | None = key(
        Number(least=0, hint="It acts downward already."), "The acceleration of gravity: all mass, downward."
    )

    def _check_keys(self) -> Mistakes:
        values = self.__dict__
        kinds = [name for name in self.KINDS if values[name] is not None]
        if len(kinds) > 1:
            yield (
                "",
                f"has {listing(kinds, 'and')}, which are different kinds of load. Give each its own entry.",
            )
            return
        if not kinds:
            yield "", f"does not say where it acts. Give {listing(self.KINDS)}."
            return
        what, allowed = _KINDS[kinds[0]]
        for name in _PARTICULAR:
            if values.get(name) is not None and name not in allowed:
                usable = [other for other in allowed if other in self.KEYS]
                takes = f"which takes {listing(usable, 'and')}" if usable else "which gravity alone sets"
                yield name, f"does not apply to {what}, {takes}. Remove it."
        for kind, sizes in (("at", tuple(FORCES)), ("on", _INTENSITIES)):
            if kinds[0] == kind and all(values[name] is None for name in sizes):
                yield "", f"has no size. Give {listing(sizes)}."

    def _check_values(self) -> Mistakes:
        if self.range is not None and self.range[1] - self.range[0] < 1e-10:
            yield "range", f"is {show(self.range)}, but must run from a smaller fraction to a larger one."
        if self.on is not None and self.per == "projection" and self.qx is None and self.qy is None:
            yield "per", 'is "projection", which applies to qx and qy only. Remove it, or give one of them.'


@table
class Load(Pattern):
    """A point, distributed, weight, ground or moving load, with its history or spectrum."""

    LABEL = "load"
    KINDS = tuple(_KINDS)
    _: KW_ONLY
    ground: str | None = key(Choice("x", "y"), "The direction of a ground acceleration.")
    scale: float | None = key(ANY, "The factor on a ground acceleration, or on a train's kN.")
    along: tuple[str, ...] | None = key(Words(NAME, "members"), "The members under a moving load, in order.")
    speed: float | None = key(
        Number(above=0, hint="To run the other way, set reverse = true."), "The speed, in length per second."
    )
    axles: Any = key(_Axles(), "[[distance behind the first, factor on fy], ...], or a file of them.")
    train: str | None = key(Choice(*TRAINS), "A design train, in metres and kN, downward. It needs `scale`.")
    reverse: bool | None = key(FLAG, "Whether the moving load runs its path the other way.")
    history: Any = key(HISTORY, "The factor on the load, in time.")
    psd: Any = key(Nested(Spectrum), "The spectrum of that factor, for a random analysis.")

    def _check_keys(self) -> Mistakes:
        yield from super()._check_keys()
        if self.along is None or self.at is not None or self.on is not None:
            return
        if self.speed is None:
            yield "speed", "is missing. Give it in length per second."
        if self.psd is not None:
            yield "psd", "does not apply to a moving load. Remove it."
        if self.train is not None:
            yield from self._one_of("train", "fy", "axles")
            if self.scale is None:
                yield "scale", "is missing. A train's loads are in kN: scale = 1000 gives N, and 1 keeps kN."
        elif self.fy is None:
            yield (
                "fy",
                "is missing. Give the force of an axle (negative is down), or a train.",
            )
        elif self.scale is not None:
            yield "scale", "goes with a train, in place of fy. Remove it."

    def _check_values(self) -> Mistakes:
        yield from super()._check_values()
        if self.ground is not None:
            yield from check_ground_history(self.history, self.scale)
        elif self.along is not None:
            yield from check_moving_history(self.history)
            if self.scale is not None and self.scale < 0:
                yield "scale", f"is {show(self.scale)}, but a train acts downward already. Make it positive."


@table
class Preload(Pattern):
    """A load that has acted for ever. Unless it is released, it stiffens or softens the structure."""

    LABEL = "preload"
    KINDS = ("at", "on", "gravity")
    _: KW_ONLY
    release: bool = key(FLAG, "Whether it is let go at t = 0, instead of staying.", False)
