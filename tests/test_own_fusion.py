"""A user's own subclass works wherever the built-in layers do."""

import numpy as np
import pytest
import torch

import proxfuse_pyg as pf
from tests import reference
from tests.helpers import random_signal

SIGNAL = random_signal(periods=6, nodes=12)


class Rooted(pf.Fusion):
    def __init__(self, num_levels):
        super().__init__(num_levels)
        self.power = torch.nn.Parameter(torch.tensor(0.5))

    def weigh(self, edge_attr):
        return edge_attr.sum(dim=(1, 2)) ** self.power


class Geometric(pf.LinearFusion):
    repeat_weight = torch.tensor(0.5)

    def __init__(self, num_levels):
        super().__init__(num_levels)
        self.base = torch.nn.Parameter(torch.tensor(2.0))

    @property
    def level_weights(self):
        return self.base ** torch.arange(self.num_levels)


@pytest.mark.parametrize(
    ("make", "loss", "plain"),
    [
        (Rooted, pf.ConsistencyLoss(), reference.consistency),
        (Geometric, pf.ReliabilityLoss(), reference.reliability),
    ],
)
def test_in_the_losses(make, loss, plain):
    layer = make(3)
    value = loss(layer, SIGNAL)
    expected = plain(torch.tensor(layer.fuse(SIGNAL).to_dense())).mean()
    assert value.item() == pytest.approx(expected.item(), rel=1e-4)
    assert torch.autograd.grad(value, list(layer.parameters()))[0] != 0


def test_in_compare():
    own = Geometric(3)
    table = pf.compare(SIGNAL, methods=["equal", Rooted, own], seeds=1, epochs=2)
    assert table.fusion_parameters.to_dict() == {"equal": 0, "Rooted": 1, "Geometric": 1}
    assert own.base == 2
    named = pf.compare(SIGNAL, methods={"mine": pf.EqualFusion(3)}, seeds=1, epochs=2)
    assert named.average_precision["mine"] == table.average_precision["equal"]
    with pytest.raises(ValueError, match="Two methods are called 'Rooted'"):
        pf.compare(SIGNAL, methods=[Rooted(3), Rooted(3)])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "layer", "weights"),
    [
        (Rooted(3), Rooted(3), [np.nan] * 3),
        (Geometric(3), Geometric(3), [1, 2, 4]),
        ("binary", pf.BinaryFusion(3), [np.nan] * 3),
        ([1, 3, 4], pf.ProxFuse(3, [2, 1], 1), [1, 3, 4]),
        ([2, 0, 4], pf.FixedFusion([2, 0, 4]), [2, 0, 4]),
    ],
)
def test_in_analyze(given, layer, weights, tmp_path):
    analysis = pf.analyze(SIGNAL, layer=given, runs=2)
    np.testing.assert_allclose(analysis.fused.to_dense(), layer.fuse(SIGNAL).to_dense(), rtol=1e-6)
    np.testing.assert_array_equal(analysis.weights.estimate[:3], weights)
    pf.write_results(analysis, tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "not fitted" in page
    assert "minimised the consistency" not in page
    assert ">nan" not in page


def test_mistakes_are_named():
    class Wide(pf.Fusion):
        def weigh(self, edge_attr):
            return edge_attr.sum(dim=2)

    class Negative(pf.Fusion):
        def weigh(self, edge_attr):
            return -edge_attr.sum(dim=(1, 2))

    for layer, message in [
        (Wide(3), "one weight for each edge"),
        (Negative(3), "negative"),
        (Rooted(2), "has 3 levels, and the weights 2"),
        ([1, -1, 1], "level weight must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            pf.analyze(SIGNAL, layer=layer)
