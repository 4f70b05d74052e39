"""What is taken for a header, a label or an ID."""

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import attributes_of, by_period

SQUARE = np.array([[np.nan, 3, 1, 2], [3, np.nan, 5, 1], [1, 5, np.nan, 4], [2, 1, 4, np.nan]])


def attributes(tmp_path, text, names=("1", "2", "3")):
    (tmp_path / "who.csv").write_text(text)
    table, warnings = attributes_of(tmp_path / "who.csv", list(names))
    return table.to_dict("list"), " ".join(warnings)


@pytest.mark.parametrize(
    "text",
    [
        '"","id","sex"\n"1",3,"m"\n"2",1,"f"\n"3",2,"f"\n',
        '"id","sex"\n"1",3,"m"\n"2",1,"f"\n"3",2,"f"\n',
        '"","bird","sex"\n"1",3,"m"\n"2",1,"f"\n"3",2,"f"\n',
        "X,ID,sex\n1,3,m\n2,1,f\n3,2,f\n",
        "rank,id,sex\n1,3,m\n2,1,f\n3,2,f\n",
        "Birds of 2031\nsex;id\nm;3\nf;1\nf;2\n",
    ],
)
def test_row_numbers_and_ranks_are_not_the_ids(tmp_path, text):
    assert attributes(tmp_path, text)[0]["sex"] == ["f", "f", "m"]


def test_two_columns_that_could_be_the_ids_are_a_question(tmp_path):
    with pytest.raises(pf.InputError, match=r"holds the IDs \('rank' or 'bird'\)"):
        attributes(tmp_path, "rank,bird,sex\n1,3,m\n2,1,f\n3,2,f\n")
    with pytest.raises(pf.InputError, match="no column holds"):
        attributes(tmp_path, ",id,sex\n1,ka,m\n2,lu,f\n3,mo,f\n")
    assert "may only count the rows" in attributes(tmp_path, ",sex\n1,m\n2,f\n3,f\n")[1]
    found, _ = attributes(tmp_path, "mother,bird\n1,2\n1,3\n,1\n")
    assert found == {"mother": [None, 1, 1]}


def test_an_animal_called_id_and_a_first_row_that_is_no_header(tmp_path):
    assert attributes(tmp_path, "id,sex\nid,f\nka,m\n", ["id", "ka"]) == ({"sex": ["f", "m"]}, "")
    found, warning = attributes(tmp_path, "gone,f\nka,m\nlu,f\n", ["ka", "lu"])
    assert found == {"column 2": ["m", "f"]} and "no header" in warning


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["12,5", "3", ""], [12.5, 3.0, None]),
        (["1,200.5", "7", "-2"], [1200.5, 7.0, -2.0]),
        (["１２．５", "3", "1.5E+01"], [12.5, 3.0, 15.0]),
        (["1", "NA", "3"], [1, None, 3]),
        (
            ["31.01.2024", "", "01.02.2024"],
            [pd.Timestamp(2024, 1, 31), None, pd.Timestamp(2024, 2, 1)],
        ),
        (["007", "8", "9"], ["007", "8", "9"]),
        (["2E1", "2E2", "3"], ["2E1", "2E2", "3"]),
        (["1", "old", "OLD"], ["1", "OLD", "OLD"]),
    ],
)
def test_attributes_are_numbers_and_dates_as_in_other_tables(tmp_path, cells, values):
    text = "id\tx\n" + "".join(f"{i}\t{cell}\n" for i, cell in enumerate(cells, 1))
    found, warning = attributes(tmp_path, text)
    assert found == {"x": values} and not warning
    assert list(map(type, found["x"])) == list(map(type, values))


@pytest.mark.parametrize(
    "cells", [["about 2", "3", "4"], ["1,200", "3,400", "5"], ["01/02/2024", "03/04/2024", ""]]
)
def test_an_attribute_with_two_readings_stays_text_with_a_warning(tmp_path, cells):
    text = "id\tx\n" + "".join(f"{i}\t{cell}\n" for i, cell in enumerate(cells, 1))
    found, warning = attributes(tmp_path, text)
    assert found["x"][0] == cells[0] and "kept as text" in warning


@pytest.mark.parametrize("unseen", [None, 0, 3])
@pytest.mark.parametrize("form", ["array", "frame", "csv"])
def test_a_matrix_without_labels_keeps_everybody_in_place(tmp_path, unseen, form):
    second = SQUARE.copy()
    if unseen is not None:
        second[unseen] = second[:, unseen] = np.nan
    matrices = [np.nan_to_num(SQUARE), second]
    if form == "frame":
        matrices = list(map(pd.DataFrame, matrices))
    elif form == "csv":
        missing = "NA" if unseen is None else ""
        for t, matrix in enumerate(matrices):
            pd.DataFrame(matrix).to_csv(
                tmp_path / f"{t}.csv", header=False, index=False, na_rep=missing
            )
        matrices = tmp_path
    assert np.array_equal(pf.read_matrices(matrices).to_dense()[0][1, 0], np.nan_to_num(second))


def test_a_first_row_that_could_be_labels_or_amounts_is_a_question(tmp_path):
    pd.DataFrame(SQUARE).to_csv(path := tmp_path / "m.csv", header=False, index=False)
    with pytest.raises(pf.InputError, match="could be labels or amounts"):
        pf.read_matrices(path)
    assert by_period(pf.read_matrices(path, names=list("abcd"))) == [16]
    for labels in ([1, 2, 3, 4], [930, 512, 777, 601]):
        pd.DataFrame(SQUARE, labels, labels).to_csv(path)
        assert by_period(pf.read_matrices(path)) == [16]
    assert by_period(pf.read_matrices(pd.DataFrame(SQUARE, [3, 1, 2, 4], [3, 1, 2, 4]))) == [16]


def test_ids_that_look_like_decimals_come_back(tmp_path):
    fused = pf.MultiplexSignal([[[0, 1], [1, 2]]], [[1.5, 2]], node_names=["1.1", "1.2", "2.1"])
    back = pf.read_matrices(pf.write_adjacency(fused, tmp_path))
    assert back.node_names == fused.node_names and by_period(back) == [3.5]


def test_a_period_that_happens_to_be_a_triangle_is_halved_like_the_rest():
    periods = np.array([[[0, 4], [2, 0]], [[0, 4], [0, 0]]])
    assert by_period(pf.read_matrices(periods, symmetrize="mean")) == [3, 2]
