"""Loads that remove members: what can be refused before any solve."""

from collections.abc import Sequence

from loads.histories import History, Ramp, Sampled, Step, Table
from transient.layout.actions import Action
from transient.layout.placed import PlacedMember
from transient.schema.problems import Problems, show

WHOLE = 1e-3  # a history that ends this near to 1 has let all go
_RISING = 'Give it { type = "step" }, or { type = "ramp", duration = 0.01 }.'


def check_losses(
    members: Sequence[PlacedMember],
    loads: Sequence[Action],
    preloads: Sequence[Action],
    end_time: float | None,
    problems: Problems,
) -> None:
    """Report them."""
    lost: dict[int, str] = {}
    for action in (own for own in loads if own.removes):
        key = f"{action.key}.remove"
        if action.history is not None and (why := _falls_short(action.history, end_time)):
            problems.add(f"{action.key}.history", f"must rise to 1 and stay there, but {why}. {_RISING}")
        if released := next((own.key for own in preloads if own.release), None):
            why = f"starts from rest under the preloads that stay, but {released} is released"
            problems.add(key, f"{why}. Let that go in a case of its own.")
        for k in action.removes:
            name = show(members[k].name)
            if lost.setdefault(k, action.key) != action.key:
                problems.add(key, f"names {name}, which {lost[k]} removes already. Keep one of them.")
            if "bed.shear" in members[k].bed:
                problems.add(key, f"names {name}, whose bed has a shear layer. Remove bed.shear from it.")
        if len(lost) == len(members):
            problems.add(key, "leaves no member. Name fewer.")
    for action in loads:
        for k in (k for k, _ in (action.moving.path if action.moving else ()) if k in lost):
            why = f"runs over {show(members[k].name)}, which {lost[k]} removes"
            problems.add(f"{action.key}.along", f"{why}. Take it off the path, or remove another member.")


def _falls_short(history: History, end_time: float | None) -> str:
    if isinstance(history, Step | Ramp):
        return ""
    if not isinstance(history, Table | Sampled):
        return "it does not stay"
    last = history.delay + (float(history.times[-1]) if isinstance(history, Table) else history.duration)
    if abs((value := float(history.before(last))) - 1) > WHOLE:
        return f"it ends at {value:.4g}"
    if end_time is not None and last < end_time:
        return f"it drops to 0 at {last:.6g} s, before the response ends at {end_time:.6g} s"
    return ""
