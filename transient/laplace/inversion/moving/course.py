"""One unit force's series on a route. Everything here serves every train, and most of it every speed."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Complexes, Flags, Floats
from solvers.inversion.durbin import FILTER_DEPTH, Line
from solvers.lanes import WIDTH
from transient.laplace.frame.fineness import Fineness
from transient.laplace.inversion.checking import NUDGE, Checks
from transient.laplace.transform.excitation import Subject
from transient.laplace.transform.route import Route
from transient.laplace.transform.sources import Crossed, reach_of
from transient.laplace.transform.track import Track

FADED = 60  # a corner's part fades by exp of this in a period, so that it adds no aliasing
STEEP = 32  # the order of a filter that only ends a series
STEEP_FEWER = 4 / 3  # such a series is compared with one that is this much shorter, not with its half
OFF_AXIS = 0.02  # a over the top frequency is at most about this
READ_AT = np.linspace(0.55, 0.9, WIDTH)  # of the top frequency, where corners are read
STEADY, SLIGHT = 0.1, 1e-9  # a corner varies by less than one share, and is above the other of its family
FAR_ABOVE = 100  # or so many times higher, if only the lowest modes move: their corners have settled there
STILL = 1e-3  # of the top frequency: as good as static, and finite for a free body
PACE = 0.25  # a load's speed over the waves' that stands for all speeds, where a size is needed
CHECKS = WIDTH  # parts of the series, even in the root of the term
ZERO = 1e-13  # a channel below this share of the largest value of its kind is round-off
FITTED_RTOL = 1e-7  # below it the checks shoot afresh, so that they also measure the fit in s
CELL_BYTES = 7000  # about what a track holds for each cell
MOST_SPEEDS, BATCH_BYTES = 64, 2**27  # solved together: by then factorising costs little beside them


class Reach(NamedTuple):
    """A series' `top` frequency, the `order` of its filter, its `line`, and the steps of its mesh."""

    top: float
    order: int
    line: Line
    fineness: Fineness

    @property
    def terms(self) -> int:
        """The number of terms."""
        return round(self.top / self.line.step)

    @property
    def kappa(self) -> float:
        """The rate at which a corner's part fades."""
        return FADED / self.line.period

    def gain(self, s: Complexes) -> Complexes:
        """Return the series' filter. It is analytic, so it means the same on any line."""
        return np.exp(-FILTER_DEPTH * np.where(s.imag < self.top, s / self.top, 1j) ** self.order)


class Force(NamedTuple):
    """A unit force that enters at t = 0 and varies as exp(i omega t)."""

    speed: float
    omega: float


class Steady(NamedTuple):
    """[channel, corner]: the `distances`, and the `jumps` and `kinks` that hold throughout the top terms.

    They pass straight from the force to the channel, as the jump of V does. They are taken out of the series
    and added in time, which leaves a series that converges fast.
    """

    distances: Floats
    jumps: Floats
    kinks: Floats
    waves: Floats  # by channel: the size of the waves that its corners send out


class Crossing(NamedTuple):
    """terms[channel, k] of one force, and their moduli. Errors are shares of each channel's sum of moduli."""

    terms: Complexes
    moduli: Floats
    space: Floats
    noise: Floats
    real: Flags  # the channels that are more than round-off


def reach_for(subject: Subject, top: float) -> Floats:
    """Return the |lam| of each law that a mesh must cover, for any line up to a frequency."""
    s, structure = (OFF_AXIS + 1j) * top * np.linspace(0, 1, WIDTH), subject.structure
    return reach_of(structure, s, np.array(structure.factors(s)))[0]


def wave_speed(subject: Subject, route: Route, omega: float) -> float:
    """Return the least speed of the waves on a route."""
    structure, s = subject.structure, np.array([1j * omega])
    lam = np.abs(s * (s + structure.mass_damping) / np.array(structure.factors(s)))[structure.law_of]
    square = structure.waves * lam + structure.bending * np.sqrt(lam)
    return min(omega * structure.members[k].length / math.sqrt(square[k].max()) for k in route.members)


