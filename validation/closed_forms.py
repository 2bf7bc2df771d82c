"""Problems with exact answers, for every analysis. Each function returns ours and the exact values."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

import transient
from solvers.arrays import Floats
from transient.results.base import Json
from validation import actions
from validation.models import AREA, DENSITY, INERTIA, LENGTH, MASS, NU, PINNED, RIGIDITY, E, beam, oscillator

Pair = tuple[ArrayLike, ArrayLike]

FIRST = (math.pi / LENGTH) ** 2 * math.sqrt(RIGIDITY / MASS)  # the beam's fundamental, rad/s
SAG = LENGTH**3 / (48 * RIGIDITY)  # under a unit force in the middle
MIDDLE = [{"name": "mid", "at": "beam:0.5", "quantities": ["uy"]}]
STEP = [{"at": "beam:0.5", "fy": 1, "history": {"type": "step"}}]
CREEP_TIMES = np.geomspace(1e3, 1e9, 25)


@dataclass(frozen=True)
class Form:
    """An outcome: the largest relative `error` over its `count` values, and its `failure`, or ""."""

    name: str
    count: int
    error: float
    tolerance: float
    failure: str


@dataclass(frozen=True)
class Problem:
    """A problem that is held to `tolerance`: of each value, or of the peak if it is a `history`."""

    name: str
    solve: Callable[[], Pair]
    tolerance: float = 1e-6
    history: bool = False

    def check(self) -> Form:
        """Solve and compare. An analysis that misses its own tolerance fails."""
        try:
            with warnings.catch_warnings(action="error", category=transient.ToleranceWarning):
                warnings.simplefilter("ignore", transient.CaseWarning)  # advice for a case's author
                ours, exact = map(np.atleast_1d, self.solve())
        except (transient.CaseError, transient.ToleranceWarning, ArithmeticError) as fault:
            return Form(self.name, 0, math.inf, self.tolerance, str(fault))
        scale = np.abs(exact).max() if self.history else np.where(exact == 0, 1e-300, np.abs(exact))
        error = float((np.abs(ours - exact) / scale).max()) if ours.shape == exact.shape else math.inf
        failure = "" if error <= self.tolerance else f"the error is {error:.1e}, above {self.tolerance:g}"
        return Form(self.name, exact.size, error, self.tolerance, failure)


def _beam_frequencies() -> Pair:
    return transient.modes(beam(), 30).hz, FIRST * np.arange(1, 31) ** 2 / (2 * math.pi)


def _timoshenko() -> Pair:
    """Each k has two roots of (kGA k^2 - m w^2)(EI k^2 + kGA - J w^2) = (kGA k)^2; k = 0 has one."""
    k, shear, rotary = np.arange(101) * math.pi / LENGTH, 5 / 6 * E / (2 + 2 * NU) * AREA, DENSITY * INERTIA
    half = (shear * k**2 / MASS + (RIGIDITY * k**2 + shear) / rotary) / 2
    product = shear * RIGIDITY * k**4 / (MASS * rotary)
    upper = half + np.sqrt(half**2 - product)
    exact = np.sqrt(np.sort(np.concatenate((upper, (product / upper)[1:]))))[:100]
    return transient.modes(beam(theory={"extensible": False}), 100).hz, exact / (2 * math.pi)


def _ring() -> Pair:
    n, joint = np.arange(2, 10).repeat(2), {"between": ["beam:start", "beam:end"], "type": "rigid"}
    ring = beam(axis={"shape": "circle", "radius": 3, "angle": 360}, support=[], joint=[joint])
    exact = n * (n**2 - 1) / np.sqrt(n**2 + 1) * math.sqrt(RIGIDITY / MASS) / 3**2
    return transient.modes(ring, 19).hz, np.append(np.zeros(3), exact / (2 * math.pi))


def _column(force: float) -> transient.Case:
    supports = [{"at": "beam:start", "type": "pinned"}, {"at": "beam:end", "type": "roller"}]
    return beam(support=supports, preload=[{"at": "beam:end", "fx": -force}])


def _euler() -> Pair:
    return transient.buckling(_column(1.0), 5).factors, RIGIDITY * (np.arange(1, 6) * math.pi / LENGTH) ** 2


def _compressed() -> Pair:
    n, case = np.arange(1, 7), _column(0.6 * RIGIDITY * (math.pi / LENGTH) ** 2)
    return transient.modes(case, 6).hz, FIRST * n**2 * np.sqrt(1 - 0.6 / n**2) / (2 * math.pi)


def _circular_cantilever() -> Pair:
    """Castigliano's theorem for a half circle of radius 2, pulled along its chord."""
    case = beam(
        axis={"shape": "circle", "radius": 2, "angle": 180},
        theory={},
        support=[{"at": "beam:start", "type": "clamped"}],
        load=[{"at": "beam:end", "fx": 1}],
        probe=[{"name": "tip", "at": "beam:end", "quantities": ["ux"]}],
    )
    stretch, shear = E * AREA, 5 / 6 * E / (2 + 2 * NU) * AREA
    return transient.static(case)["tip.ux"], math.pi * (4 / RIGIDITY + 1 / stretch + 1 / shear)


