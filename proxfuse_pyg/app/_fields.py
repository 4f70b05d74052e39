"""The control of any option, made from its entry in the table of options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

from htmltools import Tag, TagChild, tags

from .._html import capitalised
from .._keywords import as_list
from ..study import Flags, as_text, label_of, names
from ..tables import NAME, fold_header
from ._controls import Controls, problem
from ._findings import Problem
from ._looking import View
from ._words import in_page_words

_LISTS = ("roster", "ignore", "names", "sheet")
"""Their text is split here. As a flag, a roster could also name a file."""
_SHOWN_LETTERS = 24


@dataclass
class Fields:
    """The options of one source, one side file, or the analysis.

    Attributes:
        prefix: It sets these controls' ids apart from those of other fields.
        get: An option's value, or ``None``.
        put: Sets it. ``None`` takes the answer back.
        finds_columns: Whether the reader looks for a column that is not named.
    """

    controls: Controls
    prefix: str
    options: Flags
    get: Callable[[str], object]
    put: Callable[[str, object], object]
    view: View = field(default_factory=View)
    problem: Problem | None = None
    hints: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, object] = field(default_factory=dict)
    finds_columns: bool = False

    def is_at_fault(self, name: str) -> bool:
        return self.problem is not None and self.problem.option == name

    def of(self, name: str, *, is_needed: bool = False, is_single: bool = False) -> Tag:
        """The whole field: its label, its control, and any hint or problem."""
        option, id = self.options[name], self.prefix + name
        if option.holds:
            several = option.holds == "columns" and not is_single
            return self.around(name, *self._columns(name, several, is_needed))
        if option.parse is bool:
            return self._switch(name)
        if option.choices:
            return self.around(name, self.choice(name))
        box = self.controls.text(
            id, self.text(name), partial(self.put_text, name), **self.described(name)
        )
        return self.around(name, box, hint=self.help(name))

    def around(self, name: str, *inside: TagChild, hint: str = "", is_group: bool = False) -> Tag:
        id, label = self.prefix + name, label_of(name, self.options)
        hint = self.hints.get(name, hint)
        notes = [
            tags.p(hint, id=f"{id}-hint", class_="hint") if hint else None,
            problem(self.problem.text if self.problem and self.is_at_fault(name) else None, id),
        ]
        if is_group:
            return tags.fieldset(
                tags.legend(label), *inside, *notes, id=f"{id}-field", class_="field"
            )
        controls = tags.div(*inside, class_="row")
        return tags.div(
            tags.label(label, for_=id), controls, *notes, id=f"{id}-field", class_="field"
        )

    def described(self, name: str) -> dict[str, str | None]:
        """What ties a control to its hint and its problem, for a screen reader."""
        id = self.prefix + name
        invalid = "true" if self.is_at_fault(name) else None
        return {"aria_describedby": f"{id}-problem {id}-hint", "aria_invalid": invalid}

    def help(self, name: str) -> str:
        text = in_page_words(self.options[name].help)
        return f"{capitalised(text)}."

    def text(self, name: str) -> str:
        value = self.get(name)
        if isinstance(value, str) or value is None:
            return value or ""
        return as_text(value)

    def put_text(self, name: str, text: str) -> None:
        """It is kept as it was typed, and read as it would be after the flag."""
        value = names(text) if name in _LISTS else text.strip()
        self.put(name, value or None)

    def choice(self, name: str) -> Tag:
        choices = dict(self.options[name].choices)
        chosen = self.text(name) or ("none" if "none" in choices else "")
        if "none" not in choices and self.defaults.get(name) is None:
            choices = {"": "Not said"} | choices

        def change(text: str) -> None:
            self.put(name, None if text in ("", "none") else text)

        id = self.prefix + name
        return self.controls.select(
            id, list(choices.items()), chosen, change, **self.described(name)
        )

    def _switch(self, name: str) -> Tag:
        """A list and not a box to tick, since saying no is not always the same as not saying."""
        choices: list[tuple[object, str]] = [(None, "Not said"), (True, "Yes"), (False, "No")]
        if self.defaults.get(name) is False:
            del choices[0]
        id, change = self.prefix + name, partial(self.put, name)
        select = self.controls.select(id, choices, self.get(name), change, **self.described(name))
        return self.around(name, select, hint="" if self.options[name].label else self.help(name))

    def _columns(self, name: str, several: bool, is_needed: bool) -> list[Tag]:
        """A list for each column that is chosen, and one more where several are allowed."""
        written = {fold_header(column): column for column in self.view.header}
        chosen = [str(column) for column in as_list(self.get(name))]
        chosen = [x if x in self.view.header else written.get(fold_header(x), x) for x in chosen]

        def change(place: int, column: str | None) -> None:
            columns = [*chosen[:place], *filter(None, [column]), *chosen[place + 1 :]]
            if len(columns) == 1 and (not several or names(columns[0]) == columns):
                self.put(name, columns[0])
            else:
                self.put(name, columns or None)  # As text, a name with a comma would be two.

        found = []
        for place in range(len(chosen) + 1 if several else 1):
            id, attributes = self.prefix + name, self.described(name)
            nothing = "Find it for me" if self.finds_columns else "None"
            if is_needed:
                nothing = "Choose a column"
            if place:
                id, nothing = f"{id}-{place}", "Add a column" if place == len(chosen) else "Remove"
                attributes["aria_label"] = f"{label_of(name, self.options)}, column {place + 1}"
                attributes["class_"] = "further" if place == len(chosen) else None
            choices = [(None, nothing), *self._column_choices(name)]
            value = chosen[place] if place < len(chosen) else None
            found.append(
                self.controls.select(id, choices, value, partial(change, place), **attributes)
            )
        return found

    def _column_choices(self, name: str) -> list[tuple[str | None, str]]:
        """Each with a value of its own, by which the right one is known."""
        choices: list[tuple[str | None, str]] = []
        for column in self.view.columns:
            example = next(iter(column.counts), "empty")[:_SHOWN_LETTERS]
            if column.name:
                choices.append((column.name, f"{column.name}  ({example})"))
        if name in ("time", "a", "node", "focal"):
            choices.append((NAME, "The name of the file or sheet"))
        if self.finds_columns and name in ("time", "amount"):
            choices.append(("none", "There is none"))
        return choices
