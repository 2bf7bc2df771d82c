"""Each channel as a row on an engine's unknowns: one formula for each thing that a quantity can read."""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Complexes
from solvers.frame.network import FORCE, TRANSLATION, Sparse, Term
from solvers.frame.shooting import POINTS
from transient.laplace.frame.axes import GLOBAL, turned
from transient.laplace.frame.engine import Engine
from transient.laplace.frame.graph import ONE, Graph
from transient.laplace.frame.settling import stroke_terms
from transient.laplace.transform.channels import Channels, Section
from transient.layout import Channel
from transient.layout.vectors import scaled, turns
from transient.model.quantities import What


def _motion(graph: Graph, channel: Channel, section: Section) -> list[Term]:
    return graph.at(channel.point, scaled(section.way, graph.structure.units[turns(section.way)]))


def _stroke(graph: Graph, channel: Channel, _: Section) -> list[Term]:
    if channel.device is not None:
        return stroke_terms(graph, graph.layout.devices[channel.device])
    assert channel.absorber is not None
    absorber, length = graph.layout.absorbers[channel.absorber], graph.structure.units[TRANSLATION]
    place = graph.at(absorber.point, scaled(absorber.direction, -length))
    return [(graph.absorbers[channel.absorber], ONE, length), *place]


def _device(graph: Graph, channel: Channel, _: Section) -> list[Term]:
    assert channel.device is not None
    device = graph.layout.devices[channel.device]
    return [(k, source, device.spring * weight) for k, source, weight in stroke_terms(graph, device)]


def _reaction(graph: Graph, channel: Channel, section: Section) -> list[Term]:
    unit, links = graph.structure.units[FORCE + turns(section.way)], graph.layout.links
    held = graph.layout.reaction_links(channel.point)
    shares = {j: zip(links[j].direction, section.way, strict=True) for j in held}
    return [(graph.r[j], ONE, -unit * sum(a * b for a, b in pairs)) for j, pairs in shares.items()]


def _force(graph: Graph, channel: Channel, section: Section) -> list[Term]:
    structure = graph.structure
    f = graph.f[graph.chain_of_span[structure.span_from[channel.point]]]
    own = turned(section.way, structure.members[channel.point.member].rotation)
    return [(f + k, ONE, w * structure.units[FORCE + structure.turning[k]]) for k, w in enumerate(own) if w]


FORMULAS: dict[What, Callable[[Graph, Channel, Section], list[Term]]] = {
    What.MOTION: _motion,
    What.FORCE: _force,
    What.STRESS: _force,
    What.REACTION: _reaction,
    What.STROKE: _stroke,
    What.DEVICE: _device,
}


class Readout:
    """The channels' rows for one engine. Under a preload, a force needs the rotation as a further row.

    In the plane that is V = -(n.F - N0 theta) / (1 + N0 / kappa G A).
    """

    def __init__(self, channels: Channels, engine: Engine) -> None:
        self.channels, self.structure, graph, mesh = channels, engine.structure, engine.graph, engine.mesh
        self._leaning: list[tuple[int, int, float]] = []
        pairs, structure = list(zip(channels.listed, channels.sections, strict=True)), engine.structure
        rows = [FORMULAS[channel.nature.what](graph, channel, section) for channel, section in pairs]
        for k, (channel, section) in enumerate(pairs if mesh.preload is not None or structure.bedded else ()):
            if FORMULAS[channel.nature.what] is _force:
                (index, p), span = channel.point, structure.span_from[channel.point]
                fields = mesh.fields[:, POINTS * int(mesh.span.searchsorted(span)) - (p == 1)]
                own = structure.members[index].rotation
                way, ratio = structure.rod.leaning(
                    fields, np.array(turned(section.way, own)), structure.force_units
                )
                if way.any():
                    self._leaning.append((k, int(structure.law_of[index]), ratio))
                    rows.append(graph.at(channel.point, turned(tuple(way.tolist()), GLOBAL, own)))
        self.terms, self.rows = rows, Sparse.of(rows)
        self.owners = [*range(len(channels)), *(k for k, *_ in self._leaning)]  # the channel of each row

    def finish(self, raw: Complexes, s: Complexes) -> Complexes:
        """Turn the solved rows [row, ..., s] into one for each channel."""
        count = len(self.channels)
        moduli = self.structure.factors(s) if self._leaning else []
        for j, (k, law, ratio) in enumerate(self._leaning):
            raw[k] = (raw[k] + raw[count + j] / moduli[0]) / (1 + ratio / moduli[law])
        return raw[:count]
