"""Blemishes and unused columns that must change no mother, class, kinship or effort."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.side_files import find_attribute, read_sides
from proxfuse_pyg.troops._given import group_numbers
from tests.helpers import tolerates
from tests.io.test_attributes import NAMES, SIGNAL, register, sides

CALLED = ["Ann", "Bee", "Cat", "Dot", "Eve", "Flo", "Gem", "Hen", "Ivy"]


@pytest.mark.parametrize(
    ("used", "unused"),
    [
        ({"mother": [2, 5, 7] * 3}, {"rank": range(1, 10)}),
        ({"mother": ["Zel", "Yar", "Odi"] * 3}, {"grandmother": ["", "Zel", "Odi", *CALLED[3:]]}),
        ({"mother": ["Zel", "Yar", "Odi"] * 3}, {"note": ["", "Zel", "Odi", *[""] * 6]}),
        ({"sex": ["M", "F", "F"] * 3}, {"mark": list("FMABCDEGH")}),
    ],
    ids=["rank", "grandmother", "sparse", "marks"],
)
def test_an_unused_column_rewrites_nothing(used, unused):
    ((name, values),) = used.items()
    assert sides(individuals=register(**used, **unused)).individuals.table[name].tolist() == values


@pytest.mark.parametrize("last", [["?", "?"], ["Hen", "Ivy"]])
def test_one_blemish_does_not_unmatch_the_mothers(last):
    mothers = ["", "", "Ann", "Bee", "Ann", "Bee", "Ann", "Bee", "Ivy"]  # The last is her own.
    table = sides(individuals=register(name=CALLED[:7] + last, mother=mothers)).individuals.table
    assert table.mother.tolist()[2:8] == ["arlo", "bexa"] * 3


@pytest.mark.parametrize("column", ["sex", "mother"])
def test_a_second_sex_or_mother_is_a_slip_unless_the_time_is_named(column):
    census = pd.concat([register(year=year, **{column: "ka"}) for year in (2030, 2031)])
    census.iloc[-1, -1] = "lu"
    with pytest.raises(pf.InputError, match="'ilse' is listed again, and has 'ka'"):
        sides([column], individuals=census)
    assert column in sides(individuals={"file": census, "time": "year"}).individuals.changing


@pytest.mark.parametrize("others", [36600, "2000-03-15"])
def test_a_year_among_dates_of_birth_is_named_and_dated(others):
    found = sides(individuals=register(born=["1995", *[str(others)] * 8]))
    born = found.individuals.table.born.tolist()
    assert born[:2] == [pd.Timestamp("1995-07-01"), pd.Timestamp("2000-03-15")]
    assert "'1995' is a year among dates" in found.warnings[0]


@pytest.mark.parametrize(
    ("values", "slip"),
    [([1, 2] * 4 + [22], "'22'"), (["half-sib"] * 4 + ["half sib"] * 2 + ["x1"] * 3, "'half sib'")],
)
def test_a_slip_among_numbers_or_in_a_hyphen_is_named(values, slip):
    assert slip in sides(individuals=register(kind=values)).warnings[0]


def all_pairs(related, others):
    a, b = np.triu_indices(len(NAMES), 1)
    values = [related[j % 2] if i == 0 else others for i, j in zip(a, b, strict=True)]
    return pd.DataFrame({"a": np.take(NAMES, a), "b": np.take(NAMES, b), "relation": values})


@pytest.mark.parametrize("others", ["0", "-", ""])
def test_the_unrelated_are_a_class_however_they_are_written(others):
    found = sides(pairs={"kin": all_pairs(["mother", "sibling"], others)})
    kin = found.pairs["kin"]
    assert kin.classes[1:] == ["mother", "sibling"] and len(found.warnings) == (others != "0")
    assert kin.values[0, 1:3].tolist() == [2, 1] and kin.values[1, 2] == 0


def test_a_plain_list_of_pairs_has_one_for_each():
    table = all_pairs(["mother", "sibling"], "")[:8]
    for source in (table[["a", "b"]], {"file": table, "value": "none"}):
        assert sides(pairs={"kin": source}).pairs["kin"].values[1, [0, 2]].tolist() == [1, 0]


def test_a_stray_number_is_not_taken_over_the_words():
    with pytest.raises(pf.InputError, match="which column holds the value") as caught:
        sides(pairs={"kin": all_pairs(["mother", "sibling"], "0").assign(loci=range(36))})
    assert caught.value.example == "relation"


def test_groups_are_folded():
    assert group_numbers(["a", "A ", "b", None], NAMES[:4]).tolist() == [0, 0, 1, 2]


def test_a_merged_amount_counts_once(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["focal", "year", "minutes", "activity"])
    for name in NAMES:
        book.active.append([name, 2030, 60, "feed"])
        book.active.append([name, 2030, 60, "rest"])
    book.active.merge_cells("C2:C3")
    book.save(path := tmp_path / "log.xlsx")
    with pytest.warns(pf.InputWarning, match="no effort in 1 period"):
        entries = SIGNAL.with_effort(path, "focal").effort_by_source()[0].entries
    assert entries[0][1, :2].tolist() == [60, 120]


@pytest.mark.parametrize(
    ("gave", "got"), [("Groomed by focal", "Grooms focal"), ("Focal grooms", "Focal groomed by")]
)
def test_headings_that_name_the_focal_keep_the_direction(gave, got):
    rows = pd.DataFrame({"code": "ka", "near": "lu", gave: ["mo", "mo", ""], got: ["", "", "ni"]})
    keywords = {"time": None, "follow": None, "scan": None, "zones": ["near"], "directed": True}
    for groom in ([gave, got], [got, gave]):
        (remark,) = pf.read_focal(rows, groom=groom, **keywords).summary["remarks"]
        assert remark.startswith(f"{got!r} was taken for those who groomed the focal (1 times)")


def test_partners_who_mostly_groom_both_ways_are_kept():
    rows = pd.DataFrame({"code": ["ka"] * 20, "near": "lu", "Groomed by": "mo", "Grooms": "mo"})
    keywords = {"time": None, "follow": None, "scan": None, "zones": ["near"]}
    signal = pf.read_focal(rows, groom=["Groomed by", "Grooms"], **keywords)
    grooming = signal.summary["levels"][-1]
    assert grooming["raw"] + grooming["repeats"] == 20


def test_totals_given_and_received_are_no_individuals():
    matrix = pd.DataFrame([[0, 1, 2], [3, 0, 4], [5, 6, 0]], NAMES[:3], NAMES[:3])
    matrix["Total given"] = matrix.sum(axis=1)
    matrix.loc["Total received"] = matrix.sum()
    assert pf.read_matrices(matrix, directed=True).node_names == NAMES[:3]


@pytest.mark.parametrize("keywords", [{"where": {"troop": "N"}}, {"id_within": "troop"}])
def test_a_troop_that_is_written_once_is_offered_to_be_filled(keywords):
    rows = pd.DataFrame({"troop": ["N", "", "", "S", "", ""], "a": NAMES[:6], "b": NAMES[1:7]})
    with pytest.warns(pf.InputWarning, match=r"pass fill_down=\['troop'\]"):
        pf.read_pairs(rows, time=None, a="a", b="b", **keywords)


def test_only_columns_that_were_written_once_are_offered():
    blanks = [True, False, False, False] * 10
    once = {"date": "2031-03-04", "code": "ka", "focal_id": "1"}
    rows = pd.DataFrame({name: np.where(blanks, value, "") for name, value in once.items()})
    rows = rows.assign(
        near="lu", scan_id=np.where([True, False] * 20, np.arange(40).astype(str), "")
    )
    for scans, last in [(rows.scan_id, "'focal_id', 'scan_id'"), (range(40), "'focal_id'")]:
        with pytest.warns(pf.InputWarning, match=rf"fill_down=\['date', 'code', {last}\]"):
            pf.read_focal(rows.assign(scan_id=scans), zones=["near"], groom=None)


def test_a_few_empty_cells_are_no_sign_of_that():
    rows = pd.DataFrame({"a": ["ka"] * 37 + [""] * 3, "b": "lu"})
    assert pf.read_pairs(rows, time=None, a="a", b="b").summary["warnings"] == []


def test_a_mother_by_id_stays_though_another_is_called_so():
    table = register(name=["bexa", *CALLED[1:]], mother=["", "", "", "bexa", *["Cat"] * 5])
    assert sides(individuals=table).individuals.table.mother.tolist()[3:5] == ["bexa", "cimo"]


def test_numbered_mothers_are_matched_by_a_column_of_tags():
    table = register(tag=range(501, 510), mother=["", "", *[501, 502] * 3, 777])
    assert sides(individuals=table).individuals.table.mother.tolist()[2:4] == ["arlo", "bexa"]


def test_an_array_of_pairs_must_be_symmetric_and_of_the_studys_size():
    values = np.add.outer(np.arange(9.0), np.arange(9))
    assert sides(pairs={"kin": values}).pairs["kin"].values[2, 3] == 5
    values[2, 3] = 0
    with pytest.raises(pf.InputError, match="'cimo' and 'duva' have 0 one way and 5"):
        sides(pairs={"kin": values})
    with pytest.raises(pf.InputError, match="each of the 9"):
        sides(pairs={"kin": values[1:, 1:]})


def test_a_matrix_may_have_both_a_total_and_remarks():
    matrix = pd.DataFrame([[0, 1, 2], [1, 0, 4], [2, 4, 0]], NAMES[:3], NAMES[:3])
    matrix = matrix.assign(Total=matrix.sum(axis=1), notes="lame")
    assert pf.read_matrices(matrix).node_names == NAMES[:3]


def test_a_list_with_one_known_id_is_doubted():
    rows = pd.DataFrame({"a": ["ka", "ka, zu"], "b": "lu"})
    with pytest.warns(pf.InputWarning, match="looks like several IDs"):
        pf.read_pairs(rows, time=None, a="a", b="b")


@tolerates("were taken together")
def test_a_scan_that_is_empty_beside_a_date_was_not_written_once():
    is_first = np.array([True, False] * 10)
    rows = pd.DataFrame({"date": np.where(is_first, "2031-03-04", ""), "code": "ka", "near": "lu"})
    rows = rows.assign(focal_id=1, scan_id=["1", "2", "", ""] * 5)
    with pytest.warns(pf.InputWarning, match=r"fill_down=\['date'\]"):
        pf.read_focal(rows, zones=["near"], groom=None)


def test_two_slips_among_many_are_both_named():
    names = [f"n{k}" for k in range(20)]
    signal = pf.read_pairs(
        pd.DataFrame({"a": names, "b": np.roll(names, 1)}), time=None, a="a", b="b"
    )
    table = pd.DataFrame({"id": names, "sex": ["F", "M"] * 9 + ["N", "D"]})
    (warning,) = read_sides(signal, {"individuals": table}).warnings
    assert "'N' is the value" in warning and "'D' is the value" in warning


def test_a_word_among_amounts_is_found_again_and_a_column_by_its_very_name():
    found = sides([], individuals=register(mass=[*range(8), "heavy"], Sex="f", sex="m")).individuals
    assert found.odd_cells["mass"].endswith("row 9, column 'mass': 'heavy'")
    assert set(find_attribute(found.table, "sex")) == {"m"}


def test_a_matrix_of_pairs_is_said_not_to_be_symmetric():
    matrix = pd.DataFrame(np.ones((9, 9)), NAMES, NAMES)
    matrix.iloc[0, 1] = 2
    with pytest.raises(pf.InputError, match="this pair is not symmetric"):
        sides(pairs={"kin": matrix})


def test_a_column_of_births_may_hold_only_serial_numbers():
    born = sides([], individuals=register(born=range(43831, 43840))).individuals.table["born"]
    assert born.tolist() == pd.date_range("2020-01-01", periods=9).tolist()


def test_two_columns_of_one_name_matter_only_if_they_are_used(tmp_path):
    rows = [f"{name},{'fm'[k % 2]},old,calm" for k, name in enumerate(NAMES)]
    (path := tmp_path / "who.csv").write_text("\n".join(["id,sex,note,note", *rows]))
    table = sides(["sex"], individuals=path).individuals.table
    assert table.iloc[0].to_dict() == {"sex": "f", "note": "old", "note (column 4)": "calm"}

    for used, keys in [(["Note"], {}), (["sex"], {"where": {"note": "old"}}), (None, {})]:
        with pytest.raises(pf.InputError, match="two columns have the same name, 'note'"):
            sides(used, individuals={"file": path} | keys)


def test_two_columns_of_one_name_are_no_ids_or_values(tmp_path):
    (path := tmp_path / "kin.csv").write_text(f"id,id,r\n{NAMES[0]},{NAMES[1]},0.5\n")
    with pytest.raises(pf.InputError, match="two columns have the same name, 'id'"):
        sides(pairs={"kin": path})
