"""The poles of the damped structure, followed from the natural frequencies as the damping is turned up."""

import math
from functools import partial

import numpy as np

from solvers.arrays import Complexes, Flags, Floats
from solvers.frame.continuation import FINAL_RTOL, Logarithm, correct, follow
from solvers.frame.fractions import turn_of
from solvers.frame.network import MOMENT, Sparse
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import MOST_MESHES, Fineness
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.frame.ports import feedback, fractions_for, ports_of
from transient.laplace.frame.structure import Structure

REAL = 1e-6  # a pole within this angle of the real axis lies on it
SAME = 1e-5  # two poles within this share are one, or a conjugate pair
HEADROOM = 2.5  # damping can move a pole to this multiple of its natural frequency
MESH = Fineness(0.35, 0.1)  # at that multiple, so the poles themselves are within 1e-7
STIFFEST = 1e6  # stands for a Kelvin law's infinite instant modulus, in a guess


def pole_pairs(
    structure: Structure,
    preload: AxialForce | None,
    omega: Floats,
    known: Complexes | None = None,
    fineness: Fineness = MESH,
) -> Complexes:
    """Return [2, mode]: the two poles that grow out of +i omega and -i omega; NaN where they were lost.

    They are conjugate unless the mode is overdamped. `omega` holds all the non-zero frequencies up to its
    last. Poles that are `known`, and not NaN there, are divided out rather than followed.
    """
    if separable(structure, preload):
        return _separate(structure, omega)
    known = np.full(len(omega), np.nan, complex) if known is None else known
    pairs, sought = np.array((known, known.conj())), np.isnan(known)
    pairs[:, sought] = _followed(structure, preload, omega, known, fineness)
    if (
        sought.all()
        or (np.abs(pairs[:, sought, None] - known[~sought]) > SAME * np.abs(known[~sought])).all()
    ):
        return pairs
    # A path was lost, or led to a known pole. So follow them all, and hand out the poles that are not known.
    everyone, left = pole_pairs(structure, preload, omega, None, fineness), np.ones(len(omega), bool)
    if np.isnan(everyone).any():
        return np.where(sought, np.nan, pairs)
    for pole in known[~sought]:
        gaps = np.where(left, np.abs(everyone[0] - pole), np.inf)
        if gaps.min() > SAME * abs(pole):
            return everyone
        left[gaps.argmin()] = False
    pairs[:, sought] = everyone[:, left]
    return pairs


def _followed(
    structure: Structure, preload: AxialForce | None, omega: Floats, known: Complexes, fineness: Fineness
) -> Complexes:
    """Return the pairs that are not known. The others are divided out, as if their paths were straight."""
    sought = np.isnan(known)
    starts, ends = (
        np.outer((1j, -1j), omega[~sought]).ravel(),
        np.append(known[~sought], known[~sought].conj()),
    )
    top = HEADROOM * 1j * omega[sought][-1:]
    reach = np.abs(top * (top + structure.mass_damping)).repeat(len(structure.laws))

    def logarithm(s: Complexes, blend: complex) -> Complexes:
        others = np.log(s[:, None] - (starts + blend * (ends - starts))).sum(axis=1)
        return whole(s, blend) - others

    for _ in range(MOST_MESHES):
        whole = characteristic(structure, preload, reach, fineness)
        upper = follow(logarithm, 1j * omega[sought], True)
        both = np.array((upper, upper.conj()))
        if not _rings(upper).all():
            both = follow(logarithm, np.outer((1j, -1j), omega[sought]).ravel(), True).reshape(2, -1)
            both = both if np.isnan(both).any() else _paired(*both)
        with np.errstate(invalid="ignore"):
            needed = reach_of(structure, both.ravel())
        if not (needed > reach).any():
            return both
        reach = np.maximum(reach, HEADROOM * needed)  # an overdamped mode's fast pole lies far out
    return np.full(both.shape, np.nan, complex)


def separable(structure: Structure, preload: AxialForce | None) -> bool:
    """Return whether each mode keeps its shape under the damping."""
    return not ports_of(structure.layout) if structure.modal else structure.one_variable(preload is not None)


def reach_of(structure: Structure, s: Complexes) -> Floats:
    """Return the largest |lam| of each law."""
    return np.abs(s * (s + structure.mass_damping) / np.array(structure.factors(s))).max(axis=1)


def characteristic(
    structure: Structure, preload: AxialForce | None, reach: Floats, fineness: Fineness
) -> Logarithm:
    """Return the logarithm of a function whose roots are the poles, with all damping scaled by a `blend`.

    It is the determinant, freed of the dashpots' flexibilities: each is infinite right beside a slow pole.
    """
    if structure.modal:
        return _fed_back(structure, preload, reach, fineness)
    engine = Engine(Mesh(structure, reach, fineness, preload=preload))

    def logarithm(s: Complexes, blend: complex) -> Complexes:
        links = [np.log(own.spring + blend * own.dashpot * s) for own in structure.links if own.dashpot]
        return sum(links, engine.solve(s, counting=True, blend=blend).logarithm)

    return logarithm


