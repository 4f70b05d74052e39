import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import proxfuse_pyg as pf
from benchmarks import ground_truth, small_groups, tie_errors
from proxfuse_pyg.opportunity import Expectation
from proxfuse_pyg.significance import _candidates
from proxfuse_pyg.ties import _population, _ranking
from proxfuse_pyg.ties._population import _prior
from proxfuse_pyg.ties._roles import split_by_role
from proxfuse_pyg.ties._tail import upper_tail
from tests import reference
from tests.helpers import random_counts, random_signal, tolerates

WEIGHTS = np.array([1, 1.5, 4])
LAYER = pf.FixedFusion(WEIGHTS, 0.25)
COLUMNS = ["periods", "observed", "expected", "affinity"]


def planted(periods=8, nodes=30, seed=0):
    """Individuals differ in how much they are seen, and 0-1-2 and 3-4 prefer each other."""
    rng = np.random.default_rng(seed)
    seen = rng.lognormal(0, 0.4, nodes)
    rates = np.outer(seen, seen)
    rates[[0, 0, 1, 3], [1, 2, 2, 4]] *= 9
    return pf.MultiplexSignal.from_dense(np.triu(rng.poisson(rates, (periods, 2, nodes, nodes)), 1))


@pytest.mark.slow
@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([0.05, 0.4]), st.integers(0, 3))
def test_affinity_equals_the_reference(seed, periods, density, num_groups):
    counts = random_counts(seed, periods, nodes=14, density=density)
    groups = [node % num_groups for node in range(14)] if num_groups > 1 else None
    ties = pf.find_ties(pf.MultiplexSignal.from_dense(*counts), layer=LAYER, groups=groups)
    expected = reference.affinity(*counts, WEIGHTS, 0.25, groups)
    assert list(zip(ties.pairs.a, ties.pairs.b, strict=True)) == list(expected)
    np.testing.assert_allclose(ties.pairs[COLUMNS], list(expected.values()), atol=1e-6)
    assert ties.num_pairs == len(expected) and ties.pairs.p.between(0, 1, "right").all()


def test_the_default_weights():
    signal = random_signal()
    fitted = pf.fit(signal, objective="reliability", split=None)
    assert pf.find_ties(signal).layer.level_weights.equal(fitted.layer.level_weights)
    assert pf.find_ties(signal).pairs.equals(pf.find_ties(signal, layer=fitted.layer).pairs)
    for simple in (signal[:1], pf.EqualFusion(3).fuse(signal)):
        ties = pf.find_ties(simple)
        assert ties.fit.solver == "none" and ties.pairs.affinity.max() > 0
    assert "needs more periods" in pf.find_ties(signal[:1]).summary()


def test_planted_ties_are_found_at_any_scale_of_the_weights():
    ties = pf.find_ties(planted(), layer=[1, 2])
    assert ties.cliques() == [[0, 1, 2], [3, 4]]
    assert ties.precision_recall([(1, 0), (7, 8)]) == (1 / 4, 1 / 2)
    assert set(ties.significant().index) == set(ties.pairs.nlargest(4, "affinity").index)
    assert "Of 435 pairs, 4 are ties" in ties.summary()
    scaled = pf.find_ties(planted(), layer=[10, 20]).pairs
    np.testing.assert_allclose(scaled[["affinity", "p"]], ties.pairs[["affinity", "p"]], rtol=1e-6)


def test_a_level_of_weight_zero_is_left_out_of_the_test():
    raw = planted().to_dense()[0]
    with_noise = pf.MultiplexSignal.from_dense(np.concatenate([raw, 9 * raw[:, :1, ::-1, ::-1]], 1))
    found, expected = (
        pf.find_ties(with_noise, layer=[1, 2, 0]),
        pf.find_ties(planted(), layer=[1, 2]),
    )
    pd.testing.assert_frame_equal(found.pairs, expected.pairs)


def test_corrections():
    p = pf.find_ties(planted(), correction="none").pairs.p
    np.testing.assert_allclose(pf.find_ties(planted()).pairs.p_adjusted, (435 * p).clip(upper=1))
    by_bh = pf.find_ties(planted(), correction="bh", alpha=0.3).pairs
    np.testing.assert_allclose(by_bh.p_adjusted, stats.false_discovery_control(p))
    assert by_bh.significant.equals((by_bh.p_adjusted <= 0.3) & (by_bh.ratio >= 1.5))


