"""Are some individuals more sociable? Against statsmodels, and where the truth is known."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import proxfuse_pyg as pf
from benchmarks.effect_designs import OWN_DESIGNS
from benchmarks.effect_errors import focal_study
from proxfuse_pyg.effects._likings import Likings
from tests.helpers import tolerates

SIGNAL, WHO, _ = focal_study(3, 15, followed=3, sociable=2)
WHO = WHO.assign(
    age=np.random.default_rng(0).integers(1, 40, 15), sex=WHO.sex.map({0: "f", 1: "m"})
)


def offsets(counts, opportunity):
    """Each one's opportunity with each partner, times that partner's shrunk factor."""
    usual, factors = opportunity * counts.sum() / opportunity.sum(), np.ones(len(counts))
    for _ in range(500):
        factors = np.sqrt(factors * (counts.sum(axis=1) + 1) / (usual @ factors + 1))
    return usual @ factors


def test_the_estimates_and_their_intervals_equal_statsmodels_and_the_sandwich(monkeypatch):
    likings, at = [], Likings.at
    monkeypatch.setattr(Likings, "at", lambda *x: likings.append(at(*x)) or likings[-1])
    asked = ["own(sex)", "own(age)", "same(sex)", "difference(age)"]
    table = pf.explain_ties(SIGNAL, asked, individuals=WHO, confidence=0.99).table
    table, dense = table.query("level == 'all'")[:2], SIGNAL.to_dense()
    effort = np.array([SIGNAL.effort_by_source()[0].amounts(t, 15) for t in range(4)])
    opportunity = (effort[:, :, None] + effort[:, None]) * (1 - np.eye(15))
    of_pairs = pf.explain_ties(SIGNAL, ["same(sex)", "difference(age)"], individuals=WHO).table
    same, apart = of_pairs.query("level == 'all'").itertuples()
    beta = np.log([same.ratio, apart.ratio])
    np.testing.assert_allclose(likings[0].beta, beta, atol=1e-4)
    sex, age = WHO.sex.to_numpy(), WHO.age.to_numpy()
    terms = np.stack([sex[:, None] == sex, np.abs(age[:, None] - age) / apart.unit], axis=2)

    def exposure(beta):
        return np.concatenate(list(map(offsets, dense, opportunity * np.exp(terms @ beta))))

    y = dense.sum(axis=2).ravel()
    rarer = WHO.sex.value_counts().idxmin()
    attributes = np.tile(np.column_stack([WHO.sex == rarer, WHO.age / 10]), (4, 1))
    x, whose = np.hstack([np.eye(4).repeat(15, axis=0), attributes]), np.tile(np.eye(15), (4, 1))

    def fitted(weights, beta=beta):
        model = sm.GLM(y, x, sm.families.Poisson(), exposure=exposure(beta), var_weights=weights)
        return model.fit(tol=1e-12)

    psi, means = table.psi.iloc[0], fitted(np.ones(60)).mu @ whose
    pearson = ((y @ whose - means) ** 2 / (means + psi * means**2)).sum()
    assert pearson == pytest.approx(15 - 3, rel=1e-3)
    weights = whose @ (1 / (1 + psi * means))
    fit = fitted(weights)
    assert table["class"].tolist() == [rarer, ""]
    np.testing.assert_allclose(table.ratio, np.exp(fit.params[-2:]), rtol=1e-4)

    size, bread = weights * fit.mu, fit.cov_params()
    summed = whose.T @ (size[:, None] * x)
    leverage = np.diag(summed @ bread @ summed.T) / (size @ whose)
    influence = whose.T @ ((x @ bread)[:, -2:] * (weights * (y - fit.mu))[:, None])
    sandwich = (influence**2 / (1 - leverage)[:, None]).sum(axis=0)
    shares = whose.T @ (size[:, None] * (x @ bread)[:, -2:] ** 2)
    freedom = shares.sum(axis=0) ** 2 / (shares**2).sum(axis=0) - 2
    moved = [fitted(weights, beta + step).params[-2:] for step in np.diag(likings[0].errors)]
    further = ((moved - fit.params[-2:]) ** 2).sum(axis=0)
    assert further[0] > 0.01 * sandwich[0]
    error = np.sqrt(np.maximum(sandwich, np.diag(bread)[-2:]) + further)
    half = error * stats.t(freedom).ppf(0.995)
    np.testing.assert_allclose(table.high, np.exp(fit.params[-2:] + half), rtol=1e-3)
    wald = 2 * stats.t(freedom).sf(np.abs(fit.params[-2:]) / error)
    assert (wald * 0.99 <= table.p).all()
    assert (table.p < wald + 0.1).all()


def exact(sociability):
    """Counts that are just the product of the two's sociability, with even effort."""
    counts = np.triu(100 * np.outer(sociability, sociability), 1)
    return pf.MultiplexSignal.from_dense(counts[None]).with_effort([50] * len(counts), "focal")


