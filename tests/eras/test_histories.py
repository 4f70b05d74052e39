"""Histories in which a sentence about the sides could mislead. All are simulated."""

import numpy as np
import pytest

import proxfuse_pyg as pf


def history(*labels, rate=3, unevenness=0.3, seed=0):
    """Each period's sets meet only within themselves. The periods are the years from 2000."""
    rng = np.random.default_rng(seed)
    own = rng.lognormal(0, unevenness, len(labels[0]))
    rates = [rate * np.outer(own, own) * np.equal.outer(label, label) for label in labels]
    counts = np.triu(rng.poisson(rates), 1)
    return pf.MultiplexSignal.from_dense(counts, periods=range(2000, 2000 + len(labels)))


def sets(*sizes):
    return np.repeat(range(len(sizes)), sizes)


def test_a_transfer_between_two_troops_is_no_split():
    # With this seed, the later troops seem to mix freely in just the study's first period.
    signal = history(*[sets(12, 24)] * 6, *[sets(18, 18)] * 6, seed=206)
    assert not pf.find_eras(signal).splits_and_joins


@pytest.mark.parametrize("direction", [1, -1])
def test_each_of_two_successive_events_is_named(direction):
    labels = [sets(36)] * 5 + [sets(12, 24)] * 5 + [sets(12, 12, 12)] * 5
    found = pf.find_eras(history(*labels[::direction])).events
    told = [(x.kind, x.positions, sorted(x.sizes)) for x in found]
    if direction == 1:
        assert told == [("split", (4, 5), [12, 24]), ("split", (9, 10), [12, 12])]
    else:
        assert told == [("joined", (4, 5), [12, 12]), ("joined", (9, 10), [12, 24])]
