"""The channels' transfer functions at any s, for loads that stay in one place."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import LARGE_MESH, RICHARDSON, Fineness, refined
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.readout import Readout

LIGHT_DAMPING = 0.06  # within this angle of the negative real axis, lam can meet a resonance
TIER = 4.0  # values of lam within e to this power share a mesh: the cells needed differ 3 to 7 times
LOWEST_TIER = 5  # modes for each member, below which the geometry sets the cells and lam hardly does
FIRST_AIM = 1 / 30  # of the tolerance: a resonance magnifies the mesh's error
ROUND_OFF = 1e-14  # of the largest value of a channel's unit
ZERO_ERRORS = 3  # a value within so many of its errors, and negligible for its unit, is zero


def reach_of(structure: Structure, s: Complexes, moduli: Complexes) -> tuple[Floats, float]:
    """Return the largest |lam| of each law at these s, and the share of it where damping is light."""
    lam = s * (s + structure.mass_damping) / moduli
    size = np.abs(lam)
    reach = size.max(axis=1)
    light = (size * (np.abs(lam.imag) <= -LIGHT_DAMPING * lam.real)).max(axis=1)
    return reach, float((light / (reach + 1e-300)).max())


def tiers(structure: Structure, s: Complexes, moduli: Complexes) -> Iterator[Integers]:
    """Yield the indices of the s that should share a mesh."""
    size = np.abs(s * (s + structure.mass_damping) / moduli).max(axis=0)
    lowest = structure.frequency_of(LOWEST_TIER * len(structure.members)) ** 2
    levels = np.ceil(np.log(np.maximum(size / lowest, 1.0)) / TIER)
    return (np.flatnonzero(levels == level) for level in np.unique(levels))


class Fixed:
    """The solved rows [channel * pattern, s] on one mesh, before the channels' factors."""

    def __init__(self, channels: Channels, mesh: Mesh) -> None:
        self.channels, self.engine = channels, Engine(mesh)
        self._readout, self._loads = Readout(channels, self.engine), self.engine.loads()
        self.cost = self.engine.cost

    def solve(self, s: Complexes, coarse: bool = False) -> tuple[Complexes, Floats]:
        """Return the rows, and the solver's sizes [kind, pattern, s]."""
        found = self.engine.solve(s, self._loads, self._readout.rows, coarse)
        return self._readout.finish(found.values, s).reshape(-1, len(s)), found.sizes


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
        source = Fixed(channels, Mesh(structure, reach, fineness, patterns, preload, resonant=resonant))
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
        return None, excess[excess > 1].max(initial=0.0) * (len(source.engine.mesh.span) <= LARGE_MESH)

    for own in tiers(structure, s, moduli):
        refined(partial(improve, [own]), Fineness.for_error(FIRST_AIM * rtol))
    factors = channels.factors(s, moduli[0])[channels.form][:, None]
    value = out.value * factors + channels.ground(patterns)[..., None] * channels.gains(s)[:, None]
    return Values(value, out.error * np.abs(factors), out.kind * np.abs(factors))


def static_values(
    channels: Channels, patterns: Sequence[Pattern], preload: AxialForce | None, rtol: float
) -> Values:
    """Return the static values [channel, pattern]."""
    found = transfer(channels, patterns, preload, np.zeros(1, complex), rtol)
    return Values(found.value[..., 0], found.error[..., 0], found.kind[..., 0])
