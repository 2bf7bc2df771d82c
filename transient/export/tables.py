"""Each result as named tables of columns, for CSV files and DataFrames. The first table is the main one."""

import math
from collections.abc import Iterable, Mapping
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.arrays import Floats
from transient.errors import CaseError
from transient.export.extras import require
from transient.export.plain import content, opened
from transient.results import kinds
from transient.results.base import Json, Result, Stations
from transient.results.extremes import SIDES
from transient.results.statics import combined_peaks, has_traffic
from transient.results.sweep_summary import flat
from transient.results.verdicts import flat_verdicts

if TYPE_CHECKING:
    from pandas import DataFrame

Table = dict[str, Any]  # by heading, an array or a list; all of one length
_INDICES = ("t", "hz", "mode", "channel", "at", "key", "distance")
_STACKED = ("envelopes", "shapes", "limits", "suite", "cycles")  # their first column repeats


def tables(result: Result) -> dict[str, Table]:
    """Return the main table, and those of the others that have rows."""
    found = (_tables(result) | {"limits": _of_rows(flat_verdicts(result.limits))}).items()
    return {name: table for k, (name, table) in enumerate(found) if not k or any(map(len, table.values()))}


def data_frame(result: Result, table: str | None) -> "DataFrame":
    """Return a table of the result, indexed by its first column where that identifies a row."""
    pandas, found = require("pandas", "pandas", "to_pandas()"), tables(result)
    name = next(iter(found)) if table is None else table
    if name not in list(found):
        raise CaseError(f"table is {table!r}, but must be one of {', '.join(found)}.")
    frame, first = pandas.DataFrame(found[name]), next(iter(found[name]), None)
    return frame.set_index(first) if first in _INDICES and name not in _STACKED else frame


@singledispatch
def _tables(result: Result) -> dict[str, Table]:
    cells = _flat(content(result))
    return {"check": {"key": list(cells), "value": list(cells.values())}}


def _flat(value: object, path: str = "") -> Json:
    """Return nested dicts and lists as one dict with dotted keys. List entries count from 1."""
    value = opened(value)
    if isinstance(value, Mapping):
        items: Iterable[tuple[object, object]] = value.items()
    elif isinstance(value, list | tuple | np.ndarray):
        items = enumerate(value, 1)
    else:
        return {path: value}
    inner = (_flat(item, f"{path}.{key}" if path else str(key)) for key, item in items)
    return {key: cell for cells in inner for key, cell in cells.items()}


def _of_rows(rows: list[Json]) -> Table:
    return {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}


