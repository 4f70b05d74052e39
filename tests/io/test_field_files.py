"""The options that let a study be read as it is kept."""

import datetime

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import case, counts, level_totals, tolerates, totals

FIXES = {"time": "when", "node": "who", "x": "x", "y": "y", "tick": "5min", "bins": [5]}
PAIR = {"time": "t", "a": "a", "b": "b"}


def warned(signal):
    return " ".join(signal.summary["warnings"])


def set_aside(signal, key="set_aside"):
    return {reason: entry["count"] for reason, entry in signal.summary[key].items()}


@tolerates("fixes within one tick", "times are whole")
def test_date_and_clock_apart():
    options = {
        "node": "tag",
        "x": "x",
        "y": "y",
        "tick": "1min",
        "bins": (2, 5, 40),
        "period": "day",
    }
    assert totals(pf.read_positions(case(1), time=("date", "clock"), **options)) == [0, 1, 1]
    alone = warned(pf.read_positions(case(1), time="date", **options))
    assert "tick is finer than the times" in alone and "lie more than 40 apart" in alone


def test_year_month_and_day():
    options = {"level": "zone", "levels": ["far", "near"], "period": "month", "occasion": "day"}
    signal = pf.read_pairs(case(2), time=("yr", "mo", "dy"), a="subject", b="mate", **options)
    assert (signal.num_nodes, len(signal), level_totals(signal)) == (3, 4, [[2, 3], [1, 0]])


@pytest.mark.parametrize(
    "parts",
    [
        (2031, 3, 4, 15, 5),
        (2031.0, "March", 4, 3, 5, "PM"),
        ("31", "03", "04", "15:05"),
        ("4 Mar 2031", "3:05", "p.m."),
        (pd.Timestamp("2031-03-04"), datetime.time(15, 5)),
        (datetime.date(2031, 3, 4), pd.Timedelta("15:05:00")),
        ("2031-03-04", "1899-12-30 15:05:00"),
        (47911, 905 / 1440),
        (20310304, 1505),
    ],
)
def test_times_in_parts(parts):
    frame = pd.DataFrame([[*parts, "x", "y"]], columns=[*"cdefgh"[: len(parts)], "a", "b"])
    signal = pf.read_pairs(frame, time=list(frame.columns[:-2]), a="a", b="b", period="1min")
    assert signal.periods == ["2031-03-04 15:05"]


def test_no_time_and_a_stopwatch():
    frame = pd.DataFrame({"t": ["0:00:10", "0:09:00", "0:11:00"], "a": "x", "b": "y"})
    assert counts(pf.read_pairs(frame, time=None, a="a", b="b")) == {("all", 1, "x", "y"): (3, 0)}
    assert pf.read_pairs(frame, **PAIR, period="10min", origin=0).periods == [0, 600]
    with pytest.raises(pf.InputError, match="period needs a time"):
        pf.read_pairs(frame, time=None, a="a", b="b", period="day")
    with pytest.raises(pf.InputError, match="has no date"):
        pf.read_pairs(frame, **PAIR, period="day")


@tolerates("looks like several IDs")
def test_several_partners_in_a_cell():
    options = {
        "time": "when",
        "a": "subject",
        "b": "partners",
        "level": "act",
        "levels": ["near", "touch"],
    }
    signal = pf.read_pairs(case(3), **options, id_separator=",")
    assert (signal.num_nodes, totals(signal), signal.summary["rows_used"]) == (4, [5, 4], 5)
    assert "id_separator" in warned(pf.read_pairs(case(3), **options))
    without = pf.read_pairs(case(3), **options, id_separator=",", ignore="lu")
    reason = "ID ignored or not on the roster"
    assert (set_aside(without), set_aside(without, "entries_set_aside")) == (
        {reason: 2},
        {reason: 2},
    )


@pytest.mark.parametrize("grooming", [["grooms", "is groomed"], "grooms|is groomed"])
def test_two_words_for_one_level(grooming):
    signal = pf.read_pairs(
        case(4), time="when", a="subject", b="partner", level="act", levels=["near", grooming]
    )
    assert (signal.num_nodes, totals(signal)) == (4, [2, 3])


def test_no_level():
    signal = pf.read_pairs(
        case(10), time="when", a="giver", b="taker", period="month", occasion="day"
    )
    assert (signal.num_nodes, len(signal), level_totals(signal)) == (4, 2, [[4], [1]])


