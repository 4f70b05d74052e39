"""Plain HTML controls, each with its label and with what a change of it does.

All text goes in as text: htmltools escapes it. An option's value is a key of ours,
so the browser never sends a name or a path that is then believed.
"""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from htmltools import Tag, TagChild, tags

T = TypeVar("T")


def key_of(text: object) -> str:
    """A part of an id that stands for a user's text, and stays with it when a list is reordered."""
    return hashlib.sha256(str(text).encode(errors="replace")).hexdigest()[:10]


def problem(text: str | None, id: str) -> Tag | None:
    return tags.p(text, id=f"{id}-problem", class_="problem", role="alert") if text else None


def plain_table(header: Sequence[TagChild], rows: Sequence[Sequence[TagChild]], name: str) -> Tag:
    """It scrolls where it is too wide, by keyboard too."""
    head = tags.thead(tags.tr(*(tags.th(cell, scope="col") for cell in header)))
    body = tags.tbody(*(tags.tr(*map(tags.td, row)) for row in rows))
    return tags.div(
        tags.table(head, body), class_="scroll", tabindex="0", role="region", aria_label=name
    )


class Controls:
    """The controls of one view.

    Attributes:
        handlers: By id, what is done with the value that the browser sends.
    """

    def __init__(self) -> None:
        self.handlers: dict[str, Callable[[str], object]] = {}

    def button(
        self, id: str, text: TagChild, action: Callable[[], object], **attributes: str | bool | None
    ) -> Tag:
        if not attributes.get("disabled"):
            self.handlers[id] = _ignoring_value(action)
        return tags.button(text, {"type": "button", "id": id, "data-sends": ""}, **attributes)

    def select(
        self,
        id: str,
        choices: Sequence[tuple[T, str]],
        chosen: T,
        change: Callable[[T], object],
        **attributes: str | None,
    ) -> Tag:
        """A value that is none of the choices is shown as one more."""
        if chosen not in [value for value, _ in choices]:
            choices = [*choices, (chosen, str(chosen))]
        by_key = {key_of(repr(value)): value for value, _ in choices}
        self.handlers[id] = lambda key: change(by_key[key]) if key in by_key else None
        options = [
            tags.option(text, value=key_of(repr(value)), selected=value == chosen)
            for value, text in choices
        ]
        return tags.select(*options, {"id": id, "data-sends": ""}, **attributes)

    def text(
        self, id: str, text: str, change: Callable[[str], object], **attributes: str | None
    ) -> Tag:
        self.handlers[id] = change
        return tags.input({"type": "text", "id": id, "value": text, "data-sends": ""}, **attributes)

    def checkbox(
        self, id: str, label: TagChild, is_ticked: bool, change: Callable[[bool], object]
    ) -> Tag:
        self.handlers[id] = lambda value: change(value == "true")
        box = tags.input({"data-sends": ""}, type="checkbox", id=id, checked=is_ticked)
        return tags.label(box, tags.span(label), class_="tick")

    def radios(
        self, id: str, choices: Mapping[T, TagChild], chosen: T, change: Callable[[T], object]
    ) -> list[Tag]:
        found = []
        for number, (value, label) in enumerate(choices.items()):
            own = f"{id}-{value if isinstance(value, str) else number}"
            self.handlers[own] = _ignoring_value(partial(change, value))
            dot = tags.input(
                {"data-sends": ""}, type="radio", name=id, id=own, checked=value == chosen
            )
            found.append(tags.label(dot, tags.span(label), class_="tick"))
        return found


def _ignoring_value(action: Callable[[], object]) -> Callable[[str], object]:
    return lambda _: action()
