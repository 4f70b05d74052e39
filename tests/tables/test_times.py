import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import tolerates


def frame(times):
    return pd.DataFrame({"t": times, "a": "x", "b": "y", "d": 1})


def read(source, **kwargs):
    return pf.read_pairs(source, time="t", a="a", b="b", distance="d", bins=[1], **kwargs)


def periods(times, **kwargs):
    return read(frame(times), **kwargs).periods


@tolerates("is a bare number")
@pytest.mark.parametrize(
    "spelling",
    [
        "2001-06-14T15:30:00",
        "2001-06-14 15:30:00+02:00",
        "2001/6/14 15:30",
        "14/06/2001 15:30",
        "6/14/2001 3:30 PM",
        "14.06.01 15:30:00.0",
        "Thu 14 Jun 2001 15:30:00",
        "June 14, 2001, 3:30 p.m.",
        "14-Jun-01 15:30",
        "20010614 15:30",
        "2001年6月14日 15:30",
        37056.6458333333,
        992532600,
        pd.Timestamp("2001-06-14 15:30"),
    ],
)
def test_spellings(spelling):
    assert periods([spelling], period="1min") == ["2001-06-14 15:30"]


@pytest.mark.parametrize(
    ("period", "labels"),
    [
        ("year", [1969, 2001]),
        ("quarter", ["1969Q4", "2001Q2"]),
        ("month", ["1969-12", "2001-06"]),
        ("week", ["1969-12-29", "2001-06-11"]),
        ("day", ["1969-12-31", "2001-06-17"]),
        ("6h", ["1969-12-31 18:00", "2001-06-17 00:00"]),
        (None, ["1969-12-31 23:00", "2001-06-17"]),
    ],
)
def test_calendar_periods(period, labels):
    assert periods(["2001-06-17", "1969-12-31 23:00"], period=period) == labels


def test_numbers_origins_years_and_seasons():
    assert periods([3, 12, 13], period=10) == [3, 13]
    assert periods([3, 12, 13], period=10, origin=0) == [0, 10]
    assert periods([0, 0.3], period=0.1) == [0, 0.3]
    assert periods([2004, 2001]) == periods([2004, 2001], period="year") == [2001, 2004]
    assert periods(["2001-06-14 05:00"], period="6h", origin="2001-06-01 01:00") == [
        "2001-06-14 01:00"
    ]
    with pytest.warns(pf.InputWarning, match="order: wet 9, dry 10"):
        assert periods(["dry 10", "wet 9", "wet 9"]) == ["wet 9", "dry 10"]
    assert periods(["dry", "WET"], period=["wet", "dry"]) == ["wet", "dry"]


def test_different_offsets_are_put_on_one_clock():
    times = ["2001-06-14 12:00+01:00", "2001-06-14 13:00+01:00", "2001-06-14 14:00+02:00"]
    with pytest.warns(pf.InputWarning, match=r"UTC\+1"):
        assert periods(times, period="1h") == ["2001-06-14 12:00", "2001-06-14 13:00"]


def test_the_order_of_day_and_month_is_asked_for_only_when_it_matters():
    times = ["01/02/2003", "01/03/2003"]
    assert periods(times, period="year", occasion="day") == [2003]
    with pytest.raises(pf.InputError, match="dayfirst"):
        periods(times, period="month")
    assert periods(times, period="month", dayfirst=True) == ["2003-02", "2003-03"]
    assert periods(times, period="month", dayfirst=False) == ["2003-01"]


def test_the_order_is_decided_for_each_file():
    files = [frame(["13/02/2003", "01/04/2003"]), frame(["02/13/2003", "01/04/2003"])]
    assert read(files, period="month").periods == ["2003-01", "2003-02", "2003-04"]


@pytest.mark.parametrize(
    ("times", "kwargs", "message"),
    [
        (["13/02/2003", "02/13/2003"], {"period": "year"}, "row 2.*has the month first"),
        (["13/02/2003"], {"period": "year", "dayfirst": False}, "does not fit dayfirst"),
        (["2003-02-30"], {"period": "year"}, "'2003-02-30' is not a date"),
        (["14 June"], {"period": "year"}, "is not a date"),
        (["2003-02-01 25:00"], {"period": "year"}, "is not a date"),
        ([5], {"period": "day"}, "give period and occasion as numbers"),
        (["2003-02-01"], {"period": 5}, "units such as"),
        (["2003-02-01"], {"period": "day", "occasion": 5}, "needs a unit"),
        (["2003-02-01"], {"period": "fortnight"}, "got 'fortnight'"),
        (["2003-02-01"], {"period": "day", "origin": "soon"}, "origin must be a date"),
        (["1", "2", "x"], {}, "'x' is not a number"),
        ([1], {"period": 0}, "positive"),
        (["spring"], {"period": ["wet"]}, "not one of the periods"),
    ],
)
def test_bad_times(times, kwargs, message):
    with pytest.raises(pf.InputError, match=message):
        periods(times, **kwargs)
