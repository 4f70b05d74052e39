"""Print the table of designs: ``python -m benchmarks.gathering_errors``. All are simulated."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import proxfuse_pyg as pf
from benchmarks import gathering_designs as designs
from benchmarks.error_rates import replicated
from benchmarks.gathering_designs import Study
from benchmarks.measure import print_header, print_row, print_tables

NULL_STUDIES, TRUE_STUDIES = 100, 40


def ties(study: Study, is_null: bool) -> float:
    """Whether there is any, or else the share of the true ones that is found."""
    found = pf.find_ties(study.signal)
    if is_null:
        return found.pairs["significant"].any()
    return found.precision_recall(designs.friends())[1]


def effect(term: str, study: Study, is_null: bool) -> bool:
    row = pf.explain_ties(study.signal, term, individuals=study.individuals).table.iloc[-1]
    return row["p"] <= 0.05 and (is_null or row["ratio"] > 1)


def a_break(study: Study, is_null: bool) -> bool:
    periods = pf.find_eras(study.signal).breaks["period"].tolist()
    return bool(periods) if is_null else periods == [2007]


def change_by_era(study: Study, is_null: bool) -> bool:
    eras = pf.find_eras(study.signal, at=2007)
    found = pf.explain_ties(study.signal, "kin(mother)", individuals=study.individuals, eras=eras)
    row = found.by_era.iloc[-1]
    return row["p_change"] <= 0.05 and (is_null or row["change"] > 1)


def headline(study: Study, is_null: bool) -> bool:
    found = pf.explain_ties(study.signal, designs.MANY_TERMS, individuals=study.individuals)
    if is_null:
        return not found.headline().startswith("No effect stands out")
    return "of the same sex" in found.headline()


class Design(NamedTuple):
    simulate: Callable[[np.random.Generator, float], Study]
    find: Callable[[Study, bool], float]
    ratio: float | None
    """That of the studies in which there is something to find."""

    def outcome(self, seed: int, is_null: bool) -> float:
        rng = np.random.default_rng([seed, 36])
        return float(self.find(self.simulate(rng, 1 if is_null else self.ratio), is_null))


_SAME_SEX = partial(effect, "same(sex)")

DESIGNS = {
    "Three troops, and two migrants: ties": Design(partial(designs.troops, movers=2), ties, 3),
    "Three troops, with rare visits: ties": Design(partial(designs.troops, visits=0.01), ties, 3),
    "Two of 16 collars fix four times as often: ties": Design(designs.collars, ties, 3),
    "Three animals visit for one season of each year: ties": Design(designs.visitors, ties, 3),
    "Nearest neighbours, and males attract all: same(sex)": Design(designs.nearest, _SAME_SEX, 1.5),
    "Groups, with males there for half the year: same(sex)": Design(designs.seasons, _SAME_SEX, 2),
    "Groups that males join more readily: same(sex)": Design(designs.sizes, _SAME_SEX, 2),
    "Each sex prefers its own, and one is followed more: own(sex)": Design(
        designs.own_sex, partial(effect, "own(sex)"), 1.6
    ),
    "Follows record only what the focal gives: gives(sex)": Design(
        designs.only_giving, partial(effect, "gives(sex)"), 1.6
    ),
    "A level is first recorded at mid-study: a break": Design(designs.new_level, a_break, 4),
    "The same: a change in kin(mother)": Design(
        partial(designs.new_level, is_of_kin=True), change_by_era, 2
    ),
    "Eight terms and three levels: a headline": Design(designs.many_terms, headline, 1.5),
    "One animal spends 30% of each year with another troop: ties": Design(
        partial(designs.troops, has_roamer=True), ties, 3
    ),
    "Three troops, and six migrants: kin(mother)": Design(
        partial(designs.troops, movers=6, is_of_kin=True), partial(effect, "kin(mother)"), 1.5
    ),
    "One party is written down all day: ties": Design(designs.one_party_a_day, ties, 3),
    "Half of the collars fix more often from mid-study on: a break": Design(
        partial(designs.collars, num_fast=8, since=6), a_break, None
    ),
    "A level is divided in two at mid-study: a break": Design(designs.finer_level, a_break, 4),
}


def errors() -> None:
    """Null studies with a false finding, and how often a true one is found."""
    print_header("Design", "False", "Found")
    false = []
    for name, design in DESIGNS.items():
        false.append(replicated(design.outcome, NULL_STUDIES, True).mean())
        found = ""
        if design.ratio is not None:
            found = f"{replicated(design.outcome, TRUE_STUDIES, False).mean():.0%}"
        print_row(name, f"{false[-1]:.0%}", found)
    print_row("All", f"{np.mean(false):.1%}", "")


if __name__ == "__main__":
    print_tables(__doc__, [errors])
