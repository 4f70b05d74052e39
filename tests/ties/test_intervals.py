import numpy as np
import pytest
from scipy import stats

import proxfuse_pyg as pf
from proxfuse_pyg.ties._intervals import _bins
from tests.helpers import random_signal


def test_the_interval_equals_its_formula():
    ties = pf.find_ties(random_signal(nodes=16, absent=0.3), layer="equal", confidence=0.8)
    once, pairs = ties.pairs.query("periods == 1"), ties.pairs.query("periods > 1")
    assert len(once) and once[["affinity_low", "affinity_high"]].isna().all(axis=None)
    k, rows = pairs.periods, zip(pairs.a, pairs.b, strict=True)
    present, observed, expected = ties.history(list(rows))
    residuals = np.sqrt(observed[..., 0] + 1) - np.sqrt(expected[..., 0] + 1)
    squares = k * np.var(residuals, axis=1, where=present)
    like = _bins((pairs[["observed", "expected"]].max(axis=1) / k).to_numpy())
    usual = squares.groupby(like).transform("sum") / (k - 1).groupby(like).transform("sum")
    half = stats.t(k + 3).ppf(0.9) * np.sqrt((squares + 4 * usual) / (k + 3) / k) * k / (k + 1)
    assert pairs.affinity_low.tolist() == pytest.approx((pairs.affinity - half).tolist())
    assert pairs.affinity_high.tolist() == pytest.approx((pairs.affinity + half).tolist())


def test_bins_are_finer_at_the_top_and_never_tiny():
    sizes = np.bincount(_bins(np.arange(10_000.0)))
    assert len(sizes) == 12 and sizes[[0, -1]] == pytest.approx([2000, 30], abs=5)
    assert np.bincount(_bins(np.arange(28.0))).min() >= 5
