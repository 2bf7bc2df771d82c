"""Keys that are each sound, but have no meaning together."""

from collections.abc import Sequence

from transient.layout.actions import Action
from transient.layout.placed import PlacedMember
from transient.model.tables import Tables
from transient.schema.nesting import sound
from transient.schema.problems import Problems


def check_conflicts(
    case: Tables,
    members: Sequence[PlacedMember],
    loads: Sequence[Action],
    preloads: Sequence[Action],
    problems: Problems,
) -> None:
    """Report them."""
    below = sound(case.response) and case.response.modes_below
    if below or (sound(case.damping) and case.damping.modal):
        key = "response.modes_below" if below else "damping.modal"
        for member in members:
            if any("dashpots" in path for path in getattr(member, "bed", ())):
                fix = "Use Rayleigh damping or a Kelvin law, or put the dashpots on supports."
                problems.add(
                    f"member.{member.name}.bed.dashpots", f"couple all modes, so they exclude {key}. {fix}"
                )
    shaking = next((own.key for own in loads if own.ground is not None), None)
    for action in (*loads, *preloads):
        if not action.imposed:
            continue
        acts, gaps = action.release or any(action is own for own in loads), (*action.gaps, *action.shakes)
        if acts and below:
            why = (
                "moves a support or strains a member, whose effect is mostly static, but response.modes_below"
            )
            problems.add(action.key, f"{why} leaves out the static remainder. Set cutoff_hz instead.")
        if gaps and acts and shaking and not action.release:
            why = (
                f"moves one support, so results are absolute, but {shaking} moves all and makes them relative"
            )
            problems.add(action.key, f"{why}. Give that load once for each support, with `at`.")
