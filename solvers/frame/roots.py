"""Find every root of a symmetric eigenproblem from a count of the roots below a trial value.

The count (Wittrick and Williams, 1971) brackets each root, so none is skipped, however close or repeated.
The determinant places it in its bracket: with the other roots divided out, it is (x - root)**m exp(b + c x)
over a wide range, and three trials fix all three. Trials go out in batches, for all roots together.
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Flags, Floats, Integers
from solvers.compiled import inner, kernel

MOST_ROUNDS = 400  # enough to halve any bracket down to round-off
TRUSTED_ROUNDS = 8  # after which every bracket is also halved
SWEEPS = 3  # over the roots, each of which is placed with the latest guesses at the others
APART = 10  # tolerances between two trials, for their determinants to differ by more than round-off
# A trial is set this far aside of its guess, within this share of the bracket. Right at a root that is also
# a pole of a chain, as in any bar with a free end, the determinant is round-off.
ASIDE, ASIDE_SHARE = 1e-6, 0.1
CLEAR = 0.25  # a root settles only on trials within this share of the way to the next bracket
WIDE = 8.0  # a bracket that reaches this many times its guess is also halved, in the logarithm
DESCENT = 0.2, 1e-2, 1e-7  # trials below the lowest: a light member's roots lie decades above a heavy mass's
NOUGHT = 1e-120  # a root below this share of the highest trial is none, or negative
# Trials on both sides of a repeated root lie CAUTION expected errors from the guess, but within a share
# INSIDE of its distance to the bracket's end, and at least a share LEAST of the tolerance away.
CAUTION, INSIDE, LEAST = 3.0, 0.5, 0.4
_AT_ZERO = np.array([[0.0], [-1.0], [0.0]])  # stands for a trial there, where the matrix may be singular
_RANGE = 1e100  # of a running product, far from overflow

Trial = Callable[[Floats], tuple[Floats, Floats]]  # x -> roots below x, log |determinant|


def polish(
    trial: Trial, x: Floats, below: Floats, logarithm: Floats, first: int, last: int, rtol: float
) -> Floats:
    """Return roots `first` to `last` (counted from 0), given positive trials that end above them.

    The roots before `first` are 0.
    """
    table, total = _AT_ZERO, max(int(below[-1]), last)
    roots, settled, fresh = np.zeros(total), np.zeros(total, bool), np.empty(4 * last)
    settled[:first] = True
    for rounds in range(MOST_ROUNDS):
        table = np.concatenate((table, np.array((x, below, logarithm))), axis=1)
        table = table.take(table[0].argsort(), axis=1)
        count = _propose(table, last, rtol, rounds > TRUSTED_ROUNDS, roots, settled, fresh)
        if not count:
            return np.sort(roots[first:last])
        x = fresh[:count]
        below, logarithm = trial(x)
    raise ArithmeticError("the root count did not settle")


@inner
def _third(x: Floats, j: int, guess: float, rtol: float) -> int:
    """Return the trial nearest to the guess outside its bracket, but not within round-off of it; else j."""
    under, over = j - 2, j + 1
    while under > 0 and x[j - 1] - x[under] < APART * rtol * guess:
        under -= 1
    while over < len(x) and x[over] - x[j] < APART * rtol * guess:
        over += 1
    if under > 0 and (over == len(x) or guess - x[under] < x[over] - guess):
        return under
    return over if over < len(x) else j


@inner
def _secant(table: Floats, j: int, one: int, two: int) -> float:
    """Return the root of the line through two trials, of which those before j lie below the root."""
    rise = np.exp(table[2, two] - table[2, one]) * (1.0 if (one < j) == (two < j) else -1.0)
    return float(table[0, one] - (table[0, two] - table[0, one]) / (rise - 1))


@inner
def _logit(table: Floats, j: int, rtol: float, roots: Floats, begin: int, end: int, u: float) -> float:
    """Return the logit of the place of roots `begin` to `end` between trials j - 1 and j, from a guess u."""
    x, logarithm = table[0], table[2]
    third = _third(x, j, roots[begin], rtol)
    low, high, far = x[j - 1], x[j], x[third]
    rise, further = logarithm[j] - logarithm[j - 1], logarithm[third] - logarithm[j - 1]
    to_high = to_far = 1.0
    for k in range(len(roots)):
        if k < begin or k >= end:
            scale = 1 / (low - roots[k])
            to_high, to_far = to_high * ((high - roots[k]) * scale), to_far * ((far - roots[k]) * scale)
        if k == len(roots) - 1 or not (
            1 / _RANGE < abs(to_high) < _RANGE and 1 / _RANGE < abs(to_far) < _RANGE
        ):
            rise, further = rise - np.log(abs(to_high)), further - np.log(abs(to_far))
            to_high = to_far = 1.0
    if not abs(rise + further) < np.inf:  # a trial lies on a root
        return 0.0
    if third == j:
        return -rise / (end - begin)
    ratio = (far - low) / (high - low)
    target = (further - ratio * rise) / (end - begin)
    for _ in range(8):  # Newton's method, on a misfit that is monotonic and of one curvature
        place = 1 / (1 + np.exp(-u))
        misfit = np.log(abs(ratio - place) / place) + ratio * u - target
        step = misfit * (ratio - place) / (ratio * (ratio - 1))
        u = min(max(u - step, -200.0), 200.0)
        if abs(step) < 1e-3:
            break
    return u


@inner
def _place(
    table: Floats, upper: Integers, ends: Integers, rtol: float, roots: Floats, logits: Floats
) -> None:
    """Place each open root k, with those up to ends[k], between trials upper[k] - 1 and upper[k].

    All start in the middle. Two roots astride a trial share its small determinant, so the first move is made
    by all at once, and only half way.
    """
    x = table[0]
    for sweep in range(-2, SWEEPS):
        k = 0
        while k < len(roots):
            j, end = upper[k], max(ends[k], k + 1)
            if ends[k] and j > 1 and (sweep == -1 or sweep > 0):
                logits[k] = _logit(table, j, rtol, roots, k, end, logits[k]) * (0.5 if sweep < 0 else 1.0)
            for own in range(k, ends[k] if sweep != -1 else k):
                roots[own] = x[j - 1] + (x[j] - x[j - 1]) / (1 + np.exp(-logits[k]))
            k = end


@kernel
def _propose(
    table: Floats, last: int, rtol: float, halve: bool, roots: Floats, settled: Flags, fresh: Floats
) -> int:
    """Improve the `roots`, mark those that are `settled`, and return the number of `fresh` trials."""
    x, below, total, j = table[0], table[1], len(roots), 1
    upper, ends, logits = np.empty(total, np.int64), np.empty(total, np.int64), np.empty(total)
    for k in range(total):
        while j < len(x) - 1 and below[j] <= k:
            j += 1
        upper[k], logits[k] = j, 0.0
        ends[k] = 0 if settled[k] else max(min(int(below[j]), total), k + 1)
    _place(table, upper, ends, rtol, roots, logits)
    count = end = 0
    while end < last:
        k, end = end, max(ends[end], end + 1)
        if settled[k]:
            continue
        j, guess = upper[k], roots[k]
        low, high, third = x[j - 1], x[j], _third(x, j, guess, rtol)
        one, two = (j - 1, j) if guess - low < high - guess else (j, j - 1)
        two = third if third != j and abs(x[third] - guess) < abs(x[two] - guess) else two
        nearest, second = abs(x[one] - guess), abs(x[two] - guess)
        # The error is about the product of the distances to the two nearest trials, over the room in which
        # the rest of the determinant may change by its own size. That ends at the other roots' brackets.
        under, over = x[upper[k - 1]] if k else 0.0, x[upper[end] - 1] if end < total else x[-1]
        share = second / min(guess / end, over - guess, guess - under)
        single = end == k + 1 and j > 1
        # A bad guess at another root can mislead this one, so the secant through those two must agree. So
        # must that through a third, if it is near, since one of them may be round-off.
        close = (
            single
            and share < CLEAR
            and nearest * share + abs(_secant(table, j, one, two) - guess) < rtol * guess
        )
        if third != j and abs(x[third] - guess) * share < CLEAR * second:
            close = close and abs(_secant(table, j, one, third) - guess) < max(INSIDE * nearest, rtol * guess)
        else:  # then the two must not be equally near, as they are when the second follows a false first
            close = close and nearest < CLEAR * second
        if close or high - low <= rtol * high or high < NOUGHT * x[-1]:
            for own in range(k, end):
                settled[own], roots[own] = True, guess if j > 1 else 0.0
            continue
        before, spread = count, max(nearest * min(CAUTION * share, INSIDE), LEAST * rtol * high)
        if single:  # towards the farther end, which closes the bracket
            guess += min(max(ASIDE_SHARE * (low + high - 2 * guess), -ASIDE * guess), ASIDE * guess)
        for side in range(1 if single else 3):
            trial = DESCENT[side] * high if j == 1 else guess + spread * ((side + 1) % 3 - 1)
            if low < trial < high:
                fresh[count], count = trial, count + 1
        if j > 1 and (halve or count == before or high > WIDE * guess):
            fresh[count], count = np.sqrt(low * high), count + 1
    return count
