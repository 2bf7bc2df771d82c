"""The error-controlled inversion, for a transform of the user's own."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Complexes, Floats
from solvers.inversion import opaque
from solvers.inversion.driver import MOST_TERMS
from transient.analyses import checks
from transient.errors import CaseError, ToleranceWarning

MOST_TIMES = 2_000_000
MOST_DECADES = 40
MOST_SCALAR_TERMS = 2**19

_CAUSES = {
    "terms": "the series has not settled at t = {t:.6g} after {terms:,} terms, as happens on a jump, a "
    "kink or an impulse of f. Move that time, or raise rtol",
    "noise": "F's own error is magnified at t = {t:.6g}, or f grows too fast, or F is not the "
    "transform of a function that starts at t = 0. Compute F to more digits, or raise rtol",
    "ringing": "f still oscillates at about {omega:.3g} rad/s, too fast for the series to follow "
    "until t = {t:.6g}. Ask for earlier times, or take that term out of F",
}


class Inverse(np.ndarray):
    """The values of f, as an array of the shape of t. Arithmetic and slices give plain arrays.

    error      the largest error, over the peak of the values
    errors     the absolute error of each value
    converged  whether `error` is within the tolerance; if not, `reason` says where and why
    """

    t: Floats
    error: float
    errors: Floats
    converged: bool
    reason: str

    @property
    def values(self) -> Floats:
        """The values as a plain array."""
        return np.asarray(self)

    def __array_finalize__(self, source: object) -> None:
        self.__dict__.update(getattr(source, "__dict__", {}))

    def __array_wrap__(self, array: ArrayLike, context: object = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __reduce__(self) -> tuple[object, ...]:
        return _inverse, (self.values, self.__dict__)

    def __repr__(self) -> str:
        return f"Inverse({self.values!r}, error={self.error:.1e}, converged={self.converged})"


def _inverse(values: Floats, facts: dict[str, object]) -> Inverse:
    result = values.view(Inverse)
    result.__dict__.update(facts)
    return result


def invert(F: Callable[[Any], Any], t: ArrayLike, rtol: float = 1e-6) -> Inverse:
    """Return the real function f(t) whose Laplace transform is F(s), to `rtol` of its peak over the times.

    F takes a complex s with Re s > 0: an array of them, or one at a time. The times may have any shape, order
    and spacing. At t = 0 the value is f(0+), which is infinite if f is unbounded there.
    """
    rtol = checks.number("rtol", rtol, 1e-10, 0.5)
    given = _times(t)
    times, index = np.unique(given, return_inverse=True)
    later = times[times > 0]
    end = float(later[-1]) if len(later) else 1.0
    values, errors, windows = [np.zeros(0)], [np.zeros(0)], []
    with np.errstate(all="ignore"):
        transform = _Transform(F, 1 / end)
        try:
            if len(later):
                most = MOST_TERMS if transform.vectorised else MOST_SCALAR_TERMS
                windows = opaque.invert(transform, later, rtol, most)
        except opaque.NotFinite as fault:
            raise CaseError(
                f"F is not finite at s = {fault.args[0]:.6g}, where the inversion needs it. Write it so that "
                f"it cannot overflow, such as with exp(-x) in place of sinh and cosh.{transform.refusal}"
            ) from None
        if len(later) < len(times):
            values[0], errors[0] = np.array(opaque.initial_value(transform, end, rtol))[:, None]
    value = np.concatenate(values + [window.values for window in windows])
    error = np.concatenate(errors + [sum(window.errors.values(), np.zeros(1)) for window in windows])
    error = np.where(np.isnan(value) | np.isnan(error), np.inf, error)
    peak = np.abs(value[np.isfinite(value)]).max(initial=0.0)
    if peak <= 2 * error.max(initial=0.0) <= rtol * transform.size:  # zero at every time, as before a delay
        peak = transform.size
    share = min(float(error.max(initial=0.0) / (peak + 1e-300)), 1e3)
    reason = ""
    if share > rtol:
        cause = _cause(windows, times[error.argmax()])
        reason = f"The inverse (error {share:.1e}) missed rtol = {rtol:g}: {cause}."
        warnings.warn(reason, ToleranceWarning, stacklevel=2)
    facts = {"t": given, "error": share, "errors": error[index].reshape(given.shape)}
    return _inverse(
        value[index.ravel()].reshape(given.shape), facts | {"converged": not reason, "reason": reason}
    )


def _cause(windows: list[opaque.Series], t: float) -> str:
    for window in windows:
        if window.times[0] <= t <= window.end:
            k = int(window.times.searchsorted(t))
            cause = max(window.errors, key=lambda name: window.errors[name][k])
            omega = window.ring.omega if window.ring else 0.0
            return _CAUSES[cause].format(t=t, terms=len(window.terms), omega=omega)
    return "s F(s) does not settle to a value f(0+). Leave out t = 0"


def _times(t: ArrayLike) -> Floats:
    try:
        times = np.asarray(t)
        times = times.astype(float) if times.dtype.kind in "iufO" and t is not None else np.array("")
    except (TypeError, ValueError):
        times = np.array("")
    if times.dtype.kind != "f":
        raise CaseError(f"t is {t!r:.60}, but must hold real numbers.")
    if times.size > MOST_TIMES:
        raise CaseError(f"t holds {times.size:,} times, but may hold {MOST_TIMES:,} at most.")
    wild = ~((times == 0) | ((times >= 1e-100) & (times <= 1e100)))
    if wild.any():
        raise CaseError(f"t holds {times[wild][0]:g}, but each time must be 0, or from 1e-100 to 1e100.")
    later = times[times > 0]
    if len(later) and later.max() > 10.0**MOST_DECADES * later.min():
        raise CaseError(
            f"t runs from {later.min():g} to {later.max():g}, but may span {MOST_DECADES} decades."
        )
    return times


class _Transform:
    """The user's function on arrays, NaN where it overflows. `size` is |s F(s)| near s = `scale`."""

    def __init__(self, function: Any, scale: float) -> None:
        if not callable(function):
            raise CaseError(
                f"F is {function!r:.60}, but must be a function of s, such as lambda s: 1 / (s + 1)."
            )
        self._function, self.refusal = function, ""
        s = scale * np.array([1.1 + 0.7j, 1.1 - 0.7j, 7.3 + 2.9j])
        try:
            together = np.asarray(function(s.copy()), complex)
            self.vectorised = together.shape == s.shape
        except Exception:  # a function for scalars may fail in any way; a real fault shows again below
            self.vectorised = False
        found = self(s)
        if abs(found[0] - found[1].conjugate()) > 1e-6 * abs(found[0]):
            raise CaseError(
                f"F is {found[0]:.6g} at s = {s[0]:.3g} and {found[1]:.6g} at its conjugate, so f is not "
                "real. Invert the real and the imaginary part of f separately."
            )
        self.size = float(np.nan_to_num(np.abs(s * found)).max())

    def __call__(self, s: Complexes) -> Complexes:
        if not self.vectorised:
            return np.array([self._one(point) for point in s.tolist()], complex)
        try:
            return np.asarray(self._function(s.copy()), complex)
        except (ArithmeticError, CaseError) as error:  # `transform` refuses an s that is too far out
            self.refusal = f" It said: {error}"
            return np.full(len(s), math.nan, complex)

    def _one(self, s: complex) -> complex:
        try:
            value = self._function(s)
        except (ArithmeticError, CaseError) as error:
            self.refusal = f" It said: {error}"
            return math.nan
        except TypeError as error:
            raise CaseError(
                f"F fails at the complex s = {s:.3g}: {error}. Use cmath or NumPy in place of math."
            ) from error
        try:
            return complex(np.asarray(value).item())
        except (TypeError, ValueError):
            raise CaseError(f"F returns {value!r:.60}, but must return one number for each s.") from None
