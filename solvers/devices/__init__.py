"""The laws of devices, one to a file. Like the loads' histories, they serve both methods.

They are plain Python that kernels can compile, so the model reads them without importing numba.
"""

from collections.abc import Mapping
from typing import Protocol

from solvers.arrays import Floats
from solvers.devices import bilinear, gap, tension_only, viscous

KEY_COUNT, STATE_COUNT = 3, 4  # the most numbers that a law is given, and that it remembers


class DeviceLaw(Protocol):
    """What a law's file holds. Its `keys` come in the order of KEYS, and the first is always the spring."""

    @property
    def KEYS(self) -> Mapping[str, float | None]:
        """Its keys with their defaults; None for one that must be given."""

    @property
    def SPRUNG(self) -> bool:
        """Whether its spring stands in for it in linear analyses. If not, nothing does."""

    @property
    def DEPARTS(self) -> str:
        """What it does where it leaves that stand-in."""

    @property
    def TIMED(self) -> str:
        """The name of a state whose duration is reported, if it has one."""

    def force(self, x: float, give: float, h: float, keys: Floats, old: Floats, new: Floats) -> float:
        """Return the force f at the stroke x - give f, a step of `h` seconds after the state `old`.

        It fills the `new` state. An infinite step is a static one. The force never falls as x rises.
        """

    def stored(self, stroke: float, force: float, keys: Floats) -> float:
        """Return the energy that it would give back."""

    def depth(self, stroke: Floats, keys: Floats) -> Floats:
        """Return how far it is into the TIMED state: negative outside it."""


LAWS: dict[str, DeviceLaw] = {
    "viscous": viscous,
    "bilinear": bilinear,
    "gap": gap,
    "tension-only": tension_only,
}
