"""The corners' jumps at the frequencies above a series, for every speed.

They are solved on a few panels in bands that each reach RATIO times higher, until they follow powers of lam.
From there on a corner no longer feels the rest of the structure, and those powers continue it for ever.
"""

import math
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from solvers import chebyshev
from solvers.arrays import Complexes, Flags, Floats, Integers
from solvers.chebyshev import Panel
from solvers.inversion.durbin import FILTER_DEPTH, FILTER_ORDER
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.fineness import Fineness, TooFine
from transient.laplace.frame.mesh import Mesh
from transient.laplace.inversion.budget import MOST_WORK
from transient.laplace.inversion.moving.course import PACE, reach_for, wave_speed
from transient.laplace.transform.corners import Corners
from transient.laplace.transform.excitation import Subject
from transient.laplace.transform.readout import Readout
from transient.laplace.transform.route import Route

RATIO = 4  # a wider band needs fewer meshes, and longer tables
FEWEST_ORDERS, MOST_ORDERS = 4, 12  # of the derivatives whose jumps are kept
MESH_GAIN = 10  # RK5's error adds up over the 100 radians that a wave of a tenth of the scale lives
PANEL_SHARE, DROPPED = 0.3, 0.1  # of the tolerance, for a panel; and of that, for the pairs left out of it
PANEL_DECAYS = 10  # the width of a panel that follows a resonance, over the rate at which that decays
POWERS, STEEPEST = 4, -4.0  # exponents of lam are multiples of 1 / POWERS, and no lower than this
HIGHEST_START = 0.4  # of the top, so that the first band too spans the octave that its law needs
LATER_BANDS = 10  # times the work of the first two: past it, waves live too long for a corner to be alone
MOST_BYTES = 2**31  # the extremes of forces along a deck on 40 hangers take a quarter of it
SINGLE_RTOL = 1e-5  # from which single precision holds the blocks


class Block(NamedTuple):
    """A panel of values[pair, n, node], each d^n W / dx^n times (speed / s)**n at the reference speed.

    `pairs` index [channel, corner] flat. `doubt` is the error [channel, n] of the values, added over the
    corners, and `weights` are the channels' factors at the nodes.
    """

    panel: Panel
    pairs: Integers
    doubt: Floats
    factors: Complexes


class Law(NamedTuple):
    """values[pair, n] at `omega`, the `powers` of lam that continue them, and their `misfit` lower down."""

    omega: float
    pairs: Integers
    values: Complexes
    powers: Floats
    misfit: Floats


def passed(x: Floats) -> Floats:
    """Return the share of a term that a series leaves out, at x times its top frequency."""
    return -np.expm1(-FILTER_DEPTH * x**FILTER_ORDER)


