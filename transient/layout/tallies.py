"""What is reported of a device's whole course, by either method."""

import numpy as np

from solvers.arrays import Floats
from transient.layout.devices import PlacedDevice


def tally(device: PlacedDevice, t: Floats, stroke: Floats, force: Floats) -> dict[str, float]:
    """Return a device's entry of a result, given its total stroke and force at every step."""
    law, keys = device.law, device.keys
    energy = float(np.diff(stroke) @ (force[1:] + force[:-1])) / 2
    stored = law.stored(stroke[-1], force[-1], keys) - law.stored(stroke[0], force[0], keys)
    energy = stored if law.TIMED else energy  # it is elastic, and the sum would hold only the steps' error
    lost = energy - stored
    found = {
        "energy": energy,
        "dissipated": lost if lost > 1e-9 * float(np.abs(np.diff(stroke) @ force[1:])) else 0.0,
    }
    if law.TIMED:
        depth = law.depth(stroke, keys)
        inside, whole = np.maximum(depth, 0.0), np.abs(depth)
        shares = (inside[1:] + inside[:-1]) / (whole[1:] + whole[:-1] + 1e-300)
        found[f"time_{law.TIMED}"] = float(shares @ np.diff(t))
    return found | {"stroke_at_rest": float(stroke[0]), "force_at_rest": float(force[0])}
