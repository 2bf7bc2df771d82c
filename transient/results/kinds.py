"""The result of each analysis. Fields are named like the keys of the command's JSON."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from solvers.arrays import Floats
from transient.results.base import ChannelResult, Json, Result, Stations

Shape = dict[str, Stations]  # by member, also the motion of each freedom; by absorber, its displacement
Extremes = dict[str, dict[str, float]]  # by envelope
_TIE = 1e-4  # shares of energy this close are equal, as by symmetry, and the first member is named


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ResponseResult(ChannelResult):
    """Histories at the times `t`.

    peaks       by channel: min, max, t_min, t_max, between the samples too; an envelope adds xi_min, xi_max
    peak_error  by channel: their relative error
    envelope    by station: min, max, t_min, t_max, and for M also N_at_min, N_at_max, V_at_min and V_at_max
    extremes    by envelope, along its whole member: min and max, t_min, xi_min, x_min, y_min, N_at_min and
                so on, and their relative error. An envelope is missing if they were not sought
    stations    by envelope: the histories [station, sample]
    total       whether the preloaded state is included
    work        counts that describe the effort
    inversion   "paper", "dehoog", "talbot" or "cohen", if one of them was asked for
    difference  with refinement off, by channel: each value less the converged one, over the channel's peak
    obstacles   for mpmath's methods, by instant: why the method does not apply there, or ""
    fatigue     by stress channel: damage, its absolute error, equivalent_range, and one response's cycles as
                rows of range and count. An envelope gives its worst station, with xi, and `damage` by station
    amplification  under a moving load, by channel: its peak over its static peak, where that is not zero
    devices     by name: the `energy` that it took and the part `dissipated`; time_slack or time_closed in s;
                and its stroke_at_rest and force_at_rest, from the unloaded shape
    """

    t: Floats
    peaks: dict[str, dict[str, float]]
    peak_error: dict[str, float]
    stations: dict[str, Floats] = field(default_factory=dict)
    method: str = "laplace"
    rtol: float = 1e-4
    total: bool = False
    work: dict[str, float] = field(default_factory=dict)
    inversion: str | None = None
    difference: dict[str, Floats] = field(default_factory=dict)
    obstacles: tuple[str, ...] = ()
    extremes: Extremes = field(default_factory=dict)
    fatigue: dict[str, Json] = field(default_factory=dict)
    amplification: dict[str, float] = field(default_factory=dict)
    devices: dict[str, dict[str, float]] = field(default_factory=dict)


def brief_fatigue(result: ResponseResult) -> dict[str, Json]:
    """Return the fatigue without its cycles."""
    return {name: {key: own[key] for key in own if key != "cycles"} for name, own in result.fatigue.items()}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class StaticResult(ChannelResult):
    """A number for each channel, and `value` by station for each envelope, under the standing loads.

    With moving loads where they are worst, an envelope adds `min` and `max`, and a reaction Ry_min and so on.

    reactions     one for each supported place: `at`, and each of the table's reactions
    extremes      by envelope, as for a response but without times
    peaks         by channel: min and max under all the loads; an envelope adds xi_min and xi_max
    combinations  by name and channel: min and max. Those of an envelope are by station, with xi, x and y
    combination_extremes  by name: the `extremes` of its envelopes, without companions, if they were sought
    """

    reactions: list[Json]
    moduli: str = "long-term"
    total: bool = False
    extremes: Extremes = field(default_factory=dict)
    peaks: dict[str, dict[str, float]] = field(default_factory=dict)
    combinations: dict[str, dict[str, Json]] = field(default_factory=dict)
    combination_extremes: dict[str, Extremes] = field(default_factory=dict)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class InfluenceResult(ChannelResult):
    """The channels under a unit downward force at each `distance` along the path of the moving `load`.

    An envelope has `value` [station, distance].
    """

    distance: Floats
    load: str
    moduli: str = "long-term"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ModesResult(Result):
    """Natural frequencies `hz`, with `error` a bound on their relative error.

    With damping, `damping_ratio` is -Re p / |p| for each mode's pole p, and `damped_hz` is Im p / 2 pi.
    The shapes and what follows from them are computed when first asked for; see `details`.
    """

    hz: Floats
    error: float
    details: "ModeDetails | Callable[[], ModeDetails]"
    moduli: str = "long-term"
    damping_ratio: Floats | None = None
    damped_hz: Floats | None = None

    def _details(self) -> "ModeDetails":
        found = self.details() if callable(self.details) else self.details
        object.__setattr__(self, "details", found)
        return found

    def __getstate__(self) -> dict[str, object]:
        self._details()
        return self.__dict__

    @property
    def shapes(self) -> list[Shape]:
        """The mass-normalised shapes."""
        return self._details().shapes

    @property
    def modal_mass(self) -> Floats:
        """The modal mass for a largest translation of 1, absorbers included; infinite for pure rotation."""
        return self._details().modal_mass

    @property
    def effective_mass(self) -> dict[str, Floats]:
        """The mass that each mode moves under a ground acceleration along "x" and "y"."""
        return self._details().effective_mass

    @property
    def symmetry(self) -> list[str]:
        """For each mode "symmetric", "antisymmetric" or, if it is neither, ""."""
        return self._details().symmetry

    @property
    def total_mass(self) -> float:
        """All the mass, to which the effective masses add up if supports carry none of it."""
        return self.case.layout.total_mass

    @property
    def energy_share(self) -> dict[str, Floats] | None:
        """The share of each mode's kinetic energy in each member, with its point masses, and each absorber.

        It is None in a result that was saved without it.
        """
        return self._details().energy_share

    @property
    def moves_most(self) -> list[str] | None:
        """For each mode, the member or absorber with the largest such share."""
        if self.energy_share is None:
            return None
        names, shares = list(self.energy_share), np.array(list(self.energy_share.values()))
        return [names[k] for k in (shares >= shares.max(axis=0) - _TIE).argmax(axis=0)]


@dataclass(frozen=True)
class ModeDetails:
    """What `ModesResult` computes on demand."""

    shapes: list[Shape]
    modal_mass: Floats
    effective_mass: dict[str, Floats]
    symmetry: list[str]
    energy_share: dict[str, Floats] | None = None


def main_movers(result: ModesResult) -> list[tuple[str, float]]:
    """Return for each mode the part that moves most and its share of the energy, if the result has them."""
    shares = result.energy_share or {}
    return [(name, float(shares[name][k])) for k, name in enumerate(result.moves_most or ())]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class BucklingResult(Result):
    """The lowest positive `factors` on the preload, their relative `error`, and their `shapes`.

    A shape has a largest translation of 1.
    """

    factors: Floats
    error: float
    shapes: list[Shape]
    symmetry: list[str]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Comparison(Result):
    """Both methods' `results`, their `seconds`, and by channel their largest `difference` over its peak."""

    results: dict[str, ResponseResult]
    difference: dict[str, float]
    seconds: dict[str, float]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class FrequencyResult(ChannelResult):
    """Complex amplitudes at `hz`, for loads exp(i omega t). An envelope has `value` [station, frequency].

    peaks       by channel: max, hz_max and phase_deg, between the frequencies too; an envelope adds xi_max.
                At an undamped resonance max is infinite. A result saved without them has none
    peak_error  by channel: the relative error of max
    """

    hz: Floats
    peaks: dict[str, dict[str, float]] = field(default_factory=dict)
    peak_error: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class RandomResult(Result):
    """By channel, the `rms`, its relative `error` and the one-sided `psd` at `hz`.

    An envelope has `rms` by station.
    """

    hz: Floats
    rms: dict[str, float]
    psd: dict[str, Floats]
    error: dict[str, float]
    envelope: dict[str, Stations] = field(default_factory=dict)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SpectrumResult(ChannelResult):
    """Each channel's peak under design spectra, which is not negative. An envelope has `value` by station.

    hz             the modes under `below` Hz, which combine by the `rule` with the ratio `damping`
    mass_share     by the ground's direction: the share of the total mass that those modes move
    accelerations  by load: its spectrum at each mode
    peaks          by channel: min and max, which are the peak on either side of zero, or of the preloaded
                   state if `total`; an envelope adds xi_min and xi_max
    rest           by channel: the part of its peak, before the squares are added, that the other modes give
    extremes       if a limit applies to an envelope: the `peaks` of each, between its stations too
    """

    hz: Floats
    mass_share: dict[str, float]
    accelerations: dict[str, Floats]
    peaks: dict[str, dict[str, float]]
    rest: dict[str, float]
    rule: str = "cqc"
    damping: float = 0.05
    below: float = 33.0
    total: bool = False
    extremes: Extremes = field(default_factory=dict)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SweepResult(Result):
    """One of `rows` for each combination of the `varied` keys' values.

    A row holds `values` (by key), `peaks` and `error` (by channel), `converged`, `failed` and `reason`.
    A case that `failed` has empty `peaks` and `error`, and nothing more.
    One that refining added has `refined`, and lies in its place among the others.
    It has `limits` if any were judged, and the sweep's own are those of the rows that govern.
    If they were asked for, it has the `extremes` of its envelopes, without companions.
    In time, a case with records lists them in `records`, as `Inspection` does.
    What else the others hold depends on `analysis`:

    run        peaks: min, max, t_min, t_max; `peak_error`; under a moving load, `amplification`;
               any `fatigue`, without its cycles
    compare    the same peaks, and `difference` by channel and `seconds` by method
    static     peaks: min, max, equal except along an envelope or under traffic; `channels`,
               and `combinations` if there are any
    frf        peaks: min, max, hz_min, hz_max of the amplitude at `hz`; peak, hz_peak between them too
    random     peaks: min, max of the rms, equal except along an envelope; and `rms` by channel
    spectrum   peaks, `channels` and `mass_share`, as that analysis gives them
    modes      no peaks; `hz`, a list, with error["hz"]
    buckling   no peaks; `factors`, a list, with error["factors"]

    If records are varied, `suite` has an entry for each channel and each set of the other keys' `values`:
    `channel`, the `count` of records, the `mean` and the `worst` size of their peaks, and the worst `row`.
    """

    analysis: str
    varied: Mapping[str, Sequence[object]]
    rows: list[Json]
    suite: list[Json] = field(default_factory=list)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Inspection(Result):
    """What `inspect` finds.

    periods          the longest natural periods in s, without free motions; `hz` are their frequencies
    free_motions     the number of rigid-body modes and mechanisms
    buckling_factor  the lowest factor on the preload, or None if nothing buckles
    records          for each record: load, file, column, count, dt, unit, quantity, peak, peak_time,
                     scale, scaled_peak
    moduli           for each material: members, E (long-term), E_instant (None if infinite), G, density
    suspect          what is allowed, but probably not meant
    """

    total_mass: float
    periods: Floats
    hz: Floats
    free_motions: int
    buckling_factor: float | None
    records: list[Json]
    moduli: list[Json]
    suspect: list[str]
