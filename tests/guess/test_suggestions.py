"""What is suggested for a file, and what is said to be left for its owner."""

import numpy as np
import pandas as pd
import pytest

from proxfuse_pyg.guess import suggest
from proxfuse_pyg.io import Files
from proxfuse_pyg.study import for_the_command
from proxfuse_pyg.tables import _formats
from tests.helpers import FOCAL, by_period, case, owned, tolerates, totals
from tests.io.test_files import FORMS


def tried(*paths, **changes):
    found = suggest(list(map(str, paths)), {})
    signal = Files(list(map(str, paths)), found.options | changes).read()
    assert changes or signal.summary["levels"] == found.signal.summary["levels"]
    return found, signal, " ".join(map(for_the_command, found.decisions))


def of_frame(tmp_path, **columns):
    pd.DataFrame(columns).to_csv(path := tmp_path / "f.csv", index=False)
    return tried(path)


@pytest.mark.parametrize(
    ("number", "levels", "periods", "options"),
    [
        (3, [5], [3, 2], {"time": "Time", "tick": 60}),
        (4, [4, 2, 2, 2], None, {"duration": "duration_sec"}),
        (6, [9], None, {"node": "id", "group": "group"}),
        (7, [9], None, {"node": "Code", "group": "SightingKey"}),
        (8, [4, 2], None, {"level": "Event"}),
        (9, [6, 4], None, {"levels": ["near", "groom"]}),
        (10, [4, 3], None, {"level": "c6", "levels": ["D1", "D0"]}),
        (11, [9], [2, 3, 4], {}),
        (12, [2, 2, 1, 1], None, {"duration_format": "m:ss"}),
        (13, [6], [6], {}),
        (14, [17], [4, 6, 7], {}),
        (15, [18], [5, 5, 8], {"time": "{name}"}),
        (16, [10], [4, 2, 4], {"time": "Start"}),
        (17, [12], None, {"members": "members"}),
        (18, None, None, {"sheet": ["*"], "distance": "distance"}),
        (19, [2, 1, 1, 1], None, {"a": "{name}", "b": "Encounter ID"}),
        (20, [12], None, {"members": ["Bird1", "Bird2", "Bird3"]}),
        (21, [4], None, {"node": "cow", "group": "bin", "end": "end"}),
    ],
)
def test_the_suggestion_is_what_the_owner_means(number, levels, periods, options):
    found, signal, _ = tried(owned(number))
    assert options.items() <= found.options.items()
    assert levels in (None, totals(signal)) and periods in (None, by_period(signal))


@pytest.mark.parametrize(
    ("number", "words"),
    [
        (2, "c4 (--distance, --duration, --counts)"),
        (4, "pair_status (--level, --where)"),
        (9, "Start (s) (--time); Stop (s) (--end); Duration (s) (--duration)"),
        (12, "--duration-format is only a guess"),
        (16, "Location (--group"),
        (18, "['Jan', 'Feb', 'Mar'] were read together"),
        (19, "collar_{name}.csv"),
    ],
)
def test_what_is_left_open_is_said(number, words):
    assert words in tried(owned(number))[2]


def test_the_owners_bins_then_give_the_right_totals():
    assert totals(tried(owned(2), distance="c4", bins=[4, 10, 50])[1]) == [7, 3, 5]
    assert totals(tried(owned(18), bins=[2, 6, 9])[1]) == [4, 3, 5]


@tolerates("0 dBm", "may stand for nobody", "the header is on line", "with rows but no pair")
@pytest.mark.parametrize(
    ("number", "options"),
    [
        (1, {"layout": "positions", "time": ["date", "clock"], "x": "x", "y": "y"}),
        (2, {"time": ["yr", "mo", "dy"], "level": "zone"}),
        (3, {"b": "partners", "id_separator": ","}),
        (5, {"members": "members", "id_separator": " "}),
        (7, {"individuals": "columns", "time": "date"}),
        (8, {"layout": "matrices"}),
        (9, {"node": "bird", "group": "station", "tick": "1min"}),
        (11, {"layout": "contacts", "end": "finish"}),
        (13, {"tick": "5min", "nearest_tick": True}),
        (15, {"rssi": "dbm"}),
        (16, {"b": ["nn1", "nn2"], "distance": ["d1", "d2"]}),
        (17, {"where": {"Status": ["START", "POINT"]}}),
        (18, {"where": {"visible": ["true"]}, "lon": "lon"}),
        (19, {"counts": ["groom_min", "near_min"]}),
        (24, {"time": "day", "distance": "metres"}),
    ],
)
def test_other_layouts(number, options):
    assert options.items() <= tried(case(number))[0].options.items()


