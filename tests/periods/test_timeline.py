"""When each period was: from a reader, from bare labels, and in what is printed."""

import datetime
import gzip
import io
import pickle

import numpy as np
import pandas as pd
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg.eras._series import Series
from proxfuse_pyg.periods import Timeline
from proxfuse_pyg.report import overview
from tests.eras.test_eras import HALVES, ONE, history
from tests.helpers import FIXTURES, tolerates


def read(dates, **options):
    sheet = pd.DataFrame({"date": dates, "a": "ka", "b": "lu"})
    return pf.read_pairs(sheet, time="date", a="a", b="b", **options)


def spans(timeline):
    ends = pd.to_datetime([*timeline.starts, *timeline.ends], unit="s").strftime("%Y-%m-%d %H")
    return list(zip(ends[: len(timeline)], ends[len(timeline) :], strict=True))


def relabelled(signal, periods):
    return pf.MultiplexSignal.from_dense(signal.to_dense(), periods=periods)


@pytest.mark.parametrize(
    ("options", "name", "start", "end"),
    [
        ({"period": "year"}, "2004", "2004-01-01 00", "2005-01-01 00"),
        ({"period": "year", "origin": "2000-07-01"}, "2004/2005", "2004-07-01 00", "2005-07-01 00"),
        ({"period": "year", "origin": "2000-01-15"}, "2004/2005", "2004-01-15 00", "2005-01-15 00"),
        ({"period": "quarter"}, "2004Q4", "2004-10-01 00", "2005-01-01 00"),
        (
            {"period": "quarter", "origin": "2000-02-01"},
            "Nov 2004–Jan 2005",
            "2004-11-01 00",
            "2005-02-01 00",
        ),
        (
            {"period": "quarter", "origin": "2000-03-01"},
            "Sep–Nov 2004",
            "2004-09-01 00",
            "2004-12-01 00",
        ),
        ({"period": "month"}, "2004-11", "2004-11-01 00", "2004-12-01 00"),
        ({"period": "week"}, "2004-11-15", "2004-11-15 00", "2004-11-22 00"),
        ({"period": "6h"}, "2004-11-20 06:00", "2004-11-20 06", "2004-11-20 12"),
    ],
)
def test_a_reader_knows_where_each_period_starts_and_ends(options, name, start, end):
    signal = read(["2004-11-20 07:30"], **options)
    assert (signal.timeline().names, spans(signal.timeline())) == ([name], [(start, end)])
    assert signal.period_position(name) == 0


@pytest.mark.parametrize(
    ("labels", "kind", "steps", "gaps"),
    [
        ([1982, 1991, 2000, 2001], "dates", [108, 108, 12], [1991, 2000]),
        ([0, 9, 18, 19], "numbers", [9, 9, 1], [9, 18]),
        ([0, 10, 20], "numbers", [10, 10], []),
        (["2004-11", "2004-12", "2005-02"], "dates", [1, 2], ["2005-02"]),
        (["Nov 2004", "Dec 2004"], "dates", [1], []),
        (["2004Q4", "2005Q1", "2005Q3"], "dates", [3, 6], ["2005Q3"]),
        ([202012, 202101, 202103], "dates", [1, 2], [202103]),
        ([202052, 202053, 202102], "dates", [604800, 1209600], [202102]),
        ([20201231, 20210101, 20210103], "dates", [86400, 172800], [20210103]),
        (["2002/03", "2003/04", "2005/06"], "numbers", [1, 2], ["2005/06"]),
        (["2001-01-01", "2002-01-01"], "dates", [365 * 86400], []),
        (["2001-01-01 06:00", "2001-01-01 07:00"], "dates", [3600], []),
        (list(pd.period_range("2004-12", periods=2, freq="M")), "dates", [1], []),
        ([datetime.date(2004, 1, 2), datetime.date(2004, 1, 3)], "dates", [86400], []),
        (["Mar 31", "Apr 01"], "labels", [np.nan], []),
        (["2018_2", "2019_1"], "labels", [np.nan], []),
        (["marsh2010", "marsh2011"], "labels", [np.nan], []),
        (
            list(pd.date_range("2020-10-25 00:30", periods=3, freq="h", tz="Europe/London")),
            "dates",
            [3600, 3600],
            [],
        ),
        (
            list(pd.date_range("2020-10-25", periods=2, freq="D", tz="Europe/London")),
            "dates",
            [86400],
            [],
        ),
        (["2004Q4", "2005-01"], "labels", [np.nan], []),
        (list(pd.period_range("2004-12-30", periods=2, freq="W")), "dates", [604800], []),
        (["wet", "dry"], "labels", [np.nan], []),
        ([3, 2], "numbers", [np.nan], []),
        (["all"], "untimed", [], []),
    ],
)
def test_what_bare_labels_say(labels, kind, steps, gaps):
    timeline = Timeline.of_labels(labels)
    assert (timeline.kind, list(timeline.gaps)) == (kind, gaps)
    np.testing.assert_array_equal(timeline.steps(), steps)


