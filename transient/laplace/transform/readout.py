"""Each channel as a row on an engine's unknowns: one formula for each thing that a quantity can read."""

from collections.abc import Callable

from solvers.arrays import Complexes
from solvers.equations.rod import PRELOAD, SHEAR
from solvers.frame.network import FORCE, TRANSLATION, Sparse, Term
from solvers.frame.shooting import POINTS
from transient.laplace.frame.axes import turned
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.graph import ONE, Graph
from transient.laplace.transform.channels import Channels, Section
from transient.layout import Channel
from transient.layout.vectors import AXES, Vector, scaled, summed, turns
from transient.model.directions import DIRECTIONS
from transient.model.quantities import What


def _motion(graph: Graph, channel: Channel, section: Section) -> list[Term]:
    return graph.at(channel.point, scaled(section.way, graph.structure.units[turns(section.way)]))


def _stroke(graph: Graph, channel: Channel, _: Section) -> list[Term]:
    assert channel.absorber is not None
    absorber, length = graph.layout.absorbers[channel.absorber], graph.structure.units[TRANSLATION]
    place = graph.at(absorber.point, scaled(absorber.direction, -length))
    return [(graph.absorbers[channel.absorber], ONE, length), *place]


def _reaction(graph: Graph, channel: Channel, section: Section) -> list[Term]:
    unit, links = graph.structure.units[FORCE + turns(section.way)], graph.layout.links
    held = graph.layout.reaction_links(channel.point)
    shares = {j: zip(links[j].direction, section.way, strict=True) for j in held}
    return [(graph.r[j], ONE, -unit * sum(a * b for a, b in pairs)) for j, pairs in shares.items()]


def _forces(graph: Graph, channel: Channel, weights: Vector) -> list[Term]:
    """Return the terms of global `weights` times the forces at the channel's place."""
    structure = graph.structure
    f = graph.f[graph.chain_of_span[structure.span_from[channel.point]]]
    own = turned(weights, structure.members[channel.point.member].rotation)
    return [(f + k, ONE, w * structure.units[FORCE + structure.turning[k]]) for k, w in enumerate(own) if w]


def _force(graph: Graph, channel: Channel, section: Section) -> list[Term]:
    return _forces(graph, channel, section.way)


def _stress(graph: Graph, channel: Channel, section: Section) -> list[Term]:
    """N / A - M y / I, for the fibre at y along n."""
    bending = scaled(AXES["rotation"], -channel.nature.sign * section.per_moment)
    return _forces(graph, channel, summed([scaled(section.tangent, section.per_force), bending]))


FORMULAS: dict[What, Callable[[Graph, Channel, Section], list[Term]]] = {
    What.MOTION: _motion,
    What.FORCE: _force,
    What.STRESS: _stress,
    What.REACTION: _reaction,
    What.STROKE: _stroke,
}


class Readout:
    """The channels' rows for one engine. Under a preload, a shear force needs the rotation as a further row:

    V = -(n.F - N0 theta) / (1 + N0 / kappa G A)
    """

    def __init__(self, channels: Channels, engine: Engine) -> None:
        self.channels, self.structure, graph, mesh = channels, engine.structure, engine.graph, engine.mesh
        self._leaning: list[tuple[int, int, float, float]] = []
        pairs = zip(channels.listed, channels.sections, strict=True)
        rows = [FORMULAS[channel.nature.what](graph, channel, section) for channel, section in pairs]
        for k, channel in enumerate(channels.listed if mesh.preload is not None else ()):
            if channel.nature.what is What.FORCE and DIRECTIONS[channel.nature.direction] == DIRECTIONS["un"]:
                span = self.structure.span_from[channel.point]
                point = POINTS * int(mesh.span.searchsorted(span)) - (channel.point.p == 1)
                axial, law = mesh.fields[PRELOAD, point], int(self.structure.law_of[channel.point.member])
                force = -channel.nature.sign * axial * self.structure.units[FORCE]
                self._leaning.append((k, law, force, axial * mesh.fields[SHEAR, point]))
                rows.append(graph.at(channel.point, AXES["rotation"]))
        self.terms, self.rows = rows, Sparse.of(rows)
        self.owners = [*range(len(channels)), *(k for k, *_ in self._leaning)]  # the channel of each row

    def finish(self, raw: Complexes, s: Complexes) -> Complexes:
        """Turn the solved rows [row, ..., s] into one for each channel."""
        count = len(self.channels)
        moduli = self.structure.factors(s) if self._leaning else []
        for j, (k, law, axial, ratio) in enumerate(self._leaning):
            raw[k] = (raw[k] + axial / moduli[0] * raw[count + j]) / (1 + ratio / moduli[law])
        return raw[:count]
