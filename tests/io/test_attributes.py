"""Registers of individuals and tables of relatives, as people keep them."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import proxfuse_pyg as pf
from proxfuse_pyg.cli import main
from proxfuse_pyg.side_files import read_sides
from tests.helpers import attributes_of, side_file

NAMES = ["arlo", "bexa", "cimo", "duva", "elko", "fyra", "gant", "hobi", "ilse"]
SEEN = pd.DataFrame({"year": [2030, 2031] * 4, "a": NAMES[:-1], "b": NAMES[1:]})
SIGNAL = pf.read_pairs(SEEN, time="year", a="a", b="b")


def sides(used=None, **given):
    return read_sides(SIGNAL, given, used)


def register(**columns):
    return pd.DataFrame({"id": NAMES, **columns})


def relatives(*rows):
    return pd.DataFrame(rows, columns=["a", "b", "value"])


def test_spellings_are_one_class_under_the_commonest():
    sexes = ["F", "f", "female", "F", "M", " m", "MALE", "\u2642", "M"]
    found = sides(individuals=register(sex=sexes, pen=["North", "north ", "North"] * 3))
    assert found.individuals.table.sex.tolist() == ["F"] * 4 + ["M"] * 5
    assert set(found.individuals.table.pen) == {"North"} and not found.warnings
    assert "In 'sex', 2 values have several spellings" in found.descriptions[0]
    assert "In 'pen', 1 value has several spellings ('North' and 'north')" in found.descriptions[0]


@pytest.mark.parametrize(
    "classes",
    [
        ["A1"] * 5 + ["A2"] * 2 + ["A3"] * 2,
        ["f"] * 7 + ["m"] * 2,
        ["adult"] * 5 + ["subadult"] * 2 + ["juvenile"] * 2,
        ["1.5", "15", "x1"] * 3,
    ],
)
def test_real_classes_are_not_doubted(classes):
    assert not [x for x in sides(individuals=register(kind=classes)).warnings if "slip" in x]


def mistyped(word, seed):
    """With a letter dropped, doubled, replaced or swapped, or with a mark behind it."""
    rng = np.random.default_rng(seed)
    i = rng.integers(len(word) - 1)
    start, (one, two), end = word[:i], word[i : i + 2], word[i + 2 :]
    slips = [two, one + one + two, "q" + two, two + one]
    return rng.choice([*(start + slip + end for slip in slips), word + "?", word + "."]).item()


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(0, 8), st.sampled_from(["stage", "mother", "dam"]))
def test_one_mistyped_mother_or_class_is_always_named(seed, row, column):
    who = register(
        stage=["adult", "juvenile", "infant"] * 3,
        mother=[None] * 3 + ["arlo"] * 3 + ["bexa", "bexa", "cimo"],
        dam=["Marigold"] * 5 + ["Tansy", "Sorel"] * 2,
    )
    slip = who.loc[row, column] = mistyped(who[column].fillna("arlo")[row], seed)
    found = sides([column], individuals=who)
    assert any(repr(slip) in text for text in found.warnings)


def test_only_columns_that_are_used_are_warned_of():
    who = register(sex=["f", "m", "?"] * 3, age=[*range(8), "old"], pen=["north"] * 8 + ["nroth"])
    said = {name: sides([name], individuals=who).warnings for name in ("SEX", "age", "pen")}
    for name, warnings in said.items():
        assert warnings and all(repr(name.lower()) in text for text in warnings)
    unasked = sides([], individuals=who)
    assert not unasked.warnings
    assert "'sex' has a code for “not known” for 3." in unasked.descriptions[0]


@pytest.mark.parametrize("names", [[name.title() + "a" for name in NAMES], list(range(101, 110))])
def test_mothers_may_be_written_by_any_column_that_names_each_once(names):
    who = register(name=names, mother=[None] * 6 + [names[0], names[0], "Zed"])
    who = who.astype(object)
    who.loc[9] = ["gone", "Zed", None]
    found = sides(["mother"], individuals={"file": who, "id": "id"})
    assert found.individuals.table.mother.tolist()[6:] == ["arlo", "arlo", "gone"]
    line = "Of the 2 in 'mother', matched by 'name', 1 is in the study. The others are 'gone'."
    assert line in found.descriptions[0]


def test_numbers_and_second_names_are_not_taken_for_individuals():
    names = [name.upper() + "-X" for name in NAMES]
    who = register(number=range(1, 10), rank=[2, 1, 2] * 3, name=names, label=names)
    table = sides(individuals={"file": who, "id": "id"}).individuals.table
    assert table["rank"].tolist() == [2, 1, 2] * 3 and table.label.tolist() == names


@pytest.mark.parametrize(("inside", "is_warned"), [(0, True), (1, True), (2, False), (4, False)])
def test_few_matched_mothers_are_a_warning(inside, is_warned):
    mothers = [*NAMES[:inside], "Marigold", "Tansy", "Sorrel", "Yarrow"][:4]
    who = register(mother=[None] * 5 + mothers)
    said = " ".join(sides(["mother"], individuals=who).warnings)
    assert ("Their young count as siblings" in said) == is_warned


def test_an_attribute_that_changes_in_the_sheet_is_taken_by_period():
    sheet = pd.concat([register(year=2030, rank=1, sex="f"), register(year=2031, rank=2, sex="")])
    found = sides(["rank"], individuals=sheet.reset_index(drop=True))
    assert found.individuals.changing["rank"].loc["arlo"].tolist() == [1, 2]
    assert set(found.individuals.table.sex) == {"f"}
    assert "'rank' changes, and was taken in each period, by 'year'." in found.descriptions[0]
    with pytest.raises(pf.InputError, match=r"listed again.*Correct one of them\.$"):
        sides(["rank"], individuals={"file": sheet.reset_index(drop=True), "time": "none"})


def test_no_advice_keeps_only_a_few():
    sheet = pd.DataFrame({"id": NAMES * 2, "partner": NAMES[:6] * 3, "mass": range(18)})
    with pytest.raises(pf.InputError, match=r"row 10, column 'mass': '9': 'arlo' is") as error:
        sides(["mass"], individuals={"file": sheet, "id": "id"})
    assert "where" not in str(error.value)


def test_birth_dates_as_serial_numbers_and_the_cohort_of_99():
    who = register(born=[36526, "2001-01-01", None] * 3, cohort=[96, 97, 98] + [99] * 6)
    table, warnings = attributes_of(who, NAMES)
    assert table.born.tolist()[:2] == [pd.Timestamp("2000-01-01"), pd.Timestamp("2001-01-01")]
    assert table.cohort.tolist() == who.cohort.tolist() and not warnings


@pytest.mark.parametrize(
    ("rows", "keys", "others", "is_warned"),
    [
        ([("ka", "lu", 0.5)], {}, 0, True),
        ([("ka", "lu", 0.5), ("lu", "ka", 0.5), ("mo", "mo", 0), ("ka", "mo", 1)], {}, 0, True),
        ([("ka", "lu", 0.5), ("ka", "mo", 0)], {}, np.nan, False),
        ([("ka", "lu", 0.5), ("ka", "mo", 1), ("lu", "mo", 1)], {}, np.nan, False),
        ([("ka", "lu", 0.5)], {"unlisted": "Unknown"}, np.nan, False),
        ([("ka", "lu", 0.5)], {"unlisted": 0.01}, 0.01, False),
        ([("ka", "lu", 0.5), ("ka", "mo", 0)], {"unlisted": "0"}, 0, False),
    ],
)
def test_the_pairs_that_are_not_listed(rows, keys, others, is_warned):
    found = side_file(["ka", "lu", "mo", "ni"], pairs={"kin": {"file": relatives(*rows), **keys}})
    np.testing.assert_array_equal(found.pairs["kin"].values[[0, 2], [1, 3]], [0.5, others])
    assert ("unlisted" in " ".join(found.warnings)) == is_warned
    assert ("not listed" in found.descriptions[0]) == bool(keys)


def test_a_listed_pair_without_a_value_stays_unknown_and_a_wrong_key_is_refused():
    table = relatives(("arlo", "bexa", 0.5), ("arlo", "cimo", None))
    values = sides(pairs={"kin": table}).pairs["kin"].values
    np.testing.assert_array_equal(values[0, 1:4], [0.5, np.nan, 0])
    with pytest.raises(pf.InputError, match="unlisted is a number or \"unknown\"; got 'few'"):
        sides(pairs={"kin": {"file": table, "unlisted": "few"}})


@pytest.mark.parametrize(
    ("keys", "classes"),
    [
        ({}, ["not listed", "cousin", "Sibling"]),
        ({"unlisted": "unrelated"}, ["unrelated", "cousin", "Sibling"]),
        ({"unlisted": "Cousin"}, ["cousin", "Sibling"]),
        ({"unlisted": "unknown"}, ["Sibling", "cousin"]),
    ],
)
def test_words_are_classes_with_the_commonest_first(keys, classes):
    words = ["Sibling", "sibling", "Sibling", "cousin"]
    table = relatives(*zip(NAMES, NAMES[1:], words, strict=False))
    found = sides(pairs={"kin": {"file": table, **keys}}).pairs["kin"]
    assert list(found.classes) == classes
    assert [classes[int(found.values[i, i + 1])] for i in (1, 3)] == ["Sibling", "cousin"]


def test_a_slip_among_words_or_numbers_is_named():
    words = relatives(*zip(NAMES, NAMES[1:], ["sibling"] * 4 + ["sibilng"], strict=False))
    said = " ".join(sides(pairs={"kin": words}).warnings)
    assert "row 5, column 'value': 'sibilng' is close to 'sibling'" in said
    numbers = words.assign(value=["0.5", "0.5", "0.25", "half", "0.5"])
    with pytest.raises(pf.InputError, match="row 4, column 'value': 'half'"):
        sides(pairs={"kin": {"file": numbers, "value": "value"}})


@pytest.mark.parametrize(
    ("log", "keys", "hours"),
    [
        ({"date": ["2030-03-01", "2030-04-01", "2031-03-01"], "hours": [2, 3, 4]}, {}, [5, 4]),
        ({"year": [2030, 2031], "hours": [5, 4], "by": ["x", "y"]}, {"id": "none"}, [5, 4]),
        ({"hours": [5, 3]}, {"id": "none", "total": True}, [4, 4]),
    ],
)
def test_effort_of_the_whole_group_is_that_of_each_who_is_present(log, keys, hours):
    found = sides(effort={"file": pd.DataFrame(log), **keys})
    assert found.effort[:, 1].tolist() == hours
    assert found.effort[:, 0].tolist() == [hours[0], 0]
    assert "that of the whole group" in found.descriptions[0]


TWICE = pd.concat([register(mass=1, source="ours"), register(mass=2, source="theirs")])
ADVICE = {
    "where": ("--individuals", TWICE, "difference(mass)", "used 9 of 18 rows"),
    "time": (
        "--individuals",
        TWICE.assign(source=None, date=["2030-03-01"] * 9 + ["2030-09-01"] * 9),
        "difference(mass)",
        "used 18 of 18 rows",
    ),
}


@pytest.mark.filterwarnings("default::proxfuse_pyg.InputWarning")
@pytest.mark.parametrize("key", ADVICE)
def test_advice_that_is_followed_keeps_the_individuals(tmp_path, capsys, key):
    flag, table, term, done = ADVICE[key]
    SEEN.to_csv(seen := tmp_path / "seen.csv", index=False)
    table.to_csv(path := tmp_path / "side.csv", index=False)
    command = [
        "inspect",
        str(seen),
        *["--layout", "pairs", "--time", "year", "--a", "a", "--b", "b"],
    ]
    assert main([*command, "--explain", term, flag, str(path)]) == 2
    advice = re.search("As a flag: (.*)", capsys.readouterr().err)[1]
    assert key in advice
    assert main([*command, "--explain", term, *shlex.split(advice)]) == 0
    said = "".join(capsys.readouterr())
    assert done in said and "has no row" not in said and "Warning" not in said


@pytest.mark.parametrize("values", [[0.5, 0.25], ["sibling", "cousin"]])
def test_the_advice_on_unlisted_pairs_can_be_followed(values):
    table = relatives(*zip(NAMES, NAMES[1:], values, strict=False))
    first = sides(pairs={"kin": table})
    unknown, same = re.findall(r"unlisted = '?(unknown|0|not listed)", first.warnings[0])
    confirmed = sides(pairs={"kin": {"file": table, "unlisted": same}})
    np.testing.assert_array_equal(confirmed.pairs["kin"].values, first.pairs["kin"].values)
    assert not confirmed.warnings
    left_out = sides(pairs={"kin": {"file": table, "unlisted": unknown}}).pairs["kin"].values
    assert np.count_nonzero(~np.isnan(left_out)) == 4


def test_the_advice_on_effort_without_ids_can_be_followed():
    log = pd.DataFrame({"year": [2030, 2031], "hours": [5, 4], "by": ["x", "y"]})
    with pytest.raises(pf.InputError, match="whole group, give the key id = 'none'"):
        sides(effort=log)
    assert sides(effort={"file": log, "id": "none"}).effort.any(axis=0).all()


def test_a_side_file_may_fill_down_and_have_scoped_ids():
    seen = pd.DataFrame({"trial": ["x", "y"], "t": 1, "a": "q", "b": "r"})
    signal = pf.read_pairs(seen, time="t", a="a", b="b", id_within="trial")
    who = pd.DataFrame({"trial": ["x", None, "y", None], "id": list("qrqr"), "mass": [5, 6, 7, 9]})
    source = {"file": who, "fill_down": "trial", "id_within": "trial"}
    table = read_sides(signal, {"individuals": source}).individuals.table
    assert table.mass.to_dict() == {"q (x)": 5, "r (x)": 6, "q (y)": 7, "r (y)": 9}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1250"])
def test_a_file_in_utf8_does_not_inherit_an_older_encoding(tmp_path, encoding):
    (seen := tmp_path / "seen.csv").write_text("a,b\nRůža,Čenda\n", "cp1250")
    (who := tmp_path / "who.csv").write_text("id,sex\nRůža,f\nČenda,m\n", encoding)
    signal = pf.read_pairs(seen, a="a", b="b", time=None, encoding="cp1250")
    table = read_sides(signal, {"individuals": who}).individuals.table
    assert table["sex"].to_dict() == {"Růža": "f", "Čenda": "m"}
