"""A member's bed, as matrices along it."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from transient.geometry.roots import GRID
from transient.layout.links import Link
from transient.layout.placed import PlacedMember
from transient.layout.vectors import vector, vectors
from transient.model.directions import PLANE, SPACE
from transient.model.places import Point

# Of the bedded part: where it is taken to hold a rigid motion. No symmetry of a curve repeats these.
_HOLDS = np.array([0.0, 0.131, 0.293, 0.457, 0.619, 0.823, 1.0])


class Bedding(NamedTuple):
    """The global `springs` and `dashpots` [freedom, freedom, ...], and the `shear` layer."""

    springs: Floats
    dashpots: Floats
    shear: Floats


def bedding(member: PlacedMember, p: Floats) -> Bedding:
    """Return a member's bed at p."""
    size, n = member.sizes(p), len((SPACE if member.spatial else PLANE).freedoms)
    found = {name: np.zeros((n, n, *p.shape)) for name in ("springs", "dashpots")}
    for path in member.bed:
        _, part, *name = path.split(".")
        if name:
            way = vectors(name[0], member, p)
            found[part] += size[path] * way[:, None] * way
    return Bedding(found["springs"], found["dashpots"], size.get("bed.shear", 0.0) + np.zeros(p.shape))


def largest(member: PlacedMember, part: str, turning: bool = False) -> float:
    """Return a bound on a bed's "springs" or "dashpots" against shifting or `turning`, or on its "shear"."""
    paths = [path for path in member.bed if part in path and ("rotation" in path) == turning]
    size = member.sizes(_places(member) if member.along.varying else _HOLDS)
    return sum(float(np.max(size[path])) for path in paths)


def _places(member: PlacedMember) -> Floats:
    breaks = np.array(member.breaks)
    return np.union1d(GRID[::8], breaks[:-1] + np.outer(_HOLDS[2:-1], np.diff(breaks)))


def holds(index: int, member: PlacedMember) -> list[Link]:
    """Return springs that leave a member the same rigid motions as its bed does."""
    found, space = [], SPACE if member.spatial else PLANE
    for path in member.bed:
        if "dashpots" not in path:
            name, places = path.rpartition(".")[2].replace("shear", space.own[-1]), _places(member)
            places = places[np.broadcast_to(member.sizes(places)[path], places.shape) > 0]
            for p in places[(_HOLDS * (len(places) - 1)).astype(int)].tolist() if len(places) else ():
                found.append(Link(Point(index, p), None, vector(name, member, p), False, 1.0, 0.0))
    return found
