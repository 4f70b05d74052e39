import numpy as np
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg.fitting._intervals import block_counts
from proxfuse_pyg.fitting._objective import Objective
from proxfuse_pyg.nn._consistency import Terms
from proxfuse_pyg.nn._transitions import find_transitions
from tests import reference
from tests.helpers import random_counts


def noisy(nodes, periods=9):
    raw, repeats = (
        pf.SyntheticDatasetLoader([1], 0.5, nodes, periods, 0.3, 0.5).get_dataset().to_dense()
    )
    noise = np.triu(np.random.default_rng(0).gamma(20, 1 / 20, raw.shape), 1)
    return pf.MultiplexSignal.from_dense(raw * (noise + noise.swapaxes(2, 3)), repeats)


@pytest.mark.parametrize("objective", ["consistency", "reliability"])
def test_intervals_hold_the_estimate_and_shrink_with_more_data(objective):
    widths = []
    for signal in (noisy(12), noisy(60)):
        result = pf.fit(signal, objective=objective, reg=0)
        table = pf.weight_intervals(signal, result, resamples=40)
        assert ((table.low <= table.estimate) & (table.estimate <= table.high)).all()
        widths.append((table.high - table.low)[1])
    assert widths[0] > 2 * widths[1] > 0
    with pytest.raises(ValueError, match="not the signal that was fitted"):
        pf.weight_intervals(signal[3:], result)


@pytest.mark.parametrize("name", ["dense", "sparse", "reliability"])
def test_a_resample_weighs_pairs_by_their_nodes(name):
    counts = random_counts(absent=0, density=0.6)
    signal, rng = pf.MultiplexSignal.from_dense(*counts), np.random.default_rng(0)
    nodes, shares = torch.tensor(rng.exponential(size=9)), torch.tensor([2.0, 0, 1, 1]).double()
    point = torch.tensor([0.5, 1, 0.3], dtype=torch.float64, requires_grad=True)
    fused, losses = reference.fused(*map(torch.tensor, counts), point[:-1], point[-1]), []
    pair, (i, j) = torch.outer(nodes, nodes), torch.triu_indices(9, 9, 1)
    for a, b in reference.transitions(fused):
        if name == "reliability":
            cov = torch.cov(torch.stack([a[i, j], b[i, j]]), aweights=pair[i, j])
            losses.append(1 - cov[0, 1] / (cov[0, 0] * cov[1, 1]).sqrt())
        else:
            sim = (pair * (reference.cosines(a) - reference.cosines(b)) ** 2).mean()
            losses.append(sim + (nodes * (reference.shares(a) - reference.shares(b)) ** 2).mean())
    (expected := torch.stack(losses) @ shares / 4).backward()

    terms = Terms() if name == "reliability" else Terms(solver=name)
    objective = Objective.build(signal, find_transitions(signal), name, terms, 0)
    resampled = objective.resampled(shares.numpy(), nodes.numpy())
    value, gradient = resampled.value_and_gradient(point.detach().numpy())
    assert [value, *gradient] == pytest.approx([expected.item(), *point.grad.tolist()])


def test_neighbouring_transitions_are_drawn_together():
    rng = np.random.default_rng(0)
    draws = np.array([block_counts(rng, 8) for _ in range(2000)])
    assert (draws.sum(axis=1) == 8).all()
    correlation = np.corrcoef(draws.T)[0]
    assert correlation[1] > 0.2 > 0 > correlation[4]
