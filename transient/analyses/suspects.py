"""Rules of thumb for what a case allows, but its author probably did not mean."""

import math
from collections.abc import Iterator

import numpy as np

from loads.histories import Record
from solvers.arrays import Floats
from transient.case import Case
from transient.layout import Action, Point
from transient.layout.groups import Groups
from transient.layout.vectors import Vector, vector
from transient.model import Kelvin
from transient.model.quantities import What
from transient.text import some

# Each unit of length, in metres.
UNITS = {"metres": 1.0, "feet": 0.3048, "inches": 0.0254, "centimetres": 0.01, "millimetres": 0.001}
WAVE_SPEEDS = (300.0, 20_000.0)  # m/s, from soft plastics to diamond
LONGEST_MEMBER = 700.0  # m
LONGEST_PERIOD = 30.0  # s
STOCKY = 4.0  # length, or radius, over depth, below which a beam theory is in doubt
SLENDER = 10.0  # length over depth, above which shear hardly matters
STUB = 0.2  # of the longest run of members: a post or a stub is not judged as a beam
TOKEN_MASS = 0.01  # of the total: a density as tiny as this stands for none
GRAVITY, GRAVITY_SLACK = 9.81, 0.03  # m/s2, and how far a rounded value may be from it
MODULI_KN, MODULI_N = 1e9, 2e9  # a structural E is below the first in kN/m2, and above the second in N/m2
SAMPLES_A_PERIOD = 6
HEAVY_DAMPING = 0.3  # of critical


def find(case: Case, hz: Floats) -> list[str]:
    """Return a sentence or two for each doubt. `hz` are the lowest frequencies above zero, if known."""
    found = [*_units(case), *_scales(case), *_proportions(case), *_held(case), *_loads(case), *_fronts(case)]
    return found + (list(_timing(case, float(hz[0]))) if len(hz) else [])


def _units(case: Case) -> Iterator[str]:
    """Look for a unit of length in which sqrt(E / density) is the speed of sound in a solid."""
    members, units, evidence = case.layout.members, UNITS, "in any usual unit of length"
    for gravity in {load.gravity for load in (*case.loads, *case.preloads) if load.gravity}:
        for name, metres in UNITS.items():
            if abs(gravity * metres / GRAVITY - 1) < GRAVITY_SLACK:
                units, evidence = {name: metres}, f"in {name}, which gravity = {gravity:g} implies"
    if any(load.train for load in case.loads):
        units, evidence = {"metres": 1.0}, "in metres, which a design train needs"
    longest = max(member.length for member in members)
    usable = [size for size in units.values() if longest * size <= LONGEST_MEMBER] or [min(units.values())]
    masses: dict[float, float] = {}
    for member in members:
        speed = math.sqrt(member.E / member.density)
        masses[speed] = masses.get(speed, 0.0) + member.total_mass
    for speed, mass in masses.items():
        fastest = math.inf if mass < TOKEN_MASS * case.layout.total_mass else WAVE_SPEEDS[1]
        if not any(WAVE_SPEEDS[0] <= speed * size <= fastest for size in usable):
            yield (
                f"The wave speed sqrt(E / density) is {speed:.4g}, which fits no solid {evidence} (steel: "
                "5170 m/s). Check the units: N, m and kg go together, as do kN, m and t, and N, mm and t."
            )
            return


def _scales(case: Case) -> Iterator[str]:
    """Look for a factor that fails to convert the unit of a train or a record."""
    stiffest = max(member.E for member in case.layout.members)
    for load, action in zip(case.loads, case.layout.loads, strict=True):
        scale = 1.0 if load.scale is None else abs(load.scale)
        if load.train and ((scale < 10 and stiffest > MODULI_N) or (scale > 100 and stiffest < MODULI_KN)):
            yield (
                f"{action.key} has scale = {scale:g}, but E = {stiffest:g} suggests forces in "
                f"{'N' if scale < 10 else 'kN'}. A train's loads are in kN: 1000 gives N, and 1 keeps kN."
            )
        if (
            load.ground
            and getattr(action.history, "unit", None) == "g"
            and load.scale
            and abs(load.ground_factor) == 1
        ):
            yield f"{action.key} has scale = 1, but its record is in g. In metres, that needs scale = 9.81."