@tolerates("may stand for nobody")
def test_focal_scans_under_their_own_names_or_others(tmp_path):
    assert tried(FOCAL)[0].options == {"layout": "focal"}
    scans = pd.read_csv(FOCAL).rename(columns={"code": "who", "party": "seen"})
    options = of_frame(tmp_path, **scans)[0].options
    assert (options["focal"], options["groom"]) == ("who", ["groomer", "groomee"])
    assert options["layout"] == "focal" and "prox2" in options["zones"]


def test_levels_and_bins_come_from_the_whole_table(tmp_path):
    pairs = {"day": np.arange(3000) // 100, "a": list("pqr") * 1000, "b": list("qrp") * 1000}
    found = of_frame(tmp_path, **pairs, act=["near", "near", "touch"] * 999 + ["groom"] * 3)[0]
    assert found.options["levels"] == ["near", "touch", "groom"] and "period" not in found.options
    found, signal, _ = of_frame(tmp_path, **pairs, metres=[*np.arange(2999) % 9, 73])
    assert found.options["bins"] == [2, 5, 80] and sum(totals(signal)) == 3000


@pytest.mark.parametrize(
    ("times", "period", "occasion"),
    [
        (pd.date_range("2001-01-01", "2012-12-01", periods=60), "year", "day"),
        (pd.date_range("2001-01-01", "2001-12-31", periods=60), "month", "day"),
        (pd.date_range("2001-01-01", "2001-01-06 23:00", periods=60), "day", "1h"),
        (pd.date_range("2001-01-01", "2001-01-03 23:00", periods=60), "6h", "1h"),
        (np.arange(60) * 7, 20, None),
    ],
)
def test_the_longest_period_that_gives_enough(tmp_path, times, period, occasion):
    options = of_frame(tmp_path, time=times, a=list("pqr") * 20, b=list("qrp") * 20)[0].options
    assert (options["period"], options["occasion"]) == (period, occasion)


def test_rows_in_runs_are_a_badge_log(tmp_path):
    times = np.arange(90) * 20
    found = of_frame(tmp_path, t=times, i=np.repeat(list("pqr"), 30), j=np.repeat(list("qrp"), 30))[
        0
    ]
    assert (found.options["layout"], found.options["step"]) == ("contacts", 20)


def test_unused_columns_and_partners_who_may_be_food(tmp_path):
    columns = {"day": [1, 2, 3] * 2, "a": list("pqrpqr"), "b": ["q", "r", "p", "fig", "p", "q"]}
    found, _, said = of_frame(tmp_path, **columns, act=list("xyxyxx"), metres=range(6))
    assert found.options["distance"] == "metres"
    assert "['fig'] occur only as partners" in said and "act (--level, --where)" in said


def test_no_command_is_given_where_none_works(tmp_path):
    (path := tmp_path / "f.csv").write_text("id,sex\nka,f\nlu,m\n")
    assert (
        not (found := suggest([str(path)], {})).options and "No layout fits" in found.decisions[0]
    )
    path.write_text("")
    with pytest.raises(ValueError, match="is empty"):
        suggest([str(path)], {})
    path.write_text("day,a,b\n1,ka,ka\n2,lu,lu\n")
    assert not (found := suggest([str(path)], {})).options and "stops" in found.decisions[0]


@tolerates("are not individuals")
def test_a_directed_matrix_and_one_of_individuals_by_groups(tmp_path):
    (path := tmp_path / "m.csv").write_text(",x,y,z\nx,0,3,0\ny,1,0,0\nz,6,0,0\n")
    found, _, said = tried(path)
    assert found.options["symmetrize"] == "sum" and "One matrix is one period" in said
    path.write_text("bird,g1,g2,g3,g4,g5\nka,1,1,0,1,0\nlu,1,0,1,1,1\nmo,0,1,1,1,1\n")
    assert tried(path)[1].node_names == ["ka", "lu", "mo"]


def test_a_file_is_parsed_once(tmp_path, monkeypatch):
    (path := tmp_path / "f.rds").write_bytes(FORMS["rds"](pd.read_csv(case(4))))
    calls, open_r = [], _formats.open_r
    monkeypatch.setattr(_formats, "open_r", lambda *given: calls.append(1) or open_r(*given))
    assert suggest([str(path)], {}).signal.summary["rows_used"] > 0 and calls == [1]


@pytest.mark.parametrize(
    ("seconds", "is_time"), [([5, 5, 9, 9, 20, 20], True), ([5, 6, 9, 11, 20, 31], False)]
)
def test_rising_seconds_are_a_time_only_if_rows_share_them(tmp_path, seconds, is_time):
    found, _, _ = of_frame(tmp_path, seconds=seconds, a=list("pqrpqr"), b=list("qrpsss"))
    assert (found.options.get("time") == "seconds") == is_time
