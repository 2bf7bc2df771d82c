"""The mean and the worst of the peaks under a suite of records."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from transient.analyses.sweeps.analysis import Row
from transient.results.sweep_summary import best_peaks

_RECORD_KEYS = (".history", ".history.file", ".history.column")  # each of their values is another record


def suite_statistics(varied: Mapping[str, Sequence[object]], rows: list[Row]) -> list[Row]:
    """Return `SweepResult.suite`. A case that gave no result is not counted."""
    if not any(key.endswith(_RECORD_KEYS) and len(values) > 1 for key, values in varied.items()):
        return []
    others = [key for key in varied if not key.endswith(_RECORD_KEYS)]
    groups: dict[tuple[str, str], list[tuple[float, int]]] = {}
    for index, row in enumerate(rows):
        family = repr([row["values"][key] for key in others])
        for name, own in best_peaks(row).items():
            groups.setdefault((family, name), []).append((max(-own["min"], own["max"]), index))
    found = []
    for (_, name), peaks in groups.items():
        worst, index = max(peaks)
        sizes = {"count": len(peaks), "mean": fmean(size for size, _ in peaks), "worst": worst}
        values = {key: rows[index]["values"][key] for key in others}
        found.append({"channel": name, **sizes, "row": index, "values": values})
    return found
