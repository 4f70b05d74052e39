"""A biologist's questions, in their order, and the answers to them."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .._html import counted, percent
from .._notes import Doubt, Gravity, Note, as_note, gravest_first, joined, option
from ..analysis import Analysis
from ..io import amount, describe_changes, describe_size
from ..terms import suggest_terms
from ..ties import Ties, so_many_ties
from ._direction import about_reciprocity, reciprocity_headline
from ._small_tables import (
    SmallTable,
    leading_pairs,
    ratio_interval,
    table_of_effects,
    table_of_reciprocity,
    table_of_ties,
)

_LEVELS_NAMED, _ABOUT_THE_FILE = 5, 3
OF_THE_PAPER = ("weights", "bonds")
"""These have sections, and no card."""


class Answer(NamedTuple):
    name: str
    question: str
    headline: str
    """The answer in a line."""
    texts: list[str] = []
    """The answer in full, as one would quote it. The page has it a click away."""
    warnings: list[str] = []
    remark: str = ""
    """What must stay in view beside the headline."""
    table: SmallTable | None = None
    method: str = ""
    """Any sentences that it adds to the methods."""
    concerns: tuple[str, ...] = ()
    """The notes that stand beside it, by the ``answer`` that they name."""

    @property
    def in_view(self) -> list[str]:
        """The gravest of its warnings. Any about the file may mean that all else is wrong."""
        if self.name == "read":
            return self.warnings[:_ABOUT_THE_FILE]
        return [text for text in self.warnings if as_note(text).gravity == Gravity.DOUBT]


def answers(analysis: Analysis) -> list[Answer]:
    """Those that this study has, each with its notes. Notes that concern none of them come last."""
    found, left = [], _notes(analysis)
    for answer in filter(None, (ask(analysis) for ask in ANSWERS)):
        own = [x for x in left if as_note(x).answer in (answer.name, *answer.concerns)]
        found.append(answer._replace(warnings=gravest_first([*answer.warnings, *own])))
        left = [text for text in left if text not in own]
    general = [text for text in left if as_note(text).answer not in OF_THE_PAPER]
    return [*found, _doubted(analysis, found, general)]


def notes_about(analysis: Analysis, *names: str) -> list[str]:
    return [text for text in _notes(analysis) if as_note(text).answer in names]


def _read(analysis: Analysis) -> Answer:
    texts = _reading(analysis)
    warnings = (analysis.signal.summary or {}).get("warnings", [])
    question, concerns = "Was my file read rightly?", ("input", "individuals")
    return Answer("read", question, texts[0], texts, warnings, concerns=concerns)


def _reading(analysis: Analysis) -> list[str]:
    signal = analysis.signal
    if not (summary := signal.summary) or "levels" not in summary:
        size = f"{signal.num_nodes:,} individuals in {len(signal):,} periods"
        return [f"No file was read. The signal has {size}."]
    names = [level["name"] for level in summary["levels"]]
    totals = [amount(level["raw"] + level["repeats"]) for level in summary["levels"]]
    listed = [f"{total} at “{name}”" for total, name in zip(totals, names, strict=True)]
    if len(listed) > _LEVELS_NAMED:
        listed[2:-2] = [f"{len(listed) - 4} further levels"]
    counts = f"Observations of pairs, from the farthest level to the closest: {'; '.join(listed)}."
    if len(listed) == 1:
        counts = f"Observations of pairs: {totals[0]}, all at one level."
    beside = [file["description"] for file in analysis.side_files.values()]
    return [describe_size(signal), counts, *describe_changes(summary), *beside]


def _tied(analysis: Analysis) -> Answer:
    ties, remark = analysis.ties, ""
    texts = [ties.summary()]
    if named := _named_pairs(ties):
        texts.append(f"{named} {_worth(analysis)}".strip())
    if analysis.signal.direction() is not None:
        remark = "Ties count both directions. If the acts are contests, these are opponents."
    headline, table = _ties_headline(ties), table_of_ties(ties)
    return Answer(
        "tied", "Who is tied?", headline, texts, remark=remark, table=table, concerns=("ties",)
    )


def _ties_headline(ties: Ties) -> str:
    if not ties.num_testable:
        return "The study is too short or too small to tell."
    pairs = f"{ties.num_pairs:,} pairs"
    if ties.num_testable < ties.num_pairs:
        pairs = f"the {ties.num_testable:,} pairs that could be tested"
    return f"Of {pairs}, {so_many_ties(len(ties.significant()))}."


def _named_pairs(ties: Ties) -> str:
    rows = leading_pairs(ties)
    if rows.empty:
        return ""
    named: list[str] = []
    for row in rows.itertuples():
        interval = ratio_interval(row.ratio_low, row.ratio_high)
        figures = f"{row.ratio:.1f} times, {interval}"
        if not named:  # Saying once what the numbers are is enough.
            level = percent(ties.confidence)
            figures = f"{row.ratio:.1f} times as much as expected, {level} interval {interval}"
        named.append(f"{row.a} and {row.b} ({figures})")
    if rows["significant"].any():
        return f"The strongest, by affinity: {'; '.join(named)}."
    return f"The highest in affinity, though none is a tie: {'; '.join(named)}."


def _worth(analysis: Analysis) -> str:
    """Enough of affinity's weights to say what those ratios count."""
    fit = analysis.ties.fit
    if math.isnan(fit.repeat_weight):
        return ""
    clauses, (levels, has_repeats) = [], analysis.observed
    if len(levels) > 1:
        ends = levels[0], levels[-1]
        far, close = (f"{fit.level_weights[k]:.3g} at “{fit.level_names[k]}”" for k in ends)
        clauses.append(f"one observation counts {far} and {close}")
    if has_repeats:
        clauses.append(f"a repeat on one occasion counts {fit.repeat_weight:.0%}")
    return f"In these ratios {', and '.join(clauses)}." if clauses else ""


