"""What a person reads of each result: the command's table, `print(result)` and a notebook's cell."""

import math
from collections.abc import Iterable
from functools import singledispatch
from itertools import count

import numpy as np

from transient.case import Case
from transient.model.quantities import COMPANIONS, QUANTITIES, Unit, reactions_of
from transient.results import kinds
from transient.results.base import Result, Stations
from transient.results.blocks import Block, Figures, Grid, figures
from transient.results.extremes import PLACE, SIDES, at_stations, shown_extremes
from transient.results.inputs import input_lines
from transient.results.spectrum_summary import spectrum_blocks
from transient.results.statics import combination_blocks, has_traffic, influence_blocks
from transient.results.sweep_summary import sweep_blocks
from transient.results.verdicts import limit_blocks
from transient.schema.problems import listing, show
from transient.text import some, visible

ROUND_OFF = 1e-10  # of the largest value of its kind
_METHODS = {"laplace": "Laplace method", "newmark": "Newmark's method"}


def summary(result: Result, verdict: bool = True) -> list[Block]:
    """Return the title, what was read, the tables and the notes; with `verdict`, also what was warned of."""
    title = result.case.title or result.case.source
    blocks: list[Block] = [title] if title else []
    facts = input_lines(result.case)
    blocks += facts
    blocks += [own for own in body(result) if (own.rows if isinstance(own, Grid) else own not in facts)]
    blocks += [f"Warning: {caution}" for caution in result.cautions if verdict]
    blocks += [f"Note: {note}" for note in result.notes]
    blocks += limit_blocks(result.limits)
    return [*blocks, f"Not converged: {result.reason}"] if verdict and not result.converged else blocks


def headline(result: Result) -> str:
    """Return one line that says what a result holds."""
    parts = []
    if isinstance(result, kinds.ResponseResult):
        parts.append(f"{len(result.t):,} samples to {result.t[-1]:.6g} s")
    for name in ("hz", "factors"):
        if hasattr(result, name):
            parts.append(f"{name} {some(f'{value:.6g}' for value in getattr(result, name)) or 'none'}")
    if isinstance(result, kinds.SweepResult):
        parts.append(f"{len(result.rows):,} rows over {some(result.varied)}")
    channels = getattr(result, "error", getattr(result, "difference", None))
    if isinstance(channels, dict) and channels:
        parts.append(some(channels, 4))
    parts.append("converged" if result.converged else "NOT converged")
    if result.limits:
        parts.append("limits passed" if result.passed else "limits NOT passed")
    title = f" {show(result.case.title)}" if result.case.title else ""
    return visible(f"<{type(result).__name__}{title}: {'; '.join(parts)}>")


@singledispatch
def body(result: Result) -> list[Block]:
    """Return the blocks that belong to this kind of result. A table without rows is not shown."""
    return []


@body.register
def _inspection(result: kinds.Inspection) -> list[Block]:
    case = result.case
    kept = ("members", "supports", "joints", "masses", "absorbers", "devices", "loads", "preloads", "probes")
    counts = ", ".join(f"{name} {len(getattr(case, name))}" for name in kept if getattr(case, name))
    rows = list(zip(count(result.free_motions + 1), result.periods, result.hz, strict=False))
    factor = result.buckling_factor
    return [
        f"Model: {counts}.",
        f"Total mass: {result.total_mass:.6g}.",
        *([] if factor is None else [f"Buckling factor on the preload: {factor:.6g}."]),
        Grid(["mode", "period (s)", "Hz"], rows),
        *([f"Suspect: {line}" for line in result.suspect] or ["Nothing is suspect."]),
    ]


def _error(value: float) -> Figures:
    return figures(value, ".1e")


def _measured_from(case: Case, total: bool) -> list[Block]:
    lines: list[Block] = []
    if any(not action.release for action in case.layout.preloads):
        state = "totals: they include the" if total else "changes from the"
        lines.append(f"Results are {state} preloaded state.")
    if any(action.ground is not None for action in case.layout.loads):
        lines.append("Displacements and velocities are relative to the ground; accelerations are total.")
    if any(action.gaps or action.shakes for action in case.layout.loads):
        lines.append("Motions are absolute: they include those of the supports.")
    return lines


def _place_keys(case: Case) -> tuple[str, ...]:
    return ("xi", *case.space.coordinates)


def _place(along: Stations, xi: float, *coordinates: float) -> list[Figures]:
    size = max(np.abs(along[key]).max() for key in PLACE[1:] if key in along)
    return [figures(xi, ".4g"), *(figures(_clean(own, size), ".5g") for own in coordinates)]


def _clean(value: float, scale: float) -> float:
    """Show round-off as the zero that it is."""
    return 0.0 if abs(value) < ROUND_OFF * scale else float(value)