class Octaves:
    """The bands above `top`, to `rtol` of the `scale` of each line. `kept` pairs are in every panel."""

    def __init__(
        self, subject: Subject, route: Route, top: float, rtol: float, scale: Floats, kept: Flags
    ) -> None:
        self.subject, self.route, self.top, self.rtol, self._kept = subject, route, top, rtol, kept
        # Of the top: a series leaves out less than the tolerance below it.
        self.lowest = min((rtol / FILTER_DEPTH) ** (1 / FILTER_ORDER), HIGHEST_START)
        self.speed, self._allowed = PACE * wave_speed(subject, route, top), PANEL_SHARE * rtol * scale
        self.orders = np.arange(min(max(math.ceil(math.log(rtol, PACE)), FEWEST_ORDERS), MOST_ORDERS))
        self.bands: list[list[Block]] = []
        self.laws: list[Law] = []
        self.works: list[float] = []  # up to each band
        self._continued: dict[tuple[int, int], Block] = {}
        self.work = self._bytes = 0.0

    def band(self, index: int) -> list[Block]:
        """Return the blocks up to RATIO**index times the top, from the band below. It may be TooFine."""
        while len(self.bands) <= index:
            self.bands.append(self._solve(self.top * RATIO ** len(self.bands)))
            self.works.append(self.work)
        return self.bands[index]

    def _solve(self, high: float) -> list[Block]:
        subject, channels = self.subject, self.subject.channels
        low = high * (1 / RATIO if self.bands else self.lowest)
        most = MOST_WORK
        if len(self.works) >= 2:
            most = min(max(LATER_BANDS * self.works[1], MOST_WORK / LATER_BANDS), MOST_WORK)
        steps = Fineness.for_error(self.rtol / MESH_GAIN)
        engine = Engine(
            Mesh(subject.structure, reach_for(subject, high), steps, (), subject.preload, resonant=0.0)
        )
        corners = Corners(Readout(channels, engine), engine, self.route)
        count = math.ceil((high - low) / (PANEL_DECAYS * subject.structure.decay(np.array([high / 2]))[0]))
        edges = np.geomspace(max(low, high / RATIO), high, count + 1)
        edges[0], fit = low, engine.fit(0.0, low, high) if count > 1 else None
        octave = list[tuple[float, Complexes]]()  # the last solve below half of the band's top

        def jumps(omega: Floats) -> Complexes:
            self.work += len(omega) * (corners.cost(len(self.orders)) + (0 if fit else engine.cost))
            if self.work > most or self._bytes > MOST_BYTES:
                raise TooFine
            found = corners.jumps(1j * omega, len(self.orders), fit)
            found *= (self.speed / (1j * omega)) ** self.orders[:, None]
            for k in np.flatnonzero(omega < high / 2)[-1:]:
                octave[:] = [(omega[k], found[..., k].copy())]
            return found

        def weighed(panel: Panel) -> tuple[Floats, Floats, Floats]:
            """Return the weight in time [channel], and by pair the size and the error before that weight."""
            factors = np.abs(subject.factors(1j * panel.nodes)) * passed(panel.nodes / self.top)
            sizes = np.abs(panel.values[..., 1 :: chebyshev.NODES // 3]).max(axis=-1)
            return factors.max(axis=1), sizes, chebyshev.tails(panel.values)

        def good(panel: Panel) -> bool:
            weight, sizes, tails = latest[:] = weighed(panel)
            return bool(
                (weight * tails.sum(axis=(1, 2)) * math.log(panel.high / panel.low) <= self._allowed).all()
            )

        blocks, latest = [], list[Floats]()
        for panel in chain(*(chebyshev.cover(jumps, *ends, good) for ends in pairwise(edges))):
            weight, sizes, tails = latest
            kept = self._kept | (
                weight[:, None] * sizes.sum(axis=2) > DROPPED * self._allowed[:, None] / sizes.shape[1]
            )
            doubt, values = np.where(kept[..., None], tails, sizes).sum(axis=1), panel.values[kept]
            values = values.astype(np.complex64) if self.rtol >= SINGLE_RTOL else values
            factors = subject.factors(1j * panel.nodes)
            blocks.append(Block(panel._replace(values=values), np.flatnonzero(kept), doubt, factors))
            self._bytes += values.nbytes
        self.laws.append(self._law(*octave[0], blocks[-1]))
        return blocks

    def _lam(self, omega: Floats) -> Complexes:
        structure, s = self.subject.structure, 1j * omega
        return (
            s * (s + structure.mass_damping) / structure.factors(s)[structure.law_of[self.route.path[0][0]]]
        )

    def _law(self, lower: float, below: Complexes, last: Block) -> Law:
        omega, pairs = np.array([lower, last.panel.nodes[-1]]), last.pairs
        here = last.panel.values[..., -1].astype(complex)
        below, ratio = below.reshape(-1, len(self.orders))[pairs], self._lam(omega[1:]) / self._lam(omega[:1])
        below = below * (omega[0] / omega[1]) ** self.orders
        with np.errstate(all="ignore"):
            slope = np.nan_to_num(np.log(np.abs(here / below)) / np.log(np.abs(ratio)))
        powers = np.clip(
            np.round(POWERS * np.clip(slope, STEEPEST, MOST_ORDERS)) / POWERS, None, self.orders / 2
        )
        here = np.where((powers == 0) & (self.orders == 0), here.real, here)  # a lasting jump is real
        return Law(omega[1], pairs, here, powers, np.abs(below * ratio**powers - here))

    def far(self, law: Law, omega: Floats) -> Complexes:
        """Return a law's values [pair, n, omega]."""
        logarithm = np.log(self._lam(omega) / self._lam(np.array([law.omega])))
        exponent = law.powers[..., None] * logarithm + self.orders[:, None] * np.log(law.omega / omega)
        return law.values[..., None] * np.exp(exponent)

    def continued(self, solved: int, index: int) -> Block:
        """Return band `index`, as the law of the last of `solved` bands has it."""
        if (solved, index) not in self._continued:
            law, high = self.laws[solved - 1], self.top * RATIO**index
            omega = chebyshev.nodes(high / RATIO, high)
            panel = Panel(high / RATIO, high, self.far(law, omega))
            factors = self.subject.factors(1j * omega)
            doubt = np.zeros((len(factors), len(self.orders)))
            self._continued[solved, index] = Block(panel, law.pairs, doubt, factors)
        return self._continued[solved, index]
