"""`[[load]]`, with its spectrum and its axles."""

import os
from dataclasses import KW_ONLY

from loads.histories import Harmonics, History, Impulse, Sine, Step
from loads.histories.sampling import OfTime
from loads.trains import LM71, TRAINS, read_axles
from transient.model.design_spectrum import DesignSpectrum
from transient.model.directions import SPACE
from transient.model.ground import UNIT, UPRIGHT, conversion, ground_mistakes
from transient.model.histories import HISTORY, type_of
from transient.model.pattern import LOAD_KINDS, Pattern
from transient.schema import limits
from transient.schema.files import read_file
from transient.schema.keys import Data, Entry, Kind, Mistakes, key, table
from transient.schema.kinds import (
    ANY,
    FILE,
    FLAG,
    NAME,
    NOT_NEGATIVE,
    POSITIVE,
    Choice,
    Number,
    Numbers,
    Whole,
    Words,
    as_list,
)
from transient.schema.nesting import Nested
from transient.schema.problems import Problems, Refusal, dotted, show

Axles = tuple[tuple[float, ...], ...]
MOST_MODES = 1000  # far above any that a crowd or a wind drives


@table
class Spectrum(Entry):
    """A one-sided power spectral density, per Hz: linear between its points, and zero outside them."""

    LABEL = "psd"
    SYNONYMS = {"frequency": "hz"}
    hz: tuple[float, ...] = key(Numbers(NOT_NEGATIVE, 2), "The frequencies, rising, in Hz.", required=True)
    values: tuple[float, ...] = key(Numbers(NOT_NEGATIVE, 2), "The density at each of them.", required=True)

    def _check_values(self) -> Mistakes:
        if len(self.hz) != len(self.values):
            yield "values", f"has {len(self.values)} numbers, but hz has {len(self.hz)}. Give one for each."
        if self.hz[0] == self.hz[-1] or any(b < a for a, b in zip(self.hz, self.hz[1:], strict=False)):
            yield "hz", f"is {show(self.hz)}, but must rise. Sort the points."


class _Axles(Kind[Axles]):
    """Pairs of a distance and a factor, or the file that lists them."""

    pair = Numbers(ANY, 2, 2)

    def read(self, value: object, path: str, problems: Problems) -> Axles:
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
        if (low := min(axles)[0]) < 0:
            raise Refusal(f"has the distance {show(low)}, but distances behind the first axle are positive.")
        return tuple(axles)

    def schema(self) -> Data:
        return {"anyOf": [{"type": "array", "items": self.pair.schema(), "minItems": 1}, FILE.schema()]}


@table
class Load(Pattern):
    """A point, distributed, weight, ground or moving load, or a member's loss, with its factor in time."""

    LABEL = "load"
    _: KW_ONLY
    ground: str | None = key(Choice(*SPACE.along), "The direction of a ground acceleration.")
    scale: float | None = key(ANY, "The factor on a ground acceleration, or on a train's kN.")
    along: tuple[str, ...] | None = key(Words(NAME, "members"), "The members under a moving load, in order.")
    speed: float | None = key(
        Number(above=0, hint="To run the other way, set reverse = true."), "The speed, in length per second."
    )
    axles: Axles | None = key(
        _Axles(), "[[distance behind the first, factor on fy], ...], or a file of them."
    )
    train: str | None = key(
        Choice(*TRAINS, LM71), "A design train, in metres and kN, downward. It needs `scale`."
    )
    reverse: bool | None = key(FLAG, "Whether the moving load runs its path the other way.")
    history: History | OfTime | None = key(HISTORY, "The factor on the load, in time.")
    psd: Spectrum | None = key(Nested(Spectrum), "The spectrum of that factor, for a random analysis.")
    sleepers: float | None = key(
        POSITIVE, "Spreads each axle 1/4, 1/2, 1/4 over three points this far apart."
    )
    offset: float | None = key(ANY, "A moving load's distance from the axis, along b.")
    design_spectrum: DesignSpectrum | None = key(Nested(DesignSpectrum), "The ground's, for `spectrum`.")
    unit: str | None = key(
        UNIT, "The case's unit of acceleration, to which the ground's record is converted."
    )
    peak: float | None = key(POSITIVE, "The peak acceleration to which the ground's record is scaled.")
    sign_of_mode: int | None = key(
        Whole(1, MOST_MODES), "The mode whose motion along a distributed load gives that its sign."
    )
    remove: str | None = key(NAME, "The member that is lost. The history lets its forces go.")

    @property
    def ground_factor(self) -> float:
        """What turns the history of a ground load into an acceleration in the case's units."""
        scale = 1.0 if self.scale is None else self.scale
        return scale * conversion(self.history, self.unit, self.peak)

    def _check_keys(self) -> Mistakes:
        yield from super()._check_keys()
        if self.remove is not None and self.psd is not None:
            yield "psd", "does not apply to the loss of a member. Remove it."
        if self.sign_of_mode and (name := next(filter(self.__dict__.get, LOAD_KINDS["on"].imposed), None)):
            yield "sign_of_mode", f"applies to forces, not to {name}. Give that a load of its own."
        if self.along is None or self.at is not None or self.on is not None:
            return
        if self.psd is not None:
            yield "psd", "does not apply to a moving load. Remove it."
        if self.train is not None:
            yield from self._one_of("train", "fy", "axles")
            if self.scale is None:
                yield "scale", "is missing. A train's loads are in kN: scale = 1000 gives N, and 1 keeps kN."
            if self.train == LM71 and self.qy is not None:
                yield "qy", "does not apply to LM71, which has its own lane load. Remove it."
        elif self.fy is None and (self.qy is None or self.axles is not None or self.sleepers is not None):
            yield "fy", "is missing. Give the force of an axle (negative is down), or a train."
        elif self.scale is not None:
            yield "scale", "goes with a train, in place of fy. Remove it."

    def _check_values(self) -> Mistakes:
        yield from super()._check_values()
        if self.ground is not None:
            yield from ground_mistakes(self.history, self.scale, self.unit, self.peak)
            spectrum = self.design_spectrum
            if spectrum and self.at is not None:
                yield "at", "is one support, but a design spectrum shakes all alike. Remove one of them."
            if spectrum and spectrum.ag and not spectrum.soil and self.ground != UPRIGHT:
                yield "design_spectrum.soil", 'is missing. Give the ground type, from "A" to "E".'
        imposed = (key for kind in LOAD_KINDS.values() for key in kind.imposed if getattr(self, key))
        if isinstance(self.history, Impulse) and (name := next(imposed, None)):
            yield "history.type", f'is "impulse", but {name} cannot be infinite. Give a short "triangle".'
        if self.along is not None and not isinstance(self.qy, float | None):
            yield "qy", "varies, but a lane load is uniform. Give a number."
        if self.along is not None:
            yield from self._check_moving(self.history)

    def _check_moving(self, history: History | OfTime | None) -> Mistakes:
        if not isinstance(history, Step | Sine | Harmonics | None):
            takes = 'a moving load takes only "sine" or "harmonics", or no history'
            yield "history.type", f"is {show(type_of(history) or 'formula')}, but {takes}."
        elif history is not None and history.delay:
            fix = "For a later entry, add speed x delay to the distances of its axles."
            yield "history.delay", f"is {show(history.delay)}, but a moving load enters at t = 0. {fix}"
        if self.scale is not None and self.scale < 0:
            yield "scale", f"is {show(self.scale)}, but a train acts downward already. Make it positive."
