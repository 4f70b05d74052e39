"""The paper's analysis and the weights in plain words, and the summary for the terminal."""

from .._html import percent
from .._notes import joined
from .._types import Label
from ..analysis import Analysis, Weighed
from ._answers import OF_THE_PAPER, Answer, answers, notes_about
from ._weights import shares_weights

_LISTED = 8
_AS_GOOD_AS_EQUAL = 1.05


def given_weights(weights: Weighed) -> str:
    """One of the analysis's sets of weights, as a clause."""
    if weights.is_binary:
        return "a pair had weight 1 if it was observed at all"
    if weights.layer:
        return f"they came from the layer {weights.layer}"
    listed = ", ".join(f"{weight:.3g}" for weight in weights.levels)
    text = f"the levels counted {listed}"
    if len(weights.levels) == 1:
        text = f"an observation counted {listed}"
    elif weights.has_empty_levels:
        text = f"the levels that have observations counted {listed}"
    return text if weights.repeat is None else f"{text}, and a repeat {weights.repeat:.0%} of that"


def affinity_weights(analysis: Analysis) -> str:
    """The weights behind a tie's numbers, so that a reader can check them."""
    return f"For affinity and ties, {given_weights(analysis.steps.expected.weights)}."


def papers_findings(analysis: Analysis) -> list[str]:
    """Its weights, its bonds, and any change."""
    weights = _about_weights(analysis)
    if not shares_weights(analysis):
        weights = f"The network and the bonds have weights of their own. {weights}"
    bonds = f"Bonds are pairs that stay in one cluster of the network. {analysis.bonds.summary()}"
    if analysis.options.top_k is not None:
        bonds = f"Bonds are pairs that stay each other's top partners. {analysis.bonds.summary()}"
    if analysis.bonds.num_pairs > analysis.ties.num_pairs:
        bonds += " Unlike the ties, this also counts the pairs between parts that never meet."
    if len(analysis.signal) == 1:
        return [weights, "Bonds are pairs that last from period to period, so there are none here."]
    if cliques := analysis.cliques.get("count"):
        bonds += f" Groups in which every pair is bonded by count: {listed_cliques(cliques)}."
    change = analysis.change
    outliers = change[change["outlier"].astype(bool)].sort_values("score", ascending=False)[
        :_LISTED
    ]
    if outliers.empty:
        return [weights, bonds]
    name = analysis.signal.timeline().name
    steps = [f"from {name(row.before)} to {name(row.after)}" for row in outliers.itertuples()]
    when = ", and ".join(steps)
    changed = (
        f"The network changed far more than usual {when}. That is no test: one thinly observed "
        "period can do it too."
    )
    return [weights, bonds, changed]


def rate_name(analysis: Analysis) -> str:
    """What an individual's rate means, or nothing if the effort is not known."""
    if (step := analysis.steps.indexed) is None:
        return ""
    if step.are_rates:
        return "Count per unit of effort"
    units = {"focal": "scan", "sightings": "sighting", "fixes": "fix"}
    return f"Partners per {units[step.rule]}"


def listed_cliques(cliques: list[list[Label]], most: int = _LISTED) -> str:
    more = f" and {len(cliques) - most:,} more" if len(cliques) > most else ""
    return ", ".join(map(_joined, cliques[:most])) + more


def interpretation(analysis: Analysis) -> str:
    text = (
        "The bond tests compare each pair with random membership that is independent from one "
        "period to the next."
    )
    if analysis.options.top_k is None:
        text += (
            " Where the groups themselves are stable (departments, classes, halves of a group that "
            "has split), a significant pair means “stays in the same group”, not “friends”."
        )
    if analysis.options.correction != "permutation":
        text += (
            " They also take all individuals to be equally well observed. If some were watched far "
            "more than others, confirm the bonds with the permutation correction."
        )
    return text


def overview(analysis: Analysis) -> str:
    """The summary that the command prints."""
    lines = []
    for answer in answers(analysis):
        lines += [answer.question, *("  " + text for text in _printed(answer)), ""]
    lines += ["The paper's analysis", *(f"  {text}" for text in papers_findings(analysis))]
    lines += ["  Warning: " + text for text in notes_about(analysis, *OF_THE_PAPER)]
    fit, levels = analysis.fit, analysis.observed.levels
    if fit.solver != "none" and len(levels) > 2:
        weights = [f"“{fit.level_names[k]}” {fit.level_weights[k]:.3g}" for k in levels]
        lines.append(f"  Level weights: {', '.join(weights)}.")
    return joined("\n", lines)


def _printed(answer: Answer) -> list[str]:
    """A terminal has nothing to click, so it gets the full sentences."""
    texts = list(answer.texts or [answer.headline])
    cautions = answer.warnings[: 2 * _LISTED]
    if more := len(answer.warnings) - len(cautions):
        cautions.append(f"{more} more are in the report.")
    texts += ["Warning: " + text for text in cautions]
    return [text for text in [*texts, answer.remark] if text]


def _about_weights(analysis: Analysis) -> str:
    fit, levels = analysis.fit, analysis.observed.levels
    codes = {diagnostic.code for diagnostic in fit.diagnostics}
    if fit.solver == "none":
        return f"The weights were not fitted: {given_weights(analysis.steps.fused.weights)}."
    if len(fit.level_names) == 1:
        text = "There is only one level, so there were no level weights to learn."
    elif len(levels) == 1:
        text = "Only one level has observations, so there were no level weights to learn."
    elif "flat" in codes:
        text = "The fit gave all levels the same weight (see the warning)."
    else:
        text = _closest_against_farthest(analysis, levels[-1], levels[0])
    if "no_repeats" in codes:
        return text
    return f"{text} A repeat on one occasion counts {fit.repeat_weight:.0%} as much as the first."


def _closest_against_farthest(analysis: Analysis, close: int, far: int) -> str:
    names, options = analysis.fit.level_names, analysis.options
    closest, farthest = analysis.weights.iloc[close], analysis.weights.iloc[far]
    which = "" if close - far == len(names) - 1 else " that has any"
    text = (
        f"An observation at the closest level{which}, “{names[close]}”, is worth "
        f"{closest.estimate / farthest.estimate:.3g} times one at the farthest, “{names[far]}”"
    )
    # The intervals are of weights against the first level, whether or not that has observations.
    if not options.resamples or farthest.high > _AS_GOOD_AS_EQUAL:
        return f"{text}."
    text += f" ({percent(options.confidence)} interval {closest.low:.3g} to {closest.high:.3g})."
    if closest.low < _AS_GOOD_AS_EQUAL:
        text += (
            " That interval reaches down to 1, so the weights are not settled: the data also fit "
            "counting all levels alike."
        )
    return text


def _joined(names: list[Label]) -> str:
    more = f", ... ({len(names)} in all)" if len(names) > 2 * _LISTED else ""
    return f"[{', '.join(map(str, names[: 2 * _LISTED]))}{more}]"
