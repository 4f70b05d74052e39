"""The regression and its uncertainty, against statsmodels and sums written out."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import proxfuse_pyg as pf
from benchmarks.effect_errors import focal_study
from proxfuse_pyg.effects import _relabelling
from proxfuse_pyg.effects._model import Design, fit_model
from proxfuse_pyg.effects._relabelling import individuals_p, pairs_p, relabellings
from proxfuse_pyg.effects._uncertainty import Estimate
from tests.helpers import tolerates

SIGNAL, WHO, IS_KIN = focal_study(0, 15, ratio=3)
A, B = np.triu_indices(15, 1)
AGE = np.random.default_rng(0).integers(1, 40, 15)
WHO = WHO.assign(age=AGE)


def regression(counts, exposure, terms, psi):
    design = np.column_stack([np.eye(15)[A] + np.eye(15)[B], *terms])
    family = sm.families.NegativeBinomial(alpha=psi) if psi else sm.families.Poisson()
    return sm.GLM(counts, design, family, exposure=exposure).fit(tol=1e-12), design


def gravity(counts, opportunity, terms):
    """Step 2 for ``[T, n, n]`` arrays: each pair's exposure and mean, and the terms' variances."""
    factors = np.kron(np.eye(len(counts)), np.eye(15)[A] + np.eye(15)[B])
    columns = np.tile(np.column_stack(terms), (len(counts), 1))
    y, offered = counts[:, A, B].ravel(), opportunity[:, A, B].ravel()
    fit = sm.GLM(y, np.hstack([factors, columns]), sm.families.Poisson(), exposure=offered)
    fit = fit.fit(tol=1e-12)
    without_terms = fit.mu / np.exp(columns @ fit.params[-len(terms) :])
    exposure, means = (x.reshape(len(counts), -1).sum(axis=0) for x in (without_terms, fit.mu))
    return exposure, means, np.diag(fit.cov_params())[-len(terms) :]


def focal_opportunity():
    effort = np.array([SIGNAL.effort_by_source()[0].amounts(t, 15) for t in range(4)])
    return effort[:, :, None] + effort[:, None]


def test_estimates_intervals_and_psi_equal_statsmodels_and_the_sandwiches():
    found = pf.explain_ties(
        SIGNAL, ["same(family)", "difference(age)"], individuals=WHO, confidence=0.8
    )
    table, dense = found.table.query("level == 'all'"), SIGNAL.to_dense()
    assert table.unit.tolist() == [1, 10]
    assert table.stretches.tolist() == [4, 4]
    terms = [IS_KIN[A, B], np.abs(AGE[A] - AGE[B]) / 10]
    exposure, means, real_variances = gravity(dense, focal_opportunity(), terms)
    psi, phi = table.psi.iloc[0], table.phi.iloc[0]
    counts = dense.sum(axis=0)[A, B] / phi
    fit, x = regression(counts, exposure, terms, psi)
    assert psi > 0
    assert fit.pearson_chi2 == pytest.approx(fit.df_resid, rel=1e-3)
    np.testing.assert_allclose(table.ratio, np.exp(fit.params[-2:]), rtol=1e-4)

    bread, weights = fit.cov_params(), fit.mu / (1 + psi * fit.mu)
    leverage = weights * np.diag(x @ bread @ x.T)
    scores = (counts - fit.mu) / (1 + psi * fit.mu) / np.sqrt(1 - leverage)
    influence = (x @ bread)[:, -2:] * scores[:, None]
    shares_somebody = x[:, :15] @ x[:, :15].T > 0
    variances = [
        np.diag(bread)[-2:],
        (influence**2).sum(axis=0),
        np.diag(influence.T @ shares_somebody @ influence),
    ]
    widening = real_variances / np.diag(np.linalg.inv(x.T @ (means[:, None] * x)))[-2:]
    assert (widening > 1.005).all()
    information = x[:, :15].T @ (weights[:, None] * (x @ bread)[:, -2:] ** 2)
    freedom = np.maximum(information.sum(axis=0) ** 2 / (information**2).sum(axis=0) / 2 - 1, 2)
    error = np.sqrt(np.max(variances, axis=0) * widening)
    half = error * stats.t(freedom).ppf(0.9)
    np.testing.assert_allclose(table.low, np.exp(fit.params[-2:] - half), rtol=3e-4)
    np.testing.assert_allclose(table.high, np.exp(fit.params[-2:] + half), rtol=3e-4)
    wald = 2 * stats.t(freedom).sf(np.abs(fit.params[-2:]) / error)
    assert table.p.iloc[0] == pytest.approx(wald[0], 1e-2)
    assert wald[1] * 0.99 <= table.p.iloc[1] < wald[1] + 0.2


@tolerates("effort is not known")
@pytest.mark.parametrize("source", ["sightings", "expectation", "given"])
def test_each_opportunity(source):
    dense, rng = SIGNAL.to_dense(), np.random.default_rng(1)
    signal, given, opportunity = SIGNAL.with_effort_by_source([]), None, np.ones((4, 15, 15))
    if source == "sightings":
        seen = rng.integers(50, 500, (4, 15))
        signal = signal.with_effort(seen, source)
        opportunity = np.array([np.outer(e, e) / e.sum() for e in seen])
    elif source == "given":
        given = (upper := rng.random((15, 15)) + 0.5) + upper.T
        opportunity *= given
    found = pf.explain_ties(signal, "same(family)", individuals=WHO, exposure=given)

    is_kin, counts, offered = IS_KIN[A, B], dense.sum(axis=0)[A, B], opportunity.sum(axis=0)[A, B]
    exposure, *_ = gravity(dense, opportunity, [is_kin])
    if source == "sightings":  # The plain rates are then the sheet's own means.
        offered = np.ones(len(A))
    kin, others = (counts[rows].sum() / offered[rows].sum() for rows in (is_kin, ~is_kin))
    for row in found.table.itertuples():
        fit, _ = regression(counts / row.phi, exposure, [is_kin], row.psi)
        assert (row.ratio, row.exposure) == (pytest.approx(np.exp(fit.params[-1]), 1e-3), source)
        assert row.plain_ratio == pytest.approx(kin / others)
    assert ("uneven watching" in found.summary()) == (source == "expectation")


def test_the_plain_ratio_of_an_amount_is_the_slope_of_a_poisson_regression():
    row = pf.explain_ties(SIGNAL, "difference(age)", individuals=WHO).table.iloc[-1]
    counts, offered = (x.sum(axis=0)[A, B] for x in (SIGNAL.to_dense(), focal_opportunity()))
    design = sm.add_constant(np.abs(AGE[A] - AGE[B]) / 10)
    fit = sm.GLM(counts, design, sm.families.Poisson(), exposure=offered).fit()
    assert row.plain_ratio == pytest.approx(np.exp(fit.params[1]))


@pytest.mark.parametrize(("phi", "psi"), [(1, 0), (1, 0.5), (40, 0), (40, 0.5)])
def test_both_parts_of_the_variance_are_found(phi, psi):
    rng, (a, b) = np.random.default_rng(0), np.triu_indices(80, 1)
    means = rng.lognormal(1, 1.2, len(a))
    liking = rng.gamma(1 / psi, psi, len(a)) if psi else 1
    counts = phi * rng.poisson(means * liking)
    fit, found = fit_model(Design(a, b, 80, np.zeros((len(a), 0))), counts * 1.0, np.log(means))
    assert found == pytest.approx(phi, rel=0.25)
    assert found >= 1
    assert fit.psi == pytest.approx(psi, abs=0.08)


def test_relabelling_equals_all_relabellings_within_the_parts():
    rng, (a, b) = np.random.default_rng(0), np.triu_indices(8, 1)
    part = np.array([0, 1, 0, 1, 1, 0, 1, 1])
    term = (upper := np.triu(rng.normal(size=(8, 8)), 1)) + upper.T
    scores = np.column_stack([term[a, b] + rng.normal(size=28) * noise for noise in (0, 3, 9)])
    every = np.array([o for o in itertools.permutations(range(8)) if (part[list(o)] == part).all()])
    statistics = np.abs(term[every[:, a], every[:, b]] @ scores)
    orders = relabellings(part, [rng.random(8)], 0)
    found = pairs_p(term[None], a, b, scores[None], orders)[0]
    assert found == pytest.approx((statistics >= statistics[0]).mean(axis=0), abs=0.03)
    assert 0 < found[0] < 0.005

    values, residuals = rng.normal(size=(2, 8))
    statistics = np.abs(values[every] @ residuals)
    wanted = (statistics >= statistics[0]).mean()
    assert individuals_p(values, residuals, orders) == pytest.approx(wanted, abs=0.03)


@tolerates("effort is not known")
def test_each_level_is_relabelled_against_its_own_residuals():
    """One pair of kin is always together at one level. Only relabelling knows how weak that is."""
    counts = np.full((1, 2, 15, 15), 20)
    counts[0, 0] *= np.where(IS_KIN, 3, 1)
    counts[0, 1, :2, :2] = 200
    signal = pf.MultiplexSignal.from_dense(np.triu(counts, 1))
    alone = np.zeros((15, 15))
    alone[0, 1] = alone[1, 0] = 1
    table = pf.explain_ties(signal, ["kin", "alone"], pairs={"kin": IS_KIN, "alone": alone}).table
    p = table.set_index(["term", "level"]).p
    assert p["kin", "level 1"] < 0.002
    assert p["kin", "level 2"] > 0.3
    assert p["alone", "level 2"] >= 0.004  # It is one pair of 105.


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


@tolerates("A class of pairs never met")
def test_a_class_that_never_meets_has_a_bound():
    signal = pf.MultiplexSignal.from_dense(np.where(IS_KIN, 0, 4)[None] * (1 - np.eye(15)))
    for values, ratio in [(IS_KIN, 0), (~IS_KIN, np.inf)]:
        found = pf.explain_ties(signal, "x", pairs={"x": values}, exposure=np.ones((15, 15)))
        row = found.table.iloc[-1]
        # Fifteen pairs, each expected one observation times the ratio, are all empty with the
        # chance 5%. No count is below 4, so that is one observation.
        bound = row.high if ratio == 0 else 1 / row.low
        assert (row.ratio, row.plain_ratio) == (ratio, ratio)
        assert bound == pytest.approx(-np.log(0.05) / 15, rel=0.05)
        assert row.p < 0.01
        assert (
            f"at most {bound:.3g}" if ratio == 0 else f"at least {row.low:.3g}"
        ) in found.summary()
        assert "never met, so there is only a bound for x at all levels." in found.summary()


@pytest.mark.slow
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
        [1.76, 3.60, 0.979, 0.930], rel=3e-3
    )
    assert (table.p < 0.05).tolist() == [True] * 4 + [False] * 2


def test_relabellings_do_not_depend_on_their_batches(monkeypatch):
    rng, (a, b) = np.random.default_rng(0), np.triu_indices(6, 1)
    terms, scores = rng.normal(size=(1, 6, 6)), rng.normal(size=(1, 15, 2))
    orders = relabellings(np.zeros(6), [np.arange(6)], 0)
    at_once = pairs_p(terms, a, b, scores, orders)
    monkeypatch.setattr(_relabelling, "_BATCH_ENTRIES", 1000)
    assert pairs_p(terms, a, b, scores, orders).tolist() == at_once.tolist()
