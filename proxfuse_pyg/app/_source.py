"""One kind of observation: its files, and the answers about how they are read.

No answer is thrown away. One that does not apply for now is shelved, and comes back with its
layout, its column or its kind of table.
"""

import copy
from collections.abc import Iterable
from dataclasses import MISSING, dataclass, field
from typing import NamedTuple

from .._keywords import as_list
from ..io import OPENING, keywords_of, needed_keywords
from ..study import READING, Arguments, by_name
from ..tables import NAME, fold_header
from ._layouts import CARDS, Form

OPTIONS = by_name(READING)
_OF_ANY_LAYOUT = (*OPENING, "where", "ignore")
_ABOUT_A_COLUMN = {"level": ("levels",), "time": ("period", "occasion")}
"""What was said of one such column does not hold for another."""


class Answers(NamedTuple):
    """All that was said of one kind of table."""

    options: Arguments
    chosen_form: Form | None
    guess: Arguments
    hints: list[str]


@dataclass
class Source:
    """Some files of observations, and how they are read."""

    files: list[str] = field(default_factory=list)
    options: Arguments = field(default_factory=lambda: {"layout": "pairs"})
    chosen_form: Form | None = None
    is_new: bool = True
    """Whether its files or sheets have changed since they were last looked at."""
    is_edited: bool = False
    guess: Arguments = field(default_factory=dict)
    hints: list[str] = field(default_factory=list)
    """What the guess leaves to the user."""
    filter_column: str | None = None
    """One by which rows are about to be chosen."""
    shelved: dict[tuple[object, ...], Arguments] = field(default_factory=dict)
    """The options of the layouts, forms and columns that were left."""
    earlier: list[Answers] = field(default_factory=list)
    """Those for other kinds of table."""

    @property
    def layout(self) -> str:
        return str(self.options.get("layout", "focal"))

    @property
    def form(self) -> Form:
        """The one that was chosen, or else the first whose main keyword has a value."""
        forms = CARDS[self.layout].forms
        in_use = (form for form in forms if form.needs and self.value(form.needs[0]))
        return self.chosen_form or next(in_use, forms[0])

    def value(self, name: str) -> object:
        """What the reader will get, which may be its default."""
        value = self.options.get(name, keywords_of(self.layout).get(name))
        return None if value is MISSING else value

    def set(self, name: str, value: object) -> None:
        """``None`` is written only where the reader's default is something else."""
        self.chosen_form, self.is_edited = self.form, True
        self.options[name] = value
        default = keywords_of(self.layout)[name]
        is_needed = name in needed_keywords(self.layout)
        if value is None and (default is None or is_needed and not OPTIONS[name].holds):
            del self.options[name]

    def unanswered(self) -> list[str]:
        """The keywords without which the reader cannot start."""
        needed = [*needed_keywords(self.layout), *self.form.needs]
        return [name for name in dict.fromkeys(needed) if self.value(name) in (None, [])]

    def columns(self) -> dict[str, list[str]]:
        """The columns that each keyword names."""
        keywords = [name for name in keywords_of(self.layout) if OPTIONS[name].holds]
        named = {name: [str(column) for column in as_list(self.value(name))] for name in keywords}
        return named | {"where": list(self.options.get("where") or ())}

    def lacks(self, header: list[str]) -> list[str]:
        """The keywords that name a column which the table does not have."""
        known = {*map(fold_header, [NAME, *header])}
        named = self.columns().items()
        return [name for name, used in named if not known.issuperset(map(fold_header, used))]

    def suits(self, header: list[str]) -> bool:
        """Whether the table has most of the columns. The reader will name any that is missing."""
        used = [name for name, columns in self.columns().items() if columns]
        return 2 * len(self.lacks(header)) < len(used)

    def choose_column(self, name: str, column: object) -> None:
        """Like ``set``, but a column's levels or order of periods stay with that column."""
        dependent = _ABOUT_A_COLUMN.get(name, ())
        is_unit = name == "time" and not isinstance(self.value("period"), list)
        if is_unit and column is not None and (name, str(column)) not in self.shelved:
            dependent = ()  # A month is a month in any column of dates.
        self._swap((name, str(self.value(name))), (name, str(column)), dependent)
        self.set(name, column)

    def choose_layout(self, layout: str, header: list[str]) -> None:
        """Keep what both layouts take. Going back to one brings its answers back."""
        left, taken_before = dict(self.options), keywords_of(self.layout)
        self.shelved["layout", self.layout] = left | {"form": self.form}
        self.chosen_form, self.is_edited = None, True
        if ("layout", layout) in self.shelved:
            self.options = dict(self.shelved["layout", layout])
            self.chosen_form = self.options.pop("form")
            for name in set(_OF_ANY_LAYOUT).intersection(taken_before, keywords_of(layout)):
                self.options.pop(name, None)
                if name in left:
                    self.options[name] = left[name]
            return

        shared = {*_OF_ANY_LAYOUT, *CARDS[layout].usual, "time", "period", "occasion"}
        takes = shared.intersection(keywords_of(layout)) - {"bins"}
        self.options = {"layout": layout} | {name: left[name] for name in left if name in takes}
        if "time" in keywords_of(layout):
            self.options.setdefault("time", None)
        for name in self.lacks(header):
            self.options[name] = None

    def choose_form(self, form: Form) -> None:
        """The other forms' answers are shelved, since they would contradict this one."""
        names = [name for other in CARDS[self.layout].forms for name in other.keywords]
        self._swap((self.layout, self.form), (self.layout, form), names)
        self.chosen_form, self.is_edited = form, True

    def shelve_all(self) -> None:
        """Before a guess for another kind of table takes the place of these answers."""
        if self.is_edited:
            answers = Answers(self.options, self.chosen_form, self.guess, self.hints)
            self.earlier.append(copy.deepcopy(answers))
        self.shelved = {}

    def recall(self, header: list[str]) -> bool:
        """Take back the last answers that suit this table, and say whether there were any."""
        for answers in reversed(self.earlier):
            if Source(options=answers.options).suits(header):
                self.earlier.remove(answers)
                self.shelve_all()
                sheet = self.options.get("sheet")
                self.options, self.chosen_form, self.guess, self.hints = answers
                if sheet is not None:  # The user has just chosen these.
                    self.options["sheet"] = sheet
                self.is_edited = True
                return True
        return False

    def _swap(self, old: tuple[object, ...], new: tuple[object, ...], names: Iterable[str]) -> None:
        """Shelve these options under the old key, and take back any under the new one."""
        left = {name: self.options.pop(name) for name in names if name in self.options}
        if left:
            self.shelved[old] = left
        self.options |= self.shelved.pop(new, {})
