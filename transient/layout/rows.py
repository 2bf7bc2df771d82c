"""Sort rows that follow `case.layout.channels` into named channels and envelopes."""

from typing import Protocol

import numpy as np

from solvers.arrays import Floats
from transient.layout.layout import Layout


class LaidOut(Protocol):
    """A case."""

    @property
    def layout(self) -> Layout: ...


def named_rows(case: LaidOut) -> tuple[dict[str, int], dict[str, list[int]]]:
    """Return the row of each point channel, and the rows of each envelope's stations."""
    points: dict[str, int] = {}
    envelopes: dict[str, list[int]] = {}
    for k, channel in enumerate(case.layout.channels):
        if not channel.envelope:
            points[channel.name] = k
        elif not channel.hidden:
            envelopes.setdefault(channel.name, []).append(k)
    return points, envelopes


def stations(case: LaidOut, rows: list[int]) -> dict[str, Floats]:
    """Return `xi` and the coordinates of an envelope's stations."""
    channels = [case.layout.channels[k] for k in rows]
    place = case.layout.members[channels[0].point.member].position(np.array([c.point.p for c in channels]))
    return {"xi": np.array([channel.xi for channel in channels]), **dict(zip("xyz", place, strict=False))}
