import subprocess
import sys

import numpy as np
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from tests.helpers import random_counts, random_signal, tolerates

SOURCE = random_signal()
X = list(np.random.default_rng(0).random((5, 9, 2)))
Y, TAG, BATCH = [x[:, 0] for x in X], list(np.eye(5, 9, dtype=int)), np.zeros(9, dtype=int)
INDEX, VALUES = SOURCE.edge_indices, SOURCE.edge_weights
KINDS = {
    "DynamicGraphTemporalSignal": (INDEX, VALUES, X, Y),
    "DynamicGraphStaticSignal": (INDEX, VALUES, X[0], Y),
    "StaticGraphTemporalSignal": (INDEX[0], VALUES[0], X, Y),
    "DynamicGraphTemporalSignalBatch": (INDEX, VALUES, X, Y, [BATCH] * 5),
    "DynamicGraphStaticSignalBatch": (INDEX, VALUES, X[0], Y, [BATCH] * 5),
    "StaticGraphTemporalSignalBatch": (INDEX[0], VALUES[0], X, Y, BATCH),
}


@tolerates("flat", "no_gain")
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_converts_and_fuses(kind):
    theirs, layer = getattr(temporal, kind)(*KINDS[kind], tag=TAG), pf.ProxFuse(3, [1, 2], 0.5)
    ours, fused = pf.MultiplexSignal.from_pygt(theirs), layer.fuse(theirs)
    back, our_fused = ours.to_pygt(), layer.fuse(ours)
    assert type(fused) is type(theirs)
    assert type(back) is temporal.DynamicGraphTemporalSignal
    for t in range(5):
        for key, value in theirs[t]:
            for signal in (ours, back):
                torch.testing.assert_close(signal[t][key], value)
            for signal in (fused, our_fused):
                torch.testing.assert_close(signal[t][key], layer(theirs[t])[key])
    assert pf.fit(theirs).train_loss == pf.fit(ours).train_loss
    assert pf.detect_communities(fused, runs=2).labels.shape == (5, 9)


def test_split_and_boolean_extras():
    signal = pf.MultiplexSignal(INDEX, VALUES, X, Y, periods="abcde", mask=np.eye(5, 9) > 0)
    train, test = temporal.temporal_signal_split(signal, 0.6)
    assert (train.periods, test.periods) == (["a", "b", "c"], ["d", "e"])
    assert test.to_pygt()[0].mask.tolist() == TAG[3].tolist()


def test_fusing_emits_no_edge_of_weight_zero():
    index, values = np.array([[0, 1], [1, 2]]), np.array([[0.0, 0], [1, 0]])
    static = temporal.StaticGraphTemporalSignal(index, values, [None], [None])
    assert pf.ProxFuse(2).fuse(static)[0].edge_index.tolist() == [[1], [2]]


def test_hetero_signal_with_one_relation_for_each_level():
    raw, _ = random_counts()
    keys = [("ape", name, "ape") for name in ("far", "mid", "near")]
    indices = [dict(zip(keys, map(np.array, map(np.nonzero, r)), strict=True)) for r in raw]
    weights = [{key: a[a > 0] for key, a in zip(keys, r, strict=True)} for r in raw]
    hetero = temporal.DynamicHeteroGraphTemporalSignal(
        indices, weights, [{"ape": x} for x in X], [{"ape": y} for y in Y]
    )
    signal = pf.MultiplexSignal.from_hetero(hetero, ["near", keys[0]])
    np.testing.assert_array_equal(signal.to_dense()[0], raw[:, [2, 0]])
    np.testing.assert_array_equal(signal.features, X)
    assert signal.level_names == ["near", "far"]
    with pytest.raises(ValueError, match="'nearest' must name exactly one"):
        pf.MultiplexSignal.from_hetero(hetero, ["nearest"])
    with pytest.raises(TypeError, match="from_hetero"):
        pf.fit(hetero)


def test_the_stand_in_leaves_no_trace():
    import torch_geometric.typing

    assert temporal.TGCN.__module__.startswith("torch_geometric_temporal.")
    assert ("torch_sparse" in sys.modules) == torch_geometric.typing.WITH_TORCH_SPARSE


def test_without_pygt_the_error_gives_the_command():
    code = """if True:
        import sys
        sys.modules["torch_geometric_temporal"] = None
        import proxfuse_pyg as pf
        pf.SyntheticDatasetLoader([1], 0).get_dataset().to_pygt()
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install --no-deps torch-geometric-temporal==0.56.2" in done.stderr
