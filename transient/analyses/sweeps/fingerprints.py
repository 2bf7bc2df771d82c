"""Digests of all that a sweep's rows depend on, which stay the same from one process to the next.

A function is known by its bytecode. Its pickle would not do: that holds only the name of an imported one,
and the file and line numbers of any other.
"""

import dataclasses
import functools
import hashlib
import pickle
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping, Set

import numpy as np

from loads.histories import Record
from transient.analyses.sweeps.analysis import Analysis
from transient.analyses.sweeps.changes import Changes
from transient.schema.files import read_file
from transient.schema.formulas import Formula
from transient.schema.keys import Entry
from transient.schema.problems import Refusal
from transient.version import VERSION

_OWN = ("transient", "loads", "solvers")
_ANALYSIS = ["transient.analyses.sweep.analysis", "Analysis"]  # the label in stored folders: never change it


def fingerprints(changes: Changes, analysis: Analysis) -> dict[str, str]:
    """Return a digest of each part, under the name that a message gives it."""
    files = {name: _file_digest(name, changes.case.folder) for name in changes.file_names()}
    # `extremes` is left out: rows that lack them are solved again.
    *settings, _, combining = dataclasses.astuple(analysis)
    return {
        "the case or a file that it names": digest(changes.case),
        "the varied keys or their values": digest(list(changes.grid.varied.items())),
        "a file among the values": digest(files),
        "the analysis or its settings": digest([_ANALYSIS, *settings, *(combining or ())]),
        "the version of transient": VERSION,
    }


def _file_digest(name: str, folder: str | None) -> str | None:
    def read(path: str) -> str:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    try:
        return read_file(read, name, folder)
    except (Refusal, OSError):
        return None


def digest(value: object) -> str:
    """Return a digest of a value. A user's function counts with its code and all that this refers to."""
    found = hashlib.sha256()
    for piece in _pieces(value, {}):
        found.update(len(piece).to_bytes(8) + piece)
    return found.hexdigest()


def _pieces(value: object, seen: dict[int, tuple[int, object]]) -> Iterator[bytes]:
    if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
        same = int(value) if isinstance(value, float) and value.is_integer() else value  # 40.0 is 40
        yield ascii(same).encode()
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, list | tuple) and all(type(item) is float for item in value) and len(value) > 1000:
        yield np.array(value).tobytes()
    elif id(value) in seen:
        yield b"within itself %d" % seen[id(value)][0]
    else:
        seen[id(value)] = len(seen), value
        yield b"("
        for part in _parts(value):
            yield from _pieces(part, seen)
        yield b")"
        del seen[id(value)]


def _parts(value: object) -> list[object]:
    """Return the values that make up a compound one."""
    if isinstance(value, list | tuple | np.ndarray):
        return list(value)
    if isinstance(value, Mapping):
        return [(key, value[key]) for key in sorted(value, key=str)]
    if isinstance(value, Set):
        return [*sorted(map(digest, value))]
    if isinstance(value, Entry):
        return [value.to_dict()]
    if isinstance(value, Formula):
        return [value.text]
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, types.FunctionType):
        return _function_parts(value)
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, types.ModuleType):
        return [value.__name__]
    if isinstance(value, type):
        if _is_library(value.__module__):
            return [value.__module__, value.__qualname__]
        own = {key: item for key, item in vars(value).items() if not key.startswith("__") or callable(item)}
        return [value.__bases__, own]
    if isinstance(value, property):
        return [value.fget]
    if (wrapped := getattr(value, "__wrapped__", None)) is not None:
        return [wrapped]
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
        if isinstance(value, Record):
            names.remove("note")  # it changes no number, and stored folders are without it
        return [type(value), *(getattr(value, name, None) for name in names)]
    try:
        reduced = value.__reduce_ex__(pickle.HIGHEST_PROTOCOL - 1)
    except Exception:  # it has no state that can be read, as a lock has none
        return [type(value), getattr(value, "__name__", None)]
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _function_parts(function: types.FunctionType) -> list[object]:
    captured = []
    for cell in function.__closure__ or ():
        try:
            captured.append(cell.cell_contents)
        except ValueError:  # not yet assigned
            captured.append(None)
    if _is_library(function.__module__):
        return [function.__module__, function.__qualname__, captured]
    names = sorted(_names(function.__code__))
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    modules = [m for m in used + captured if isinstance(m, types.ModuleType) and not _is_library(m.__name__)]
    used += [vars(module)[name] for module in modules for name in names if name in vars(module)]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, captured, used]


def _names(code: types.CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(c) for c in code.co_consts if isinstance(c, types.CodeType)))


def _is_library(module: str | None) -> bool:
    """Whether a module is installed, rather than the user's own, so that its name stands for its code."""
    top = (module or "").partition(".")[0]
    if top in sys.stdlib_module_names or top in _OWN:
        return True
    file = getattr(sys.modules.get(top), "__file__", None) or ""
    return top != "__main__" and file.startswith(tuple(map(sysconfig.get_path, ("purelib", "platlib"))))
