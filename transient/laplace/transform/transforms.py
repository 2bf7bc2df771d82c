"""The channels' transforms at any s, load histories and moving loads included."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from loads.histories import History
from solvers.arrays import Complexes, Integers
from transient.laplace.frame.fineness import RICHARDSON, Fineness, TooFine, refined
from transient.laplace.transform.excitation import Excitation, Group
from transient.laplace.transform.route import Route
from transient.laplace.transform.sources import reach_of
from transient.laplace.transform.transfer import Values, tiers, transfer
from transient.layout import Action

CHUNK = 2**20  # values to hold at a time
LOOSEN, LOOSEST = 1e4, 1e-3  # where the mesh would be too fine, the tolerance is loosened so, up to this
FEW = 64  # values of s that cost little more than one
TIGHTEST_LINES = 1e-9, 1e-6  # what is worth asking of influence lines at a few s, and at many
NEGLIGIBLE, ROUND_OFF = 1e-4, 1e-12  # shares of a kind's largest value: of its tolerance, and at the least
MOST_CELL_SOLVES = 100_000  # cells times values of s, past which a finer mesh takes seconds


def transforms(excitation: Excitation, groups: Sequence[Group], s: Complexes, rtol: float) -> Values:
    """Return [channel, s]: the transform of the change from the state before t = 0.

    Each value is good to `rtol` unless that takes too fine a mesh, when its error says so. It is not finite
    at a pole, or where a delay overflows.
    """
    channels = excitation.channels
    total = Values(np.zeros((len(channels), len(s)), complex), *np.zeros((2, len(channels), len(s))))
    order, size = np.abs(s).argsort(), max(FEW, CHUNK // (len(channels) * max(1, len(groups))))
    for begin in range(0, len(s), size):
        own = order[begin : begin + size]
        while True:
            try:
                with np.errstate(all="ignore"):
                    parts = [_moving(excitation, action, s[own], rtol) for action in excitation.movers]
                    parts += [_standing(excitation, groups, s[own], rtol)] if groups else []
                break
            except TooFine:
                if rtol >= LOOSEST:
                    raise
                rtol = min(LOOSEN * rtol, LOOSEST)
        for part in parts:
            total.value[:, own] += part.value
            total.error[:, own] += part.error
            total.kind[:, own] += part.kind
    return total


def _standing(excitation: Excitation, groups: Sequence[Group], s: Complexes, rtol: float) -> Values:
    found = transfer(excitation.channels, [group.pattern for group in groups], excitation.preload, s, rtol)
    loads = np.array([_history(group.history, s) for group in groups])
    size = np.abs(loads)
    return Values((found.value * loads).sum(1), (found.error * size).sum(1), (found.kind * size).sum(1))


def _history(history: History, s: Complexes) -> Complexes:
    """A long record is far quicker on evenly spaced points of a line."""
    if len(s) > FEW:
        step = (s[-1].imag - s[0].imag) / (len(s) - 1)
        first = round(s[0].imag / step) if step > 0 else -1
        line = s[0].real + 1j * step * (float(first) + np.arange(len(s)))
        if first >= 0 and s[0].real > 0 and (np.abs(s - line) <= 1e-15 * np.abs(s)).all():
            return history.on_line(s[0].real, step, first, len(s))
    return history.laplace(s)


def _moving(excitation: Excitation, action: Action, s: Complexes, rtol: float) -> Values:
    """Take the s in tiers of like size, and refine each tier's mesh until doubled steps change little."""
    channels, structure, moving = excitation.channels, excitation.structure, action.moving
    out = Values(np.zeros((len(channels), len(s)), complex), *np.zeros((2, len(channels), len(s))))
    assert moving is not None
    moduli = np.array(structure.factors(s))
    route, rtol = Route.of(moving), max(rtol, TIGHTEST_LINES[len(s) > FEW])
    omegas, shares = map(np.array, zip(*action.waves, strict=True))
    speeds = np.full(len(omegas), moving.speed)

    def improve(own: Integers, fineness: Fineness) -> tuple[None, float]:
        reach, resonant = reach_of(structure, s[own], moduli[:, own])
        track = excitation.subject.sources.moving(route, reach, resonant, fineness)
        axles = np.zeros((len(omegas), len(own)), complex)
        for distance, force in zip(moving.distances, moving.forces, strict=True):
            axles += force * np.exp((1j * omegas[:, None] - s[own]) * (distance / moving.speed))
        axles *= shares[:, None]
        (fine, sizes), (coarse, _) = (track.solve(s[own], speeds, omegas, flag) for flag in (False, True))
        out.value[:, own] = (fine * axles).sum(axis=1)
        out.error[:, own] = np.abs(((fine - coarse) * axles).sum(axis=1)) / RICHARDSON
        out.kind[:, own] = (channels.scales(sizes)[0] * np.abs(axles)).sum(axis=1)
        allowed = rtol * np.abs(out.value[:, own]) + max(NEGLIGIBLE * rtol, ROUND_OFF) * out.kind[:, own]
        affordable = track.cells * max(len(own), FEW) <= MOST_CELL_SOLVES
        return None, np.nan_to_num(out.error[:, own] / allowed).max() * affordable

    for own in tiers(structure, s, moduli):
        refined(partial(improve, own), Fineness.for_error(rtol / 3))
    factors = channels.factors(s, moduli[0])[channels.form]
    return Values(out.value * factors, out.error * np.abs(factors), out.kind * np.abs(factors))
