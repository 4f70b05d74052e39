"""Small invented files of the kinds that field workers keep."""

import bz2
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import proxfuse_pyg as pf
from proxfuse_pyg.cli import main
from tests.helpers import FOCAL, case, counts, tolerates, totals

METRES = {"a": "one", "b": "two", "distance": "metres", "bins": (2, 5)}


def read(source, **options):
    """From a file or from columns, of which the pair and its distance may be left out."""
    if isinstance(source, dict):
        source = pd.DataFrame({"t": 1, "one": "x", "two": "y", "metres": 1} | source)
    return pf.read_pairs(source, **{"time": "t", **METRES, **options})


def test_totals_in_minutes_are_printed_short_and_aligned(capsys):
    flags = "--layout pairs --time date --a one --b two --counts near_min,groom_min"
    assert main(["inspect", str(case(19)), *flags.split()]) == 0
    near, groom = (line for line in capsys.readouterr().out.splitlines() if "_min " in line)
    assert (near.split()[2], groom.split()[2], len(near)) == ("1.88", "3.4", len(groom))


@tolerates("too few cells")
def test_a_title_and_a_note_do_not_make_spaces_the_separator():
    names = ["kind", "t", "a", "b", "zone"]
    signal = pf.read_pairs(
        case(22), names=names, time="t", a="a", b="b", level="zone", levels=["far", "near"]
    )
    assert (signal.num_nodes, totals(signal)) == (3, [2, 2])


def test_year_first():
    options = {"time": "when", "period": "year"}
    assert read(case(23), **options, yearfirst=True).periods == [2018, 2019, 2020, 2022]
    with pytest.warns(pf.InputWarning, match="yearfirst=True"):
        read(case(23), **options, dayfirst=True)
    for dates in (["21/03/14", "21/03/28"], ["21/03/14", "22/02/11"], ["21-Mar-14", "21-Mar-28"]):
        with pytest.warns(pf.InputWarning, match="yearfirst=True"):
            read({"t": dates}, period="year")
        assert read({"t": dates}, period="year", yearfirst=True).periods[0] == 2021
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read({"t": ["14/03/21", "15/03/21"]}, period="month").periods == ["2021-03"]


def test_rows_above_the_header_are_accounted_for():
    with pytest.warns(pf.InputWarning, match="header is on line 4, and the 3 filled rows"):
        summary = read(case(24), time="day").summary
    assert (summary["rows_read"], summary["rows_used"]) == (5, 2)
    assert summary["set_aside"]["above the header"]["count"] == 3


@pytest.mark.parametrize("day", ["5 Mar 2031", "2031-03-05", "March 5, 2031 at"])
@pytest.mark.parametrize("clock", ["3pm", "3 P.M.", "3.00pm", "15h", "15h00"])
def test_hours_without_minutes(day, clock):
    assert read({"t": [f"{day} {clock}"]}).periods == ["2031-03-05 15:00"]


def test_morning_and_afternoon():
    assert read(case(25), time="when").periods == ["2031-03-05 09:00", "2031-03-05 15:00"]
    found = read({"t": ["12am 5 Mar 2031", "3pm 5 Mar 2031"]}).periods
    assert found == ["2031-03-05", "2031-03-05 15:00"]


def test_distances_listed_from_both_sides():
    with pytest.warns(pf.InputWarning, match="count_once=True"):
        assert totals(read(case(26), time="tick")) == [4, 2]
    assert totals(read(case(26), time="tick", count_once=True)) == [2, 1]
    uneven = {"one": list("xxy"), "two": list("yyx"), "metres": [4, 4, 1]}
    assert totals(read(uneven, count_once=True)) == [1, 1]
    options = {"time": "t", "a": "one", "b": "two", "counts": "metres"}
    found = pf.read_pairs(pd.DataFrame(uneven).assign(t=1), **options, count_once=True)
    assert totals(found) == [8]


@tolerates("may stand for nobody")
@pytest.mark.parametrize("level", [1, 5, 9])
def test_bzip2_at_any_level(tmp_path, level):
    (tmp_path / "f").write_bytes(bz2.compress(FOCAL.read_bytes(), level))
    assert counts(pf.read_focal(tmp_path / "f")) == counts(pf.read_focal(FOCAL))


@tolerates("is a bare number")
def test_serial_dates_in_a_1904_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["t", "one", "two", "metres"])
    book.active.append([35594, "x", "y", 1])
    book.save(tmp_path / "f.xlsx")
    assert read(tmp_path / "f.xlsx", period="day").periods == ["2001-06-14"]


@pytest.mark.parametrize("form", ["parquet", "csv"])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "Australia/Sydney"])
def test_months_start_on_the_local_clock(tmp_path, zone, form):
    starts = pd.date_range("2021-01-01", periods=12, freq="MS", tz=zone)
    times = starts.append(starts[1:] - pd.Timedelta("1min"))
    frame = pd.DataFrame({"t": times, "one": "x", "two": "y", "metres": 1})
    getattr(frame, f"to_{form}")(tmp_path / "f")
    found = counts(read(tmp_path / "f", period="month"))
    assert list(found.values()) == [(2, 0)] * 11 + [(1, 0)]
    assert read(frame[:12]).periods == list(starts.strftime("%Y-%m-%d"))


def test_an_hour_that_is_repeated_stays_two_hours():
    times = pd.date_range("2021-10-31", periods=10, freq="30min", tz="Europe/Berlin")
    assert list(counts(read({"t": times}, period="1h")).values()) == [(2, 0)] * 5


@pytest.mark.parametrize("dtype", ["Float32", "float32[pyarrow]", "float16", "category"])
def test_short_floats_on_a_bin_edge(dtype):
    metres = pd.Series([2.2, None], dtype="float32").astype(dtype)
    assert totals(read({"metres": metres}, bins=(2.2, 5))) == [0, 1]


def test_binary_ids_stay_apart():
    signal = read({"one": [b"\xff\x01", b"\xfe\x01", b"A", b"a"]})
    assert signal.node_names == ["0x41", "0x61", "0xfe01", "0xff01", "y"]
    assert read({"one": [b"ka"]}).node_names == ["ka", "y"]


@pytest.mark.parametrize("start", [1_600_000_000_000_000, 1_600_000_000_000_000_000])
def test_very_long_times(start):
    times = [start + 1, start + 2, start + 3]
    assert read({"t": times}).periods == times
    day = 10**11
    found = read({"t": [start - 1, start, start + day - 1]}, period=day, origin=0)
    assert found.periods == [start - day, start] and np.ravel(found.edge_weights)[-1] == 2


@pytest.mark.parametrize(
    ("period", "origin", "labels"),
    [
        ("year", "2000-07-01", ["2000-07", "2001-07"]),
        ("year", "2010-01-01", [2001, 2002]),
        ("quarter", "2000-02-01", ["2001-05", "2002-05"]),
        ("month", "2000-01-15", ["2001-06-15", "2002-06-15"]),
    ],
)
def test_field_years(period, origin, labels):
    dates = ["2001-06-30", "2001-07-01", "2002-06-30"]
    assert read({"t": dates}, period=period, origin=origin).periods == labels