def _thrust() -> Pair:
    """A parabola carries a load that is even over its span with no moment, so the thrust is q L^2 / 8 f."""
    case = beam(
        axis={"shape": "parabola", "span": 20, "rise": 4},
        load=[{"on": "beam", "qy": -3, "per": "projection"}],
        probe=[{"name": "left", "at": "beam:start", "quantities": ["Rx", "Ry"]}],
    )
    result = transient.static(case)
    return [result["left.Rx"], result["left.Ry"]], [3 * 20**2 / (8 * 4), 3 * 20 / 2]


def _kelvin_step(method: str, rtol: float) -> Pair:
    """Mode n has the poles of s^2 + g w^2 s + w^2, and a share 96 / (n pi)^4 of the static sag."""
    g, n = 2e-4, np.arange(1, 400, 2)[:, None]
    case = beam({"model": "kelvin", "g": g}, load=STEP, probe=MIDDLE, response={"duration": 0.2, "dt": 0.002})
    result, square = transient.response(case, rtol, method), (FIRST * n**2) ** 2
    fast = -g * square / 2 - np.sqrt((g * square / 2) ** 2 - square + 0j)
    slow = square / fast
    rise = 1 - (fast * np.exp(slow * result.t) - slow * np.exp(fast * result.t)) / (fast - slow)
    return result["mid.uy"], SAG * (96 / (n * math.pi) ** 4 * rise.real).sum(axis=0)


def _moving_force() -> Pair:
    speed, n = 80.0, np.arange(1, 400, 2)[:, None]
    load, response = {"along": ["beam"], "speed": speed, "fy": 1}, {"duration": LENGTH / speed, "dt": 0.001}
    result = transient.response(beam(load=[load], probe=MIDDLE, response=response), 1e-6)
    own, passing, t = FIRST * n**2, n * math.pi * speed / LENGTH, result.t
    swing = (np.sin(passing * t) - passing / own * np.sin(own * t)) / (own**2 - passing**2)
    return result["mid.uy"], 2 / (MASS * LENGTH) * (np.sin(n * math.pi / 2) * swing).sum(axis=0)


def _creep(law: Json) -> Floats:
    case = beam(law, load=STEP, probe=MIDDLE, damping={"mass": 20}, response={"times": CREEP_TIMES})
    return transient.response(case, 1e-6)["mid.uy"] / SAG


def _zener_creep() -> Pair:
    return _creep({"model": "zener", "E_instant": 3 * E, "tau": 1e6}), 1 - 2 / 3 * np.exp(-CREEP_TIMES / 3e6)


def _prony_creep() -> Pair:
    """The residues of 1 / (s m(s)) at the two zeros of m."""
    weights, times = np.array([1.0, 2.0]), np.array([1e4, 1e7])
    zeros = np.roots([times.prod() * (1 + weights.sum()), times @ (1 + weights), 1])[:, None]
    slopes = (weights * times / (1 + zeros * times) ** 2).sum(axis=1, keepdims=True)
    exact = 1 + (np.exp(zeros * CREEP_TIMES) / (zeros * slopes)).sum(axis=0)
    return _creep({"model": "prony", "moduli": weights * E, "times": times}), exact


def _fractional_creep() -> Pair:
    """The Mittag-Leffler function of order 1/2 at -x is exp(x^2) erfc(x)."""
    exact = [1 - 2 / 3 * math.exp(x * x) * math.erfc(x) for x in np.sqrt(CREEP_TIMES / 1e6) / 3]
    return _creep({"model": "fractional-zener", "E_instant": 3 * E, "tau": 1e6, "order": 0.5}), exact


def _beam_frf() -> Pair:
    hz = np.linspace(1, 1500, 60)
    half = math.pi / 2 * np.sqrt(2 * math.pi * hz / FIRST)
    exact = 1.5 * SAG * (np.tan(half) - np.tanh(half)) / half**3
    return transient.frequency_response(beam(load=STEP, probe=MIDDLE), hz)["mid.uy"], exact


def _den_hartog() -> Pair:
    """Tuned to 1 / (1 + mu), an absorber gives sqrt(1 + 2 / mu) at two frequencies, whatever its damping."""
    mu, ours = 0.05, []
    hz = np.sqrt((1 + np.array([-1, 1]) * math.sqrt(mu / (2 + mu))) / (1 + mu)) / (2 * math.pi)
    absorber = {"name": "tuned", "at": "beam:start", "direction": "y", "mass": mu}
    for dashpot in (0.002, 0.013, 0.1):
        case = oscillator(1, 1, absorber=[absorber | {"spring": mu / (1 + mu) ** 2, "dashpot": dashpot}])
        ours += np.abs(transient.frequency_response(case, hz)["mass.uy"]).tolist()
    return ours, np.full(6, math.sqrt(1 + 2 / mu))


