"""Whatever a small table holds, inspect ends in a suggestion or in a message of ours."""

import csv
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proxfuse_pyg.cli import main

HEADERS = [
    "a",
    "b",
    "id",
    "date",
    "time",
    "year",
    "month",
    "day",
    "end",
    "duration",
    "rssi",
    "distance",
    "behavior",
    "notes",
    "count",
    "group",
    "x",
    "y",
    "lon",
    "lat",
    "focal",
    "party",
    "near",
    "nn1",
    "nn2",
    "groomer",
    "groomee",
    "status",
    "visible",
    "",
    "1",
    "ab",
]
KINDS = [
    ["ab", "bo", "cy", "di"],
    ["ab", "ab", "ab,bo", "bo;cy", "ab bo cy", ";", ""],
    ["1", "2", "3", "7"],
    ["0", "1", ""],
    ["-59", "0", "1.5", "1,234", "1e300", "NA"],
    ["2001", "2002", "1"],
    ["2031-01-13", "2031-02-01 08:00", "01/02/2031", "13/02/31", "20310113"],
    ["0:07", "1:10", "12:30:00", ""],
    ["groom", "x", "START", "STOP", "false"],
]
CELLS = st.sampled_from([cell for kind in KINDS for cell in kind])


@st.composite
def tables(draw):
    size = draw(st.integers(1, 8))
    columns = []
    for name in draw(st.lists(st.sampled_from(HEADERS), min_size=1, max_size=6)):
        usual = st.sampled_from(draw(st.sampled_from(KINDS)))
        cell = st.one_of(usual, CELLS) if draw(st.integers(0, 3)) == 0 else usual
        columns.append([name, *draw(st.lists(cell, min_size=size, max_size=size))])
    if draw(st.booleans()):
        pair = st.lists(st.sampled_from(KINDS[0][:3]), min_size=size, max_size=size)
        columns += [[name, *draw(pair)] for name in ("who", "whom")]
    return list(zip(*columns, strict=True))[draw(st.sampled_from([0, 0, 0, 1])) :]


@pytest.mark.slow
@settings(max_examples=400)
@given(tables())
def test_inspect_never_ends_in_a_traceback(tmp_path, rows):
    with open(path := tmp_path / "odd.csv", "w", newline="") as file:
        csv.writer(file).writerows(rows)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        assert main(["inspect", str(path)]) in (0, 2)
