"""Quantities at stations all along the structure: what diagrams, animations and ParaView show."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Integers
from transient.case import Case
from transient.layout import Channel
from transient.model.directions import PLANE, Space
from transient.model.quantities import QUANTITIES, What, named
from transient.results.base import Stations
from transient.results.kinds import StaticResult

PICTURE_RTOL = 1e-2  # of the largest value in a picture: about the width of a line


def forces(space: Space) -> tuple[str, ...]:
    """Return the forces and the stresses that pictures show."""
    return tuple(sorted(named(What.FORCE, What.STRESS, space=space), key=lambda name: QUANTITIES[name].unit))


def drawn_motions(space: Space) -> tuple[str, ...]:
    """Return the freedoms that pictures show. In space, the rotations give the twist of the sections."""
    return space.translations if space is PLANE else space.freedoms


def family(name: str) -> str:
    """Name the quantities that share a figure, and so a peak: a force alone, and the others by unit."""
    return name if QUANTITIES[name].what is What.FORCE else QUANTITIES[name].unit.name.lower()


def spans_decades(values: Floats) -> bool:
    """Return whether rising values are spread so that only a logarithmic axis can show them."""
    positive = values[values > 0]
    if len(positive) < 3 or values[0] < 0 or positive[-1] < 100 * positive[0]:
        return False
    return bool(np.median(positive) < 0.15 * positive[-1])


class Strand(NamedTuple):
    """One quantity along one member. `values` is [2, station]: the least and the greatest, at the `times`."""

    member: int
    p: Floats
    values: Floats
    times: Floats


class Diagrams(NamedTuple):
    """Each quantity's `strands`, and its `error` over its largest value. `subject` says what they are."""

    case: Case
    subject: str
    strands: dict[str, list[Strand]]
    error: dict[str, float]
    envelope: bool = False


class StaticDiagrams(NamedTuple):
    """A static result, with the forces and translations that its figures show."""

    result: StaticResult
    diagrams: Diagrams


class Series(NamedTuple):
    """By quantity and member, the `values` [station, step] on the `axes`. A step is a time or a mode."""

    axes: list[Stations]
    steps: Floats
    values: dict[str, list[Floats]]


class Frames(NamedTuple):
    """The motions, and the `strokes` [absorber, frame], at the samples `shown` of the times `t`.

    The `leader` is the translation that is largest, and `trace` holds all its samples.
    """

    case: Case
    series: Series
    strokes: Floats
    t: Floats
    shown: Integers
    leader: Channel
    trace: Floats
    error: float
