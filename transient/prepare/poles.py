"""The poles of the damped structure, followed from the natural frequencies as the damping is turned up."""

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.continuation import follow
from transient.prepare.engine import Engine
from transient.prepare.mesh import AxialForce, Fineness, Mesh
from transient.prepare.structure import Structure


def pole_pairs(structure: Structure, preload: AxialForce | None, omega: Floats) -> Complexes:
    """Return [2, mode]: the two poles that grow out of +i omega and -i omega; NaN where they were lost.

    They are conjugate unless the mode is overdamped. `omega` holds all the non-zero frequencies up to its
    last.
    """
    coupled = not structure.one_variable(preload is not None)
    if coupled:
        top = 2.5j * omega[-1:]
        reach = np.abs(top * (top + structure.mass_damping)).repeat(len(structure.laws))
        engine = Engine(Mesh(structure, reach, Fineness(0.35, 0.1), preload=preload))

    def poles(start: Complexes, own: Floats) -> Complexes:
        def logarithm(s: Complexes, blend: complex) -> Complexes:
            if coupled:
                return engine.solve(s, counting=True, blend=blend).logarithm
            modulus = 1 + blend * (structure.factors(s)[0] - 1)  # each mode keeps its shape: lam = -omega**2
            return np.log(s * (s + blend * structure.mass_damping) + own**2 * modulus)

        return follow(logarithm, start, coupled)

    upper = poles(1j * omega, omega)
    lower = upper.conj()
    if not (upper.imag > 1e-6 * np.abs(upper)).all():
        upper, lower = poles(np.concatenate((1j * omega, -1j * omega)), np.tile(omega, 2)).reshape(2, -1)
    return np.array((upper, lower))
