"""`transient record`."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from loads.errors import LoadError
from loads.histories import Record
from loads.histories.record import unit_size
from loads.records import read_record
from loads.records.spectrum import response_spectrum
from transient.analyses import checks
from transient.analyses.spectrum import MOST_DAMPING
from transient.cli.console import complain, say, say_json
from transient.cli.folders import publish
from transient.errors import CaseError
from transient.model.ground import UNIT, conversion
from transient.results.blocks import Grid, as_text
from transient.schema.problems import Problems, Refusal, printable

LISTED = (0.0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 10.0)  # s
DRAWN = np.union1d(LISTED, np.geomspace(0.02, 10, 163).round(4))  # 60 in a decade
PERIODS = 1e-4, 1e4  # the shortest but 0, and the longest


def run(args: Namespace) -> int:
    """Print what a record's file holds, and its response spectrum. With --out, draw both."""
    damping = checks.number("damping", args.damping, 0, MOST_DAMPING)
    asked = sorted({own and checks.number("a period", own, *PERIODS) for own in args.periods or ()})
    record, periods = _read(args), np.array(asked or DRAWN)
    unit, factor = _converted(record, args.unit)
    values = factor * record.values
    spectrum = response_spectrum(record.times, values, periods, damping)
    step = "uneven steps" if record.dt is None else f"step {record.dt:.6g} s"
    facts = (
        f"{record.count:,} samples to {record.times[-1]:.6g} s, {step}, unit {unit or 'not declared'}, "
        f"peak {factor * record.peak:.7g} at {record.peak_time:.6g} s."
    )
    about = f"The spectrum is the pseudo-acceleration of oscillators with {100 * damping:g}% damping."

    def fill(folder: Path) -> None:
        from transient.export.spreadsheets import write_csv
        from transient.plots.canvas import save
        from transient.plots.design import record_figure

        write_csv({"t": record.times, "value": values}, folder / "record.csv")
        write_csv({"period": periods, "value": spectrum}, folder / "record-spectrum.csv")
        curves = np.array((record.times, values)), np.array((periods, spectrum))
        save(
            record_figure(Path(args.file).name, f"{facts} {about}", unit or "", *curves),
            folder / "record.png",
        )

    if args.out and Path(args.file).resolve() == (args.out / "record.csv").resolve():
        raise CaseError(f"--out would replace {args.file} itself. Name another folder.")
    paths = [] if args.out is None else publish(args.out, fill)
    if args.json:
        found = {name: getattr(record, name) for name in ("file", "column", "count", "dt", "peak_time")}
        found |= {"unit": unit, "peak": factor * record.peak, "damping": damping}
        say_json(found | {"periods": periods, "spectrum": spectrum, "files": [str(path) for path in paths]})
        return 0
    rows = [row for row in zip(periods, spectrum, strict=True) if asked or row[0] in LISTED]
    top = f"It is largest at {periods[spectrum.argmax()]:g} s: {spectrum.max():.6g}."
    wrote = (
        f"Wrote to {args.out}: {', '.join(own.name for own in paths)}" if paths else "--out DIR draws both."
    )
    say(as_text([f"Record {args.file}: {facts}", about, Grid(["period (s)", "spectrum"], rows), top, wrote]))
    return 0


def _read(args: Namespace) -> Record:
    column = args.column
    if column and column.isascii() and column.isdigit() and len(column) < 10:
        column = int(column)
    try:
        record = read_record(args.file, args.dt, column)
    except LoadError as error:
        flag = f" On this command, that is --{error.key}." if error.key in ("dt", "column") else ""
        raise CaseError(f"{error}{flag}") from None
    if record.quantity in ("velocity", "displacement"):
        fix = "Use the acceleration record of that motion."
        raise CaseError(
            f"{args.file} is a record of {record.quantity}, which has no response spectrum. {fix}"
        )
    if record.note:
        complain(f"warning: {args.file} {record.note}")
    return record


def _converted(record: Record, unit: str | None) -> tuple[str | None, float]:
    """Return the unit in which the record is shown, and the factor to it."""
    if unit is None:
        return record.unit, 1.0
    try:
        unit = UNIT.read(unit, "", Problems())
    except Refusal as refusal:
        raise CaseError(f"--unit {refusal.message}") from None
    if not unit_size(record.unit):
        found = f"is in {printable(record.unit)}" if record.unit else "declares no unit"
        raise CaseError(f"--unit cannot be applied, since {record.file} {found}. Leave it out.")
    return unit, conversion(record, unit, None)
