"""Find every root of a symmetric eigenproblem from a count of the roots below a trial value.

The count (Wittrick and Williams, 1971) brackets each root, so none is skipped, however close or repeated.
A bracket is then polished on the determinant. Trials go out in batches, for all roots together.
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats
from solvers.compiled import kernel

MOST_ROUNDS = 400  # enough to halve any bracket down to round-off
TRUSTED_ROUNDS = 5  # after which every bracket is also halved
APART = 10  # tolerances between two trials, for their determinants to differ by more than round-off
CAUTION, INSIDE, LEAST = 30, 0.25, 0.4  # new trials lie this many expected errors from the guess, but within
# this share of its distance to the bracket's end, and at least this share of the tolerance away

Trial = Callable[[Floats], tuple[Floats, Floats]]  # x -> roots below x, log |determinant|


def polish(
    trial: Trial, x: Floats, below: Floats, logarithm: Floats, first: int, last: int, rtol: float
) -> Floats:
    """Return roots `first` to `last` (counted from 0), given sorted trials that span them."""
    table = np.stack((x, below, logarithm))
    roots, fresh = np.full(last - first, np.nan), np.empty(3 * (last - first))
    for rounds in range(MOST_ROUNDS):
        count = _propose(table, first, rtol, rounds > TRUSTED_ROUNDS, roots, fresh)
        if not count:
            return roots
        x = fresh[:count]
        table = np.concatenate((table, (x, *trial(x))), axis=1)
        table = table.take(table[0].argsort(), axis=1)
    raise ArithmeticError("the root count did not settle")


@kernel
def _propose(table: Floats, first: int, rtol: float, halve: bool, roots: Floats, fresh: Floats) -> int:
    """Fill in the `roots` whose brackets are tight, and return how many `fresh` trials the others need.

    Near a root of multiplicity m the determinant is (x - root)**m exp(b + c x). Three trials fix all three.
    """
    x, below, logarithm = table[0], table[1], table[2]
    count, j, previous = 0, 1, -1
    for k in range(len(roots)):
        while j < len(x) - 1 and below[j] <= first + k:
            j += 1
        low, high = x[j - 1], x[j]
        if roots[k] == roots[k] or j == previous and high - low > rtol * high:
            continue
        previous, guess, spread = j, 0.5 * (low + high), high - low
        order = below[j] - below[j - 1]
        # The third trial is the nearest with no root between, unless so near that round-off would swamp it.
        under, over = j - 2, j + 1
        while under >= 0 and low - x[under] < APART * rtol * high:
            under -= 1
        while over < len(x) and x[over] - high < APART * rtol * high:
            over += 1
        left, right = under >= 0 and below[under] == below[j - 1], over < len(x) and below[over] == below[j]
        if left and right:
            left = low - x[under] < x[over] - high
        if left or right:
            third = under if left else over
            ratio = (x[third] - low) / (high - low)
            target = (logarithm[third] - (1 - ratio) * logarithm[j - 1] - ratio * logarithm[j]) / order
            # u is the logit of the root's place in the bracket; the misfit is monotonic in it.
            u, stride = 0.0, 16.0
            for _ in range(44):
                place, rest = 1 / (1 + np.exp(-u)), 1 / (1 + np.exp(u))
                misfit = np.log(abs(ratio - place) / place) + ratio * u - target
                u += stride if (misfit > 0) == left else -stride
                stride *= 0.5
                if stride * place * rest * (high - low) < 0.01 * rtol * high and stride < 0.01:
                    break
            guess = low + (high - low) * place
            spread = abs(guess - x[third]) * min(guess - low, high - guess) * (high - low) / high**2
        if high - low <= rtol * high:
            roots[k] = guess
            continue
        # Trials on both sides of the guess close the bracket from both ends; the middle guards against a bad
        # one.
        spread = max(min(CAUTION * spread, INSIDE * min(guess - low, high - guess)), LEAST * rtol * high)
        before = count
        for trial in (guess - spread, guess + spread):
            if low < trial < high:
                fresh[count], count = trial, count + 1
        if halve or count < before + 2 or order > 1:
            fresh[count], count = 0.5 * (low + high), count + 1
    return count
