"""The channels' transfer functions at any s, for loads that stay in one place."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from transient.laplace.frame.fineness import LARGE_MESH, RICHARDSON, Fineness, refined
from transient.laplace.frame.mesh import AxialForce
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.sources import Sources, reach_of

TIER = 4.0  # values of lam within e to this power share a mesh: the cells needed differ 3 to 7 times
LOWEST_TIER = 5  # modes for each member, below which the geometry sets the cells and lam hardly does
FIRST_AIM = 1 / 30  # of the tolerance: a resonance magnifies the mesh's error
ROUND_OFF = 1e-14  # of the largest value of a channel's unit
ZERO_ERRORS = 3  # a value within so many of its errors, and negligible for its unit, is zero


def tiers(structure: Structure, s: Complexes, moduli: Complexes) -> Iterator[Integers]:
    """Yield the indices of the s that should share a mesh."""
    size = np.abs(s * (s + structure.mass_damping) / moduli).max(axis=0)
    lowest = structure.frequency_of(LOWEST_TIER * len(structure.members)) ** 2
    levels = np.ceil(np.log(np.maximum(size / lowest, 1.0)) / TIER)
    return (np.flatnonzero(levels == level) for level in np.unique(levels))


class Values(NamedTuple):
    """[channel, pattern, s]: the transfer function, its absolute error, and the largest value of its kind."""

    value: Complexes
    error: Floats
    kind: Floats


def transfer(
    channels: Channels, patterns: Sequence[Pattern], preload: AxialForce | None, s: Complexes, rtol: float
) -> Values:
    """Solve at each s, refining until each value is good to `rtol` or is negligible for its kind.

    A value that only the discretisation or round-off keeps from zero is returned as zero.
    """
    structure, shape = channels.structure, (len(channels), len(patterns), len(s))
    out = Values(np.zeros(shape, complex), np.zeros(shape), np.zeros(shape))
    if not out.value.size:
        return out
    moduli = np.array(structure.factors(s))

    def improve(todo: list[Integers], fineness: Fineness) -> tuple[None, float]:
        own = todo.pop()
        reach, resonant = reach_of(structure, s[own], moduli[:, own])
        source = Sources(channels, preload).standing(patterns, reach, resonant, fineness)
        (fine, sizes), (coarse, _) = source.solve(s[own]), source.solve(s[own], coarse=True)
        fine, coarse = fine.reshape(*shape[:2], -1), coarse.reshape(*shape[:2], -1)
        loose, strict = channels.scales(sizes)
        error, magnitude = np.abs(fine - coarse) / RICHARDSON, np.abs(fine)
        noise = np.maximum(ROUND_OFF * loose, np.minimum(ZERO_ERRORS * error, rtol * strict))
        zero = magnitude <= noise
        fine[zero], error[zero] = 0.0, 0.0
        out.value[..., own], out.error[..., own], out.kind[..., own] = fine, error, loose
        excess = (error / (rtol * magnitude + ROUND_OFF * loose + 1e-300)).max(axis=(0, 1))
        todo.append(own[excess > 1])
        return None, excess[excess > 1].max(initial=0.0) * (source.cells <= LARGE_MESH)

    for own in tiers(structure, s, moduli):
        refined(partial(improve, [own]), Fineness.for_error(FIRST_AIM * rtol))
    factors = channels.factors(s, moduli[0])[channels.form][:, None]
    value = out.value * factors + channels.direct(patterns)[..., None] * channels.gains(s)[:, None]
    return Values(value, out.error * np.abs(factors), out.kind * np.abs(factors))


def static_values(
    channels: Channels, patterns: Sequence[Pattern], preload: AxialForce | None, rtol: float
) -> Values:
    """Return the static values [channel, pattern]."""
    found = transfer(channels, patterns, preload, np.zeros(1, complex), rtol)
    return Values(found.value[..., 0], found.error[..., 0], found.kind[..., 0])
