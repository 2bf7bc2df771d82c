"""The extremes of envelopes along their whole members, by any solver that takes a list of channels.

Further stations cover both sides of every jump. Later passes cut the gaps that may still hide a higher top.
"""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, Self, TypeVar

import numpy as np

from transient.analyses.extremes.envelope import Envelope
from transient.analyses.extremes.grids import Grid, first_grid, search_stations, too_coarse
from transient.case import Case
from transient.layout import Channel
from transient.layout.channels import companions
from transient.layout.histories import Histories
from transient.layout.rows import named_rows
from transient.results.extremes import UNSURE
from transient.results.kinds import Extremes, ResponseResult, SpectrumResult, StaticResult
from transient.text import some

Solver = Callable[[Case, float], Histories]  # of a case's channels, to a tolerance
Enveloped = TypeVar("Enveloped", ResponseResult, StaticResult, SpectrumResult)

MOST_PASSES = 4  # each gains at least five in the error, even at a kink
SAMPLES = 500  # in a further pass, which needs them only to judge its error
MOST_STATIONS = 5000  # of one envelope's first grid


def measuring(case: Case, channels: Sequence[Channel], samples: float = math.inf) -> Case:
    """Return a case as the solvers see it, with other channels, and with about so many `samples` at most."""
    other, layout, response = object.__new__(Case), copy.copy(case.layout), case.response
    layout.channels = tuple(channels)
    if response.dt and layout.end_time and (stride := int(layout.end_time / response.dt / samples)) > 1:
        response = replace(response, dt=stride * response.dt)
    other.__dict__.update(case.__dict__, layout=layout, response=response)
    return other


class Plan(NamedTuple):
    """Each envelope's own stations and first grid, and the `channels` that those grids add to a case's."""

    envelopes: dict[str, tuple[list[Channel], Grid]]
    channels: list[Channel]

    @classmethod
    def of(cls, case: Case, any_speed: bool = False) -> Self:
        """Return the plan for a case. An envelope that would need over MOST_STATIONS is left out."""
        plan = cls({}, [])
        for name, rows in named_rows(case)[1].items():
            own = [case.layout.channels[k] for k in rows]
            grid = first_grid(case.layout, own, any_speed)
            if len(grid.p) <= MOST_STATIONS:
                plan.envelopes[name] = own, grid
                places = np.setdiff1d(grid.p, [channel.point.p for channel in own]).tolist()
                plan.channels.extend(search_stations(own[0], own[0].quantity, places))
        return plan


class Search:
    """The search along a case's envelopes. `accompanied` extremes have their companions' values."""

    def __init__(self, case: Case, rtol: float, plan: Plan, accompanied: bool = True) -> None:
        self._case, self._rtol, self._plan = case, rtol, plan
        self._envelopes = {
            name: Envelope(
                own, grid, own[0].nature.companions * accompanied, rtol, too_coarse(case.layout, own[0], grid)
            )
            for name, (own, grid) in plan.envelopes.items()
        }

    def start(self, solver: Solver, together: bool) -> Histories:
        """Return the solution of the case's own channels, which may be solved `together` with the plan's."""
        case, own = self._case, self._case.layout.channels
        if not together:
            return self.take(own, solver(case, self._rtol))
        channels = [*own, *self._plan.channels]
        return self.take(channels, solver(measuring(case, channels), self._rtol)).first(len(own))

    def take(self, channels: Sequence[Channel], found: Histories) -> Histories:
        """Note a solution, and return it."""
        rows, partners = dict[str, list[int]](), dict[int, list[int]]()
        for k, channel in enumerate(channels):
            rows.setdefault(channel.name, []).append(k)
        if any(each.companions for each in self._envelopes.values()):
            partners = companions(channels)
        for each in self._envelopes.values():
            for name in each.names:
                if name in rows:
                    each.take(channels, found, rows[name], partners)
        return found

    def extremes(self, solver: Solver, passes: int = MOST_PASSES, timed: bool = True) -> Extremes:
        """Return the extremes. After the first grids, at most so many `passes` cut their gaps."""
        envelopes, members = self._envelopes.values(), self._case.layout.members
        for left in range(passes, -2, -1):  # after the last cut, one pass solves the companions
            wanted = [(each, own) for each in envelopes if (own := each.wanted())]
            if wanted:
                channels = [channel for _, own in wanted for channel in own]
                rtol = max(self._rtol, min(each.missed for each, _ in wanted))
                self.take(channels, solver(measuring(self._case, channels, SAMPLES), rtol))
            elif left < passes:
                break
            for each in envelopes:
                each.plan(narrowing=left > 0)
        return {
            name: each.extremes(members[each.stations[0].point.member], timed)
            for name, each in self._envelopes.items()
        }


def has_limits(case: Case) -> bool:
    """Return whether a limit applies to an envelope. It holds between the stations too."""
    envelopes = named_rows(case)[1]
    return any(limit.among(envelopes) for limit in case.limits)


def with_extremes(
    result: Enveloped, extremes: Extremes, rtol: float, errors: Mapping[str, float]
) -> Enveloped:
    """Add the extremes to a result, with a note on any that is less certain than its stations' `errors`."""
    unsure = [
        f"{name} ({own['error']:.0e})"
        for name, own in extremes.items()
        if own["error"] > UNSURE * max(rtol, errors[name])
    ]
    notes = list(result.notes)
    if unsure:
        notes.append(
            f"The extremes of {some(unsure, 4)} are not pinned down to rtol between the stations. Give the "
            "probe more stations, or set cutoff_hz."
        )
    if omitted := [name for name in result.envelope if name not in extremes]:
        notes.append(
            f"The extremes of {some(omitted, 4)} were not sought: the member has so many joints, steps or "
            f"surveyed points that they need over {MOST_STATIONS:,} stations. Divide it into shorter members."
        )
    return replace(result, extremes=extremes, notes=tuple(notes))
