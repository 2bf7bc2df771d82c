"""Combinations resolved onto the loads."""

from transient.model import Combination
from transient.model.limits import FACTORS
from transient.model.tables import Tables
from transient.schema.keys import BAD
from transient.schema.nesting import each, listed
from transient.schema.patterns import matching, unmatched
from transient.schema.problems import AlreadyReported, Problems, Refusal, printable

Pairs = dict[int, tuple[float, float]]  # two factors, by index among the loads and then the preloads


def combinations(case: Tables, problems: Problems) -> dict[str, Pairs]:
    """Return each combination's factors. A name wins over a pattern, and a longer pattern over a shorter."""
    if not listed(case.combinations) or case.loads is BAD or case.preloads is BAD:
        return {}
    count, entries = len(case.loads), (*case.loads, *case.preloads)
    if (size := len(entries) * len(case.combinations)) > FACTORS:
        problems.add("combination", f"has {size:,} factors with all the loads, but the limit is {FACTORS:,}.")
        return {}
    names = {own.name: k for k, own in reversed(list(enumerate(entries))) if isinstance(own.name, str)}
    loads = [own.name for own in case.loads if isinstance(own.name, str)]

    def resolve(combination: Combination, path: str) -> tuple[str, Pairs]:
        if combination.broken:
            raise AlreadyReported
        pairs: Pairs = {}
        for name in sorted(combination.factors, key=lambda name: (name in names, len(name))):
            found = [names[own] for own in ([name] if name in names else matching(name, loads))]
            if name == "*" and name not in names:
                found = list(range(count))  # with or without a name
            if not found:
                raise Refusal(unmatched(name, list(names)[::-1], "load"), f"factors.{printable(name)}")
            factor = combination.factors[name]
            pairs |= dict.fromkeys(
                found, (factor[0], factor[1]) if isinstance(factor, tuple) else (factor, factor)
            )
        return combination.name, pairs

    return dict(each("combination", case.combinations, problems, resolve))
