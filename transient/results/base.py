"""What every result has."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solvers.arrays import Floats
from transient.case import Case
from transient.results.blocks import as_html, as_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Json = dict[str, Any]  # an object as --json prints it, with keys and values of several kinds
Stations = dict[str, Floats]  # arrays by station along a member, among them xi, x and y


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result:
    """`converged` says that the tolerance was met, or else `reason` says why not.

    `cautions` say how a right number may mislead, and are also warned of. `notes` say the rest.
    `limits` has a verdict for each bound of each [[limit]], on each channel that it applies to:

    channel, passed  a value that is within its error of the limit has not passed
    value, error     the extreme that governs (its size, for "abs"), and its error in the same unit
    key, bound       such as "limit.0", and "max", "min" or "abs"
    limit            the value allowed
    utilisation      value / limit, or None if the limit does not lie outwards from zero
    where            what applies of t, hz, xi, combination and method
    row, values      in a sweep: the index and the values of the row that governs
    """

    case: Case
    converged: bool = True
    reason: str = ""
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    limits: list[Json] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        """Whether every limit that was judged has passed."""
        return all(own["passed"] for own in self.limits)

    def plot(self) -> "Figure":
        """Return the main figure. A notebook shows it; elsewhere, use its `savefig`."""
        from transient.analyses.fields.diagrams import drawable
        from transient.plots import figures

        return next(figures(drawable(self)))[1]

    def to_dict(self) -> Json:
        """Return what the command prints with --json: plain values, with None for what is not finite."""
        from transient.export.plain import content, plain

        return plain(content(self))

    def to_pandas(self, table: str | None = None) -> "DataFrame":
        """Return the main table as a DataFrame, or another that --out writes, such as "peaks"."""
        from transient.export.tables import data_frame

        return data_frame(self, table)

    def to_paraview(self, path: str | os.PathLike[str], stations: int = 41, frames: int = 1001) -> Path:
        """Write the motion, or the shapes of modes or buckling, as a .pvd series, and return that file."""
        from transient.analyses.fields.series import series
        from transient.export.paraview import destination, write_paraview

        path = destination(self, Path(path))
        write_paraview(self.case, series(self, stations, frames), path)
        return path

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole result and its case to one file, which `transient.load_result` reads."""
        from transient.export.saved import save_result

        save_result(self, path)

    def __repr__(self) -> str:
        from transient.results.summary import headline

        return headline(self)

    def __str__(self) -> str:
        from transient.results.summary import summary

        return as_text(summary(self))

    def _repr_html_(self) -> str:
        from transient.results.summary import summary

        return as_html(summary(self))


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ChannelResult(Result):
    """A result by channel. `result["crown.uy"]` is `result.channels["crown.uy"]`.

    `error` is relative, by channel. `envelope` holds the stations of each probe along a member.
    """

    channels: dict[str, Any] = field(default_factory=dict)
    error: dict[str, float] = field(default_factory=dict)
    envelope: dict[str, Stations] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        if name not in self.channels:
            hint = " It is an envelope: see `envelope`." if name in self.envelope else ""
            raise KeyError(f"no channel {name!r}; there are {', '.join(self.channels) or 'none'}.{hint}")
        return self.channels[name]
