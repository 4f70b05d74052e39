import copy
import gzip
import io

import pytest
import torch
from torch_geometric.data import Batch, Data
from torch_geometric.utils import dropout_edge

import proxfuse_pyg as pf
from tests import reference
from tests.helpers import FIXTURES, random_counts, random_signal, tolerates
from tests.nn.test_memory import dense, run

SIGNAL = random_signal(nodes=12, density=0.15)
OTHER = random_signal(1, nodes=7)


def test_values_and_gradients_equal_the_reference():
    raw, repeats = random_counts(nodes=14, density=0.2, absent=0.1)
    noise = torch.rand(raw.shape, generator=torch.Generator().manual_seed(0)).numpy()
    counts = (raw * (1 + noise + noise.swapaxes(2, 3))).astype("float32"), repeats  # No ties.
    memory, gaps = pf.EdgeMemory(0.7, forget_below=0), [1, 1, 2.5, 1, 0.5]
    layer = pf.Preprocessor(3, memory=memory, diffusion=pf.EdgeDiffusion(top=5)).double()
    found = torch.stack(list(map(dense, run(layer, pf.MultiplexSignal.from_dense(*counts), gaps))))

    weights = layer.fusion.increments, layer.fusion.repeat_weight
    fused = reference.fused(*(torch.tensor(x).double() for x in counts), *weights)
    remembered = reference.remembered(fused, memory.decay, gaps)
    expected = torch.stack([reference.diffused(graph, top=5) for graph in remembered])
    torch.testing.assert_close(found, expected)
    probe, parameters = torch.rand_like(found), list(layer.parameters())
    ours, theirs = (torch.autograd.grad((x * probe).sum(), parameters) for x in (found, expected))
    torch.testing.assert_close(ours, theirs)
    assert len(ours) == 3 and all(gradient.abs().min() > 1e-4 for gradient in ours)


def test_false_leaves_a_step_out():
    fused = pf.ProxFuse(3).fuse(SIGNAL)
    for options, wanted in [
        ({"diffusion": False}, run(pf.EdgeMemory(), fused)[-1]),
        ({"memory": False, "diffusion": True}, pf.EdgeDiffusion()(fused[-1])),
        ({"memory": False, "diffusion": False}, fused[-1]),
    ]:
        found = run(pf.Preprocessor(3, **options), SIGNAL)[-1]
        torch.testing.assert_close(dense(found), dense(wanted))
    assert pf.Preprocessor(3, memory=False)(SIGNAL[0], "a state")[1] is None


def test_the_order_of_the_nodes_decides_nothing():
    raw, repeats = random_counts(nodes=60, density=0.1)
    order = torch.randperm(60, generator=torch.Generator().manual_seed(0)).numpy()
    shuffled = (x[:, :, order][:, :, :, order] for x in (raw, repeats))
    signals = pf.MultiplexSignal.from_dense(raw, repeats), pf.MultiplexSignal.from_dense(*shuffled)
    for one, other in zip(*(run(pf.Preprocessor(3), signal) for signal in signals), strict=True):
        torch.testing.assert_close(dense(one)[order][:, order], dense(other))


@pytest.mark.parametrize("options", [{}, {"diffusion": False}, {"memory": False}])
def test_a_batch_keeps_what_was_set_after_it_was_collated(options):
    def changed(pair):
        batch = Batch.from_data_list([data.update({"y": torch.zeros(1)}) for data in pair])
        batch.mask, batch.y = torch.arange(19) % 2 == 0, torch.arange(19.0)
        kept = batch.edge_index.min(dim=0).values != 0
        batch.edge_index, batch.edge_attr = batch.edge_index[:, kept], batch.edge_attr[kept]
        return batch

    layer, batches = (
        pf.Preprocessor(3, **options),
        list(map(changed, zip(SIGNAL, OTHER, strict=True))),
    )
    found = run(layer, batches)[-1]
    assert found.mask is batches[-1].mask and found.y is batches[-1].y
    torch.testing.assert_close(dense(found[1]), dense(run(layer, OTHER)[-1]))
    assert not dense(found[0])[0].any() and batches[-1].edge_attr.dim() == 3


