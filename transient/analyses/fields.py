"""The response all along the structure, for animations and ParaView."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from transient.analyses import checks
from transient.analyses.response import response
from transient.model import Case, PlacedMember, Probe, limits
from transient.model.outputs import STRESSES
from transient.results.kinds import ResponseResult

PICTURE_RTOL = 1e-3  # finer than a drawing can show
MOST_STATIONS = 600  # in all, unless there are so many members that each has its fewest
MOST_VALUES = 8_000_000  # samples x channels


def along_members(
    case: Case,
    quantities: Sequence[str],
    stations: int = 41,
    *,
    samples: int | None = None,
    rtol: float | None = None,
) -> ResponseResult:
    """Return the response with an envelope `member.quantity` on every member, in place of the case's probes.

    `result.stations["arch.M"]` is [station, sample], and `result.envelope["arch.M"]` has xi, x, y and the
    extremes. The longest member gets `stations`; shorter ones, and those of a large structure, get fewer.
    A section that does not say where its faces are gets no stresses.

    The samples are the case's own, thinned to at most `samples`, or to what memory allows.
    `rtol` is the case's, but no finer than 1e-3 unless it is given.
    """
    with checks.analysing(case):
        members = case.layout.members
    counts = _station_counts(members, checks.whole("stations", stations, 2, limits.STATIONS))
    probes = []
    for member, count in zip(members, counts, strict=True):
        has_faces = member.fibre(np.array([0.5])) is not None
        if own := tuple(name for name in quantities if has_faces or name not in STRESSES):
            probes.append(Probe(name=member.name, on=member.name, stations=count, quantities=own))
    if not probes:
        raise case.error("member", "has no section that says where its faces are. Give each a depth.")
    most = max(2, MOST_VALUES // (sum(counts) * (len(quantities) + 1)))
    if samples is not None:
        most = min(most, checks.whole("samples", samples, 2, limits.SAMPLES))
    timing = _thinned(case, most)
    timing |= {"total": case.response.total, "rtol": max(case.response.rtol, PICTURE_RTOL)}
    return response(case.replace({"probe": probes, "response": timing}), rtol)


def _station_counts(members: Sequence[PlacedMember], stations: int) -> list[int]:
    """Return counts in proportion to length. They are odd where reduced, so that the middle is a station."""
    lengths = np.array([member.length for member in members])
    wanted = (stations - 1) * lengths / lengths.max()
    wanted *= min(1.0, max(MOST_STATIONS, stations) / wanted.sum())
    fewest = 5 if len(members) > 20 else 11
    return [min(stations, max(fewest, 2 * math.ceil(value / 2) + 1)) for value in wanted]


def _thinned(case: Case, most: int) -> dict[str, Any]:
    """Return the keys of [response] that give at most `most` samples over the same time."""
    end, dt = case.end_time(), case.response.dt
    if case.response.times is not None:
        times = case.sample_times()
        kept = np.linspace(times.size - 1, 0, min(most, times.size)).round().astype(int)
        return {"times": times[kept[::-1]]}
    if dt is None:
        return {"duration": end, "dt": end / min(most - 1, 500)}
    return {"duration": end, "dt": dt * math.ceil((case.response.count(end) - 1) / (most - 1))}
