"""The test for breaks, against its steps written out."""

import itertools

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import proxfuse_pyg as pf
from benchmarks.era_errors import Plan, study
from proxfuse_pyg.eras import _agreement, _levels, _series, _similarity
from proxfuse_pyg.eras._breaks import Regression, _orthonormal
from proxfuse_pyg.eras._series import Series
from proxfuse_pyg.eras._usual import usual_counts
from proxfuse_pyg.opportunity import Expectation

N, T = 20, 9
SIGNAL = study(0, Plan(between=0.02, has_turnover=True, rate=10), N, T)
SERIES = Series(SIGNAL, [])
FOUND = _agreement.agreement(_levels.tested_levels(SERIES), T, N)
A, B = np.divmod(SERIES.keys, N)
COUNTS = SIGNAL.to_dense()[:, A, B]
S, U = np.nonzero(np.triu(FOUND.weights))


def test_the_usual_counts_keep_both_kinds_of_total():
    means = usual_counts(COUNTS, A, B, N)
    members = np.eye(N)[A] + np.eye(N)[B]
    np.testing.assert_allclose(means.sum(axis=0), COUNTS.sum(axis=0))
    np.testing.assert_allclose(means @ members, COUNTS @ members, rtol=0.05)


@pytest.mark.parametrize("join", [np.add, np.multiply])
def test_efforts_that_add_and_sociabilities_that_multiply_are_both_fitted(join):
    rng, (a, b) = np.random.default_rng(0), np.triu_indices(N, 1)
    own = rng.lognormal(0, 0.7, (T, N))
    counts = join(own[:, a], own[:, b]) * rng.gamma(2, 9, len(a))
    np.testing.assert_allclose(usual_counts(counts, a, b, N), counts, rtol=0.1)


def test_the_agreement_equals_its_sums(monkeypatch):
    means = usual_counts(COUNTS, A, B, N)
    psi = (((COUNTS - means) ** 2).sum() - means.sum()) / (means**2).sum()
    assert 0 < psi < 5
    sums = np.zeros((4, T, T))
    for y, m in zip(COUNTS.T, means.T, strict=True):
        if len(there := np.flatnonzero(m)) < 2:
            continue
        y, m = y[there], m[there]
        z = np.clip((y - m) / np.sqrt(m + psi * m**2), -4, 4)
        r = np.sqrt(m / (1 + psi * m) / (m / (1 + psi * m)).sum())
        z = z - r * (r @ z)
        v = z @ z / (len(z) - 1)
        for (i, s), (j, t) in itertools.permutations(enumerate(there), 2):
            noise = v**2 * (1 - r[i] ** 2) * (1 - r[j] ** 2)
            sums[:, s, t] += z[i] * z[j] + v * r[i] * r[j], v, noise, 1
    monkeypatch.setattr(_similarity, "_CHUNK_ENTRIES", 100)
    found = _agreement.agreement(_levels.tested_levels(SERIES), T, N)
    assert ((found.weights > 0) == (sums[3] >= 10)).all()
    np.testing.assert_allclose(found.values[S, U], sums[0, S, U] / sums[1, S, U])
    np.testing.assert_allclose(found.weights[S, U], sums[1, S, U] ** 2 / sums[2, S, U])


def reference(start, stop):
    """The change, its usual t, and its one-sided p-value after step 5."""
    inside = (start <= np.arange(T)) & (np.arange(T) < stop)
    lag, roots = U - S, np.sqrt(FOUND.weights[S, U])
    columns = [np.eye(T)[S] + np.eye(T)[U], lag, np.log(lag), lag == 1, inside[S] != inside[U]]
    x = np.column_stack(columns) * roots[:, None]
    fit = sm.OLS(FOUND.values[S, U] * roots, x).fit()

    values, vectors = np.linalg.eigh(FOUND.values + np.eye(T))
    c = vectors @ np.diag(np.maximum(values, 0.01)) @ vectors.T
    covariance = c[S][:, S] * c[U][:, U] + c[S][:, U] * c[U][:, S]
    pull = np.linalg.pinv(x)
    left = np.trace((np.eye(len(x)) - x @ pull) @ covariance) / fit.df_resid
    widening = max(pull[-1] @ covariance @ pull[-1] / (pull[-1] @ pull[-1]) / left, 1)
    p = stats.t.cdf(fit.tvalues[-1] / np.sqrt(widening), fit.df_resid)
    return -fit.params[-1], -fit.tvalues[-1], p


@pytest.mark.parametrize(("start", "stop"), [(4, 9), (2, 5), (1, 8), (7, 9)])
def test_a_stretch_equals_statsmodels_and_the_whole_covariance(start, stop):
    regression = Regression(FOUND, np.arange(T), [])
    inside = (start <= np.arange(T)) & (np.arange(T) < stop)
    change, t, p = reference(start, stop)
    assert regression.test(inside[:, None] != inside) == pytest.approx((change, p), rel=1e-6)
    screened = regression.screen(np.array([start]), np.array([stop]))
    assert np.ravel(screened) == pytest.approx([change, t])


def test_the_search_allows_for_its_candidates_and_a_given_date_does_not():
    change, _, p = reference(4, T)
    assert pf.find_eras(SIGNAL).breaks.values.tolist() == [pytest.approx([4, change, 2 * 6 * p])]
    assert pf.find_eras(SIGNAL, at=4).breaks.values.tolist() == [pytest.approx([4, change, p])]
    assert pf.find_eras(SIGNAL, alpha=11 * p).breaks.empty
    assert 4 not in pf.find_eras(SIGNAL, least_change=1.01 * change).breaks.period.tolist()


def residuals(signal):
    a, b = np.triu_indices(signal.num_nodes, 1)
    group = np.zeros(signal.num_nodes, int)
    expected = np.array(
        [Expectation(signal.pairs_at(t), group).of(a, b) for t in range(len(signal))]
    )
    return np.sqrt(signal.to_dense()[:, a, b] + 1) - np.sqrt(expected + 1), expected > 0


def test_similarity_and_persistence_are_plain_correlations():
    (values, is_there), eras = residuals(SIGNAL), pf.find_eras(SIGNAL)
    wanted = np.ones((T, T))
    for s, t in itertools.permutations(range(T), 2):
        wanted[s, t] = np.corrcoef(values[[s, t]][:, is_there[s] & is_there[t]])[0, 1]
    np.testing.assert_allclose(eras.similarity, wanted, atol=1e-6)
    second = eras.persistence.iloc[1]
    within = np.delete(wanted.diagonal(2), [2, 3]).mean()
    assert second.tolist() == pytest.approx([2, wanted.diagonal(2).mean(), within, T - 2], abs=1e-6)


@pytest.mark.slow
def test_a_sample_stands_for_very_many_pairs_that_never_met(monkeypatch):
    signal = study(0, Plan(rate=0.05, liking=1.5), 200, 3)
    exact = pf.find_eras(signal).similarity
    monkeypatch.setattr(_series, "_DRAWN", 1)
    sampled = pf.find_eras(signal).similarity
    assert not sampled.equals(exact)
    np.testing.assert_allclose(sampled, exact, atol=0.01)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_term_that_others_explain_adds_nothing_to_the_basis(scale):
    free = np.random.default_rng(0).normal(size=(12, 3))
    basis = _orthonormal(scale * np.column_stack([free, free.sum(axis=1)]))
    assert basis.shape == (12, 3)
    np.testing.assert_allclose(basis @ basis.T @ free, free)
