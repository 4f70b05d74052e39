import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import counts, tolerates


def read(rows, **options):
    frame = pd.DataFrame([row.split() for row in rows], columns=["t", "a", "b"])
    return pf.read_pairs(frame, time="t", a="a", b="b", **options)


@tolerates("has nothing in")
def test_levels_individuals_and_periods_are_joined(tmp_path):
    scans = read(
        ["2001-05-01 ka lu", "2001-05-01 ka lu", "2003-05-01 lu mo", "2003-05-01 mo mo"],
        period="year",
        occasion="day",
    )
    bouts = read(["2001 LU KA", "2002 Bo KA"])
    with pytest.warns(pf.InputWarning, match="Source 1 has nothing in 1 of 3 periods.*: 2002"):
        signal = pf.stack_levels([scans, bouts])
    assert counts(signal) == {
        (2001, 1, "ka", "lu"): (1, 1),
        (2001, 2, "ka", "lu"): (1, 0),
        (2002, 2, "bo", "ka"): (1, 0),
        (2003, 1, "lu", "mo"): (1, 0),
    }
    assert signal.node_names == ["Bo", "ka", "lu", "mo"] and signal.periods == [2001, 2002, 2003]
    assert signal.level_names == ["observed (source 1)", "observed (source 2)"]
    signal.save(tmp_path / "s")
    summary = pf.MultiplexSignal.load(tmp_path / "s").summary
    assert summary["sources"] == [scans.summary, bouts.summary]
    assert (summary["rows_read"], summary["rows_used"], len(summary["set_aside"])) == (6, 5, 1)


@tolerates("has nothing in")
def test_labels_keep_each_sources_order():
    early, late = (
        read(["wet x y", "dry x y"], period=["wet", "dry"]),
        read(["dry x y", "cold x y"], period=["dry", "cold"]),
    )
    assert pf.stack_levels([late, early]).periods == ["wet", "dry", "cold"]
    with pytest.raises(pf.InputError, match="different orders"):
        pf.stack_levels([early, early[::-1]])


def test_few_shared_individuals():
    with pytest.warns(pf.InputWarning, match="shares only 0 of its 2"):
        pf.stack_levels([read(["1 ka lu"]), read(["1 k.a l.u"])])


@pytest.mark.parametrize(
    ("one", "other", "message"),
    [
        ({"period": "year"}, {"period": "month"}, "different kinds"),
        ({"period": "day"}, {"period": "week"}, "different kinds"),
        ({"period": "year"}, {}, "different kinds"),
        (
            {"period": "month", "origin": "2001-03-10"},
            {"period": "month", "origin": "2001-03-15"},
            "different moments",
        ),
        (
            {"period": "quarter", "origin": "2001-02-01"},
            {"period": "quarter", "origin": "2001-03-01"},
            "different moments",
        ),
        ({"period": "2d"}, {"period": "2d", "origin": "2001-06-03"}, "different moments"),
        (
            {"period": "year", "origin": "2001-03-01"},
            {"period": "year", "origin": "2001-04-01"},
            "different moments",
        ),
    ],
)
def test_periods_that_do_not_match_are_refused(one, other, message):
    with pytest.raises(pf.InputError, match=message):
        pf.stack_levels([read(["2001-06-04 x y"], **options) for options in (one, other)])


@tolerates("has nothing in", "holds labels")
def test_listed_periods_keep_their_order_where_each_source_lacks_one():
    seasons = ["spring", "summer", "autumn"]
    sources = [
        read([f"{t} x y" for t in own], period=seasons) for own in (seasons[1:], seasons[::2])
    ]
    assert pf.stack_levels(sources).periods == seasons
    weeks = [read(["w2 x y", "w10 x y"]), read(["w1 x y", "w10 x y"])]
    assert pf.stack_levels(weeks).periods == ["w1", "w2", "w10"]
