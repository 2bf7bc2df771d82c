"""The random cases with devices, each sized so that it leaves its stand-in."""

import math

from transient import Case, response
from transient.errors import quietly
from transient.results.base import Json
from validation.random_cases import Draw, drawn

NEVER = 1e12  # a gap or a yield force that no trial reaches
TRIAL_RTOL = 0.1
ARM = 2.0  # turns a stiffness into one against rotation


def device_table(seed: int) -> Json:
    """Return a case with one to three devices, as a dict."""
    draw = Draw((seed, 1))
    table = drawn(draw)
    if draw.chance(0.7):  # most would otherwise spend their time on wave fronts, which other draws have
        for own in (table, *table["member"]):
            own.get("material", {}).pop("viscoelastic", None)
        table["damping"] = {"ratio": draw.between(0.01, 0.1), "hz": [1 / draw.period, 6 / draw.period]}
    if draw.chance(0.15):
        table["response"]["modes_below"] = draw.between(4, 12) / draw.period
    table["response"]["rtol"] = draw.pick(1e-2, 1e-3, 1e-3)
    case, omega = Case.from_dict(table), 2 * math.pi / draw.period
    devices = [_placed(draw, table) | {"name": f"d{k}"} for k in range(draw.pick(1, 1, 2, 3))]
    for own in devices:
        arm = ARM if own.get("direction") == "rotation" else 1.0
        own["spring"] = _round(case.layout.total_mass * (omega * arm) ** 2 * draw.decades(0.05, 5))
        own["law"] = draw.pick("viscous", "viscous", "bilinear", "gap", "tension-only")
    trials = [
        own
        | (
            {"law": "gap", "gap": NEVER}
            if own["law"] in ("viscous", "gap")
            else {"law": "bilinear", "yield_force": NEVER}
        )
        for own in devices
    ]
    with quietly():
        peaks = response(
            case.replace({"device": trials, "probe": [], "response.total": True}), TRIAL_RTOL
        ).peaks
    for own in devices:
        low, high = (peaks[f"{own['name']}.stroke"][side] for side in ("min", "max"))
        _size(draw, own, max(-low, high) or 1e-3, max(-low, 0.0), omega)
    return table | {"device": devices}


def _round(value: float) -> float:
    return float(f"{value:.3g}")


def _placed(draw: Draw, table: Json) -> Json:
    names = [member["name"] for member in table["member"]]
    inner = [f"{draw.pick(*names)}:{draw.between(*own)}" for own in ((0.1, 0.38), (0.55, 0.9))]
    grounded = {"at": draw.pick(*inner), "direction": draw.pick("ux", "uy", "uy", "un", "rotation")}
    hinges = [{"between": joint["between"], "direction": "rotation"} for joint in table["joint"]]
    return draw.pick(grounded, grounded, {"between": inner}, *hinges)


def _size(draw: Draw, device: Json, stroke: float, closing: float, omega: float) -> None:
    force = device["spring"] * stroke
    if device["law"] == "gap":
        device["gap"] = _round(draw.pick(0.0, 0.3, 0.7) * closing)
    elif device["law"] == "bilinear":
        device |= {
            "yield_force": _round(draw.between(0.1, 0.8) * force),
            "hardening": draw.pick(0.0, 0.05, 0.3),
        }
    elif device["law"] == "viscous":
        exponent = draw.pick(0.15, 0.3, 0.5, 1.0, 1.8)
        device |= {"exponent": exponent, "dashpot": _round(0.1 * force / (omega * stroke) ** exponent)}
        device.update({"spring": None} if draw.chance(0.4) else {})