class Course:
    """A route's series on one line. `work` counts the rough microseconds of one force."""

    def __init__(self, subject: Subject, route: Route, reach: Reach, rtol: float) -> None:
        self.subject, self.route, self.reach, self._rtol = subject, route, reach, rtol
        self._key = subject, route, reach.top, reach.fineness
        self.track = subject.memo.get((self._key, Track), self._track)
        self.s = reach.line.at(np.arange(reach.terms))
        self.work = reach.terms * self.track.cost(1)
        self.nbytes = CELL_BYTES * self.track.cells

    def _track(self) -> Crossed:
        return self.subject.sources.moving(
            self.route, reach_for(self.subject, self.reach.top), 0.0, self.reach.fineness
        )

    @cached_property
    def _solvers(self) -> list[partial[tuple[Complexes, Floats]]]:
        """The fine solve, the coarse one, and the one that measures round-off."""
        fine, coarse = (self.track.along(self.reach.line.a, self.reach.top, flag) for flag in (False, True))
        settings = (False, fine), (True, coarse), (False, fine if self._rtol >= FITTED_RTOL else None)
        return [partial(self.track.solve, coarse=flag, along=along) for flag, along in settings]

    @cached_property
    def gains(self) -> Complexes:
        """[3, term]: as `durbin.gains` has them, times 1 / T. The first term is whole."""
        fewer = STEEP_FEWER if self.reach.order == STEEP else 2
        whole, half, quarter = (self.reach.gain(fewer**k * self.s) for k in range(3))
        return np.array((whole, whole - half, half - quarter)) / self.reach.line.period

    @property
    def steady(self) -> Steady:
        """The corners. A filtered channel has none."""
        return self.subject.memo.get((self._key, Steady), self._steady)

    def _steady(self) -> Steady:
        channels, s = self.subject.channels, self.reach.top * (OFF_AXIS + 1j * READ_AT)
        s *= FAR_ABOVE if self.subject.structure.cut < math.inf else 1
        distances, found = self.track.corners(s)
        found *= (self.subject.factors(s) * channels.causal[:, None])[:, None, None]
        level, lengths = found[..., -1].real, np.array([1.0, self.track.edges[-1]])
        steady: Flags = (np.abs(found - level[..., None]) < STEADY * np.abs(level[..., None])).all(axis=-1)
        sizes = np.abs(level) * lengths
        level = level * (steady & (sizes > SLIGHT * channels.shared(sizes.max(axis=(1, 2)))[:, None, None]))
        waves = np.abs(found[..., 0, :]) + np.abs(
            found[..., 1, :] * wave_speed(self.subject, self.route, self.reach.top) * PACE / s
        )
        return Steady(distances, level[..., 0], level[..., 1], waves.max(axis=(1, 2)))

    @property
    def exact(self) -> Track:
        """The track, where wavelets can continue it."""
        assert isinstance(self.track, Track)
        return self.track

    def heights(self) -> Floats:
        """Return the size of each channel's static line or, if they are larger, of its corners' waves."""
        still = np.array([STILL * self.reach.top * (OFF_AXIS + 1j * READ_AT[0])])
        lines = np.abs(self.exact.lines(still)[:, :, 0, 0] * self.subject.factors(still))
        return self.subject.channels.shared(np.maximum(lines.max(axis=1), self.steady.waves))

    def crossing(self, force: Force, others: Callable[[], list[Force]]) -> Crossing:
        """Return a force's series. The `others` will be wanted too, and are solved with it."""
        memo, each = self.subject.memo, 24 * len(self.s) * len(self.subject.channels)

        def solve() -> Crossing:
            batch = [force, *(own for own in others() if own != force and (self, own) not in memo)]
            first, *rest = self._solve(batch[: max(1, min(MOST_SPEEDS, BATCH_BYTES // each))])
            for own, found in zip(batch[1:], rest, strict=False):
                memo.ahead.put((self, own), found)
            return first

        return memo.get((self, force), lambda: memo.ahead.take((self, force), solve))

    def _solve(self, forces: list[Force]) -> list[Crossing]:
        (speeds, omegas), s, channels = np.array(forces).T.copy(), self.s, self.subject.channels
        fine, coarse, again = (partial(solve, speeds=speeds, omegas=omegas) for solve in self._solvers)
        rows, factors = fine(s)[0], self.subject.factors(s)
        weight = np.abs(factors * self.gains[0])
        edges = sorted({int(len(s) * (k / CHECKS) ** 2) for k in range(CHECKS)})
        moduli = [np.abs(rows[:, k]) for k in range(len(forces))]
        checks = [Checks(own, weight, edges) for own in moduli]
        picks = np.unique([own.picks for own in checks])
        (doubled, sizes), (nudged, _) = coarse(s[picks]), again(s[picks] * (1 + NUDGE))
        kinds, found, sizes = channels.scales(sizes)[0], [], np.abs(factors)
        for k, check in enumerate(checks):
            own, here = picks.searchsorted(check.picks), rows[:, k, check.picks]
            real = (np.abs(here) > ZERO * kinds[:, k, own]).any(axis=1) | (
                moduli[k].max(axis=1) > ZERO * kinds[:, k, own].max(axis=1)
            )
            space = check.space(np.abs(doubled[:, k, own] - here) * real[:, None])
            noise = check.noise(np.abs(nudged[:, k, own] - here) * real[:, None], len(s))
            terms, size = rows[:, k] * factors, check.size + 1e-300
            moduli[k] *= sizes
            terms[~real] = moduli[k][~real] = 0.0
            found.append(Crossing(terms, moduli[k], space / size, noise / size, real))
        return found


def spread(order: int, nepers: float) -> float:
    """Return the radians of the top term within which a filter's blur falls by exp of so many nepers."""
    rate = (1 - 1 / order) * math.sin(math.pi / (2 * order - 2)) / (FILTER_DEPTH * order) ** (1 / (order - 1))
    return (nepers / rate) ** (1 - 1 / order)
