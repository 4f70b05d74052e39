"""The expected weights, on the smallest and most uneven networks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proxfuse_pyg as pf
from proxfuse_pyg.opportunity import Expectation
from tests import reference


def fitted(dense, groups):
    fit = Expectation(pf.MultiplexSignal.from_dense(dense[None]).pairs_at(0), groups)
    return fit.of(*np.indices(dense.shape)) * (1 - np.eye(len(dense))), fit


@given(st.integers(0, 10**6), st.integers(2, 12), st.integers(1, 5), st.sampled_from([0.2, 1]))
def test_it_equals_a_poisson_regression(seed, nodes, num_groups, density):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.lognormal(0, 2, (nodes, nodes)) * (rng.random((nodes, nodes)) < density), 1)
    dense, groups = upper + upper.T, rng.integers(0, num_groups, nodes)
    found, fit = fitted(dense, groups)
    np.testing.assert_allclose(found, reference.expected_weights(dense, groups), 1e-5, 1e-5)
    np.testing.assert_allclose(found.sum(axis=1), dense.sum(axis=1), rtol=1e-8)
    assert fit.sum_of_squares() == pytest.approx((found**2).sum() / 2)


@pytest.mark.parametrize("leaves", [[1, 1], [1e6, 1, 3, 0.01], [2] * 300])
def test_a_star_is_expected_as_it_is(leaves):
    dense = np.zeros((len(leaves) + 1,) * 2)
    dense[0, 1:] = dense[1:, 0] = leaves
    np.testing.assert_allclose(fitted(dense, np.zeros(len(dense), int))[0], dense, 1e-6, 1e-6)


@pytest.mark.parametrize("nodes", [2, 3, 6, 45])
def test_equal_counts_give_affinity_zero(nodes):
    signal = pf.MultiplexSignal.from_dense(np.triu(np.full((8, nodes, nodes), 500), 1))
    pairs = pf.find_ties(signal).pairs
    assert pairs.affinity.abs().max() < 1e-9 and not pairs.significant.any()
