"""What the supports add to the modes' own reactions, to balance forces that the modes lack."""

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.equations.rod import STEP
from solvers.frame.shooting import POINTS
from transient.laplace.frame import axes
from transient.laplace.frame.graph import Graph
from transient.laplace.frame.shapes import ShapeMesh, Shapes
from transient.layout import Point

Pushes = list[tuple[Point, Floats]]  # global forces [freedom, column] on some points


def balanced(graph: Graph, pushes: Pushes, columns: int) -> Floats:
    """Return unknowns [unknown, column] in which only the rigid links bear a force: that of the `pushes`."""
    found, links = np.zeros((len(graph.network.kinds), columns)), graph.layout.links
    held = [j for j, link in enumerate(links) if link.fixed]
    ties, loads = np.zeros((len(found), len(held))), np.zeros_like(found)
    for column, (a, b, way, *_) in enumerate(links[j] for j in held):
        for point, sign in ((a, 1), (b, -1)):
            for k, _, share in graph.at(point, way) if point else ():
                ties[k, column] += sign * share
    for point, forces in pushes:
        for axis, force in zip(map(tuple, np.eye(graph.n).tolist()), forces, strict=True):
            for k, _, share in graph.force(point, axis):
                loads[k] += share * force
    tied = ties.any(axis=1)
    if held:
        found[[graph.r[j] for j in held]] = np.linalg.lstsq(ties[tied], loads[tied])[0]
    return found


def elastic_pushes(shaped: ShapeMesh, shapes: Shapes, members: Flags) -> Pushes:
    """Return the forces of some members on their nodes, less the part that the preload turns."""
    mesh, graph, structure, found = shaped.mesh, shaped.engine.graph, shaped.structure, []
    ends = shapes.unknowns[len(graph.network.kinds) :].reshape(len(structure.spans), graph.n, -1)
    for k, span in enumerate(structure.spans):
        if span.end > span.start and members[span.member]:
            turn = axes.matrix(axes.GLOBAL, structure.members[span.member].rotation, graph.n)
            first, last = mesh.span.searchsorted((k, k + 1)) - (0, 1)
            start = shapes.unknowns[graph.f[graph.chain_of_span[k]] :][: graph.n]
            for p, cell, end, force in ((span.start, first, 0, start), (span.end, last, 1, ends[k])):
                fields = mesh.fields[:, POINTS * cell + (POINTS - 1) * end]
                motion, rate = (turn.T @ shapes.cells[cell, :, j - 2 * end] for j in (0, 1))
                slope = rate / (fields[STEP] * structure.length)
                force = (force - structure.rod.turned(fields, motion, slope)) * structure.force_units[:, None]
                found.append((Point(span.member, p), (1 - 2 * end) * turn @ force))
    return found