def _white_noise() -> Pair:
    """The variance is S / (4 c k), for a one-sided S per Hz."""
    load = {"at": "beam:start", "fy": 1, "psd": {"hz": [0, 2000], "values": [3, 3]}}
    dashpots = (0.004, 0.4, 20.0)
    cases = [oscillator(2, 200, c, load=[load]) for c in dashpots]
    ours = [transient.random_response(case, 1e-6).rms["mass.uy"] for case in cases]
    return ours, np.sqrt(3 / (4 * np.array(dashpots) * 200))


def _rayleigh() -> Pair:
    hz = FIRST * np.arange(1, 6) ** 2 / (2 * math.pi)
    case = beam(damping={"ratio": 0.02, "hz": hz[[0, 2]]})
    exact = 0.02 * (hz[0] * hz[2] / hz + hz) / (hz[0] + hz[2])
    return np.asarray(transient.modes(case, 5, damped=True).damping_ratio), exact


def _own_transform() -> Pair:
    t = np.geomspace(1e-2, 1e4, 40)
    exact = [math.erfc(0.5 / math.sqrt(time)) for time in t]
    return transient.invert(lambda s: np.exp(-np.sqrt(s)) / s, t).values, exact


def _lm71() -> Pair:
    """M in the middle has the second axle there. The reaction has the first axle on the support."""
    span, axle, lane = 20.0, 250.0, 80.0
    probes = [MIDDLE[0] | {"quantities": ["M"]}, {"name": "end", "at": "beam:start", "quantities": ["Ry"]}]
    load = {"along": ["beam"], "train": "LM71", "scale": 1}
    peaks = transient.static(beam(axis={"shape": "line", "length": span}, load=[load], probe=probes)).peaks
    moment = axle * (span - 3.2) + lane * ((span / 2 - 2.4) ** 2 + (span / 2 - 4.0) ** 2) / 4
    reaction = axle * (4 - 9.6 / span) + lane * (span - 5.6) ** 2 / (2 * span)
    return [peaks["mid.M"]["max"], peaks["end.Ry"]["max"]], [moment, reaction]


def _lane_load() -> Pair:
    """One of two equal spans is loaded for the sagging moment and the uplift, and both for the pier."""
    span = LENGTH / 2
    probes = [{"name": "all", "on": "beam", "quantities": ["M"]}]
    supports = [*PINNED, {"at": "beam:0.5", "type": "roller"}]
    found = transient.static(beam(support=supports, load=[{"along": ["beam"], "qy": -1}], probe=probes))
    moment, (end, _, middle) = found.extremes["all.M"], found.reactions
    ours = [moment["max"], moment["min"], end["Ry_max"], end["Ry_min"], middle["Ry_max"]]
    return ours, [49 * span**2 / 512, -(span**2) / 8, 7 * span / 16, -span / 16, 5 * span / 4]


PROBLEMS = (
    Problem("Frequencies of a simply supported beam", _beam_frequencies),
    Problem("Frequencies of a Timoshenko beam, both spectra", _timoshenko),
    Problem("Frequencies of a free ring", _ring),
    Problem("Frequencies of a compressed beam", _compressed),
    Problem("Euler's buckling loads", _euler),
    Problem("Deflection of a circular cantilever", _circular_cantilever),
    Problem("Thrust of a parabolic arch", _thrust),
    Problem("Beam on a bed", actions.beam_on_a_bed),
    Problem("Heated clamped arch", actions.heated_arch),
    Problem("Relaxation under an imposed strain", actions.relaxation, history=True),
    Problem("LM71 on a simple span", _lm71),
    Problem("Lane load on two spans", _lane_load),
    Problem("Step force on a Kelvin beam, by Laplace", lambda: _kelvin_step("laplace", 1e-6), history=True),
    Problem("Step force on a Kelvin beam, by Newmark", lambda: _kelvin_step("newmark", 1e-4), 1e-4, True),
    Problem("Force moving over a beam", _moving_force, history=True),
    Problem("Creep of a Zener beam", _zener_creep, history=True),
    Problem("Creep of a Prony beam", _prony_creep, history=True),
    Problem("Creep of a fractional beam (Mittag-Leffler)", _fractional_creep, history=True),
    Problem("Frequency response of a beam", _beam_frf),
    Problem("Den Hartog's absorber", _den_hartog),
    Problem("RMS of an oscillator under white noise", _white_noise),
    Problem("Damping ratios under Rayleigh damping", _rayleigh),
    Problem("Inverse of exp(-sqrt(s)) / s", _own_transform, history=True),
)
