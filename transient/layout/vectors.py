"""Directions as vectors, with one number for each of a node's freedoms."""

from transient.geometry.axis import PlacedAxis
from transient.model.directions import DIRECTIONS, FREEDOMS

Vector = tuple[float, ...]

TURNING = tuple(DIRECTIONS[name].turning for name in FREEDOMS)
STILL: Vector = (0.0,) * len(FREEDOMS)
AXES: dict[str, Vector] = {name: tuple(float(name == other) for other in FREEDOMS) for name in FREEDOMS}


def vector(direction: str, member: PlacedAxis, p: float) -> Vector:
    """Return the global unit vector of a direction, at a point of a member."""
    if direction in AXES:
        return AXES[direction]
    cos, sin = map(float, member.tangent(p))
    return {"t": (cos, sin, 0.0), "n": (-sin, cos, 0.0)}[DIRECTIONS[direction].axis]


def turns(direction: Vector) -> bool:
    """Return whether a direction is a rotation. None mixes rotation with translation."""
    return any(share and turning for share, turning in zip(direction, TURNING, strict=True))


def scaled(direction: Vector, size: float) -> Vector:
    """Return a multiple of a vector."""
    return tuple(size * share + 0.0 for share in direction)


def summed(vectors: list[Vector]) -> Vector:
    """Return the sum of some vectors."""
    return tuple(map(sum, zip(STILL, *vectors, strict=True)))
