"""The extremes of static envelopes between their stations, at factor 1 and in each combination."""

from collections.abc import Sequence

from transient.analyses.extremes import Plan, Search, measuring
from transient.analyses.statics.effects import TARGET, Effects, as_histories, effects, factor_sets
from transient.analyses.statics.traffic import line_tolerance
from transient.case import Case
from transient.layout import Channel
from transient.layout.histories import Histories
from transient.results.kinds import Extremes

MOST_SEARCHED = 500_000  # stations of the first grids x combinations, which take some seconds


def static_extremes(case: Case, moduli: str, listed: Sequence[Channel], found: Effects) -> list[Extremes]:
    """Return the extremes for each set of factors, given what was `found` at the case's own channels.

    Past MOST_SEARCHED, only those at factor 1 are sought.
    """
    still, sets = measuring(case, case.layout.channels), factor_sets(case, combinations=True)
    still.layout.loads = tuple(own for own in case.layout.loads if not own.moving)  # at rest, nothing ripples
    plan, traffic = Plan.of(still), len(still.layout.loads) < len(case.layout.loads)
    rtol = line_tolerance(case) if traffic else TARGET
    count = len(sets) if len(sets) * sum(len(g.p) for _, g in plan.envelopes.values()) <= MOST_SEARCHED else 1

    def solve(other: Case, _: float) -> Histories:
        """Solve each place once, for all the sets. A channel's name starts with its own set's number."""
        places, numbers, rows = dict[Channel, int](), [], []
        for channel in other.layout.channels:
            number, name = channel.name.split(" ", 1)
            numbers.append(int(number))
            rows.append(places.setdefault(Channel(name, *channel[1:]), len(places)))
        return as_histories(effects(case, list(places), moduli, sets[: max(numbers) + 1]), numbers, rows)

    def search(numbers: range, accompanied: bool) -> list[Extremes]:
        envelopes = {
            f"{k} {name}": (_numbered(own, k), grid)
            for k in numbers
            for name, (own, grid) in plan.envelopes.items()
        }
        together = Search(still, rtol, Plan(envelopes, []), accompanied)
        known = [channel for k in numbers for channel in _numbered(listed, k)]
        rows = list(range(len(listed)))
        together.take(known, as_histories(found, [k for k in numbers for _ in rows], rows * len(numbers)))
        tops = together.extremes(solve, timed=False)
        return [{name: tops[f"{k} {name}"] for name in plan.envelopes} for k in numbers]

    if traffic:  # no one value of N or V goes with an extreme, here or in a combination
        return search(range(count), False)
    return search(range(1), True) + (search(range(1, count), False) if count > 1 else [])


def _numbered(channels: Sequence[Channel], number: int) -> list[Channel]:
    return [Channel(f"{number} {channel.name}", *channel[1:]) for channel in channels]
