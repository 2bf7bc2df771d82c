"""A structure's channels from those of the bare structure, with the dashpots and absorbers closed on it."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Complexes, Floats
from transient.laplace.frame.patterns import Pattern
from transient.laplace.frame.ports import feedback, ports_of
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.channels import Channels
from transient.layout import Channel
from transient.model.quantities import What


class Closure:
    """`bare` has the structure's channels, with a stand-in for each stroke, and then the ports' motions.

    `patterns` are the ports' unit forces.
    """

    def __init__(self, channels: Channels) -> None:
        self.channels, structure = channels, channels.structure
        self.ports = ports_of(structure.layout)
        freedoms, still = structure.space.freedoms, structure.space.still
        self.patterns = [Pattern(port.forces, {}, still, still) for port in self.ports]
        listed = [
            own if own.absorber is None else own._replace(quantity=freedoms[0]) for own in channels.listed
        ]
        reads = [
            (k, share, Channel("", name, point, False))
            for k, port in enumerate(self.ports)
            for point, way in port.forces
            for name, share in zip(freedoms, way, strict=True)
            if share
        ]
        self._motions = np.zeros((len(self.ports), len(reads)))
        for j, (k, share, _) in enumerate(reads):
            self._motions[k, j] = share
        bare = Structure(structure.case, "bare", structure.channels)
        self.bare = Channels(bare, listed + [channel for *_, channel in reads])
        self._strokes = [
            (k, own.absorber) for k, own in enumerate(channels.listed) if own.absorber is not None
        ]
        self._moves = np.array([own.nature.moves for own in channels.listed])

    def _grounded(self) -> Floats:
        """Return [channel, port]: the share of a support's dashpot in each reaction."""
        layout, channels = self.channels.structure.layout, self.channels
        damped = [j for j, link in enumerate(layout.links) if link.dashpot]
        found = np.zeros((len(channels), len(self.ports)))
        for k, channel in enumerate(channels.listed):
            for j in layout.reaction_links(channel.point) if channel.nature.what is What.REACTION else ():
                if j in damped:
                    port = len(layout.absorbers) + damped.index(j)
                    found[k, port] = np.dot(layout.links[j].direction, channels.sections[k].way)
        return found

    def pushes(self, patterns: Sequence[Pattern]) -> Floats:
        """Return [port, pattern]: the body force on each absorber, and the gap at each dashpot."""
        ways = [np.multiply(port.forces[0][1], port.mass or 0.0) for port in self.ports]
        bodies = [np.multiply(pattern.body, pattern.sign) for pattern in patterns]
        shape = -1, len(self.channels.structure.turning)
        found, layout = np.reshape(ways, shape) @ np.reshape(bodies, shape).T, self.channels.structure.layout
        damped = [j for j, link in enumerate(layout.links) if link.dashpot]
        for g, pattern in enumerate(patterns):
            for j, gap in pattern.gaps:
                if j in damped:
                    found[len(layout.absorbers) + damped.index(j), g] += pattern.sign * gap
        return found

    def followed(self, s: Complexes, driven: Complexes, pushed: Complexes, pushes: Floats) -> Complexes:
        """Return the dashpots' forces [port, load, s], were there no mass at all."""
        count, ties = len(self.channels), np.array([p.tie(s) * (p.mass is None) for p in self.ports])
        free, receptance = (np.tensordot(self._motions, own[count:], 1) for own in (driven, pushed))
        matrix = np.eye(len(ties)) + np.moveaxis(receptance * ties, -1, 0)
        strokes = np.linalg.solve(matrix, np.moveaxis(free - pushes[..., None], -1, 0))
        return -ties[:, None] * np.moveaxis(strokes, 0, -1)

    def rows(self, s: Complexes, driven: Complexes, pushed: Complexes, pushes: Floats) -> Complexes:
        """Return the solved rows [channel, load, s].

        The bare rows are `driven` by the loads and `pushed` by each port. The loads' `pushes` act on the
        absorbers.
        """
        count, structure = len(self.channels), self.channels.structure
        rows = driven[:count]
        if self.ports:
            free, receptance = (np.tensordot(self._motions, own[count:], 1) for own in (driven, pushed))
            ties, owns, stiffness = np.array(
                [(p.tie(s), p.own(s), p.stiffness(s)) for p in self.ports]
            ).swapaxes(0, 1)
            forces = pushes[..., None] * (ties / owns)[:, None]
            free += np.einsum("pqs,qls->pls", receptance, forces)
            moved = np.moveaxis(
                np.linalg.solve(feedback(self.ports, s, receptance), np.moveaxis(free, -1, 0)), 0, -1
            )
            forces = forces - stiffness[:, None] * moved
            for k, shares in enumerate(self._grounded().T):
                rows = rows + (pushed[:count, k] + shares[:, None])[:, None] * forces[k]
            for row, k in self._strokes:
                rows[row] = (
                    pushes[k, :, None] - structure.layout.absorbers[k].mass * s**2 * moved[k]
                ) / owns[k]
        if structure.laws[0] is not None:
            rows[self._moves] *= structure.factors(s)[0]
        return rows

    def jumps(self, bare: Complexes) -> Complexes:
        """Return the channels' share of the bare rows' corners. Nothing passes straight to a stroke."""
        bare[[row for row, _ in self._strokes]] = 0.0
        return bare[: len(self.channels)]
