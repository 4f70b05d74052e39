"""The result of :func:`explain_ties`."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._html import as_html, counted, in_words
from .._notes import Doubt, option
from .._types import Label
from ..periods import Timeline
from ..terms import Term
from ._by_era import ERA_COLUMNS, sentences_by_era
from ._exceptions import against_the_plain, at_levels, by_holm, in_eras, is_clear, stands_out
from ._plain import CLASS_COLUMNS
from ._sentences import ALL, Wording, sentence, short_sentence

_SHOWN = ["term", "class", "level", "unit", "plain_ratio", "ratio", "low", "high", "p"]


@dataclass(eq=False)
class Effects:
    """What :func:`explain_ties` found.

    Attributes:
        table: A row for each term and level, and for the level ``"all"``: ``term``, ``level``,
            ``unit``, ``ratio``, ``low``, ``high`` and ``p``. The ratio says how many times as often
            a pair is seen if its term is larger by ``unit``: 1 for a term of 0 and 1, and else a
            round amount near one standard deviation. ``plain_ratio`` is the same for the
            opportunity alone, with nothing else allowed for. ``own`` of a column of classes has
            such rows for each ``class``, set ``against`` the commonest. ``pairs``,
            ``individuals``, ``observed``, ``exposure``, ``stretches``, ``phi`` and ``psi``
            describe the level's fit, and ``is_directed`` says whether its pairs were ordered. A
            level that is itself called ``"all"`` gets its number, as in ``"all (level 1)"``.
            ``p_adjusted`` has Holm's correction for the number of ratios at that level.
        confidence: The intervals' level.
        num_missing: The pairs that were left out because no term has a value, or the exposure none.
        notes: What was left out, and what to doubt.
        subjects: Each term in words.
        is_binary: For each term, whether it is only ever 0 or 1.
        classes: For each such term of pairs, over all levels: each ``class`` of pair, such as f-f,
            with its ``pairs``, their ``observed`` total, and their ``rate``, which is the count of
            such a pair if it had the average opportunity.
        own_terms: The terms that compare individuals, and not pairs.
        within: In words, what all pairs that were compared have in common, such as their troop.
        pooled: The levels at which thinly observed periods were pooled with their neighbours.
        directed_terms: The terms that need a direction, and so have only the levels with one.
        unused_direction: The levels whose rows could have had a direction, and were read without.
        by_era: If eras were given, the rows of ``table`` for each ``era``, from its ``first`` to
            its ``last`` period. ``change`` is the ratio over that of the era before, with
            ``change_low``, ``change_high`` and ``p_change``. For ``"all"`` it pools the changes of
            the levels that both eras have. ``is_within_sets`` says that the era has sets that
            hardly meet, which were kept apart.
        terms: Each term as it was parsed, with its kind and its column.
        timeline: That of the signal, by which the eras are named.
        cautions: For each clear term that the design alone could explain, a sentence that says so.
        across_troops: The terms that are clear over all pairs, but not within the troops that were
            found.
        inputs: A line on each side file: what was matched, folded and left out.
        has_windows: Whether sighted groups were set against those who were about at the time.
        lacking: For each term that some pairs have no value for, their number.
        own_lacking: The terms about individuals for which some in the model have no value.
    """

    table: pd.DataFrame = field(repr=False)
    confidence: float
    num_missing: int
    notes: list[str] = field(repr=False)
    subjects: dict[str, str] = field(repr=False)
    is_binary: dict[str, bool] = field(repr=False)
    classes: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=CLASS_COLUMNS), repr=False
    )
    own_terms: list[str] = field(default_factory=list, repr=False)
    within: str = field(default="", repr=False)
    pooled: list[Label] = field(default_factory=list, repr=False)
    directed_terms: list[str] = field(default_factory=list, repr=False)
    unused_direction: list[Label] = field(default_factory=list, repr=False)
    by_era: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=ERA_COLUMNS), repr=False
    )
    timeline: Timeline = field(default=Timeline.of_labels([]), repr=False)
    terms: dict[str, Term] = field(default_factory=dict, repr=False)
    cautions: dict[str, str] = field(default_factory=dict, repr=False)
    across_troops: list[str] = field(default_factory=list, repr=False)
    inputs: list[str] = field(default_factory=list, repr=False)
    has_windows: bool = field(default=False, repr=False)
    lacking: dict[str, int] = field(default_factory=dict, repr=False)
    own_lacking: list[str] = field(default_factory=list, repr=False)

    def __post_init__(self) -> None:
        # A table that was put together by hand needs only the columns of the ratios.
        optional = {
            "exposure": "",
            "plain_ratio": np.nan,
            "observed": 1,
            "class": "",
            "against": "",
            "is_directed": False,
            "p": np.nan,
        }
        self.table = self.table.assign(**{k: x for k, x in optional.items() if k not in self.table})
        if "p_adjusted" not in self.table:
            self.table["p_adjusted"] = self.table.groupby("level", sort=False)["p"].transform(
                by_holm
            )
        self.terms = {text: Term.parse(text) for text in self.subjects} | self.terms

    def __setstate__(self, state: dict[str, object]) -> None:
        """An older pickle has no parsed terms."""
        self.terms, self.cautions, self.lacking = {}, {}, {}
        self.across_troops, self.inputs, self.own_lacking = [], [], []
        vars(self).update(state)
        self.__post_init__()

    def headline(self) -> str:
        """The answer in a line: the first adjusted ratio that chance does not explain, if any.

        It allows for the number of ratios, as ``p_adjusted`` does.
        """
        if not self.across_troops:
            return self._verdict()
        terms = in_words([self.terms[term].words for term in self.across_troops])
        return (
            f"{self._verdict()} That is within troops. Who is in which troop does go with {terms}."
        )

    def _verdict(self) -> str:
        overall = self.table[self.table["level"] == ALL]
        clear = overall[stands_out(overall, self.confidence)]
        untold = int(overall["ratio"].isna().sum())
        if untold == len(overall):
            return "These data cannot tell."
        if len(clear):
            first = clear.iloc[0]
            text = f"After adjustment, {short_sentence(first, self._wording(first['term']))}."
            if others := len(clear) - 1:
                text += f" {counted(others, 'more effect is', 'more effects are')} clear."
            return text
        if [*at_levels(self.table, self.confidence), *in_eras(self.by_era, self.confidence)]:
            return "No effect holds overall, but the levels or eras differ."

        text = "No effect stands out from chance"
        if is_clear(overall).any():
            text += f", given that {len(overall) - untold:,} were tested"
        return f"{text}, and {untold} cannot be told." if untold else f"{text}."

    def exceptions(self) -> list[str]:
        """What an overall ratio hides: a level or era that differs, or a contrary plain ratio."""
        return [
            *at_levels(self.table, self.confidence),
            *in_eras(self.by_era, self.confidence),
            *against_the_plain(self.table, self.classes),
        ]

    def sentences(self, with_cautions: bool = True) -> list[str]:
        """A text for each term: the plain ratio, the adjusted one, and what was compared.

        Args:
            with_cautions: Whether a term's text ends with its entry in ``cautions``.
        """
        found = []
        for term in self.subjects:
            rows = self.table[self.table["term"] == term]
            rates = self.classes[self.classes["term"] == term]
            text = sentence(rows, rates, self._wording(term))
            has_caution = with_cautions and term in self.cautions
            found.append(text + " " + self.cautions[term] if has_caution else text)
        return found

    def about_eras(self) -> list[str]:
        """A text for each term on its ratio in each era, if there are several."""
        if self.by_era["era"].nunique() < 2:
            return []
        return sentences_by_era(self.by_era, self.confidence, self.timeline, self.is_binary)

    def about_direction(self) -> list[str]:
        """A sentence on the effects that one class's habit of giving could explain, if any."""
        if not (terms := [term for term in self.subjects if self._may_be_habit(term)]):
            return []
        words = in_words([self.terms[term].words for term in terms])
        doubt = Doubt(
            "If the rows say who gave and who received, read them with ",
            option("directed", True),
            f". Without that, the effect of {words} may only show that one class gives more.",
        )
        return [doubt]

    def about_pooling(self) -> list[str]:
        """A sentence on the periods that were pooled, if any were."""
        if not self.pooled:
            return []
        return [
            f"At {', '.join(f'“{level}”' for level in self.pooled)}, some periods had too few "
            "observations to tell how sociable each individual was, and were pooled with their "
            "neighbours."
        ]

    def summary(self) -> str:
        """The sentences, then the notes, and last how the side files were read."""
        found = [*self.sentences(), *self.about_eras(), *self.about_pooling()]
        return " ".join([*found, *self.notes, *self.inputs])

    def to_html(self) -> str:
        """The summary and the table, as a notebook shows them."""
        shown = self.table.filter(_SHOWN)
        if not self.own_terms and not self.table["class"].any():
            shown = shown.drop(columns="class")
        return as_html("Effects", self.summary(), shown, len(shown))

    def _wording(self, term: str) -> Wording:
        kind = self.terms[term].kind
        alike = [x for x in self.subjects if x != term and self.terms[x].kind.role == kind.role]
        if kind.role != "pair":
            alike += [x for x in self.subjects if x not in [*self.own_terms, *self.directed_terms]]
        return Wording(
            subject=self.subjects[term],
            is_binary=self.is_binary[term],
            kind=kind,
            others=[self.terms[other].words for other in alike],
            within=self.within,
            confidence=self.confidence,
            needs_direction=term in self.directed_terms,
            may_be_habit=self._may_be_habit(term),
            has_other_levels=not self.table["is_directed"].all(),
            has_windows=self.has_windows,
        )

    def _may_be_habit(self, term: str) -> bool:
        """Summed over both directions, an actor's bias looks like a liking for the other class."""
        rows = self.table[self.table["term"] == term]
        rows = rows[rows["level"].isin(self.unused_direction)]
        return self.terms[term].kind.may_be_habit and bool(is_clear(rows).any())

    def _repr_html_(self) -> str:
        return self.to_html()
