"""Nothing is moved to the CPU unasked. ``meta`` stands in for a GPU, up to the first score."""

import numpy as np
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg.nn import CELL_NAMES
from tests.forecasting.test_forecast import lasting
from tests.helpers import tolerates

SIGNAL = pf.MultiplexSignal.from_dense(lasting(6), features=np.ones((6, 20, 2)))
LABELS = {node: node % 2 for node in range(20)}
QUICK = {"seeds": 1, "epochs": 2}
needs_cuda = pytest.mark.skipif(not torch.cuda.is_available(), reason="There is no CUDA device")


@pytest.fixture
def spies():
    """A link model, a node model, a cell and a fusion, and the devices of all that they touch."""
    seen = {False: set(), True: set()}

    class Spy(torch.nn.Module):
        def __init__(self, *sizes):
            super().__init__()
            self.weight = torch.nn.Parameter(torch.ones(sizes[1:] or ()))

        def note(self, *tensors):
            seen[self.training].update(tensor.device.type for tensor in (self.weight, *tensors))

    class Links(Spy):
        def forward(self, snapshot, pairs, state, elapsed):
            self.note(snapshot.x, snapshot.edge_index, snapshot.edge_attr, snapshot.present, pairs)
            return self.weight * pairs[0], None

    class Nodes(Spy):
        def forward(self, snapshot, state, elapsed):
            self.note(snapshot.x, snapshot.edge_index, snapshot.edge_attr)
            return self.weight * snapshot.x, None

    class Cell(Spy):
        def forward(self, x, edge_index, weights, *state):
            self.note(x, edge_index, weights)
            return self.weight * x[:, :1] * weights.mean()

    return Links, Nodes, Cell, seen


CALLS = {
    "a model": lambda links, nodes, cell, on: pf.compare(
        SIGNAL, methods=[links], device=on, **QUICK
    ),
    "an instance": lambda links, nodes, cell, on: pf.compare(
        SIGNAL, methods=[links().to(on)], **QUICK
    ),
    "a fusion": lambda links, nodes, cell, on: pf.compare(
        SIGNAL, methods=["end_to_end"], cell=cell, device=on, **QUICK
    ),
    "a fitted fusion": lambda links, nodes, cell, on: pf.compare(
        SIGNAL, methods=["reliability"], cell=cell, device=on, **QUICK
    ),
    "a forecast": lambda links, nodes, cell, on: pf.forecast_links(
        SIGNAL, links().to(on), epochs=2
    ),
    "labels": lambda links, nodes, cell, on: pf.compare_labels(
        SIGNAL, LABELS, methods=["end_to_end"], cell=cell, device=on, **QUICK
    ),
    "an instance for labels": lambda links, nodes, cell, on: pf.compare_labels(
        SIGNAL, LABELS, methods=[nodes().to(on)], **QUICK
    ),
}


@pytest.mark.slow
@tolerates("no_gain", "no_repeats")
@pytest.mark.parametrize("call", CALLS)
def test_on_meta_it_trains_there_and_has_no_scores(spies, call):
    *models, seen = spies
    with pytest.raises(ValueError, match="meta device gives no values"):
        CALLS[call](*models, "meta")
    assert seen == {False: {"meta"}, True: {"meta"}}


def test_a_row_without_a_network_says_where_it_runs():
    for device, says_so in [("meta", True), ("cpu", False)]:
        links = pf.compare(SIGNAL, methods=["tuned"], seeds=1, device=device)
        labels = pf.compare_labels(SIGNAL, LABELS, methods=["spreading"], device=device)
        assert ("on the CPU" in links.attrs["notes"]["tuned"]) == says_so
        assert ("on the CPU" in labels.attrs["notes"]["spreading"]) == says_so


@needs_cuda
@pytest.mark.parametrize("call", CALLS)
def test_on_cuda_everything_stays_there(spies, call):
    *models, seen = spies
    state = torch.cuda.get_rng_state()
    CALLS[call](*models, "cuda")
    assert seen == {False: {"cuda"}, True: {"cuda"}} and torch.cuda.get_rng_state().equal(state)


@needs_cuda
def test_on_cuda_every_method_scores_much_as_on_the_cpu():
    there, here = (pf.compare(SIGNAL, device=device, **QUICK) for device in ("cuda", "cpu"))
    np.testing.assert_allclose(there.transition_precision, here.transition_precision, atol=0.05)
    assert pf.compare_labels(SIGNAL, LABELS, device="cuda", **QUICK).accuracy.notna().all()


@needs_cuda
def test_on_cuda_every_cell_runs():
    methods = ["end_to_end", "memory"]
    table = pf.compare(SIGNAL, methods=methods, cell=CELL_NAMES, device="cuda", **QUICK)
    assert table.transition_precision.notna().all()
