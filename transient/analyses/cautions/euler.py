"""A slender member whose total force passes its own Euler load, which a linear analysis does not notice."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from solvers.arrays import Floats
from transient.analyses.cautions.remark import Remark
from transient.analyses.cautions.struts import Strut, struts
from transient.analyses.statics.effects import effects, factor_sets
from transient.case import Case
from transient.laplace.frame.axial import axial_force
from transient.laplace.frame.mesh import AxialForce
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.excitation import Excitation, Subject
from transient.laplace.transform.transfer import static_values
from transient.layout import Action, Channel
from transient.layout.histories import Timing
from transient.layout.layout import Layout
from transient.model.directions import SPACE
from transient.text import number, some

LEVER = 10.0  # the most that a member's force is taken to exceed the loads: the thrust at a rise of 1/40
MOST_STRUTS = 200  # each is a further channel
# The first series is usually good to 2%, and the next costs several times as much. The FINE
# tolerance is for a force too near its load to tell.
ROUGH, FINE = 0.5, 0.01
SAMPLES = 16  # the extremes are found between them
STATIC_RTOL = 1e-3
LARGE, HARMONICS = 20, 3  # members; and of the rate at which an axle passes joints, which a filter keeps
SLIGHT = 0.01  # of the Euler load: less compression is none

Forces = Callable[[list[Channel], Floats, float], tuple[Floats, Floats]]  # the least N, and its error


def in_time(case: Case) -> Iterator[Remark]:
    """Yield a warning if the preload and the response together take a strut past its load."""
    end = case.end_time()

    def forces(listed: list[Channel], limits: Floats, rtol: float) -> tuple[Floats, Floats]:
        from transient.laplace.inversion.histories import histories  # slow to import

        hz = _cutoff(case.layout)
        excitation = Excitation.of(case, Subject(case, [own._replace(cutoff_hz=hz) for own in listed]))
        excitation.total = False
        excitation.floor = np.maximum(excitation.floor, limits)  # far below that, a force need not be exact
        found = histories(excitation, Timing.even(end, end / SAMPLES), rtol)
        scale = np.maximum(np.abs(found.extremes[:, :2]).max(axis=1), excitation.floor)
        return found.extremes[:, 0] + _held(excitation.preload, listed), found.peak_error * scale

    yield from _judged(case, case.layout.loads, partial(_swing, end=end), forces, "during the response")


def _cutoff(layout: Layout) -> float | None:
    """Return the filter for a large frame in space under moving loads, which would else take a minute."""
    movers = [own.moving for own in layout.loads if own.moving]
    if layout.space is not SPACE or len(layout.members) < LARGE or len(movers) < len(layout.loads):
        return None
    passes = (sum(len(layout.points[k]) - 1 for k, _ in own.path) * own.speed / own.length for own in movers)
    return max((HARMONICS * hz for hz in passes), default=None)


def at_rest(
    case: Case, loads: list[Action], moduli: str = "long-term", worst: bool = False
) -> Iterator[Remark]:
    """Yield the same for the preloads with some `loads` at factor 1, or for the `worst` of `static`."""
    layout = case.layout
    if worst and (layout.combinations or any(own.moving for own in loads)):
        sets = factor_sets(case, combinations=True, total=True)

        def least(listed: list[Channel], limits: Floats, rtol: float) -> tuple[Floats, Floats]:
            found = effects(case, listed, moduli, sets, rtol=STATIC_RTOL).bounds[..., 0].min(axis=0)
            return found, 0 * found

        when = "at rest" + ", in the worst combination" * bool(layout.combinations)
        yield from _judged(case, loads, lambda _: float(np.abs(sets).max()), least, when)
        return
    applied = [*loads, *(own for own in layout.preloads if own.release)]

    def forces(listed: list[Channel], limits: Floats, rtol: float) -> tuple[Floats, Floats]:
        structure = Structure(case, moduli, listed)
        found = _held(preload := axial_force(structure)[0], listed)
        if applied:
            still = static_values(Channels(structure), [Pattern.of(applied)], preload, STATIC_RTOL)
            found += still.value[:, 0].real
        return found, 0 * found

    yield from _judged(case, loads, lambda _: 1.0, forces, "at rest")


def _held(preload: AxialForce | None, listed: list[Channel]) -> Floats:
    return np.zeros(len(listed)) if preload is None else preload.at([own.point for own in listed])


def _judged(
    case: Case, acting: Sequence[Action], swing: Callable[[Action], float], forces: Forces, when: str
) -> Iterator[Remark]:
    layout = case.layout
    found = struts(layout) if any(own.straight for own in layout.members) and not _only_bends(layout) else []
    if not found:
        return
    arm = min(strut.length for strut in found)
    most = LEVER * sum(
        swing(own) * gross for own in (*acting, *layout.preloads) if (gross := _gross(layout, own, arm))
    )
    found = sorted((strut for strut in found if strut.load < most), key=lambda strut: strut.load)
    if len(found) > MOST_STRUTS:
        yield Remark(
            f"Only the {MOST_STRUTS} weakest of {len(found):,} slender members were checked against their "
            "Euler loads. For another, probe its N with response.total = true.",
            warns=False,
        )
    found = found[:MOST_STRUTS]
    loads = np.array([strut.load for strut in found])
    shares, todo = np.zeros(len(found)), np.arange(len(found))
    for rtol in (ROUGH, FINE):
        if len(todo) and not (np.delete(shares, todo) > 1).any():
            shares[todo], errors = _compression([found[k] for k in todo], forces, rtol) / loads[todo]
            todo = todo[np.abs(shares[todo] - 1) < errors]
    if (shares > 1).any():
        yield Remark(_message(found, shares, when))


def _compression(found: list[Strut], forces: Forces, rtol: float) -> Floats:
    """Return [2, strut]: the largest compression of any piece, and its error."""
    middles = [point for strut in found for point in strut.middles]
    listed = [Channel(f"{k}.N", "N", point, False) for k, point in enumerate(middles)]
    least, errors = forces(listed, np.array([strut.load for strut in found for _ in strut.middles]), rtol)
    starts = np.cumsum([0, *(len(strut.middles) for strut in found[:-1])])
    return np.maximum.reduceat(np.array([-least, errors]), starts, axis=1)


def _message(found: list[Strut], shares: Floats, when: str) -> str:
    past = [k for k in np.argsort(-shares).tolist() if shares[k] > 1]
    worst, share, squeezed = found[past[0]], shares[past[0]], int((shares > SLIGHT).sum())
    text = (
        f"member.{worst.name} reaches a total compression of about {number(share * worst.load, 3)} {when}, "
        f"{share:.3g} times its own Euler load of {number(worst.load, 3)} (buckling length "
        f"{worst.factor:.2g} × {number(worst.length)})."
    )
    if len(past) > 1:
        names = some(dict.fromkeys(found[k].name for k in past), 6)
        text += (
            f" {squeezed} slender members go into compression, {len(past)} of them past that load: {names}."
        )
    return (
        f"{text} Such a member would buckle or go slack, which this linear analysis leaves out. Give it a "
        "stiffer section or more tension, or add the dead load as a [[preload]] if it is missing."
    )


def _only_bends(layout: Layout) -> bool:
    """Return whether it is one level beam, which nothing loads or holds aslant, so that it has no N."""
    along, actions = layout.space.axes["ux"], (*layout.loads, *layout.preloads)
    pushes = [size for own in actions for size in (own.body, *(force.size for force in own.forces))]
    return (
        all(member.straight for member in layout.members)
        and not any(own.imposed for own in actions)
        and not any(np.dot(size, along) for size in pushes)
        and not any(
            way in ("ux", "ut") for own in actions for spread in own.spreads for way, _ in spread.sizes
        )
        and all(link.direction in layout.space.axes.values() for link in layout.links)
        and not np.ptp(
            [member.position(np.array([0.0, 1.0]))[1:] for member in layout.members], axis=(0, 2)
        ).any()
    )


def _gross(layout: Layout, action: Action, arm: float) -> float:
    """Return the sum of the sizes of a load's forces, with its moments over an `arm`."""
    found = math.inf if action.imposed else math.hypot(*action.body) * layout.total_mass
    for _, size in action.forces:
        found += sum(abs(own) / arm**turning for own, turning in zip(size, layout.space.turning, strict=True))
    for own in action.spreads:
        found += sum(abs(size) for _, size in own.sizes) * layout.members[own.member].length
    if moving := action.moving:
        found += float(np.abs(moving.forces).sum()) + abs(moving.lane) * moving.length
    return found


def _swing(action: Action, end: float) -> float:
    """Return the most that any mode can move, over its static motion: the factor's peak and its variation."""
    if action.history is None:
        return 3.0 if action.moving or action.release else 1.0
    if action.history.breaks(end).impulses.any():
        return math.inf
    return sum(action.history.extent(end)[:2])
