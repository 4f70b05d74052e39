"""An analysis in plain words, for the terminal and the report."""

import math
import shlex

from .._html import percent
from .._types import Label
from ..analysis import Analysis
from ..effects import suggest_terms
from ..fitting import FitResult
from ..io import describe_set_aside, describe_size
from ..nn import BinaryFusion, Fusion
from ._weights import shares_weights

_LISTED, _NAMED = 8, 5
_AS_GOOD_AS_EQUAL = 1.05


def given_weights(fit: FitResult[Fusion]) -> str:
    """The weights as a clause."""
    if isinstance(fit.layer, BinaryFusion):
        return "a pair had weight 1 if it was observed at all"
    if math.isnan(fit.repeat_weight):
        return f"they came from the layer {type(fit.layer).__name__}"
    weights = ", ".join(f"{weight:.3g}" for weight in fit.level_weights)
    return f"the levels counted {weights}, and a repeat {fit.repeat_weight:.0%} of that"


def affinity_weights(analysis: Analysis) -> str:
    """The weights behind a tie's numbers, so that a reader can check them."""
    return f"For affinity and ties, {given_weights(analysis.ties.fit)}."


def findings(analysis: Analysis) -> list[str]:
    ties = [analysis.ties.summary(), _strongest(analysis)]
    weights = _about_weights(analysis)
    if not shares_weights(analysis):
        ties.append(affinity_weights(analysis))
        weights = f"The network and the bonds have weights of their own. {weights}"
    found = [" ".join(filter(None, ties)), *explanations(analysis), weights]
    bonds = f"The paper's test of bonds: {analysis.bonds.summary()}"
    if cliques := analysis.cliques.get("count"):
        bonds += f" Groups in which every pair is bonded by count: {listed_cliques(cliques)}."
    found.append(bonds)
    outliers = (
        analysis.change[analysis.change["outlier"].astype(bool)]
        .sort_values("score")
        .iloc[::-1][:_LISTED]
    )
    if len(outliers):
        steps = zip(outliers["before"], outliers["after"], strict=True)
        when = ", and ".join(f"from {before} to {after}" for before, after in steps)
        found.append(
            f"The network changed far more than usual {when}. That is no test: one thinly "
            "observed period can do it too."
        )
    return found


def explanations(analysis: Analysis) -> list[str]:
    """The effects, or else the terms that could be tested."""
    if analysis.effects is not None:
        return analysis.effects.sentences()
    if analysis.individuals is None:
        return []
    terms = suggest_terms(analysis.individuals, analysis.signal.node_names)
    advice = (
        "Nothing was tested. The attributes allow these terms, of which you should keep those that "
        f"you meant to ask about: --explain {shlex.quote(','.join(terms))}"
    )
    return [advice] if terms else []


def rate_name(analysis: Analysis) -> str:
    """What an individual's rate means, or nothing if the effort is not known."""
    names = {
        "focal": "Partners per scan",
        "sightings": "Partners per sighting",
        "fixes": "Partners per fix",
    }
    return next((names[effort.rule] for effort in analysis.signal.effort_by_source()), "")


def glossary(analysis: Analysis) -> list[tuple[str, str]]:
    within = analysis.options.within
    return [
        (
            "Affinity",
            "How much more two individuals were seen together than one would expect from how much "
            "each was seen with anybody. It is near 0 without a preference, and higher for a "
            "stronger one."
            + (f" Pairs are compared with others of the same {within}." if within else ""),
        ),
        (
            "Tie",
            "A pair that is seen together more than expected in period after period, too steadily "
            f"for chance, and in all at least {analysis.ties.least_ratio:g} times as much. "
            "It says that the two keep company, and not why: a shared home range or "
            "classroom counts too.",
        ),
        (
            "Bond",
            "A pair that keeps falling in the same community, which is a cluster of the network. "
            "That is the paper's test. It asks only yes or no in each period, so it needs a longer "
            "study, and the two need not be close to each other.",
        ),
    ]


def listed_cliques(cliques: list[list[Label]], most: int = _LISTED) -> str:
    more = f" and {len(cliques) - most:,} more" if len(cliques) > most else ""
    return ", ".join(map(_joined, cliques[:most])) + more


