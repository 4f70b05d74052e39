"""The methods paragraph, from the settings that were really used."""

from .._html import percent
from .._version import __version__
from ..analysis import Analysis
from ..effects import RELABELLINGS
from ..opportunity import GROUPS_IN_A_WINDOW
from ..signal import Effort
from ..ties import baseline_of
from ._answers import answers
from ._direction import directed_levels
from ._words import given_weights, has_rates

_CORRECTIONS = {
    "bonferroni": "Bonferroni's correction",
    "holm": "Holm's correction",
    "tarone": "Tarone's correction for discrete tests",
    "bh": "the Benjamini-Hochberg false discovery rate",
    "none": "no correction",
    "permutation": "the Westfall-Young correction from {permutations} permutations of identities",
}
_CHANCES = {
    "focal": "the focal effort of the two, at the levels that involve the focal",
    "sightings": "the sightings of either",
    "fixes": "the ticks in which both had a fix",
}
_OPPORTUNITIES = {
    "focal": "the two individuals' focal effort while both were present",
    "giver": "the focal effort of the one who gave",
    "receiver": "the focal effort of the one who received",
    "scans": "each member's effort as the focal, with one factor as a focal and one as a partner",
    "sightings": "the product of their sightings over all sightings",
    "groups": (
        "the number of groups that they would share by chance, given each group's size and each "
        f"individual's sightings in windows of at least {GROUPS_IN_A_WINDOW} groups"
    ),
    "fixes": _CHANCES["fixes"],
    "given": "the given exposure, spread over the periods that they shared",
    "expectation": "the same for all who were present, as the effort was not known",
}


def methods(analysis: Analysis) -> str:
    sentences = [
        _about_fusion(analysis),
        *_about_fit(analysis),
        _about_communities(analysis),
        *_about_tests(analysis),
        *_about_ties(analysis),
        *_about_effort(analysis),
        *_about_effects(analysis),
        *_about_direction(analysis),
        *_about_eras(analysis),
    ]
    sentences += [answer.method for answer in answers(analysis) if answer.method]
    return " ".join([*sentences, f"The random seed was {analysis.options.seed}."])


def _about_fusion(analysis: Analysis) -> str:
    signal = analysis.signal
    return (
        f"Observations of {signal.num_nodes:,} individuals at {signal.num_levels} ordered levels "
        f"were fused into one weighted network for each of {len(signal)} periods with ProxFuse "
        "(He, Sandel, Wipf, Cucuringu, Mitani and Reinert, Learning to Fuse Temporal Proximity "
        f"Networks), as implemented in proxfuse_pyg {__version__}."
    )


def _about_fit(analysis: Analysis) -> list[str]:
    fit, settings = analysis.fit, analysis.options
    if fit.solver == "none":
        return [f"The weights were not fitted: {given_weights(analysis, fit)}."]
    objective = "one minus the correlation between consecutive networks"
    if fit.objective == "consistency":
        objective = (
            f"the consistency loss (sim {settings.sim:g}, deg {settings.deg:g}, "
            f"{settings.reduction} over entries)"
        )
    solver = "a bounded quasi-Newton method (L-BFGS-B)"
    if fit.solver == "adam":
        solver = f"Adam (learning rate {settings.lr:g}, at most {settings.epochs} epochs)"
    if fit.terms.solver == "probes":
        solver += f", on an estimate from {fit.terms.probes} random probes,"
    train, val, test = (fit.transitions[part] for part in ("train", "val", "test"))
    basis = {"val": "validation loss", "test": "test loss"}.get(settings.select)
    if basis is None or not fit.transitions[settings.select]:
        basis = "training objective"
    first, last = map(analysis.signal.timeline().name, (train[0][0], (train + val + test)[-1][1]))
    sentences = [
        f"The weights minimised {objective} with a penalty of "
        f"{settings.reg:g}, by {solver} from {len(fit.starts)} starts, of "
        f"which the best by {basis} was kept.",
        f"Of the transitions between periods from {first} to {last}, "
        f"{len(train)} served for training, {len(val)} for validation and {len(test)} for testing.",
    ]
    if settings.resamples:
        sentences.append(
            f"The {percent(settings.confidence)} intervals are expanded percentiles of "
            f"{settings.resamples} bootstrap refits, with transitions drawn in blocks and "
            "individuals reweighted."
        )
    return sentences


