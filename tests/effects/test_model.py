"""The regression and its uncertainty, against statsmodels and sums written out."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import proxfuse_pyg as pf
from benchmarks.effect_errors import focal_study
from proxfuse_pyg.effects import _uncertainty
from proxfuse_pyg.effects._uncertainty import Estimate, relabelled_p
from tests import reference

SIGNAL, WHO, IS_KIN = focal_study(0, 15, ratio=3)
A, B = np.triu_indices(15, 1)
AGE = np.random.default_rng(0).integers(1, 40, 15)
WHO = WHO.assign(age=AGE)


def regression(counts, exposure, terms, psi):
    design = np.column_stack([np.eye(15)[A] + np.eye(15)[B], *terms])
    family = sm.families.NegativeBinomial(alpha=psi) if psi else sm.families.Poisson()
    return sm.GLM(counts[A, B], design, family, exposure=exposure[A, B]).fit(tol=1e-12), design


def focal_exposure():
    effort = np.array([SIGNAL.effort_by_source()[0].amounts(t, 15) for t in range(4)])
    return (effort[:, :, None] + effort[:, None]).sum(axis=0)


def test_estimates_intervals_and_psi_equal_statsmodels_and_the_sandwiches():
    found = pf.explain_ties(
        SIGNAL, ["same(family)", "difference(age)"], individuals=WHO, confidence=0.8
    )
    table, counts = found.table.query("level == 'all'"), SIGNAL.to_dense().sum(axis=0)
    apart = np.abs(AGE[A] - AGE[B])
    assert table.unit.tolist() == pytest.approx([1, apart.std()])
    psi = table.psi.iloc[0]
    fit, x = regression(counts, focal_exposure(), [IS_KIN[A, B], apart / apart.std()], psi)
    assert psi > 0 and fit.pearson_chi2 == pytest.approx(fit.df_resid, rel=1e-3)
    np.testing.assert_allclose(table.ratio, np.exp(fit.params[-2:]), rtol=1e-5)

    bread, weights = fit.cov_params(), fit.mu / (1 + psi * fit.mu)
    scores = (
        (counts[A, B] - fit.mu)
        / (1 + psi * fit.mu)
        / np.sqrt(1 - weights * np.diag(x @ bread @ x.T))
    )
    influence = (x @ bread)[:, -2:] * scores[:, None]
    shares_somebody = x[:, :15] @ x[:, :15].T > 0
    variances = [
        np.diag(bread)[-2:],
        (influence**2).sum(axis=0),
        np.diag(influence.T @ shares_somebody @ influence),
    ]
    information = x[:, :15].T @ (weights[:, None] * (x @ bread)[:, -2:] ** 2)
    freedom = np.maximum(information.sum(axis=0) ** 2 / (information**2).sum(axis=0) / 2 - 1, 2)
    error = np.sqrt(np.max(variances, axis=0))
    half = error * stats.t(freedom).ppf(0.9)
    np.testing.assert_allclose(table.low, np.exp(fit.params[-2:] - half), rtol=1e-4)
    np.testing.assert_allclose(table.high, np.exp(fit.params[-2:] + half), rtol=1e-4)
    wald = 2 * stats.t(freedom).sf(np.abs(fit.params[-2:]) / error)
    assert (
        (table.p >= wald * 0.999).all()
        and table.p.iloc[0] == pytest.approx(wald[0], 1e-3)
        and table.p.iloc[1] < wald[1] + 0.2
    )


@pytest.mark.parametrize("source", ["sightings", "expectation", "given"])
def test_each_exposure(source):
    dense, rng = SIGNAL.to_dense(), np.random.default_rng(1)
    signal, given = SIGNAL.with_effort_by_source([]), None
    if source == "sightings":
        seen = rng.integers(50, 500, (4, 15))
        signal, exposure = (
            signal.with_effort(seen, source),
            sum(np.outer(e, e) / e.sum() for e in seen),
        )
    elif source == "given":
        given = exposure = (upper := rng.random((15, 15))) + upper.T
    else:
        exposure = sum(map(reference.expected_weights, dense))
    found = pf.explain_ties(signal, "same(family)", individuals=WHO, exposure=given)
    for row in found.table.itertuples():
        fit, _ = regression(dense.sum(axis=0), exposure, [IS_KIN[A, B]], row.psi)
        assert (row.ratio, row.exposure) == (pytest.approx(np.exp(fit.params[-1]), 1e-5), source)
    assert ("uneven watching" in found.summary()) == (source == "expectation")


def test_relabelling_equals_all_relabellings():
    rng, (a, b) = np.random.default_rng(0), np.triu_indices(6, 1)
    term = (upper := np.triu(rng.normal(size=(6, 6)), 1)) + upper.T
    scores = np.column_stack([term[a, b] + rng.normal(size=15) * noise for noise in (0, 2, 9)])
    every = np.abs(
        [term[np.take(o, a), np.take(o, b)] @ scores for o in itertools.permutations(range(6))]
    )
    found = relabelled_p(term[:, :, None], scores[None], 0)[0]
    assert (
        found == pytest.approx((every >= every[0]).mean(axis=0), abs=0.03) and 0 < found[0] < 0.005
    )


def test_an_interval_is_widened_only_where_it_would_contradict_p():
    estimate = Estimate(1.0, 0.25, 10, 2 * stats.t(10).sf(4))
    half = 0.25 * stats.t(10).ppf(0.975)
    assert estimate.with_p(0.04, 0.95) == pytest.approx((1 - half, 1 + half, 0.04))
    half = stats.t(10).ppf(0.975) / stats.t(10).isf(0.1)
    assert estimate.with_p(0.2, 0.95) == pytest.approx((1 - half, 1 + half, 0.2))
    never = Estimate(-np.inf, np.nan, np.nan, 0.001, -2)
    assert [never.with_p(p, 0.95) for p in (0.01, 0.3)] == [(-np.inf, -2, 0.01), (-np.inf, 0, 0.3)]
    always = Estimate(np.inf, np.nan, np.nan, 0.001, 2)
    assert [always.with_p(p, 0.95)[:2] for p in (0.01, 0.3)] == [(2, np.inf), (0, np.inf)]


def test_a_class_that_never_meets_has_a_bound():
    signal = pf.MultiplexSignal.from_dense(np.where(IS_KIN, 0, 4)[None] * (1 - np.eye(15)))
    for values, ratio in [(IS_KIN, 0), (~IS_KIN, np.inf)]:
        found = pf.explain_ties(signal, "x", pairs={"x": values}, exposure=np.ones((15, 15)))
        row = found.table.iloc[-1]
        # Fifteen pairs, each expected 4 times the ratio, are all empty with the chance 5%.
        bound = row.high if ratio == 0 else 1 / row.low
        assert (row.ratio, bound) == (
            ratio,
            pytest.approx(-np.log(0.05) / 60, rel=0.02),
        ) and row.p < 0.01
        assert ("at most 0.05" if ratio == 0 else "at least 19.9") in found.summary()
        assert "never met, so there is only a bound for x at" in found.summary()


def test_null_terms_are_seldom_found():
    def p(seed):
        signal, who, _ = focal_study(seed, 12, followed=3, sociable=2)
        return pf.explain_ties(signal, "same(sex)", individuals=who).table.p.iloc[-1]

    assert sum(p(seed) <= 0.05 for seed in range(500, 530)) <= 3


def test_the_whales(data):
    folder = data / "whales"
    signal = pf.read_matrices({1: [folder / "surfacing.csv", folder / "contact.csv"]})
    table = pf.explain_ties(
        signal,
        ["kin", "same(sex)", "difference(age)"],
        individuals=folder / "attributes.csv",
        pairs={"kin": pd.read_csv(folder / "kinship.csv", index_col=0)},
        exposure=folder / "sampling.csv",
    ).table.query("level != 'all'")
    assert (table.ratio ** (1 / table.unit)).tolist()[2:] == pytest.approx(
        [1.77, 3.60, 0.979, 0.936], rel=3e-3
    )
    assert (table.p < 0.05).tolist() == [True] * 4 + [False] * 2


def test_relabellings_do_not_depend_on_their_batches(monkeypatch):
    rng = np.random.default_rng(0)
    terms, scores = rng.normal(size=(6, 6, 1)), rng.normal(size=(1, 15, 2))
    at_once = _uncertainty.relabelled_p(terms, scores, 0)
    monkeypatch.setattr(_uncertainty, "_BATCH_ENTRIES", 1000)
    assert _uncertainty.relabelled_p(terms, scores, 0).tolist() == at_once.tolist()
