import itertools
from collections import Counter, defaultdict

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proxfuse_pyg as pf
from tests.helpers import FIXTURES, FOCAL, counts, tolerates

COLUMNS = ["date", "code", "focal_id", "scan_id", "party", "prox5", "prox2", "groomer", "groomee"]
TYPES = {
    frozenset(zones): level
    for level, zones in enumerate(["pp", "p5", "p2", "pf", "55", "52", "5f", "22", "2f"], 1)
}


def test_the_small_sheet_gives_the_expected_counts():
    expected = pd.read_csv(FIXTURES / "focal_small.expected.csv", dtype={"a": str, "b": str})
    signal = pf.read_focal(FOCAL, ignore=["unknown"])
    assert counts(signal) == {row[:4]: row[4:] for row in expected.itertuples(index=False)}
    assert signal.node_names == ["007", "3E2", "ab", "bo", "cy", "de", "ek", "fa", "gu"]
    lines = {k: v["first"][0]["line"] for k, v in signal.summary["entries_set_aside"].items()}
    assert lines == {
        "ID ignored or not on the roster": 5,
        "grooming that is not between the focal and another": 9,
        "focal in its own list": 12,
    }


def by_hand(rows, carry):
    scans, parties = defaultdict(list), defaultdict(set)
    for row in rows:
        scans[row[:4]].append(row[4:])
        parties[row[:3]] |= set(row[4])
    seen = Counter()
    for key, parts in scans.items():
        date, focal = key[:2]
        zone = dict.fromkeys(parties[key[:3]] if carry else (), "p")
        for column, name in enumerate("p52"):
            zone |= {member: name for part in parts for member in part[column]}
        partners = {x for part in parts if focal in part[3:] for x in part[3:]} - {focal, ""}
        zone |= dict.fromkeys(partners, "2") | {focal: "f"}
        for a, b in itertools.combinations(sorted(zone), 2):
            grooming = focal in (a, b) and partners & {a, b}
            seen[date, 10 if grooming else TYPES[frozenset(zone[a] + zone[b])], a, b] += 1
    result = {}
    for (date, *rest), times in seen.items():
        raw, repeats = result.get((int(date[:4]), *rest), (0, 0))
        result[(int(date[:4]), *rest)] = raw + 1, repeats + times - 1
    return result


members = st.text("abcdef", max_size=3)
groomer = st.text("abc", max_size=1)
dates = st.sampled_from(["2001-06-14", "2001-06-15", "2002-01-01"])
number = st.integers(1, 2)
row = st.tuples(dates, st.sampled_from("ab"), number, number, *[members] * 3, groomer, groomer)


@tolerates("lists nobody", "with rows but no pair")
@given(st.lists(row, min_size=1, max_size=25), st.booleans())
def test_counts_equal_a_count_by_hand(rows, carry):
    rows = [*rows, *[("2001-06-14", "a", 1, 1, "b", "", "", "a", "c")] * 9]
    frame = pd.DataFrame([(*r[:4], *map(",".join, r[4:])) for r in rows], columns=COLUMNS)
    assert counts(pf.read_focal(frame, carry_party=carry)) == by_hand(rows, carry)


@tolerates("may stand for nobody")
def test_each_row_is_a_scan_without_a_scan_column():
    key = 2001, 8, "ab", "bo"
    assert counts(pf.read_focal(FOCAL))[key] == (1, 1)
    signal = pf.read_focal(FOCAL, scan=None, follow=None, groom=None)
    assert counts(signal)[key] == (1, 2)
    assert signal.num_levels == 9


@tolerates("with rows but no pair")
def test_a_scan_whose_focal_is_dropped_goes_whole():
    signal = pf.read_focal(FOCAL, roster=["BO", "cy", "de"])
    assert signal.node_names == ["bo", "cy", "de"]
    assert signal.periods == [2002]
    assert signal.summary["set_aside"]["ID ignored or not on the roster"]["count"] == 7
    assert "left out: 2001" in signal.summary["warnings"][-1]


@tolerates("may stand for nobody")
def test_an_empty_zone_is_pointed_out():
    with pytest.warns(pf.InputWarning, match="column 'party' lists nobody"):
        pf.read_focal(pd.read_csv(FOCAL, dtype=str).assign(party=""))
