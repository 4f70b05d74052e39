import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import false_discovery_control

import proxfuse_pyg as pf
from proxfuse_pyg.significance import _candidates, _pair_tests
from proxfuse_pyg.significance._permutation import ShuffledNull, find_strata
from proxfuse_pyg.significance._relatedness import as_relatedness
from tests import reference
from tests.helpers import random_signal

COLUMNS = ["periods", "count", "duration", "p_count", "p_duration"]


def planted(seed=0, periods=12, nodes=30):
    """Random labels in which 0, 1 and 2 stay together, and so do 3 and 4. Half are seldom seen."""
    rng = np.random.default_rng(seed)
    labels = rng.integers(0, 4, (periods, nodes))
    labels[:, 1:3], labels[:, 4] = labels[:, :1], labels[:, 3]
    labels[:, nodes // 2 :][rng.random((periods, nodes - nodes // 2)) < 0.8] = -1
    return labels


def assert_equals_reference(labels):
    bonds, expected = pf.find_bonds(labels), reference.pair_tests(labels)
    assert list(zip(bonds.pairs.a, bonds.pairs.b, strict=True)) == list(expected)
    np.testing.assert_allclose(
        bonds.pairs[COLUMNS], np.reshape(list(expected.values()), (-1, 5)), rtol=1e-10
    )
    same = (labels[:, :, None] == labels[:, None]) & (labels >= 0)[:, None]
    sizes, here = (labels >= 0).sum(axis=1), labels >= 0
    chance = (same.sum(axis=(1, 2)) - sizes) / np.maximum(sizes * (sizes - 1), 1)
    both = here[:, bonds.pairs.a] & here[:, bonds.pairs.b]
    np.testing.assert_allclose(bonds.pairs.expected, chance @ both)
    np.testing.assert_allclose(bonds.pairs.p_smallest, np.where(both.T, chance, 1).prod(axis=1))
    assert bonds.num_pairs == len(expected) == _candidates._count_coexisting(labels >= 0)


@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 9), st.integers(0, 3))
def test_pairs_equal_the_reference(seed, periods, nodes, groups):
    assert_equals_reference(np.random.default_rng(seed).integers(-1, groups, (periods, nodes)))


def test_many_periods_in_several_chunks(monkeypatch):
    monkeypatch.setattr(_pair_tests, "_CHUNK_ENTRIES", 280)
    labels = np.random.default_rng(0).integers(-1, 2, (70, 6))
    labels[:64] = np.abs(labels[:64])
    assert_equals_reference(labels)


def test_an_absence_does_not_break_a_run():
    row = pf.find_bonds([[0, 0, 1], [0, -1, 1], [0, 0, 1], [0, 1, 1], [0, 0, 1]]).pairs.iloc[0]
    assert row[["periods", "count", "duration"]].tolist() == [4, 3, 2]


def test_cliques_and_scores():
    bonds = pf.find_bonds(planted())
    assert bonds.cliques("count") == bonds.cliques("duration") == [[0, 1, 2], [3, 4]]
    assert bonds.precision_recall([(1, 0), (5, 6), (0, 99)]) == (1 / 4, 1 / 2)
    with pytest.raises(ValueError, match="more than 1 maximal"):
        bonds.cliques(limit=1)


def test_corrections_equal_their_definitions():
    labels, alpha = planted(periods=7), 0.2
    results = {
        c: pf.find_bonds(labels, alpha=alpha, correction=c)
        for c in ("none", "bonferroni", "holm", "bh", "tarone")
    }
    p, smallest = (results["none"].pairs[name].to_numpy() for name in ("p_count", "p_smallest"))
    m = len(p)
    k = next(k for k in itertools.count(1) if (smallest <= alpha / k).sum() <= k)
    holm = [max((m - i) * q for i, q in enumerate(sorted(p)) if q <= own) for own in p]
    expected = {
        "none": p,
        "bonferroni": m * p,
        "holm": holm,
        "bh": false_discovery_control(p),
        "tarone": k * p,
    }
    for name, bonds in results.items():
        adjusted = np.minimum(expected[name], 1)
        np.testing.assert_allclose(bonds.pairs.p_count_adjusted, adjusted)
        assert bonds.pairs.significant_duration.equals(bonds.pairs.p_duration_adjusted <= alpha)
        assert bonds.pairs.significant_count.tolist() == (adjusted <= alpha).tolist()
    by_duration = results["bonferroni"].pairs
    np.testing.assert_allclose(
        by_duration.p_duration_adjusted, (m * by_duration.p_duration).clip(upper=1)
    )
    assert k < m / 2
    assert results["tarone"].num_testable == (smallest <= alpha / k).sum() > 0
    assert results["bonferroni"].num_testable == (smallest <= alpha / m).sum()