def _about_communities(analysis: Analysis) -> str:
    settings = analysis.options
    method = analysis.communities.search.name
    method = {"leiden": "Leiden (igraph)", "leidenalg": "Leiden (leidenalg)"}.get(method, method)
    kept = "their consensus" if settings.consensus else "the best by weighted modularity"
    if analysis.communities.search.uses_resolution:
        method += f" at resolution {settings.resolution:g}"
    elif settings.resolution != 1 and not settings.consensus:
        kept += f" (computed with a null model scaled by {settings.resolution:g})"
    return f"Each period was partitioned {settings.runs} times with {method}, and {kept} was kept."


def _about_tests(analysis: Analysis) -> list[str]:
    settings, bonds = analysis.options, analysis.bonds
    related = "shared a community"
    if settings.top_k is not None:
        related = f"were among each other's {settings.top_k} strongest partners"
    correction = _CORRECTIONS[bonds.correction].format(permutations=settings.permutations)
    if bonds.correction == "permutation":
        given = settings.strata is not None
        correction += (
            " within given strata" if given else " among individuals of like weighted degree"
        )
    sentences = [
        f"For {len(bonds.pairs):,} pairs, the number of periods in which the two {related}, and "
        "the longest run of such periods, were each tested against their exact distribution under "
        f"random membership, at alpha = {bonds.alpha:g} with {correction} over the "
        f"{bonds.num_pairs:,} pairs that ever co-existed."
    ]
    if "stability_count" in bonds.pairs:
        sentences.append(
            f"Stability is the share of {settings.redraws} repeats of the community search "
            "under which a bond stayed significant."
        )
    return sentences


def _about_ties(analysis: Analysis) -> list[str]:
    ties, within = analysis.ties, analysis.options.within
    learned = ""
    if ties.fit.solver != "none":
        learned = (
            ", which maximised the mean correlation between all consecutive networks, with a "
            f"penalty of {ties.fit.reg:g}"
        )
    groups = f", times a factor for each two groups of {within}" if within else ""
    totals = " and that of each two groups" if within else ""
    about_opportunity = _opportunity_of_ties(analysis)
    offered = "O_ij " if about_opportunity else ""
    return [
        f"For affinity, an addition of proxfuse_pyg, {given_weights(analysis, ties.fit)}{learned}.",
        f"In each period, a pair's expected weight was E = {offered}x_i x_j{groups}, with x fitted "
        f"so that each individual's expected total over its partners{totals} equalled the observed "
        "one (quasi-independence).",
        *about_opportunity,
        "With A the pair's fused weight, its residual was sqrt(A / u + 1) - sqrt(E / u + 1), where "
        f"u = {ties.unit:.4g} is the mean weight of the first observations, each counted by its "
        "own weight.",
        "Affinity is the sum of the residuals over the k periods in which both had an edge, "
        "divided by k + 1.",
        f"A pair's ratio is its summed A over its summed E. Its {percent(ties.confidence)} "
        "interval is that of a negative binomial total, with a variance that was fitted to how all "
        "pairs varied between periods.",
        "For ties, each pair was ranked in each period by its excess over the expectation, among "
        "pairs of like expectation. The sum of its log ranks, discounted where a member ranked "
        "high with its other partners too, was tested against independent periods, as the "
        "package's page on the method sets out.",
        f"A tie needed p <= {ties.alpha:g} with {_CORRECTIONS[ties.correction]} over "
        f"{ties.num_pairs:,} pairs, and a summed A of at least {ties.least_ratio:g} times the "
        "summed E.",
    ]


def _opportunity_of_ties(analysis: Analysis) -> list[str]:
    baseline = baseline_of(analysis.ties)
    if baseline.is_too_large:
        return []
    kinds = (
        ["given"]
        if baseline.has_exposure
        else list(map(_kind_of, analysis.signal.effort_by_source()))
    )
    # Ties add up both directions, and a product of sightings is no more than x_i x_j.
    kinds = ["scans" if x in ("giver", "receiver") else x for x in kinds if x != "sightings"]
    found = []
    if kinds:
        ways = ", or ".join(_OPPORTUNITIES[kind] for kind in dict.fromkeys(kinds))
        found.append(f"The opportunity O was {ways}, at the levels for which that was known.")
    if "groups" in kinds:
        found.append("For affinity alone, no window ended inside a period.")
    if baseline.troops.is_beyond_parts:
        found.append(
            "For the ratio and the test, but not for affinity, O kept each individual's total with "
            "each troop. In each period, each counted with the troop that its partners pointed to."
        )
    return found


def _kind_of(effort: Effort) -> str:
    """Its key in the table of opportunities."""
    if effort.focal_is != "either":
        return effort.focal_is
    if effort.records is None:
        return effort.rule
    return "scans" if effort.rule == "focal" else "groups"


