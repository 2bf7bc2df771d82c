"""`[[combination]]`."""

from collections.abc import Iterator, Mapping

import numpy as np

from transient.model.limits import ENTRIES
from transient.schema.keys import Data, Entry, Kind, key, table
from transient.schema.kinds import ANY, NAME, Numbers
from transient.schema.problems import Problems, Refusal, dotted, printable, show

Factor = float | tuple[float, ...]


class Factors(Mapping[str, Factor]):
    """The factors by load name: a dict that cannot change."""

    def __init__(self, factors: Mapping[str, Factor]) -> None:
        self._factors = dict(factors)

    def __getitem__(self, name: str) -> Factor:
        return self._factors[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._factors)

    def __len__(self) -> int:
        return len(self._factors)

    def __hash__(self) -> int:
        return hash(frozenset(self._factors.items()))

    def __repr__(self) -> str:
        return repr(self._factors)


class _Factors(Kind[Mapping[str, Factor]]):
    """A number or a pair for each name. None removes a name."""

    pair = Numbers(ANY, 2, 2)

    def read(self, value: object, path: str, problems: Problems) -> Factors:
        example = "such as { weight = 1.35, train = 1.45 }"
        if not isinstance(value, Mapping) or len(value) > ENTRIES:
            raise Refusal(f"is {show(value)}, but must be a table of at most {ENTRIES:,} factors, {example}.")
        found: dict[str, Factor] = {}
        for name, factor in value.items():
            try:
                if isinstance(factor, Mapping):
                    raise Refusal('is a table, but must be a number. Put a name with dots in "quotes".')
                if factor is not None:
                    kind = self.pair if isinstance(factor, list | tuple) or np.ndim(factor) else ANY
                    found[NAME.read(name, path, problems)] = kind.read(factor, path, problems)
            except Refusal as refusal:
                raise Refusal(refusal.message, dotted(printable(str(name)), refusal.key)) from None
        if not found:
            raise Refusal(f"names no load. Give each its factor, {example}.")
        return Factors(found)

    def write(self, value: object) -> Data:
        assert isinstance(value, Factors)
        return {name: list(factor) if isinstance(factor, tuple) else factor for name, factor in value.items()}

    def schema(self) -> Data:
        factor = {"anyOf": [ANY.schema(), self.pair.schema()]}
        return {"type": "object", "additionalProperties": factor, "minProperties": 1}


@table
class Combination(Entry):
    """A sum of loads with factors, whose least and greatest effects `static` gives."""

    LABEL = "combination"
    name: str = key(NAME, "A name, under which its results stand.", required=True)
    factors: Mapping[str, Factor] = key(
        _Factors(), "The factor on each load, by its name. Of a pair, the worse is taken.", required=True
    )
