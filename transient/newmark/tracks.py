"""Moving loads. An axle loads the element that it stands on, through that element's own shapes."""

import numpy as np

from solvers.arrays import Floats, Integers
from solvers.newmark.elements import basis
from solvers.newmark.kernels import add_axles
from solvers.newmark.series import smooth
from transient.case import Case
from transient.layout import Moving, Point
from transient.layout.actions import unit_push
from transient.newmark.assembly import AssembledMesh, from_entries
from transient.newmark.batches import Entries
from transient.newmark.signals import Signal

TABLE_POINTS = 257  # on a curved element, between which an axle's place is linear in its distance


class Route:
    """A moving load, on any mesh. `starts` holds how far along its path each member begins, then its end."""

    def __init__(self, case: Case, signal: Signal, moving: Moving) -> None:
        self._members, self.signal, self.moving = case.layout.members, signal, moving
        lengths = [self.distances(leg, np.array([0.0, 1.0])).max() for leg in range(len(moving.path))]
        self.starts = np.append(0.0, np.cumsum(lengths))

    def distances(self, leg: int, p: Floats) -> Floats:
        """Return how far the places `p` of the path's member number `leg` are from where it is entered."""
        index, forward = self.moving.path[leg]
        member, p = self._members[index], np.append(p, 0.0 if forward else 1.0)
        along = member.travel(p, self.moving.projected)
        return np.abs(along[:-1] - along[-1])

    def passing_times(self, point: Point | None) -> Floats:
        """Return when the axles enter, leave, and pass a point, if that is on their path."""
        places = [0.0, self.starts[-1]]
        for leg, (member, _) in enumerate(self.moving.path):
            if point and point.member == member:
                places.append(self.starts[leg] + self.distances(leg, np.array([point.p]))[0])
        return np.add.outer(places, self.moving.distances).ravel() / self.moving.speed


class Track:
    """A moving load on one mesh.

    Its inputs are the Legendre moments of the axles on each element of the path, and `patterns`
    [unknown, input] holds the Legendre coefficients of the axle's motion there.
    """

    def __init__(self, mesh: AssembledMesh, route: Route) -> None:
        moving, members = route.moving, mesh.case.layout.members
        self._signal, self._speed = route.signal, float(moving.speed)
        self._axles = np.array([moving.distances, moving.forces], float)
        shapes: dict[int, tuple[Integers, Floats]] = {}
        for batch, unknowns in zip(mesh.batches, mesh.unknowns, strict=True):
            where = zip(batch.pieces.tolist(), batch.load_places, strict=True)
            push = [unit_push(members[mesh.pieces[k].member], p, moving.offset) for k, p in where]
            terms = basis(batch.lengths.shape[1]).to_legendre @ np.einsum(
                "efp,efpk->epk", push, batch.elements.shape
            )
            shapes.update(zip(batch.pieces.tolist(), zip(unknowns, terms, strict=True), strict=True))
        on_member: dict[int, list[int]] = {}
        for k, piece in enumerate(mesh.pieces):
            if not piece.gauge:
                on_member.setdefault(piece.member, []).append(k)

        entries: Entries = []
        columns, reached, places = [0], [], []
        for leg, (member, forward) in enumerate(moving.path):
            way = 1 if forward else -1
            numbers = on_member[member][::way]
            local = np.linspace(0, 1, 2 if members[member].straight else TABLE_POINTS)
            ends = np.array([mesh.pieces[k][1:3][::way] for k in numbers])
            p = ends[:, :1] * (1 - local) + ends[:, 1:] * local
            reached.append(route.starts[leg] + route.distances(leg, p.ravel()))
            places.append((len(columns) - 1 + np.arange(len(numbers))[:, None] + local).ravel())
            for unknowns, terms in (shapes[k] for k in numbers):
                orders = np.arange(len(terms))[:, None]
                entries.append((unknowns, columns[-1] + orders, terms * way**orders))
                columns.append(columns[-1] + len(orders))
        table = np.maximum.accumulate(np.concatenate(reached)), np.concatenate(places)
        edges = table[0][np.searchsorted(table[1], np.arange(len(columns)))]
        self._path = edges, np.array(columns), *table
        self.patterns = mesh.gather(from_entries(entries, (mesh.full, columns[-1])))

    def inputs(self, steps: Floats, step: float) -> Floats:
        """Return F[n] [step, input] at consecutive `steps`."""
        steps = np.concatenate([[steps[0] - 1], steps, [steps[-1] + 1]])
        factor = self._signal.means(np.append(steps, steps[-1] + 1) - 0.5, step)
        front = self._speed * np.minimum(steps * step, self._signal.horizon)
        moments = np.zeros((len(steps), self.patterns.shape[1]))
        add_axles(front, factor, self._speed * step, self._axles, self._path, moments)
        return smooth(moments.T).T[1:-1]
