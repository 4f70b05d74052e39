"""Troops by period: which are found, and who counts as having moved."""

import itertools

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.troops import _moves, find_troops, named_sets, sets_that_hardly_meet

HOME = np.repeat([0, 1], [10, 6])


def study(troop, within=20.0, between=0.1):
    """Exact counts, from ``[T, n]`` troops."""
    is_same = troop[:, :, None] == troop[:, None]
    return pf.MultiplexSignal.from_dense(np.triu(np.where(is_same, within, between), 1))


def staying(periods=8):
    return np.tile(HOME, (periods, 1))


def is_alike(found, wanted):
    return (pd.factorize(found.ravel())[0] == pd.factorize(wanted.ravel())[0]).all()


def test_a_move_and_a_stay_are_dated_and_named():
    troop = staying()
    troop[5:, 0], troop[2:4, 15] = 1, 0
    found = find_troops(study(troop), None)
    assert is_alike(found.troop, troop) and found.is_beyond_parts and not found.about_moves
    assert found.about_found.endswith("(10 with 0, 6 with 10), and 2 changed troop: 0, 15.")

    given = find_troops(study(troop), pd.Series(HOME, name="pen"))
    assert is_alike(given.group, troop) and not given.found.any() and not given.about_found
    assert (
        "moved to the company of another pen than the one given: 0 (first in 5), 15 (first in 2)."
        in (given.about_moves[0])
    )
    assert given.usual_group.tolist() == HOME.tolist()


@pytest.mark.parametrize(
    ("between", "are_troops", "do_hardly_meet"), [(1.2, 1, 0), (2.2, 0, 1), (6, 0, 0)]
)
def test_how_seldom_troops_meet(between, are_troops, do_hardly_meet):
    signal = study(staying(), between=between)
    found = find_troops(signal, None)
    assert found.is_beyond_parts == found.found.any() == are_troops
    assert (sets_that_hardly_meet(signal, found.troop).max() > 0) == do_hardly_meet


def test_parts_that_never_meet_are_nothing_new():
    for groups in (None, HOME):
        found = find_troops(study(staying(), between=0), groups)
        assert is_alike(found.troop, staying()) and not found.is_beyond_parts
        assert not found.about_found and not found.about_moves


def test_sets_that_hardly_meet_for_a_third_of_the_study_are_seen():
    troop = staying(12)
    troop[:8] = 0
    signal = study(troop)
    assert not find_troops(signal, None).found.any()
    assert is_alike(sets_that_hardly_meet(signal, 0 * troop), HOME)


def test_close_friends_and_households_are_no_troops():
    rng = np.random.default_rng(0)
    for size, count in [(5, 6), (2, 900), (4, 900)]:
        home = np.arange(120) // size
        rates = np.where((home[:, None] == home) & (home < 60 // size), count, 0.1)
        signal = pf.MultiplexSignal.from_dense(np.triu(rng.poisson(rates, (6, 120, 120)), 1))
        assert not find_troops(signal, None).found.any()


def test_groups_that_mix_have_no_moves_however_large_one_is():
    found = find_troops(study(0 * staying()), [0] * 14 + [1] * 2)
    assert not found.about_moves and not found.is_beyond_parts


def test_one_without_a_group_is_not_said_to_have_moved():
    found = find_troops(study(staying()), [None, *HOME[1:]])
    assert not found.about_moves and found.has_group.tolist() == [False] + [True] * 15


@pytest.mark.parametrize(
    ("hosts", "has_moved"), [([5, 5, 5], True), ([5, 5], False), ([99, 1, 1, 1], False)]
)
def test_a_stay_of_one_period_needs_three_real_partners(hosts, has_moved):
    counts = study(staying(), between=0).to_dense().reshape(8, 16, 16)
    counts[3, 0], counts[3, :, 0] = 0, 0
    counts[3, 0, 10 : 10 + len(hosts)] = hosts
    found = find_troops(pf.MultiplexSignal.from_dense(np.triu(counts, 1)), HOME)
    assert np.argwhere(found.group != HOME).tolist() == [[3, 0]] * has_moved


@pytest.mark.parametrize("seed", range(5))
def test_the_path_is_the_best_of_all(seed):
    evidence, who = np.random.default_rng(seed).normal(0, 5, (6, 5)), np.array([2, 2, 2, 7, 7])

    def worth(path):
        moves = np.count_nonzero(np.diff(path))
        return evidence[range(6), path].sum() - _moves._PRICE_OF_A_MOVE * moves

    best = [max(itertools.product(own, repeat=6), key=worth) for own in ([0, 1, 2], [3, 4])]
    assert _moves._best_paths(evidence, who).T.tolist() == list(map(list, best))


def test_only_the_largest_sets_are_named():
    number = np.repeat([-1, 5, 0, 1, 2, 3, 4], [7, 1, 2, 2, 3, 4, 5])
    named = named_sets(list(range(24)), number)
    assert named == "5 with 19, 4 with 15, 3 with 12, 2 with 8 and 1 more"  # One alone is no set.
