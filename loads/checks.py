"""The names of this package's arrays, and checks on the numbers that describe a history."""

from numbers import Real

import numpy as np
from numpy.typing import NDArray

from loads.errors import LoadError, bad_key, shown

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]

# Within these, squares and quotients of times and values stay in the range of a float.
LARGEST = 1e100
LONGEST = 1e30
SHORTEST = 1e-30


def number(key: str, value: object, low: float = -LARGEST, high: float = LARGEST) -> float:
    """Return `value` as a float, if it is a number from `low` to `high`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise bad_key(f"{key} is {shown(value)}, but must be a number.")
    try:
        result = float(value)
    except OverflowError:
        result = np.inf
    if low <= result <= high:
        return result + 0.0
    if not np.isfinite(result):
        wanted = "a finite number"
    elif result <= 0.0 <= low:
        wanted = "positive" if low > 0.0 else "zero or positive"
    else:
        wanted = f"from {low:g} to {high:g}"
    raise bad_key(f"{key} is {result:g}, but must be {wanted}.")


def positive(key: str, value: object) -> float:
    """Return a duration, a period or a frequency as a float."""
    return number(key, value, SHORTEST, LONGEST)


def numbers(key: str, values: object, most: int) -> Floats:
    """Return a read-only copy of a flat list of at most `most` finite numbers."""
    if hasattr(values, "__array__"):
        values = np.asarray(values)
    if not isinstance(values, list | tuple | range | np.ndarray) or getattr(values, "ndim", 1) != 1:
        raise bad_key(f"{key} is {shown(values)}, but must be a list of numbers.")
    if len(values) > most:
        raise bad_key(f"{key} has {len(values):,} entries, but the limit is {most:,}.")
    if isinstance(values, np.ndarray):
        plain = values.dtype.kind in "fiu"
    else:
        plain = set(map(type, values)) <= {float}
    if plain:
        result = np.asarray(values, dtype=float) + 0.0
        suspects = np.flatnonzero(~(np.abs(result) <= LARGEST))[:1].tolist()
    else:
        result = np.empty(len(values))
        suspects = list(range(len(values)))
    for index in suspects:
        try:
            result[index] = number(key, values[index])
        except LoadError as error:
            raise LoadError(f"entry {index + 1} of {error}", key) from None
    result.flags.writeable = False
    return result
