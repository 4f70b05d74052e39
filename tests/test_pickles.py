"""Layers and signals that an earlier release pickled whole. The fixture is never rewritten."""

import gzip
import io
import pickle

import numpy as np
import pytest
import torch

import proxfuse_pyg as pf
from tests.helpers import FIXTURES


@pytest.fixture(scope="module")
def stored():
    content = gzip.decompress((FIXTURES / "pickles_v1.pt.gz").read_bytes())
    return torch.load(io.BytesIO(content), weights_only=False)


def test_layers_give_the_same_values(stored):
    from torch_geometric.data import Data

    for name, layer in stored["layers"].items():
        assert type(layer) is getattr(pf, name)
        torch.testing.assert_close(layer(stored["input"]), stored["outputs"][name])
    fused = stored["transform"](Data(edge_attr=stored["input"]))
    torch.testing.assert_close(fused.edge_attr, stored["outputs"]["ProxFuse"])


def test_losses_give_the_same_values(stored):
    for name, loss in stored["losses"].items():
        value = loss(stored["layers"]["ProxFuse"], stored["signals"]["lazy"])
        torch.testing.assert_close(value, stored["loss values"][name])


def test_signals_open_whole_and_sorted(stored):
    for name, signal in stored["signals"].items():
        for copy in (signal, pickle.loads(pickle.dumps(signal))):
            np.testing.assert_allclose(copy.to_dense(), stored["dense"][name], rtol=1e-6)
            for snapshot in copy:
                assert snapshot.edge_index.T.tolist() == sorted(snapshot.edge_index.T.tolist())
    signals = stored["signals"]
    assert signals["edge targets"][0].y.tolist() == [1, 10, 12, 21]
    assert signals["lagged"][0].x.shape == (8, 2)
    assert signals["read"].summary["rows_used"] == 12
    assert signals["slice"].summary["periods"] == signals["slice"].periods