@pytest.mark.parametrize("num_groups", [1, 3])
def test_ranks_and_bands_equal_a_count_by_hand(num_groups, monkeypatch):
    monkeypatch.setattr(_ranking, "_FEWEST_PAIRS", 20)
    pairs = pf.EqualFusion(3).fuse(random_signal(nodes=40, density=0.04)).pairs_at(0)
    group, activity = np.arange(40) % num_groups, np.arange(40) // 15
    network = _ranking.WeightedPeriod(pairs, Expectation(pairs, group), 1)
    scores = network.scores().round(6)
    ranking = _ranking.Ranking(network, scores, group, activity)
    a, b = np.array(list(itertools.permutations(np.flatnonzero(pairs.present(40)), 2))).T
    every, edges = ranking.band(a, b), ranking.band(pairs.a, pairs.b)
    assert len(set(edges)) >= 4
    for band, score, p, surprise in zip(edges, scores, ranking.p, ranking.surprise, strict=True):
        size, rivals = (every == band).sum() / 2, scores[edges == band]
        assert p == pytest.approx((rivals >= score).sum() / size)
        ranks = np.linspace((rivals > score).sum() / size, p, 20001)[1:]
        assert surprise == pytest.approx(-np.log(ranks).mean(), abs=1e-3)
    usual = np.zeros((40, 3))
    np.add.at(usual, (a, activity[b]), ranking.mean_surprise[every])
    np.testing.assert_allclose(ranking.usual, usual)
    assert usual.sum() / 2 == pytest.approx(ranking.surprise.sum())


def test_scores_follow_the_dispersion():
    dense = np.triu(np.random.default_rng(0).negative_binomial(2, 0.1, (40, 40)), 1) * 1.0
    pairs = pf.MultiplexSignal.from_dense(dense[None]).pairs_at(0)
    expected = np.triu(reference.expected_weights(dense + dense.T))
    dispersion = ((dense - expected) ** 2 - dense).sum() / (expected**2).sum()
    assert dispersion == pytest.approx(0.5, abs=0.1)
    high, low = (np.arcsinh(np.sqrt(dispersion * (x[dense > 0] + 1))) for x in (dense, expected))
    found = _ranking.WeightedPeriod(pairs, Expectation(pairs, np.zeros(40, int)), 1).scores()
    np.testing.assert_allclose(found, (high - low) * np.sqrt(1 + 1 / dispersion))


def test_the_tail_equals_the_gamma_where_all_pairs_meet():
    totals = np.array([9.0, 15, 30, 60])
    np.testing.assert_allclose(
        upper_tail(totals, np.ones((6, 4))), stats.gamma(6).sf(totals), rtol=0.02
    )


