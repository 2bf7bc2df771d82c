"""The limits on a case. Input past one is refused before any work starts."""

FORMAT = 1  # the newest case format that this version reads

FILE_BYTES = 4_000_000
FILE_ITEMS = 300_000  # keys and list items in a file, counted by its = signs and commas
MEMBERS = 5_000
ENTRIES = 20_000  # of each other list: supports, joints, masses, absorbers, loads, preloads
PROBES = 5_000
STATIONS = 2_001  # of one envelope
CHANNELS = 100_000  # an envelope counts once for each station
SAMPLES = 2_000_000
VALUES = 50_000_000  # samples x channels
POINTS = 10_000  # of an axis, a section's table or a spectrum; axles
PRONY_TERMS = 200
FORMULA_LENGTH = 2_000
FORMULA_DEPTH = 40
KINKS = 200  # of one formula along one member
NAME_LENGTH = 200
TEXT_LENGTH = 2_000
MISTAKES = 100  # listed at once

# Within these, no product of a modulus and a section's sizes leaves the range of a float.
LARGEST = 1e50
SMALLEST = 1e-50
SECTION_RATIO = 1e12  # largest over smallest value of one number along a member
STEEPNESS = 1e4  # rise over span, an ellipse's a over b, a formula's slope
ANGLE = 3_600  # degrees of one arc
