"""The fusions leave Python through torch.export and ONNX, with any number of edges."""

import numpy as np
import onnxruntime
import pytest
import torch
from torch_geometric.data import Data

import proxfuse_pyg as pf

LAYERS = {
    "proxfuse": lambda: pf.ProxFuse(3, [0.5, 2.0], 0.3),
    "unlearned": lambda: pf.UnlearnedFusion(3),
    "equal": lambda: pf.EqualFusion(3),
    "fixed": lambda: pf.FixedFusion([1, 5, 2], 0.5),
    "log": lambda: pf.LogFusion(3),
    "binary": lambda: pf.BinaryFusion(3),
    "softmax": lambda: pf.SoftmaxFusion(3),
    "mlp": lambda: pf.MLPFusion(3),
}
ANY_EDGES = ({0: torch.export.Dim("edges")},)
EDGES = (0, 1, 2, 7, 1000)


def counts(edges, shape):
    generator = torch.Generator().manual_seed(edges)
    return torch.poisson(torch.full((edges, *shape), 0.4), generator)


def assert_onnx_agrees(path, layer, shape):
    session = onnxruntime.InferenceSession(path, providers=["CPUExecutionProvider"])
    for edges in EDGES:
        values = counts(edges, shape)
        (found,) = session.run(None, {session.get_inputs()[0].name: values.numpy()})
        np.testing.assert_allclose(found, layer(values).detach(), rtol=1e-5, strict=True)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(3, 2), (3,)])
@pytest.mark.parametrize("name", LAYERS)
def test_a_fusion_is_exported_for_any_number_of_edges(name, shape, tmp_path):
    layer = LAYERS[name]().eval()
    program = torch.export.export(layer, (counts(5, shape),), dynamic_shapes=ANY_EDGES)
    for edges in EDGES:
        values = counts(edges, shape)
        torch.testing.assert_close(program.module()(values), layer(values))
    torch.onnx.export(program, f=tmp_path / "layer.onnx", verbose=False)
    assert_onnx_agrees(tmp_path / "layer.onnx", layer, shape)


@pytest.mark.slow
@pytest.mark.parametrize("name", LAYERS)
def test_the_older_exporter_of_onnx(name, tmp_path):
    layer, path = LAYERS[name]().eval(), tmp_path / "layer.onnx"
    axes = {"input_names": ["counts"], "dynamic_axes": {"counts": {0: "edges"}}}
    torch.onnx.export(layer, (counts(5, (3, 2)),), path, dynamo=False, **axes)
    assert_onnx_agrees(path, layer, (3, 2))


@pytest.mark.slow
def test_strict_export_and_one_level():
    layer = pf.ProxFuse(1)
    program = torch.export.export(layer, (counts(5, ()),), dynamic_shapes=ANY_EDGES, strict=True)
    torch.testing.assert_close(program.module()(counts(9, ())), counts(9, ()))


def test_the_memory_cannot_be_exported_as_the_manual_says():
    class Remembering(torch.nn.Module):
        def __init__(self):
            super().__init__()
            self.memory = pf.EdgeMemory()

        def forward(self, index, weights):
            return self.memory(Data(edge_index=index, edge_attr=weights, num_nodes=4))[0].edge_attr

    with pytest.raises(RuntimeError, match="data-dependent"):
        torch.export.export(Remembering(), (torch.tensor([[0, 1], [1, 0]]), torch.ones(2)))
