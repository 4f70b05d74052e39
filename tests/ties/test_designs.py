"""Ties that know how the data were gathered."""

import pickle

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from benchmarks import gathering_designs as designs
from proxfuse_pyg.opportunity import Opportunity, expect
from proxfuse_pyg.ties import _ranking
from tests import reference
from tests.helpers import FIXTURES, random_signal, tolerates

pytestmark = tolerates("troops that seldom meet")


def simulated(design, ratio=1, **options):
    return design(np.random.default_rng(7), ratio, **options).signal


def exact(rates, periods=6):
    return pf.MultiplexSignal.from_dense(np.triu(np.tile(rates, (periods, 1, 1)), 1))


def test_two_migrants_make_no_tie_and_every_pair_keeps_its_row():
    signal = simulated(designs.troops, movers=2)
    with pytest.warns(pf.InputWarning, match="15 with 'a000'.*2 changed troop"):
        ties = pf.find_ties(signal)
    assert not ties.pairs.significant.any() and len(ties.pairs) == ties.num_pairs == 630
    assert ties.troops.nunique(axis=1).value_counts().to_dict() == {1: 34, 2: 2}
    assert "or had no opportunity to meet" in ties.summary()

    # Affinity stays a ranking over the whole study.
    counts = signal.to_dense()
    wanted = reference.affinity(*counts, np.ones(1), 0)
    np.testing.assert_allclose(ties.pairs.affinity, [x[3] for x in wanted.values()], atol=1e-6)


def test_a_visitor_is_expected_what_it_had_with_its_hosts():
    troop = np.repeat([0, 1], [8, 6])
    rates = 30.0 * np.equal.outer(troop, troop)
    rates[0, 8:], rates[1, 8:] = np.arange(1, 7), np.arange(1, 7) / 2
    pairs = pf.find_ties(exact(rates)).pairs
    np.testing.assert_allclose(pairs.expected, pairs.observed, rtol=1e-5)


@pytest.mark.parametrize("source", ["effort", "exposure"])
def test_efforts_that_add_are_expected_exactly(source):
    effort, own = np.append(np.arange(1.0, 9) ** 2, [0, 0]), np.linspace(1, 2, 10)
    offered = np.add.outer(effort, effort)
    signal = exact(offered * np.outer(own, own))
    assert pf.find_ties(signal).pairs.ratio.max() > 1.3
    if source == "effort":
        ties = pf.find_ties(signal.with_effort(effort, "focal"))
    else:
        ties = pf.find_ties(signal, exposure=offered)
    np.testing.assert_allclose(ties.pairs.expected, ties.pairs.observed, rtol=1e-5)
    assert ties.pairs.affinity.abs().max() < 1e-5
    assert ties.num_testable == 44, "The two who were never followed had no opportunity."


def test_a_focal_and_its_partner_each_have_their_own_factor():
    scans, appeal = np.array([9, 1, 4, 0, 2, 6]), np.array([1, 5, 2, 3, 1, 1])
    rows = [
        (f"{2001 + year}-05-05", "abcdef"[i], "abcdef"[j])
        for year, i, j in np.ndindex(3, 6, 6)
        for _ in range(scans[i] * appeal[j] * (i != j))
    ]
    sheet = pd.DataFrame(rows, columns=["date", "code", "near"])
    signal = pf.read_focal(sheet, zones=["near"], follow=None, scan=None, groom=None)
    for one in (signal, pf.EqualFusion(signal.num_levels).fuse(signal)):
        ties = pf.find_ties(one, layer="equal")
        np.testing.assert_allclose(ties.pairs.ratio, 1, rtol=1e-5)
        np.testing.assert_allclose(*ties.history([("a", "b"), ("f", "d")])[1:], rtol=1e-5)


