"""`transient frf`."""

from argparse import ArgumentTypeError, Namespace

import numpy as np

import transient
from transient.cli.delivery import deliver, given
from transient.cli.parser import number, numbers, whole
from transient.errors import CaseError
from transient.schema.problems import show

MOST_FREQUENCIES = 1_000_000


def run(args: Namespace) -> int:
    """Find a case's response to harmonic loads."""
    hz, case = frequencies(args.hz), transient.read_case(args.case)
    return deliver(args, lambda: transient.frequency_response(case, hz, **given(args, "rtol")))


def frequencies(text: str) -> np.ndarray:
    """Read FROM:TO:COUNT, evenly spaced with both ends, or A,B,C."""
    try:
        if ":" not in text:
            return np.array(numbers(text))
        first, last, count = text.split(":")
        start, stop, points = number(first), number(last), whole(count)
    except (ArgumentTypeError, ValueError):
        raise CaseError(
            f"--hz is {show(text)}, but must be FROM:TO:COUNT, such as 0.5:20:400, or a list, such as 1,2.5."
        ) from None
    fewest = 1 if start == stop else 2
    if not fewest <= points <= MOST_FREQUENCIES:
        raise CaseError(f"--hz is {show(text)}, but COUNT must be from {fewest} to {MOST_FREQUENCIES:,}.")
    return np.linspace(start, stop, points)
