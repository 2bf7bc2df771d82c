"""The channels that a case's limits apply to."""

from collections.abc import Sequence

from transient.layout.channels import Channel
from transient.model import Limit
from transient.model.design_limit import DAMAGE
from transient.model.tables import Tables
from transient.schema.nesting import each
from transient.schema.patterns import matching
from transient.schema.problems import Problems, Refusal, show, suggest


def limited_names(channels: Sequence[Channel]) -> list[str]:
    """Return every name that a limit may have."""
    names = [own.name for own in channels if not own.hidden]
    return list(dict.fromkeys([*names, *(own.name + DAMAGE for own in channels if own.fatigue)]))


def check_limits(case: Tables, channels: Sequence[Channel], problems: Problems) -> None:
    """Refuse a limit that applies to nothing, and so could never fail."""
    if problems.lines or not case.limits:  # a probe that was refused has no channels
        return
    names = limited_names(channels)

    def check(limit: Limit, _: str) -> None:
        if not limit.among(names):
            advice = suggest(limit.channel, names, "channels")
            raise Refusal(f"is {show(limit.channel)}, which no probe gives. {advice}", "channel")
        if limit.combination and not matching(
            limit.combination, combined := [c.name for c in case.combinations]
        ):
            advice = suggest(limit.combination, combined, "combinations")
            raise Refusal(f"is {show(limit.combination)}, which is no combination. {advice}", "combination")

    each("limit", case.limits, problems, check)
