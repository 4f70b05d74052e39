import pickle
from collections.abc import Sequence

import numpy as np
import pytest
import torch

import proxfuse_pyg as pf
from tests.helpers import random_counts, random_signal


def one(index, weights, **kwargs):
    return pf.MultiplexSignal([np.array(index)], [np.array(weights)], **kwargs)


def test_dense_round_trip():
    raw, repeats = random_counts()
    np.testing.assert_array_equal(
        pf.MultiplexSignal.from_dense(raw, repeats).to_dense(), (raw, repeats)
    )
    plain = pf.MultiplexSignal.from_dense(raw)
    assert plain[0].edge_attr.shape[1:] == (3,)
    np.testing.assert_array_equal(plain.to_dense(), (raw, 0 * raw))
    np.testing.assert_array_equal(pf.MultiplexSignal.from_dense(raw[:, 0]).to_dense(), raw[:, 0])


def test_edges_are_mirrored_summed_and_cleaned():
    with pytest.warns(pf.InputWarning, match="1 self-loops"):
        signal = one([[0, 0, 2, 1, 0], [1, 1, 1, 1, 2]], [1.0, 2.0, 5.0, 9.0, 0.0])
    assert signal.to_dense()[0].tolist() == [[0, 3, 0], [3, 0, 5], [0, 5, 0]]
    assert signal[0].num_edges == 4


def test_edges_are_sorted_and_copied():
    index, weights = np.array([[2, 0, 1, 1], [1, 1, 2, 0]]), np.array([5.0, 3.0, 5.0, 3.0])
    signal = pf.MultiplexSignal([index], [weights])
    weights[:] = 0
    signal[0].edge_attr.zero_()
    assert signal[0].edge_index.tolist() == [[0, 1, 1, 2], [1, 0, 2, 1]]
    assert signal[0].edge_attr.tolist() == [3, 3, 5, 5]


@pytest.mark.parametrize(
    ("index", "weights", "kwargs", "message"),
    [
        ([[0, 1, 2]], [1, 1, 1], {}, r"shape \[2, E\]"),
        ([[0.5], [1]], [1], {}, "integers"),
        ([[0], [-1]], [1], {}, "node -1"),
        ([[0], [5]], [1], {"num_nodes": 3}, "Node 5 is out of range"),
        ([[0], [1]], [1, 2], {}, "E = 1"),
        ([[0], [1]], [[[1, 2, 3]]], {}, r"got \[1, 1, 3\]"),
        ([[0], [1]], [-2], {}, "got -2"),
        ([[0], [1]], [np.nan], {}, "got nan"),
        ([[0], [1]], [np.inf], {}, "got inf"),
        ([[0, 1], [1, 0]], [1, 2], {}, r"edge \(0, 1\) has different weights"),
        ([[0], [1]], [1], {"node_names": "aa"}, "'a' more than once"),
        ([[0], [1]], [[1]], {"level_names": "ab"}, "level_names has 2"),
        ([[0], [1]], [1], {"targets": [1, 2]}, "targets has 2 snapshots"),
        ([[0], [1]], [1], {"save": [1]}, "name is taken"),
    ],
)
def test_bad_input_is_named(index, weights, kwargs, message):
    with pytest.raises(ValueError, match=message):
        one(index, weights, **kwargs)


def test_snapshots_agree_on_levels_unless_empty():
    edge = [[0], [1]]
    assert pf.MultiplexSignal([None, edge], [None, [[1, 2]]])[0].edge_attr.shape == (0, 2)
    with pytest.raises(ValueError, match="same levels"):
        pf.MultiplexSignal([edge, edge], [[[1]], [[1, 2]]])


def test_slicing_nesting_and_pickling():
    masks = [np.arange(9) > t for t in range(5)]
    signal = pf.MultiplexSignal.from_dense(*random_counts(), periods="abcde", mask=masks)
    part = pickle.loads(pickle.dumps(signal[1:5:2]))
    assert part.periods == ["b", "d"]
    assert part[-1].mask.dtype == torch.bool
    assert part[-1].mask.tolist() == masks[3].tolist()
    assert torch.equal(part[0].edge_attr, signal[1].edge_attr)
    assert sum(1 for _ in signal for _ in signal) == 25
    assert signal.between("b", "d").periods == ["b", "c", "d"]
    with pytest.raises(ValueError, match="no period 'z'"):
        signal.between("a", "z")


class Counting(Sequence):
    def __init__(self, items):
        self.items, self.loads = items, []

    def __len__(self):
        return len(self.items)

    def __getitem__(self, position):
        self.loads.append(position)
        return self.items[position]


def test_lazy_snapshots_are_loaded_and_checked_on_use():
    eager = random_signal()
    weights = Counting([*eager.edge_weights[:4], -eager.edge_weights[4]])
    lazy = pf.MultiplexSignal(Counting(eager.edge_indices), weights, num_nodes=9)
    assert torch.equal(lazy[2:][1].edge_attr, eager[3].edge_attr)
    assert weights.loads == [0, 3]
    with pytest.raises(ValueError, match="Snapshot 4.*not negative"):
        lazy[4]