def test_edges_may_be_dropped_at_random_and_need_no_weights():
    graphs = [Data(edge_index=signal[0].edge_index, num_nodes=12) for signal in (SIGNAL, OTHER)]
    batch = Batch.from_data_list(graphs)
    batch.edge_index, _ = dropout_edge(batch.edge_index, 0.3)
    parts = pf.Preprocessor(3)(batch)[0].to_data_list()
    assert [part.edge_attr.mean().item() for part in parts] == pytest.approx([1, 1])


@pytest.mark.slow
def test_it_can_be_reset_moved_and_compiled():
    layer = pf.Preprocessor(3, fusion=pf.ProxFuse(3, [1, 2]))
    wanted = run(layer, SIGNAL[:2])[-1].edge_attr
    for parameter in layer.parameters():
        parameter.data.zero_()
    layer.reset_parameters()
    torch.testing.assert_close(
        run(torch.compile(layer, backend="eager"), SIGNAL[:2])[-1].edge_attr, wanted
    )
    assert copy.deepcopy(layer).double()(SIGNAL[0])[0].edge_attr.dtype == torch.float64
    assert all(parameter.is_meta for parameter in layer.to("meta").parameters())


@pytest.mark.skipif(not torch.cuda.is_available(), reason="There is no CUDA device")
def test_on_cuda_it_gives_the_same():
    batches = [Batch.from_data_list(list(pair)) for pair in zip(SIGNAL, OTHER, strict=True)]
    layer = pf.Preprocessor(3, diffusion=pf.EdgeDiffusion(top=3))
    wanted = run(layer, batches)[-1]
    found = run(layer.cuda(), [batch.cuda() for batch in batches])[-1]
    found.edge_attr.square().sum().backward()
    assert found.edge_attr.is_cuda and layer.memory.decay_logit.grad.is_cuda
    torch.testing.assert_close(dense(found[1]).cpu(), dense(wanted[1]))


def test_version_1_of_its_state_dict_and_its_pickle_still_load():
    content = gzip.decompress((FIXTURES / "preprocessor_v1.pt.gz").read_bytes())
    stored, loaded = torch.load(io.BytesIO(content), weights_only=False), pf.Preprocessor(3)
    loaded.load_state_dict(stored["state_dict"])
    assert stored["state"].node_names == tuple("abcdefghijkl")
    for layer in (loaded, stored["layer"]):
        torch.testing.assert_close(
            layer(stored["snapshot"], stored["state"])[0].edge_attr, stored["output"]
        )
    versions = loaded.state_dict()._metadata
    assert versions[""]["version"] == versions["diffusion"]["version"] == 1


def test_bad_input_is_named():
    for call, error, message in [
        (lambda: pf.Preprocessor(3, fusion=False), TypeError, "fusion must be a Fusion"),
        (lambda: pf.Preprocessor(3, fusion=pf.ProxFuse(2)), ValueError, "has 2 levels, not 3"),
        (lambda: pf.Preprocessor(3, memory=0.9), TypeError, r"memory must be an EdgeMemory\(\)"),
        (lambda: pf.Preprocessor(3)(SIGNAL), TypeError, "one at a time"),
        (lambda: pf.Preprocessor(3, memory=False)(SIGNAL[0], None, -1), ValueError, "elapsed"),
        (lambda: pf.compare(SIGNAL, methods=[pf.Preprocessor(2)]), ValueError, "fuses 2 levels"),
    ]:
        with pytest.raises(error, match=message):
            call()


@tolerates("flat")
def test_behind_it_a_tgcn_tells_the_workplaces_departments(data):
    loader, methods = pf.WorkplaceDatasetLoader(data / "workplace"), ["binary", "preprocessor"]
    table = pf.compare_labels(loader.get_dataset(), loader.labels, methods=methods, seeds=1)
    assert table.accuracy["preprocessor"] >= 0.78 > table.accuracy["binary"]
