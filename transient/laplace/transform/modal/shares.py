"""The channels in each mode, absorbers included, and at rest: what a design spectrum combines."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.frame.network import Sparse
from transient.laplace.frame.counting import Roots
from transient.laplace.frame.mesh import Mesh
from transient.laplace.frame.shapes import ShapeMesh
from transient.laplace.frame.shaping import Modes
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.readout import Readout


class Shares(NamedTuple):
    """The mass-normalised modes' channels `rows` [channel, mode], and their `works` [mode, pattern].

    `still` [channel, pattern] is the static response, and `kinds` the largest value of each one's unit in it.
    """

    rows: Floats
    works: Floats
    still: Floats
    kinds: Floats


def modal_shares(channels: Channels, mesh: Mesh, roots: Roots) -> Iterator[Shares]:
    """Yield the shares under the mesh's patterns, on single steps and then on doubled ones.

    The `mesh` is that of the channels' structure. The `roots` may come from one that is not cut at them.
    """
    shaped, rest = ShapeMesh(mesh), np.zeros(1, complex)
    readout, loads = Readout(channels, shaped.engine), Sparse.of(shaped.engine.sides())
    shaped.keep(readout.terms)
    for coarse in (False, True):
        modes = Modes(roots._replace(mesh=mesh), [])
        modes.mesh, shaped.coarse = shaped, coarse
        rows, works = [np.zeros((len(channels), 0))], [np.zeros((len(mesh.patterns), 0))]
        for omega, shapes in modes.batches():
            rows.append(readout.finish(shapes.unknowns + 0j, 0j * omega).real)
            moved = shaped.participation(shapes)
            works.append(np.array([pattern.body[: len(moved)] for pattern in mesh.patterns]) @ moved)
        found = shaped.engine.solve(rest, loads, readout.rows, coarse)
        still = readout.finish(found.values, rest)[..., 0].real * (channels.power == 0)[:, None]
        still += channels.direct(mesh.patterns)
        yield Shares(np.hstack(rows), np.hstack(works).T, still, channels.scales(found.sizes)[0][..., 0])