def _fed_back(
    structure: Structure, preload: AxialForce | None, reach: Floats, fineness: Fineness
) -> Logarithm:
    """Under modal damping it is the determinant of the ports' feedback, freed of its two sides' poles."""
    bare, ports = Structure(structure.case, "bare", structure.channels), ports_of(structure.layout)
    fractions, steps = fractions_for(bare, preload, math.sqrt(reach[0]), fineness)
    near = Engine(Mesh(bare, reach, fineness, preload=preload))
    far = Engine(Mesh(bare, fractions.nodes[-1:] ** 2, steps, preload=preload, resonant=0.0))

    def receptance(engine: Engine, s: Complexes) -> Complexes:
        rows = Sparse.of(
            [[term for force in port.forces for term in engine.graph.force(*force)] for port in ports]
        )
        return engine.solve(s, rows, rows).values * bare.units[MOMENT]

    at_nodes, extension = receptance(far, fractions.nodes + 0j).real, fractions.extension()

    def logarithm(s: Complexes, blend: complex) -> Complexes:
        ratio = blend * structure.modal
        found = at_nodes @ fractions.on_nodes(s, ratio, extension)
        for turn, kept, weights in fractions.turns(s, ratio):
            found[..., kept] += weights * receptance(near, turn * s[kept])
        sign, size = np.linalg.slogdet(feedback(ports, s, found, blend))
        alone = near.solve(s * turn_of(ratio) ** np.where(s.imag < 0, -1, 1), counting=True).logarithm
        return sum((np.log(port.own(s, blend)) for port in ports), alone + size + np.log(sign))

    return logarithm


def _rings(poles: Complexes) -> Flags:
    return poles.imag > REAL * np.abs(poles)


def _separate(structure: Structure, omega: Floats) -> Complexes:
    """Return the pairs where each mode keeps its shape, so that its poles solve lam = -omega**2."""

    if structure.modal:
        upper = 1j * omega / turn_of(structure.modal)
        return np.array((upper, upper.conj()))

    def logarithm(own: Floats, s: Complexes, blend: complex) -> Complexes:
        modulus = 1 + blend * (structure.factors(s)[0] - 1)
        return np.log(s * (s + blend * structure.mass_damping) + own**2 * modulus)

    upper = follow(partial(logarithm, omega), 1j * omega, False)
    if _rings(upper).all():
        return np.array((upper, upper.conj()))
    starts = np.concatenate((1j * omega, -1j * omega))
    both = follow(partial(logarithm, np.tile(omega, 2)), starts, False).reshape(2, -1)
    # A mode has one ringing pole at most. A path that touched the real axis may have left it with a
    # relaxation pole.
    instant = structure.laws[0].instant if structure.laws[0] else 1.0
    for k in np.flatnonzero(~_rings(both[0])):
        stiffened = (omega[k] * min(instant, STIFFEST) ** x * (1j - x) for x in (0.5, 0.35, 0.2))
        guesses = [*both[:, k], *stiffened]
        for guess in guesses:
            pole = correct(partial(logarithm, omega[k : k + 1]), np.array([guess]), 1.0, False, FINAL_RTOL)[0]
            if abs(pole.imag) > REAL * abs(pole):
                both[:, k] = pole.real + 1j * abs(pole.imag) * np.array([1, -1])
                break
    return both


def _paired(upper: Complexes, lower: Complexes) -> Complexes:
    """Pair each ringing pole with its conjugate, and the real ones with each other.

    Past critical damping, the paths from +i omega and -i omega may end on poles of different modes.
    """
    pairs, ringing = np.array((upper, upper.conj())), _rings(upper)
    spare = [*lower, *upper[~ringing]]
    for pole in upper[ringing]:
        nearest = min(spare, key=lambda other: abs(other - pole.conjugate()))
        if abs(nearest - pole.conjugate()) < SAME * abs(pole):
            spare.remove(nearest)
    reals = sorted((pole.real for pole in spare if abs(pole.imag) <= REAL * abs(pole)), key=abs)
    others = sorted((pole for pole in spare if abs(pole.imag) > REAL * abs(pole)), key=abs)
    for k in np.flatnonzero(~ringing):
        if reals or not others:  # the slowest goes with the fastest, as for one oscillator
            pairs[:, k] = (reals.pop(0), reals.pop()) if len(reals) > 1 else reals.pop() if reals else np.nan
        else:
            pole = others.pop(0)
            pairs[:, k] = pole, pole.conjugate()
            others = [other for other in others if abs(other - pole.conjugate()) > SAME * abs(pole)]
    return pairs
