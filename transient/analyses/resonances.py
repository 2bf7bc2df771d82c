"""The peaks of a frequency response, between its frequencies too."""

import math

import numpy as np

from solvers.arrays import Complexes, Floats
from solvers.summits import Function, Summit, climb
from transient.laplace.frame.structure import Structure
from transient.text import some

# A solve's work is SET_UP, plus the members, the channels and the modes in the band. The search stops at
# MOST_WORK, which takes some seconds, but may always follow a few dozen resonances.
SET_UP, MOST_WORK, LEAST_POINTS = 100, 3_000_000, 2000
PANEL_RATIO, MOST_PANELS = 4.0, 10  # of the first panels' ends; from 0 Hz, there are so many


def resonances(
    structure: Structure,
    solve: Function,
    named: dict[str, list[int]],
    hz: Floats,
    values: Complexes,
    rtol: float,
) -> dict[str, Summit]:
    """Return the largest amplitude of each group of rows over the range of `hz`, where they have `values`."""
    found = {}
    for name, rows in named.items():
        sizes = np.nan_to_num(np.abs(values[rows]))
        row, k = np.unravel_index(sizes.argmax(), sizes.shape)
        found[name] = Summit(rows, values[rows[row], k], hz[k], rows[row])
    low, high = hz.min(), hz.max()
    if low == high:
        return found
    edges = np.append(0.0, high / PANEL_RATIO ** np.arange(MOST_PANELS)[::-1])
    if low:
        edges = np.geomspace(low, high, math.ceil(math.log(high / low, PANEL_RATIO)) + 1)
    size = len(structure.members)
    while structure.frequency_of(size) < 2 * math.pi * high:
        size *= 2
    most = max(MOST_WORK // (SET_UP + size + len(values)), LEAST_POINTS)
    # Mass damping reaches every mode in full, unless there is an absorber. Springs may dilute a law's.
    width = 0.0 if structure.layout.absorbers else structure.mass_damping / (4 * math.pi)
    climb(solve, edges, list(found.values()), rtol, width, most)
    return found


def peak_notes(peaks: dict[str, dict[str, float]], unsure: list[str], rtol: float) -> list[str]:
    """Say which peaks have no bound, and why the `unsure` ones missed the tolerance."""
    notes = []
    if unbounded := [name for name, peak in peaks.items() if peak["max"] == math.inf]:
        notes.append(
            f"The amplitude of {some(unbounded, 4)} has no bound: a resonance with next to no damping "
            f"lies at {peaks[unbounded[0]]['hz_max']:.7g} Hz, and there may be more. Add damping."
        )
    if unsure:
        notes.append(
            f"The peaks of {some(unsure, 4)} missed rtol = {rtol:g}, and may be higher: the band holds "
            "too many sharp resonances to search, or round-off limits it. Narrow it, or add damping."
        )
    return notes
