"""A source's tables, whatever their format, and the choice among them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import pandas as pd

from .._checks import InputError
from .._keywords import as_list
from .._notes import option
from .._spelling import fold
from .._types import FileInfo
from ._cells import cell_text
from ._header import HEAD, MissingColumn, Row
from ._merged import Block
from ._options import ReadOptions

EVERY = "*"
"""As ``sheet``, all that fit."""


@dataclass
class Sheet:
    """One table: a text file, a sheet of a workbook, or an object in an R file.

    Attributes:
        content: A DataFrame, or the function that starts a pass over the rows.
    """

    info: FileInfo
    content: Callable[[], Iterator[Row]] | pd.DataFrame
    merged: Sequence[Block] = ()

    @cached_property
    def head(self) -> list[Sequence[str]]:
        """The first filled rows. A DataFrame's column names are its first."""
        if not isinstance(self.content, pd.DataFrame):
            return list(islice((cells for _, cells in self.content() if any(cells)), HEAD))
        frame = self.content[:HEAD]
        rows = [frame.columns, *frame.itertuples(index=False)]
        return [list(map(cell_text, row)) for row in rows]

    def first(self, number: int) -> "Sheet":
        """A sample of it, which is parsed once however often it is read."""
        if isinstance(self.content, pd.DataFrame):
            return replace(self, content=self.content[:number])
        return replace(self, content=list(islice(self.content(), number)).__iter__)


@dataclass
class Book:
    """The tables of one file or folder.

    Attributes:
        kind: What its tables are called in a message: sheet, object or file.
        passed_over: Files in it that are no tables.
    """

    name: str
    sheets: list[Sheet]
    kind: str = "sheet"
    passed_over: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        """A file's only table goes by the file's name, since few people rename Sheet1."""
        for sheet in self.sheets if len(self.sheets) > 1 else ():
            sheet.info["part"] = sheet.info["sheet"].rpartition("$")[2]

    def choose(self, options: ReadOptions, fits: Callable[[Sheet], bool], need: str) -> list[Sheet]:
        """Those that ``options.sheet`` names, or else those that fit, which ``need`` describes.

        The files of an archive or folder are read together. Sheets that each fit may be versions of
        one table, so they are read together only if that is asked for.
        """
        titles = [sheet.info.get("sheet", "") for sheet in self.sheets]
        asked = as_list(options.sheet) if self.kind != "file" and any(titles) else []
        if asked and asked != [EVERY]:
            named = [self._among(positions, fits) for positions in by_title(titles, asked, self)]
            return [sheet for sheets in named for sheet in sheets]
        kept = self._among(range(len(titles)), fits)
        if not kept:
            return self._nearest(need)
        if len(kept) > 1 and not asked and self.kind != "file":
            raise InputError(
                f"{self.name}: the {self.kind}s {[s.info['sheet'] for s in kept]} could each be "
                "the data. Name one or several with "
                + option("sheet", ...)
                + ", or all with "
                + option("sheet", "*")
                + ".",
                option="sheet",
                example=kept[0].info["sheet"],
            )
        left = [_title(s) for s in self.sheets if not any(s is other for other in kept)]
        if others := self.passed_over + (left if asked or self.kind == "file" else []):
            kept[0] = replace(kept[0], info=kept[0].info | {"passed_over": others})
        return kept

    def _among(self, positions: Sequence[int], fits: Callable[[Sheet], bool]) -> list[Sheet]:
        """A table that is the only choice is taken, so that its own fault gets named."""
        sheets = [self.sheets[position] for position in positions]
        return sheets if len(sheets) == 1 else [s for s in sheets if s.head and fits(s)]

    def _nearest(self, need: str) -> list[Sheet]:
        filled = [sheet for sheet in self.sheets if len(sheet.head) > 1]
        if len(filled) == 1:
            return filled
        raise MissingColumn(
            f"{self.name}: none of its {self.kind}s has {need}. Name the right one with "
            + option("sheet", ...)
            + f": {[*map(_title, self.sheets), *self.passed_over][:40]}",
            sheet=_title(self.sheets[0]) if self.sheets else "",
        )


def has_own_name(info: FileInfo) -> bool:
    """Whether a table is one of several in its file, which then have an order of their own."""
    return info.get("sheet", "").rpartition("$")[2] == info.get("part")


def by_title(titles: list[str], asked: list[object], book: Book) -> Iterator[list[int]]:
    """The positions of each title or number that is asked for. An R list stands for its items."""
    keys = list(map(fold, titles))
    for key in (fold(str(title)) for title in asked):
        found = [i for i, other in enumerate(keys) if other == key or other.startswith(f"{key}$")]
        if not found and not (key.isdecimal() and int(key) < len(keys)):
            raise InputError(
                f"{book.name} has no {book.kind} {key!r}. Its {book.kind}s are: {titles}"
            )
        yield found or [int(key)]


def _title(sheet: Sheet) -> str:
    return sheet.info.get("member") or sheet.info.get("sheet") or sheet.info["name"]
