"""More rows around the peaks of a sweep's one numeric key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import cast

from transient.analyses.sweeps import summits
from transient.analyses.sweeps.analysis import Row
from transient.analyses.sweeps.grid import Grid, Picks
from transient.analyses.sweeps.summits import Point, Step
from transient.case import Case
from transient.errors import CaseError
from transient.model.design_limit import DAMAGE
from transient.results.sweep_summary import best_peaks
from transient.schema.problems import listing, printable, show

MOST_ROWS = 8  # added for one peak of one channel. Channels that peak together take turns
FEWEST_VALUES = 3


@dataclass
class Peak:
    """Where some `channels` peak, on the `line` of the rows that agree in the other keys."""

    line: Picks
    low: float
    high: float
    channels: dict[str, int] = field(default_factory=dict)  # with the rows that each has asked for


class Refinement:
    """Adds one row to each unsettled peak, each time that all rows are solved."""

    def __init__(self, case: Case, grid: Grid, analysis: str, rtol: float) -> None:
        if analysis in ("modes", "buckling"):
            raise CaseError(f"refine seeks the peaks of channels, and {analysis} has none. Leave it out.")
        self._grid, self._rtol, self._key = grid, rtol, _numeric_key(case, grid)
        self._at = grid.keys.index(self._key)
        self._peaks: list[Peak] | None = None
        self._open: list[tuple[float, str, Step]] = []  # the tops that get no more rows, but are not settled

    def grow(self, rows: Sequence[Row]) -> None:
        """Add the next round of cases to the grid, if there is one."""
        curves = self._curves(rows)
        if self._peaks is None:
            self._peaks = list(self._found(curves))
        tallest: dict[str, float] = {}
        for by_channel in curves.values():
            for name, points in by_channel.items():
                tallest[name] = max(tallest.get(name, 0.0), *(y for _, y in points))
        asked = {(self._line(k), row["values"][self._key]) for k, row in enumerate(rows)}
        solved, self._open = set(asked), []
        for peak in self._peaks:
            steps = [
                (step.doubt * step.height / tallest[name], name, step)
                for name in peak.channels
                if (step := summits.next_step(curves[peak.line][name], peak.low, peak.high, self._rtol))
            ]
            for weight, name, step in sorted(steps, reverse=True):
                if peak.channels[name] == MOST_ROWS or (peak.line, step.x) in solved:  # then it failed there
                    self._open.append((weight, name, step))
                    continue
                if (peak.line, step.x) not in asked:
                    asked.add((peak.line, step.x))
                    peak.channels[name] += 1
                    self._grid.add(peak.line, self._key, step.x)
                break

    def _line(self, index: int) -> Picks:
        return tuple(0 if k == self._at else pick for k, pick in enumerate(self._grid.picks(index)))

    def _curves(self, rows: Sequence[Row]) -> dict[Picks, dict[str, list[Point]]]:
        found: dict[Picks, dict[str, dict[float, float]]] = {}
        for index, row in enumerate(rows):
            line = found.setdefault(self._line(index), {})
            for name, own in best_peaks(row).items():
                size = max(-own["min"], own.get("peak", own["max"]))
                line.setdefault(name, {})[row["values"][self._key]] = size
            for name, own in row.get("fatigue", {}).items():  # its cube root varies as a stress does
                line.setdefault(name + DAMAGE, {})[row["values"][self._key]] = own["damage"] ** (1 / 3)
        return {line: {name: sorted(own.items()) for name, own in by.items()} for line, by in found.items()}

    def _found(self, curves: dict[Picks, dict[str, list[Point]]]) -> Iterator[Peak]:
        for line, by_channel in curves.items():
            found: dict[tuple[float, float], Peak] = {}
            for name, points in by_channel.items():
                for k in summits.peaks(points, self._rtol):
                    ends = points[max(k - 1, 0)][0], points[min(k + 1, len(points) - 1)][0]
                    found.setdefault(ends, Peak(line, *ends)).channels[name] = 0
            yield from found.values()

    def ordered(self, rows: Sequence[Row]) -> list[Row]:
        """Return the rows with the added ones in their places."""
        given = cast(list[float], self._grid.varied[self._key])
        sign = 1 if given[-1] > given[0] else -1

        def place(index: int) -> list[float]:
            picks = enumerate(self._grid.picks(index))
            return [sign * rows[index]["values"][self._key] if k == self._at else pick for k, pick in picks]

        return [rows[index] for index in sorted(range(len(rows)), key=place)]

    def notes(self) -> list[str]:
        """Say what was added, and which tops are not settled."""
        count, key = sum(len(own.channels) for own in self._peaks or ()), printable(self._key)
        said = [
            f"Refining added {len(self._grid.added):,} rows around {count:,} peak{'s' * (count != 1)} over "
            f"{key}. A peak that the given values do not show is not found."
        ]
        if self._open:
            _, name, step = max(self._open)
            said.append(
                f"{len(self._open):,} of the tops did not settle to rtol. That of {name} near {key} = "
                f"{show(step.x)} matters most: it may be {step.doubt:.2%} higher. Give more values there."
            )
        return said


def _numeric_key(case: Case, grid: Grid) -> str:
    numeric = {
        key: sorted(set(cast(list[float], values)))
        for key, values in grid.varied.items()
        if all(isinstance(own, Real) and not isinstance(own, bool) for own in values) and len(set(values)) > 1
    }
    if len(numeric) != 1:
        found = f"{listing([printable(key) for key in numeric], 'and')} are" if numeric else "none is"
        raise CaseError(f"refine needs one key that is varied over numbers, but {found}. Vary just one so.")
    [(key, values)] = numeric.items()
    if len(values) < FEWEST_VALUES:
        raise CaseError(f"refine needs at least {FEWEST_VALUES} values of {printable(key)}, to see a peak.")
    try:
        case.replace(grid.values(0) | {key: values[0] + summits.GOLDEN * (values[1] - values[0])})
    except CaseError as error:
        if "whole number" in str(error):
            raise CaseError(
                f"refine needs values between those of {printable(key)}, which are whole."
            ) from None
    return key
