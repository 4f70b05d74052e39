import warnings

import numpy as np
import pytest
import torch
from scipy import stats

import proxfuse_pyg as pf
from proxfuse_pyg.fitting import _intervals
from proxfuse_pyg.fitting._intervals import block_counts
from proxfuse_pyg.fitting._solution import Solution
from proxfuse_pyg.objectives import Objective
from proxfuse_pyg.objectives._consistency import Terms
from proxfuse_pyg.objectives._transitions import find_transitions
from tests import reference
from tests.helpers import random_counts, tolerates

pytestmark = tolerates("resamples are too few")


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


@pytest.mark.parametrize("confidence", [0.5, 0.8, 0.9])
def test_the_percentiles_are_widened_for_a_short_series(confidence, monkeypatch):
    signal, draws = noisy(12), np.linspace(0, 1, 1001)
    monkeypatch.setattr(_intervals, "run_tasks", lambda *a, **k: [np.column_stack([draws] * 2)])
    table = pf.weight_intervals(signal, pf.fit(signal, split=None), confidence=confidence)
    tail = stats.norm.sf(stats.t(7).ppf((1 + confidence) / 2) * np.sqrt(8 / 6))
    assert table.iloc[-1][["low", "high"]].tolist() == pytest.approx([tail, 1 - tail])


def test_individuals_and_transitions_are_both_resampled(monkeypatch):
    signal, drawn, resampled = noisy(40), [], Objective.resampled
    monkeypatch.setattr(Objective, "resampled", lambda *a: drawn.append(a[1:]) or resampled(*a))
    pf.weight_intervals(signal, pf.fit(signal, split=None), resamples=30)
    transitions, nodes = map(np.array, zip(*drawn, strict=True))
    assert nodes.mean(axis=1) == pytest.approx(1) and nodes.std(axis=0).mean() == pytest.approx(
        1, abs=0.15
    )
    assert transitions.std(axis=0).min() > 0.5


def test_too_few_resamples_are_pointed_out():
    signal = noisy(12)
    result = pf.fit(signal, split=None)
    with pytest.warns(pf.FitWarning, match="100 resamples are too few for 99.99% intervals"):
        pf.weight_intervals(signal, result, confidence=0.9999, resamples=100)
    with pytest.warns(pf.FitWarning, match="Raise resamples to at least 69"):
        pf.weight_intervals(signal, result, resamples=20)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        pf.weight_intervals(signal, result, resamples=69)


def test_the_seed_matters():
    signal = noisy(12)
    one, other = (pf.weight_intervals(signal, pf.fit(signal), resamples=3, seed=s) for s in (0, 1))
    assert not one.equals(other)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["consistency", "reliability"])
def test_newton_refits_give_the_intervals_of_full_ones(objective, monkeypatch):
    signal = pf.FissionFusionDatasetLoader(60, 12, 6000).get_dataset()
    result = pf.fit(signal, objective=objective)
    quick = pf.weight_intervals(signal, result, resamples=20)
    monkeypatch.setattr(
        _intervals, "newton", lambda _, start, *a, **k: Solution(start, 0, 0, False)
    )
    full = pf.weight_intervals(signal, result, resamples=20)
    allowed = _intervals._CLOSE + 0.05 * (full.high - full.low)
    assert (abs(quick.low - full.low) < allowed).all()
    assert (abs(quick.high - full.high) < allowed).all()
