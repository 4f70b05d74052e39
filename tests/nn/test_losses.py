import gc
import weakref

import numpy as np
import pytest
import torch
from hypothesis import assume, given
from hypothesis import strategies as st

import proxfuse_pyg as pf
from proxfuse_pyg.objectives import _consistency
from proxfuse_pyg.objectives._transitions import Transition
from tests import reference
from tests.helpers import random_counts, random_signal

LOSSES = {
    "dense": pf.ConsistencyLoss(solver="dense"),
    "sparse": pf.ConsistencyLoss(solver="sparse"),
    "probes": pf.ConsistencyLoss(solver="probes"),
    "reliability": pf.ReliabilityLoss(),
}


def make_layer():
    return pf.ProxFuse(3, [0.4, 1.5], 0.3).double()


def assert_matches(loss, plain, raw, repeats, rtol=1e-9, atol=1e-11):
    layer, signal = make_layer(), pf.MultiplexSignal.from_dense(raw, repeats)
    counts = map(torch.from_numpy, signal.to_dense())
    expected = plain(reference.fused(*counts, layer.increments, layer.repeat_weight)).mean()
    expected = expected + loss.reg * reference.penalty(layer.increments, layer.repeat_weight)
    found, wanted = (
        [value, *torch.autograd.grad(value, list(layer.parameters()))]
        for value in (loss(layer, signal), expected)
    )
    torch.testing.assert_close(found, wanted, rtol=rtol, atol=atol)


def awkward_counts():
    """An empty period, a node whose only neighbour leaves, and shared nodes without any edge."""
    raw, repeats = random_counts(periods=7, nodes=8)
    raw[[2, 5, 6]] = raw[:2, :, 6:] = raw[:2, :, :, 6:] = 0
    for t, a, b in [(0, 6, 7), (1, 6, 0), (5, 0, 6), (5, 1, 7), (6, 0, 2), (6, 1, 3)]:
        raw[t, 1, a, b] = raw[t, 1, b, a] = 2
    return raw, repeats * (raw > 0)


@given(
    seed=st.integers(0, 10**6),
    density=st.sampled_from([0.04, 0.3]),
    absent=st.sampled_from([0, 0.3]),
    with_repeats=st.booleans(),
    solver=st.sampled_from(["dense", "sparse"]),
    reduction=st.sampled_from(["mean", "sum"]),
)
def test_values_and_gradients_equal_the_reference(
    seed, density, absent, with_repeats, solver, reduction
):
    raw, repeats = random_counts(seed, density=density, absent=absent)
    assume(list(reference.transitions(torch.from_numpy(raw.sum(1)))))
    counts = raw, repeats if with_repeats else None
    loss = pf.ConsistencyLoss(2, 3, 0.1, reduction, solver=solver)
    assert_matches(loss, lambda a: reference.consistency(a, 2, 3, reduction), *counts)
    assert_matches(pf.ReliabilityLoss(0.1), reference.reliability, *counts)


@pytest.mark.parametrize("name", ["dense", "sparse", "reliability"])
def test_zero_rows_and_gaps_in_several_blocks(name, monkeypatch):
    monkeypatch.setattr(_consistency, "_BLOCK_TRANSITIONS", 2)
    plain = reference.reliability if name == "reliability" else reference.consistency
    assert_matches(LOSSES[name], plain, *awkward_counts())


@pytest.mark.parametrize("name", LOSSES)
def test_gradcheck(name):
    layer, signal = make_layer(), pf.MultiplexSignal.from_dense(*awkward_counts())
    assert torch.autograd.gradcheck(
        lambda *_: LOSSES[name](layer, signal), tuple(layer.parameters()), atol=1e-8
    )


def test_probes_approach_the_exact_loss():
    loss = pf.ConsistencyLoss(solver="probes", probes=20_000)
    assert_matches(loss, reference.consistency, *random_counts(nodes=20), rtol=0.02, atol=5e-5)


@pytest.mark.parametrize("name", LOSSES)
@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16, torch.float32])
def test_lower_precision(name, dtype):
    signal, layer = random_signal(), make_layer().to(dtype)
    value = LOSSES[name](layer, signal)
    value.backward()
    assert value.item() == pytest.approx(LOSSES[name](make_layer(), signal).item(), rel=0.02)
    assert layer.increment_logits.grad.isfinite().all()


def test_the_consistency_loss_takes_any_fusion():
    layer, signal = pf.MLPFusion(3).double(), random_signal()
    expected = reference.consistency(torch.from_numpy(layer.fuse(signal).to_dense())).mean()
    torch.testing.assert_close(pf.ConsistencyLoss()(layer, signal), expected)
    with pytest.raises(TypeError, match="level weights"):
        pf.ReliabilityLoss()(layer, signal)


@pytest.mark.slow
@pytest.mark.parametrize("name", LOSSES)
def test_a_loss_trains_after_inference_and_lets_go_of_the_signal(name):
    signal, layer = random_signal(), make_layer()
    with torch.inference_mode():
        LOSSES[name](layer, signal)
    LOSSES[name](layer, signal).backward()
    assert layer.increment_logits.grad.all()
    alive = weakref.ref(signal)
    del signal
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize(
    ("size", "degree", "kernel"),
    [(200, 100, "dense"), (1500, 300, "dense"), (5000, 6, "sparse"), (100_000, 20, "probes")],
)
def test_the_form_follows_the_size(size, degree, kernel):
    transition = Transition(0, 1, np.empty(0), size, size * degree, size * degree**2)
    assert _consistency.choose_kernel([transition] * 14) == kernel


def test_a_dense_form_that_cannot_fit_is_refused():
    ring = np.stack([np.arange(300_000), np.roll(np.arange(300_000), 1)])
    signal = pf.MultiplexSignal([ring] * 2, [None] * 2)
    assert pf.ConsistencyLoss(reg=0)(pf.ProxFuse(1), signal).item() == 0
    with pytest.raises(MemoryError, match="GiB.*solver='probes'"):
        LOSSES["dense"](pf.ProxFuse(1), signal)
