"""What every result has."""

from dataclasses import dataclass, field
from typing import Any

from transient.model import Case


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result:
    """`converged` says that the tolerance was met; if not, `reason` says where and why.
    `notes` hold anything else that the user should know."""

    case: Case
    converged: bool = True
    reason: str = ""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ChannelResult(Result):
    """A result by channel. `result["crown.uy"]` is `result.channels["crown.uy"]`.

    `error` is relative, by channel. `envelope` holds, for each probe along a member, arrays by station, among them
    `xi`, `x` and `y`.
    """

    channels: dict[str, Any] = field(default_factory=dict)
    error: dict[str, float] = field(default_factory=dict)
    envelope: dict[str, dict[str, Any]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        if name not in self.channels:
            hint = " It is an envelope: see `envelope`." if name in self.envelope else ""
            raise KeyError(f"no channel {name!r}; there are {', '.join(self.channels) or 'none'}.{hint}")
        return self.channels[name]
