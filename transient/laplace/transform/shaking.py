"""The rows when single supports have an acceleration: those under a displacement, over s**2."""

from collections.abc import Callable, Sequence

import numpy as np

from solvers.arrays import Complexes, Floats
from transient.case import Case
from transient.laplace.frame.patterns import Pattern
from transient.laplace.transform.fixed import Standing


class Shaken(Standing):
    """The rows under some patterns with `shakes`, from a `source` that knows only gaps."""

    def __init__(
        self, case: Case, patterns: Sequence[Pattern], source: Callable[[list[Pattern]], Standing]
    ) -> None:
        self._case, self._count = case, len(patterns)
        self._shaken = [k for k, own in enumerate(patterns) if own.shakes]
        moved = [patterns[k].moving(patterns[k].shakes) for k in self._shaken]
        self._source = source([*(own._replace(shakes=()) for own in patterns), *moved])
        super().__init__(self._source.cells, self._source.cost)

    def rows(self, s: Complexes, coarse: bool) -> tuple[Complexes, Floats]:
        """Return the rows [channel, pattern, s] and the sizes."""
        if not s.all():
            key = next(own.key for own in self._case.layout.loads if own.shakes)
            why = "is one support's acceleration, which has no steady state at 0 Hz, and no static one"
            raise self._case.error(key, f"{why}. Give that support a displacement, such as ux, or use `run`.")
        rows, sizes = self._source.rows(s, coarse)
        rows[:, self._shaken] += rows[:, self._count :] / s**2
        sizes[:, self._shaken] += sizes[:, self._count :] / np.abs(s) ** 2
        return rows[:, : self._count], sizes[:, : self._count]
