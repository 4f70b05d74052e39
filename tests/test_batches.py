"""Each graph of a batch is a population of its own."""

import numpy as np
import pandas as pd
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from proxfuse_pyg.significance._permutation import find_strata
from proxfuse_pyg.significance._relatedness import as_relatedness
from tests.helpers import random_signal, tolerates

SIZES = [12, 20, 9]
GRAPHS = [random_signal(seed, 8, nodes=n, density=0.15) for seed, n in enumerate(SIZES)]
OFFSETS = np.cumsum([0, *SIZES[:-1]])
BATCH = np.repeat(range(3), SIZES)
INDICES = [
    np.hstack([g.edge_indices[t] + first for g, first in zip(GRAPHS, OFFSETS, strict=True)])
    for t in range(8)
]
VALUES = [np.vstack([g.edge_weights[t] for g in GRAPHS]) for t in range(8)]
SIGNAL = temporal.DynamicGraphTemporalSignalBatch(INDICES, VALUES, *[[None] * 8] * 2, [BATCH] * 8)
fuse = pf.EqualFusion(3).fuse


@pytest.mark.parametrize("loss", [pf.ConsistencyLoss(), pf.ReliabilityLoss()])
def test_a_loss_is_the_mean_over_the_graphs(loss):
    layer = pf.ProxFuse(3, [1, 2], 0.5).double()
    torch.testing.assert_close(loss(layer, SIGNAL), sum(loss(layer, g) for g in GRAPHS) / 3)


@tolerates("flat", "no_gain", "resamples are too few")
def test_the_split_is_in_time_for_all_graphs():
    result = pf.fit(SIGNAL)
    assert result.transitions == pf.fit(GRAPHS[0]).transitions
    start = result.transitions["test"][0][0]
    losses = [pf.ConsistencyLoss(reg=0)(result.layer, g[start:]).item() for g in GRAPHS]
    assert result.test_loss == pytest.approx(np.mean(losses), rel=1e-4)
    table = pf.weight_intervals(SIGNAL, result, resamples=5)
    assert (table.low <= table.high).all()


@pytest.mark.parametrize("relate", [lambda s: pf.detect_communities(s, runs=3), pf.top_partners])
def test_bonds_are_those_of_each_graph(relate):
    whole = pf.find_bonds(relate(fuse(SIGNAL)))
    parts = [pf.find_bonds(relate(fuse(g))).pairs for g in GRAPHS]
    parts = [
        p.assign(a=p.a + first, b=p.b + first) for p, first in zip(parts, OFFSETS, strict=True)
    ]
    columns = ["a", "b", "count", "duration", "expected", "p_count", "p_duration"]
    np.testing.assert_allclose(whole.pairs[columns], pd.concat(parts)[columns])
    assert whole.num_pairs == sum(map(len, parts))
    some = pf.find_bonds(relate(fuse(SIGNAL)), candidates="edges")
    assert some.num_pairs == whole.num_pairs
    assert whole.significant().empty
    strata = find_strata(as_relatedness(relate(fuse(SIGNAL))), None)
    for graph, part in enumerate(GRAPHS):
        own = find_strata(as_relatedness(relate(fuse(part))), None)
        assert np.array_equal(strata[:, graph == BATCH], np.where(own < 0, -1, 3 * own + graph))


def test_statistics_and_the_change_curve():
    columns = ["weighted_degree", "clustering", "closeness"]
    parts = pd.concat([pf.network_statistics(fuse(g)) for g in GRAPHS])
    parts = parts.sort_values("period", kind="stable")
    np.testing.assert_allclose(pf.network_statistics(fuse(SIGNAL))[columns], parts[columns])
    curves = [pf.change_curve(fuse(g)).dissimilarity for g in GRAPHS]
    np.testing.assert_allclose(pf.change_curve(fuse(SIGNAL)).dissimilarity, np.mean(curves, axis=0))


def test_what_cannot_be_done_is_refused_by_name():
    with pytest.raises(ValueError, match="batch gives this signal several graphs"):
        pf.compare(SIGNAL)
    with pytest.raises(ValueError, match="Snapshot 1: batch puts node 0 in another graph"):
        pf.fit(pf.MultiplexSignal(INDICES[:2], VALUES[:2], batch=[BATCH, 2 - BATCH]))
    with pytest.raises(ValueError, match="joins two graphs of the batch"):
        pf.fit(pf.MultiplexSignal(INDICES, VALUES, batch=[np.arange(41) % 2] * 8))


def test_ties_are_those_of_each_graph():
    whole = pf.find_ties(SIGNAL, layer="equal")
    parts = pd.concat([pf.find_ties(g, layer="equal").pairs for g in GRAPHS])
    np.testing.assert_allclose(whole.pairs[["affinity", "p"]], parts[["affinity", "p"]], atol=1e-6)
    assert whole.num_pairs == len(parts)
    alone = pf.find_ties(GRAPHS[1], layer="equal").by_period(0, 1)
    pd.testing.assert_frame_equal(whole.by_period(12, 13), alone)