def _strongest(analysis: Analysis) -> str:
    rows, lead = analysis.ties.significant(), "The strongest"
    if rows.empty:
        rows = analysis.ties.pairs.query("affinity > 0.005 and ratio > 1")
        rows, lead = (
            rows.nlargest(_NAMED, "affinity"),
            "The highest affinities, of which none is a tie",
        )
    named = [
        f"{row.a} and {row.b} ({row.ratio:.1f} times as much as expected)"
        if position == 0
        else f"{row.a} and {row.b} ({row.ratio:.1f} times)"
        for position, row in enumerate(rows.head(_NAMED).itertuples())
    ]
    return f"{lead}: {'; '.join(named)}." if named else ""


def warnings(analysis: Analysis) -> list[str]:
    found = [f"{code}: {message}" for code, message in analysis.fit.diagnostics]
    settings = analysis.options
    if settings.top_k is not None and settings.correction != "permutation":
        found.append(
            "Individuals who are watched more are each other's top partners for that reason alone. "
            "In simulated focal studies without bonds, this test reported false ones far more "
            "often than alpha allows. Use the permutation correction, which holds there."
        )
    if settings.resamples and 0 < (used := len(analysis.fit.transitions["train"])) < 5:
        found.append(
            f"Training had {used + 1} periods, which is too few to show how the weights vary over "
            "time, so the intervals are probably too narrow."
        )
    if settings.correction == "none":
        found.append("The p-values are not corrected, so many pairs are significant by chance.")
    return found + analysis.notes + (analysis.signal.summary or {}).get("warnings", [])


def interpretation(analysis: Analysis) -> str:
    text = (
        "The bond tests compare each pair with random membership that is independent from one "
        "period to the next. Where the groups themselves are stable (departments, classes, "
        "halves of a group that has split), a significant pair means “stays in the same group”, "
        "not “friends”."
    )
    if analysis.options.correction != "permutation":
        text += (
            " They also take all individuals to be equally well observed. If some were watched far "
            "more than others, confirm the bonds with the permutation correction."
        )
    return text


def overview(analysis: Analysis) -> str:
    """The summary that the command prints."""
    summary, fit = analysis.signal.summary, analysis.fit
    lines = [describe_size(summary), *describe_set_aside(summary)] if summary else []
    weights = zip(fit.level_names, fit.level_weights, strict=True)
    if not math.isnan(fit.repeat_weight):
        lines += [
            "",
            "Level weights of the network:",
            *(f"  {weight:8.3f}  {name}" for name, weight in weights),
        ]
    lines.append("")
    cautions = warnings(analysis)
    if len(cautions) > 2 * _LISTED:
        cautions[2 * _LISTED :] = [f"{len(cautions) - 2 * _LISTED} more are in the report."]
    return "\n".join([*lines, *findings(analysis), *(f"Warning: {text}" for text in cautions)])


def _about_weights(analysis: Analysis) -> str:
    fit = analysis.fit
    codes = {diagnostic.code for diagnostic in fit.diagnostics}
    if fit.solver == "none":
        return f"The weights were not fitted: {given_weights(fit)}."
    if len(fit.level_names) == 1:
        text = "There is only one level, so there were no level weights to learn."
    elif "flat" in codes:
        text = "The fit gave all levels the same weight (see the warning)."
    else:
        closest = analysis.weights.iloc[len(fit.level_names) - 1]
        confidence = analysis.options.confidence
        interval = f" ({percent(confidence)} interval {closest.low:.3g} to {closest.high:.3g})"
        text = (
            f"An observation at the closest level, {fit.level_names[-1]}, is worth "
            f"{closest.estimate:.3g} times one at the farthest, {fit.level_names[0]}"
            f"{interval if analysis.options.resamples else ''}."
        )
        if closest.low < _AS_GOOD_AS_EQUAL:
            text += (
                " That interval reaches down to 1, so the weights are not settled: the data also "
                "fit counting all levels alike."
            )
    if "no_repeats" in codes:
        return text
    return f"{text} A repeat on one occasion counts {fit.repeat_weight:.0%} as much as the first."


def _joined(names: list[Label]) -> str:
    more = f", ... ({len(names)} in all)" if len(names) > 2 * _LISTED else ""
    return f"[{', '.join(map(str, names[: 2 * _LISTED]))}{more}]"
