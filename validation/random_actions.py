"""The random structures with beds, imposed strains, moving and inclined supports, and varying loads."""

from transient.results.base import Json
from validation.random_cases import Draw, drawn


def action_table(seed: int) -> Json:
    """Return a case as a dict."""
    draw = Draw(seed)
    table = drawn(draw)
    names = [member["name"] for member in table["member"]]
    for owner in (table, *table["member"]):
        owner.get("material", {})["expansion"] = 1e-5
    if modal := "damping" in table and "ratio" in table["damping"] and draw.chance(0.4):
        table["damping"] = {"modal": draw.between(0.01, 0.08)}
    for member in table["member"]:
        member.update({"bed": _bed(draw, viscous=not modal)} if draw.chance(0.35) else {})
    for support in table["support"]:
        support.update({"angle": draw.between(-30, 30)} if draw.chance(0.2) else {})
    kept = [load for load in table["load"] if "ground" not in load and draw.chance(0.4)]
    table["load"] = kept + [_action(draw, names, table["support"], True) for _ in range(draw.pick(1, 1, 2))]
    if draw.chance(0.3):
        table["preload"].append(_action(draw, names, table["support"], False) | {"release": draw.chance(0.3)})
    return table


def _varying(draw: Draw, size: float) -> object:
    stepped = {"xi": [0, 0.55, 0.55, 1], "values": [size, size / 2, 0, size]}
    return draw.pick(size, size, f"{size} * sin(4 * xi)^2", f"{size} * abs(xi - 0.35)", stepped)


def _bed(draw: Draw, viscous: bool) -> Json:
    ways = [draw.pick("uy", "un"), *draw.pick([], ["ut"], ["ux", "rotation"])]
    bed: Json = {"springs": {way: _varying(draw, draw.decades(1e4, 1e8)) for way in ways}}
    bed |= (
        {"dashpots": {ways[-1]: _varying(draw, draw.decades(1e2, 1e5))}}
        if viscous and draw.chance(0.5)
        else {}
    )
    return bed | ({"shear": _varying(draw, draw.decades(1e5, 1e7))} if draw.chance(0.3) else {})


def _action(draw: Draw, names: list[str], supports: list[Json], timed: bool) -> Json:
    on, at = {"on": draw.pick(*names)} | draw.pick({}, {"range": [0.3, 0.8]}), draw.pick(*supports[:2])["at"]
    sizes = {
        "qn": 2e3,
        "qy": -2e3,
        "temperature": 5,
        "gradient": 20,
        "strain": -4e-5,
        "curvature": 1e-4,
        "prestress": 1e5,
    }
    key = draw.pick(*sizes)
    action = draw.pick(
        on | {key: _varying(draw, sizes[key])},
        on | {key: _varying(draw, sizes[key])},
        {"at": at, "uy": 0.002} | draw.pick({}, {"fx": 1e3}),
        {"at": at, "ground": "y", "scale": 1.5} if timed else {"at": at, "uy": -0.002},
    )
    history = draw.history()
    while history["type"] == "impulse" and "ground" not in action:
        history = draw.history()
    return action | ({"history": history} if timed else {})
