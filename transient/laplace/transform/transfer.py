"""The channels' transfer functions at any s, for loads that stay in one place."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.mesh import AxialForce, Fineness, Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.channels import Channels, Readout

RICHARDSON = 20.0  # doubling RK5's steps multiplies the error by 32; this keeps a margin
LIGHT_DAMPING = 0.06  # within this angle of the negative real axis, lam can meet a resonance


def reach_of(structure: Structure, s: Complexes, moduli: Sequence[Complexes]) -> tuple[Floats, float]:
    """Return the largest |lam| of each law at these s, and the share of it where damping is light."""
    lam = s * (s + structure.mass_damping) / np.array(moduli)
    size = np.abs(lam)
    reach = size.max(axis=1)
    light = (size * (np.abs(lam.imag) <= -LIGHT_DAMPING * lam.real)).max(axis=1)
    return reach, float((light / (reach + 1e-300)).max())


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
    structure = channels.structure
    shape = (len(channels), len(patterns), len(s))
    out = Values(np.zeros(shape, complex), np.zeros(shape), np.zeros(shape))
    if not out.value.size:
        return out
    moduli = np.array(structure.factors(s))
    size = np.abs(s * (s + structure.mass_damping) / moduli).max(axis=0)
    tiers = np.ceil(
        np.log(np.maximum(size / structure.frequency_of(5 * len(structure.members)) ** 2, 1.0)) / 4
    )
    for tier in np.unique(tiers):
        todo, fineness = np.flatnonzero(tiers == tier), Fineness.for_error(rtol / 30)
        for _ in range(4):
            reach, resonant = reach_of(structure, s[todo], list(moduli[:, todo]))
            source = Fixed(channels, Mesh(structure, reach, fineness, patterns, preload, resonant=resonant))
            (fine, sizes), (coarse, _) = source.solve(s[todo]), source.solve(s[todo], coarse=True)
            fine, coarse = fine.reshape(*shape[:2], -1), coarse.reshape(*shape[:2], -1)
            loose, strict = channels.scales(sizes)
            error, magnitude = np.abs(fine - coarse) / RICHARDSON, np.abs(fine)
            zero = (magnitude <= 1e-14 * loose) | (magnitude <= np.minimum(3 * error, rtol * strict))
            fine[zero], error[zero] = 0.0, 0.0
            out.value[..., todo], out.error[..., todo], out.kind[..., todo] = fine, error, loose
            excess = (error / (rtol * magnitude + 1e-14 * loose + 1e-300)).max(axis=(0, 1))
            todo = todo[excess > 1]
            if not len(todo) or len(source.engine.mesh.span) > 20_000:
                break
            fineness = fineness.finer(2 * excess.max())
    factors = channels.factors(s, moduli[0])[channels.form][:, None]
    value = out.value * factors + channels.ground(patterns)[..., None] * channels.gains(s)[:, None]
    return Values(value, out.error * np.abs(factors), out.kind * np.abs(factors))


def at_rest(
    channels: Channels, patterns: Sequence[Pattern], preload: AxialForce | None, rtol: float
) -> Values:
    """Return the static values [channel, pattern]."""
    found = transfer(channels, patterns, preload, np.zeros(1, complex), rtol)
    return Values(found.value[..., 0], found.error[..., 0], found.kind[..., 0])
