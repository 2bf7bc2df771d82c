"""Turn a function of time into points whose linear interpolant follows it."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from loads.checks import LARGEST, Floats
from loads.errors import LoadError, TooManyPoints, bad_key, shown

MAX_SAMPLES = 1_000_000

_FIRST_PIECES = 4096
_GOLDEN = (5.0**0.5 - 1.0) / 2.0
# Where each piece is tested. No two gaps are in a simple ratio, so no sine passes through them all.
_PROBES = np.array([0.1459, 0.3247, 0.4929, 0.6734, 0.8509])
_MIDDLE = 2
_MAX_HOLES = 1_000  # instants without a value, beyond which it is a whole stretch
# Shares of the tolerance: the error at the probes, and that of dropping points. The rest lies between probes.
_PROBE_SHARE, _THINNING_SHARE = 0.6, 0.15
_USUAL = 4.0  # times the mean of |f|: smaller values share one tolerance. For a sine that is all of them
_ROUND_OFF = 1e-13  # of the peak: no tolerance is tightened beyond it
# Halvings that only tighten a bound: so many for each point, and after that so many in each round, for the
# widest bounds. A spike keeps its wide bound until it is found, while a mere overestimate falls.
_PROOFS, _LEAST_PROOFS = 2, 8192
_FIX = "Change the formula, or shorten the duration."

OfTime = Callable[..., object]  # a user's function, of a float or of an array


@runtime_checkable
class Bounded(Protocol):
    """A formula, which unlike a Python function can be bounded between its samples."""

    def straying(self, left: Floats, right: Floats) -> Floats:
        """Return a bound on how far it strays from its chord on each piece."""


class Function:
    """A user's function of t on [0, duration], made to take arrays and to give finite floats."""

    def __init__(self, function: OfTime, duration: float) -> None:
        self.function, self.duration = function, duration
        # A formula with no value at 0, such as (1 - cos(t)) / t**2, is often mere rounding close to it.
        first = self._raw(np.zeros(1))[0]
        self.earliest = 0.0 if abs(first) <= LARGEST else self._beside(0.0, first)[0]

    def __call__(self, t: Floats) -> Floats:
        values = self._raw(np.maximum(t, self.earliest))
        holes = np.flatnonzero(~(np.abs(values) <= LARGEST))
        if holes.size > _MAX_HOLES:
            raise self._not_finite(t[holes[0]], values[holes[0]])
        for index in holes:
            values[index] = self._beside(float(t[index]), values[index])[1]
        return values

    def _raw(self, t: Floats) -> Floats:
        with np.errstate(all="ignore"):
            if t.size > 1:
                try:
                    values = np.asarray(self.function(t.copy()))
                except Exception:  # it takes scalars only, or it is broken: the loop below finds out
                    values = np.empty(0)
                if values.shape == t.shape and values.dtype.kind in "fiub":
                    return values.astype(float)
            return np.array([self._scalar(time) for time in t.tolist()], dtype=float)

    def _scalar(self, t: float) -> float:
        try:
            value = self.function(t)
            if isinstance(value, float):
                return value
            array = np.asarray(value)
            if array.size == 1 and array.dtype.kind == "c":
                return np.nan if array.imag.item() else array.real.item()
            if array.size == 1 and array.dtype.kind in "fiubO" and value is not None:
                return float(array.item())
        except (ArithmeticError, ValueError):
            return np.nan
        except Exception as error:
            raise bad_key(f"value fails at t = {t:g}: {type(error).__name__}: {error}") from error
        raise bad_key(f"value gives {shown(value)} at t = {t:g}, but must give one number.")

    def _beside(self, t: float, found: float) -> tuple[float, float]:
        """Return a time near `t`, where the function has no value, and its limit, which it has there."""
        side = 1.0 if t < 0.99 * self.duration else -1.0
        times = t + side * self.duration * 10.0 ** -np.arange(2.0, 15.0)
        values = self._raw(times)
        if not (np.abs(values) <= LARGEST).all():
            raise self._not_finite(t, found)
        elsewhere = np.abs(self._raw(self.duration * (_GOLDEN * np.arange(1, 17) % 1.0)))
        scale = np.maximum(np.abs(values[1:]), elsewhere[elsewhere <= LARGEST].max(initial=0.0))
        changes = np.abs(np.diff(values))
        settled = changes <= 1e-4 * scale
        if settled[-3:].all() and values[-1] and changes[-1] <= changes[-3] + 1e-14 * scale[-1]:
            return times[-1], values[-1]
        if not settled.any() or abs(values[-1]) > 1e3 * scale[settled.argmax()]:
            raise self._not_finite(t, found)
        # Rounding takes over on the way in: go closer only while that helps.
        best = int(settled.argmax())
        while best + 1 < changes.size and changes[best + 1] < changes[best]:
            best += 1
        return times[best + 1], values[best + 1]

    def _not_finite(self, t: float, found: float) -> LoadError:
        need = f"finite from t = 0 to duration = {self.duration:g}"
        return bad_key(f"value is {found:g} at t = {t:g}, but must be {need}. {_FIX}")


