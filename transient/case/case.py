"""A case: one structure, with its loads and what is asked of it."""

import os
from collections.abc import Mapping
from dataclasses import KW_ONLY
from functools import cached_property
from typing import Any, cast

import numpy as np

from loads.histories import Record
from solvers.arrays import Floats
from transient.case.tabulating import tables_for_functions
from transient.errors import CaseError
from transient.layout.actions import swerving
from transient.layout.dimensions import check_dimensions
from transient.layout.fibres import first_faces
from transient.layout.layout import Layout
from transient.layout.limits import check_limits
from transient.model import limits
from transient.model.ground import converts_twice
from transient.model.histories import READ_AGAIN, reopened
from transient.model.tables import Tables
from transient.schema.editing import edited
from transient.schema.keys import Data, table
from transient.schema.problems import Problems, Refusal, sentence, show

# All but these keys make the structure, so that a new table is never taken for shared work by mistake.
_NOT_STRUCTURAL = ("format", "title", "load", "response", "limit", "combination")
_STRUCTURAL = tuple(known.attribute for name, known in Tables.KEYS.items() if name not in _NOT_STRUCTURAL)
_SAME_TIME = 1e-9  # times that differ by this share are one


@table
class Case(Tables):
    """A whole case, checked when it is built. `source` names its file in messages."""

    _: KW_ONLY
    source: str | None = None
    folder: str | None = None  # of the files that it names; the working folder if None

    def __post_init__(self) -> None:
        self._assemble(self._values(), Problems(self.source, self.folder))

    @classmethod
    def from_dict(
        cls, data: Mapping[str, Any], source: str | None = None, folder: str | os.PathLike[str] | None = None
    ) -> "Case":
        """Return the case that a dict describes, with the keys of a case file. Paths start from `folder`."""
        problems = Problems(source, None if folder is None else os.path.abspath(folder))
        if not isinstance(data, Mapping):
            raise CaseError(sentence(source, "", f"A case must be a dict of tables, not {show(data)}."))
        version = data.get("format")
        if type(version) is int and version > limits.FORMAT:
            newer = f"is {show(version)}, but this version reads format {limits.FORMAT}."
            raise CaseError(sentence(source, "format", f"{newer} Upgrade transient-arch."))
        return object.__new__(cls)._assemble(data, problems)

    def replace(self, changes: Mapping[str, object]) -> "Case":
        """Return a copy with dotted keys set, such as {"load.train.speed": 50}. None removes a key.

        An entry of a list is named by its name, or by its index from 0.
        """
        if not isinstance(changes, Mapping):
            need = "The changes must be a dict of dotted keys and values"
            raise self.error("", f"{need}, not {show(changes)}.")
        try:
            data = edited(self, changes, reopened, first=(".file", *READ_AGAIN))
        except Refusal as refusal:
            raise self.error(refusal.key, refusal.message) from None
        return object.__new__(type(self))._assemble(data, Problems(self.source, self.folder), self.stated)

    def laid_out(self, layout: Layout) -> "Case":
        """Return the case as the solvers take it, on a layout that is derived from its own."""
        other, key = object.__new__(type(self)), self.stated.structure_key
        key = key | {("lost", tuple(layout.lost))} if layout.lost else key
        other.__dict__.update(self.__dict__, layout=layout, structure_key=key, _stated=self.stated)
        return other

    @property
    def stated(self) -> "Case":
        """The case on its own layout."""
        return cast(Case, self.__dict__.get("_stated", self))

    def _assemble(self, data: Mapping[str, object], problems: Problems, old: "Case | None" = None) -> "Case":
        self._fill(data, "", problems, old)
        values = self.__dict__
        values.update(source=problems.source, folder=problems.folder)
        if self.members == ():
            problems.add("member", "is missing. Add a [[member]], with a name, an axis and a section.")
        if not check_dimensions(self, old, problems):
            problems.finish()
        structure = None
        if old is not None and all(values[name] is getattr(old, name) for name in _STRUCTURAL):
            structure = old.layout.assembly
            values["structure_key"] = old.structure_key
        values["layout"] = Layout(self, problems, structure)
        self._check_samples(problems)
        size = len(self.layout.combinations) * len(self.layout.channels)
        if size > limits.COMBINED:
            message = f"gives {size:,} results with all the channels, but the limit is {limits.COMBINED:,}."
            problems.add("combination", f"{message} Give fewer, or use fewer stations.")
        check_limits(self, self.layout.channels, problems)
        problems.finish()
        return self

    def _check_samples(self, problems: Problems) -> None:
        response, layout = self.response, self.layout
        if layout.end_time is None:
            return
        mistakes = list(response.check_count(layout.end_time)) if response.after is not None else []
        count, channels = response.count(layout.end_time), sum(not own.hidden for own in layout.channels)
        channels += sum(
            len(first_faces(layout.members[c.point.member])) for c in layout.channels if c.outline
        )
        if not mistakes and count * channels > limits.VALUES:
            message = (
                f"gives {count:,} samples of {channels:,} channels, but the limit is "
                f"{limits.VALUES:,} values. Sample less often, or use fewer probes or stations."
            )
            mistakes.append(("dt" if response.times is None else "times", message))
        for name, message in mistakes:
            problems.add(f"response.{name}", message)

    def to_dict(self) -> dict[str, Any]:
        """Return the case as a file would hold it, with the contents of the files that it names.

        The dict is fit for JSON, except that a Python function stays one: see `tabulated`.
        """
        return {"format": self.format, **super().to_dict()}

    def tabulated(self) -> "Case":
        """Return the case with a table in place of each Python function, so that a file can hold it."""
        try:
            changes = tables_for_functions(self, self.layout)
        except Refusal as refusal:
            raise self.error(refusal.key, refusal.message) from None
        return self.replace(changes) if changes else self

    @cached_property
    def layout(self) -> Layout:
        """The case with everything resolved, for the solvers."""
        problems = Problems(self.source, self.folder)
        layout = Layout(self, problems)
        problems.finish()
        return layout

    @cached_property
    def structure_key(self) -> frozenset[tuple[str, object]]:
        """A hashable value that two cases share just when only loads, limits, title and [response] differ."""
        return frozenset((name, getattr(self, name)) for name in _STRUCTURAL)  # a set keeps its hash

    @property
    def mass_damping(self) -> float:
        """The factor on the mass matrix, in 1/s, given or from Rayleigh damping."""
        return self.damping.factors[0]

    def error(self, key: str, message: str) -> CaseError:
        """Return the error "file: key message", where the message goes on from the key: "is 3, but ..."."""
        return CaseError(sentence(self.source, key, message))

    def end_time(self) -> float:
        """Return when the response ends: the duration, also where `after` sets it, or the last of `times`."""
        if self.layout.end_time is None:
            self.layout.require_running()
            if self.response.after is not None:
                message = "counts from the last axle, but no load moves. Give duration instead."
                raise self.error("response.after", message)
            fix = "Add [response], with duration and dt, in seconds."
            raise self.error("response.duration", f"is missing. {fix}")
        return self.layout.end_time

    def sample_times(self) -> Floats:
        """Return the times of the samples: `times`, or 0, dt, ... up to the duration."""
        if self.response.times is not None:
            return np.array(self.response.times)
        end = self.end_time()
        if self.response.dt is None:
            raise self.error("response.dt", "is missing. Give the interval between samples, in seconds.")
        times = np.arange(self.response.count(end), dtype=float)
        times *= self.response.dt
        times[-1] = min(times[-1], end)
        return times

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is allowed, but probably not meant."""
        found = list(self.layout.assembly.slips)
        end = self.layout.end_time
        for entry, load in zip(self.loads, self.layout.loads, strict=True):
            found += swerving(load, self.layout.members)
            if (
                entry.unit
                and entry.scale
                and (twice := converts_twice(entry.history, entry.unit, entry.scale))
            ):
                found.append((f"{load.key}.scale", twice))
            if isinstance(load.history, Record) and load.history.note:
                found.append((f"{load.key}.history.file", f"{show(load.history.file)} {load.history.note}"))
            if (
                load.moving
                and load.moving.runs
                and end is not None
                and end < load.moving.exit_time * (1 - _SAME_TIME)
            ):
                message = (
                    f"ends at {end:.6g} s, before the last axle of {load.key} leaves at "
                    f"{load.moving.exit_time:.6g} s. To see the whole crossing, give `after` instead."
                )
                found.append(("response.times" if self.response.times else "response.duration", message))
        return tuple(sentence(self.source, path, message) for path, message in found)

    def __getstate__(self) -> Data:
        kept = ["source", "folder", *(known.attribute for known in self.KEYS.values())]
        return {name: getattr(self, name) for name in kept}
