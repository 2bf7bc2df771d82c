"""The modes' peaks, combined with each other and with the static rest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from transient.laplace.frame.axial import axial_force
from transient.laplace.frame.counting import FIRST_MESH, Roots
from transient.laplace.frame.fineness import MARGIN, RICHARDSON, Fineness, refined
from transient.laplace.frame.mesh import Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.shapes import CLUSTER
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.modal.shares import Shares, modal_shares
from transient.layout import Action
from transient.layout.actions import Shaking

RULES = ("cqc", "srss")
ROOT_GAIN = 4.0  # times a frequency's error, in a peak: twice by 1 / omega**2, and twice by the spectrum
SAME = 1e-6  # frequencies this close cannot be told apart; shapes cannot within CLUSTER
NEGLIGIBLE = 1e-6  # of the largest value of its kind: below it, a peak within its own error is zero
CANCELLED = 1e-6  # of the modes' own parts: where they cancel, the shapes' error leaves less than this
ROUND_OFF = 1e-10  # of the same


class Peaks(NamedTuple):
    """By channel, the peak `values`, the static `rest` in them, and their relative `error`.

    `masses` are those that the modes move, by load.
    """

    values: Floats
    rest: Floats
    masses: Floats
    error: Floats


class Correlation(NamedTuple):
    """The first mode of each group that moves as one, and `rho` [group, group]: how alike the groups move."""

    firsts: Integers
    rho: Floats


def correlation(omega: Floats, rule: str, damping: float) -> Correlation:
    """Return the correlation of some modes. With r a ratio of frequencies, CQC has

        8 zeta**2 (1 + r) r**1.5 / ((1 - r**2)**2 + 4 zeta**2 r (1 + r)**2)

    Modes of one frequency are added first. SRSS would else depend on the choice of their shapes, and CQC
    would leave the square root of round-off where they cancel.
    """
    independent = rule == "srss" or not (damping**2)
    firsts = np.flatnonzero(np.diff(omega, prepend=0.0) > (CLUSTER if independent else SAME) * omega)
    if independent:
        return Correlation(firsts, np.eye(len(firsts)))
    r = omega[firsts, None] / omega[firsts]
    rho = 8 * damping**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * damping**2 * r * (1 + r) ** 2)
    return Correlation(firsts, rho)


def settled_peaks(
    channels: Channels, roots: Roots, loads: Sequence[Shaking], levels: Floats, alike: Correlation
) -> Peaks:
    """Return the peaks to the case's tolerance. `levels` [mode, load] end with those at period 0."""
    structure, omega = channels.structure, roots.values
    preload = roots.mesh.preload and axial_force(structure)[0]
    patterns = [Pattern.of([Action("", ground=own.freedom, body=own.body)]) for own in loads]
    reach = np.array([max(omega, default=0.0) ** 2])

    def on_mesh(fineness: Fineness) -> tuple[Peaks, float]:
        fine, coarse = modal_shares(channels, Mesh(structure, reach, fineness, patterns, preload), roots)
        (values, rest), (rough, _) = (
            _combined(channels, own, omega, levels, alike) for own in (fine, coarse)
        )
        power = channels.power[:, None]
        kinds = np.where(power, min(omega, default=1.0) ** (power - 2.0), fine.kinds)
        kind = np.linalg.norm(kinds * levels.max(axis=0), axis=1)
        change = np.abs(values - rough) + ROUND_OFF * kind
        values[values <= np.minimum(change, NEGLIGIBLE * kind)] = 0.0
        peak = channels.shared(values)
        error = (peak > 0) * change / RICHARDSON / (np.maximum(peak, NEGLIGIBLE * kind) + 1e-300)
        excess = MARGIN * float(error.max()) / structure.case.response.rtol
        error += ROOT_GAIN * roots.error * (peak > 0)
        return Peaks(values, np.minimum(rest, values), (fine.works**2).sum(axis=0), error), excess

    return refined(on_mesh, FIRST_MESH)


def _combined(
    channels: Channels, shares: Shares, omega: Floats, levels: Floats, alike: Correlation
) -> tuple[Floats, Floats]:
    """Return the peaks, and the rest in them.

    At rest a mode's displacement is its work over omega**2, and its total acceleration is minus its work.
    """
    squares, rests, gross = np.zeros((3, len(channels)))
    gains = channels.gains(1j * omega).real  # what a filter takes off a mode moves with the rest
    shapes = gains * shares.rows * omega ** (channels.power[:, None] - 2.0)
    for work, level, whole in zip(shares.works.T, levels.T, shares.still.T, strict=True):
        parts = shapes * (work * level[:-1])
        gross += np.einsum("cm,cm->c", parts, parts)
        peaks = np.add.reduceat(parts, alike.firsts, axis=1)
        squares += np.einsum("cm,cm->c", peaks @ alike.rho, peaks)
        rests += (level[-1] * (whole - (1 - channels.power) * (shapes @ work))) ** 2
    total = np.maximum(squares, 0) + rests
    return np.sqrt(total * (total > CANCELLED**2 * gross)), np.sqrt(rests)