def test_no_power_is_said():
    bonds = pf.find_bonds(planted(periods=3))
    assert bonds.num_testable == 0
    assert "says nothing about bonds. What would help" in bonds.summary()
    assert "nothing to test" in pf.find_bonds([[0, -1], [-1, 0]], correction="holm").summary()


def test_candidates_are_corrected_for_all_pairs(monkeypatch):
    fused = pf.EqualFusion(3).fuse(random_signal(nodes=30, density=0.02, absent=0.5))
    communities = pf.detect_communities(fused, runs=2)
    whole = pf.find_bonds(communities)
    monkeypatch.setattr(_candidates, "_ALL_PAIRS", 10)
    some = pf.find_bonds(communities)
    had_edge = fused.to_dense().any(axis=0)[whole.pairs.a, whole.pairs.b]
    assert some.pairs.equals(whole.pairs[had_edge].reset_index(drop=True))
    assert some.num_pairs == whole.num_pairs > len(some.pairs)
    listed = pf.find_bonds(planted(), candidates=[(4, 3), (3, 4)], correction="tarone")
    assert listed.pairs.p_count_adjusted[0] == pytest.approx(
        listed.pairs.p_count[0] * listed.num_pairs
    )
    with pytest.raises(ValueError, match="does not hold"):
        pf.find_bonds(communities, correction="permutation")


def test_a_table_that_cannot_fit_is_refused():
    with pytest.raises(MemoryError, match="GiB.*candidates='edges'"):
        pf.find_bonds(np.zeros((2, 500_000), dtype=int))


def test_permutations_respect_strata():
    labels = planted()
    free = pf.find_bonds(labels, correction="permutation", permutations=39)
    assert free.cliques() == [[0, 1, 2], [3, 4]]
    assert free.pairs.p_count_adjusted.min() == 1 / 40
    strata = np.arange(30) < 3
    held = pf.find_bonds(labels, correction="permutation", permutations=39, strata=strata)
    assert held.cliques() == [[3, 4]]


def test_the_permutation_null_discounts_being_watched():
    rng, effort = np.random.default_rng(0), np.where(np.arange(40) < 4, 6, 1)
    weights = np.triu(rng.gamma(5, size=(15, 40, 40)) * np.outer(effort, effort), 1)
    weights[:, 20, 21] += 200
    related = pf.top_partners(pf.MultiplexSignal.from_dense(weights))
    assert [0, 1, 2, 3] in pf.find_bonds(related).cliques()
    assert pf.find_bonds(related, correction="permutation", permutations=39).cliques() == [[20, 21]]


def test_permutation_p_values_equal_their_definition():
    labels, strata = planted(periods=6, nodes=10), np.array([0, 0, 0, 1, 2, 1, 2, 0, 1, 2])
    labels[2, 1] = -1
    related = as_relatedness(labels)
    a, b, _ = _candidates.choose_pairs(related, "all")
    found, _ = ShuffledNull(related, find_strata(related, strata), 1, 0).own_p_values(a, b)
    locked = []
    for row, (i, j) in enumerate(zip(a, b, strict=True)):
        periods = [now for now in labels if now[i] >= 0 and now[j] >= 0]
        chances = [
            np.mean(
                [
                    now[x] == now[y]
                    for x, y in itertools.permutations(np.flatnonzero(now >= 0), 2)
                    if (strata[x], strata[y]) == (strata[i], strata[j])
                ]
            )
            for now in periods
        ]
        common = related.chance[(labels[:, [i, j]] >= 0).all(axis=1)]
        locked.append(sum(chances - common) > sum(1 - common) / 3)
        chances = chances if locked[-1] else common
        same, (count, duration) = (
            [now[i] == now[j] for now in periods],
            reference.enumerated(chances),
        )
        assert found["count"][row] == pytest.approx(count[sum(same) :].sum())
        assert found["duration"][row] == pytest.approx(
            duration[reference.longest_run(same) :].sum()
        )
    assert 3 <= sum(locked) < len(locked) / 2


