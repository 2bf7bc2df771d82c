"""The dashpots and absorbers, as feedback on a structure that lacks them.

Modal damping and `modes_below` are defined on the modes of that bare structure.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes
from solvers.frame.fractions import Fractions
from transient.laplace.frame.counting import frequencies
from transient.laplace.frame.fineness import COARSEST_PHASE, Fineness
from transient.laplace.frame.kinematics import free_motions
from transient.laplace.frame.mesh import AxialForce
from transient.laplace.frame.structure import Structure
from transient.layout import Layout
from transient.layout.actions import Force
from transient.layout.vectors import scaled

# The nodes reach at least as far as so many modes, and so many more for each member. A stiffer part would
# keep its static response, but lose a lag of 2 zeta / omega.
NODE_MODES, MEMBER_MODES = 300, 50
STIFFEST = 30  # times that frequency: a sprung mass up to here is taken in too
CLEAR = 4  # the nodes pass such a frequency by this factor


class Port(NamedTuple):
    """A pair of unit `forces`, or one, and what resists along them. A plain dashpot has no `mass`."""

    forces: list[Force]
    spring: float
    dashpot: float
    mass: float | None = None

    def tie(self, s: Complexes, blend: complex = 1.0) -> Complexes:
        """Return the stiffness of the spring and the dashpot. `blend` scales the latter."""
        return self.spring + blend * self.dashpot * s

    def own(self, s: Complexes, blend: complex = 1.0) -> Complexes:
        """Return what resists an absorber's motion while its place is held."""
        return np.ones_like(s) if self.mass is None else self.tie(s, blend) + self.mass * s**2

    def stiffness(self, s: Complexes, blend: complex = 1.0) -> Complexes:
        """Return the force for a unit motion of the structure."""
        return self.tie(s, blend) * (1.0 if self.mass is None else self.mass * s**2 / self.own(s, blend))


def ports_of(layout: Layout) -> list[Port]:
    """Return the absorbers, and then the links' dashpots. Those links keep their springs."""
    found = [Port([Force(a.point, a.direction)], a.spring, a.dashpot, a.mass) for a in layout.absorbers]
    for a, b, way, _, _, dashpot in layout.links:
        if dashpot:
            found.append(Port([Force(a, way), *([Force(b, scaled(way, -1.0))] if b else [])], 0.0, dashpot))
    return found


def feedback(ports: list[Port], s: Complexes, receptance: Complexes, blend: complex = 1.0) -> Complexes:
    """Return I + H Z by [s, port, port], given the bare structure's receptance[port, port, s]."""
    stiffness = np.array([port.stiffness(s, blend) for port in ports])
    return np.eye(len(ports)) + np.moveaxis(receptance * stiffness, -1, 0)


def fractions_for(
    bare: Structure, preload: AxialForce | None, top: float, fineness: Fineness
) -> tuple[Fractions, Fineness]:
    """Return the fractions that serve up to |s| = `top`, and the steps for their nodes.

    Nothing resonates at a node, so long steps do. A finer mesh spends its cells on higher nodes instead.
    """

    def lowest() -> float:
        zeros = len(free_motions(bare))
        return float(frequencies(bare, preload, zeros, zeros + 1).values[-1])

    least = bare.frequency_of(NODE_MODES + MEMBER_MODES * len(bare.members))
    sprung = [CLEAR * omega for omega, _ in bare.oscillators() if omega < STIFFEST * least]
    first, further = bare.shared.get(Fractions, lowest), math.sqrt(COARSEST_PHASE / fineness.phase)
    reach = further * max(2 * top, least, CLEAR * first, *sprung)
    return Fractions(first, reach), fineness._replace(phase=COARSEST_PHASE / further)
