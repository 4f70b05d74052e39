"""The methods, written from the records of the steps that ran and from nothing else."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._html import counted, in_words, percent
from .._notes import joined
from .._types import Label
from .._version import __version__
from ..analysis import (
    BondsTested,
    ErasTested,
    Expected,
    Explained,
    Fitted,
    Fused,
    Indexed,
    Searched,
    Steps,
    TiesTested,
)
from ..effects import RELABELLINGS
from ..eras import FREELY
from ..opportunity import GROUPS_IN_A_WINDOW
from ..troops import FEWEST_IN_A_SET, HARDLY
from ._references import cited
from ._words import given_weights

_CORRECTIONS = {
    "bonferroni": "Bonferroni's correction",
    "holm": "Holm's correction" + cited("holm"),
    "tarone": "Tarone's correction for discrete tests" + cited("tarone"),
    "bh": "the Benjamini-Hochberg false discovery rate" + cited("bh"),
    "none": "no correction",
    "permutation": "the Westfall-Young correction" + cited("permutation"),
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
    "given": "the exposure that was given for it",
    "expectation": "the same for all who were present, as the effort was not known",
}


class Paragraph(NamedTuple):
    """An author can leave out that of an analysis which the paper does not use."""

    title: str
    text: str


def methods(steps: Steps, further: Iterable[Paragraph] = ()) -> list[Paragraph]:
    """``further`` are those that other answers bring with them."""
    sentences = {
        "Networks": [*_networks(steps.fused), *_fit(steps.fitted, steps.fused)],
        "Ties": [*_expectation(steps.expected), *_test_of_ties(steps.ties)],
        "Indices": _indices(steps.indexed),
        "Effects": _effects(steps.explained, steps.fused),
        "Eras": _eras(steps.eras),
        "Communities and bonds": [_search(steps.searched, steps.fused), *_bonds(steps.bonds)],
    }
    found = [Paragraph(title, joined(" ", own)) for title, own in sentences.items()]
    return [paragraph for paragraph in [*found, *further] if paragraph.text]


def _networks(step: Fused) -> Iterator[str]:
    levels = f" at {step.levels} ordered levels" if step.levels > 1 else ""
    periods = f" for each of {step.periods:,} periods" if step.periods > 1 else ""
    if periods and step.period_length:
        periods += f" of {step.period_length}"
    yield (
        f"Observations of {step.individuals:,} individuals{levels} were made into one weighted "
        f"network{periods} with proxfuse_pyg {__version__}, which implements ProxFuse"
        + cited("proxfuse")
        + f". The random seed was {step.seed}."
    )
    if step.rows_left_out:
        reasons = [f"{count:,} ({reason})" for reason, count in step.rows_left_out.items()]
        yield f"Of {step.rows:,} rows of data, we left out {in_words(reasons)}."
    if step.directed_levels:
        where = f" at {_named(step.directed_levels)}" if step.levels > 1 else ""
        yield f"Who gave and who received was recorded{where}. The networks add up both ways."
    weights = step.weights
    if weights.repeat is not None:
        occasion = f"one {step.occasion}" if step.occasion else "one occasion"
        yield f"A pair's further observations at a level within {occasion} were repeats."
    has_a_choice = len(weights.levels) > 1 or weights.repeat is not None or weights.layer
    if weights.penalty is None and has_a_choice:
        yield f"The weights were not fitted: {given_weights(weights)}."


def _fit(step: Fitted | None, fused: Fused) -> Iterator[str]:
    if step is None:
        return
    objective = "one minus the correlation between consecutive networks"
    if step.objective == "consistency":
        objective = "the consistency loss (sim {:g}, deg {:g}, {} over entries)".format(
            *step.factors
        )
    solver = "a bounded quasi-Newton method (L-BFGS-B)"
    if step.adam is not None:
        solver = "Adam (learning rate {:g}, at most {} epochs)".format(*step.adam)
    if step.probes:
        solver += f", on an estimate from {step.probes} random probes,"
    basis = {"val": "validation loss", "test": "test loss"}.get(
        step.chosen_by, "training objective"
    )
    starts = f" from {step.starts} starts, of which the best by {basis} was kept" * (
        step.starts > 1
    )
    what = "The weights" if fused.levels > 1 else "The weight of a repeat"
    yield (
        f"{what} minimised {objective} with a penalty of {fused.weights.penalty:g}, by "
        f"{(solver + starts).removesuffix(',')}."
    )
    yield (
        "Of the transitions between periods from {} to {}, {} served for training, {} for "
        "validation and {} for testing."
    ).format(*step.span, *step.transitions)
    if step.resamples:
        yield (
            f"The {percent(step.confidence)} intervals are expanded percentiles of "
            f"{step.resamples} bootstrap refits, with transitions drawn in blocks and individuals "
            "reweighted."
        )


def _expectation(step: Expected) -> Iterator[str]:
    weights = step.weights
    if weights.penalty is not None:
        yield (
            f"For affinity and ties, {given_weights(weights)}, which maximised the mean "
            "correlation "
            f"between all consecutive networks, with a penalty of {weights.penalty:g}."
        )
    when = "A" if step.has_one_period else "In each period, a"
    groups = f", times a factor for each two groups of {step.within}" if step.within else ""
    totals = " and that of each two groups" if step.within else ""
    yield (
        f"{when} pair's expected weight was E = {'O_ij ' * bool(step.opportunities)}x_i "
        f"x_j{groups}, "
        f"with x fitted so that each individual's expected total over its partners{totals} "
        "equalled "
        "the observed one (quasi-independence)."
    )
    if step.opportunities:
        ways = ", or ".join(_OPPORTUNITIES[kind] for kind in step.opportunities)
        yield f"The opportunity O was {ways}, wherever that was known."
    if step.has_troops:
        yield (
            "Except for affinity, E also kept each individual's total with each troop, which was "
            "given or else found from its partners."
        )
    residual = (
        f"sqrt(A / u + 1) - sqrt(E / u + 1), where u = {step.unit:.4g} is the weight of a typical "
        "observation"
    )
    if step.has_one_period:
        ratio, varied = "its weight A over E", "the pairs differed from each other"
        affinity = f"half of {residual}"
    else:
        ratio, varied = "its summed weight A over its summed E", "all pairs varied between periods"
        affinity = (
            f"the sum of {residual}, over the k periods in which both were seen, divided by k + 1"
        )
    yield (
        f"A pair's ratio is {ratio}. Its {percent(step.confidence)} interval is that of a negative "
        f"binomial total, with a variance that was fitted to how {varied}."
    )
    yield f"Affinity, by which pairs are ranked, is {affinity}."


def _test_of_ties(step: TiesTested | None) -> Iterator[str]:
    if step is None:
        return
    yield (
        "For ties, each pair was ranked in each period by its excess over the expectation, among "
        "pairs of like expectation. The sum of its log ranks, discounted where a member ranked "
        "high with its other partners too, was tested against independent periods."
    )
    yield (
        f"A tie needed p <= {step.alpha:g} with "
        + _CORRECTIONS[step.correction]
        + f" over {step.pairs:,} pairs, and a summed A of at least {step.least_ratio:g} times the "
        "summed E."
    )


def _indices(step: Indexed | None) -> Iterator[str]:
    if step is None:
        return
    measure, several = "The simple ratio index" + cited("indices"), "indices"
    chances = _CHANCES[step.rule]
    if step.are_rates:
        measure, several, chances = "A pair's rate", "rates of pairs", "the effort of the two"
    rate = "its observations with others over its effort"
    if step.rule == "focal":
        rate = f"the sum of its {several}"
    yield measure + f" is the pair's observations over {chances}."
    if not step.has_one_period:
        yield "An individual counted as present from its first sighting to its last."
    yield f"An individual's rate is {rate}, and its centralities are on the {several}."


def _effects(step: Explained | None, fused: Fused) -> Iterator[str]:
    if step is None:
        return
    each_period = " in each period" * (fused.periods > 1)
    ways = [
        _OPPORTUNITIES[kind] + f" (at {_named(levels)})" * (len(step.opportunities) > 1)
        for kind, levels in step.opportunities.items()
    ]
    if ways:
        yield f"A pair's opportunity was {', or '.join(ways)}."
    if step.within:
        yield f"The effects used only pairs whose members are of {step.within}."
    yield from _effects_of_pairs(step, fused, each_period)
    yield from _effects_of_individuals(step, fused, each_period)
    if step.has_several_levels:
        which = f"the levels {_named(step.levels)}" if step.levels else "the levels"
        yield f"Each level was fitted by itself, and the overall ratios add up {which}."
    if step.pooled:
        yield (
            f"At {_named(step.pooled)}, thinly observed periods were pooled with their neighbours."
        )
    yield (
        f"Each p-value is the larger of Wald's and that of {RELABELLINGS:,} relabellings of the "
        "individuals, and is not corrected. Which overall ratios stand out was judged with "
        + _CORRECTIONS["holm"]
        + "."
    )
    if step.is_by_era:
        yield (
            "The effects were also fitted in each era, and compared with Wald's test, as if the "
            "eras were independent."
        )


def _effects_of_pairs(step: Explained, fused: Fused, each_period: str) -> Iterator[str]:
    if (compared := step.of_pairs) is None:
        return
    what = (
        "effects of {} were estimated together"
        if len(compared.terms) > 1
        else "effect of {} was estimated"
    )
    pairs = counted(compared.pairs, "pair")
    yield (
        f"The {what.format(in_words(compared.terms))}, on {pairs} among "
        f"{_so_many(compared.individuals, fused)}."
    )
    if step.lacking:
        yield f"Pairs without a value for {in_words(step.lacking)} had a coefficient of their own."
    factors = "a factor for each individual"
    if step.is_directed:
        factors = (
            "one factor for each individual as a giver and one as a receiver where that was known"
        )
    yield (
        f"A Poisson regression of each pair's observations{each_period} had the opportunity as its "
        f"offset, and {factors}{each_period}. Its fit without the terms was the offset of a "
        "regression of the pairs' totals, with such factors and the variance phi M + psi M^2."
    )
    yield (
        f"The {percent(step.confidence)} intervals use the largest of the model's variance, the "
        "sandwich by pair, and the sandwich over pairs that share an individual, widened for the "
        "fitted offset."
    )


def _effects_of_individuals(step: Explained, fused: Fused, each_period: str) -> Iterator[str]:
    if not step.of_individuals:
        return
    terms = [f"{x.terms[0]} ({_so_many(x.individuals, fused)})" for x in step.of_individuals]
    total = "total, or what it gave or received," if step.has_givers else "total"
    likeness = ", among them likeness in the attribute itself" * step.has_effort
    yield (
        f"For {in_words(terms)}, each individual's {total}{each_period} was regressed on its "
        "attributes with a log link. The offset was its opportunity with each partner, times that "
        f"partner's sociability and any fitted effects of pairs{likeness}."
    )
    if step.own_lacking:
        lacked = in_words(step.own_lacking)
        yield f"Those without a value for {lacked} had a coefficient of their own."
    yield (
        f"These {percent(step.confidence)} intervals use the sandwich by individual, corrected for "
        "leverage."
    )


def _eras(step: ErasTested | None) -> Iterator[str]:
    if step is None:
        return
    counts = f"the counts at {_named(step.levels)}" if step.levels else "the counts"
    yield (
        f"To test for changes, {counts} were set against a fit that keeps each pair's total, and "
        "each individual's total in each period. The agreement of the residuals between every two "
        "periods was regressed on the two periods, their lag, and whether a break lay between them."
    )
    if step.pooled > 1:
        yield f"For all of this, each {step.pooled} neighbouring periods were pooled into one."
    if step.is_given:
        yield "The breaks were given beforehand, and their p-values are not corrected."
    else:
        yield (
            f"A break needed a change of at least {step.least_change:g}, and p <= {step.alpha:g} "
            "with Bonferroni's correction over all runs of periods. The periods also had to agree "
            "more in their real order than when shuffled."
        )
    yield (
        "To find a split, the individuals of each era, and of the first and last two or three "
        "periods, were clustered with Leiden"
        + cited("leiden")
        + " on observed less expected counts."
    )
    if step.has_one_era:
        yield "The clusters of the whole study were also tried in each half of it."
    yield (
        "The separation of sets is observed over expected between them, divided by the same within "
        f"them. Sets of at least {FEWEST_IN_A_SET} had split if it fell from {FREELY:g} or more to "
        f"{HARDLY:g} or less (or half of that, for very small sets) across a significant "
        "break, and "
        "that lasted. A join is the reverse."
    )
    if step.has_sides:
        yield "A side's size counts its members who were seen in the period that is named."


def _search(step: Searched, fused: Fused) -> str:
    method: str = step.method
    if method in ("leiden", "leidenalg"):
        method = f"Leiden ({'igraph' if method == 'leiden' else method})"
    kept = "their consensus" if step.is_consensus else "the best by weighted modularity"
    if step.uses_resolution:
        method += f" at resolution {step.resolution:g}"
    elif step.resolution != 1 and not step.is_consensus:
        kept += f" (computed with a null model scaled by {step.resolution:g})"
    source = cited("leiden") if step.method.startswith("leiden") else ""
    what = "Each period" if fused.periods > 1 else "The network"
    if step.runs == 1:
        return f"{what} was partitioned once with {method}" + source + "."
    return (
        f"{what} was partitioned {step.runs} times with {method}"
        + source
        + f", and {kept} was kept."
    )


def _bonds(step: BondsTested | None) -> Iterator[str]:
    if step is None:
        return
    related = "shared a community"
    if step.top_k is not None:
        related = f"were among each other's {step.top_k} strongest partners"
    correction = _CORRECTIONS[step.correction]
    if step.correction == "permutation":
        among = (
            "within given strata"
            if step.has_strata
            else "among individuals of like weighted degree"
        )
        correction += f" from {step.permutations} permutations of identities {among}"
    yield (
        f"For {step.tested:,} pairs, the number of periods in which the two {related}, and the "
        "longest run of such periods, were each tested against their exact distribution under "
        f"random membership, at alpha = {step.alpha:g} with "
        + correction
        + f" over the {step.pairs:,} pairs that ever co-existed."
    )
    if step.redraws:
        yield (
            f"Stability is the share of {step.redraws} repeats of the community search under which "
            "a bond stayed significant."
        )


def _so_many(individuals: int, fused: Fused) -> str:
    if individuals == fused.individuals:
        return f"all {individuals:,} individuals"
    return f"{individuals:,} of the {fused.individuals:,} individuals"


def _named(levels: list[Label]) -> str:
    return in_words([f"“{level}”" for level in levels])