def test_a_level_with_its_count():
    frame = pd.DataFrame(
        {"t": 1, "a": "x", "b": "y", "zone": ["far", "near", "far"], "n": [2, 5, 1]}
    )
    assert totals(
        pf.read_pairs(frame, **PAIR, level="zone", levels=["far", "near"], counts="n")
    ) == [3, 5]


@pytest.mark.parametrize(
    ("read", "option"),
    [
        (pf.read_contacts, {"end": "finish"}),
        (pf.read_contacts, {"duration": "secs"}),
        (pf.read_contacts, {"duration": "span"}),
        (pf.read_pairs, {"duration": "span"}),
    ],
)
def test_bouts(read, option):
    assert totals(read(case(11), time="begin", a="one", b="two", bins=(20, 60, 300), **option)) == [
        1,
        1,
        1,
        2,
    ]


def test_ends_on_another_clock_or_without_a_date():
    frame = pd.DataFrame({"t": ["13/02/2031 23:59:50+01:00"], "a": "x", "b": "y"})
    for end in ("00:00:20", "2031-02-13 23:00:20Z"):
        assert totals(pf.read_contacts(frame.assign(end=end), **PAIR, end="end")) == [0, 1, 0, 0]
    with pytest.raises(pf.InputError, match="is before the start"):
        pf.read_contacts(frame.assign(end="2031-02-13 20:00Z"), **PAIR, end="end")


@tolerates("be radians")
def test_radians():
    options = {
        "time": "when",
        "node": "who",
        "lon": "lon_rad",
        "lat": "lat_rad",
        "tick": "1min",
        "bins": [10],
    }
    assert "radians" in warned(pf.read_positions(case(12), **options))


@tolerates("edge of a tick", "with rows but no pair")
@pytest.mark.parametrize("number", [13, 20, 21])
def test_the_nearest_tick(number):
    nearest = pf.read_positions(case(number), **FIXES, nearest_tick=True)
    assert totals(nearest) == [3] and not warned(nearest)
    floored = pf.read_positions(case(number), **FIXES)
    assert totals(floored) == [1] and "nearest_tick=True" in warned(floored)


@tolerates("No row has")
def test_where():
    options = {"time": "day", "a": "one", "b": "two", "level": "act", "levels": ["near", "touch"]}
    north, south = (
        pf.read_pairs(case(14), **options, where={"pen": pen}) for pen in ("North", "south")
    )
    assert (totals(north), totals(south), set_aside(north)) == (
        [2, 1],
        [1, 1],
        {"pen is not North": 2},
    )
    assert totals(pf.read_pairs(case(14), **options, where={"day": 2.0, "act": "near"})) == [1, 0]
    assert "No row has ['east']" in warned(
        pf.read_pairs(case(14), **options, where={"pen": ["north", "east"]})
    )
    options = {
        "time": "Time",
        "a": "Subject",
        "b": "Modifier",
        "level": "Behavior",
        "levels": ["near", "touch", "groom"],
    }
    assert totals(pf.read_pairs(case(17), **options, where={"status": ["START", "POINT"]})) == [
        1,
        1,
        1,
    ]


@tolerates("0 dBm", "may stand for nobody")
def test_a_commented_header_and_stand_in_ids():
    options = {"time": "t", "a": "me", "b": "you", "rssi": "dbm", "bins": (-90, -60)}
    found = warned(pf.read_pairs(case(15), **options))
    assert "'-1' may stand for nobody" in found and "0 dBm or more usually means" in found
    assert totals(pf.read_pairs(case(15), **options, ignore=[-1, -2])) == [2, 1]


def test_nearest_neighbours():
    options = {
        "time": "date",
        "a": "subject",
        "b": ["nn1", "nn2"],
        "distance": ["d1", "d2"],
        "bins": (2, 5, 10),
    }
    signal = pf.read_pairs(case(16), **options)
    assert (signal.num_nodes, totals(signal), signal.summary["rows_used"]) == (4, [2, 4, 2], 5)
    assert set_aside(signal, "entries_set_aside") == {"farther than 10": 1}
    with pytest.raises(pf.InputError, match="row 1, column 'd2': 'x' is not a number"):
        pf.read_pairs(pd.read_csv(case(16)).assign(d2="x"), **options)


@tolerates("fixes within one tick", "marks an outlier", "with rows but no pair")
def test_movebanks_outliers():
    options = {
        "time": "timestamp",
        "node": "who",
        "lon": "lon",
        "lat": "lat",
        "tick": "5min",
        "bins": [5],
    }
    assert totals(pf.read_positions(case(18), **options, where={"visible": True})) == [2]
    assert "where={'visible': 'true'}" in warned(pf.read_positions(case(18), **options))


