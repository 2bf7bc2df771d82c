"""Compile kernels with numba, cache them on disk, and say when compiling."""

import contextlib
import functools
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., object])

# glibc hands large blocks back, and faults their pages in again, until it has once freed one as large
# (mallopt(3), M_MMAP_THRESHOLD). This one takes no memory; `python -m benchmarks allocation` shows its gain.
np.empty(int(os.environ.get("TRANSIENT_FIRST_BLOCK", 30_000_000)), np.uint8)

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@contextlib.contextmanager
def _jit_enabled() -> Iterator[None]:
    """Lift NUMBA_DISABLE_JIT for a moment. Kernels cannot run as Python; the user's own code still may."""
    with global_compiler_lock:
        disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = disabled


def _jit(function: Callable[..., object], **options: bool) -> Any:
    with _jit_enabled():
        compiled = numba.njit(**_OPTIONS, **options)(function)
    compiled.compile = _jit_enabled()(compiled.compile)
    return compiled


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, so threads can run it side by side."""
    compiled = _jit(function)
    with contextlib.suppress(RuntimeError):  # no cache folder is writable
        try:
            compiled._cache = _cache_class()(function)
        except (ImportError, AttributeError):  # a numba without those private names
            compiled.enable_caching()
    return cast(Function, compiled)


def inner(function: Function, forceinline: bool = False) -> Function:
    """Compile a function that only kernels call. It may not create arrays."""
    compiled = _jit(function, no_cpython_wrapper=True, _nrt=False, forceinline=forceinline)
    template, plain = compiled.get_call_template, numba.types.unliteral
    # Otherwise numba compiles the function again for each constant that is passed to it.
    compiled.get_call_template = lambda given, named: template(tuple(map(plain, given)), named)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a small function into its callers."""
    return inner(function, forceinline=True)


def by_length(choices: dict[int, Callable[..., Any]]) -> Callable[..., Any]:
    """Return f(key, *arguments) for kernels, which calls the choice for the length of the tuple `key`."""

    def typed(typing: Any, key: Any, *arguments: Any) -> Any:
        chosen = typing.resolve_value_type(choices[len(key)])
        call = typing.resolve_function_type(chosen, tuple(arguments), {})

        def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
            parts = [builder.extract_value(values[1], k) for k in range(len(arguments))]
            return context.get_function(chosen, call)(builder, parts)

        return call.return_type(key, numba.types.StarArgTuple.from_types(arguments)), lower

    return intrinsic(typed)


@functools.cache
def _cache_class() -> type:
    """Return numba's cache with two changes, which lean on its private names.

    An entry goes stale when any kernel file changes, so kernels may call across files.
    A hit does not set up the compiler, which would add 0.4 s to every command.
    """
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    key, load, initialize = FunctionCache._index_key, FunctionCache._load_overload, rtsys.initialize

    class Cache(FunctionCache):
        def _index_key(self, signature: object, codegen: object) -> object:
            return key(self, signature, codegen), _stamp(Path(__file__).parent)

        def load_overload(self, signature: object, context: object) -> object:
            try:
                initialize(context)
                found = load(self, signature, context)
            except Exception:  # an entry cut short by a kill or a full disk: compile afresh
                with contextlib.suppress(OSError):
                    self.flush()
                found = None
            if found is None:
                _announce()
            return found

        def save_overload(self, signature: object, data: object) -> None:
            with contextlib.suppress(OSError):
                super().save_overload(signature, data)

    return Cache


@functools.cache
def _stamp(folder: Path) -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(folder.rglob("*.py"))))


@functools.cache
def _announce() -> None:
    if sys.stderr is not None and not os.environ.get("TRANSIENT_QUIET"):
        with contextlib.suppress(OSError):  # nobody reads it
            print(
                "transient: compiling for this processor; later runs skip this.", file=sys.stderr, flush=True
            )
