"""Opportunities in factors, and expectations under them, against written-out matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proxfuse_pyg as pf
from proxfuse_pyg.opportunity import Opportunity, _factors, expect
from tests import reference

OFF_DIAGONAL = 1 - np.eye(40)


@pytest.fixture(params=["written out", "in factors"])
def rows(request, monkeypatch):
    if request.param == "in factors":
        monkeypatch.setattr(_factors, "_FEW_NODES", 0)
        monkeypatch.setattr(_factors, "_CHUNK_ENTRIES", 20)
    rng = np.random.default_rng(0)
    return rng.random((4, 40)) * (rng.random((4, 40)) < 0.5)


def test_every_operation_equals_that_of_the_matrix(rows):
    rng, everybody = np.random.default_rng(1), np.arange(40)
    found, matrix = Opportunity(rows, rows), rows.T @ rows * OFF_DIAGONAL
    assert not matrix.any(axis=0).all(), "Some must have no opportunity at all."
    a, b = np.hstack([rng.integers(0, 40, (2, 30)), [everybody[:9]] * 2])
    x, troop, some = rng.random(40), everybody % 3, np.array([30, 2, 7])

    np.testing.assert_allclose(found.of(a, b), matrix[a, b])
    np.testing.assert_allclose(found.of(*np.indices((40, 40)).reshape(2, -1)), matrix.ravel())
    np.testing.assert_allclose(found.times(rows.T), matrix @ rows.T, atol=1e-12)
    np.testing.assert_allclose(found.take(some).among(np.arange(3)), matrix[np.ix_(some, some)])
    for changed, wanted in [
        (found.scaled(x), matrix * np.outer(x, x)),
        (found.within(troop), matrix * np.equal.outer(troop, troop)),
        (Opportunity.added([found, Opportunity.of_matrix(matrix)]), 2 * matrix),
        (Opportunity.either_way(x, troop), (np.outer(x, troop) + np.outer(troop, x))),
    ]:
        np.testing.assert_allclose(changed.among(everybody), wanted * OFF_DIAGONAL)


@given(st.integers(0, 10**6), st.integers(4, 12), st.integers(1, 3))
def test_the_expectation_equals_a_poisson_regression_with_an_offset(seed, nodes, num_groups):
    rng = np.random.default_rng(seed)
    offered = np.triu(rng.lognormal(0, 1, (nodes, nodes)) * (rng.random((nodes, nodes)) < 0.8), 1)
    upper, groups = offered * rng.gamma(2, size=offered.shape), rng.integers(0, num_groups, nodes)
    pairs = pf.MultiplexSignal.from_dense(upper[None]).pairs_at(0)
    fit = expect(pairs, groups, Opportunity.of_matrix(offered + offered.T))
    found = fit.of(*np.indices(upper.shape).reshape(2, -1)).reshape(upper.shape)
    wanted = reference.expected_weights(upper + upper.T, groups, offered)
    np.testing.assert_allclose(found, wanted, 1e-4, 1e-4)
    assert fit.sum_of_squares() == pytest.approx((found**2).sum() / 2)