@tolerates("Rows set aside for that", "is not a date", "too many cells")
def test_unreadable_values_can_be_set_aside(tmp_path):
    rows = [
        "2031-03-04,x,y,1",
        "soon,x,y,1",
        "2031-03-04,x,y,far",
        "2031-03-04,x,y,-1",
        "2031-03-04,x,y,z,1",
    ]
    (path := tmp_path / "f.csv").write_text("\n".join(["t,a,b,m", *rows]))
    options = {**PAIR, "distance": "m", "bins": [2], "period": "day"}
    signal = pf.read_pairs(path, **options, errors="set_aside")
    assert totals(signal) == [1] and "line 4, column 'm': 'far' is not a number" in warned(signal)
    assert sorted(set_aside(signal).values()) == [1, 1, 2] and signal.summary["rows_read"] == 5
    for last in range(2, 6):
        path.write_text("\n".join(["t,a,b,m", rows[0], rows[last - 1]]))
        with pytest.raises(pf.InputError, match="line 3.*errors='set_aside'"):
            pf.read_pairs(path, **options)


@pytest.mark.parametrize(
    ("number", "options", "expected"),
    [
        (5, {"members": "members", "id_separator": " "}, (5, 8, 6)),
        (6, {"node": "animal", "group": "party"}, (5, 5, 4)),
        (7, {"individuals": "columns"}, (4, 6, 5)),
    ],
)
def test_groups(number, options, expected):
    signal = pf.read_groups(case(number), time="date", period="year", **options)
    assert (signal.num_nodes, *totals(signal), len(signal.pairs_at(0).a)) == expected


def test_a_feeder_log():
    signal = pf.read_groups(
        case(9), time="stamp", node="bird", group="station", tick="1min", period="day"
    )
    assert [key[2:] for key in counts(signal)] == [("ka", "lu"), ("ka", "mo")]


@pytest.mark.parametrize(("yes", "no"), [("1.00E+00", "0.00E+00"), ("\uff11", "-0"), ("X", "")])
def test_spellings_of_one_and_zero(yes, no):
    frame = pd.DataFrame({"ka": [yes, yes], "lu": [yes, no], "mo": [no, yes]})
    assert totals(pf.read_groups(frame, individuals="columns")) == [2]


@tolerates("are not individuals")
def test_a_transposed_matrix_of_groups(tmp_path):
    frame = pd.read_csv(case(7)).assign(site="hill", ghost=0)
    frame.T.to_csv(tmp_path / "f", header=False)
    signal = pf.read_groups(tmp_path / "f", time="date", individuals="rows")
    assert counts(signal) == counts(pf.read_groups(case(7), time="date", individuals="columns"))
    assert "ghost" in signal.node_names and "['site'] hold more than 0 and 1" in warned(signal)
    frame.loc[2, "lu"] = 2
    frame.T.to_csv(tmp_path / "f", header=False)
    with pytest.raises(pf.InputError, match="column 4, row 'lu': '2' is not 0 or 1"):
        pf.read_groups(tmp_path / "f", time="date", individuals="rows")
    assert totals(pf.read_groups(frame, individuals="columns", errors="set_aside")) == [5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"members": "members"}, "id_separator=' '"),
        ({}, "exactly one of members"),
        ({"members": "members", "group": "sighting"}, "go with node"),
        (
            {"members": "members", "id_separator": " ", "limits": {"scan_ids": 2}},
            "line 2.*limit of 2",
        ),
        ({"members": "members", "id_separator": " ", "limits": {"observations": 2}}, "limit of 2"),
    ],
)
def test_mistakes_with_groups(options, message):
    with pytest.raises(pf.InputError, match=message):
        pf.read_groups(case(5), time="date", **options)


def test_a_huge_group_is_refused_before_its_ids_are_read(monkeypatch):
    monkeypatch.setattr("proxfuse_pyg.io._reading.Ids", None)
    names = np.arange(6000).astype(str)
    for frame, options in [
        ({"m": [",".join(names)]}, {"members": "m"}),
        ({"m": names, "g": 1}, {"node": "m", "group": "g"}),
    ]:
        with pytest.raises(pf.InputError, match="limit of 5,000 scan ids"):
            pf.read_groups(pd.DataFrame(frame), **options)