@body.register
def _response(result: kinds.ResponseResult) -> list[Block]:
    points = []
    for name in result.channels:
        found = result.peaks[name]
        side = "min" if abs(found["min"]) > abs(found["max"]) else "max"
        peak = [found[side], figures(found[f"t_{side}"], ".5g")]
        points.append([name, *peak, found["min"], found["max"], _error(result.error[name])])
    method = _METHODS[result.method] + (f", inversion {result.inversion}" if result.inversion else "")
    return [
        f"{method}: {len(result.t):,} samples to {result.t[-1]:.6g} s, rtol {result.rtol:g}.",
        *_measured_from(result.case, result.total),
        Grid(["channel", "peak", "at t (s)", "min", "max", "error"], points),
        *_extremes(result),
        Grid(["channel", "amplification"], [[k, figures(v, ".4g")] for k, v in result.amplification.items()]),
        device_table(result),
        _instants(result),
        fatigue_table(result),
    ]


def fatigue_table(result: kinds.ResponseResult) -> Grid:
    """Return the damage of each stress channel that has a fatigue category."""
    rows = [
        [name + (f" at xi = {own['xi']:.4g}" if "xi" in own else ""), figures(own["damage"], ".4g")]
        + [_error(own["error"]), own["equivalent_range"], float(own["cycles"][:, 0].max(initial=0.0))]
        for name, own in result.fatigue.items()
    ]
    return Grid(["fatigue", "damage", "its error", "equivalent range", "largest range"], rows)


def _extremes(result: kinds.ResponseResult | kinds.StaticResult) -> list[Block]:
    """Return each envelope's least and greatest value, with its place, its time and its companions."""
    rows, timed = [], isinstance(result, kinds.ResponseResult)
    for name, own in shown_extremes(result).items():
        for side in SIDES:
            place = _place(result.envelope[name], *(own[f"{key}_{side}"] for key in _place_keys(result.case)))
            time = [figures(own[f"t_{side}"], ".5g")] if timed else []
            others = [own.get(f"{other}_at_{side}") for other in COMPANIONS]
            rows.append([name, side, own[side], *place, *time, *others, _error(own["error"])])
    more = [*["at t (s)"] * timed, *(f"with {name}" for name in COMPANIONS), "error"]
    return [
        Grid(["envelope", "", "value", *_place_keys(result.case), *more], rows),
        *at_stations(result.envelope, result.extremes),
    ]


def device_table(result: kinds.ResponseResult) -> Grid:
    """Return the energy that each device took, and the time that it spent slack or closed."""
    columns = {
        "energy": "energy taken",
        "dissipated": "dissipated",
        "time_slack": "slack (s)",
        "time_closed": "closed (s)",
    }
    keys = [key for key in columns if any(key in own for own in result.devices.values())]
    rows = [[name, *(own.get(key) for key in keys)] for name, own in result.devices.items()]
    return Grid(["device", *(columns[key] for key in keys)], rows)


def _instants(result: kinds.ResponseResult) -> Grid:
    """Return each value of one of mpmath's inversions, with its difference from Durbin's over the peak."""
    rows = [
        [name, result.t[k], values[k], _error(result.difference[name][k]), "no" if obstacle else "yes"]
        for name, values in result.channels.items()
        for k, obstacle in enumerate(result.obstacles)
    ]
    return Grid(["channel", "t (s)", "value", "difference from Durbin", "applies"], rows)


@body.register
def _static(result: kinds.StaticResult) -> list[Block]:
    sides = SIDES * has_traffic(result)
    points = [
        [name, value, *(result.peaks[name][side] for side in sides), _error(result.error[name])]
        for name, value in result.channels.items()
    ]
    ends = ["", *(f"_{side}" for side in sides)]
    forces = [name for name in reactions_of(result.case.space) if QUANTITIES[name].unit is Unit.FORCE]
    force = max(
        (abs(row[name + end]) for row in result.reactions for name in forces for end in ends), default=0.0
    )
    length = max(member.length for member in result.case.layout.members)
    scales = {name: force * QUANTITIES[name].arm(length) for name in reactions_of(result.case.space)}
    reactions = [
        [row["at"] + end.replace("_", ", "), *(_clean(row[key + end], scales[key]) for key in scales)]
        for row in result.reactions
        for end in ends
    ]
    traffic = "A value is that of the standing loads; min and max add the moving loads where they are worst."
    return [
        f"Static response: every load at factor 1, {result.moduli} moduli.",
        *(_measured_from(result.case, True) if result.total else []),  # a note says the opposite
        *[traffic] * bool(sides),
        Grid(["channel", "value", *sides, "error"], points),
        *_extremes(result),
        Grid(["reaction", *scales], reactions),
        *combination_blocks(result),
    ]


