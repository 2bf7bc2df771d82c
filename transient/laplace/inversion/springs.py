"""Find the modes that keep their energy in springs, where the members' damping cannot reach it.

Across a spring k the receptance is k G(s) = sum_n S_n omega_n**2 / (s**2 + omega_n**2), with S_n the
spring's share of the energy of mode n. No term of Im G is positive, whatever the damping. So at
s = sigma + i omega, and summed over the springs,

    W = -2 sigma Im k G / omega  >=  0.8 S sigma / (sigma + d)

for every mode within sigma / 2 of omega that decays at the rate d. Intervals of small W hold no such mode.
The others are split, with a smaller sigma, until W falls: that happens once sigma is below d.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.frame.network import Sparse, Term
from transient.laplace.frame.fineness import Fineness, TooFine
from transient.laplace.frame.graph import ONE, Graph
from transient.laplace.frame.mesh import Mesh
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.laplace.inversion.tones import Tone
from transient.laplace.transform.excitation import Subject
from transient.laplace.transform.fixed import Fixed
from transient.laplace.transform.sources import reach_of
from transient.layout.vectors import scaled, turns

OFF_CENTRE = 0.8  # of W, for a mode at the edge of its interval
SUSPECT = 0.3  # an interval with a larger W is split
PARTS = 4  # of a split
WIDTH, INTERVALS = 1.25, 8  # the first intervals' ratio, and how many share a mesh
SHARPEST = 1e-10  # sigma over omega: a mode that is sharper still counts as undamped
MESH = Fineness(0.6, 0.25)  # its error moves a mode, but does not damp it
MOST_MODES, MEMBER_MODES = 300, 20  # a mesh reaches so many modes, and so many more for each member
CLEAR = 2.0  # the search passes an estimate of the highest such mode by this factor
RIGID = 1e-10  # a spring that takes all but this share of a force across it is a rigid link


class Sprung(NamedTuple):
    """The sharp `tones`. Other modes near each `omega` keep at least a `share` of the members' damping."""

    tones: list[Tone]
    omega: Floats
    share: Floats


def _springs(structure: Structure) -> list[int]:
    """Return the indices of the links and absorbers that give, on a spring."""
    return [k for k, part in enumerate(structure.links) if part.spring and not getattr(part, "fixed", False)]


def highest_sprung(subject: Subject) -> float:
    """Return a frequency that no spring's mode passes: above it, all that moves carries waves."""
    structure, layout, high = subject.structure, subject.structure.layout, subject.high_modes
    springs = [structure.links[k] for k in _springs(structure)]
    if not springs:
        return 0.0
    least = list(high.least_inertia)
    for part in layout.masses:
        for inertia, turning in zip(part.inertia, structure.turning, strict=True):
            least[turning] = min(least[turning], inertia or math.inf)
    square = sum(part.spring / least[turns(part.direction)] for part in springs)
    if structure.theory.extensible and not layout.masses:
        square = min(square, high.rigid_until**2)
    return CLEAR * math.sqrt(
        square + max((part.spring / part.mass for part in layout.absorbers), default=0.0)
    )


def cheap_reach(structure: Structure) -> float:
    """Return the frequency up to which a mesh costs a few milliseconds."""
    return structure.frequency_of(MOST_MODES + MEMBER_MODES * len(structure.members))


def sprung_modes(subject: Subject, patterns: Sequence[Pattern], low: float, high: float) -> Sprung:
    """Search from `low` to `high` rad/s, or as far as a mesh is cheap and by extrapolation from there."""
    structure, tones, omega, share = subject.structure, list[Tone](), [np.zeros(0)], [np.zeros(0)]
    most = cheap_reach(structure) ** 2
    while low < high:
        edges = low * WIDTH ** np.arange(INTERVALS + 1)
        s, low = np.diff(edges) + 0.5j * (edges[1:] + edges[:-1]), edges[-1]
        widest = np.append(s, 1j * low)
        reach = reach_of(structure, widest, np.array(structure.factors(widest)))[0]
        try:
            ports = _Ports(subject, patterns, reach)
        except TooFine:
            break
        tones += ports.search(s, omega, share)
        if reach.max() > most and low < high:
            tones += ports.beyond(s[-1:])
            break
    return Sprung(tones, np.concatenate(omega), np.concatenate(share))


def _stretch(graph: Graph, k: int) -> list[Term]:
    """Return the pair of unit forces that stretches link or absorber k."""
    links = graph.layout.links
    if k >= len(links):
        absorber = graph.layout.absorbers[k - len(links)]
        return [*graph.at(absorber.point, absorber.direction), (graph.absorbers[k - len(links)], ONE, -1.0)]
    a, b, way, *_ = links[k]
    return graph.at(a, way) + (graph.at(b, scaled(way, -1.0)) if b else [])


