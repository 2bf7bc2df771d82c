"""Load histories: each is a value that knows f(t) and its exact Laplace transform F(s)."""

from loads.histories.base import Breaks, History
from loads.histories.periodic import FullRectifiedSine, HalfRectifiedSine, Harmonics, Sine
from loads.histories.pulses import Blast, HalfSine, Impulse, Pulse, Ramp, Step, Triangle
from loads.histories.record import Record
from loads.histories.sampled import Sampled
from loads.histories.table import HeldTable, Table

HISTORIES: dict[str, type[History]] = {
    "step": Step,
    "impulse": Impulse,
    "pulse": Pulse,
    "triangle": Triangle,
    "half-sine": HalfSine,
    "ramp": Ramp,
    "blast": Blast,
    "sine": Sine,
    "half-rectified-sine": HalfRectifiedSine,
    "full-rectified-sine": FullRectifiedSine,
    "harmonics": Harmonics,
    "formula": Sampled,
    "table": Table,
    "record": Record,
}

__all__ = [
    "HISTORIES", "Blast", "Breaks", "FullRectifiedSine", "HalfRectifiedSine", "HalfSine", "Harmonics",
    "HeldTable", "History", "Impulse", "Pulse", "Ramp", "Record", "Sampled", "Sine", "Step", "Table",
    "Triangle",
]  # fmt: skip
