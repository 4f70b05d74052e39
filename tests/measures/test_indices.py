"""Association indices and sociality, against counts by hand."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.significance import _candidates

rng = np.random.default_rng(0)
NAMES = list("pqrstu")
GROUPS = [
    (t, set(rng.choice(NAMES[: 4 + t], rng.integers(1, 4), replace=False))) for t in [0, 1, 2] * 15
]
SIGHTINGS = pf.read_groups(
    pd.DataFrame([(t, ",".join(sorted(g))) for t, g in GROUPS], columns=["t", "m"]),
    time="t",
    members="m",
    occasion=1,
    period=1,
)
SCANS = pf.read_focal(
    pd.DataFrame(
        [("p", "q,r", ""), ("p", "", "q"), ("p", "", ""), ("q", "p", ""), ("s", "", "")],
        columns=["code", "far", "near"],
    ).assign(date="2001-06-14"),
    zones=["far", "near"],
    follow=None,
    scan=None,
    groom=None,
)


def rows(table):
    return {(a, b): values for a, b, *values in table[["a", "b", "together", "chances"]].to_numpy()}


@pytest.mark.parametrize(("index", "alone"), [("simple_ratio", 1), ("half_weight", 0.5)])
def test_groups(index, alone):
    wanted = {}
    for pair in itertools.combinations(NAMES, 2):
        periods = set.intersection(*({t for t, g in GROUPS if x in g} for x in pair))
        seen = [len(g & set(pair)) for t, g in GROUPS if t in periods]
        wanted[pair] = [seen.count(2), seen.count(2) + alone * seen.count(1)]
    found = pf.association_index(SIGHTINGS, index=index)
    assert rows(found) == wanted and found["index"].equals(found.together / found.chances)
    by_period = pf.association_index(SIGHTINGS, index=index, by_period=True)
    assert rows(by_period.groupby(["a", "b"], as_index=False).sum()) == wanted
    assert by_period.period.value_counts().sort_index().tolist() == [6, 10, 15]


def test_focal_scans_count_only_what_involves_the_focal():
    assert rows(pf.association_index(SCANS)) == {
        ("p", "q"): [3, 4],
        ("p", "r"): [1, 3],
        ("p", "s"): [0, 4],
        ("q", "r"): [0, 1],
        ("q", "s"): [0, 2],
        ("r", "s"): [0, 1],
    }
    assert rows(pf.association_index(SCANS, level="near-near"))["p", "q"] == [1, 4]
    assert rows(pf.association_index(SCANS, index="half_weight"))["p", "q"] == [3, 3.5]
    found = pf.sociality(SCANS).set_index("node")
    assert found.effort.tolist() == [3, 1, 0, 1] and found.strength.tolist() == [4, 4, 2, 0]
    assert found.rate.tolist() == pytest.approx([3 / 4 + 1 / 3, 3 / 4, np.nan, 0], nan_ok=True)


def test_positions_count_the_ticks_in_which_both_have_a_fix():
    fixes = pd.DataFrame(
        {"t": [0, 0, 0, 1, 1, 2, 3, 3], "id": list("pqrpqppr"), "x": [0, 1, 4, 0, 50, 0, 0, 0]}
    )
    signal = pf.read_positions(
        fixes.assign(y=0), time="t", node="id", x="x", y="y", tick=1, bins=[2, 5], period=9
    )
    assert rows(pf.association_index(signal)) == {
        ("p", "q"): [1, 2],
        ("p", "r"): [2, 2],
        ("q", "r"): [1, 1],
    }
    assert rows(pf.association_index(signal, level="[0, 2]"))["p", "r"] == [1, 2]
    assert pf.sociality(signal).rate.tolist() == [3 / 4, 2 / 2, 3 / 2]
    assert pf.sociality(signal, level="[0, 2]").rate.tolist() == [2 / 4, 1 / 2, 1 / 2]


def test_it_equals_asnipes_on_the_tits(data):
    found = pf.association_index(pf.read_groups(data / "tits/groups.csv", individuals="columns"))
    both = found[found.together > 0].merge(pd.read_csv(data / "tits/asnipe_sri.csv.gz"), "outer")
    np.testing.assert_allclose(both["index"], both.sri, equal_nan=False)


def test_a_large_study_lists_the_pairs_that_were_together(monkeypatch):
    wanted = {pair: row for pair, row in rows(pf.association_index(SCANS)).items() if row[0]}
    monkeypatch.setattr(_candidates, "_ALL_PAIRS", 2)
    assert (
        wanted.items() <= rows(pf.association_index(SCANS)).items()
        and len(pf.association_index(SCANS)) == 3
    )


def test_what_cannot_be_an_index_is_refused():
    bare = pf.MultiplexSignal([[[0], [1]]], [[3]])
    with pytest.raises(pf.InputError, match="with_effort"):
        pf.association_index(bare)
    for amounts, kind in [([1, 1], "focal"), ([2, 9], "sightings")]:
        with pytest.warns(pf.InputWarning, match="a count of 3 against an effort of 2, so"):
            pf.association_index(bare.with_effort(amounts, kind))
    assert pf.association_index(bare.with_effort([1, 2], "focal"))["index"].tolist() == [1]
    with pytest.raises(ValueError, match="no level 'close'"):
        pf.association_index(SCANS, level="close")


@pytest.mark.parametrize("has_effort", [True, False])
def test_centralities_equal_networkx(has_effort):
    signal = SIGHTINGS if has_effort else SIGHTINGS.with_effort_by_source([])
    if has_effort:
        found, edges = pf.sociality(signal), pf.association_index(signal[2:])[["a", "b", "index"]]
    else:
        with pytest.warns(pf.InputWarning, match="effort is not known"):
            found, edges = (
                pf.sociality(signal),
                pf.association_index(SIGHTINGS[2:])[["a", "b", "together"]],
            )
        assert found[["effort", "rate"]].isna().all(axis=None)
    graph = nx.Graph((a, b, {"weight": w, "length": 1 / w}) for a, b, w in edges.to_numpy() if w)
    found = found.query("period == 2 and strength > 0").set_index("node")
    central = pd.Series(nx.eigenvector_centrality_numpy(graph, "weight"))
    assert found.eigenvector.to_dict() == pytest.approx((central / central.max()).to_dict())
    between = nx.betweenness_centrality(graph, weight="length", normalized=False)
    assert found.betweenness.to_dict() == pytest.approx(between) and found.betweenness.any()


def test_rates_of_a_fused_signal_and_ties_of_those_present():
    fused = pf.FixedFusion([2], 0.5).fuse(SIGHTINGS)
    ties = pf.find_ties(fused)
    ties.pairs["significant"] = (ties.pairs.a == "p") & ties.pairs.b.isin(["q", "u"])
    found = pf.sociality(fused, ties=ties, betweenness=False)
    assert [x for x in found.strength if x] == pf.network_statistics(fused).weighted_degree.tolist()
    assert found.rate.equals(found.strength / found.effort) and found.betweenness.isna().all()
    assert found.query("node == 'p'").ties.tolist() == [1, 1, 2] and found.ties.sum() == 8
