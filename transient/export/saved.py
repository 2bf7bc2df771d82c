"""A whole result in one file. Reading it runs no code.

The file is a ZIP archive of `result.json` and `arrays.bin`; docs/python.md describes both.
"""

import dataclasses
import json
import math
import os
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from transient.case import Case
from transient.errors import CaseError
from transient.export.plain import opened
from transient.files import atomic
from transient.results import kinds
from transient.results.base import Json, Result
from transient.schema.problems import printable, show
from transient.version import VERSION

NAME = "transient-arch result"
FORMAT = 1  # raise it when an older version would misread a new file
MOST_BYTES = 4_000_000_000
_DTYPES = {"f": "<f8", "c": "<c16", "i": "<i8", "u": "<i8", "b": "|b1"}
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, LookupError, TypeError, AttributeError,
    RuntimeError, OverflowError,
)  # fmt: skip


def save_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the result with its case, in which tables stand for any Python functions."""
    writer = _Writer()
    document = {
        "file": NAME,
        "format": FORMAT,
        "version": VERSION,
        "source": result.case.source,
        "case": result.case.tabulated().to_dict(),
        "result": writer.encoded(result),
    }
    with atomic(path, "wb") as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr("result.json", json.dumps(document, allow_nan=False))
        with archive.open("arrays.bin", "w", force_zip64=True) as data:
            for array in writer.arrays:
                data.write(array.tobytes())


def load_result(path: str | os.PathLike[str]) -> Any:
    """Return the result that `result.save(path)` wrote. Raise CaseError if the file is damaged or too new."""
    if not isinstance(path, str | os.PathLike):
        raise CaseError(f"load_result takes a path, not a {type(path).__name__}.")
    name = printable(os.fspath(path), 1000)
    if not os.path.isfile(path):
        folder = "This is a folder. Name the .result file in it."
        raise CaseError(f"{name}: {folder if os.path.isdir(path) else 'There is no such file.'}")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
                raise CaseError(f"It holds over {MOST_BYTES:,} bytes, which is more than any result does.")
            document = json.loads(archive.read("result.json"))
            _check_format(document)
            case = Case.from_dict(document["case"], document["source"])
            result = _Reader(case, archive.read("arrays.bin")).decoded(document["result"])
        if not isinstance(result, Result):
            raise TypeError
        return result
    except CaseError as error:
        fault = str(error)
    except PermissionError as error:
        fault = f"It cannot be read: {error.strerror}."
    except _DAMAGE:
        fault = "It is damaged, or is not a saved result. Get another copy, or run its case again."
    raise CaseError(f"{name}: {fault}")


def _check_format(document: Json) -> None:
    if document["file"] != NAME or type(document["format"]) is not int or document["format"] < 1:
        raise ValueError
    if document["format"] > FORMAT:
        raise CaseError(
            f"It has format {show(document['format'])}, from version {show(document.get('version'))}, but "
            f"this version reads format {FORMAT}. Upgrade transient-arch."
        )


class _Writer:
    """Turns values into JSON, in which each object has one key that says what it stands for."""

    def __init__(self) -> None:
        self.arrays: list[np.ndarray] = []
        self._size = 0

    def encoded(self, value: object) -> object:
        if isinstance(value, Result | kinds.ModeDetails):
            fields = {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.name != "case"}
            if isinstance(value, kinds.ModesResult):
                fields["details"] = value._details()
            return {"object": [type(value).__name__, {k: self.encoded(v) for k, v in fields.items()}]}
        value = opened(value)
        if isinstance(value, np.ndarray):
            return self._array(value) if value.dtype.kind in _DTYPES else self.encoded(value.tolist())
        if isinstance(value, Mapping):
            return {"dict": {str(key): self.encoded(item) for key, item in value.items()}}
        if isinstance(value, list | tuple | range):
            items = [self.encoded(item) for item in value]
            return {"tuple": items} if isinstance(value, tuple) else items
        if isinstance(value, complex):
            return {"complex": [repr(value.real), repr(value.imag)]}
        if isinstance(value, float):
            return value if math.isfinite(value) else {"float": repr(value)}
        return value if value is None or isinstance(value, str | int) else str(value)

    def _array(self, value: np.ndarray) -> Json:
        dtype, start = _DTYPES[value.dtype.kind], self._size
        self.arrays.append(value.astype(dtype, copy=False))
        self._size += self.arrays[-1].nbytes
        return {"array": [dtype, value.shape, start]}


class _Reader:
    """Undoes what `_Writer` did."""

    def __init__(self, case: Case, data: bytes) -> None:
        self._case, self._data = case, bytearray(data)

    def decoded(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.decoded(item) for item in value]
        if not isinstance(value, dict):
            return value
        match list(value.items()):
            case [("dict", items)]:
                return {key: self.decoded(item) for key, item in items.items()}
            case [("tuple", list(items))]:
                return tuple(self.decoded(items))
            case [("float", text)]:
                return float(text)
            case [("complex", [real, imag])]:
                return complex(float(real), float(imag))
            case [("array", [dtype, shape, start])] if dtype in _DTYPES.values():
                count = math.prod(int(size) for size in shape)
                return np.frombuffer(self._data, dtype, count, start).reshape(shape)
            case [("object", [name, fields])]:
                return self._object(name, fields)
        raise ValueError

    def _object(self, name: str, fields: Json) -> object:
        cls = vars(kinds)[name]
        if cls is not kinds.ModeDetails and not issubclass(cls, Result):
            raise ValueError
        known = {field.name for field in dataclasses.fields(cls)}
        values = {key: self.decoded(value) for key, value in fields.items() if key in known}
        return cls(**values, case=self._case) if "case" in known else cls(**values)