def test_stacked_sources_each_keep_their_own_opportunity():
    effort, own = np.arange(1.0, 9) ** 2, np.linspace(3, 1, 8)
    followed = exact(np.add.outer(effort, effort)).with_effort(effort, "focal")
    signal = pf.stack_levels([followed, exact(9 * np.outer(own, own))])
    ties = pf.find_ties(signal, layer=[1, 4])
    np.testing.assert_allclose(ties.pairs.ratio, 1, rtol=0.01)
    np.testing.assert_allclose(*ties.history([(0, 1), (7, 6)])[1:], rtol=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("design", [designs.collars, designs.visitors, designs.one_party_a_day])
def test_only_the_true_ties_are_found(design):
    precision, recall = pf.find_ties(simulated(design, 3)).precision_recall(designs.friends())
    assert precision == 1 and recall > 0.6


@pytest.mark.parametrize(
    ("design", "options"), [(designs.troops, {"movers": 2}), (designs.visitors, {})]
)
def test_a_pairs_history_adds_up_to_its_row(design, options):
    signal = simulated(design, 3, **options)
    ties = pf.find_ties(signal, groups=np.arange(signal.num_nodes) % 2)
    rows = ties.pairs.iloc[::9]
    expected = ties.history(list(zip(rows.a, rows.b, strict=True))).expected.sum(axis=1)
    np.testing.assert_allclose(expected, np.column_stack([rows.expected] * 2), 1e-4, 1e-6)
    row = rows.iloc[0]
    residuals = ties.by_period(row.a, row.b).residual
    assert residuals.sum() / (row.periods + 1) == pytest.approx(row.affinity, rel=1e-5)
    by_era = pf.find_eras(signal, at=2005).ratios(ties).groupby(["a", "b"]).expected.sum()
    np.testing.assert_allclose(by_era, ties.pairs.expected, 1e-5, 1e-6)


def test_listed_partners_equal_the_counted_ones_and_troops_are_ranked_apart(monkeypatch):
    monkeypatch.setattr(_ranking, "_FEWEST_PAIRS", 20)
    pairs = pf.EqualFusion(3).fuse(random_signal(nodes=40, density=0.1)).pairs_at(0)
    group, activity, ones = np.arange(40) % 2, np.arange(40) // 15, np.ones((1, 40))
    found = []
    for opportunity, troop in [
        (None, None),
        *((Opportunity(ones, ones), x) for x in (0 * group, activity)),
    ]:
        network = _ranking.WeightedPeriod(pairs, expect(pairs, group, opportunity), 1)
        found.append(_ranking.Ranking(network, network.scores(), group, activity, troop))
    np.testing.assert_allclose(found[0].usual, found[1].usual)
    side = found[2].band(pairs.a, pairs.b) // _ranking._WIDTH
    assert (side == 2).tolist() == (activity[pairs.a] != activity[pairs.b]).tolist()


def test_an_older_signal_says_what_it_lacks():
    with pytest.warns(pf.InputWarning, match="stored without who was the focal"):
        pf.find_ties(pf.MultiplexSignal.load(FIXTURES / "records_v5.zip"))
    assert not pf.find_ties(pf.MultiplexSignal.load(FIXTURES / "records_v6.zip")).notes


def test_ties_that_were_pickled_without_a_baseline_keep_their_history():
    ties = pf.find_ties(random_signal(), groups=np.arange(9) % 2)
    wanted = ties.by_period(0, 1)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(ties)).by_period(0, 1), wanted)
    del vars(ties)["_baseline"]
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(ties)).by_period(0, 1), wanted)


def test_a_pair_without_an_exposure_gets_what_its_members_usually_had():
    own = np.linspace(1, 2, 10)
    offered = np.outer(own, own)
    signal = exact(50 * offered)
    offered[[0, 1, 4, 7], [1, 0, 7, 4]] = np.nan
    with pytest.warns(pf.InputWarning, match="no value for 2 pairs that met"):
        np.testing.assert_allclose(pf.find_ties(signal, exposure=offered).pairs.ratio, 1, atol=0.12)


def test_a_source_that_only_some_have_makes_no_ties_among_them(tmp_path):
    wears = np.arange(10) < 3
    signal = pf.stack_levels([exact(np.full((10, 10), 3.0)), exact(30.0 * np.outer(wears, wears))])
    signal.save(tmp_path / "stack.zip")
    for one in (signal, pf.MultiplexSignal.load(tmp_path / "stack.zip")):
        np.testing.assert_allclose(pf.find_ties(one, layer="equal").pairs.ratio, 1, rtol=1e-3)
    assert pf.stack_levels([signal, signal]).design().first_levels == [0, 1, 2, 3]