def _about_effort(analysis: Analysis) -> list[str]:
    if not (efforts := analysis.signal.effort_by_source()):
        return []
    measure, several, chances = "The simple ratio index", "indices", _CHANCES[efforts[0].rule]
    if has_rates(analysis):
        measure, several, chances = "A pair's rate", "rates of pairs", "the effort of the two"
    rate = "its observations with others over its effort"
    if efforts[0].rule == "focal":
        rate = f"the sum of its {several}"
    return [
        f"{measure} is the pair's observations over {chances}, in the periods in which both were "
        "present. An individual counted as present from its first sighting to its last. Its rate "
        f"in a period is {rate}, and its centralities are on that period's {several}."
    ]


def _about_effects(analysis: Analysis) -> list[str]:
    if (effects := analysis.effects) is None:
        return []
    seen = effects.table[effects.table["observed"] > 0]
    kind_of = {effort.rule: _kind_of(effort) for effort in analysis.signal.effort_by_source()}
    kinds = seen["exposure"].map(lambda rule: kind_of.get(rule, rule))
    # A level that has a direction has its factors for giving and receiving, whoever was followed.
    kinds[seen["is_directed"] & (kinds == "scans")] = "focal"
    levels = seen.groupby(kinds, sort=False)["level"].unique()
    opportunities = []
    for source, own in levels.items():
        where = f" (at {', '.join(map(str, own))})" if len(levels) > 1 else ""
        opportunities.append(_OPPORTUNITIES[source] + where)
    sentences = []
    if opportunities:
        sentences.append(f"A pair's opportunity in a period was {', or '.join(opportunities)}.")
    if effects.within:
        sentences.append(f"The effects used only pairs whose members are of {effects.within}.")
    confidence = percent(effects.confidence)
    if of_pairs := [term for term in effects.subjects if term not in effects.own_terms]:
        sentences += [
            f"The effects of {', '.join(of_pairs)} were estimated together for each level. A "
            "Poisson regression of each pair's observations in each period, repeats included, had "
            "the opportunity as its offset and a factor for each individual in each period. Its "
            "fit without the terms, summed over the periods, was the offset of a regression of the "
            "pairs' totals with a factor for each individual and the variance phi M + psi M^2.",
            f"The {confidence} intervals use the largest of the model's variance, the sandwich by "
            "pair, and the sandwich over pairs that share an individual, widened for the fitted "
            f"offset. {effects.num_missing:,} pairs were left out for a missing value.",
        ]
    if effects.own_terms:
        total = "total"
        if set(effects.own_terms) & set(effects.directed_terms):
            total = "total (for gives and receives, what it gave or received)"
        sentences.append(
            f"For {', '.join(effects.own_terms)}, each individual's {total} in each period was "
            "regressed on its attributes with a log link and a factor for each period. The offset "
            "was its opportunity with each partner, times that partner's sociability and the "
            "fitted effects of pairs. Where effort was known, those included likeness in the "
            f"attribute itself. The {confidence} intervals use the sandwich by individual, "
            "corrected for leverage, and widened for the errors of those effects."
        )
    return [
        *sentences,
        *effects.about_pooling(),
        f"Each effect's p-value is the larger of Wald's and that of {RELABELLINGS:,} relabellings "
        "of the individuals. It is not corrected, but which effects stand out was judged with "
        "Holm's correction over the ratios of all levels together.",
    ]


def _about_direction(analysis: Analysis) -> list[str]:
    if not (levels := directed_levels(analysis)):
        return []
    found = [f"Who gave and who received was recorded at {levels}. The networks add up both ways."]
    if analysis.effects is not None:
        found.append(
            "There, the effects were fitted on ordered pairs, with one factor for each individual "
            "as a giver and one as a receiver, and with a pair's two directions as one cluster."
        )
    return found


def _about_eras(analysis: Analysis) -> list[str]:
    if (eras := analysis.eras) is None or eras.is_too_short:
        return []
    found = [
        "For eras, each level's counts were set against a fit that keeps each pair's total and "
        "each individual's total in each period, with any known opportunity. The agreement of the "
        "pooled residuals between every two periods was regressed on the two periods, their lag, "
        "and whether a break lay between them."
    ]
    if eras.is_given:
        found.append("The breaks were given beforehand, and their p-values are not corrected.")
    else:
        found.append(
            f"A break needed a change of at least {analysis.options.least_change:g}, and p <= "
            f"{eras.alpha:g} with Bonferroni's correction over all runs of periods. The periods "
            "also had to agree more in their real order than when shuffled."
        )
    found.append("Each era's subgroups are from Leiden, on observed less expected counts.")
    if analysis.effects is not None and len(eras.table) > 1:
        found.append(
            "The effects were also fitted in each era, and compared level by level with Wald's "
            "test, as if the eras were independent."
        )
    return found
