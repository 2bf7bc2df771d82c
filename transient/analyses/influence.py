"""Influence lines."""

import numpy as np

from transient.analyses import checks
from transient.analyses.statics.traffic import batches, line_tolerance, lines_of
from transient.case import Case
from transient.laplace.frame.kinematics import require_stable
from transient.laplace.frame.preload import stable_axial_force
from transient.laplace.frame.structure import Structure
from transient.laplace.transform.influence import NEGLIGIBLE, polynomial
from transient.laplace.transform.route import Route
from transient.layout.rows import named_rows, stations
from transient.model import limits
from transient.results.kinds import InfluenceResult
from transient.text import some

DEFAULT_COUNT, MOST_COUNT = 201, 100_001
ROUND_OFF = 1e-13  # of a line's peak
ON_EDGE = 1e-11  # of the path: a force this near a jump stands on it


def influence(case: Case, count: int | None = None, moduli: str = "long-term") -> InfluenceResult:
    """Return the channels under a unit downward force, at `count` even steps along the moving load's path.

    There are 201 unless set. On a jump the force is just past it, and at the path's end just before it.
    """
    count = DEFAULT_COUNT if count is None else checks.whole("count", count, 2, MOST_COUNT)
    checks.choice("moduli", moduli, checks.MODULI)
    with checks.loading(case) as case:
        checks.require_channels(case)
        checks.refuse_outlines(case, "an influence line")
        checks.require_moduli(case, moduli, "An influence line")
        movers = {action.key: action.moving for action in case.layout.loads if action.moving}
        if not movers:
            raise case.error("load", 'has no moving load to give the path. Add one, with along = ["deck"].')
        (key, moving), channels = next(iter(movers.items())), case.layout.channels
        shown = [k for k, channel in enumerate(channels) if not channel.hidden]
        if count * len(shown) > limits.VALUES:
            found = (
                f"count is {count:,}, for {len(shown):,} channels, but the limit is {limits.VALUES:,} values"
            )
            raise case.error("", f"{found}. Lower it, or use fewer stations.")
        structure, route = Structure(case, moduli), Route.of(moving)
        require_stable(structure, "influence line")
        stable_axial_force(structure)
        distance = np.linspace(0.0, moving.length, count)
        values, (errors, sizes) = np.zeros((len(channels), count)), np.zeros((2, len(channels)))
        for part in batches([channels[k] for k in shown], route):
            rows = np.take(shown, part)
            lines = lines_of(case, [channels[k] for k in rows], moduli, route, line_tolerance(case))
            piece = lines.edges[1:-1].searchsorted(distance + ON_EDGE * moving.length)
            u = lines.local(distance, piece)
            peaks = np.abs(polynomial(lines.powers[:, :, None], np.linspace(-1, 1, 3))).max(axis=(1, 2))
            for row, powers, peak in zip(rows, lines.powers, peaks, strict=True):
                own = polynomial(powers[piece], u)
                values[row] = np.where(np.abs(own) > ROUND_OFF * peak, -own, 0.0)
            errors[rows], sizes[rows] = lines.error, np.maximum(peaks, NEGLIGIBLE * lines.kind)
    points, envelopes = named_rows(case)
    error = {name: float(errors[k].max() / sizes[k].max()) for name, k in (points | envelopes).items()}
    missed = [name for name, value in error.items() if not value <= case.response.rtol]
    others = [name for name, own in movers.items() if Route.of(own) != route]
    note = f"The path is that of {key}. For that of {some(others)}, put it first among the moving loads."
    return checks.reported(
        InfluenceResult(
            case=case,
            distance=distance,
            load=key,
            moduli=moduli,
            channels={name: values[k] for name, k in points.items()},
            envelope={name: stations(case, k) | {"value": values[k]} for name, k in envelopes.items()},
            error=error,
            converged=not missed,
            reason=f"Round-off keeps {some(missed)} from rtol. Raise response.rtol." if missed else "",
            notes=(note,) * bool(others),
        )
    )
