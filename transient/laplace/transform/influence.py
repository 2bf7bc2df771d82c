"""Static influence lines: a route's lines at s = 0, on a mesh that is refined until they settle."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leg2poly

from solvers.arrays import Floats, Integers
from solvers.frame.network import FORCE, KINDS
from solvers.frame.reciprocity import COEFFICIENTS
from transient.laplace.frame.fineness import LARGE_MESH, RICHARDSON, Fineness, refined
from transient.laplace.frame.mesh import AxialForce, Mesh
from transient.laplace.transform.channels import Channels
from transient.laplace.transform.route import Route
from transient.laplace.transform.track import Track
from transient.laplace.transform.transfer import ROUND_OFF
from transient.model.quantities import Unit

NEGLIGIBLE = 1e-6  # a channel below this share of its kind is judged against that share
RIGID = 1e-7  # of the moving force: a force below this is what an inextensible member's stretch leaves
FIRST_AIM = 1e-3  # of the tolerance: cells are cheap at rest, and the polynomials need more than RK5 does
_POWERS = np.array(
    [np.pad(leg2poly(np.eye(n + 1)[n]), (0, COEFFICIENTS - 1 - n)) for n in range(COEFFICIENTS)]
)


class Lines(NamedTuple):
    """The channels under a unit force along +y, by its distance along a route.

    powers  [channel, piece, n]: the factors on u**n, where u runs from -1 to 1 between two `edges`
    error   by channel: the largest absolute error along its line
    kind    by channel: the size of what that force does to a quantity of its unit
    """

    edges: Floats
    powers: Floats
    error: Floats
    kind: Floats

    def local(self, distance: Floats, piece: Integers) -> Floats:
        """Return the u of some distances within their pieces."""
        low, high = self.edges[piece], self.edges[piece + 1]
        return np.clip((2 * distance - low - high) / np.maximum(high - low, 1e-300), -1.0, 1.0)


def polynomial(powers: Floats, u: Floats) -> Floats:
    """Return the sum of powers[..., n] u**n."""
    found = powers[..., -1] * u
    for n in range(powers.shape[-1] - 2, 0, -1):
        found += powers[..., n]
        found *= u
    return found + powers[..., 0]


def influence_lines(channels: Channels, preload: AxialForce | None, route: Route, rtol: float) -> Lines:
    """Return the lines of an elastic structure's channels, each to `rtol` of the peak of its name."""
    structure, still = channels.structure, np.zeros(1, complex)
    factors = channels.factors(still, np.ones(1, complex))[channels.form].real[..., None]
    sizes = np.zeros((KINDS, 1, 1))
    sizes[FORCE] = 1 / structure.units[FORCE]
    kind = channels.scales(sizes)[0].ravel()

    noise = kind * np.where(
        (channels.units == Unit.FORCE) & (not structure.theory.extensible), RIGID, ROUND_OFF
    )

    def solve(fineness: Fineness) -> tuple[Lines, float]:
        mesh = Mesh(structure, np.zeros(len(structure.laws)), fineness, (), preload, paths=route.members)
        track = Track(channels, mesh, route)
        fine, coarse = (factors * track.lines(still, flag)[..., 0].real for flag in (False, True))
        error, peak = np.abs(fine - coarse).sum(axis=2).max(axis=1), np.abs(fine).sum(axis=2).max(axis=1)
        error /= RICHARDSON
        zero = peak <= np.maximum(noise, np.minimum(error, NEGLIGIBLE * kind))
        fine[zero], error[zero] = 0.0, 0.0
        excess = (error / (rtol * channels.shared(np.maximum(peak, NEGLIGIBLE * kind)))).max()
        return Lines(track.edges, fine @ _POWERS, error, kind), excess * (track.cells <= LARGE_MESH)

    return refined(solve, Fineness.for_error(FIRST_AIM * rtol))
