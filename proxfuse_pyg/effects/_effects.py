"""The result of :func:`explain_ties`, and its sentences."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._html import as_html, p_text, percent, short_number
from .._types import Label


@dataclass(eq=False)
class Effects:
    """What :func:`explain_ties` found.

    Attributes:
        table: A row for each term and level, and for the level ``"all"``: ``term``, ``level``,
            ``unit``, ``ratio``, ``low``, ``high`` and ``p``. The ratio says how many times as often
            a pair is seen if its term is larger by ``unit``: 1 for a term of 0 and 1, and else one
            standard deviation. ``pairs``, ``individuals``, ``psi`` and ``exposure`` describe the
            level's fit.
        confidence: The intervals' level.
        num_missing: The pairs that were left out because a term or the exposure has no value.
        notes: What was left out, and what to doubt.
        subjects: Each term in words.
        is_binary: For each term, whether it is only ever 0 or 1.
    """

    table: pd.DataFrame = field(repr=False)
    confidence: float
    num_missing: int
    notes: list[str] = field(repr=False)
    subjects: dict[str, str] = field(repr=False)
    is_binary: dict[str, bool] = field(repr=False)

    def sentences(self) -> list[str]:
        """One for each term: over all levels, and at the closest."""
        found = []
        for term, rows in self.table.groupby("term", sort=False):
            overall, closest = rows.iloc[-1], rows.iloc[-2]
            text = f"{self._lead(term, overall['unit'])} {self._size(overall, term)}"
            if len(rows) > 2:
                text += f", and at the level “{closest['level']}” {self._size(closest, None)}"
            found.append(f"{text[0].upper()}{text[1:]}.")
        return found

    def summary(self) -> str:
        """The sentences, and then the notes."""
        return " ".join([*self.sentences(), *self.notes])

    def to_html(self) -> str:
        """The summary and the table, as a notebook shows them."""
        return as_html("Effects", self.summary(), self.table.iloc[:, :7], len(self.table))

    def _repr_html_(self) -> str:
        return self.to_html()

    def _lead(self, term: str, unit: float) -> str:
        subject = self.subjects[term]
        if not self.is_binary[term]:
            return f"where {subject} is larger by {short_number(unit)}, pairs are seen together"
        return f"{f'pairs with {term}' if subject == term != 'kin' else subject} are seen together"

    def _size(self, row: pd.Series, term: Label) -> str:
        """With a term, it also says what the comparison is with."""
        ratio, low, high = (short_number(row[name]) for name in ("ratio", "low", "high"))
        others = " as other pairs" if term is not None and self.is_binary[str(term)] else ""
        level, p = percent(self.confidence), p_text(row["p"], "p ")
        if np.isnan(row["ratio"]):
            return "to a degree that these data cannot tell"
        if row["ratio"] == 0:
            return (
                f"at most {high} times as often{others} ({level} bound, as a class never met; {p})"
            )
        if np.isinf(row["ratio"]):
            return (
                f"at least {low} times as often{others} ({level} bound, as a class never met; {p})"
            )
        doubt = ", which chance could explain" if row["low"] <= 1 <= row["high"] else ""
        return f"{ratio} times as often{others} ({level} interval {low} to {high}; {p}{doubt})"