def _explained(analysis: Analysis) -> Answer:
    name, question, effects = "explained", "What explains it?", analysis.effects
    if effects is None:
        return Answer(name, question, "Nothing was tested.", remark=_what_could_be(analysis))
    cautions: list[str] = [
        Doubt(f"On {effects.terms[term].words}: ", text) for term, text in effects.cautions.items()
    ]
    return Answer(
        name,
        question,
        effects.headline(),
        effects.sentences(with_cautions=False),
        cautions,
        remark=joined(" ", effects.exceptions()),
        table=table_of_effects(effects),
        concerns=("effects",),
    )


def _what_could_be(analysis: Analysis) -> str:
    signal, terms = analysis.signal, []
    if analysis.individuals is not None:
        has_effort, has_direction = bool(signal.effort_by_source()), signal.direction() is not None
        allowed = suggest_terms(analysis.individuals, has_effort, has_direction)
        terms = [term.text for term in allowed]
    if not terms:
        return Note(
            "For kinship, sex or age, give ",
            option("individuals", ...),
            " and ",
            option("explain", ...),
            ", or use the step Questions of proxfuse app.",
        )
    return (
        "The attributes allow these terms, of which you should keep those that you meant to ask "
        "about: " + option("explain", ",".join(terms), python=f"explain={terms}")
    )


def _changed(analysis: Analysis) -> Answer | None:
    name, question, eras = "changed", "Did it change?", analysis.eras
    if eras is not None:
        by_era = analysis.effects.about_eras() if analysis.effects else []
        texts = [" ".join(eras.sentences()), *by_era]
        remark = "Only the given dates were tested." if eras.is_given else ""
        return Answer(name, question, eras.headline(), texts, remark=remark, concerns=("eras",))
    if analysis.is_large:
        skipped = "The study is large, so this was not tested."
        return Answer(name, question, skipped, remark=option("eras", "auto") + " does that.")
    return None


def _returned(analysis: Analysis) -> Answer | None:
    if analysis.reciprocity is None:
        return None
    return Answer(
        "returned",
        "Is giving returned?",
        reciprocity_headline(analysis.reciprocity, analysis.ties.has_exposure),
        about_reciprocity(analysis),
        table=table_of_reciprocity(analysis.reciprocity, analysis.options.effect_confidence),
        method=(
            "Reciprocity is the correlation between the square-root residuals of a pair's two "
            "directions, from a Poisson fit with a factor for each giver and each receiver, less "
            "a quadratic in the log expectation. Its interval is from a jackknife "
            "over individuals, on Fisher's scale."
        ),
        concerns=("reciprocity",),
    )


ANSWERS: list[Callable[[Analysis], Answer | None]] = [_read, _tied, _explained, _changed, _returned]
"""Each becomes a card of the report, and a paragraph in the terminal."""


def _doubted(analysis: Analysis, others: list[Answer], general: list[str]) -> Answer:
    notes = [as_note(text) for answer in others for text in answer.warnings]
    grave = sum(note.gravity == Gravity.DOUBT for note in notes)
    headline = f"{counted(grave, 'doubt stands', 'doubts stand')} beside the answers." * bool(grave)
    question = "What should I doubt?"
    return Answer("warnings", question, headline, warnings=general, remark=_lasting_doubt(analysis))


def _lasting_doubt(analysis: Analysis) -> str:
    text = "Being seen together does not say why: a shared range or classroom counts too."
    if analysis.options.within is None:
        within = option("within", ...) + " compares pairs only with others of their kind."
    else:
        within = Note(
            f"For ties, pairs were compared with others of the same {analysis.options.within}."
        )
    if analysis.ties.has_exposure:
        return joined(" ", [text, within])
    ranges = "The overlap of ranges can be given as " + option("exposure", ...) + "."
    return joined(" ", [text, within, ranges])


def _notes(analysis: Analysis) -> list[str]:
    """The gravest first. Options under which false results are the rule come before all."""
    options, found = analysis.options, list[str]()
    if options.correction == "none":
        text = "The p-values are not corrected, so many pairs are significant by chance."
        found.append(Doubt(text, answer="ties"))
    if options.top_k is not None and options.correction != "permutation":
        text = (
            "Individuals who are watched more are each other's top partners for that reason alone. "
            "In simulated focal studies without bonds, this test reported false ones far more "
            "often than alpha allows. Use the permutation correction, which holds there."
        )
        found.append(Doubt(text, answer="bonds"))
    found += analysis.notes
    for code, message in analysis.diagnostics:
        found.append(Note(f"The paper's weights ({code}): ", message, answer="weights"))
    return gravest_first(found)
