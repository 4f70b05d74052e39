"""Histories in which a sentence about the sides could mislead. All are simulated."""

import numpy as np
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.eras import _events, _series
from tests.helpers import tolerates
from tests.report.reading import methods_of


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


@pytest.mark.parametrize(
    ("others", "headline", "verdict"),
    [
        (24, "Part of the society had split by 2006.", ": that part of the society split."),
        (5, "The society had split by 2006.", ": the society split."),
    ],
)
def test_one_of_several_troops_is_a_part_of_the_society(others, headline, verdict):
    (event,) = pf.find_eras(history(*[sets(others, 24)] * 6, *[sets(others, 12, 12)] * 6)).events
    assert event.headline() == headline
    assert verdict in event.sentence()


@pytest.mark.parametrize(("date", "words"), [(2005, "others in 2004,"), (2006, "until 2005,")])
def test_a_date_that_is_too_early_does_not_say_when_they_ceased_to_mix(date, words):
    (event,) = pf.find_eras(history(*[sets(24)] * 6, *[sets(12, 12)] * 6), at=date).events
    assert words in event.sentence()


@tolerates("The study has more than")
def test_counts_of_pooled_periods_name_them_all(monkeypatch):
    monkeypatch.setattr(_series, "MOST_PERIODS", 12)
    signal = history(*[sets(24)] * 12, *[sets(12, 12)] * 12)
    analysis = pf.analyze(signal, runs=1, resamples=0, redraws=0)
    (event,) = analysis.eras.events
    assert "as seen in the 2 periods from 2012)" in event.sentence()
    assert "In the 2 periods from 2010, 12 and 12" in event.sentence()
    assert "each 2 neighbouring periods were pooled" in methods_of(analysis)


@pytest.mark.parametrize("seed", range(3))
def test_a_division_that_is_missed_comes_with_no_assurance(seed):
    labels = [sets(24)] * 30 + [sets(12, 12)] * 30
    eras = pf.find_eras(history(*labels, rate=0.18, unevenness=0.6, seed=seed))
    assert eras.breaks.empty
    assert not eras.can_tell
    (event,) = eras.events
    assert (event.kind, event.is_sure) == ("split", False)
    assert event.positions[0] < 30 <= event.positions[1]


def test_a_division_that_ends_in_the_last_period_is_named():
    eras = pf.find_eras(history(*[sets(24)] * 6, *[sets(12, 12)] * 5, sets(24)))
    assert "Some may have split by 2006" in eras.headline()


@pytest.mark.parametrize("separation", [0.0, 1.0])
def test_companions_who_would_belie_a_split_are_not_counted(monkeypatch, separation):
    def with_others(series, found, curve):
        return [np.arange(20), np.arange(20, 24)], np.full_like(curve, separation)

    monkeypatch.setattr(_events, "_with_companions", with_others)
    (event,) = pf.find_eras(history(*[sets(24)] * 6, *[sets(12, 12)] * 6)).events
    assert event.sizes == (12, 12)
    assert event.separations == pytest.approx((1, 0), abs=0.2)
