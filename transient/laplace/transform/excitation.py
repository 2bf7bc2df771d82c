"""What is solved in time: a structure with its channels, and patterns of load with their histories."""

import copy
import dataclasses
import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from loads.errors import LoadError
from loads.histories import History, Sampled, Step, Table
from solvers.arrays import Complexes, Floats
from transient.case import Case
from transient.laplace.frame.axial import held_pattern
from transient.laplace.frame.kinematics import require_stable
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.preload import stable_axial_force
from transient.laplace.frame.structure import Structure
from transient.laplace.memo import Memo
from transient.laplace.transform.channels import Channels, filter_decay
from transient.laplace.transform.sources import Sources
from transient.laplace.transform.spectral import HighModes
from transient.laplace.transform.transfer import static_values
from transient.layout import Action, Channel

RECORD_POINTS = 100  # a table with more has breaks all along, each of them slight
LOW_MODES = 10  # with one more for each member and each two links; a series below them can stop in a gap
NEARBY = 4  # times their frequency: a sprung mass up to here counts among them
CLEAR_OF_BED = 1.5  # modes crowd just above a bed's frequency, and hardly feel the members' damping there
CRUDER = 16  # a formula is also sampled to this times its tolerance, to measure the error
OVERHANG = 1.1  # and this far past the horizon, so that the end of its table leaves no kink
STATIC_RTOL = 1e-10
SAME_TIME = 1e-13  # times that differ by less than this share are one


def is_record(history: History) -> bool:
    """Return whether a history is a densely sampled table."""
    return isinstance(history, Table) and len(history.times) > RECORD_POINTS


def low_modes_end(structure: Structure) -> float:
    """Return about the frequency, in rad/s, of the last of the LOW_MODES."""
    bare = structure.frequency_of(LOW_MODES + len(structure.members) + len(structure.layout.links) / 2)
    return math.hypot(bare, CLEAR_OF_BED * structure.bed_frequency)


class Subject:
    """A structure and its channels, the case's own unless given. `memo` keeps what loads can share."""

    def __init__(
        self, case: Case, channels: Sequence[Channel] | None = None, memo: Memo | None = None
    ) -> None:
        channels = case.layout.channels if channels is None else channels
        self.structure = structure = Structure(case, channels=channels)
        self.channels, self.preload = Channels(structure), stable_axial_force(structure)
        self.sources, self.memo = Sources(self.channels, self.preload), memo or Memo()
        cutoffs = [form.cutoff_hz for form in self.channels.forms]
        self.filter_decay = filter_decay(min(filter(None, cutoffs))) if any(cutoffs) else math.inf
        self.highest_cutoff = 2 * math.pi * max(filter(None, cutoffs)) if all(cutoffs) else math.inf
        self.high_modes, low = HighModes(structure, self.preload), low_modes_end(structure)
        self.omega = max([low, *(omega for omega, _ in structure.oscillators() if omega < NEARBY * low)])
        if structure.cut < math.inf:
            stiffening = max(abs(m[0]) for m in structure.factors(np.array([1j * structure.cut])))
            tuned = (math.sqrt(own.spring / own.mass) for own in structure.layout.absorbers)
            self.omega = max([structure.cut * math.sqrt(stiffening), *tuned])

    def factors(self, s: Complexes) -> Complexes:
        """Return the channels' factors [channel, s]."""
        return self.channels.factors(s, self.structure.factors(s)[0])[self.channels.form]

    @classmethod
    def shared(cls, case: Case, memo: Memo) -> "Subject":
        """Return the one that earlier cases left in the `memo`, if its nodes are the same too."""
        paths = frozenset(load.moving.path for load in case.layout.loads if load.moving)
        return memo.get(
            (case.structure_key, case.response.modes_below, case.layout.points, paths),
            lambda: cls(case, memo=memo),
        )


class Group(NamedTuple):
    """A pattern and its history, named by `key` in messages. `coarser` samples a formula more crudely."""

    history: History
    pattern: Pattern
    key: str = "load"
    coarser: History | None = None