def _stacked(parts: Iterable[tuple[Json, Stations]]) -> Table:
    """Return one row for each station of each part, which is its labels and its arrays by station."""
    rows = []
    for labels, along in parts:
        columns = {key: np.atleast_1d(value).tolist() for key, value in along.items() if np.ndim(value) < 2}
        rows += [labels | dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return _of_rows(rows)


def _envelopes(envelope: dict[str, Stations]) -> Table:
    return _stacked(({"channel": name}, along) for name, along in envelope.items())


def _extremes(extremes: kinds.Extremes) -> Table:
    return _of_rows([{"channel": name, **own} for name, own in extremes.items()])


def _shapes(shapes: list[kinds.Shape]) -> Table:
    """An absorber has one row, with its `displacement`."""
    modes = enumerate(shapes, 1)
    return _stacked(({"mode": k, "member": name}, own) for k, shape in modes for name, own in shape.items())


def _by_station(first: Table, envelope: dict[str, Stations], values: dict[str, Floats]) -> Table:
    columns = {
        f"{name}@{xi:.6g}": row
        for name, rows in values.items()
        for xi, row in zip(envelope[name]["xi"], rows, strict=True)
    }
    return first | columns if columns else {}


def _peaks(result: kinds.ResponseResult | kinds.FrequencyResult) -> Table:
    rows = [
        {"channel": name, **found, "error": result.error[name], "peak_error": result.peak_error.get(name)}
        for name, found in result.peaks.items()
    ]
    if ratios := getattr(result, "amplification", None):
        rows = [row | {"amplification": ratios.get(row["channel"])} for row in rows]
    return _of_rows(rows)


@_tables.register
def _response(result: kinds.ResponseResult) -> dict[str, Table]:
    differences: Table = {name: own for name, own in result.difference.items() if name in result.channels}
    differences |= {"obstacle": result.obstacles} if result.obstacles else {}
    return {
        "response": {"t": result.t, **result.channels},
        "differences": {"t": result.t, **differences} if differences else {},
        "peaks": _peaks(result),
        "envelopes": _envelopes(result.envelope),
        "stations": _by_station({"t": result.t}, result.envelope, result.stations),
        "extremes": _extremes(result.extremes),
        "devices": _of_rows([{"device": name, **own} for name, own in result.devices.items()]),
        "fatigue": _of_rows([{"channel": name, **own} for name, own in kinds.brief_fatigue(result).items()]),
        "cycles": _stacked(
            ({"channel": name}, dict(zip(("range", "count"), own["cycles"].T, strict=True)))
            for name, own in result.fatigue.items()
        ),
    }


@_tables.register
def _static(result: kinds.StaticResult) -> dict[str, Table]:
    errors = [result.error[name] for name in result.channels]
    main = {"channel": list(result.channels), "value": list(result.channels.values()), "error": errors}
    if has_traffic(result):
        main |= {side: [result.peaks[name][side] for name in result.channels] for side in SIDES}
    combined = [
        ({"combination": name, "channel": channel}, own)
        for name, channels in result.combinations.items()
        for channel, own in channels.items()
    ]
    return {
        "static": main,
        "combinations": _of_rows(
            [
                labels | combined_peaks(result, labels["combination"], labels["channel"])
                for labels, _ in combined
            ]
        ),
        "combination-envelopes": _stacked((labels, own) for labels, own in combined if "xi" in own),
        "reactions": _of_rows(result.reactions),
        "envelopes": _envelopes(result.envelope),
        "extremes": _extremes(result.extremes),
    }


@_tables.register
def _influence(result: kinds.InfluenceResult) -> dict[str, Table]:
    first, values = (
        {"distance": result.distance},
        {name: own["value"] for name, own in result.envelope.items()},
    )
    return {"influence": first | result.channels, "stations": _by_station(first, result.envelope, values)}


@_tables.register
def _modes(result: kinds.ModesResult) -> dict[str, Table]:
    table: Table = {
        "mode": np.arange(1, len(result.hz) + 1),
        "hz": result.hz,
        "rad_per_s": 2 * math.pi * result.hz,
        "period": [1 / hz if hz else math.inf for hz in result.hz.tolist()],
        "symmetry": result.symmetry,
        "modal_mass": result.modal_mass,
    }
    for axis, masses in result.effective_mass.items():
        table |= {f"effective_mass_{axis}": masses, f"effective_mass_{axis}_sum": np.cumsum(masses)}
    if result.damping_ratio is not None:
        table |= {"damping_ratio": result.damping_ratio, "damped_hz": result.damped_hz}
    if movers := kinds.main_movers(result):
        table |= {"moves_most": [name for name, _ in movers], "energy_share": [share for _, share in movers]}
    return {"modes": table, "shapes": _shapes(result.shapes)}


@_tables.register
def _buckling(result: kinds.BucklingResult) -> dict[str, Table]:
    numbers = np.arange(1, len(result.factors) + 1)
    table = {"mode": numbers, "factor": result.factors, "symmetry": result.symmetry}
    return {"buckling": table, "shapes": _shapes(result.shapes)}


@_tables.register
def _comparison(result: kinds.Comparison) -> dict[str, Table]:
    runs = result.results
    first = next(iter(runs.values()))
    histories = {f"{name}.{method}": run[name] for name in first.channels for method, run in runs.items()}
    differences = [
        {"channel": name, "difference": value} | {f"{m}_error": run.error[name] for m, run in runs.items()}
        for name, value in result.difference.items()
    ]
    return {"compare": {"t": first.t, **histories}, "differences": _of_rows(differences)}


@_tables.register
def _frequency(result: kinds.FrequencyResult) -> dict[str, Table]:
    values = {name: along["value"] for name, along in result.envelope.items()}
    stations = _by_station({"hz": result.hz}, result.envelope, values)
    return {"frf": {"hz": result.hz, **result.channels}, "stations": stations, "peaks": _peaks(result)}


@_tables.register
def _random(result: kinds.RandomResult) -> dict[str, Table]:
    rms = [{"channel": name, "rms": value, "error": result.error[name]} for name, value in result.rms.items()]
    spectra = {"hz": result.hz, **result.psd}
    return {"random": spectra, "rms": _of_rows(rms), "envelopes": _envelopes(result.envelope)}


@_tables.register
def _spectrum(result: kinds.SpectrumResult) -> dict[str, Table]:
    sizes = result.channels | {name: along["value"].max() for name, along in result.envelope.items()}
    peaks = [
        {"channel": name, "peak": float(size), "rest": result.rest[name], "error": result.error[name]}
        | result.peaks[name]
        for name, size in sizes.items()
    ]
    modes = {"mode": np.arange(1, len(result.hz) + 1), "hz": result.hz, "period": 1 / result.hz}
    return {
        "spectrum": _of_rows(peaks),
        "modes": modes | result.accelerations,
        "envelopes": _envelopes(result.envelope),
    }


@_tables.register
def _sweep(result: kinds.SweepResult) -> dict[str, Table]:
    suite = [{key: own[key] for key in own if key != "values"} | own["values"] for own in result.suite]
    return {"sweep": _of_rows([flat(row) for row in result.rows]), "suite": _of_rows(suite)}
