"""The limits on a case. Those on a single value are in `schema/limits.py`."""

FORMAT = 1  # the newest case format that this version reads

FILE_BYTES = 4_000_000
FILE_ITEMS = 300_000  # keys and list items in a file, counted by its = signs and commas
MEMBERS = 5_000
ENTRIES = 20_000  # of each other list: supports, joints, masses, absorbers, loads, preloads
MATCHES = 100_000  # members that the patterns in `on` stand for, over all loads and probes
COMBINATIONS = 1_000
FACTORS = 1_000_000  # combinations x loads and preloads
DEVICES = 250  # the work of a response grows with the square of those that act
PROBES = 5_000
CHANNELS = 100_000  # an envelope counts once for each station
VALUES = 50_000_000  # samples x channels
COMBINED = 5_000_000  # combinations x channels
PRONY_TERMS = 200
SECTION_RATIO = 1e12  # largest over smallest value of one number along a member
ANGLE = 3_600  # degrees of one arc
TURNS = 60  # of a helix: its survey then has eight points to a turn
