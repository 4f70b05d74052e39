"""Fields in which a column's own values are ticked, and put in order."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from htmltools import Tag, TagChild, tags

from .._keywords import as_list
from ..tables import value_key
from ._controls import key_of
from ._fields import Fields
from ._source import Source

T = TypeVar("T")
_MOST_VALUES = 100
_ABOUT_ORDER = "Put them in order, with the earliest first."
_ABOUT_LEVELS = "Move the closest to the bottom. Untick what is no closeness, such as a threat."


def levels_field(fields: Fields, counts: Counter[str]) -> Tag:
    """The ticked values in their order, and the others below. Values may share a level."""
    entries = [str(entry) for entry in as_list(fields.get("levels"))]
    levels = [[entry] if entry in counts else entry.split("|") for entry in entries]

    def put(changed: list[list[str]]) -> None:
        fields.put("levels", ["|".join(level) for level in changed if level] or None)

    def tick(value: str, is_ticked: bool) -> None:
        others = [[other for other in level if other != value] for level in levels]
        put([*others, [value]] if is_ticked else others)

    def box(value: str, is_ticked: bool) -> Tag:
        id, label = f"{fields.prefix}levels-{key_of(value)}", _counted(value, counts)
        return fields.controls.checkbox(id, label, is_ticked, partial(tick, value))

    inside: list[TagChild] = []
    if levels and fields.view.values:
        inside.append(tags.p(_ABOUT_LEVELS, class_="hint"))
    rows = []
    for place, level in enumerate(levels):
        boxes = tags.div(*(box(value, True) for value in level))
        rows.append(tags.li(boxes, _level_moves(fields, levels, place, put)))
    inside.append(tags.ol(*rows, class_="order"))

    used = {value_key(value) for level in levels for value in level}
    rest = [value for value in _offered(counts) if value_key(value) not in used]
    if rest:
        inside.append(tags.p("Not used. Tick any that is a kind of closeness:", class_="hint"))
        inside.append(tags.div(*(box(value, False) for value in rest), class_="ticks"))
    return fields.around("levels", *inside, _about_the_rest(counts), is_group=True)


def _level_moves(
    fields: Fields, levels: list[list[str]], place: int, put: Callable[[list[list[str]]], None]
) -> Tag:
    """The buttons that move one level, or join it to the one above."""
    level = levels[place]
    id, name = f"{fields.prefix}levels-{key_of(level[0])}", " and ".join(level)
    buttons = _arrows(
        fields, id, name, place, len(levels), lambda a, b: put(_swapped(levels, a, b))
    )
    if fields.view.values:  # Each matrix is a level of its own.
        joined = [*levels[: place - 1], levels[place - 1] + level, *levels[place + 1 :]]
        join = fields.controls.button(
            f"{id}-join",
            "Same as above",
            partial(put, joined),
            aria_label=f"Same as above: {name}",
            disabled=place == 0,
        )
        buttons.append(join)
    return tags.div(*buttons, class_="moves")


def periods_field(fields: Fields, labels: list[str], *more: TagChild) -> Tag:
    """Times that are words have no order but the one that they are given."""
    put, accept = partial(fields.put, "period"), None
    if fields.is_at_fault("period"):
        id = f"{fields.prefix}period-accept"
        accept = fields.controls.button(id, "Use this order", partial(put, labels))
    order = _order(fields, "period", {label: label for label in labels}, put)
    return fields.around("period", order, accept, *more, hint=_ABOUT_ORDER, is_group=True)


def where_field(fields: Fields, source: Source) -> Tag:
    """For each column that was chosen, the values whose rows are kept."""
    given, kept = fields.get("where"), {}
    if isinstance(given, dict):
        # To the reader, no value at all means an empty cell.
        kept = {column: list(map(str, as_list(values))) or [""] for column, values in given.items()}

    def put(column: str, values: list[str]) -> None:
        """A column of which nothing is ticked stays in view, and keeps all rows."""
        changed = {name: ticked for name, ticked in (kept | {column: values}).items() if ticked}
        fields.put("where", changed or None)
        source.filter_column = None if values else column

    def choose(column: str | None) -> None:
        source.filter_column = column

    shown = dict(kept)
    if source.filter_column is not None:
        shown.setdefault(source.filter_column, [])
    groups = [_kept_values(fields, column, shown[column], put) for column in shown]
    free = [(name, name) for name in fields.view.header if name not in kept]
    chooser = fields.controls.select(
        f"{fields.prefix}where",
        [(None, "Choose by a column"), *free],
        source.filter_column,
        choose,
        aria_label="Choose rows by a column",
    )
    return fields.around("where", chooser, *groups, is_group=True)


def _kept_values(
    fields: Fields, column: str, values: list[str], put: Callable[[str, list[str]], None]
) -> Tag:
    id = f"{fields.prefix}where-{key_of(column)}"
    counts = fields.view.cells.get(column, Counter())
    ticked = set(map(value_key, values))

    def tick(value: str, is_ticked: bool) -> None:
        others = [other for other in values if value_key(other) != value_key(value)]
        put(column, [*others, value] if is_ticked else others)

    boxes = [
        fields.controls.checkbox(
            f"{id}-{key_of(value)}",
            _counted(value, counts),
            value_key(value) in ticked,
            partial(tick, value),
        )
        for value in _offered(counts)
    ]
    label, wanted = ("Keep all rows again", []) if values else ("Tick all", list(counts))
    return tags.fieldset(
        tags.legend(f"Keep the rows whose “{column}” is"),
        tags.div(*boxes, class_="ticks"),
        _about_the_rest(counts),
        fields.controls.button(f"{id}-all", label, partial(put, column, wanted)),
    )


def _order(
    fields: Fields, name: str, labels: dict[str, str], put: Callable[[list[str]], object]
) -> Tag:
    """Some items, each with its label and with arrows that move it."""
    items, rows = list(labels), []
    for place, item in enumerate(items):
        id = f"{fields.prefix}{name}-{key_of(item)}"
        arrows = _arrows(
            fields, id, labels[item], place, len(items), lambda a, b: put(_swapped(items, a, b))
        )
        rows.append(tags.li(tags.div(labels[item]), tags.div(*arrows, class_="moves")))
    return tags.ol(*rows, class_="order")


def _arrows(
    fields: Fields, id: str, name: str, place: int, total: int, swap: Callable[[int, int], object]
) -> list[Tag]:
    """One at the end of the list stays where it is, so that the keyboard's focus is not lost."""
    moves = {"up": ("↑", max(place - 1, 0)), "down": ("↓", min(place + 1, total - 1))}
    return [
        fields.controls.button(
            f"{id}-{way}",
            sign,
            partial(swap, place, to),
            aria_label=f"Move {name} {way}",
            aria_disabled="true" if to == place else None,
        )
        for way, (sign, to) in moves.items()
    ]


def _swapped(items: list[T], one: int, other: int) -> list[T]:
    items = list(items)
    items[one], items[other] = items[other], items[one]
    return items


def _offered(counts: Counter[str]) -> list[str]:
    """The commonest, each in one of its spellings."""
    by_key: dict[object, str] = {}
    for value, _ in counts.most_common(_MOST_VALUES):
        by_key.setdefault(value_key(value), value)
    return list(by_key.values())


def _counted(value: str, counts: Counter[str]) -> list[TagChild]:
    rows = sum(
        n for other, n in counts.most_common(_MOST_VALUES) if value_key(other) == value_key(value)
    )
    return [value or "(empty)", " ", tags.small(f"{rows:,}") if rows else None]


def _about_the_rest(counts: Counter[str]) -> Tag | None:
    if len(counts) <= _MOST_VALUES:
        return None
    return tags.p(f"These are the commonest of its {len(counts):,} values.", class_="hint")
