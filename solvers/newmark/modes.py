"""The undamped modes of a system, with its long-term moduli and its preload.

They are the eigenvectors of M against A = K + G + shift M, scaled to x' A x = 1. Unlike unit masses, that
serves a free motion and a massless one alike.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import eigh, qr

from solvers.arrays import Floats
from solvers.newmark.system import Factors, System

MOST_MOTIONS = 3000  # for all the modes: the dense problem then takes some ten seconds
MOST_VALUES = 4_000_000  # unknowns times vectors of a subspace, which takes about as long
# A subspace grows until it reaches HEADROOM times the frequency wanted, so that each solve gains a factor 4.
FIRST_VECTORS, GROWTH, HEADROOM = 24, 1.5, 2.0
MOST_ROUNDS = 60  # of two solves and a projection; a dozen settle a subspace that has stopped growing
SHIFT = 0.1  # of the highest w**2 wanted: the wanted masses then differ only tenfold
WATCHED = 1.1  # times the frequency wanted: a mode just above it may lie below on a finer mesh
SETTLED, STALLED = 1e-9, 1e-7  # the residual of a mode over the mode; and where round-off stops its fall
DEPENDENT = 1e-13  # of the largest energy in a subspace: a direction with less is round-off


class TooManyModes(Exception):
    """The modes would take too long to find."""


class Modes(NamedTuple):
    """Modes in rising order, whose w**2 is `stiffness` over `mass`."""

    shapes: Floats  # [unknown, mode]
    mass: Floats
    stiffness: Floats
    work: float  # that finding them took, in multiplications

    @property
    def omega(self) -> Floats:
        """Their frequencies, in rad/s."""
        return np.sqrt(self.stiffness / np.maximum(self.mass, np.finfo(float).tiny))


def lowest_modes(system: System, omega: float, shift: float) -> Modes:
    """Return the modes below WATCHED times `omega` rad/s, with their multipliers.

    They are found by subspace iteration, which unlike Lanczos' method loses none of a repeated frequency.
    """
    own_shift, mass, random = SHIFT * omega**2, system.mass, np.random.default_rng(0)
    solve = Factors(system, own_shift, system.stiffness, system.geometric).solve
    loads, wanted, work, before = np.zeros((system.size, 0)), FIRST_VECTORS, 0.0, np.inf
    for _ in range(MOST_ROUNDS):
        if wanted * system.size > MOST_VALUES:
            break
        fresh = random.standard_normal((system.size, wanted - loads.shape[1]))
        loads = mass @ solve(np.hstack([loads, np.sqrt(mass.diagonal())[:, None] * fresh]))
        masses, shapes = _ritz(mass, solve(loads), loads)
        loads, work = mass @ shapes, work + 5.0 * system.size * wanted**2
        count, near = (np.sum(masses * (own_shift + (k * omega) ** 2) > 1) for k in (WATCHED, HEADROOM))
        if near == wanted:
            wanted, before = int(GROWTH * wanted), np.inf
            continue
        found = solve(loads[:, :count]) / masses[:count]
        change = found - shapes[:, :count]
        residual = np.sqrt(np.abs((change * (mass @ change)).sum(axis=0) / masses[:count]).max(initial=0.0))
        if before < np.inf and (residual < SETTLED or before < residual < STALLED):
            # The shift crowds the lowest modes together, and K alone tells them apart.
            turn = eigh(found.T @ (_stiffness(system) @ found), found.T @ (mass @ found))[1]
            return _rated(system, found @ turn, shift, work)
        before = residual
    raise TooManyModes


def _ritz(mass: sparse.csr_array, shapes: Floats, loads: Floats) -> tuple[Floats, Floats]:
    """Return the falling masses and the modes of unit energy among the `shapes` that some `loads` cause."""
    energy = shapes.T @ loads
    unit = np.maximum(energy.diagonal(), np.finfo(float).tiny) ** -0.5
    values, vectors = eigh(energy * unit * unit[:, None])
    sound = values > DEPENDENT * max(values[-1], 1)
    basis = unit[:, None] * vectors[:, sound] / np.sqrt(values[sound])
    masses, turn = eigh(basis.T @ (shapes.T @ (mass @ shapes)) @ basis)
    return masses[::-1], shapes @ (basis @ turn[:, ::-1])


def all_modes(system: System, shift: float) -> Modes:
    """Return a mode for each motion that the constraints leave free. Their multipliers are left zero."""
    count = system.motions
    if count > MOST_MOTIONS:
        raise TooManyModes
    stiffness = system.stiffness[:count]
    unit = 1 / np.sqrt(stiffness + system.typical[0] * system.lever[:count] ** 2)
    unit[: system.offsets[-1]] = 1
    ties = system.constraints[:count, count:].toarray() * unit[:, None]
    free = unit[:, None] * qr(ties)[0][:, ties.shape[1] :]
    mass = system.mass[:count, :count]
    whole = _stiffness(system)[:count, :count] + shift * mass
    shapes = np.zeros((system.size, free.shape[1]))
    shapes[:count] = free @ eigh(free.T @ (mass @ free), free.T @ (whole @ free))[1][:, ::-1]
    return _rated(system, shapes, shift, 8.0 * count**3)


def _stiffness(system: System) -> sparse.csr_array:
    own = sparse.diags_array(system.stiffness).tocsr()
    return own if system.geometric is None else own + system.geometric


def _rated(system: System, shapes: Floats, shift: float, work: float) -> Modes:
    """Rayleigh's quotients keep the digits that the eigenvalues lose at both ends of the spectrum."""
    products = [(shapes * (matrix @ shapes)).sum(axis=0) for matrix in (system.mass, _stiffness(system))]
    mass, stiffness = np.maximum(products, 0)
    energy = stiffness + shift * mass
    return Modes(shapes / np.sqrt(energy), mass / energy, stiffness / energy, work)
