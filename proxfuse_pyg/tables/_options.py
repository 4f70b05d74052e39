"""The options and limits that all readers share."""

import datetime
import zoneinfo
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from numbers import Real
from typing import ClassVar, Literal, TypeAlias

from .._checks import InputError, must
from .._keywords import as_list
from .._notes import passing
from .._types import Label

Unit: TypeAlias = str | float | None
"""A calendar unit such as ``"month"``, a span such as ``"6h"``, or a number."""
Period: TypeAlias = Unit | Sequence[Label]
"""A unit, or the labels of the periods in time order."""


class OverLimit(InputError):
    """The input is larger than one of the limits."""


@dataclass(frozen=True)
class Limits:
    """Sizes past which a reader refuses its input. Pass ``limits=`` to raise them.

    Attributes:
        rows: Rows in all files together.
        bytes: Bytes in one file, after decompression.
        levels: Levels.
        periods: Periods.
        scan_ids: IDs in one scan, group or cell.
        cells: Cells in a matrix.
        observations: Observations of pairs that one period's scans, groups or positions expand to.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.Limits(rows=200_000_000).levels
        64
    """

    rows: int = 50_000_000
    bytes: int = 2 * 2**30
    levels: int = 64
    periods: int = 100_000
    scan_ids: int = 5_000
    observations: int = 100_000_000
    cells: int = 100_000_000

    def check(self, name: str, size: float, where: str) -> None:
        """Raise :class:`InputError` if a size exceeds its limit.

        Args:
            name: That of the limit, such as ``"rows"``.
            size: What was found.
            where: What has that size, for the message.
        """
        if size > getattr(self, name):
            raise OverLimit(
                f"{where} exceeds the limit of {getattr(self, name):,} {name.replace('_', ' ')}. "
                "If that is intended, "
                + passing("limits", {name: "..."}, python=f"limits=Limits({name}=...)")
            )


Trait = Literal["opens", "selects", "is_inherited"]
"""An option says how a file is opened, is about its rows, or holds for side files too."""
_OPENS = {"opens": True}
_OPENS_ALL_FILES = {"opens": True, "is_inherited": True}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords that all readers share. :func:`read_pairs` describes them."""

    parts_differ: ClassVar[bool] = True
    """Whether two files with the same content are a sign of a mistake."""
    cuts_periods: ClassVar[bool] = False
    """Whether ``period`` is the user's own, as it is not for a side file."""
    period: Period = None
    occasion: Unit = None
    origin: float | str | datetime.date | None = None
    where: Mapping[str, object] | None = field(default=None, metadata={"selects": True})
    fill_down: str | Sequence[str] | None = field(default=None, metadata={"selects": True})
    id_within: str | None = field(default=None, metadata={"selects": True})
    id_separator: str | None = None
    errors: Literal["raise", "set_aside"] = field(default="raise", metadata={"is_inherited": True})
    ignore: str | Iterable[Label] | None = None
    roster: Iterable[Label] | None = None
    dayfirst: bool | None = field(default=None, metadata=_OPENS_ALL_FILES)
    yearfirst: bool | None = field(default=None, metadata=_OPENS)
    names: Sequence[str] | None = field(default=None, metadata=_OPENS)
    sheet: str | int | Sequence[str | int] | None = field(default=None, metadata=_OPENS)
    timezone: str | None = field(default=None, metadata=_OPENS)
    encoding: str | None = field(default=None, metadata=_OPENS_ALL_FILES)
    decimal: Literal[".", ","] | None = field(default=None, metadata=_OPENS_ALL_FILES)
    limits: Limits | Mapping[str, int] | None = field(default=None, metadata=_OPENS_ALL_FILES)

    def __post_init__(self) -> None:
        if self.decimal not in (".", ",", None):
            raise InputError(must("decimal", f"be '.' or ','; got {self.decimal!r}"))
        if self.timezone is not None and self.timezone not in zoneinfo.available_timezones():
            raise InputError(
                must("timezone", f"be a name such as Europe/Oslo; got {self.timezone!r}")
            )
        try:
            b"text".decode(self.encoding or "utf-8", "ignore")
        except LookupError:
            message = f"There is no text encoding called {self.encoding!r}"
            raise InputError(message, option="encoding") from None
        if self.errors not in ("raise", "set_aside"):
            raise InputError(must("errors", f"be 'raise' or 'set_aside'; got {self.errors!r}"))
        if self.id_separator is not None and not (
            isinstance(self.id_separator, str) and self.id_separator
        ):
            raise InputError(
                must("id_separator", f"be text such as ','; got {self.id_separator!r}")
            )
        if self.where is not None and not isinstance(self.where, Mapping):
            raise InputError(
                must(
                    "where", f"map columns to values, as in {{'pen': 'north'}}; got {self.where!r}"
                )
            )

    @property
    def columns_named(self) -> list[str]:
        """Those that these options name, whatever the layout."""
        return [*(self.where or ()), *as_list(self.fill_down), *as_list(self.id_within)]

    @classmethod
    def names_with(cls, *traits: Trait) -> tuple[str, ...]:
        """The options that have any of these traits."""
        return tuple(one.name for one in fields(cls) if any(map(one.metadata.get, traits)))

    def shared(self) -> dict[str, object]:
        """These keywords by name, without those that a subclass adds."""
        return {one.name: getattr(self, one.name) for one in fields(ReadOptions)}

    @cached_property
    def size_limits(self) -> Limits:
        if isinstance(self.limits, Limits):
            return self.limits
        known, given = [one.name for one in fields(Limits)], self.limits or {}
        if not isinstance(given, Mapping) or not all(isinstance(n, Real) for n in given.values()):
            raise InputError(
                must("limits", f"map names to sizes, as in {{'rows': 9}}; got {given!r}")
            )
        if unknown := sorted(set(given) - set(known)):
            raise InputError(f"There is no limit {unknown[0]!r}. Limits: {', '.join(known)}")
        return Limits(**given)
