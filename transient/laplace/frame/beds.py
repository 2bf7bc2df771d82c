"""A bed in the table of a mesh, and its push on a preloaded member."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.equations.rod import AXIAL, BED, BENDING, LAYER, SHEAR, STEP
from solvers.frame.shooting import hermite
from transient.laplace.frame.axes import into
from transient.laplace.frame.structure import Structure
from transient.layout import PlacedMember
from transient.layout.beds import bedding, largest


def _softening(structure: Structure, member: PlacedMember) -> float:
    """Return the most that 1 / |m(s)| reaches: 1, unless the member creeps without bound."""
    end = structure.layout.end_time
    return (
        max(1.0, 1 / abs(member.law.factor(1 / end).item()))
        if member.law and end and structure.damped
        else 1.0
    )


def as_reach(structure: Structure, member: PlacedMember, reach: float) -> tuple[float, float]:
    """Return a |lam| and an axial force that would make as short waves as a bed does, up to a `reach`."""
    soft = _softening(structure, member)
    speed = math.sqrt(reach * soft) * structure.damped  # no |s / m(s)| is larger
    shift, turn = (
        soft * largest(member, "springs", k) + speed * largest(member, "dashpots", k) for k in (False, True)
    )
    return shift / float(np.min(member.survey.mass)), turn + soft * largest(member, "shear")


def tabulate(structure: Structure, member: PlacedMember, p: Floats, reach: float, fields: Floats) -> None:
    """Fill in the bed's rows of some cells' fields, whose other rows are scaled already."""
    n, space, bed = len(structure.turning), structure.space, bedding(member, p)
    units = (structure.length * structure.motion_units / structure.force_units[:, None])[..., None, None]
    springs, dashpots = (
        into(member.rotation, into(member.rotation, own).swapaxes(0, 1)) * units
        for own in (bed.springs, bed.dashpots * structure.damped)
    )
    fields[-2 * n * n :] = np.reshape((springs, dashpots), (-1, *p.shape)) * fields[STEP]
    fields[LAYER] = bed.shear / structure.force_units[0]
    soft = _softening(structure, member)
    sizes = np.einsum("ii...->i...", soft * springs + math.sqrt(reach * soft) * dashpots)
    shift, turn = sizes[space.shifts].sum(axis=0), sizes[space.turns].sum(axis=0) + soft * fields[LAYER]
    square = shift * np.maximum(fields[AXIAL], fields[SHEAR]) + turn * fields[BENDING]
    fields[BED] = np.sqrt(square + np.sqrt(shift * fields[BENDING]))


class Sunk(NamedTuple):
    """A bedded member's motion under the preload, [cell, freedom, 6] for `hermite`, in its own axes."""

    start: Floats
    end: Floats
    motion: Floats

    def pushes(self, member: PlacedMember, p: Floats) -> tuple[Floats, Floats]:
        """Return [freedom, ...] twice: the springs' load at p, and the force that the shear layer carries."""
        flat = p.ravel()
        cell = np.maximum(self.start.searchsorted(flat, "right") - 1, 0)
        width, bed = (self.end - self.start)[cell], bedding(member, flat)
        motion, rate = (
            np.einsum("kfj,kj->fk", self.motion[cell], weights.reshape(len(flat), -1))
            for weights in (hermite((flat - self.start[cell]) / width, rates=own) for own in (False, True))
        )
        springs = into(member.rotation, into(member.rotation, bed.springs).swapaxes(0, 1))
        normal, count = np.zeros(motion.shape), len(member.origin)
        normal[:count] = member.triad(flat)[1, :count]
        normal = into(member.rotation, normal)
        slope = (normal * rate).sum(axis=0) * 2 / (width * member.curve.speed(flat))
        found = -np.einsum("fgk,gk->fk", springs, motion), bed.shear * slope * normal
        return found[0].reshape(-1, *p.shape), found[1].reshape(-1, *p.shape)
