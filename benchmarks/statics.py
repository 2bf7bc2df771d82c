"""Traffic envelopes and combinations on the network arch, as a ratio to one static analysis of it."""

import transient
from benchmarks.measure import best, case_data, clock, row

PROBES = [
    {"name": "deck", "on": "deck", "quantities": ["M", "V", "uy"]},
    {"name": "rib", "on": "rib", "quantities": ["M", "N"]},
    {"name": "h{n}", "at": "h{n}:0.5", "quantities": ["N"], "each": {"n": list(range(26))}},
]
STANDING = [{"name": "ballast", "on": "deck", "qy": -2e4}, {"name": "wind", "on": "rib", "qx": 2e3}]
LM71 = {"name": "train", "along": ["deck"], "train": "LM71", "scale": 1000}
COMBINATION = {
    "name": "c{i}",
    "factors": {"ballast": [1.0, 1.35], "train": "{train}", "wind": "{wind}"},
    "each": {"train": [1.45, 1.16, 1.0, 0.8, 0.5] * 2, "wind": [0.9] * 5 + [-1.5] * 5},
}


def traffic() -> None:
    """Time both with the same probes, their extremes and the warnings."""
    data = case_data("network-railway") | {"response": {}, "probe": PROBES, "load": STANDING}
    full = data | {"load": [*STANDING, LM71], "combination": [COMBINATION]}
    one, whole = best(
        *(lambda own=own: transient.static(transient.Case.from_dict(own)) for own in (data, full))
    )
    row("LM71 envelopes and ten combinations, over one `static`", f"{whole / one:.1f} ({clock(whole)})")


def beds() -> None:
    """Time the ring with and without its bed, and the paper's arch with and without soft springs."""
    ring, arch = case_data("bedded-ring"), case_data("parabolic-step")
    bare = ring | {"member": [ring["member"][0] | {"bed": None}]}
    sprung = arch | {"member": [arch["member"][0] | {"bed": {"springs": {"un": 0.5}}}]}
    for name, pair in (("bedded-ring", (bare, ring)), ("parabolic-step", (arch, sprung))):
        plain, bedded = best(
            *(lambda own=own: transient.response(transient.Case.from_dict(own)) for own in pair)
        )
        row(f"`{name}` with a bed, over the same without", f"{bedded / plain:.1f} ({clock(bedded)})")
