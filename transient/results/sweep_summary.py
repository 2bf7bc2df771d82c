"""A sweep's rows: flat for a table, and for a person a line for each case and the cases that govern."""

from loads.histories import History
from transient.model.histories import HISTORY
from transient.results.base import Json
from transient.results.blocks import Block, Figures, Grid
from transient.results.extremes import UNSURE, at_stations
from transient.results.inputs import record_name
from transient.results.kinds import SweepResult
from transient.schema.keys import Entry
from transient.schema.problems import printable, show
from transient.text import some

MOST_ROWS = 40
MOST_COLUMNS = 4
RECORD = "record."  # starts the headings of what a row says of its records
_MEASURES = {"static": "value", "frf": "amplitude", "random": "rms"}


def sweep_blocks(result: SweepResult) -> list[Block]:
    """Return the tables of a sweep."""
    measure = _MEASURES.get(result.analysis, "peak")
    blocks: list[Block] = [f"Sweep of {result.analysis}: {len(result.rows):,} cases.", *_records(result.rows)]
    governing: dict[str, tuple[float, Json]] = {}
    for row in result.rows:
        for name, value in _numbers(row, measure).items():
            best = governing.setdefault(name, (value, row))[0]
            if abs(value) > abs(best) if row["peaks"] else value < best:
                governing[name] = value, row
    if len(result.rows) <= MOST_ROWS:
        names = list(governing)[:MOST_COLUMNS]
        rows = [[*_values(r), *map(_numbers(r, measure).get, names), _verdict(r)] for r in result.rows]
        for cells, row in zip(rows, result.rows if result.limits else (), strict=False):
            cells.append("yes" if _passed(row) else "NO")
        blocks.append(Grid([*result.varied, *names, "converged", *["passed"] * bool(result.limits)], rows))
    if governing and len(result.rows) > 1:
        heading = "lowest" if result.analysis in ("modes", "buckling") else "largest"
        rows = [[name, value, *_values(row), _verdict(row)] for name, (value, row) in governing.items()]
        blocks.append(Grid(["governing case", heading, *result.varied, "converged"], rows))
    return [*blocks, *_suite(result), *station_caveat(result)]


def _suite(result: SweepResult) -> list[Block]:
    if not result.suite:
        return []
    others = list(result.suite[0]["values"])
    keys = [key for key in result.varied if key not in others]
    rows = [
        [own["channel"], *_values(own), own["count"], own["mean"], own["worst"]]
        + _values({"values": {key: result.rows[own["row"]]["values"][key] for key in keys}})
        for own in result.suite[: 2 * MOST_ROWS]
    ]
    more = [f"The table leaves out {len(result.suite) - len(rows):,} rows."] * (len(rows) < len(result.suite))
    return [Grid(["suite", *others, "records", "mean peak", "worst peak", *keys], rows), *more]


def station_caveat(result: SweepResult) -> list[str]:
    """Return a sentence on the envelopes whose peaks are only those of their stations, if there are any."""
    lacking = dict.fromkeys(
        name
        for row in result.rows
        for name, own in row["peaks"].items()
        if "xi_min" in own and name not in row.get("extremes", ())
    )
    could = result.analysis in ("run", "static") and any(
        r["peaks"] and "extremes" not in r for r in result.rows
    )
    return [line + " Add --extremes (extremes=True) to find those." * could for line in at_stations(lacking)]


def loose_extremes(rows: list[Json], rtol: float) -> list[str]:
    """Return a note on the envelopes whose extremes are less certain than `rtol` in some rows."""
    found: dict[str, list[Json]] = {}
    for row in rows:
        for name, own in row.get("extremes", {}).items():
            found.setdefault(name, []).append(own)
    loose = []
    for name, cases in found.items():
        worst, governing = (
            max(own["error"] for own in cases),
            max(cases, key=lambda e: max(-e["min"], e["max"])),
        )
        if worst > UNSURE * rtol:
            loose.append(f"{name} ({governing['error']:.0e} in the case that governs, {worst:.0e} at most)")
    said = (
        f"The extremes of {some(loose, 4)} have errors above rtol. To pin one down, run its case alone, or "
        "give the probe more stations."
    )
    return [said] if loose else []