def _proportions(case: Case) -> Iterator[str]:
    """Look for members that are too deep for a beam theory. Pieces joined end to end count as one."""
    layout = case.layout
    meeting: dict[Point, list[Point]] = {}
    for index, points in enumerate(layout.points):
        for at in points:
            meeting.setdefault(layout.node(Point(index, at)), []).append(Point(index, at))
    held, runs = {layout.node(link.a) for link in layout.links if link.b is None}, Groups[Point]()
    for node, met in meeting.items():
        if len(met) == 2 and node not in held and all(point.p in (0, 1) for point in met):
            runs.merge(*(Point(point.member, 0.0) for point in met))
    roots = [runs.find(Point(index, 0.0)).member for index in range(len(layout.members))]
    lengths = np.bincount(roots, [member.length for member in layout.members])
    deep, curved, sheared = [], [], []
    for member, length in zip(layout.members, lengths[roots], strict=True):
        p, samples = member.scan
        depth = float(np.mean(member.depth(p[::32])))
        turn = 0.0 if member.level else np.linalg.norm(np.diff(samples.tangent), axis=0).sum()
        if length < STUB * lengths.max():
            continue
        if length < STOCKY * depth:
            deep.append(f"{member.name!r} ({length / depth:.2g})")
        elif member.length < STOCKY * depth * turn:
            curved.append(f"{member.name!r} ({member.length / turn / depth:.2g})")
        elif length < SLENDER * depth and not case.theory.shear:
            sheared.append(f"{member.name!r} ({length / depth:.2g})")
    if deep:
        yield f"Length over depth is low for a beam theory in {some(deep)}. Check the section's units."
    if curved:
        yield f"Radius over depth is low in {some(curved)}: the theory leaves out its effect on stresses."
    if sheared:
        yield f"theory.shear is false, but length over depth is low in {some(sheared)}, so shear matters."


def _held(case: Case) -> Iterator[str]:
    """Look for loads and probes along directions that supports hold."""
    layout = case.layout
    rows: dict[Point, list[Vector]] = {}
    for link in layout.links:
        if link.b is None and link.fixed:
            rows.setdefault(layout.node(link.a), []).append(link.direction)

    def is_held(point: Point, direction: Vector) -> bool:
        way, held = np.array(direction, dtype=float), np.array(rows.get(layout.node(point), ())).T
        if not held.size or not way.any():
            return False
        unheld = way - held @ np.linalg.lstsq(held, way)[0]
        return bool(np.abs(unheld).max() < 1e-9 * np.abs(way).max())

    actions = (*layout.loads, *layout.preloads)
    loads = [action.key for action in actions if any(is_held(*force) for force in action.forces)]
    if loads:
        yield f"A support takes all of {some(loads)} directly, so the structure feels nothing of it."
    # An acceleration includes the ground's, so a support does not hold it at zero.
    own = [c for c in layout.channels if c.nature.what is What.MOTION and c.nature.power < 2]
    ways = (
        (c, vector(c.nature.direction, layout.members[c.point.member], c.point.p))
        for c in own
        if not c.envelope
    )
    still = [c.name for c, way in ways if is_held(c.point, way)]
    if still:
        yield f"A support holds {some(still)} at zero. Move the probe, or ask for a reaction."


def _is_empty(action: Action) -> bool:
    sizes = [*action.body, *(size for _, force in action.forces for size in force)]
    sizes += [size for s in (*action.spreads, *action.strains) for _, size in s.sizes]
    sizes += [size for _, size in (*action.gaps, *action.shakes)]
    return not (any(sizes) or action.removes) and (
        action.moving is None or not (action.moving.forces.any() or action.moving.lane)
    )


def _is_sudden(action: Action, end: float) -> bool:
    if action.history is None or isinstance(action.history, Record):
        return False
    breaks = action.history.breaks(end)
    return bool(breaks.impulses.any() or breaks.jumps.any())