class Excitation:
    """A subject under standing `loads` and `movers`.

    Before t = 0 it rests under the `released` pattern. With `total`, results include the preloaded state.
    """

    def __init__(
        self,
        subject: Subject,
        loads: Sequence[Group],
        movers: Sequence[Action] = (),
        released: Pattern | None = None,
        total: bool = False,
    ) -> None:
        self.subject, self.movers, self._released, self.total = subject, movers, released, total
        self.structure, self.channels, self.preload = subject.structure, subject.channels, subject.preload
        self.loads = list(loads) if released is None else [Group(Step(), released.reversed()), *loads]
        self.busy = bool(movers) or any(is_record(group.history) for group in loads)
        if any(own.pattern.gaps or own.pattern.shakes for own in loads):
            require_stable(self.structure, "shape in which to follow a moving support")
        if released is not None:
            require_stable(self.structure, "deflected state to release from")

    @classmethod
    def of(cls, case: Case, subject: Subject | None = None) -> "Excitation":
        """Return a case's own loads, on its own subject unless another is given."""
        by_history, layout = dict[History, list[Action]](), case.layout
        layout.require_running()
        for action in layout.loads:
            if action.moving is None and not action.idle:
                if action.history is None:
                    raise case.error(
                        action.key, 'has no history. Add one, such as history = { type = "step" }.'
                    )
                by_history.setdefault(action.history, []).append(action)
        loads = [Group(history, Pattern.of(own), own[0].key) for history, own in by_history.items()]
        released = [action for action in layout.preloads if action.release]
        movers = [action for action in layout.loads if action.moving is not None]
        pattern = Pattern.of(released) if released else None
        return cls(subject or Subject(case), loads, movers, pattern, case.response.total)

    def about(self, subject: Subject) -> "Excitation":
        """Return the same loads on another subject."""
        other = copy.copy(self)
        other.__dict__ = {name: own for name, own in vars(self).items() if name not in ("floor", "offset")}
        other.subject, other.structure, other.channels = subject, subject.structure, subject.channels
        other.preload = subject.preload
        return other

    def dead_time(self) -> float:
        """Return the time before any load acts. A filter looks ahead, so it leaves none."""
        if self.movers or math.isfinite(self.subject.filter_decay):
            return 0.0
        return min((group.history.delay for group in self.loads), default=0.0)

    def groups(self, horizon: float, tolerance: float, origin: float = 0.0) -> list[Group]:
        """Return the loads that start before the `horizon`, on a clock that starts at the `origin`.

        Formulas are sampled to `tolerance`. What comes later is dropped: it could only add aliasing.
        The forces of an imposed strain or motion follow its rate, so its formula must not gain kinks.
        """
        groups = []
        for history, pattern, key, coarser in self.loads:
            if origin:
                delay = history.delay - origin
                history = dataclasses.replace(history, delay=delay if delay > SAME_TIME * origin else 0.0)
            if isinstance(history, Sampled):
                try:
                    coarser, history = [
                        history.curve(own, horizon)
                        if pattern.imposed
                        else history.table(own, OVERHANG * horizon).until(horizon)
                        for own in (CRUDER * tolerance, tolerance)
                    ]
                except LoadError as error:
                    raise self.structure.case.error(f"{key}.history", str(error)) from None
            if history.start < horizon * (1 - 10 * SAME_TIME):
                groups.append(Group(history.until(horizon), pattern, key, coarser))
        return groups

    @cached_property
    def floor(self) -> Floats:
        """The least scale of each channel's error. A caller that asks a coarser question may raise it."""
        return np.abs(self.offset)

    @cached_property
    def offset(self) -> Floats:
        """The value of each channel before t = 0."""
        found, held = np.zeros(len(self.channels)), held_pattern(self.structure)
        if self._released is not None:
            still = static_values(self.channels, [self._released], self.preload, STATIC_RTOL)
            found += still.value[:, 0].real
        if held is not None and self.total:
            exact = Channels(Structure(self.structure.case, "long-term", self.channels.listed))
            found += static_values(exact, [held], None, STATIC_RTOL).value[:, 0].real
        return found
