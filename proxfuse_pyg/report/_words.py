"""An analysis in plain words, for the terminal and the report."""

import math

from .._types import Label
from ..analysis import Analysis
from ..fitting import FitResult
from ..io import describe_set_aside, describe_size
from ..nn import BinaryFusion, Fusion

_LISTED = 8


def percent(share: float) -> str:
    """Unrounded, so that 99.99% is not shown as 100%."""
    return f"{100 * share:.10g}%"


def given_weights(fit: FitResult[Fusion]) -> str:
    """Weights that were not fitted, as a clause."""
    if isinstance(fit.layer, BinaryFusion):
        return "a pair had weight 1 if it was observed at all"
    if math.isnan(fit.repeat_weight):
        return f"they came from the layer {type(fit.layer).__name__}"
    weights = ", ".join(f"{weight:.3g}" for weight in fit.level_weights)
    return f"the levels counted {weights}, and a repeat {fit.repeat_weight:.0%} of that"


def findings(analysis: Analysis) -> list[str]:
    found = [_about_weights(analysis), analysis.ties.summary(), analysis.bonds.summary()]
    if cliques := analysis.cliques.get("count"):
        listed = ", ".join(_joined(clique) for clique in cliques[:_LISTED])
        more = f" and {len(cliques) - _LISTED:,} more" if len(cliques) > _LISTED else ""
        found.append(f"Groups in which every pair is bonded by count: {listed}{more}.")
    outliers = (
        analysis.change[analysis.change["outlier"].astype(bool)]
        .sort_values("score")
        .iloc[::-1][:_LISTED]
    )
    if len(outliers):
        steps = zip(outliers["before"], outliers["after"], strict=True)
        when = ", and ".join(f"from {before} to {after}" for before, after in steps)
        found.append(f"The network changed far more than usual {when}.")
    return found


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
        "The tests compare each pair with random membership that is independent from one period "
        "to the next. Where the groups themselves are stable (departments, classes, halves of a "
        "group that has split), a significant pair means “stays in the same group”, not “friends”."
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
        lines += ["", "Level weights:", *(f"  {weight:8.3f}  {name}" for name, weight in weights)]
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
    if "no_repeats" in codes:
        return text
    return f"{text} A repeat on one occasion counts {fit.repeat_weight:.0%} as much as the first."


def _joined(names: list[Label]) -> str:
    more = f", ... ({len(names)} in all)" if len(names) > 2 * _LISTED else ""
    return f"[{', '.join(map(str, names[: 2 * _LISTED]))}{more}]"