def _loads(case: Case) -> Iterator[str]:
    layout, end = case.layout, case.layout.end_time
    if empty := [
        action.key for action in (*layout.loads, *layout.preloads) if _is_empty(action) and not action.idle
    ]:
        yield f"The size of {some(empty)} is zero."
    if lifting := [a.key for a in layout.loads if a.moving is not None and a.moving.forces.sum() > 0]:
        yield f"The axles of {some(lifting)} pull upward. A weight needs a negative fy."
    if lifting := [a.key for a in layout.loads if a.moving is not None and a.moving.lane > 0]:
        yield f"The lane load of {some(lifting)} pulls upward. A weight needs a negative qy."
    if end is None:
        if case.response.after is not None and not any(a.moving for a in layout.loads):
            yield "response.after counts from the last axle, but no load moves. Give duration instead."
        return
    if bare := [a.key for a in layout.loads if not (a.history or a.moving or a.psd or a.idle)]:
        yield f"There is no history on {some(bare)}, which a response in time needs."
    for load, action in zip(case.loads, layout.loads, strict=True):
        if load.gravity and case.response.times is None and _is_sudden(action, end):
            yield (
                f"{action.key} applies the weight suddenly, which can double its effect. If it has always "
                "acted, make it a [[preload]]."
            )


def front_makers(case: Case, end: float) -> list[str]:
    """Return the keys of the loads that send sharp wave fronts through undamped members, before `end`."""
    layout = case.layout
    if any(member.law is not None for member in layout.members):
        return []
    return [own.key for own in (*layout.loads, *layout.preloads) if own.release or _is_sudden(own, end)]


def _fronts(case: Case) -> Iterator[str]:
    """Look for the wave fronts that keep an undamped response from converging."""
    layout = case.layout
    sudden = [] if layout.end_time is None else front_makers(case, layout.end_time)
    unfiltered = [c for c in layout.channels if not c.cutoff_hz and not c.hidden]
    rough = dict.fromkeys(c.name for c in unfiltered if not c.nature.moves or c.nature.power >= 2)
    if rough and sudden:
        yield (
            f"The members have no viscous damping of their own and {some(sudden)} is sudden, so "
            f"{some(rough)} will carry sharp wave fronts and may miss rtol. Set damping.ratio, soften the "
            "load, or give the probe a cutoff_hz."
        )


def _timing(case: Case, lowest: float) -> Iterator[str]:
    layout, dt, period = case.layout, case.response.dt, 1 / lowest
    if period > LONGEST_PERIOD:
        yield f"The lowest period is {period:.4g} s, longer than any bridge's. Check units and supports."
    if dt is not None and SAMPLES_A_PERIOD * dt > period:
        yield (
            f"response.dt is {dt:g} s, but the lowest period is {period:.4g} s, so the samples cannot show "
            f"the vibration. The peaks are still found; to see it, take dt = {period / 20:.1g}."
        )
    elif dt is not None and (
        fast := [a.key for a in layout.loads if a.history is not None and a.history.omega * dt > math.pi / 2]
    ):
        yield f"response.dt is {dt:g} s, which gives under four samples in a cycle of {some(fast)}."
    if layout.end_time is not None and layout.end_time < period / 4:
        yield (
            f"The response ends at {layout.end_time:.6g} s, before a quarter of the lowest period of "
            f"{period:.4g} s, so the largest displacement may come later."
        )
    if filtered := dict.fromkeys(c.name for c in layout.channels if c.cutoff_hz and c.cutoff_hz < lowest):
        yield f"The cutoff_hz of {some(filtered)} is below the lowest frequency of {lowest:.4g} Hz."
    omega = 2 * math.pi * lowest
    g = min(member.law.g if isinstance(member.law, Kelvin) else 0.0 for member in layout.members)
    if (ratio := case.mass_damping / (2 * omega) + g * omega / 2) > HEAVY_DAMPING:
        yield f"The lowest mode has {ratio:.0%} of critical damping, where structures have a few per cent."
