"""The solvers' fast form of the paper's loss, against the plain one."""

import numpy as np
import pytest
import torch
from hypothesis import assume, given
from hypothesis import strategies as st

import proxfuse_pyg as pf
from proxfuse_pyg.objectives import Consistency, Objective, Terms, find_transitions, has_transitions
from proxfuse_pyg.objectives import _chains as chains
from tests import reference
from tests.helpers import random_counts, random_signal
from tests.nn.test_losses import awkward_counts

WEIGHTS = np.array([0.4, 1.5, 0.3])
EXACT = torch.empty(0, dtype=torch.float64)


def assert_matches_reference(raw, repeats):
    signal = pf.MultiplexSignal.from_dense(raw, repeats)
    loss = chains.ChainedConsistency(signal, find_transitions(signal), Terms(), np.float64)
    objective, weights = Objective(loss, True, reg=0), torch.tensor(WEIGHTS, requires_grad=True)
    counts = map(torch.from_numpy, signal.to_dense())
    plain = reference.consistency(reference.fused(*counts, weights[:-1], weights[-1])).mean()
    plain.backward()
    value, gradient = objective.value_and_gradient(WEIGHTS)
    assert [value, objective.loss_at(WEIGHTS)] == pytest.approx([plain.item()] * 2)
    assert gradient == pytest.approx(weights.grad.numpy(), abs=1e-11)


@given(st.integers(0, 10**6), st.sampled_from([0.04, 0.3]), st.sampled_from([0, 0.3]))
def test_values_and_gradients_equal_the_reference(seed, density, absent):
    raw, repeats = random_counts(seed, density=density, absent=absent)
    assume(has_transitions(pf.MultiplexSignal.from_dense(raw, repeats)))
    assert_matches_reference(raw, repeats)


def test_empty_periods_and_stranded_nodes():
    assert_matches_reference(*awkward_counts())


def two_graphs():
    raw = np.zeros((6, 3, 24, 24))
    raw[..., :12, :12] = random_counts(1, periods=6, nodes=12, absent=0.2)[0]
    raw[..., 12:, 12:] = random_counts(2, periods=6, nodes=12, absent=0.2)[0]
    raw[2, :, 12:] = 0
    whole = pf.MultiplexSignal.from_dense(raw, raw // 2)
    batch = [np.arange(24) // 12] * 6
    signal = pf.MultiplexSignal(whole.edge_indices, whole.edge_weights, batch=batch, num_nodes=24)
    assert set(signal.graph_of_nodes()) == {0, 1}
    return signal


@pytest.mark.parametrize("signal", [random_signal(periods=9, absent=0.2), two_graphs()])
@pytest.mark.parametrize("terms", [Terms(), Terms(sim=0.5, deg=3, reduction="sum")])
def test_resamples_and_batches_equal_the_dense_form(signal, terms):
    rng, transitions = np.random.default_rng(0), find_transitions(signal)
    dense = Consistency(signal, transitions, terms, EXACT)
    chained = chains.ChainedConsistency(signal, transitions, terms, np.float64)
    coefficients = rng.random(6)
    assert chained.losses(coefficients) == pytest.approx(dense.losses(coefficients))
    for _ in range(8):
        draw = rng.poisson(1, len(transitions)), rng.exponential(size=signal.num_nodes)
        found, wanted = (
            np.append(*loss.resampled(*draw).value_and_gradient(coefficients))
            for loss in (chained, dense)
        )
        assert found == pytest.approx(wanted, abs=1e-11)


def test_a_fit_is_the_same_in_either_form(monkeypatch):
    signal = pf.FissionFusionDatasetLoader(40, 6, 3000).get_dataset()
    dense = pf.fit(signal, starts=2)
    monkeypatch.setattr(chains, "_SMALLEST", 0)
    monkeypatch.delattr(Consistency, "value_and_gradient")
    assert pf.fit(signal, starts=2).level_weights == pytest.approx(dense.level_weights, abs=1e-4)
