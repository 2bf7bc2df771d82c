"""Where the stations lie, and the solve that records quantities at them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.analyses import checks
from transient.analyses.outlines.in_time import with_outlines
from transient.analyses.statics.effects import as_histories, effects, factor_sets
from transient.case import Case
from transient.errors import quietly
from transient.laplace.frame.structure import Structure
from transient.laplace.inversion.histories import histories
from transient.laplace.transform.excitation import Excitation, Subject
from transient.layout import Channel, Point
from transient.layout.histories import Histories, Timing
from transient.model.directions import SPACE
from transient.model.quantities import QUANTITIES, What
from transient.results.fields import PICTURE_RTOL, Series, family

PIECES, MOVING_PIECES = (48, 400), (24, 80)  # of the longest member, and of all: moving loads cost more
BEND, MOST_PIECES = 0.2, 1000  # radians that a piece in space may turn through, while a member has fewer
MOST_STEPS, MOST_ATTACHED = 12, 200  # on one member; this many get no stations of their own
CROWDED = 0.05  # of a piece: an even station this near to a marked one is dropped
BESIDE = 1e-6  # of a member: how far before a jump its other side is taken


class AtRest(NamedTuple):
    """In place of a timing: one sample of the static response, with these moduli."""

    moduli: str


def solve(case: Case, channels: Sequence[Channel], timing: Timing | AtRest, rtol: float) -> Histories:
    """Return the channels' histories, without warnings: a picture says what it missed."""
    with quietly(), checks.loading(case) as case:
        if isinstance(timing, Timing):
            checks.require_loads(case)
            end = timing.end

            def linear(own: Sequence[Channel], rtol: float, steps: int | None) -> Histories:
                when = Timing.even(end, end / steps) if steps and end else timing
                return histories(Excitation.of(case, Subject(case, own)), when, rtol)

            return with_outlines(case.layout, channels, timing, rtol, linear)
        return as_histories(effects(case, channels, timing.moduli, factor_sets(case)), 0, slice(None))


class Survey:
    """A case's stations: `p` for each member, and the `rows` of the results for each quantity and member.

    Probes would judge each member against its own peak, which is slow where a member hardly moves. Here the
    channels of a family share one name, and with it one peak, over the whole structure.
    With `jumps` there is a station on each side of every place where a force or a stress can jump.
    `stations` are the evenly spaced ones of the longest member; other members get fewer.
    """

    def __init__(
        self, case: Case, quantities: Sequence[str], jumps: bool, stations: int | None = None
    ) -> None:
        self.case, self._moving = case, any(action.moving for action in case.layout.loads)
        self.p = [self._stations(k, pieces, jumps) for k, pieces in enumerate(self._pieces(stations))]
        self.channels: list[Channel] = []
        self.rows: dict[str, dict[int, slice]] = {}
        for what in quantities:
            for k, p in enumerate(self.p):
                member, nature = case.layout.members[k], QUANTITIES[what]
                if nature.what is not What.STRESS or (
                    member.has_outline if nature.outline else member.has_fibres
                ):
                    first, name = len(self.channels), family(what)
                    self.channels += [Channel(name, what, Point(k, own), own == 1) for own in p.tolist()]
                    self.rows.setdefault(what, {})[k] = slice(first, len(self.channels))

    def _pieces(self, stations: int | None) -> list[int]:
        """Return each member's intervals, by its length. Even counts make the middle a station."""
        members = self.case.layout.members
        longest, budget = MOVING_PIECES if self._moving else PIECES
        longest = longest if stations is None else stations - 1
        lengths = np.array([member.length for member in members])
        counts = longest * (lengths / lengths.max())
        fewest = 2 if len(members) > 400 else 4 if len(members) > 20 else 6
        curved = np.array([not member.straight for member in members])
        counts = np.maximum(counts * min(1.0, max(budget, longest) / counts.sum()), fewest * (1 + curved))
        pieces = [longest if count >= longest else 2 * int(count / 2) for count in counts]
        if self.case.space is SPACE:  # a helix has many turns
            turned = (2 * int(min(member.winding / BEND, MOST_PIECES) / 2) for member in members)
            pieces = list(map(max, pieces, turned))
        return pieces

    def _stations(self, k: int, pieces: int, jumps: bool) -> Floats:
        member, attached = self.case.layout.members[k], self.case.layout.points[k]
        steps = member.breaks if jumps and len(member.breaks) < MOST_STEPS else ()
        marked = np.union1d(attached if len(attached) < MOST_ATTACHED else (0.0, 1.0), steps)
        even = member.parameter(np.linspace(0, 1, pieces + 1))
        even = even[np.abs(even[:, None] - marked).min(axis=1) > CROWDED / pieces]
        before = marked[1:-1][np.diff(marked)[:-1] > 2 * BESIDE] - BESIDE
        return np.sort(np.concatenate((marked, even, before if jumps else ())))

    def solved(
        self,
        timing: Timing | AtRest,
        more: Sequence[Channel] = (),
        cutoff_hz: float | None = None,
        rtol: float = PICTURE_RTOL,
    ) -> Histories:
        """Return the histories, followed by those of `more`."""
        channels = [channel._replace(cutoff_hz=cutoff_hz) for channel in (*self.channels, *more)]
        return solve(self.case, channels, timing, rtol)

    def series(self, t: Floats, values: Floats) -> Series:
        """Sort values [channel, sample]. A section that does not say where its faces are has NaN stresses."""
        keys, placed = self.case.space.coordinates, zip(self.case.layout.members, self.p, strict=True)
        axes = [dict(zip(keys, member.position(p), strict=True), xi=member.xi(p)) for member, p in placed]
        blanks = [np.broadcast_to(np.nan, (len(p), len(t))) for p in self.p]
        by_quantity = {
            what: [values[rows[k]] if k in rows else blank for k, blank in enumerate(blanks)]
            for what, rows in self.rows.items()
        }
        return Series(axes, t, by_quantity)

    def hz(self, mode: int) -> float:
        """Estimate the frequency of a mode."""
        return Structure(self.case, "long-term").frequency_of(mode) / (2 * math.pi)
