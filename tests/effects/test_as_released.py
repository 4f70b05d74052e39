"""Every table and sentence of the effects, for studies that take different paths through them."""

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from benchmarks import effect_designs as designs
from benchmarks.direction import moving_study
from benchmarks.effect_designs import Design, Plan
from tests import released

pytestmark = pytest.mark.filterwarnings("ignore::proxfuse_pyg.InputWarning")


def explained(design, terms, **options):
    signal, who, _ = design.study(1)
    return pf.explain_ties(signal, terms, individuals=who, **options)


def turnover():
    plan = Plan(size=18, years=5, has_turnover=True, ratio=1.5, own=1.5, follows=6)
    terms = ["same(sex)", "kin(mother)", "difference(age)", "own(sex)", "own(age)"]
    return explained(Design(plan), terms)


def troops_by_month():
    plan = Plan("kin(mother)", size=27, troops=3, years=2, ratio=2, period="month")
    return explained(Design(plan), ["kin(mother)", "own(sex)"], confidence=0.8, seed=2)


def seconds():
    return explained(Design(Plan(size=14, ratio=2), designs.durations), ["same(sex)", "own(sex)"])


def parties():
    plan = Plan(size=16, years=2, period="month", has_turnover=True, male_follows=2)
    return explained(Design(plan, designs.parties), ["same(sex)", "own(age)"])


def no_effort():
    return explained(Design(Plan(size=14, ratio=2), designs.sensors), "same(sex)")


def two_acts():
    return explained(Design(Plan(size=14, ratio=2), designs.two_acts), ["same(sex)", "own(sex)"])


def direction():
    terms = ["same(sex)", "higher(age)", "difference(age)", "gives(sex)", "receives(age)"]
    return explained(Design(Plan(size=14, ratio=2), designs.scans_and_giving), terms)


def given_exposure():
    signal, who, _ = Design(Plan(size=16, years=5, has_turnover=True)).study(1)
    rng, n = np.random.default_rng(0), signal.num_nodes
    hours, close = (np.triu(rng.gamma(9, 1, (n, n)), 1) for _ in range(2))
    close[0, 1:4] = np.nan
    pairs, exposure = {"close": close + close.T}, hours + hours.T
    terms = ["close", "own(sex)"]
    return pf.explain_ties(signal, terms, individuals=who, pairs=pairs, exposure=exposure)


def dispersers():
    signal, who = moving_study(1, 0.3, 2, size=18, years=4)
    troops = who["file"].astype({"id": str}).pivot(index="id", columns="year", values="troop")
    terms, groups = ["same(state)", "own(state)"], troops.loc[signal.node_names]
    signal = signal.with_effort(np.arange(signal.num_nodes) + 99, "focal")
    return pf.explain_ties(signal, terms, individuals=who, groups=groups)


def split():
    study = pf.FissionFusionDatasetLoader(24, 8, 5000, gap=False, split_year=2002)
    signal = study.get_dataset()
    raw, repeats = (part[:, [0, 4, 9]] for part in signal.to_dense())
    names = {"node_names": signal.node_names, "periods": signal.periods}
    signal = pf.MultiplexSignal.from_dense(raw, repeats, **names)
    eras = pf.find_eras(signal, at=2002)
    return pf.explain_ties(signal, "kin(mother)", individuals=study.individuals, eras=eras)


def absences():
    """One is away for two years and one visits the other pen. Two classes never meet."""
    rng, n = np.random.default_rng(0), 16
    pen, kind = np.arange(n) // 8, np.arange(n) % 4
    rates = np.equal.outer(pen, pen) * np.where(np.add.outer(kind, kind) == 0, 0, 5)
    counts = rng.poisson(rates, (6, n, n))
    counts[2:4, 1] = counts[2:4, :, 1] = counts[4, 2] = counts[4, :, 2] = 0
    counts[4, 2, 8:] = 5
    effort = np.full((6, n), 50)
    effort[2:4, 1] = 0
    signal = pf.MultiplexSignal.from_dense(np.triu(counts, 1)).with_effort(effort, "focal")
    who = pd.DataFrame({"id": range(n), "kind": list("abc") * 5 + [None]})
    rivals = (np.add.outer(kind, kind) == 0) * 1
    terms = ["rivals", "same(kind)", "own(kind)"]
    return pf.explain_ties(signal, terms, individuals=who, pairs={"rivals": rivals}, groups=pen)


def directed_dispersers():
    """Amounts and classes that change, in a stack of which only one level has a direction."""
    plan = Plan(size=16, years=3, troops=2, ratio=2, own=2, has_turnover=True)
    signal, who, _ = Design(plan, designs.scans_and_giving).study(2)
    rng, rows = np.random.default_rng(0), pd.concat([who.assign(year=y) for y in signal.periods])
    rows = rows.assign(mass=rng.gamma(4, 9, len(rows)), ill=rng.choice(["y", "n"], len(rows)))
    terms = ["difference(mass)", "same(ill)", "higher(mass)", "own(mass)", "gives(ill)"]
    return pf.explain_ties(signal, terms, individuals={"file": rows, "time": "year"})


def few_and_thin():
    plan = Plan("kin(mother)", size=12, never_followed=1 / 3, years=2, period="week", ratio=3)
    return explained(Design(plan), ["kin(mother)", "own(age)"], confidence=0.5)


STUDIES = [
    *[turnover, troops_by_month, seconds, parties, no_effort, two_acts, direction],
    *[given_exposure, dispersers, split, absences, directed_dispersers, few_and_thin],
]


@pytest.mark.parametrize("study", STUDIES)
def test_effects(study):
    found = study()
    words = [found.headline(), *found.exceptions(), *found.sentences(), *found.about_eras()]
    notes = [*found.about_pooling(), *found.notes, found.num_missing]
    tables = found.table, found.classes, found.by_era
    released.check(f"effects_{study.__name__}", words, notes, *tables)


def test_reciprocity():
    signal = Design(Plan(size=20, troops=2, has_turnover=True), designs.giving).study(1).signal
    released.check("reciprocity", pf.reciprocity(signal, confidence=0.8))
