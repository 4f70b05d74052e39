"""The names of files, sheets and R items as columns, and other ways to keep a study in parts."""

import shutil

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import by_period, counts, owned, tolerates, totals
from tests.tables.test_formats import r, r_frame, workspace

PAIRS = {"a": "focal", "b": "neighbour", "distance": "distance", "bins": [2, 6, 9]}


def warned(signal):
    return " ".join(signal.summary["warnings"])


def test_each_sheet_is_a_period_in_its_own_order():
    signal = pf.read_pairs(owned(18), sheet="*", time="{name}", **PAIRS)
    assert (signal.periods, by_period(signal)) == (["Jan", "Feb", "Mar"], [3, 4, 5])
    assert totals(signal) == [4, 3, 5] and not warned(signal)
    assert pf.read_pairs(owned(18), sheet=["Mar", "Jan"], time="{name}", **PAIRS).periods == [
        "Mar",
        "Jan",
    ]
    groups = pf.read_groups(owned(15), sheet="*", time="{name}", individuals="columns")
    assert by_period(groups) == [5, 5, 8] and by_period(pf.read_matrices(owned(14))) == [4, 6, 7]


@tolerates("do not fit and were not read")
def test_sheets_that_do_not_fit_are_named(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        for title in ("9", "3"):
            pd.DataFrame({"a": ["x"], "b": ["y"]}).to_excel(book, sheet_name=title)
        pd.DataFrame({"notes": ["rain"]}).to_excel(book, sheet_name="Notes")
    signal = pf.read_pairs(path, sheet="*", time="{name}", a="a", b="b")
    assert signal.periods == ["9", "3"] and "were not read: ['Notes']" in warned(signal)


@tolerates("holds labels", "put in this order")
@pytest.mark.parametrize(
    ("names", "is_doubted"),
    [
        (["week1", "week2", "week10"], False),
        (["jan", "feb", "mar"], True),
        (["Dec 2030", "Jan 2031", "Feb 2031"], False),
        (["autumn", "spring", "summer"], True),
    ],
)
def test_files_are_in_natural_order(tmp_path, names, is_doubted):
    for name in names:
        (tmp_path / f"{name}.csv").write_text(",x,y\nx,0,1\ny,1,0\n")
    paths = sorted(tmp_path.iterdir())
    for source in (paths, tmp_path, tmp_path / "{period}.csv"):
        signal = pf.read_matrices(source)
        assert signal.periods == names and ("this order" in warned(signal)) == is_doubted
    for path in paths:
        path.write_text(f"a,b,note\nx,y,{path.stem}\n")
    signal = pf.read_pairs(paths, time="{name}", a="a", b="b")
    assert signal.periods == names and bool(warned(signal)) == is_doubted


def test_a_list_in_an_order_of_its_own_keeps_it():
    paths = [owned(11) / f"herd_day{day}.csv" for day in (2, 10, 1)]
    assert by_period(pf.read_matrices(paths)) == [3, 4, 2]
    assert by_period(pf.read_matrices(sorted(paths))) == [2, 3, 4]


def test_a_collars_wearer_is_in_its_files_name(tmp_path):
    options = {"time": "Date", "a": "{name}", "b": "Encounter ID", "duration": "Encounter Length"}
    shutil.copy(owned(19), tmp_path / "09.csv")
    for source in (tmp_path / "09.csv", owned(19).with_name("19_collar_{name}.csv")):
        signal = pf.read_contacts(source, **options)
        assert totals(signal) == [2, 1, 1, 1] and {key[2] for key in counts(signal)} == {"09"}
    with pytest.raises(pf.InputError, match="DataFrame has no name"):
        pf.read_contacts(pd.read_csv(owned(19)), **options)


def test_an_r_list_of_matrices_or_frames(tmp_path):
    sides = r([r(["ka", "lu"])] * 2)
    nets = [r([0.0, x, x, 0.0], dim=r([2, 2]), dimnames=sides) for x in (3.0, 5.0)]
    frame = r_frame(a=r(["x", "x"]), b=r(["y", "z"]))
    seasons = r(["wet", "dry"])
    content = workspace(nets=r(nets, names=seasons), scans=r([frame] * 2, names=seasons))
    (path := tmp_path / "study.RData").write_bytes(content)
    signal = pf.read_matrices(path, sheet="nets")
    assert (signal.periods, by_period(signal)) == (["wet", "dry"], [3, 5])
    assert pf.read_pairs(path, sheet="scans", time="{name}", a="a", b="b").periods == ["wet", "dry"]
    with pytest.raises(pf.InputError, match="could each be the data"):
        pf.read_matrices(path)


def test_asnipes_gmmevents():
    options = {"individuals": "columns", "time": "Start", "period": 86400, "origin": 0}
    assert by_period(pf.read_groups(owned(16), **options)) == [4, 2, 4]
    assert by_period(pf.read_groups(owned(16), **options, where={"Location": "east"})) == [1, 1, 1]
    with pytest.raises(pf.InputError, match="any table of 6 rows.*no column 'When'"):
        pf.read_groups(owned(16), individuals="columns", time="When")


@tolerates("without a weight")
def test_graphml(tmp_path):
    signal = pf.read_matrices(owned(13))
    assert (signal.num_nodes, list(counts(signal).values())) == (3, [(4, 0), (2, 0)])
    fused = pf.MultiplexSignal(
        [[[0, 1], [1, 2]]] * 2, [[1.5, 2], [3, 4]], node_names="abc", periods=[7, 9]
    )
    back = pf.read_matrices(pf.write_graphml(fused, tmp_path), symmetrize="mean")
    assert back.periods == [7, 9] and np.array_equal(back.to_dense()[0][:, 0], fused.to_dense())
    (tmp_path / "wide").write_text(owned(13).read_text(), "utf-16")
    assert totals(pf.read_matrices(tmp_path / "wide")) == [6]
    pf.to_igraph(fused)[7].write_graphml(str(tmp_path / "igraph"))
    assert pf.read_matrices(tmp_path / "igraph").node_names == list("abc")
    graph = nx.DiGraph([("a", "b", {"hours": 2})])
    graph.add_node("alone")
    nx.write_graphml(graph, tmp_path / "directed")
    with pytest.raises(pf.InputError, match="symmetrize"):
        pf.read_matrices(tmp_path / "directed")
    signal = pf.read_matrices(tmp_path / "directed", symmetrize="sum")
    assert (signal.num_nodes, totals(signal)) == (3, [1]) and "['hours']" in warned(signal)


def test_members_in_several_columns():
    assert totals(pf.read_groups(owned(20), time="Date", members=["Bird1", "Bird2", "Bird3"])) == [
        12
    ]


def test_stays_that_overlap():
    options = {"time": "start", "node": "cow", "group": "bin", "end": "end", "period": "year"}
    found = {key[2:]: raw for key, (raw, _) in counts(pf.read_groups(owned(21), **options)).items()}
    assert found == {("ka", "lu"): 2, ("ka", "mo"): 1, ("mo", "ni"): 1}
    rng = np.random.default_rng(0)
    start, cow, place = rng.integers(0, [[40], [5], [2]], (3, 80))
    stays = pd.DataFrame(
        {"start": start, "end": start + rng.integers(0, 4, 80), "cow": cow, "bin": place}
    )
    both = stays.merge(stays, on="bin").query("cow_x < cow_y")
    overlaps = both.query(
        "start_x == start_y or start_x < start_y < end_x or start_y < start_x < end_y"
    )
    assert totals(pf.read_groups(stays, **options | {"period": 99})) == [len(overlaps)]


def test_what_a_span_with_one_colon_means():
    options = {"time": "date", "a": "a", "b": "b", "duration": "length"}
    assert totals(pf.read_contacts(owned(12), **options, duration_format="m:ss")) == [2, 2, 1, 1]
    in_hours = pf.read_pairs(owned(12), **options, duration_format="h:mm", bins=[240, 3600])
    assert totals(in_hours) == [1, 3, 2]
    assert (
        totals(pf.read_contacts(pd.read_csv(owned(12)).assign(length="3.5E+01"), **options))[1] == 6
    )
    with pytest.raises(pf.InputError, match="'0:07' could be.*duration_format"):
        pf.read_contacts(owned(12), **options)


@tolerates("the rest, from")
def test_a_reset_clock_and_a_day_beside_seconds():
    signal = pf.read_pairs(owned(5), time="time", a="a", b="b", period="month")
    assert "3 rows lie 64 years before the rest" in warned(signal)
    with pytest.raises(pf.InputError, match="join to '1 1:00', which is no date.*give it alone"):
        pf.read_groups(owned(3), time=["Date", "Time"], node="ID", tick=60)


@tolerates("one letter from")
def test_serial_numbers_are_no_misspellings_and_like_doubts_share_a_line():
    signal = pf.read_groups(owned(17), time="date", members="members", period="month")
    assert totals(signal) == [12] and not warned(signal)
    rows = pd.DataFrame({"a": ["maria"] * 5 + ["marta", "mario", "ab"], "b": "ac"})
    (line,) = pf.read_pairs(rows, time=None, a="a", b="b").summary["warnings"]
    assert "'mario' is seen once" in line and "Likewise 1 more: 'marta'" in line