@tolerates("has nothing in")
def test_the_timeline_follows_the_signal_without_its_summary(tmp_path):
    options = {"period": "year", "origin": "2000-07-01"}
    signal = read(["2001-08-01", "2002-08-01", "2004-08-01"], **options)
    signal.summary = None
    signal.save(tmp_path / "s")
    fused = pf.EqualFusion(1).fuse(signal)
    for same in [
        pf.MultiplexSignal.load(tmp_path / "s"),
        pickle.loads(pickle.dumps(signal)),
        pf.EdgeMemory().remember(fused),
        signal[:1].append(signal[1:]),
        signal[[0, 1, 2]],
        pf.stack_levels([signal[1:], relabelled_like(signal[:2])]),
    ]:
        assert same.timeline().names == ["2001/2002", "2002/2003", "2004/2005"]
        assert spans(same.timeline()) == spans(signal.timeline())
    assert signal[1:].timeline().is_part and not signal[:].timeline().is_part


def relabelled_like(signal):
    names = {"node_names": signal.node_names, "periods": signal.periods}
    return pf.MultiplexSignal(signal.edge_indices, signal.edge_weights, **names)


@pytest.mark.parametrize("order", [["Mar 31", "Apr 01"], ["Dec 2019", "Jan 2019"]])
def test_an_order_that_was_listed_holds(order):
    signal = read(order[::-1], period=order)
    assert pf.stack_levels([signal, signal]).periods == order
    assert signal[:1].append(signal[1:]).periods == order


def effort_of(signal, times, hours):
    log = pd.DataFrame({"id": "ka", "date": times, "hours": hours})
    log = pd.concat([log, log.assign(id="lu")], ignore_index=True)
    (effort,) = signal.with_effort({"file": log, "time": "date"}, "focal").effort_by_source()
    return [effort.amounts(t, 2)[0] for t in range(len(signal))]


def test_side_files_are_placed_in_periods_of_any_kind():
    by_number = read([1900.25, 1901.25], period=1, origin=0)
    assert effort_of(by_number, [1900.75, 1901.5], [10, 20]) == [10, 20]
    months = ["Jan-19", "Feb-19"]
    assert effort_of(read(months, period=months), ["2019-02-14", "2019-01-20"], [10, 20]) == [
        20,
        10,
    ]
    assert read([202012, 202101], period=1).timeline().steps().tolist() == [1]
    with pytest.raises(pf.InputError, match="different kinds"):
        pf.stack_levels([by_number, read([1900, 1905], period=5)])


def test_one_period_of_several_does_not_take_the_effort_of_all():
    seasons = ["wet", "dry"]
    dates = ["2019-01-20", "2019-08-20"]
    assert effort_of(read(["wet"], period=seasons), dates, [10, 20]) == [30]
    with pytest.raises(pf.InputError, match="none of the study's periods"):
        effort_of(read(seasons, period=seasons)[:1], dates, [10, 20])