class Samples(NamedTuple):
    """Points of a function. The widest bound left open is `doubt` times max |f| `near` a time."""

    times: Floats
    values: Floats
    doubt: float
    near: float


def sample(function: Function, span: float, tol: float) -> Samples:
    """Return times from 0 to `span` and values whose interpolant is within `tol` times max |f|.

    Pieces are halved until five points inside each agree with its chord and, for a formula, until its bound
    does too. One that still disagrees when its ends are neighbouring floats is a jump, and becomes a repeated
    time. Where f is far below its peak the tolerance is less, so that a spike does not blur the rest.
    """
    times = span * _first_grid()
    values = function(times)
    peak, area = np.abs(values).max(), 0.0
    found = [np.stack([times, values])]
    pieces = np.stack([times[:-1], times[1:], values[:-1], values[1:]])
    jumps, doubts = [], [(0.0, 0.0)]
    count, proofs = times.size, 0
    while pieces.size:
        left, right, first, last = pieces
        at = left + np.multiply.outer(_PROBES, right - left)
        inside = function(at.ravel()).reshape(at.shape)
        sizes = np.abs(inside)
        peak, areas = max(peak, sizes.max()), sizes.min(axis=0) * (right - left)
        least = max(min(_USUAL * (area + areas.sum()) / span, peak) * tol, min(tol, _ROUND_OFF) * peak)
        allowed = np.maximum(least, tol * sizes.max(axis=0))
        chord = first + (last - first) * ((at - left) / (right - left))
        wrong = np.abs(inside - chord).max(axis=0) > _PROBE_SHARE * allowed
        middle, value = at[_MIDDLE], inside[_MIDDLE]
        tiny = (middle <= left) | (middle >= right) | (right <= 1e-20 * span)
        steep = np.abs(last - first) > _PROBE_SHARE * allowed
        jumps.append(left[tiny & steep])
        # Among the last few floats the probes fall on the ends, and so agree with any chord.
        wrong |= (right - left < 16.0 * np.spacing(right)) & steep
        split = wrong & ~tiny
        count += int(split.sum())
        if count > MAX_SAMPLES:
            raise TooManyPoints(
                f"value needs more than {MAX_SAMPLES:,} points to follow it within {tol:.1g} of its peak for "
                f"{span:g} s. Loosen rtol, shorten the run, or use a sine or harmonics history.",
                "value",
            )
        if isinstance(function.function, Bounded):
            open_ = np.flatnonzero(~wrong & ~tiny & (right > function.earliest))
            bounds = function.function.straying(left[open_], right[open_])
            worst = np.flatnonzero(bounds > (1.0 - _THINNING_SHARE) * allowed[open_])
            room = max(_LEAST_PROOFS, _PROOFS * count - proofs)
            if worst.size > room:
                worst = worst[np.argsort(-bounds[worst], kind="stable")]
                doubts.append((bounds[worst[room]], left[open_[worst[room]]]))
            split[open_[worst[:room]]], proofs = True, proofs + worst[:room].size
        area += areas[~split].sum()
        found.append(np.stack([middle[split], value[split]]))
        lower, upper = np.stack([left, middle, first, value]), np.stack([middle, right, value, last])
        pieces = np.concatenate([lower[:, split], upper[:, split]], axis=1)

    times, values = np.concatenate(found, axis=1)
    order = np.argsort(times)
    times, values = times[order], values[order]
    steep = np.searchsorted(times, np.sort(np.concatenate(jumps)))
    _refuse_poles(function, times, values, steep)
    _close_jumps(times, steep)
    kept = _needed(times, values, _THINNING_SHARE * np.maximum(least, tol * np.abs(values)))
    doubt, near = max(doubts)
    return Samples(times[kept], values[kept], float(doubt) / max(float(peak), 1e-300), float(near))


