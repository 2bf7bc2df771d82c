"""A case made ready for solving in time: its structure, its channels and its loads, grouped by history."""

import dataclasses
import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from loads.errors import LoadError
from loads.histories import Sampled, Step, Table
from solvers.arrays import Floats
from transient.case import Case
from transient.laplace.frame.kinematics import require_stable
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.preload import held_pattern, stable_axial_force
from transient.laplace.frame.structure import Structure
from transient.laplace.memo import Memo
from transient.laplace.transform.channels import Channels, filter_decay
from transient.laplace.transform.transfer import at_rest


def is_record(history: Any) -> bool:
    """Return whether a history is a densely sampled table."""
    return isinstance(history, Table) and len(history.times) > 100


class Subject:
    """The part that does not depend on the loads, which the cases of a sweep can share."""

    def __init__(self, case: Case) -> None:
        self.structure = structure = Structure(case)
        self.channels = Channels(structure)
        self.preload = stable_axial_force(structure)
        cutoffs = [channel.cutoff_hz for channel in self.channels.listed]
        self.filter_decay = filter_decay(min(filter(None, cutoffs))) if any(cutoffs) else math.inf
        self.highest_cutoff = 2 * math.pi * max(filter(None, cutoffs)) if all(cutoffs) else math.inf
        # About the tenth mode, or a few for each member: a series that starts below twice this can stop in a
        # gap.
        count = 10 + len(structure.members) + len(structure.layout.links) / 2
        self.omega = max([structure.frequency_of(count), *(omega for omega, _ in structure.oscillators())])


class Group(NamedTuple):
    """Loads that stay in place and share a history. For a formula, `coarser` is a cruder sampling of it."""

    history: Any
    pattern: Pattern
    coarser: Any = None


class Excitation:
    """A subject with its loads. A released preload is a static `offset` less a step load.

    Its clock starts at the `origin`, the first load's delay, so that a delay only shifts the response.
    """

    def __init__(self, case: Case, memo: Memo | None) -> None:
        self.case, self.memo, layout = case, memo or Memo(), case.layout
        # Loads add nodes, so they are part of what must match for the subject to be shared.
        shared = memo and (case.structure_key, tuple(map(tuple, layout.points)))
        self.key = self.memo.get(shared, object)
        self.subject = subject = self.memo.get(self.key, lambda: Subject(case))
        self.structure, self.channels, self.preload = subject.structure, subject.channels, subject.preload
        self.movers: list[Any] = [action for action in layout.loads if action.moving is not None]
        self._by_history: dict[Any, list[Any]] = {}
        for action in layout.loads:
            if action.moving is None:
                if action.history is None:
                    raise case.error(
                        action.key, 'has no history. Add one, such as history = { type = "step" }.'
                    )
                self._by_history.setdefault(action.history, []).append(action)
        self.busy = bool(self.movers) or any(map(is_record, self._by_history))
        self.released = [action for action in layout.preloads if action.release]
        if self.released:
            require_stable(self.structure, "deflected state to release from")

    @cached_property
    def origin(self) -> float:
        """The dead time at the start, in whole samples if they are even. A filter looks ahead, so it has
        none.
        """
        if self.movers or self.released or math.isfinite(self.subject.filter_decay):
            return 0.0
        delay, response = (
            min((history.delay for history in self._by_history), default=0.0),
            self.case.response,
        )
        return math.floor(delay / response.dt * (1 + 1e-14)) * response.dt if response.dt else delay

    def groups(self, horizon: float, tolerance: float) -> list[Group]:
        """Return the loads that start before the `horizon`, with formulas sampled to `tolerance`.

        What comes later is dropped: it could only reach the result through aliasing.
        """
        groups = [Group(Step(), Pattern.of(self.released).reversed())] if self.released else []
        for history, actions in self._by_history.items():
            coarser = None
            if self.origin:
                delay = history.delay - self.origin
                history = dataclasses.replace(history, delay=delay if delay > 1e-13 * self.origin else 0.0)
            if isinstance(history, Sampled):
                try:
                    coarser = history.table(16 * tolerance, 1.1 * horizon).until(horizon)
                    history = history.table(tolerance, 1.1 * horizon)
                except LoadError as error:
                    raise self.case.error(f"{actions[0].key}.history", str(error)) from None
            if history.start < horizon * (1 - 1e-12):
                groups.append(Group(history.until(horizon), Pattern.of(actions), coarser))
        return groups

    @cached_property
    def offset(self) -> Floats:
        """The value of each channel before t = 0."""
        found, held = np.zeros(len(self.channels)), held_pattern(self.structure)
        if self.released:
            found += at_rest(self.channels, [Pattern.of(self.released)], self.preload, 1e-10).value[:, 0].real
        if held is not None and self.case.response.total:
            found += at_rest(self.channels, [held], None, 1e-10).value[:, 0].real
        return found
