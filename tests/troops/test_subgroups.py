"""Subgroups, against a search of all partitions."""

import numpy as np
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.troops import PeriodCounts, subgroups
from tests import reference


def partitions(size):
    found = [[0]]
    for _ in range(size - 1):
        found = [[*labels, last] for labels in found for last in range(max(labels) + 2)]
    return np.array(found)


@pytest.mark.parametrize("seed", range(4))
def test_subgroups_exceed_their_expectation_about_as_much_as_the_best_partition(seed):
    rng = np.random.default_rng(seed)
    is_there = rng.random((5, 8)) < 0.85
    rates = 4 * rng.gamma(2, 0.5, (8, 8)) * (is_there[:, None] & is_there[:, :, None])
    counts = np.triu(rng.poisson(rates), 1).astype(float)
    excess = sum(x + x.T - reference.expected_weights(x + x.T) for x in counts)

    found = subgroups(PeriodCounts(pf.MultiplexSignal.from_dense(counts), [], 300), range(5))
    labels = np.vstack([found, partitions(8)])
    gains = ((labels[:, None] == labels[:, :, None]) * excess).sum(axis=(1, 2))
    assert gains[0] >= 0.95 * gains.max() > 0