@pytest.mark.parametrize("relate", [pf.top_partners, lambda s: pf.detect_communities(s, runs=3)])
def test_a_clique_of_the_most_active_hides_no_other_bond(relate):
    weights = np.random.default_rng(0).gamma(1, size=(12, 40, 40))
    weights[:, :4, :4] += 20
    weights[:, range(10, 20, 2), range(11, 20, 2)] += 12
    related = relate(pf.MultiplexSignal.from_dense(np.triu(weights, 1)))
    assert len(pf.find_bonds(related).significant()) == 11
    found = pf.find_bonds(related, correction="permutation")
    assert found.cliques() == [[i, i + 1] for i in range(10, 20, 2)]


@pytest.mark.slow
def test_the_permutation_correction_holds_its_level():
    def any_found(seed):
        labels = np.random.default_rng(seed).integers(-1, 3, (12, 12))
        bonds = pf.find_bonds(
            labels, correction="permutation", permutations=19, alpha=0.3, strata=np.arange(12) // 4
        )
        return bonds.pairs[["significant_count", "significant_duration"]].any()

    assert np.mean([any_found(seed) for seed in range(150)], axis=0) == pytest.approx(0.3, abs=0.1)


@pytest.mark.parametrize("correction", ["permutation", "bonferroni"])
def test_a_list_of_candidates_is_no_easier(correction):
    whole = pf.find_bonds(planted(periods=6), correction=correction).pairs.set_index(["a", "b"])
    listed = pf.find_bonds(planted(periods=6), correction=correction, candidates=[(3, 4)]).pairs
    assert listed.p_count_adjusted[0] == whole.p_count_adjusted[3, 4] > 0.01


def test_pairs_that_could_be_significant_together_are_testable():
    labels = np.random.default_rng(0).integers(0, 2, (7, 30))
    assert pf.find_bonds(labels).num_testable == 0
    bonds = pf.find_bonds(labels, correction="bh")
    assert bonds.num_testable == 435 and "could be significant" not in bonds.summary()
    assert "None of the 1 candidate" in pf.find_bonds(labels, candidates=[(0, 1)]).summary()


def test_top_partners_equal_a_count_by_hand():
    fused = pf.EqualFusion(3).fuse(random_signal(nodes=14))
    dense = fused.to_dense()
    top = (dense > 0) & ((dense[:, :, None, :] >= dense[:, :, :, None]).sum(axis=3) <= 3)
    mutual, present = top & top.swapaxes(1, 2), dense.any(axis=2)
    related = pf.top_partners(fused, 3)
    sizes = present.sum(axis=1)
    np.testing.assert_allclose(related.chance, mutual.sum(axis=(1, 2)) / (sizes * (sizes - 1)))
    assert pf.find_bonds(related).pairs.equals(pf.find_bonds(pf.Relatedness(mutual, present)).pairs)


def test_communities_are_one_kind_of_relatedness():
    labels = planted()
    same = (labels[:, :, None] == labels[:, None]) & (labels >= 0)[:, None]
    assert pf.find_bonds(pf.Relatedness(same, labels >= 0)).pairs.equals(
        pf.find_bonds(labels).pairs
    )
    with pytest.raises(ValueError, match="but absent"):
        pf.Relatedness(same, labels > 0)


def test_stability_tells_firm_bonds_from_lucky_ones():
    # A ring can be cut anywhere, and the pair beside it never is.
    ring = np.stack([np.arange(12), (np.arange(12) + 1) % 12])
    fused = pf.MultiplexSignal([np.hstack([ring, [[12], [13]]])] * 6, [None] * 6)
    communities = pf.detect_communities(fused, runs=1)
    table = pf.bond_stability(
        communities, pf.find_bonds(communities, correction="none", alpha=0.01)
    )
    assert table.iloc[-1].tolist() == [12, 13, 1, 1]
    assert 0 < table.stability_count[:-1].mean() < 0.9


