"""The windows of sighted groups, against swaps and against a plain fit."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_matrix
from sklearn.linear_model import LogisticRegression

import proxfuse_pyg as pf
from proxfuse_pyg.opportunity import SamplingEffort
from proxfuse_pyg.opportunity import _windows as windows

NAMES = np.array([f"n{k:02}" for k in range(12)])


def read(members, days=None, period="year"):
    days = np.arange(len(members)) if days is None else days
    dates = pd.Timestamp("2001-01-01") + pd.to_timedelta(days, "D")
    sheet = pd.DataFrame({"date": dates, "seen": [",".join(NAMES[row]) for row in members]})
    return pf.read_groups(sheet, time="date", members="seen", period=period)


def opportunity(signal, periods=slice(None), **options):
    sampling = SamplingEffort(signal, signal.effort_by_source()[0], **options)
    return sampling.opportunity(periods, np.arange(signal.num_nodes))


def groups(number, seed=0):
    rng = np.random.default_rng(seed)
    members = rng.random((3 * number, 12)) < np.linspace(0.15, 0.5, 12)
    return members[members.any(axis=1)][:number]


def windows_of(signal, whole_periods=False):
    troop = np.zeros((len(signal), signal.num_nodes), dtype=int)
    seen = windows._sightings(signal.effort_by_source()[0].records, troop)
    return windows._cut(seen, seen.period if whole_periods else seen.moment)


def test_one_window_equals_a_logistic_regression_on_groups_and_individuals():
    members = groups(39)
    group, node = np.indices(members.shape).reshape(2, -1)
    design = np.hstack([np.eye(39)[group], np.eye(12)[node]])
    fit = LogisticRegression(C=1e9, tol=1e-9, max_iter=999).fit(design, members.ravel())
    wanted = np.zeros((12, 12))
    for p, size in zip(
        fit.predict_proba(design)[:, 1].reshape(39, 12), members.sum(1), strict=True
    ):
        pairs = np.outer(p, p) * (1 - np.eye(12))
        wanted += pairs * size * (size - 1) / pairs.sum()
    np.testing.assert_allclose(opportunity(read(members)), wanted, rtol=1e-4)


def test_it_is_what_swaps_within_the_window_give_on_average():
    members, rng, total = groups(39), np.random.default_rng(1), np.zeros((12, 12))
    found = opportunity(read(members))
    for _ in range(600):
        for g, h in rng.integers(0, 39, (20, 2)):  # Two groups trade those who are in just one.
            in_one = np.flatnonzero(members[g] != members[h])
            members[g, in_one] = members[g, rng.permutation(in_one)]
            members[h, in_one] = members[h, in_one] if g == h else ~members[g, in_one]
        total += members.T.astype(float) @ members * (1 - np.eye(12))
    assert np.abs(found - total / 600).mean() < 0.04 * found.mean()


def test_windows_end_where_the_season_does_and_are_never_too_small():
    members = groups(200)
    members[:67, 6:] = members[67:, :6] = False
    members[:67, 0] |= ~members[:67].any(axis=1)
    members[67:, 6] |= ~members[67:].any(axis=1)
    signal = read(members)
    sizes = np.bincount(windows_of(signal))
    assert 67 in sizes.cumsum() and 20 <= sizes.min() <= sizes.max() <= 42
    assert not opportunity(signal)[:6, 6:].any()


def test_windows_cross_short_periods_which_add_up_to_the_whole():
    weekly, whole = read(groups(100), period="week"), opportunity(read(groups(100)))
    each = [opportunity(weekly, slice(t, t + 1)) for t in range(len(weekly))]
    np.testing.assert_allclose(sum(each), whole)
    sizes = groups(100)[:7].sum(axis=1)
    assert each[0].sum() == pytest.approx(sizes @ (sizes - 1))
    assert not (np.bincount(windows_of(weekly, whole_periods=True))[:-1] % 7).any()


def test_groups_of_one_moment_stay_together():
    signal = read(groups(150), days=np.arange(150) // 50)
    assert np.bincount(windows_of(signal)).tolist() == [50, 50, 50]


def test_a_party_that_is_written_down_all_day_counts_once():
    once, often = read(groups(80)), read(groups(80).repeat(9, axis=0), np.arange(720) // 9)
    np.testing.assert_allclose(opportunity(often), 9 * opportunity(once), rtol=1e-6)


def test_each_troop_has_its_own_windows():
    members = groups(300)
    found = opportunity(read(members), troop=(np.arange(12) // 6)[None])
    is_seen = members[:, :6].any(axis=1)
    alone = read(members[is_seen] & (np.arange(12) < 6), np.flatnonzero(is_seen))
    np.testing.assert_allclose(found[:6, :6], opportunity(alone))
    assert not found[:6, 6:].any()


def test_sightings_that_the_user_gives_scale_the_opportunity():
    signal, more = read(groups(60)), np.arange(1, 13)
    given = signal.with_effort(more * groups(60).sum(axis=0), "sightings")
    np.testing.assert_allclose(opportunity(given), opportunity(signal) * np.outer(more, more))


@pytest.mark.parametrize(("num_seasons", "fewest"), [(1, 100), (4, 20)])
def test_a_large_troop_has_larger_windows_unless_it_has_seasons(num_seasons, fewest):
    """Pairs of 100 individuals. A season has 30 groups, and its own share of the individuals."""
    rng, members = np.random.default_rng(0), np.zeros((1200, 100))
    for group, row in enumerate(members):
        about = np.arange(group // 30 % num_seasons, 100, num_seasons)
        row[rng.choice(about, 2, replace=False)] = 1
    assert windows._fewest_groups(csr_matrix(members)) == fewest
