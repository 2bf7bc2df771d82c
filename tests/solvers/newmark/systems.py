"""Small systems with closed-form answers."""

import numpy as np
from scipy import sparse

from solvers.newmark.elements import basis, modal_elements
from solvers.newmark.plane import AXIAL, BENDING, FIRST_MODE, SHEAR, curved_elements
from solvers.newmark.system import System

EA, GA, EI = 50.0, 20.0, 2.0


def quarter_circle(degree, strains):
    """One element of radius 1 and unit mass, which starts along +x and turns left."""
    rule = basis(degree)
    angle = np.pi / 2 * rule.points
    inertia = np.pi / 2 * rule.mass_weights * np.array([[1.0], [1.0], [0.01]])
    rigidity = np.array([[EA], [GA], [EI]]) * np.ones(degree)
    tangent = np.array([np.cos(angle), np.sin(angle)])
    return curved_elements(
        np.full((1, degree), np.pi / 2), tangent[None], rigidity[None], inertia[None], strains
    )


def cantilever(viscosity=0.0, mass_damping=0.0, relaxations=()):
    """The quarter circle clamped at its start. Return its system, its modal masses and its tip's uy."""
    element = quarter_circle(3, (AXIAL, SHEAR, BENDING))
    own = np.r_[FIRST_MODE : FIRST_MODE + 9, 0:3]  # then the tip (12..14), its force and the support's
    mass, ties = np.zeros((2, 21, 21))
    mass[:12, :12] = element.mass[0][np.ix_(own, own)]
    ties[15:18, :12], ties[15:18, 12:15], ties[18:, 9:12] = -element.end[0][:, own], np.eye(3), np.eye(3)
    stiffness = 1.0 * (np.arange(21) < 9)
    system = System(
        sparse.csr_array(mass), sparse.csr_array(ties + ties.T), stiffness, viscosity * stiffness,
        mass_damping, relaxations, None, np.array([0, 9]), np.array([[9, 10, 11, 15, 16, 17]]),
        15, np.ones(21), (1.0, 1.0),
    )  # fmt: skip
    return system, np.diag(mass)[:9], element.end[0, 1, FIRST_MODE:]


class Rod:
    """A clamped rod of unit length and mass, with any number of freedoms.

    Along column k of `axes` it obeys the wave equation, with the speed `speeds[k]`.
    """

    def __init__(self, freedoms, count=3, degree=8):
        rule, modes = basis(degree), freedoms * degree
        self.speeds = 1.0 + np.arange(freedoms)
        self.axes = np.linalg.qr(np.random.default_rng(freedoms).standard_normal((freedoms, freedoms)))[0]
        rates = np.zeros((1, freedoms, degree, freedoms + 1 + modes))
        strains = np.kron(self.axes / self.speeds, np.diag((count * rule.weights) ** -0.5))
        rates[0, :, :, -modes:] = strains.reshape(freedoms, degree, modes)
        inertia = np.ones((1, freedoms, 1)) * rule.mass_weights / count
        self.element = element = modal_elements(rates, count * rates[:, 0], inertia, rates[:, 0, :0])

        offsets = modes * np.arange(count + 1)
        nodes, forces = offsets[-1] + np.arange(2 * (count + 1) * freedoms).reshape(2, count + 1, freedoms)
        size, self.tip, self.reaction = forces.max() + 1, nodes[-1], forces[-1]
        mass, ties = np.zeros((2, size, size))
        self.slopes, self.mode_loads = np.zeros((count, degree, size)), np.zeros((size, freedoms))
        self.lengths = np.tile(rule.weights / count, count)
        kept = np.delete(np.arange(rates.shape[-1]), element.stretch)
        for e in range(count):
            own = np.r_[nodes[e], offsets[e] : offsets[e + 1]]
            mass[np.ix_(own, own)] += element.mass[0][np.ix_(kept, kept)]
            ties[np.ix_(forces[e], own)], ties[forces[e], nodes[e + 1]] = -element.end[0][:, kept], 1
            self.slopes[e][:, own] = element.slope[0][:, kept]
            sine = np.sin(np.pi / 2 * (e + rule.mass_points) / count) * inertia[0, 0]
            self.mode_loads[own] += (sine @ element.shape[0]).T[kept]
        ties[self.reaction, nodes[0]] = 1
        self.slopes = sparse.csr_array(self.slopes.reshape(-1, size))  # du/dx of the first freedom
        stiffness, ports = 1.0 * (np.arange(size) < offsets[-1]), np.hstack([nodes[:-1], forces[:-1]])
        self.system = System(
            sparse.csr_array(mass), sparse.csr_array(ties + ties.T), stiffness, 0 * stiffness, 0.0, (), None,
            offsets, ports, forces.min(), np.ones(size), (1.0, 1.0),
        )  # fmt: skip

    def tightened(self, tension):
        """Return G for a tension on the first freedom, and the squared speeds and the axes that result."""
        rigidity = self.axes * self.speeds**2 @ self.axes.T
        rigidity[0, 0] += tension
        geometric = (self.slopes.T @ sparse.diags_array(tension * self.lengths) @ self.slopes).tocsr()
        return geometric if tension else None, *np.linalg.eigh(rigidity)
