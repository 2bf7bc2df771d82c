"""Natural frequencies, mode shapes and damped poles."""

import math

import numpy as np

from solvers.arrays import Complexes, Floats
from transient.analyses import checks
from transient.case import Case
from transient.errors import CaseError
from transient.laplace.frame.counting import MOST_ROOTS, frequencies
from transient.laplace.frame.kinematics import Motion, free_motions
from transient.laplace.frame.poles import HEADROOM, pole_pairs, separable
from transient.laplace.frame.preload import stable_axial_force
from transient.laplace.frame.projection import light_poles
from transient.laplace.frame.shaping import Modes
from transient.laplace.frame.structure import Structure
from transient.results.kinds import ModeDetails, ModesResult

DEFAULT_COUNT = 10
GUARDS = 4  # further poles are followed, so that the wanted ones cannot slip onto them


def modes(
    case: Case,
    count: int | None = None,
    below: float | None = None,
    moduli: str = "long-term",
    damped: bool = False,
) -> ModesResult:
    """Return the lowest `count` natural frequencies (10 by default), or all `below` a frequency in Hz.

    A count of the roots proves the list complete. Repeated roots are repeated, and rigid-body modes are 0.
    `moduli` is "long-term" or "instant". `damped` adds each mode's damping ratio and damped frequency.
    """
    if count is not None and below is not None:
        raise CaseError("Give count or below, not both.")
    top = None if below is None else 2 * math.pi * checks.number("below", below, 1e-30, 1e30)
    if top is None:
        count = DEFAULT_COUNT if count is None else checks.whole("count", count, 1, MOST_ROOTS)
    checks.choice("moduli", moduli, checks.MODULI)
    with checks.analysing(case):
        checks.require_moduli(case, moduli, "A natural frequency")
        if damped:
            case.layout.require_lasting("A damped mode", "Use `frf` to see the damping.")
        structure = Structure(case, moduli)
        preload, motions = stable_axial_force(structure), free_motions(structure)
        roots = frequencies(structure, preload, len(motions), count, top)
        found = Modes(roots, motions)
        ratio, damped_hz = _damping(found, motions) if damped else (None, None)
    reason = checks.root_doubt("frequencies", roots.error)
    if ratio is not None and np.isnan(ratio).any():
        reason += (
            "The damped poles could not be followed, as happens among many overdamped modes. Ask for fewer."
        )
    return checks.reported(
        ModesResult(
            case=case,
            hz=roots.values / (2 * math.pi),
            error=roots.error,
            details=lambda: ModeDetails(*found.details()),
            moduli=moduli,
            damping_ratio=ratio,
            damped_hz=damped_hz,
            converged=not reason,
            reason=reason,
        )
    )


def _damping(found: Modes, motions: list[Motion]) -> tuple[Floats, Floats]:
    """Return the damping ratios and damped frequencies: those of s**2 - (p + q) s + p q, for poles p, q."""
    zeros, count, mesh = len(motions), len(found.roots.values), found.roots.mesh
    ratio, hz = np.zeros((2, count))
    if count > zeros:
        rest = mesh.structure.long_term()
        if rest is not mesh.structure:
            found = Modes(frequencies(rest, mesh.preload, zeros, count), motions)
        p, q = _poles(found, zeros)
        ratio[zeros:] = -(p + q).real / (2 * np.sqrt(np.abs(p * q)))
        hz[zeros:] = np.where(ratio[zeros:] >= 1, 0.0, np.abs(p.imag)) / (2 * math.pi)
    return np.where(np.abs(ratio) < 1e-9, 0.0, ratio), hz


def _poles(found: Modes, zeros: int) -> Complexes:
    """Return [2, mode]: the poles of the long-term modes that are not rigid."""
    mesh, omega = found.roots.mesh, found.roots.values[zeros:]
    structure, count = Structure(mesh.structure.case), len(omega)
    if separable(structure, mesh.preload):
        return pole_pairs(structure, mesh.preload, omega)
    light = light_poles(structure, found)
    if not np.isnan(light).any():
        return np.array((light, light.conj()))
    guards = frequencies(mesh.structure, mesh.preload, zeros, zeros + count + GUARDS).values[-GUARDS:]
    guards = guards[guards < HEADROOM * omega[np.isnan(light)][-1]]
    for extra in (guards, guards[:0]):
        start = np.append(omega, extra), np.append(light, np.nan * extra)
        pairs = pole_pairs(structure, mesh.preload, *start, mesh.fineness)[:, :count]
        if not (np.isnan(pairs).any() and len(extra)):
            break
    return pairs
