"""One way of reading a table."""

from dataclasses import dataclass, field
from typing import cast

from .._keywords import as_list

_COLUMN_OPTIONS = (
    *("time", "a", "b", "node", "members", "focal", "zones", "groom", "group"),
    *("level", "distance", "rssi", "duration", "end", "counts", "x", "y", "lon", "lat"),
)


@dataclass
class Reading:
    options: dict[str, object]
    """The layout and its reader's keywords."""
    score: float = 0
    """The evidence for it. A column whose name fits its role is worth 1."""
    decisions: list[str] = field(default_factory=list)
    """What only the user can know."""

    @property
    def time(self) -> list[str]:
        return self.columns("time")

    @property
    def may_be_log(self) -> bool:
        """Whether a row is a pair at a time, and no more."""
        return set(self.options) == {"layout", "time", "a", "b"} and len(self.columns("b")) == 1

    def columns(self, *roles: str) -> list[str]:
        """The names of the columns that have these roles, or any."""
        values = [self.options.get(role) for role in roles or _COLUMN_OPTIONS]
        conditions = [] if roles else list(cast(dict[str, object], self.options.get("where", {})))
        return [str(name) for value in values for name in as_list(value)] + conditions

    def __add__(self, other: "Reading") -> "Reading":
        return Reading(
            self.options | other.options, self.score + other.score, self.decisions + other.decisions
        )
