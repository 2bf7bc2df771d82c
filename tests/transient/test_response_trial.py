"""Random loads, durations and dampings on a straight beam: the stated error must be honest."""

import numpy as np
import pytest

from tests.support.beam_series import modal_series
from tests.support.newmark_beams import beam
from tests.support.references import miss, quietly

KINDS = ("step", "impulse", "pulse", "ramp", "triangle", "half-sine", "blast", "sine")
KINDS += ("half-rectified-sine", "full-rectified-sine")


def draw_history(rng, duration):
    history = {"type": str(rng.choice(KINDS))}
    if history["type"].endswith("sine") and history["type"] != "half-sine":
        fastest = -2.5 if history["type"] == "sine" else -0.8
        history["period"] = duration * 10 ** rng.uniform(fastest, 0.3)
    elif history["type"] not in ("step", "impulse"):
        history["duration"] = duration * 10 ** rng.uniform(-3, 0.2)
    if history["type"] == "blast":
        history["decay"] = rng.uniform(0.5, 3)
    if rng.random() < 0.4:
        history["delay"] = duration * rng.uniform(0, 1.05)
    return history


def trial(seed):
    """Return the result, and by channel its true error and the series' own uncertainty."""
    rng = np.random.default_rng(seed)
    duration, x = 10 ** rng.uniform(-1.5, 1.3), rng.uniform(0.05, 0.95)
    g = 10 ** rng.uniform(-6, -1.5) * (rng.random() < 0.7)
    alpha = 10 ** rng.uniform(-2, 1) * (rng.random() < 0.3)
    places = [x if rng.random() < 0.3 else rng.uniform(0.05, 0.95) for _ in range(rng.integers(1, 3))]
    loads = [(place, 10 ** rng.uniform(-1, 1), draw_history(rng, duration)) for place in places]
    case = beam(
        [{"at": f"b:{place!r}", "fy": force, "history": history} for place, force, history in loads],
        {repr(x): "uy M" if g and rng.random() < 0.7 else "uy"},
        duration,
        duration / rng.integers(3, 150),
        {"model": "kelvin", "g": g} if g else None,
        damping={"mass": alpha},
    )
    result = quietly(case, rtol=10.0 ** -rng.integers(2, 6))
    fine, coarse = (modal_series(loads, x, result.t, g, alpha, count) for count in (400, 200))
    rows = zip(result.channels, fine, coarse, strict=False)
    return result, {name: (miss(result[name], a), miss(b, a)) for name, a, b in rows if a.any()}


@pytest.mark.parametrize("first", range(0, 240, 30))
def test_the_error_is_never_much_below_the_truth(first):
    converged = 0
    for seed in range(first, first + 30):
        result, truth = trial(seed)
        converged += result.converged
        for name, (error, uncertainty) in truth.items():
            allowed = 2 * (min(result.error[name], result.rtol) if result.converged else result.error[name])
            assert error <= allowed + 2 * uncertainty + 1e-8, (seed, name)
    assert converged >= 25
