"""Codes for an attribute that is not known, and real values that look like them."""

import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import attributes_of, tolerates

NAMES = ["ka", "lu", "mo", "ne", "oz"]


def read(column, cells, names=NAMES):
    table, warnings = attributes_of(pd.DataFrame({"id": names, column: cells}), names)
    return table[column].isna().tolist(), warnings


@pytest.mark.parametrize(
    ("column", "values", "codes"),
    [
        (
            "mother",
            ["ka", "ka", "lu"],
            ["unknown", "?", "0", "-", "-999", "None", "UNK.", "founder"],
        ),
        ("Dam ID", ["101", "101", "102"], ["0", "-1", "999", "x", "(unknown)"]),
        ("madre", ["ka", "ka", "lu"], ["0", "none", "--"]),
        ("sex", ["f", "m", "F"], ["u", "U", "?", "0", "-9", "not known", "n.d.", "—"]),
        (
            "age",
            ["3", "12", "30"],
            ["-1", "-9", "-999", "-99", "99", "999", "9999", "unk", ".", "nd", "-99.9"],
        ),
        ("days", ["3", "1200", "3000"], ["-99"]),
        ("sex", ["1", "2", "2"], ["-1", "-9", "0", "9"]),
        ("sex", ["0", "1", "1"], ["-1", "9", "u"]),
        ("age", ["1", "20", "52"], ["99"]),
        ("rank", ["1", "2", "2"], ["-1"]),
        ("age", ["1", "20", " 30"], ["999"]),
        ("born", ["1999", "2004", "2010"], ["0", "9999", "?"]),
        ("born", ["1999-01-31", "2004-02-28", "2010-03-30"], ["0", "unknown", "-", "none"]),
    ],
)
def test_a_code_is_read_as_an_empty_cell(column, values, codes):
    wanted, _ = attributes_of(pd.DataFrame({"id": NAMES, column: ["", "", *values]}), NAMES)
    for code in codes:
        who = pd.DataFrame({"id": NAMES, column: [code, code, *values]})
        table, (warning, *_) = attributes_of(who, NAMES)
        pd.testing.assert_frame_equal(table, wanted)
        assert f"column {column!r}: {code!r} counted as “not known” for 2 of" in warning


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("offspring", [0, 0, 1, 3, 8]),
        ("offspring", [0, 0, 5, 6, 6]),
        ("side", [-1, -1, 1, 1, 1]),
        ("side", [-1, 0, 1, 1, 1]),
        ("weight", [99, 80, 95, 120, 70]),
        ("longitude", [-99, -98.2, -97, -101, -100.5]),
        ("score", [99, 0, 60, 70, 65]),
        ("test", ["+", "-", "-", "+", "+"]),
        ("injury", ["none", "limb", "none", "head", "none"]),
        ("pen", ["u", "v", "w", "x", "x"]),
        ("pregnant", ["0", "yes", "0", "yes", "yes"]),
        ("mother_alive", [0, 1, 1, 0, 1]),
        ("dispersal_m", [0, 0, 1200, 3400, 5100]),
        ("age_class", ["0", "0", "1-2", "3-5", "3-5"]),
        ("mass", [99, 38, 45, 52, 60]),
        ("age", [9, 9, 1, 2, 3]),
        ("tail", ["missing", "present", "present", "missing", "present"]),
        ("mother", ["99", "99", "120", "NO", "31"]),
        ("sex", [0, 0, 1, 1, 1]),
        ("sex", [-1, -1, 1, 1, 1]),
        ("damage", [0, 1, 2, 0, 1]),
    ],
)
def test_real_values_are_kept(column, cells):
    is_missing, warnings = read(column, cells)
    assert is_missing == [False] * 5
    assert not [text for text in warnings if column != "mother" or "not known" in text]


def test_zero_is_a_mother_if_it_is_somebody_else():
    assert read("mother", ["", "0", "0", "1", "1"], list(range(5)))[0] == [True] + [False] * 4
    assert read("mother", ["0", "0", "0", "1", "1"], list(range(5)))[0] == [True] * 3 + [False] * 2


@pytest.mark.slow
@tolerates("effort is not known", "no known", "not known” for")
@pytest.mark.parametrize("code", ["unknown", "?", 0, "-", -999])
def test_founders_are_no_siblings(code):
    study = pf.FissionFusionDatasetLoader(30, 3, 1500)
    who, signal = study.individuals, study.get_dataset()
    coded = who.assign(mother=who.mother.astype(object).where(who.mother.fillna("") != "", code))
    assert (coded.mother == code).sum() > 5
    found, wanted = (pf.explain_ties(signal, "kin(mother)", individuals=x) for x in (coded, who))
    assert found.sentences() == wanted.sentences()


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#NAME?", "#VALUE!", "#NUM!", "#NULL!"])
def test_a_failed_formula_is_nobodys_mother(error):
    is_unknown, _ = read("mother", ["mo", "mo", error, error, "ka"])
    assert is_unknown == [False, False, True, True, False]


def sightings(*labels, **keywords):
    rows = pd.DataFrame({"day": 1, "until": 2, "who": NAMES[:4], "flock": labels})
    return pf.read_groups(rows, time="day", node="who", group="flock", **keywords)


@pytest.mark.parametrize("keywords", [{}, {"end": "until"}])
@pytest.mark.parametrize("code", ["unknown", "?", "#REF!", "Not recorded"])
def test_two_whose_groups_are_not_known_were_not_together(code, keywords):
    with pytest.warns(pf.InputWarning, match="names no group, so its row is set aside"):
        signal = sightings("a", "a", code, code, **keywords)
    assert list(signal.node_names) == ["ka", "lu"]
    assert signal.pairs_at(0).values.sum() == 1
    assert signal.summary["set_aside"]["no value in column 'flock'"]["count"] == 2


def test_a_minus_beside_a_plus_is_a_group():
    assert sightings("+", "+", "-", "-").pairs_at(0).values.sum() == 2


def test_scans_of_unknown_number_are_named_when_taken_together():
    rows = pd.DataFrame({"date": "2031-01-02", "code": "ka", "scan_id": "?", "near": ["lu", "mo"]})
    with pytest.warns(pf.InputWarning, match="'scan_id': '.' is missing, so rows that agree"):
        pf.read_focal(rows, zones=["near"], follow=None, groom=None)
