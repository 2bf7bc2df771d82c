"""What is spread along a member: loads and imposed strains, which may vary."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.geometry.axis import PlacedAxis
from transient.geometry.roots import GRID
from transient.layout.locating import Locator
from transient.layout.placed import PlacedMember
from transient.layout.varied import Varied
from transient.layout.vectors import vectors
from transient.model.directions import DIRECTIONS, PLANE, SPACE
from transient.model.pattern import LOAD_KINDS, Pattern
from transient.schema.problems import AlreadyReported, Refusal, show

Shape = Callable[[Floats], Floats]  # a factor at each p, of at most about 1


class Spread(NamedTuple):
    """Something per arc length on a member from p = start to p = end, smooth in between.

    Each of its `sizes` has its direction. One that varies is the largest, times its entry in `shapes`.
    """

    member: int
    start: float
    end: float
    sizes: tuple[tuple[str, float], ...]
    projected: bool = False
    shapes: tuple[Shape | None, ...] = ()

    def intensity(self, member: PlacedAxis, p: Floats) -> Floats:
        """Return its global components [freedom, ...]."""
        found = np.zeros((len((SPACE if member.spatial else PLANE).freedoms), *np.shape(p)))
        for (name, size), shape in zip(self.sizes, self.shapes or [None] * len(self.sizes), strict=True):
            part, way = (
                vectors(name, member, p) * (size if shape is None else size * shape(p)),
                DIRECTIONS[name],
            )
            if self.projected and not way.local:
                across = np.delete(member.tangent(p), "xyz".index(way.axis), 0)
                part *= np.hypot.reduce(across, initial=0.0)
            found += part
        return found


def numbers(load: Pattern, member: PlacedAxis) -> Varied:
    """Return the numbers of a distributed load that are not zero, by key."""
    kind = LOAD_KINDS["on"]
    return Varied(member, {key: own for key in (*kind.sizes, *kind.imposed) if (own := getattr(load, key))})


def spread(load: Pattern, locator: Locator) -> tuple[tuple[Spread, ...], tuple[Spread, ...]]:
    """Return a distributed load's forces and its strains, in pieces that end at every kink."""
    member = locator.members[index := locator.index(str(load.on), "on")]
    kind, space, projected = LOAD_KINDS["on"], locator.space, load.per == "projection"
    along, (start, end) = (
        numbers(load, member),
        (float(member.parameter(xi)) for xi in load.range or (0.0, 1.0)),
    )
    cuts = list(along.breaks) if along.varying else []
    for axis, own in enumerate(space.translations if projected else ()):
        if any(kind.sizes.get(key) in set(space.translations) - {own} for key in along.given):
            cuts += member.turning_points(axis)  # the projection has a kink there
    edges = sorted(
        {locator.attach(locator.snap(index, p)).p for p in (start, end, *cuts) if start <= p <= end}
    )

    def pieces(ways: dict[str, str], projected: bool) -> tuple[Spread, ...]:
        parts = [(way, *_sized(key, along, member)) for key, way in ways.items() if key in along.given]
        sizes = tuple((way if way in space.directions else "rotation", size) for way, size, _ in parts)
        shapes = tuple(shape for *_, shape in parts)
        return tuple(
            Spread(index, low, high, sizes, projected, shapes) for low, high in pairwise(edges) if parts
        )

    return pieces(kind.sizes, projected), pieces(kind.imposed, False)


def _sized(key: str, along: Varied, member: PlacedAxis) -> tuple[float, Shape | None]:
    """Return the force or the strain that a key stands for: its size, and its shape if it varies."""
    if not isinstance(member, PlacedMember):
        raise AlreadyReported
    factor = -1 / member.E if key == "prestress" else 1.0
    if key in ("temperature", "gradient"):
        if member.expansion is None:
            why = f"but the material of {show(member.name)} has no expansion"
            raise Refusal(f"is set, {why}. Give it one, such as expansion = 1.2e-5 for steel.", key)
        factor = member.expansion if key == "temperature" else -member.expansion
    values = partial(_values, key, along, member)
    if key not in along.varying and not (key == "prestress" and member.along.varying):
        return factor * float(values(1.0, GRID[:1])[0]), None
    largest = float(np.abs(values(1.0, np.union1d(GRID, along.breaks))).max())
    return factor * largest, partial(values, largest or 1.0)


def _values(key: str, along: Varied, member: PlacedMember, unit: float, p: Floats) -> Floats:
    found = np.broadcast_to(along.sizes(np.asarray(p))[key], np.shape(p)) / unit
    return found / member.sample(p).area if key == "prestress" else found