@pytest.mark.slow
def test_stability_equals_fresh_searches_where_partitions_tie():
    ring = np.stack([np.arange(12), (np.arange(12) + 1) % 12])
    fused = pf.MultiplexSignal([ring] * 8, [None] * 8)
    communities = pf.detect_communities(fused)
    assert communities.agreement.max() < 0.5 and not communities.is_repeatable.any()
    test = {"correction": "none", "alpha": 0.01}
    table = pf.bond_stability(communities, pf.find_bonds(communities, **test), redraws=30)
    fresh = [pf.find_bonds(pf.detect_communities(fused, seed=s), **test) for s in range(1, 31)]
    kept = np.mean([bonds.pairs.significant_count[table.index] for bonds in fresh])
    assert table.stability_count.mean() == pytest.approx(kept, abs=0.08) and kept < 0.8


def test_only_periods_that_many_runs_agree_on_are_repeatable():
    fused = pf.EqualFusion(3).fuse(random_signal(nodes=60, density=0.05))
    found = pf.detect_communities(fused, runs=30)
    assert (found.agreement < 0.3).all() and not found.is_repeatable.any()
    pairs = pf.MultiplexSignal([[[0, 2], [1, 3]]], [None])
    assert pf.detect_communities(pairs, runs=30).is_repeatable.all()
    assert not pf.detect_communities(pairs, runs=3).is_repeatable.any()


def test_permutations_judge_duration_against_its_own_null():
    labels = np.random.default_rng(0).integers(0, 3, (40, 12))
    labels[:, 1] = (labels[:, 0] + (np.arange(40) >= 11)) % 3
    labels[:, 3] = (labels[:, 2] + (np.arange(40) % 4 == 0)) % 3
    bonds = pf.find_bonds(labels, correction="permutation")
    assert (bonds.cliques("duration"), bonds.cliques("count")) == ([[0, 1]], [[2, 3]])
    related = as_relatedness(labels)
    null = ShuffledNull(related, find_strata(related, None), 199, 0)
    least = null.smallest_p_values(*np.triu_indices(12, 1), None)
    for kind in ("count", "duration"):
        beaten = least[kind] <= bonds.pairs[f"p_{kind}"].to_numpy()[:, None] * (1 + 1e-9)
        np.testing.assert_allclose(
            bonds.pairs[f"p_{kind}_adjusted"], (1 + beaten.sum(axis=1)) / 200
        )


@pytest.mark.parametrize(
    ("labels", "kwargs"),
    [
        ([0, 1], {}),
        ([[0.5, 1]], {}),
        ([[-2, 1]], {}),
        ([[0, 1]], {"alpha": 0}),
        ([[0, 1]], {"correction": "x"}),
        ([[0, 1]], {"correction": "permutation", "permutations": 5}),
        ([[0, 1]], {"candidates": [(0, 5)]}),
    ],
)
def test_bad_input(labels, kwargs):
    with pytest.raises(ValueError, match="got"):
        pf.find_bonds(labels, **kwargs)


@pytest.mark.parametrize("correction", ["bh", "holm"])
def test_untested_pairs_count_as_one(correction):
    bonds = pf.find_bonds(planted(), candidates=[(3, 4)], correction=correction)
    assert bonds.pairs.p_count_adjusted[0] == pytest.approx(
        bonds.pairs.p_count[0] * bonds.num_pairs
    )


def test_permutations_follow_the_seed_and_know_their_power():
    def test(periods, seed):
        return pf.find_bonds(planted(periods=periods), correction="permutation", seed=seed)

    assert test(2, 0).num_testable == 0 < test(6, 0).num_testable < test(6, 0).num_pairs
    assert not test(6, 0).pairs.equals(test(6, 1).pairs)


def test_default_strata_are_fours_by_weighted_degree():
    star = pf.MultiplexSignal([[[0] * 9, range(1, 10)]], [range(1, 10)], num_nodes=11)
    assert find_strata(pf.top_partners(star), None).tolist() == [[0, 2, 2, 1, 1, 1, 1, 0, 0, 0, -1]]


def test_count_and_duration_are_never_mixed_up():
    together, apart = [[0, 2, 4, 6], [1, 3, 5, 7]], [[0, 2, 4, 6], [7, 1, 3, 5]]
    fused = pf.MultiplexSignal([together, together, together, apart] * 5, [None] * 20)
    communities = pf.detect_communities(fused)
    bonds = pf.find_bonds(communities)
    assert "4 were together in more periods than chance allows, and 0 for" in bonds.summary()
    assert pf.bond_stability(communities, bonds).iloc[0].tolist() == [0, 1, 1, 0]
