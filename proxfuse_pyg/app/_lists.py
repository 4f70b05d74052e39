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

T = TypeVar("T")
_MOST_VALUES = 100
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
        id = f"{fields.prefix}levels-{key_of(value)}"
        return fields.controls.checkbox(
            id, _counted(value, counts), is_ticked, partial(tick, value)
        )

    rows = []
    for place, level in enumerate(levels):
        id, name = f"{fields.prefix}levels-{key_of(level[0])}", " and ".join(level)
        buttons = _arrows(
            fields, id, name, place, len(levels), lambda a, b: put(_swapped(levels, a, b))
        )
        if fields.view.values:  # Each matrix is a level of its own.
            joined = [*levels[: place - 1], levels[place - 1] + level, *levels[place + 1 :]]
            buttons.append(
                fields.controls.button(
                    f"{id}-join",
                    "Same as above",
                    partial(put, joined),
                    aria_label=f"Same as above: {name}",
                    disabled=place == 0,
                )
            )
        boxes = tags.div(*(box(value, True) for value in level))
        rows.append(tags.li(boxes, tags.div(*buttons, class_="moves")))

    used = {value_key(value) for level in levels for value in level}
    rest = [value for value in _offered(counts) if value_key(value) not in used]
    return fields.around(
        "levels",
        tags.p(_ABOUT_LEVELS, class_="hint") if levels and fields.view.values else None,
        tags.ol(*rows, class_="order"),
        tags.p("Not used. Tick any that is a kind of closeness:", class_="hint") if rest else None,
        tags.div(*(box(value, False) for value in rest), class_="ticks"),
        _about_the_rest(counts),
        is_group=True,
    )


def periods_field(fields: Fields, labels: list[str]) -> Tag:
    """Times that are words have no order but the one that they are given."""

    def swap(one: int, other: int) -> None:
        fields.put("period", _swapped(labels, one, other))

    rows = []
    for place, label in enumerate(labels):
        id = f"{fields.prefix}period-{key_of(label)}"
        arrows = _arrows(fields, id, label, place, len(labels), swap)
        rows.append(tags.li(tags.div(label), tags.div(*arrows, class_="moves")))
    hint = "Put them in order, with the earliest first."
    return fields.around("period", tags.ol(*rows, class_="order"), hint=hint, is_group=True)


def where_field(fields: Fields) -> Tag:
    """For each column that was chosen, the values whose rows are kept."""
    given = fields.get("where")
    kept = (
        {name: list(map(str, as_list(x))) for name, x in given.items()}
        if isinstance(given, dict)
        else {}
    )

    def put(column: str | None, values: list[str] | None) -> None:
        changed = {name: x for name, x in (kept | {str(column): values}).items() if x is not None}
        fields.put("where", changed or None)

    def tick(column: str, value: str, is_ticked: bool) -> None:
        others = [other for other in kept[column] if value_key(other) != value_key(value)]
        put(column, [*others, value] if is_ticked else others)

    groups = []
    for column, values in kept.items():
        id, counts = (
            f"{fields.prefix}where-{key_of(column)}",
            fields.view.values.get(column, Counter()),
        )
        ticked = set(map(value_key, values))
        boxes = [
            fields.controls.checkbox(
                f"{id}-{key_of(value)}",
                _counted(value, counts),
                value_key(value) in ticked,
                partial(tick, column, value),
            )
            for value in _offered(counts)
        ]
        undo = fields.controls.button(
            f"{id}-all", "Keep all rows again", partial(put, column, None)
        )
        legend = tags.legend(f"Keep the rows whose “{column}” is")
        groups.append(
            tags.fieldset(legend, tags.div(*boxes, class_="ticks"), _about_the_rest(counts), undo)
        )

    choices = [(None, "Choose by a column"), *((x, x) for x in fields.view.header if x not in kept)]
    adder = fields.controls.select(
        f"{fields.prefix}where",
        choices,
        None,
        lambda column: put(column, []),
        aria_label="Choose rows by a column",
    )
    return fields.around("where", *groups, adder, is_group=True)


def _arrows(
    fields: Fields, id: str, name: str, place: int, total: int, swap: Callable[[int, int], None]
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
    return [value, " ", tags.small(f"{rows:,}") if rows else None]


def _about_the_rest(counts: Counter[str]) -> Tag | None:
    if len(counts) <= _MOST_VALUES:
        return None
    return tags.p(f"These are the commonest of its {len(counts):,} values.", class_="hint")
