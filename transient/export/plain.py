"""Results as strict JSON: no NaN or Infinity, and complex numbers as `real` and `imag`."""

import dataclasses
import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from loads.histories import History
from transient.model.histories import HISTORY
from transient.results.base import Json, Result
from transient.results.inputs import materials, records
from transient.results.kinds import ModesResult
from transient.schema.keys import Entry
from transient.version import VERSION

_MODE_DETAILS = ("shapes", "modal_mass", "effective_mass", "symmetry", "energy_share", "moves_most")


def content(result: Result) -> Json:
    """Return a result's JSON keys: its fields, and what was read from its case. Arrays stay arrays."""
    case = result.case
    about = {
        "version": VERSION,
        "title": case.title,
        "warnings": (*case.warnings, *result.cautions),
        "total_mass": case.layout.total_mass,
        "records": records(case),
        "materials": materials(case),
    }
    return about | _fields(result)


def _fields(result: Result) -> Json:
    names = [
        field.name
        for field in dataclasses.fields(result)
        if field.name not in ("case", "details", "cautions")
    ]
    names += _MODE_DETAILS if isinstance(result, ModesResult) else ()
    return {name: getattr(result, name) for name in names if getattr(result, name) is not None}


def opened(value: object) -> object:
    """Return a model object or a NumPy scalar as Python's own types, one level deep. Others are unchanged."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Entry):
        return value.to_dict()
    if isinstance(value, History):
        return HISTORY.write(value)
    if hasattr(value, "_asdict"):
        return value._asdict()
    return getattr(value, "__name__", "function") if callable(value) else value


def plain(value: object) -> Any:
    """Return `value` as dicts, lists, text and finite numbers, with None for the other numbers."""
    value = _fields(value) if isinstance(value, Result) else opened(value)
    if isinstance(value, complex) or (isinstance(value, np.ndarray) and value.dtype.kind == "c"):
        return {"real": plain(value.real), "imag": plain(value.imag)}
    if isinstance(value, np.ndarray):
        fit = value.dtype.kind in "biu" or (value.dtype.kind == "f" and np.isfinite(value).all())
        return value.tolist() if fit else plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def json_pieces(value: object) -> Iterator[str]:
    """Yield the JSON of `plain(value)` in ASCII, an array at a time, so that a large result needs no copy."""
    value = _fields(value) if isinstance(value, Result) else value
    if isinstance(value, dict) and value:
        for k, (key, item) in enumerate(value.items()):
            yield f"{', ' if k else '{'}{json.dumps(str(key))}: "
            yield from json_pieces(item)
        yield "}"
    elif isinstance(value, np.ndarray) and value.ndim > 1 and value.size and value.dtype.kind == "f":
        for k, row in enumerate(value):
            yield ", " if k else "["
            yield from json_pieces(row)
        yield "]"
    else:
        yield json.dumps(plain(value), allow_nan=False)
