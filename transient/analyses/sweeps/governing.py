"""The cautions that take further solves, which a sweep seeks only in the rows that govern."""

from transient.analyses import cautions
from transient.analyses.cautions.remark import Remark
from transient.analyses.resolving import resolved
from transient.analyses.sweeps.analysis import Analysis, Row
from transient.case import Case
from transient.errors import CaseError
from transient.results.sweep_summary import best_peaks
from transient.schema.problems import printable, show

MOST_ROWS = 3  # those that govern the most channels


def governing_remarks(base: Case, analysis: Analysis, rows: list[Row]) -> tuple[list[str], list[str]]:
    """Return the warnings and the notes: each kind once, from the first governing row that has it."""
    largest: dict[str, tuple[float, int]] = {}
    for index, row in enumerate(rows):
        for name, peak in best_peaks(row).items():
            size = max(abs(peak["min"]), abs(peak["max"]))
            if size > largest.get(name, (-1.0,))[0]:
                largest[name] = size, index
    indices, said = [index for _, index in largest.values()], dict[tuple[str, bool], Remark]()
    for index in sorted(dict.fromkeys(indices), key=indices.count, reverse=True)[:MOST_ROWS]:
        try:
            case = base.replace(rows[index]["values"])
            case = resolved(case, intact=analysis.name in ("modes", "buckling"))
        except CaseError:  # a file has changed since its row was solved
            continue
        values = ", ".join(
            f"{printable(key)} = {show(value)}" for key, value in rows[index]["values"].items()
        )
        for own in _remarks(case, analysis, rows[index]):
            text = f"In a governing case, with {values}: {own.text}"
            said.setdefault((own.topic, own.warns), own._replace(text=text))
    return cautions.parted(said.values())


def _remarks(case: Case, analysis: Analysis, row: Row) -> list[Remark]:
    if analysis.name == "spectrum":
        return []
    if analysis.name == "static":
        return cautions.at_rest(case)
    if analysis.name == "random":
        spectra = [own.psd.hz for own in case.layout.loads if own.psd]
        return cautions.steady(case, (min(map(min, spectra)), max(map(max, spectra))))
    if analysis.hz:
        return cautions.steady(case, (min(analysis.hz), max(analysis.hz)))
    return cautions.in_time(case, row["peaks"])
