"""The limits on single values. Input past one is refused before any work starts."""

SAMPLES = 2_000_000  # numbers in a series in time
STATIONS = 2_001  # evenly spaced points along a line
POINTS = 10_000  # numbers in any other list
WORDS = 5_000  # in a list of names
FORMULA_LENGTH = 2_000
FORMULA_DEPTH = 40
NAME_LENGTH = 200
TEXT_LENGTH = 2_000
REPEATED = 1_000_000  # keys and values that `each` makes in one list
MISTAKES = 100  # listed at once

# Within these, no product of a few numbers leaves the range of a float.
LARGEST = 1e50
SMALLEST = 1e-50
