"""A biologist's questions, in their order, and the answers to them."""

import math
import shlex
from typing import NamedTuple

from .._html import percent
from ..analysis import Analysis
from ..effects import suggest_terms
from ..io import amount, describe_set_aside, describe_size
from ._direction import about_reciprocity

_NAMED, _LEVELS_NAMED = 5, 5


class Answer(NamedTuple):
    name: str
    question: str
    texts: list[str]
    warnings: list[str] = []


def answers(analysis: Analysis) -> list[Answer]:
    about_input = (analysis.signal.summary or {}).get("warnings", [])
    doubts = _doubts(analysis)
    reciprocity, change = about_reciprocity(analysis), _change(analysis)
    return [
        Answer("read", "Was my file read rightly?", _reading(analysis), about_input),
        Answer("tied", "Who is tied?", _ties(analysis)),
        Answer("explained", "What explains it?", _explanations(analysis)),
        *([Answer("changed", "Did it change?", change)] if change else []),
        *([Answer("returned", "Is giving returned?", reciprocity)] if reciprocity else []),
        Answer("warnings", "What should I doubt?", [_lasting_doubt(analysis)], doubts),
    ]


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
    return [describe_size(summary), counts, *describe_set_aside(summary), *beside]


def _ties(analysis: Analysis) -> list[str]:
    ties = analysis.ties
    rows, lead = ties.significant(), "The strongest, by affinity"
    if rows.empty:
        rows = ties.pairs.query("affinity > 0.005 and ratio > 1").nlargest(_NAMED, "affinity")
        lead = "The highest in affinity, though none is a tie"
    if rows.empty:
        return [ties.summary()]
    named, units = [], (" as much as expected", f"{percent(ties.confidence)} interval ")
    for row in rows.head(_NAMED).itertuples():
        interval = ratio_interval(row.ratio_low, row.ratio_high)
        named.append(f"{row.a} and {row.b} ({row.ratio:.1f} times{units[0]}, {units[1]}{interval})")
        units = ("", "")  # Once is enough.
    found = [ties.summary(), f"{lead}: {'; '.join(named)}. {_worth(analysis)}".strip()]
    if analysis.signal.direction() is not None:
        found.append("Ties count both directions. If the acts are contests, these are opponents.")
    return found


def ratio_interval(low: float, high: float) -> str:
    """A pair that is expected next to nothing can have a ratio without an upper end."""
    if math.isnan(low):
        return ""
    if math.isinf(high):
        return f"{low:.1f} or more"
    return f"{low:.1f} to {high:.1f}" if high < 100 else f"{low:.1f} to {high:,.0f}"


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


def _explanations(analysis: Analysis) -> list[str]:
    """The effects, or else the terms that could be tested."""
    if analysis.effects is not None:
        return analysis.effects.sentences()
    who, names = analysis.individuals, analysis.signal.node_names
    if who is None or not (
        terms := suggest_terms(who, names, analysis.signal.direction() is not None)
    ):
        return ["Nothing was tested. For kinship, sex or age, give --individuals and --explain."]
    return [
        "Nothing was tested. The attributes allow these terms, of which you should keep those that "
        f"you meant to ask about: --explain {shlex.quote(','.join(terms))}"
    ]


def _change(analysis: Analysis) -> list[str]:
    if analysis.eras is None:
        skipped = "The study is large, so this was not tested. --eras auto does that."
        return [skipped] if analysis.is_large else []
    by_era = analysis.effects.about_eras() if analysis.effects else []
    return [" ".join(analysis.eras.sentences()), *by_era]


def _lasting_doubt(analysis: Analysis) -> str:
    text = "Being seen together does not say why: a shared range or classroom counts too."
    if analysis.options.within is None:
        return f"{text} --within compares pairs only with others of their kind."
    within = analysis.options.within
    return f"{text} For ties, pairs were compared with others of the same {within}."


def _doubts(analysis: Analysis) -> list[str]:
    """Those about the answers above come first, and then those about the paper's analysis."""
    options, found = analysis.options, list(analysis.notes)
    if options.correction == "none":
        found.append("The p-values are not corrected, so many pairs are significant by chance.")
    found += [f"The paper's weights ({code}): {message}" for code, message in analysis.diagnostics]
    if options.top_k is not None and options.correction != "permutation":
        found.append(
            "Individuals who are watched more are each other's top partners for that reason alone. "
            "In simulated focal studies without bonds, this test reported false ones far more "
            "often than alpha allows. Use the permutation correction, which holds there."
        )
    return found