@tolerates("Too few were seen", "without that attribute")
@tolerates("only one individual")
def test_each_class_is_set_against_the_commonest():
    stage = ["adult"] * 6 + ["young"] * 4 + ["old"] * 4 + ["infant", None]
    signal = exact(np.array([2] * 6 + [4] * 4 + [1] * 4 + [3, 7]))
    found = pf.explain_ties(
        signal, "own(stage)", individuals=pd.DataFrame({"id": range(16), "stage": stage})
    )
    overall = found.table.query("level == 'all'")
    assert overall["class"].tolist() == ["infant", "old", "young"]
    assert set(overall.against) == {"adult"}
    # One infant cannot show how much infants differ.
    np.testing.assert_allclose(overall.ratio, [np.nan, 0.5, 2], rtol=0.002)
    np.testing.assert_allclose(overall.plain_ratio, [3 * 39 / 80, 41 / 80, 4 * 38 / 80])
    assert overall.individuals.tolist() == [15] * 3
    (text,) = found.sentences()
    assert (
        "Individuals whose stage is “young” are seen with others 1.9 times as often as those whose "
        "stage is “adult”, for the same effort. Allowing for who else was there and for any "
        "liking for similar partners, they are with others 2 times as often (95% interval"
    ) in text
    assert "These data cannot tell what is left of that after allowing for who else" in text
    assert "own stage leaves out 1 individual without" in found.summary()
    assert "own stage (“infant”) at all levels" in found.summary()
    assert "<th>class</th>" in found.to_html()


def test_dates_count_in_years():
    years = np.arange(12)
    born = pd.Timestamp("2000-01-01") + pd.to_timedelta(years * 365.25, "D")
    who = pd.DataFrame({"id": range(12), "born": born.strftime("%Y-%m-%d")})
    found = pf.explain_ties(exact(1.1**years), "own(born)", individuals=who)
    assert found.table.ratio[0] == pytest.approx(1.1**5, rel=0.002)
    assert found.sentences()[0].startswith(
        "Individuals whose date “born”, in years, is larger by 5 are"
    )


@pytest.mark.parametrize("shares", [[0, 0.2, 1, 1], [1, 1, 0.2, 0]])
def test_a_part_of_a_period_is_not_taken_for_shyness(shares):
    """The young arrive late or leave early, and the others' follows count for the whole period."""
    is_young = np.arange(12) >= 8
    share = np.where(is_young, np.array(shares)[:, None], 1)
    counts = 100 * share[:, :, None] * share[:, None, :]
    signal = pf.MultiplexSignal.from_dense(np.triu(counts, 1))
    signal = signal.with_effort((share > 0) * 50, "focal")
    who = pd.DataFrame({"id": range(12), "young": is_young * 1})
    row = pf.explain_ties(signal, "own(young)", individuals=who).table.iloc[-1]
    assert row.plain_ratio < 0.8
    assert row.ratio == pytest.approx(1, abs=0.01)


@tolerates("Too few were seen")
def test_a_class_that_is_never_seen_has_only_its_plain_ratio():
    signal = exact(np.array([1] * 8 + [0] * 4))
    who = pd.DataFrame({"id": range(12), "sex": ["f"] * 8 + ["m"] * 4})
    row = pf.explain_ties(signal, "own(sex)", individuals=who).table.iloc[-1]
    assert row.plain_ratio == 0
    assert np.isnan(row.ratio)


def test_without_effort_it_is_an_error():
    with pytest.raises(pf.InputError, match=r"own\(sex\) needs to know how much each"):
        pf.explain_ties(SIGNAL.with_effort_by_source([]), "own(sex)", individuals=WHO)
    signal, exposure = SIGNAL.with_effort_by_source([]), np.ones((15, 15))
    assert (
        pf.explain_ties(signal, "own(sex)", individuals=WHO, exposure=exposure)
        .table.p.notna()
        .all()
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", OWN_DESIGNS)
def test_each_design_gives_its_truth(name):
    ratios = []
    for seed in range(900, 903):
        signal, who, _ = OWN_DESIGNS[name].study(seed, size=40, own=1.6)
        row = pf.explain_ties(signal, "own(sex)", individuals=who).table.iloc[-1]
        ratios.append(row.ratio if row["class"] == "m" else 1 / row.ratio)
    assert np.mean(ratios) == pytest.approx(1.6, rel=0.15)


def test_two_numbers_are_two_classes():
    who = pd.DataFrame({"id": range(10), "sex": [2] * 7 + [5] * 3})
    found = pf.explain_ties(exact(np.array([1] * 7 + [2] * 3)), "own(sex)", individuals=who)
    assert found.table.ratio[0] == pytest.approx(2, rel=0.01)
    assert found.sentences()[0].startswith("Individuals whose sex is “5” are seen with others")
    assert "as those whose sex is “2”" in found.sentences()[0]