def test_periods_that_are_assigned_replace_the_timeline():
    signal = read(["2001-08-01", "2002-08-01"], period="year", origin="2000-07-01")
    signal.periods = ["before", "after"]
    assert (signal.timeline().kind, signal[1:].timeline().names) == ("labels", ["after"])


@pytest.mark.parametrize("version", [4, 5])
def test_stored_signals_have_their_timeline_and_design(version):
    content = gzip.decompress((FIXTURES / f"field_years_v{version}.pt.gz").read_bytes())
    pickled = torch.load(io.BytesIO(content), weights_only=False)
    for signal in (
        pf.MultiplexSignal.load(FIXTURES / f"field_years_v{version}.zip"),
        pickled["whole"],
    ):
        assert signal.timeline().names == ["2001/2002", "2002/2003"]
        assert not signal.timeline().is_part
        assert signal.design().partial_periods[0].tolist() == [[2], [0.405], [1]]
        assert signal.design().unused_direction == ["observed"]
        assert "may stand for nobody" in signal.summary["warnings"][0]
    assert pickled["part"].timeline().is_part
    assert pickled["part"].timeline().names == ["2002/2003"]


def test_a_signal_without_periods_is_saved(tmp_path):
    read(["2001-08-01"], period="year")[:0].save(tmp_path / "s")
    assert pf.MultiplexSignal.load(tmp_path / "s").timeline().names == []


SPLIT = history(*[ONE] * 4, *[HALVES] * 6)


@tolerates("effort is not known")
def test_a_change_in_a_gap_is_not_dated_to_its_end():
    years = [1964, 1973, 1982, 1991, *range(2000, 2006)]
    signal = relabelled(SPLIT, years)
    eras = pf.find_eras(signal, at=2000)
    assert eras.sentences()[0].startswith("It changed between 1991 and 2000 (")
    who = pd.DataFrame({"id": range(20), "sex": list("fm") * 10})
    effects = pf.explain_ties(signal, "same(sex)", individuals=who, eras=eras)
    assert "Between 1991 and 2000 it became" in effects.about_eras()[0]


def test_eras_take_the_real_time_between_periods():
    signal = relabelled(SPLIT[:7], [1982, 1991, *range(2000, 2005)])
    assert np.diff(Series(signal, []).times).tolist() == [9, 9, 1, 1, 1, 1]


QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "starts": 1}


def page_of(analysis, folder):
    """Without its scripts."""
    pf.write_report(analysis, folder / "report.html")
    return (folder / "report.html").read_text("utf-8").partition("<script")[0]


@pytest.mark.slow
def test_no_sentence_has_a_midnight(tmp_path):
    signal = relabelled(SPLIT, pd.date_range("2001", periods=10, freq="YS"))
    analysis = pf.analyze(signal, **QUICK)
    assert "until 2004-01-01, had" in overview(analysis)
    assert "00:00:00" not in overview(analysis) + page_of(analysis, tmp_path)


@pytest.mark.slow
def test_a_field_year_is_printed_as_one_and_keeps_its_label(tmp_path):
    t, a, b = np.nonzero(np.triu(counts := SPLIT.to_dense()))
    dates = [f"{2001 + year}-09-01" for year in t]
    sheet = pd.DataFrame({"date": dates, "a": a, "b": b, "n": counts[t, a, b]})
    columns = {"time": "date", "a": "a", "b": "b", "counts": "n"}
    signal = pf.read_pairs(sheet, **columns, period="year", origin="2000-07-01")
    analysis = pf.analyze(signal, eras="2005/2006", **QUICK)
    assert analysis.eras.breaks.period.tolist() == ["2005-07"]
    assert "10 periods, 2001/2002 to 2010/2011" in overview(analysis)
    assert "It changed in 2005/2006" in overview(analysis)
    assert "2005-07" not in overview(analysis) + page_of(analysis, tmp_path)
    assert pf.plot_eras(analysis.eras)[0].get_xticklabels()[0].get_text() == "2001/2002"
