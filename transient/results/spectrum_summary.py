"""What a person reads of a spectrum analysis."""

from transient.results.blocks import Block, Grid, figures
from transient.results.extremes import PLACE, at_stations
from transient.results.kinds import SpectrumResult

MOST_MODES = 20  # rows of the table of modes


def spectrum_blocks(result: SpectrumResult) -> list[Block]:
    """Return the tables of the modes, the channels and the envelopes."""
    count, sides = len(result.hz), ["min", "max"] * result.total
    place = PLACE[: 1 + result.case.dimensions]
    modes = [
        [k + 1, hz, 1 / hz, *(own[k] for own in result.accelerations.values())]
        for k, hz in enumerate(result.hz[:MOST_MODES])
    ]

    def tail(name: str) -> list[object]:
        both = (result.peaks[name][side] for side in sides)
        return [*both, figures(result.rest[name], ".3g"), figures(result.error[name], ".1e")]

    points = [[name, value, *tail(name)] for name, value in result.channels.items()]
    envelopes = []
    for name, along in result.envelope.items():
        k = along["value"].argmax()
        envelopes.append(
            [name, along["value"][k], *(figures(along[key][k], ".5g") for key in place), *tail(name)]
        )
    moved = ", ".join(f"{share:.1%} along {axis}" for axis, share in result.mass_share.items())
    state = ["A peak is a change from the preloaded state, which min and max include."] * result.total
    return [
        f"Design spectrum: {count:,} mode{'s' * (count != 1)} below {result.below:g} Hz, by "
        f"{result.rule.upper()} with {100 * result.damping:g}% damping, and the static rest.",
        Grid(["mode", "Hz", "period (s)", *result.accelerations], modes),
        *[f"The table leaves out {count - MOST_MODES:,} modes."] * (count > MOST_MODES),
        f"Of the total mass, the modes move {moved}.",
        "Peaks have either sign, and do not occur together. Displacements are relative to the ground; "
        "accelerations are total.",
        *state,
        Grid(["channel", "peak", *sides, "static rest", "error"], points),
        Grid(["envelope", "largest peak", *place, *sides, "static rest", "error"], envelopes),
        *at_stations(result.envelope),
    ]
