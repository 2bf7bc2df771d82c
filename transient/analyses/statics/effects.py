"""The least and greatest value of channels at rest, under sets of factors on the loads."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.analyses.outlines import Outlines, Reached, by_name
from transient.analyses.statics.devices import corrections
from transient.analyses.statics.traffic import line_tolerance, traffic
from transient.case import Case
from transient.laplace.frame.kinematics import require_stable
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.preload import stable_axial_force
from transient.laplace.frame.settling import require_held
from transient.laplace.frame.structure import Structure
from transient.laplace.memo import Memo
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.influence import NEGLIGIBLE
from transient.laplace.transform.transfer import static_values
from transient.layout import Channel
from transient.layout.histories import Histories

TARGET = 1e-9  # statics is cheap, so it goes well past any rtol
PATTERNS_AT_ONCE = 64  # each is a further source along every member that it loads


class Effects(NamedTuple):
    """By set of factors and channel: the `bounds` [least or greatest], and those of the `standing` loads.

    `error` is over the largest value of the same name. Below its `floor`, a value is as good as zero.
    """

    bounds: Floats
    standing: Floats
    error: Floats
    floor: Floats


def factor_sets(case: Case, combinations: bool = False, total: bool | None = None) -> Floats:
    """Return [set, load and then preload, 2]: every load at factor 1, and then each of the `combinations`.

    A preload that a set does not name counts once if it is released or the results are `total`.
    """
    layout, total = case.layout, case.response.total if total is None else total
    named = list(layout.combinations.values()) if combinations else []
    sets = np.zeros((1 + len(named), len(layout.loads) + len(layout.preloads), 2))
    sets[0, : len(layout.loads)] = 1.0
    sets[:, len(layout.loads) :] = np.reshape([own.release or total for own in layout.preloads], (-1, 1))
    for own, factors in zip(sets[1:], named, strict=True):
        own[list(factors)] = list(factors.values())
    return sets


def effects(
    case: Case,
    listed: Sequence[Channel],
    moduli: str,
    sets: Floats,
    both_ways: bool = True,
    rtol: float | None = None,
    memo: Memo | None = None,
) -> Effects:
    """Return the effects of some `factor_sets`. Each load takes the worse of its two factors, by itself.

    Moving loads stand wherever they are worst. They are left off hidden channels, which only go with others.
    """
    if any(channel.outline for channel in listed):
        linear = partial(effects, case, moduli=moduli, sets=sets, both_ways=both_ways, rtol=rtol, memo=memo)
        return _with_outlines(Outlines(case.layout, listed), linear, rtol or line_tolerance(case))
    structure, layout = Structure(case, moduli, listed), case.layout
    require_held(structure)
    require_stable(structure, "static solution")
    preload, channels = stable_axial_force(structure), Channels(structure)
    rest = Channels(structure.long_term()) if moduli == "instant" and layout.preloads else channels
    actions, sums = (*layout.loads, *layout.preloads), np.zeros((4, len(sets), len(listed)))

    def add(k: int, low: Floats, high: Floats, error: Floats, kind: Floats) -> None:
        corners = sets[:, k].T[:, None, :, None] * np.array((low, high))[:, None]
        largest = np.abs(sets[:, k]).max(axis=1, keepdims=True)
        sums[:] += corners.min(axis=(0, 1)), corners.max(axis=(0, 1)), largest * error, largest * kind

    used = np.flatnonzero(sets.any(axis=(0, 2))).tolist()
    loads = [k for k in used if k < len(layout.loads) and actions[k].moving is None]
    before = [k for k in used if k >= len(layout.loads)]
    for own, reader, stiffening in (
        (loads, channels, preload),
        ([k for k in before if actions[k].release], rest, preload),
        ([k for k in before if not actions[k].release], rest, None),
    ):
        groups = _alike(sets, own)
        for first in range(0, len(groups), PATTERNS_AT_ONCE):
            part = groups[first : first + PATTERNS_AT_ONCE]
            patterns = [Pattern.of([actions[k] for k in group]) for group in part]
            found = np.real(static_values(reader, patterns, stiffening, rtol or TARGET))
            for group, (value, error, kind) in zip(part, np.moveaxis(found, -1, 0), strict=True):
                add(group[0], value, value, error, kind)
    for added in corrections(channels, rest, preload, sets, rtol or TARGET) if layout.devices else ():
        sums += added
    standing, memo = np.moveaxis(sums[:2], 0, -1).copy(), memo or Memo(most=4)
    for k in used:
        if actions[k].moving is not None:
            add(
                k, *traffic(case, listed, moduli, actions[k], both_ways, rtol or line_tolerance(case), memo).T
            )
    floor = NEGLIGIBLE * sums[3]
    sizes = np.maximum(np.abs(sums[:2]).max(axis=0), floor) + 1e-300
    error = sums[2] / [channels.shared(own) for own in sizes]
    return Effects(np.moveaxis(sums[:2], 0, -1), standing, error, floor)


def _with_outlines(outlines: Outlines, linear: Callable[[list[Channel]], Effects], rtol: float) -> Effects:
    def reached(channels: list[Channel], found: Effects) -> Reached:
        sizes = by_name(channels, np.maximum(np.abs(found.bounds).max(axis=-1), found.floor).T)
        return Reached(np.pad(found.bounds.swapaxes(0, 1), ((0, 0), (0, 0), (0, 2))), found.error.T * sizes)

    found = linear(outlines.channels)
    first = reached(outlines.channels, found)
    table, errors = outlines.reached(first, lambda own: reached(own, linear(own)), rtol)
    floor = outlines.spread(found.floor.T)
    error = errors / np.maximum(outlines.peaks(table), by_name(outlines.listed, floor))
    standing = outlines.values(found.standing.swapaxes(0, 1))
    return Effects(table[..., :2].swapaxes(0, 1), standing.swapaxes(0, 1), error.T, floor.T)


def as_histories(found: Effects, sets: int | list[int], rows: slice | list[int]) -> Histories:
    """Return some channels, each in its set: one sample of the standing loads, and the extremes of all."""
    bounds, error = found.bounds[sets, rows], found.error[sets, rows]
    return Histories(found.standing[sets, rows, :1], np.pad(bounds, ((0, 0), (0, 2))), error, error, bounds)


def _alike(sets: Floats, indices: list[int]) -> list[list[int]]:
    """Group the loads that can be solved as one: in each set they have the same, single factor."""
    groups: dict[bytes | int, list[int]] = {}
    for k in indices:
        single = (sets[:, k, 0] == sets[:, k, 1]).all()
        groups.setdefault(sets[:, k].tobytes() if single else k, []).append(k)
    return list(groups.values())