@body.register
def _modes(result: kinds.ModesResult) -> list[Block]:
    total = result.total_mass
    columns: dict[str, Iterable[object]] = {
        "mode": range(1, len(result.hz) + 1),
        "Hz": [figures(hz, ".7g") for hz in result.hz],
        "rad/s": 2 * math.pi * result.hz,
        "period (s)": [1 / hz if hz else None for hz in result.hz],
    }
    if result.damping_ratio is not None and result.damped_hz is not None:
        columns["damping ratio"] = [figures(ratio, ".4g") for ratio in result.damping_ratio]
        columns["damped Hz"] = result.damped_hz
    if any(result.symmetry):
        columns["symmetry"] = result.symmetry
    columns["modal mass"] = [figures(mass, ".5g") for mass in result.modal_mass]
    for axis, masses in result.effective_mass.items():
        columns[f"mass {axis}"] = [figures(_clean(mass, total), ".4g") for mass in masses]
        columns[f"sum {axis}"] = [figures(share, ".1%") for share in np.cumsum(masses) / total]
    if movers := kinds.main_movers(result):
        columns["moves most"] = [name for name, _ in movers]
        columns["energy"] = [figures(share, ".0%") for _, share in movers]
    if not len(result.hz):
        return ["No natural frequency lies below that one."]
    return [
        f"Natural frequencies: undamped, {result.moduli} moduli, error {result.error:.0e}.",
        Grid(list(columns), list(zip(*columns.values(), strict=True))),
        "Modal mass is for a largest translation of 1.",
        f"Mass {listing(result.effective_mass, 'and')} are effective masses; "
        f"their sums are shares of the total mass, {total:.6g}.",
        *["Energy is the share of the mode's kinetic energy in the part that moves most."] * bool(movers),
    ]


@body.register
def _buckling(result: kinds.BucklingResult) -> list[Block]:
    rows = [[k + 1, figures(factor, ".7g"), result.symmetry[k]] for k, factor in enumerate(result.factors)]
    heading = f"Buckling factors on the preload: long-term moduli, error {result.error:.0e}."
    return [heading, Grid(["mode", "factor", "symmetry" * any(result.symmetry)], rows)] if rows else []


@body.register
def _comparison(result: kinds.Comparison) -> list[Block]:
    runs = result.results
    rows = [
        [name, _error(difference), *(_error(run.error[name]) for run in runs.values())]
        for name, difference in result.difference.items()
    ]
    return [
        "The largest difference between the methods, and the error of each, over the channel's peak.",
        *_measured_from(result.case, result.case.response.total),
        Grid(["channel", "difference", *(f"{method} error" for method in runs)], rows),
        Grid(
            ["amplification", *runs],
            [
                [name, *(figures(run.amplification[name], ".4g") for run in runs.values())]
                for name in runs["laplace"].amplification
            ],
        ),
        Grid(
            ["fatigue damage", *runs],
            [
                [name, *(run.fatigue[name]["damage"] for run in runs.values())]
                for name in runs["laplace"].fatigue
            ],
        ),
        Grid(["method", "seconds"], [[name, figures(time, ".3g")] for name, time in result.seconds.items()]),
    ]


@body.register
def _frequency(result: kinds.FrequencyResult) -> list[Block]:
    rows, peaks = [], []
    for name, peak in result.peaks.items():
        place = f" at xi = {peak['xi_max']:.4g}" if "xi_max" in peak else ""
        phase = figures(round(peak["phase_deg"], 1), ".1f")
        peaks.append([name + place, peak["max"], peak["hz_max"], phase, _error(result.peak_error[name])])
    for name, values in (result.channels | {n: e["value"] for n, e in result.envelope.items()}).items():
        sizes = np.nan_to_num(np.abs(values))
        k = np.unravel_index(sizes.argmax(), sizes.shape)
        phase = figures(round(math.degrees(np.angle(values[k])), 1), ".1f")
        place = f" at xi = {result.envelope[name]['xi'][k[0]]:.4g}" if name in result.envelope else ""
        rows.append([name + place, sizes[k], result.hz[k[-1]], phase, _error(result.error[name])])
    return [
        f"Frequency response: {len(result.hz):,} frequencies, {result.hz.min():g} to {result.hz.max():g} Hz.",
        *_measured_from(result.case, False),
        Grid(["channel", "peak amplitude", "at Hz", "phase (deg)", "error"], peaks * (len(result.hz) > 1)),
        Grid(["channel", "largest at the given frequencies", "at Hz", "phase (deg)", "error"], rows),
        *at_stations(result.envelope),
    ]


@body.register
def _random(result: kinds.RandomResult) -> list[Block]:
    points = [
        [name, result.rms[name], result.hz[psd.argmax()], _error(result.error[name])]
        for name, psd in result.psd.items()
    ]
    extremes = [
        [
            name,
            along["rms"].max(),
            *_place(along, *(along[key][along["rms"].argmax()] for key in _place_keys(result.case))),
            _error(result.error[name]),
        ]
        for name, along in result.envelope.items()
    ]
    return [
        f"Random response: {len(result.hz):,} frequencies, {result.hz.min():g} to {result.hz.max():g} Hz.",
        *_measured_from(result.case, False),
        Grid(["channel", "rms", "spectrum peaks at Hz", "error"], points),
        Grid(["envelope", "largest rms", *_place_keys(result.case), "error"], extremes),
        *at_stations(result.envelope),
    ]


body.register(kinds.InfluenceResult, influence_blocks)
body.register(kinds.SpectrumResult, spectrum_blocks)
body.register(kinds.SweepResult, sweep_blocks)
