"""A range of Durbin's terms, and the few of them at which a transfer function is watched."""

import math

import numpy as np

from solvers.arrays import Complexes, Floats, Integers
from solvers.inversion.durbin import Line
from solvers.lanes import WIDTH
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.sources import reach_of

TRUST = {True: 0.25, False: 0.12}  # of the material's damping; without `mirror`, springs or preload dilute it
DENSE_TERMS = 64  # every one of these is a station, and above them the stride changes each half octave
OCTAVE_STATIONS, BAND_STATIONS = 24, 96  # at least so many in an octave and in a band, whatever the damping


class Terms:
    """Terms `begin` to `end` of a line, with the `stations` that resolve the response.

    mirror             whether the fit's variable is lam, in which the solution is a real function, or s
    z, factors         that variable, and the channels' factors [form, station], at the stations
    reach, resonant    what a mesh for these terms must cover
    """

    def __init__(self, channels: Channels, line: Line, begin: int, end: int, mirror: bool) -> None:
        self.channels, self.line, self.begin, self.end = channels, line, begin, end
        self.structure = structure = channels.structure
        self.mirror = mirror
        self.stations = self._stations(TRUST[self.mirror])
        s = line.at(self.stations)
        moduli = np.array(structure.factors(s))
        self.reach, self.resonant = reach_of(structure, s, moduli)
        self.z, self.factors = self._at(s[:-1], moduli[0][:-1])

    def at(self, terms: Integers) -> tuple[Complexes, Complexes]:
        """Return the fit's variable and the channels' factors at any terms."""
        s, law = self.line.at(terms), self.structure.laws[0]
        return self._at(s, s if law is None else law.factor(s))

    def _at(self, s: Complexes, modulus: Complexes) -> tuple[Complexes, Complexes]:
        factors = self.channels.factors(s, modulus)
        if not self.mirror:
            return s * (1 / (self.line.step * self.end)), factors
        z = (s + self.structure.mass_damping) * s * (1 / self.reach[0])
        return z if self.structure.laws[0] is None else z / modulus, factors

    def _stations(self, trust: float) -> Integers:
        """Thin the terms to two for each half-width of a resonance, counting `trust` of the damping."""
        line, count = self.line, self.end - self.begin
        steps = math.ceil(math.log2(self.end / max(self.begin, DENSE_TERMS)) * 2)
        marks = max(self.begin, DENSE_TERMS) * 2 ** (np.arange(steps + 1) / 2)
        decays = self.structure.decay(marks * line.step).tolist()
        at, stride, runs = self.begin, 1, []
        for mark, decay in zip(marks.tolist(), decays, strict=True):
            goal = self.end if mark > self.end - 1 else mark
            while at < goal:
                stride = min(stride, (self.end - at) // WIDTH)
                groups = max(1, int(goal - at) // (WIDTH * stride))
                runs.append((stride, WIDTH * groups))
                at += WIDTH * groups * stride
            resolving = (line.a + trust * decay) / (2 * line.step)
            stride = max(1, int(min(resolving, mark / OCTAVE_STATIONS, count / BAND_STATIONS)))
        return np.repeat(*np.array([(self.begin, 1), *runs]).T).cumsum()

    def weights(self, sizes: Floats) -> tuple[Floats, Floats]:
        """Given |F| [load, term], return by [channel * load] the weight in the series of the terms that each
        station stands for, and the sum of |F|.
        """
        summed, form = np.add.reduceat(sizes, self.stations[:-1] - self.begin, axis=1), self.channels.form
        weight = (np.abs(self.factors)[:, None] * summed)[form].reshape(-1, len(self.z))
        return weight, summed.sum(axis=1)[None].repeat(len(form), axis=0).ravel()
