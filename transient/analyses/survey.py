"""Quantities at stations all along the structure, for diagrams, animations and ParaView."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from typing import Any

import numpy as np

from transient.analyses import checks
from transient.analyses.static import static
from transient.case import Case
from transient.case.case import with_channels
from transient.errors import CaseWarning, ToleranceWarning
from transient.laplace.frame.structure import Structure
from transient.laplace.inversion.histories import laplace_histories
from transient.layout import Channel, Point
from transient.layout.histories import Histories
from transient.model.quantities import STRESSES
from transient.results.kinds import Floats

RTOL = 1e-2  # of the largest value in a picture: about the width of a line
BATCH = 16  # stations solved together under a moving load, whose cost grows with their square
MOST_BATCHES = 6
BESIDE = 1e-6  # of a member: how far before a jump its other side is taken

# Quantities that are drawn to one scale, and so are judged against one peak.
_FAMILIES = {"ux": "displacement", "uy": "displacement"} | dict.fromkeys(STRESSES, "stress")


class Survey:
    """A case's stations: `p` for each member, and the `rows` of the results for each quantity and member.

    Probes would judge each member against its own peak, which is slow where a member hardly moves. Here the
    channels of a quantity share one name, and with it one peak, over the whole structure.
    With `jumps` there is a station on each side of every place where a force or a stress can jump.
    `stations` are the evenly spaced ones of the longest member; other members get fewer.
    """

    def __init__(
        self, case: Case, quantities: Sequence[str], jumps: bool, stations: int | None = None
    ) -> None:
        self.case, layout = case, case.layout
        self.p = [self._stations(k, pieces, jumps) for k, pieces in enumerate(_pieces(case, stations))]
        self.channels: list[Channel] = []
        self.rows: dict[str, dict[int, slice]] = {}
        for what in quantities:
            name = _FAMILIES.get(what, what)
            for k, p in enumerate(self.p):
                if layout.members[k].has_fibres or what not in STRESSES:
                    first = len(self.channels)
                    self.channels += [Channel(name, what, Point(k, own), own == 1) for own in p.tolist()]
                    self.rows.setdefault(what, {})[k] = slice(first, len(self.channels))

    def _stations(self, k: int, pieces: int, jumps: bool) -> Floats:
        member, attached = self.case.layout.members[k], self.case.layout.points[k]
        steps = member.breaks if jumps and len(member.breaks) < 12 else ()
        marked = np.union1d(attached if len(attached) < 200 else (0.0, 1.0), steps)
        even = member.parameter(np.linspace(0, 1, pieces + 1))
        even = even[np.abs(even[:, None] - marked).min(axis=1) > 0.05 / pieces]
        before = marked[1:-1][np.diff(marked)[:-1] > 2 * BESIDE] - BESIDE
        return np.sort(np.concatenate((marked, even, before if jumps else ())))

    def _probed(self, timing: dict[str, Any], channels: Sequence[Channel]) -> Case:
        """Return a private copy of the case that records the channels in place of its probes."""
        copy = self.case.replace({"probe": [], "response": timing | {"total": self.case.response.total}})
        return with_channels(copy, channels)

    def at_rest(self, moduli: str) -> tuple[Floats, Floats]:
        """Return each channel's static value and error."""
        channels = [channel._replace(envelope=True) for channel in self.channels]
        with _quietly():
            result = static(self._probed({}, channels), moduli)
        values = np.concatenate([along["value"] for along in result.envelope.values()])
        return values, np.array([result.error[channel.name] for channel in channels])

    def in_time(
        self,
        timing: dict[str, Any],
        more: Sequence[Channel] = (),
        cutoff_hz: float | None = None,
        rtol: float = RTOL,
    ) -> tuple[Floats, Histories]:
        """Return the times and the histories, followed by those of `more`, for the keys of a [response]."""
        channels = [channel._replace(cutoff_hz=cutoff_hz) for channel in (*self.channels, *more)]
        points = {point: k for k, point in enumerate(dict.fromkeys(channel.point for channel in channels))}
        moving = any(action.moving for action in self.case.layout.loads)
        batches = min(-(-len(points) // BATCH), MOST_BATCHES) if moving else 1
        batch = np.array([points[channel.point] % batches for channel in channels])
        parts = []
        for k in range(batches):
            case = self._probed(timing, list(compress(channels, batch == k)))
            with _quietly(), checks.analysing(case):
                checks.require_loads(case)
                parts.append(laplace_histories(case, rtol))
        order = np.argsort(np.argsort(batch, kind="stable"))
        arrays = ("values", "extremes", "error", "peak_error", "companion")
        rows: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts])[order] for name in arrays
        }
        return case.sample_times(), Histories(**rows)

    def hz(self, mode: int) -> float:
        """Estimate the frequency of a mode."""
        return Structure(self.case, "long-term").frequency_of(mode) / (2 * math.pi)


def _pieces(case: Case, stations: int | None) -> list[int]:
    """Return each member's intervals, in proportion to its length. Even counts make the middle a station."""
    members = case.layout.members
    longest, budget = (24, 80) if any(action.moving for action in case.layout.loads) else (48, 400)
    longest = longest if stations is None else stations - 1
    lengths = np.array([member.length for member in members])
    counts = longest * (lengths / lengths.max())
    fewest = 2 if len(members) > 400 else 4 if len(members) > 20 else 6
    curved = np.array([not member.straight for member in members])
    counts = np.maximum(counts * min(1.0, max(budget, longest) / counts.sum()), fewest * (1 + curved))
    return [longest if count >= longest else 2 * int(count / 2) for count in counts]


@contextmanager
def _quietly() -> Iterator[None]:
    """Silence the warnings of a solve for a picture, which says for itself what it missed."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CaseWarning)
        warnings.simplefilter("ignore", ToleranceWarning)
        yield
