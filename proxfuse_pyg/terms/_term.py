"""A term as a user writes it, such as ``same(sex)``. It is parsed here, and never evaluated."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import pandas as pd

from .._keywords import as_list
from .._lists import quoted, unquoted
from ._attributes import what_it_holds
from ._given import GIVEN
from ._kinds import KINDS, Kind


class Term(NamedTuple):
    text: str
    kind: Kind
    column: str | None
    """That of the attributes, or ``None`` if the term names a table of pairs."""

    @classmethod
    def parse(cls, text: str, pairs: Collection[str] = ()) -> "Term":
        """Any text that is not ``kind(column)``, or that is among ``pairs``, names such a table."""
        text = text.strip()
        match = re.fullmatch(r"(\w+)\s*\((.+)\)", text, re.DOTALL)
        if text in pairs or match is None or match[1] not in KINDS:
            return cls(text, GIVEN, None)
        return cls(text, KINDS[match[1]], unquoted(match[2]))

    @property
    def words(self) -> str:
        """Such as "kinship by mother", for a sentence."""
        if self.column is None:
            return self.text
        return (self.kind.noun or f"{self.text.partition('(')[0]} in {{}}").format(self.column)

    @property
    def question(self) -> str:
        return self.kind.question.format(self.text if self.column is None else self.column)


def attributes_used(settings: Mapping[str, object]) -> list[str]:
    """The columns that the ``explain`` and ``within`` of an analysis name."""
    columns = [Term.parse(str(text)).column for text in as_list(settings.get("explain"))]
    return [str(name) for name in [*columns, settings.get("within")] if name is not None]


def suggest_terms(individuals: pd.DataFrame, has_effort: bool, has_direction: bool) -> list[Term]:
    """Those that the attributes allow. None is tested, since a test must be chosen beforehand."""
    possible = {
        name: kind
        for name, kind in KINDS.items()
        if (has_effort or not kind.needs_effort) and (has_direction or not kind.needs_direction)
    }
    found = []
    for column, values in individuals.items():
        holds = what_it_holds(values)
        for name, kind in possible.items():
            if holds in kind.suits:
                found.append(Term(f"{name}({quoted(str(column))})", kind, str(column)))
    return found


def in_a_sentence(term: str) -> str:
    return Term.parse(term).words
