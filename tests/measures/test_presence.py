"""Indices that do not depend on the period, and centralities in several troops."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag

import proxfuse_pyg as pf
from tests.helpers import tolerates

DAYS = ["p,q", "p", "q,r", "p,r", "r", "p,q", "q,r"]
SHEET = pd.DataFrame({"date": pd.date_range("2031-01-01", periods=7), "seen": DAYS})


def chances(period, **options):
    signal = pf.read_groups(SHEET, time="date", members="seen", period=period)
    table = pf.association_index(signal, **options)
    return dict(zip(table.a + table.b, table.chances, strict=True))


@tolerates("with rows but no pair")
def test_always_equals_the_simple_ratio_of_the_whole_study_for_any_period():
    wanted = {"pq": 6, "pr": 7, "qr": 6}
    for period in ("day", "2d", "year"):
        assert chances(period, present="always") == wanted


@tolerates("with rows but no pair")
def test_overlap_runs_from_the_first_sighting_to_the_last():
    # p is last seen on the sixth day, and r first on the third. A day without a pair counts with
    # the next, so the second does with the third.
    assert chances("day") == {"pq": 5, "pr": 5, "qr": 5}


@tolerates("with rows but no pair")
def test_seen_needs_both_in_the_period():
    assert chances("day", present="seen") == {"pq": 4, "pr": 5, "qr": 4}
    with pytest.raises(ValueError, match="present"):
        chances("day", present="sometimes")


def test_fixes_of_a_period_without_a_pair_are_chances_too():
    rows = [(day, name, 0, 0) for day in (1, 3) for name in "pq"]
    rows += [(day, name, x, 0) for day in (2, 4) for name, x in (("p", 0), ("q", 99))]
    sheet = pd.DataFrame(rows, columns=["day", "who", "x", "y"])
    with pytest.warns(pf.InputWarning, match="Their effort counts with"):
        signal = pf.read_positions(
            sheet, time="day", node="who", x="x", y="y", tick=1, period=1, bins=[5]
        )
    assert pf.association_index(signal, by_period=True).chances.tolist() == [1, 3]


@tolerates("parts that never meet")
def test_each_troop_has_its_own_most_central_member():
    rng = np.random.default_rng(0)
    large, small = np.triu(rng.integers(1, 9, (6, 6)), 1), np.triu(rng.integers(1, 3, (4, 4)), 1)

    def centralities(dense):
        signal = pf.MultiplexSignal.from_dense(dense[None]).with_effort([50] * len(dense), "focal")
        return pf.sociality(signal)[["eigenvector", "betweenness"]].to_numpy()

    wanted = np.vstack([centralities(large), centralities(small)])
    np.testing.assert_allclose(centralities(block_diag(large, small)), wanted)
    assert wanted[6:, 0].max() == 1