def test_the_tail_equals_a_sum_over_all_patterns_of_edges():
    shares, totals = np.array([0.02, 0.1, 0.3, 0.05, 0.6, 0]), np.array([12.0, 18, 30])
    exact = np.zeros(3)
    for pattern in map(np.array, itertools.product([True, False], repeat=5)):
        if pattern.any():
            chance = np.where(pattern, shares[:5], 1 - shares[:5]).prod()
            exact += chance * stats.gamma(pattern.sum()).sf(
                totals + np.log(shares[:5][pattern]).sum()
            )
    np.testing.assert_allclose(upper_tail(totals, np.tile(shares[:, None], 3)), exact, rtol=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("kind", tie_errors.NULLS)
def test_p_values_hold_without_preferences(kind):
    tables = [tie_errors.other_null(kind, seed, 12, 50).pairs for seed in range(500, 525)]
    assert sum(table.significant.any() for table in tables) <= 3
    assert 0.002 < (pd.concat(tables).p <= 0.01).mean() < 0.013


def test_a_pair_is_measured_against_its_members_other_pairs():
    a, b = np.triu_indices(5, 1)
    usual, activity = np.full(10, 100.0), np.array([0, 0, 0, 0, 1])
    surprise = np.where((a == 0) & (b < 4), 160.0, 90)
    by_node = np.array([[300, 100]] * 4 + [[400, 0]])
    found = _population._inflation(a, b, surprise, usual, by_node, activity, 20)
    assert found[[0, 3, 4, 6]] == pytest.approx([(320 + 20) / 220, 1, (250 + 20) / 220, 1])


def test_that_allowance_is_applied(monkeypatch):
    monkeypatch.setattr(_population, "_inflation", lambda a, *_: np.where(a == 3, 3, 1))
    assert pf.find_ties(planted()).cliques() == [[0, 1, 2]]


@pytest.mark.parametrize(("size", "roles"), [(7, 1), (8, 2), (20, 5), (71, 5), (72, 6), (240, 16)])
def test_a_larger_group_has_more_roles(size, roles):
    effort = np.random.default_rng(size).lognormal(0, 0.5, size)
    signal = pf.MultiplexSignal.from_dense(np.triu(np.add.outer(effort, effort), 1)[None])
    pairs = pf.EqualFusion(1).fuse(signal).pairs_at(0)
    assert len(set(split_by_role(pairs, np.zeros(size, dtype=int)))) == roles


def test_the_discounts_prior_grows_with_the_group_up_to_a_cap():
    assert list(map(_prior, [8, 80, 100, 210, 5000])) == [20, 20, 40, 150, 150]


def test_roles_tell_the_followed_from_the_others():
    rng = np.random.default_rng(0)
    followed, sociable = np.arange(60) < 24, rng.lognormal(0, 0.7, 60)
    rates = np.outer(followed * sociable, sociable)
    pairs = pf.MultiplexSignal.from_dense(
        np.triu(rng.poisson([2 * (rates + rates.T)]), 1)
    ).pairs_at(0)
    roles = split_by_role(pairs, np.zeros(60, dtype=int))
    assert not set(roles[followed]) & set(roles[~followed])
    vector, groups = rng.random(60), list(roles)
    dense = pf.MultiplexSignal([np.stack(pairs[:2])], [pairs.values]).to_dense()[0]
    np.testing.assert_allclose(
        Expectation(pairs, roles).times(vector), reference.expected_weights(dense, groups) @ vector
    )


def test_groups_explain_groups():
    side = np.arange(40) < 10
    rates = np.where(side[:, None] == side, 3, 0.2)
    signal = pf.MultiplexSignal.from_dense(
        np.triu(np.random.default_rng(0).poisson(rates, (12, 40, 40)), 1)
    )
    plain, within = (pf.find_ties(signal, groups=groups).pairs for groups in (None, side))
    assert plain.query("b < 10").affinity.mean() > 0.4 > 0 > within.query("b < 10").affinity.mean()
    assert not within.significant.any()
    by_name = {node: None if node < 10 else "b" for node in reversed(range(40))}
    for groups in (by_name, pd.Series(by_name)):
        pd.testing.assert_frame_equal(pf.find_ties(signal, groups=groups).pairs, within)


def test_a_pairs_history():
    raw, repeats = random_counts(nodes=12)
    signal = pf.MultiplexSignal.from_dense(raw, repeats, periods="vwxyz", level_names="fmn")
    groups = [node % 2 for node in range(12)]
    ties = pf.find_ties(signal, layer=LAYER, groups=groups)
    row = ties.pairs.query("periods == 3 and observed > 0").iloc[0]
    table = ties.by_period(row.b, row.a)
    found = [len(table), table.observed.sum(), table.expected.sum(), table.residual.sum() / 4]
    assert found == pytest.approx(row[COLUMNS].tolist())
    counts = (raw + repeats)[["vwxyz".index(period) for period in table.period], 1]
    assert table.m.tolist() == counts[:, row.a, row.b].tolist()
    expected = [reference.expected_weights(a, groups)[row.a, row.b] for a in counts]
    np.testing.assert_allclose(table["expected m"], expected)
    with pytest.raises(ValueError, match="two different individuals"):
        ties.by_period(0, "nobody")


def test_a_large_study_lists_only_pairs_with_an_edge(monkeypatch):
    signal = random_signal(nodes=40, density=0.02)
    whole = pf.find_ties(signal)
    monkeypatch.setattr(_candidates, "_ALL_PAIRS", 10)
    with pytest.warns(pf.InputWarning, match="more than 15 million pairs"):
        some = pf.find_ties(signal)
    # An interval borrows variance from the other listed pairs, so only it may differ.
    same = some.pairs.columns.drop(["affinity_low", "affinity_high"])
    listed = whole.pairs.query("observed > 0").reset_index(drop=True)
    pd.testing.assert_frame_equal(some.pairs[same], listed[same])
    assert some.num_pairs == whole.num_pairs > 2 * len(some.pairs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"correction": "permutation"}, "For ties, correction must be"),
        ({"alpha": 1}, "alpha"),
        ({"least_ratio": -1}, "least_ratio"),
        ({"groups": list(range(9))}, "all different"),
        ({"groups": [0, 1]}, "each of the 9 nodes"),
        ({"groups": {0: "a"}}, "no entry for 8 nodes"),
        ({"layer": "equals"}, "got 'equals'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        pf.find_ties(random_signal(), **options)


@pytest.mark.parametrize(
    ("name", "precision"),
    [("school", 0.648), ("workplace", 0.533), ("hyenas", 0.284), ("phalaropes", 0.970)],
)
@tolerates("troops that seldom meet", "sets that hardly meet")
def test_real_studies(data, name, precision):
    study = ground_truth.load(data, name)
    ties = pf.find_ties(study.signal)
    found = ground_truth.average_precision(study, ties.pairs, ties.pairs.affinity.to_numpy())
    assert found == pytest.approx(precision, abs=0.001)
    recall = ties.precision_recall(tuple(pair) for pair, true in study.truth.items() if true)[1]
    assert (recall > 0) == (name != "hyenas")
    if unit := {"hyenas": 1.103, "phalaropes": 1.910}.get(name):
        assert ties.unit == pytest.approx(unit, abs=0.001)


def four_animals(periods):
    raw = np.zeros((periods, 1, 5, 5))
    a, b = np.triu_indices(4, 1)
    raw[:, 0, a, b] = [10, 6, 6, 1, 1, 8]
    return raw


def test_p_is_never_below_the_chance_of_the_very_ranks_seen():
    ties = pf.find_ties(pf.MultiplexSignal.from_dense(four_animals(2)))
    assert ties.pairs.p.min() == pytest.approx(1 / 6**2)


def test_pairs_that_share_one_period_of_many_are_not_testable():
    raw = four_animals(8)
    raw[0, 0, 0, 4] = 1
    ties = pf.find_ties(pf.MultiplexSignal.from_dense(raw))
    assert (ties.num_pairs, ties.num_testable) == (10, 6)


def test_any_surprise_at_all_is_as_rare_as_an_edge():
    assert upper_tail(np.array([0.05]), np.full((2, 1), 0.01)) == pytest.approx([1 - 0.99**2])


def test_the_history_of_many_pairs_adds_up_to_their_rows():
    ties = pf.find_ties(random_signal(absent=0.3), layer=LAYER, groups=np.arange(9) % 2)
    present, observed, expected = ties.history(list(zip(ties.pairs.b, ties.pairs.a, strict=True)))
    assert present.sum(axis=1).tolist() == ties.pairs.periods.tolist()
    assert observed[..., 0].sum(axis=1) == pytest.approx(ties.pairs.observed.to_numpy())
    assert expected[..., 0].sum(axis=1) == pytest.approx(ties.pairs.expected.to_numpy())


@pytest.mark.slow
@pytest.mark.parametrize("size", [8, 30])
@pytest.mark.parametrize("design", small_groups.DESIGNS)
def test_small_groups_without_preferences_have_no_ties(design, size):
    studies = (small_groups.study(design, size, seed) for seed in range(500, 506))
    assert sum(pf.find_ties(study).pairs.significant.any() for study in studies) <= 1


def test_ties_are_still_found_in_a_small_group():
    ties = pf.find_ties(small_groups.study("focal", 15, 500, with_ties=True))
    precision, recall = ties.precision_recall(small_groups.planted_pairs(15))
    assert precision == 1 and recall >= 0.5


def test_two_of_eight_that_are_seen_three_times_as_much_are_no_tie():
    seen = np.array([3, 3, 1, 1, 1, 1, 1, 1])
    counts = np.random.default_rng(0).poisson(50 * np.outer(seen, seen), (12, 8, 8))
    pairs = pf.find_ties(pf.MultiplexSignal.from_dense(np.triu(counts, 1))).pairs
    assert not pairs.significant.any() and pairs.ratio[0] == pytest.approx(1, abs=0.02)


def test_a_tie_has_a_size():
    rates = np.full((12, 10, 10), 2000.0)
    rates[:, 0, 1] *= 1.3
    signal = pf.MultiplexSignal.from_dense(np.triu(np.random.default_rng(0).poisson(rates), 1))
    slight = pf.find_ties(signal).pairs
    assert slight.ratio.equals(slight.observed / slight.expected)
    assert slight.p_adjusted[0] < 1e-6 and not slight.significant.any()
    ties = pf.find_ties(signal, least_ratio=1.1)
    assert ties.cliques() == [[0, 1]] and "at least 1.1 times" in ties.summary()


def test_a_pair_seen_less_than_expected_is_no_tie():
    raw = np.zeros((5, 4, 4))
    raw[:4, [0, 0, 2], [1, 2, 3]] = [50, 2, 3]
    raw[4, [0, 1, 0], [2, 3, 1]] = [9000, 9000, 40]
    pairs = pf.find_ties(pf.MultiplexSignal.from_dense(raw), correction="none").pairs
    assert pairs.ratio[0] < 0.1 and not pairs.significant[0]


def test_the_only_pair_of_its_kind_is_not_testable():
    groups = ["one", "other", "two", "two", *["rest"] * 26]
    with pytest.warns(pf.InputWarning, match="2 pairs are the only ones"):
        ties = pf.find_ties(planted(), groups=groups)
    assert ties.num_testable == ties.num_pairs - 2
    alone = ties.pairs.set_index(["a", "b"]).affinity[[(0, 1), (2, 3)]]
    assert alone.tolist() == pytest.approx([0, 0], abs=1e-6)
    three = pf.MultiplexSignal.from_dense(four_animals(30)[..., :3, :3])
    assert pf.find_ties(three).num_testable == 0
