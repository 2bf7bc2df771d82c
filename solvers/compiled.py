"""Compile kernels with numba, cache them on disk, and say when compiling."""

import contextlib
import functools
import os
import sys
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

# glibc hands large blocks back to the system, and so faults their pages in again, until it has once freed a
# block
# as large (mallopt(3), M_MMAP_THRESHOLD). This untouched one costs nothing, and saves up to a third of a
# short run.
np.empty(30_000_000, np.uint8)

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use. It releases the GIL, so threads can run it side by side."""
    compiled = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # no cache folder is writable
        compiled._cache = _Cache(function)
    return compiled


def inner(function: Callable[..., Any], forceinline: bool = False) -> Any:
    """Compile a function that only kernels call. It may not create arrays."""
    options = {
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
        "_nrt": False,
        "forceinline": forceinline,
    }
    compiled = numba.njit(**options, **_OPTIONS)(function)
    template = compiled.get_call_template
    # Otherwise numba compiles the function again for each constant that is passed to it.
    compiled.get_call_template = lambda given, named: template(
        tuple(map(numba.types.unliteral, given)), named
    )
    return compiled


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small function into its callers."""
    return inner(function, forceinline=True)


class _Cache(FunctionCache):
    """numba's cache, with two changes.

    An entry goes stale when any kernel file in its folder changes, so kernels may call across files.
    A hit does not set up the compiler, which would add 0.4 s to every command.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._folder = Path(function.__code__.co_filename).parent

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return (super()._index_key(signature, codegen), _stamp(self._folder))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            found = self._load_overload(signature, context)
        except Exception:  # an entry cut short by a kill or a full disk: compile afresh
            with contextlib.suppress(OSError):
                self.flush()
            found = None
        if found is None:
            _announce()
        return found

    def save_overload(self, signature: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, data)


@functools.cache
def _stamp(folder: Path) -> int:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return zlib.crc32(b"".join(source for source in sources if b"solvers.compiled" in source))


@functools.cache
def _announce() -> None:
    if sys.stderr is not None and not os.environ.get("TRANSIENT_QUIET"):
        print("transient: compiling for this processor; later runs skip this.", file=sys.stderr, flush=True)
