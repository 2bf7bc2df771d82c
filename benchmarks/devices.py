"""Devices: two cases against OpenSeesPy at the same error, a longer run, and a train on slack hangers."""

import math
from functools import partial
from typing import Any

import transient
from benchmarks.measure import best, case_data, clock, expected, miss, row

Table = dict[str, Any]


def solve(data: Table) -> Any:
    """Build a model and return its converged response."""
    result = transient.response(transient.Case.from_dict(data))
    assert result.converged, result.reason
    return result


def against_opensees() -> None:
    """Print the ratio on each reference case, with every channel to 1e-3."""
    from benchmarks.peers import opensees_devices as peer

    for name, settings in peer.SETTINGS.items():
        data, exact = case_data(name), expected(name)["channels"]
        jobs = partial(solve, data), partial(peer.RESPONSES[name], data, **settings)
        (us,), (them,) = best(jobs[0]), best(jobs[1])
        ours, theirs = (
            miss([found[key] for key in exact], exact.values()) for found in (job() for job in jobs)
        )
        measured = f"{clock(us)} against OpenSeesPy's {clock(them)}: {them / us:.0f} times as fast"
        row(f"`{name}` to 1e-3", f"{measured} (errors {ours:.0e} and {theirs:.0e})")


def shaken(repeats: int) -> Table:
    """Return the isolated arch with its earthquake and the calm after it repeated."""
    data = case_data("device-isolated-arch")
    history, duration = data["load"][0]["history"], data["response"]["duration"]
    history["times"] = [time + k * duration for k in range(repeats) for time in history["times"]]
    history["values"] *= repeats
    data["response"]["duration"] *= repeats
    return data


def slack(added_mass: float) -> tuple[Table, Table]:
    """Return network-railway with so much ballast: as it is, and with tension-only hangers."""
    linear = case_data("network-railway")
    linear["member"][1]["added_mass"] = added_mass
    members, devices = transient.Case.from_dict(linear).layout.members, []
    for given, placed in zip(linear["member"][2:], members[2:], strict=True):
        spring = placed.E * math.pi * given["section"]["diameter"] ** 2 / 4 / placed.length
        between = [given["from"], given["to"]]
        devices.append({"name": placed.name, "law": "tension-only", "between": between, "spring": spring})
    return linear, linear | {"member": linear["member"][:2], "device": devices}


def growth() -> None:
    """Print the cost of ten times the duration, and of hangers that may go slack."""
    short, long = best(partial(solve, shaken(1)), partial(solve, shaken(10)))
    row("`device-isolated-arch`, ten times the duration", f"{long / short:.1f} times the time")
    for ballast, added_mass in (("its ballast", 11000), ("no ballast", 1500)):
        linear, hung = slack(added_mass)
        count = sum(own["time_slack"] > 0 for own in solve(hung).devices.values())
        stiff, ours = best(partial(solve, linear), partial(solve, hung))
        measured = f"{clock(ours)}: {ours / stiff:.1f} times that with linear ones ({count} go slack)"
        row(f"a train on `network-railway` with {ballast} and 26 tension-only hangers", measured)
