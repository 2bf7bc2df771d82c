"""The laws for kernels: `force_of(kind, ...)` is the force of the law that comes at that place in LAWS."""

from collections.abc import Callable, Sequence

from solvers.arrays import Floats
from solvers.compiled import inline
from solvers.devices import LAWS

Dispatch = Callable[[int, float, float, float, Floats, Floats, Floats], float]


def _dispatch(laws: Sequence[Callable[..., float]]) -> Dispatch:
    """Return a function for kernels that calls the law of a given number."""
    law, others = inline(laws[0]), _dispatch(laws[1:]) if laws[1:] else None

    def last(_: int, x: float, give: float, h: float, keys: Floats, old: Floats, new: Floats) -> float:
        return law(x, give, h, keys, old, new)

    def either(kind: int, x: float, give: float, h: float, keys: Floats, old: Floats, new: Floats) -> float:
        if kind == 0:
            return law(x, give, h, keys, old, new)
        return others(kind - 1, x, give, h, keys, old, new)  # type: ignore[misc]

    return inline(either if others else last)


force_of = _dispatch([law.force for law in LAWS.values()])
