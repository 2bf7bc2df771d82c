"""A linear response that can be read again, at any times."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.laplace.inversion.moving.passages import Passages
from transient.laplace.inversion.refining import Inversion
from transient.layout.channels import harder_side
from transient.layout.histories import Histories

ASIDE = 3  # slacks: an extreme this near a corner lies at it


class Linear(NamedTuple):
    """The histories that were `found`, by the windows `done` from an `origin` on, and any `passages`.

    Their errors are shares of `scale`, and they start from the `offset`.
    """

    found: Histories
    done: list[Inversion]
    origin: float
    passages: Passages | None
    scale: Floats
    offset: Floats

    def at(self, rows: slice, times: Floats, step: float | None = None) -> Floats:
        """Return [channel, time]: the change from rest. With a `step`, the times are 0, step, ..."""
        values, times = np.zeros((rows.stop - rows.start, len(times))), times - self.origin
        if self.passages and not self.done:
            values += self.passages.at(rows, times, self.passages.slack)
        for inversion in self.done:
            window, series = inversion.window, inversion.level.series
            inside = (times > window.begin if window.begin or self.origin else True) & (
                times <= window.end + window.slack
            )
            if inside.any() and (len(window.times) or not step):  # the opening window lies within another
                values[:, inside] = series.at(rows, times[inside], step)
        return values

    def ripple(self, row: int, times: Floats) -> float:
        """Return the error of `at` beside a jump of the load, which the samples' error need not cover."""
        times = times - self.origin
        parts = (
            own.level.series.ripple(row, times[(own.window.begin <= times) & (times <= own.window.end)])
            for own in self.done
            if len(own.window.times)
        )
        return max(parts, default=0.0)

    def beside(self, rows: list[int], times: Floats, added: Floats) -> Floats:
        """Return the companions in `rows` at two times, plus what is `added`. Under an axle they jump, so
        both sides are read."""
        if passages := self.passages:
            near = ASIDE * passages.slack
            shift = near * (np.abs(np.subtract.outer(times, passages.corner_times)) < near).any(axis=1)
            times = np.append(times - shift, np.minimum(times + 2 * shift, passages.timing.end))
        both = np.vstack([self.at(slice(row, row + 1), times) for row in rows])
        return harder_side(both[:, :2] + added, both[:, -2:] + added)
