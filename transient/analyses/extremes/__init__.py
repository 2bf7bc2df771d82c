"""The extremes of envelopes along their whole members, by any solver that takes a list of channels.

Hidden stations cover both sides of every jump. Further passes cut the gaps that may still hide a higher top.
"""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from transient.analyses.extremes.envelope import Envelope
from transient.analyses.extremes.grids import first_grid
from transient.case import Case
from transient.layout import Channel
from transient.layout.channels import companions
from transient.layout.histories import Histories
from transient.layout.rows import named_rows
from transient.model import limits
from transient.model.probe import STATIONS
from transient.results.kinds import Extremes, ResponseResult, StaticResult
from transient.text import some

Solver = Callable[[Case, float], Histories]  # of a case's channels, to a tolerance
Enveloped = TypeVar("Enveloped", ResponseResult, StaticResult)

MOST_PASSES = 5  # each gains at least five in the error, even at a kink
SAMPLES, FEW_SAMPLES = 500, 48
MOST_STATIONS = 5000  # of one envelope's first grid
# Under a moving load a pass costs much and a station little, so the first grid is so many times as fine.
DENSER, MOST_DENSE_GAPS = 3, 600


def measuring(case: Case, channels: Sequence[Channel], samples: float = math.inf) -> Case:
    """Return a case as the solvers see it, with other channels, and with about so many `samples` at most."""
    other, layout, response = object.__new__(Case), copy.copy(case.layout), case.response
    layout.channels = tuple(channels)
    if response.dt and layout.end_time and (stride := int(layout.end_time / response.dt / samples)) > 1:
        response = replace(response, dt=stride * response.dt)
    other.__dict__.update(case.__dict__, layout=layout, response=response)
    return other


class Search:
    """The search along a case's envelopes. `accompanied` extremes have their companions' values.

    An envelope that would need over MOST_STATIONS is left out.
    """

    def __init__(self, case: Case, rtol: float, dense: bool = False, accompanied: bool = True) -> None:
        self._case, self._rtol, self._envelopes = case, rtol, dict[str, Envelope]()
        for name, rows in named_rows(case)[1].items():
            own = [case.layout.channels[k] for k in rows]
            gaps = max(len(own), STATIONS) - 1
            grid = first_grid(case.layout, own, max(gaps, min(DENSER * gaps, MOST_DENSE_GAPS) * dense))
            if len(grid.p) <= MOST_STATIONS:
                others = own[0].nature.companions if accompanied else ()
                self._envelopes[name] = Envelope(own, grid, others, rtol)

    def start(self, solver: Solver, together: bool) -> Histories:
        """Return the solution of the case's own channels. The first grids may be solved `together` with them."""
        case, own = self._case, self._case.layout.channels
        known = ((each, {channel.point.p for channel in each.stations}) for each in self._envelopes.values())
        channels = [*own, *(channel for each, places in known for channel in each.channels(places))]
        if not together or len(channels) * len(case.sample_times()) > limits.VALUES:
            return self.take(own, solver(case, self._rtol))
        return self.take(channels, solver(measuring(case, channels), self._rtol)).first(len(own))

    def take(self, channels: Sequence[Channel], found: Histories) -> Histories:
        """Note a solution, and return it."""
        rows, partners = dict[str, list[int]](), dict[int, list[int]]()
        for k, channel in enumerate(channels):
            rows.setdefault(channel.name, []).append(k)
        for k, partner in companions(channels):
            partners.setdefault(k, []).append(partner)
        for name, envelope in self._envelopes.items():
            for own in (name, envelope.prefix + envelope.stations[0].quantity):
                if own in rows:
                    envelope.take(channels, found, rows[own], partners)
        return found

    def refined(self, solver: Solver, timed: bool = True) -> Extremes:
        """Return the extremes, after as many passes as they need."""
        for left in reversed(range(MOST_PASSES)):
            going = [each for each in self._envelopes.values() if each.grid is not None]
            if channels := [channel for each in going for channel in each.channels(each.solved, True)]:
                rtol = max(self._rtol, min(each.missed for each in going))
                self.take(channels, solver(measuring(self._case, channels, SAMPLES), rtol))
            for each in going:
                each.bridge()
                if left:
                    each.narrow()
        return self._extremes(timed)

    def in_one_pass(self, solver: Solver) -> Extremes:
        """Return the extremes from the first grids alone, whose channels do not depend on any solution."""
        if channels := [channel for each in self._envelopes.values() for channel in each.channels(())]:
            self.take(channels, solver(measuring(self._case, channels, FEW_SAMPLES), self._rtol))
        for each in self._envelopes.values():
            each.bridge()
        return self._extremes(True)

    def _extremes(self, timed: bool) -> Extremes:
        members = self._case.layout.members
        return {
            name: each.extremes(members[each.stations[0].point.member], timed)
            for name, each in self._envelopes.items()
        }


def with_extremes(
    result: Enveloped, extremes: Extremes, rtol: float, errors: Mapping[str, float]
) -> Enveloped:
    """Add the extremes to a result, with a note on those that are less certain than its stations' `errors`."""
    unsure = [
        f"{name} ({own['error']:.0e})" for name, own in extremes.items() if own["error"] > rtol + errors[name]
    ]
    notes = list(result.notes)
    if unsure:
        notes.append(
            f"The extremes of {some(unsure, 4)} are not pinned down to rtol between the stations. Give the "
            "probe more stations, or set cutoff_hz."
        )
    if omitted := [name for name in result.envelope if name not in extremes]:
        notes.append(
            f"The extremes of {some(omitted, 4)} were not sought: the member has so many joints and steps that "
            f"they need over {MOST_STATIONS:,} stations. Divide it into shorter members."
        )
    return replace(result, extremes=extremes, notes=tuple(notes))