class _Ports:
    """The springs' receptances and the channels, on one mesh."""

    def __init__(self, subject: Subject, patterns: Sequence[Pattern], reach: Floats) -> None:
        self._subject, self._patterns, structure = subject, patterns, subject.structure
        self._fixed = Fixed(subject.channels, Mesh(structure, reach, MESH, patterns, subject.preload))
        graph, parts = self._fixed.engine.graph, [(k, structure.links[k]) for k in _springs(structure)]
        self._spring, self._dashpot = np.array([(part.spring, part.dashpot) for _, part in parts]).T[
            ..., None
        ]
        self._pairs = Sparse.of([_stretch(graph, k) for k, _ in parts])
        self._forces = Sparse.of([[(graph.r[k], ONE, 1.0)] for k, _ in parts])

    def _taken(self, s: Complexes) -> Complexes:
        """Return [spring, s]: the share of a force across it that it takes, with its dashpot."""
        return np.einsum("kks->ks", self._fixed.engine.solve(s, self._pairs, self._forces).values)

    def _transfer(self, s: Complexes) -> Complexes:
        """Return [channel, pattern, s], less the ground's own share."""
        return self._fixed.rows(s, False)[0] * self._subject.factors(s)[:, None]

    def _viscous(self, omega: Floats) -> Floats:
        """Return the decay that mass and modal damping give every mode, if there is no absorber."""
        structure = self._subject.structure
        return (structure.mass_damping / 2 + structure.modal * omega) * (not structure.layout.absorbers)

    def search(self, s: Complexes, omega: list[Floats], share: list[Floats]) -> list[Tone]:
        """Return the tones in the intervals Im s +- Re s / 2. Add those ruled out to the two lists."""
        tones, offsets = list[Tone](), np.arange(PARTS) - (PARTS - 1) / 2
        s = s[:, None]  # [interval that was split, part]
        while s.size:
            flat = s.ravel()
            give = (self._taken(flat) * self._spring / (self._spring + self._dashpot * flat)).sum(axis=0)
            give = give.reshape(s.shape)
            weight = np.maximum(-2 * s.real * give.imag / s.imag, 1e-300)
            omega.append(s.imag[weight <= SUSPECT])
            share.append(1 - weight[weight <= SUSPECT] / OFF_CENTRE)
            finest = s.real < np.maximum(SHARPEST * s.imag, self._viscous(s.imag) / PARTS)
            split = (weight > SUSPECT) & ~(finest & (s.shape[1] > 1))
            for k in np.flatnonzero(~split.any(axis=1)) if s.shape[1] > 1 else ():
                tones.append(self._tone(s[k], give[k], weight[k]))
            s = s[split][:, None]
            s = s.real / PARTS + 1j * (s.imag + s.real / PARTS * offsets)
        return tones

    def _tone(self, s: Complexes, give: Complexes, weight: Floats) -> Tone:
        """Return the tone of an interval's parts. Its pole varies H as it does k G, where its size is 1."""
        omega = s.imag[[weight.argmax()]]
        sigma, own = s[0].real, float(self._subject.high_modes.decay(omega)[0])
        # A mode gets (1 - S) of the members' decay, and W bounds it for each S. The two meet here.
        width = OFF_CENTRE * sigma / weight.max()
        decay = max(own * (width - sigma) / (own + width), float(self._viscous(omega)[0]))
        return Tone(float(omega[0]), decay, self._transfer(s).std(axis=-1) / give.std(), True)

    def beyond(self, s: Complexes) -> list[Tone]:
        """Return the modes above one s. There a spring carries a mass, and the members act as a dashpot."""
        channels, tones = self._subject.channels, list[Tone]()
        rest = 1 / (self._taken(s) + 1e-300) - 1
        impedance = ((self._spring + self._dashpot * s) * rest / s)[:, 0]
        masses = impedance.imag / s.imag * (np.abs(rest[:, 0]) > RIGID)
        losses = np.maximum(impedance.real - masses * s.real, 0.0) + self._dashpot[:, 0]
        power = channels.power[:, None]
        size = np.abs(self._transfer(s)[..., 0] - channels.passed_on(self._patterns) * (power == 0))
        for spring, mass, loss in zip(self._spring[:, 0], masses, losses, strict=True):
            if mass > 0 and (omega := math.sqrt(spring / mass)) > max(s[0].imag, loss / (2 * mass)):
                gains = np.abs(channels.gains(np.array([s[0], 1j * omega])))
                grown = (omega / abs(s[0])) ** power * (gains[:, 1:] / (gains[:, :1] + 1e-300))
                tones.append(
                    Tone(omega, loss / (2 * mass) + self._subject.structure.modal * omega, size * grown, True)
                )
        return tones
