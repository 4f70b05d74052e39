"""The interval of each pair's ratio, and parts of a study that never meet."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import block_diag

import proxfuse_pyg as pf
from proxfuse_pyg._arrays import one_observation
from proxfuse_pyg.signal import separate_parts
from proxfuse_pyg.ties._ratios import _limits_of_mean
from tests.helpers import tolerates

RATIOS = ["ratio", "ratio_low", "ratio_high"]


def counts(seed, nodes=25, periods=8, bout=0, psi=0):
    """Without preferences. With a ``bout``, each observation lasts about so many seconds."""
    rng = np.random.default_rng(seed)
    seen = rng.lognormal(0, 0.5, nodes)
    means = np.outer(seen, seen) * np.ones((periods, 1, 1))
    found = rng.poisson(means * (rng.gamma(1 / psi, psi, means.shape) if psi else 1))
    return np.triu(np.ceil(rng.gamma(found, bout)) if bout else found, 1)


def ties(dense, **options):
    return pf.find_ties(pf.MultiplexSignal.from_dense(dense), layer="equal", **options)


@pytest.mark.parametrize(("count", "spread"), [(0, 0.3), (1, 0.3), (7, 0.05), (40, 1e-6)])
def test_the_limits_leave_the_count_in_the_tail_of_a_negative_binomial(count, spread):
    (low,), (high,) = _limits_of_mean(np.array([count * 1.0]), np.array([spread]), 0.05)

    def law(mean):
        return stats.nbinom(1 / spread, 1 / (1 + spread * mean))

    assert law(high).cdf(count) == pytest.approx(0.05, rel=1e-3)
    assert law(low).sf(count - 1) == pytest.approx(0.05, rel=1e-3) if count else low == 0


@pytest.mark.parametrize("noise", [{}, {"bout": 90}, {"psi": 1}, {"periods": 1, "bout": 90}])
def test_few_intervals_leave_out_1_without_preferences(noise):
    pairs = pd.concat([ties(counts(seed, **noise)).pairs for seed in range(4)])
    assert (pairs.ratio_high < 1).mean() < 0.06
    assert 0.003 < (pairs.ratio_low > 1).mean() < 0.07
    assert (pairs.ratio_low <= pairs.ratio).all()
    assert (pairs.ratio <= pairs.ratio_high).all()


@pytest.mark.slow
def test_poisson_counts_get_the_exact_poisson_interval():
    pairs = ties(counts(0, nodes=7, periods=400), confidence=0.8).pairs
    wanted = stats.chi2(2 * pairs.observed + 2).ppf(0.9) / 2 / pairs.expected
    assert np.median((pairs.ratio_high - pairs.ratio) / (wanted - pairs.ratio)) == pytest.approx(
        1, abs=0.15
    )


def test_lasting_preferences_do_not_widen_the_intervals():
    dense = counts(1, periods=12)
    liking = np.triu(np.random.default_rng(0).choice([1, 6], (25, 25), p=[0.9, 0.1]), 1)
    pairs = ties(np.random.default_rng(1).poisson(dense.mean(axis=0) * liking, dense.shape)).pairs
    is_liked = liking[pairs.a, pairs.b] == 6
    assert (pairs.ratio_low[is_liked] > 1).mean() > 0.9


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([1 / 3600, 60]))
def test_the_unit_changes_no_ratio(seed, unit):
    dense = counts(seed, nodes=10, bout=90)
    found, wanted = ties(dense * unit).pairs, ties(dense).pairs
    pd.testing.assert_frame_equal(found[["ratio"]], wanted[["ratio"]], rtol=1e-4)
    assert np.median(np.abs(found.ratio_high / wanted.ratio_high - 1)) < 0.01


@pytest.mark.slow
@tolerates("parts that never meet")
@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_a_separate_troop_changes_no_tie(seed):
    one, other = counts(seed, nodes=10), counts(seed + 1, nodes=7)
    both = ties(np.array(list(map(block_diag, one, other))))
    columns = ["a", "b", "expected", "affinity", "p", *RATIOS]
    pd.testing.assert_frame_equal(both.pairs[columns][:45], ties(one).pairs[columns])
    assert both.num_pairs == len(both.pairs) == 45 + 21
    assert both.notes[0].startswith("The individuals fall into 2 parts that never meet (10 with 0,")
    assert both.by_period(0, 1).expected.sum() == pytest.approx(both.pairs.expected[0], rel=1e-5)
    assert not ties(np.array(list(map(block_diag, one, other))), groups=[0] * 10 + [1] * 7).notes


def test_a_small_set_that_keeps_to_itself_is_no_troop():
    ring = np.roll(np.eye(5), 1, axis=0)
    blocks = [np.ones((3, 3)), np.ones((4, 4)), ring + ring.T, np.ones((6, 6)), np.zeros((1, 1))]
    signal = pf.MultiplexSignal.from_dense(np.triu(block_diag(*blocks), 1)[None])
    number, is_stray = separate_parts(signal)
    assert number.tolist() == [0] * 3 + [1] * 4 + [0] * 12
    assert is_stray.tolist() == [True] * 3 + [False] * 4 + [True] * 5 + [False] * 7


def test_many_parts_are_counted_and_a_few_named():
    dense = np.triu(block_diag(*[np.ones((size, size)) for size in range(4, 10)]), 1)[None]
    with pytest.warns(pf.InputWarning, match=r"6 parts .*\(9 with 30, .* 6 with 9 and 2 more\)"):
        ties(dense)


@pytest.mark.parametrize(
    ("values", "has_zeros", "unit"),
    [([4, 6, 9], True, 4), ([40, 46, 44], False, 2), ([50.0, 50.001], False, 0.5), ([], True, 1)],
)
def test_what_one_observation_amounts_to(values, has_zeros, unit):
    assert one_observation(np.array(values), has_zeros) == unit
