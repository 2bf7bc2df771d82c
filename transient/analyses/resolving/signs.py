"""Distributed loads that take the sign of a mode's motion along them, and so all drive that mode."""

import copy
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.frame.shooting import hermite
from transient.case import Case
from transient.geometry.roots import GRID, sign_changes
from transient.laplace.frame.counting import frequencies
from transient.laplace.frame.kinematics import free_motions
from transient.laplace.frame.preload import stable_axial_force
from transient.laplace.frame.shapes import CLUSTER, TIE
from transient.laplace.frame.shaping import Modes
from transient.laplace.frame.structure import Structure
from transient.laplace.memo import Memo
from transient.layout import Layout, Point, Spread
from transient.layout.locating import Locator

STILL = 1e-6  # of a mode's largest motion: less has no sign
NEAR = 1e-6  # of a member: a zero this near to an attachment or a probe is on it, as the shape is no finer
LOOKS = 4  # for a zero, in each cell of the mode's mesh

_MODES = Memo(most=8)  # the rows of a sweep over loads share them


class Mode(NamedTuple):
    """By member: the `edges` of its cells, and their motion [cell, freedom, 6], whose largest is about 1.

    A rotation counts as the motion that it gives across the longest member.
    """

    edges: list[Floats]
    cells: list[Floats]
    repeated: bool

    def at(self, member: int, p: Floats) -> Floats:
        """Return the motion [freedom, k]."""
        edges = self.edges[member]
        cell = np.clip(edges.searchsorted(p) - 1, 0, len(edges) - 2)
        weights = hermite((p - edges[cell]) / np.diff(edges)[cell]).reshape(len(p), -1)
        return np.einsum("kfw,kw->fk", self.cells[member][cell], weights)


def mode_of(case: Case, number: int) -> Mode:
    """Return a mode, numbered as `modes` does."""
    return _MODES.get((case.structure_key, number), partial(_solved, case, number))


def _solved(case: Case, number: int) -> Mode:
    case.layout.require_lasting("sign_of_mode", "Give the load a `range` for each sign instead.")
    structure = Structure(case.replace({"load": [], "combination": [], "limit": []}), "long-term")
    motions = free_motions(structure)
    roots = frequencies(structure, stable_axial_force(structure), len(motions), number + 1)
    mesh, omega, first = roots.mesh, roots.values, 0
    for own, shapes in Modes(roots, motions).batches():
        if (first := first + len(own)) >= number:
            cells = (
                shapes.cells[..., number - 1 - first]
                * np.where(structure.turning, structure.size, 1)[:, None]
            )
            break
    cells /= np.abs(cells[..., ::2]).max() or 1.0
    parts = [slice(a, b) for a, b in pairwise(mesh.starts)]
    repeated = (np.abs(omega - omega[number - 1]) <= CLUSTER * omega[number - 1]).sum() > 1
    return Mode([np.append(mesh.start[k], 1.0) for k in parts], [cells[k] for k in parts], bool(repeated))


def signed(case: Case) -> Layout:
    """Return a copy of the layout, with each such load cut at the zeros of that motion."""
    layout, loads = case.layout, list(case.layout.loads)
    locator = layout.locator.copy()
    for number in dict.fromkeys(own.mode for own in loads if own.mode):
        mode, named = mode_of(case, number), [k for k, own in enumerate(loads) if own.mode == number]
        pieces = {
            k: [part for own in loads[k].spreads for part in _cut(layout, locator, mode, own)] for k in named
        }
        tops = [top for own in pieces.values() for _, top in own]
        largest = max(map(abs, tops), default=0.0)
        lead = next((top for top in tops if abs(top) >= (1 - TIE) * largest), 0.0)
        for k, own in pieces.items():
            spreads = tuple(
                part
                if top * lead > 0
                else part._replace(sizes=tuple((way, -size) for way, size in part.sizes))
                for part, top in own
                if abs(top) > STILL
            )
            if own and not spreads:
                fix = "Take the number of one that does from `transient modes`, which counts absorbers too."
                why = f"is {number}, but that mode does not move along the load"
                raise case.error(f"{loads[k].key}.sign_of_mode", f"{why}. {fix}")
            loads[k] = loads[k]._replace(spreads=spreads, mode=0)
    other = copy.copy(layout)
    other.locator, other.loads, other.points = locator, tuple(loads), locator.points()
    return other


def _cut(layout: Layout, locator: Locator, mode: Mode, spread: Spread) -> Iterator[tuple[Spread, float]]:
    """Yield the pieces of a load between the zeros, each with its largest motion along the load."""
    k, member = spread.member, layout.members[spread.member]

    def along(p: Floats) -> Floats:
        push = spread.intensity(member, p.ravel())
        return ((push * mode.at(k, p.ravel())).sum(axis=0) / (np.hypot.reduce(push) + 1e-300)).reshape(
            p.shape
        )

    cells = mode.edges[k]
    grid = np.union1d(GRID, np.linspace(cells[:-1], cells[1:], LOOKS + 1))
    grid = np.union1d(grid[(spread.start < grid) & (grid < spread.end)], (spread.start, spread.end))
    marks = np.array(locator.marks[k])
    held = [p for p in layout.assembly.locator.points()[k] if spread.start < p < spread.end]
    edges = {spread.start, spread.end, *held}  # a part beyond a clamp may be still
    for zero in sign_changes(along, grid, STILL):
        nearest = float(marks[np.abs(marks - zero).argmin()])
        point = Point(k, nearest) if abs(nearest - zero) < NEAR else locator.snap(k, zero)
        edges.add(min(max(locator.attach(point).p, spread.start), spread.end))
    for start, end in pairwise(sorted(edges)):
        yield spread._replace(start=start, end=end), _top(along, grid, start, end)


def _top(along: Callable[[Floats], Floats], grid: Floats, start: float, end: float) -> float:
    """Return the value of largest size, well enough to tell a tie."""
    p = np.union1d(
        grid[(start < grid) & (grid < end)], np.linspace(start + NEAR * (end - start), end, 8, False)
    )
    best = int(np.abs(along(p)).argmax())
    low, high = p[max(best - 1, 0)], p[best + 1] if best + 1 < len(p) else end - NEAR * (end - start)
    values = along(np.linspace(low, high, len(GRID)))
    return float(values[np.abs(values).argmax()])
