"""Moving loads. An axle loads the element that it stands on, through that element's own shapes."""

import numpy as np
from numpy.typing import NDArray

from solvers.newmark.elements import basis
from solvers.newmark.kernels import add_axles
from solvers.newmark.series import smooth
from transient.case import Case
from transient.layout import Moving, Point
from transient.newmark.signals import Signal
from transient.newmark.structure import Entries, Structure, from_entries

Array = NDArray[np.float64]

TABLE_POINTS = 257  # on a curved element, between which an axle's place is linear in its distance


def distances(case: Case, moving: Moving, leg: int, p: Array) -> Array:
    """Return how far the places `p` of the path's member number `leg` are from where the path enters it."""
    index, forward = moving.path[leg]
    member = case.layout.members[index]
    p = np.append(p, 0.0 if forward else 1.0)
    along = member.position(p)[0] if moving.projected else member.length * member.xi(p)
    return np.abs(along[:-1] - along[-1])


def leg_starts(case: Case, moving: Moving) -> Array:
    """Return the distance along the path at which each of its members begins, and the last one ends."""
    lengths = [distances(case, moving, leg, np.array([0.0, 1.0])).max() for leg in range(len(moving.path))]
    return np.append(0.0, np.cumsum(lengths))


def passing_times(case: Case, moving: Moving, starts: Array, point: Point) -> Array:
    """Return when the axles pass a point: never, if it is off their path."""
    legs = [leg for leg, (member, _) in enumerate(moving.path) if member == point.member]
    places = [starts[leg] + distances(case, moving, leg, np.array([point.p]))[0] for leg in legs]
    return np.add.outer(places, moving.distances).ravel() / moving.speed


class Track:
    """A moving load on one mesh.

    Its inputs are the Legendre moments of the axles on each element of the path, and `patterns`
    [unknown, input] holds the Legendre coefficients of uy there.
    """

    def __init__(self, structure: Structure, signal: Signal, moving: Moving, starts: Array) -> None:
        self._signal, self._speed = signal, float(moving.speed)
        self._axles = np.array(moving.distances, float), np.array(moving.forces, float)
        case = structure.case
        found = {
            int(k): (b, e) for b, batch in enumerate(structure.batches) for e, k in enumerate(batch.pieces)
        }
        on_member: dict[int, list[int]] = {}
        for k, piece in enumerate(structure.pieces):
            if not piece.gauge:
                on_member.setdefault(piece.member, []).append(k)

        entries: Entries = []
        columns, reached, places = [0], [], []
        for leg, (member, forward) in enumerate(moving.path):
            way = 1 if forward else -1
            numbers = on_member[member][::way]
            local = np.linspace(0, 1, 2 if case.layout.members[member].straight else TABLE_POINTS)
            ends = np.array([structure.pieces[k][1:3][::way] for k in numbers])
            p = ends[:, :1] * (1 - local) + ends[:, 1:] * local
            reached.append(starts[leg] + distances(case, moving, leg, p.ravel()))
            places.append((len(columns) - 1 + np.arange(len(numbers))[:, None] + local).ravel())
            for k in numbers:
                batch, element = found[k]
                orders = np.arange(structure.pieces[k].degree + 1)[:, None]
                shape = (
                    basis(len(orders) - 1).to_legendre @ structure.batches[batch].elements.shape[element, 1]
                )
                entries.append(
                    (structure.unknowns[batch][element], columns[-1] + orders, shape * way**orders)
                )
                columns.append(columns[-1] + len(orders))
        table = np.maximum.accumulate(np.concatenate(reached)), np.concatenate(places)
        edges = table[0][np.searchsorted(table[1], np.arange(len(columns)))]
        self._path = edges, np.array(columns), *table
        full = structure.size + len(structure.pieces)
        self.patterns = structure.gather(from_entries(entries, (full, columns[-1])))

    def inputs(self, steps: Array, step: float) -> Array:
        """Return F[n] [step, input] at consecutive `steps`."""
        steps = np.concatenate([[steps[0] - 1], steps, [steps[-1] + 1]])
        factor = self._signal.means(np.append(steps, steps[-1] + 1) - 0.5, step)
        front = self._speed * np.minimum(steps * step, self._signal.horizon)
        moments = np.zeros((len(steps), self.patterns.shape[1]))
        add_axles(front, factor, self._speed * step, self._axles, self._path, moments)
        return smooth(moments.T).T[1:-1]
