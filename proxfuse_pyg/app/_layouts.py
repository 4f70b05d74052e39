"""How the page presents each layout. Any keyword that is not named here is a rare option."""

from dataclasses import fields
from typing import NamedTuple

from ..io import LAYOUTS


class Form(NamedTuple):
    """One of a layout's alternatives. It needs some keywords, and may have some others."""

    label: str
    needs: tuple[str, ...] = ()
    may_have: tuple[str, ...] = ()

    @property
    def keywords(self) -> tuple[str, ...]:
        return self.needs + self.may_have


class Card(NamedTuple):
    title: str
    example: tuple[str, str, str]
    """A header and two rows, with bars between the cells."""
    usual: tuple[str, ...]
    question: str = ""
    forms: tuple[Form, ...] = (Form(""),)


CARDS = {
    "pairs": Card(
        "Two individuals who were seen together",
        ("date|who|with|doing", "2031-03-04|Ka|Lu|grooming", "2031-03-04|Mo|Ka|near"),
        ("a", "b", "directed"),
        "How does a row say how close they were?",
        (
            Form("It does not: all rows count alike"),
            Form("By a behaviour or a category", ("level", "levels")),
            Form("By a distance", ("distance", "bins")),
            Form("By a signal strength", ("rssi", "bins")),
            Form("By a duration", ("duration", "bins")),
            Form("By totals", ("counts",)),
        ),
    ),
    "groups": Card(
        "A group, or one of its members",
        ("date|party", "2031-03-04|Ka, Lu, Mo", "2031-03-05|Lu, Ni"),
        (),
        "How are the members listed?",
        (
            Form("A row lists a whole group", ("members",), ("id_separator",)),
            Form("A row is one member", ("node",), ("group", "tick", "end")),
            Form("As a table of 0 and 1", ("individuals",)),
        ),
    ),
    "focal": Card(
        "A scan around one followed individual",
        ("date|focal|party|within 2 m", "2031-03-04|Ka|Lu, Mo, Ni|Lu", "2031-03-04|Ka|Lu, Mo|Mo"),
        ("focal", "zones", "groom", "follow", "scan", "directed"),
    ),
    "contacts": Card(
        "A bout, or a contact between two badges",
        ("time|badge|other", "08:00:20|114|207", "08:00:40|114|207"),
        ("a", "b", "bins", "directed"),
        "How long did it last?",
        (
            Form("Each row is one step of time", (), ("step",)),
            Form("A column has the duration", ("duration",)),
            Form("A column has the end", ("end",)),
        ),
    ),
    "positions": Card(
        "Where one individual was",
        ("time|animal|x|y", "08:00|Ka|12.5|40.1", "08:00|Lu|14.0|39.2"),
        ("node", "tick", "bins"),
        "How are the places given?",
        (Form("As x and y", ("x", "y")), Form("As longitude and latitude", ("lon", "lat"))),
    ),
    "matrices": Card(
        "One individual of a square matrix",
        ("|Ka|Lu|Mo", "Ka|0|5|1", "Lu|5|0|2"),
        ("directed",),
        "What is each file or sheet?",
        (Form("A period"), Form("A level, of one period", ("levels",))),
    ),
}


def takes_several(layout: str, keyword: str) -> bool:
    """Whether its reader takes a list of columns there."""
    kinds = {field.name: field.type for field in fields(LAYOUTS[layout])}
    return "Sequence" in str(kinds.get(keyword))