def best_peaks(row: Json) -> Json:
    """Return a row's peaks, with an envelope's extremes in place of those of its stations if it has them."""
    return row["peaks"] | row.get("extremes", {})


def flat(row: Json) -> Json:
    """Return a row's cells by heading: its values, numbers such as `crown.uy.max`, and the verdict."""
    cells = {f"{name}.{part}": number for name, peak in row["peaks"].items() for part, number in peak.items()}
    for listed in ("hz", "factors"):
        cells |= {f"{listed}.{k}": number for k, number in enumerate(row.get(listed, ()), 1)}
    for part in ("error", "difference", "seconds", "amplification"):
        cells |= {f"{name}.{part}": number for name, number in row.get(part, {}).items()}
    for name, own in row.get("extremes", {}).items():
        cells |= {f"{name}.extremes.{part}": number for part, number in own.items()}
    for name, own in row.get("devices", {}).items():
        cells |= {f"{name}.{part}": number for part, number in own.items()}
    for combination, channels in row.get("combinations", {}).items():
        for name, own in channels.items():
            cells |= {f"{name}.{combination}.{part}": own[part] for part in ("min", "max")}
    for name, own in row.get("fatigue", {}).items():
        cells |= {f"{name}.fatigue.{part}": number for part, number in own.items()}
    notes = " ".join([*row.get("warnings", ()), *row.get("notes", ())])
    verdict = {"converged": row["converged"], "reason": row["reason"], "notes": notes}
    read = {
        f"{RECORD}{record['load'].partition('.')[2]}.{part}": record[part]
        for record in row.get("records", ())
        for part in ("unit", "scale", "scaled_peak")
    }
    return row["values"] | cells | verdict | read | ({"passed": _passed(row)} if "limits" in row else {})


def _passed(row: Json) -> bool:
    return not row["failed"] and all(own["passed"] for own in row.get("limits", ()))


def _records(rows: list[Json]) -> list[Block]:
    """Return the table of the records with their scales. If they are many, it has the strongest."""
    distinct = {(record_name(own), own["scaled_peak"]): own for row in rows for own in row.get("records", ())}
    found, heading = list(distinct.values()), "record"
    if len(found) > MOST_ROWS:
        heading = f"record ({MOST_ROWS} strongest of {len(found):,})"
        found = sorted(found, key=lambda own: -abs(own["scaled_peak"] or 0.0))[:MOST_ROWS]
    lines = [
        [
            printable(record_name(own), 80),
            own["unit"] or "not declared",
            own["peak"],
            own["scale"],
            own["scaled_peak"],
        ]
        for own in found
    ]
    return [Grid([heading, "unit", "peak", "scale", "scaled peak"], lines)] if lines else []


def _numbers(row: Json, measure: str) -> dict[str, float]:
    """Return each channel's extreme of larger size, or the lowest frequencies or buckling factors."""
    found = {
        f"{name} {measure}": p.get("peak", max(p["max"], p["min"], key=abs))
        for name, p in best_peaks(row).items()
    }
    found |= {f"{name} damage": own["damage"] for name, own in row.get("fatigue", {}).items()}
    found |= {f"{name} amplification": own for name, own in row.get("amplification", {}).items()}
    for key, label in (("hz", "mode {} Hz"), ("factors", "factor {}")):
        found |= {label.format(k): value for k, value in enumerate(row.get(key, ())[:MOST_COLUMNS], 1)}
    return found


def _values(row: Json) -> list[str]:
    return [Figures(show(v)) if isinstance(v, int | float) else _brief(v) for v in row["values"].values()]


def _brief(value: object) -> str:
    if isinstance(value, Entry | History):
        value = value.to_dict() if isinstance(value, Entry) else HISTORY.write(value)
    if isinstance(value, dict):
        value = ", ".join(f"{key} = {show(item)}" for key, item in value.items())
    return printable(value, 50) if isinstance(value, str) else show(value)


def _verdict(row: Json) -> str:
    return "failed" if row["failed"] else "yes" if row["converged"] else "no"
