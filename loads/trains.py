"""The design trains HSLM-A1 to A10 and LM71 of EN 1991-2, and lists of axles from a file.

The figures come from two public implementations, not from the text of the standard.
"""

import os

import numpy as np

from loads.checks import Floats
from loads.errors import bad_file, bad_key, shown

MAX_AXLES = 10_000

# Coaches N, coach length D (m), distance d between the axles of a bogie (m), axle load (kN).
_HSLM = {
    "HSLM-A1": (18, 18.0, 2.0, 170.0),
    "HSLM-A2": (17, 19.0, 3.5, 200.0),
    "HSLM-A3": (16, 20.0, 2.0, 180.0),
    "HSLM-A4": (15, 21.0, 3.0, 190.0),
    "HSLM-A5": (14, 22.0, 2.0, 170.0),
    "HSLM-A6": (13, 23.0, 2.0, 180.0),
    "HSLM-A7": (13, 24.0, 2.0, 190.0),
    "HSLM-A8": (12, 25.0, 2.5, 190.0),
    "HSLM-A9": (11, 26.0, 2.0, 210.0),
    "HSLM-A10": (11, 27.0, 2.0, 210.0),
}
TRAINS = tuple(_HSLM)  # those that run

# A model for statics only: four axles, and a lane load (kN/m) that keeps clear (m) of the outer two.
LM71, LM71_LANE, LM71_CLEAR = "LM71", 80.0, 0.8


def train_axles(name: str) -> tuple[Floats, Floats]:
    """Return each axle's distance behind the first, in m, and its load, in kN (positive).

    The power car and the end coach have axles at 0, 3, 14, 17, 20.525 and 20.525 + d. Pairs follow at
    18.7625 + k D -+ d/2 for k = 1 ... N + 1, and the last six mirror the first six.
    """
    spelt = "-".join(name.upper().replace("_", " ").split()) if isinstance(name, str) else None
    if spelt == LM71:
        return np.array([0.0, 1.6, 3.2, 4.8]), np.full(4, 250.0)
    if spelt not in _HSLM:
        raise bad_key(f"train is {shown(name)}, but must be one of HSLM-A1 to HSLM-A10, or LM71.")
    coaches, coach, bogie, load = _HSLM[spelt]
    front = np.array([0.0, 3.0, 14.0, 17.0, 20.525, 20.525 + bogie])
    centres = 18.7625 + coach * np.arange(1, coaches + 2)
    pairs = np.add.outer(centres, [-bogie / 2, bogie / 2]).ravel()
    rear = 37.525 + (coaches + 2) * coach - front[::-1]
    distances = np.concatenate([front, pairs, rear])
    return distances, np.full(distances.size, load)


def read_axles(path: str | os.PathLike[str]) -> tuple[Floats, Floats]:
    """Return the two columns of an axle list: the distance behind the first axle, and the factor."""
    from loads.tables import read_columns  # here, as most cases name no file

    values = read_columns(path).values
    rows, columns = values.shape
    if columns != 2:
        need = "two: the distance behind the first axle, and the axle's factor"
        raise bad_file(f"{path} has {columns} column{'s' * (columns != 1)}, but an axle list has {need}.")
    if rows > MAX_AXLES:
        raise bad_file(f"{path} has {rows:,} axles, but the limit is {MAX_AXLES:,}.")
    distances, factors = values.T.copy()
    back = np.flatnonzero(np.diff(distances, prepend=0.0) < 0.0)
    if back.size:
        found = f"axle {back[0] + 1} is at {distances[back[0]]:g}, but distances must rise from 0"
        raise bad_file(f"{path}: {found}. Measure each from the first axle, not from the one before.")
    return distances, factors