def first_spacing(span: float) -> float:
    """Return the widest gap between the points at which a function is first looked at."""
    return float(span * np.diff(_first_grid()).max() * np.diff(_PROBES, prepend=0.0, append=1.0).max())


def _first_grid() -> Floats:
    """Return a slightly irregular grid on [0, 1], graded towards 0, where loads often change fastest."""
    index = np.arange(1.0, _FIRST_PIECES)
    even = (index + 0.4 * ((_GOLDEN * index**2) % 1.0 - 0.5)) / _FIRST_PIECES
    return np.concatenate([[0.0], even[0] * 1.5 ** np.arange(-60.0, 0.0), even, [1.0]])


def _refuse_poles(function: Function, times: Floats, values: Floats, steep: np.ndarray) -> None:
    """Raise if the largest value stands beside a jump, and is far above those a little way off."""
    peak = int(np.abs(values).argmax())
    t, reach = times[peak], 1e-11 * max(times[peak], 1e-6 * times[-1])
    if not (np.abs(times[steep] - t) <= reach).any():
        return
    around = function(np.clip(t + reach * np.array([-1.0, 1.0]), 1e-3 * reach, function.duration - reach))
    # The peak's neighbours decide: one instant alone may have any value, as sign(t) has at 0.
    beside = values[[index for index in (peak - 1, peak + 1) if 0 <= index < values.size]]
    if np.abs(beside).max() > 1.1 * np.abs(around).max():
        raise bad_key(f"value grows without bound near t = {t:g}, but must be finite. {_FIX}")


def _close_jumps(times: Floats, steep: np.ndarray) -> None:
    """Give the ends of each run of steep pieces one time: the roundest, which the formula will have meant."""
    for run in np.split(steep, np.flatnonzero(np.diff(steep) > 1) + 1) if steep.size else []:
        ends = times[run[0] : run[-1] + 2]
        if run[-1] + 2 == times.size:
            ends[:] = times[-1]
        else:
            ends[:] = min(ends.tolist(), key=lambda time: len(repr(time)))


def _needed(times: Floats, values: Floats, tolerance: Floats) -> np.ndarray:
    """Return the indices of points whose interpolant is within the `tolerance` of each point."""
    kept = np.zeros(times.size, dtype=bool)
    repeated = np.flatnonzero(np.diff(times) == 0.0)
    kept[[0, -1]] = kept[repeated] = kept[repeated + 1] = True
    doubtful = np.flatnonzero(~kept)
    while doubtful.size:
        nodes = np.flatnonzero(kept)
        piece = np.cumsum(kept)[doubtful]
        left, right = nodes[piece - 1], nodes[piece]
        x = (times[doubtful] - times[left]) / (times[right] - times[left])
        off = (
            np.abs(values[left] + (values[right] - values[left]) * x - values[doubtful]) > tolerance[doubtful]
        )
        failed = np.zeros(nodes.size, dtype=bool)
        failed[piece[off]] = True
        kept[(left[off] + right[off]) // 2] = True
        doubtful = doubtful[failed[piece] & ~kept[doubtful]]
    return np.flatnonzero(kept)
