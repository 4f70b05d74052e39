"""Effort logs, tables of pairs and attributes, as people keep them."""

import json
import re
import shlex
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg._hashing import sha256
from proxfuse_pyg.analysis import analyze
from proxfuse_pyg.cli import main
from proxfuse_pyg.side_files import positions_of, read_sides
from proxfuse_pyg.study import for_the_command
from proxfuse_pyg.terms import suggest_terms
from tests.helpers import study_folder, tolerates

FLAGS = ["--layout", "pairs", "--time", "date", "--a", "a", "--b", "b", "--period", "month"]
QUICK = ["--runs", "1", "--resamples", "0", "--redraws", "0", "--no-compare-fusions"]


def seen(number, name="seen.csv", **options):
    options = {"time": "date", "a": "a", "b": "b", "period": "month"} | options
    return pf.read_pairs(study_folder(number) / name, **options)


def indices(signal, effort, kind="focal"):
    """The table by pair, and all warnings."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        table = pf.association_index(signal.with_effort(effort, kind))
    return table.set_index(["a", "b"]), " ".join(str(warning.message) for warning in said)


def effort(signal, source):
    found = read_sides(signal, {"effort": source})
    return found.effort.tolist(), " ".join(found.warnings)


def study(times, **options):
    """ka and lu meet at each of these times, and lu and mo at the first."""
    rows = [(time, "ka", "lu") for time in times] + [(times[0], "lu", "mo")]
    return pf.read_pairs(pd.DataFrame(rows, columns=list("tab")), time="t", a="a", b="b", **options)


def log(*rows):
    """ka's rows of a time and an amount."""
    return pd.DataFrame([("ka", *row) for row in rows], columns=["who", "date", "hours"])


def of_ka(signal, source):
    amounts, said = effort(signal, source)
    return [row[0] for row in amounts], said


def test_totals_for_the_whole_study():
    path = study_folder(5) / "hours.csv"
    table, said = indices(seen(5), path)
    assert table.loc["pim", "quo"].tolist() == [6, 360, 6 / 360]
    assert "total = True" in said
    table, said = indices(seen(5), {"file": path, "total": True})
    assert table.loc["pim", "quo"].tolist() == [6, 60, 0.1]
    assert not said
    assert not indices(seen(5), {"file": path, "total": False})[1]


def test_a_total_is_spread_over_the_individuals_own_span():
    totals = {"file": pd.DataFrame({"id": ["ka", "lu", "mo"], "h": [6, 9, 5]}), "total": True}
    assert effort(study([1, 2, 3]), totals)[0] == [[2, 3, 5], [2, 3, 0], [2, 3, 0]]


@tolerates("have a count of")
def test_spread_sightings_need_not_fit_each_period():
    signal = pf.MultiplexSignal([[[0], [1]]] * 2, [[7], [1]], node_names=["ka", "lu"])
    totals = {"file": pd.DataFrame({"id": ["ka", "lu"], "n": [8, 10]}), "total": True}
    table, said = indices(signal, totals, "sightings")
    assert table.to_numpy().tolist() == [[8, 10, 0.8]]
    assert "In period 0, 'ka' and 'lu' have a count of 7 against an effort of 4" in said
    by_period = pf.association_index(signal.with_effort(totals, "sightings"), by_period=True)
    assert by_period["index"].tolist() == [1, 1 / 8]


@pytest.mark.parametrize("kind", ["focal", "sightings"])
def test_seconds_for_each_hour_are_a_rate(kind):
    signal, hours = seen(6, "groom.csv", counts="seconds"), study_folder(6) / "hours.csv"
    table, said = indices(signal, hours, kind)
    assert table.loc["pim", "quo"].tolist() == [540, 60, 9, True]
    assert "a rate, its count for one unit of effort, and not an index" in said
    rates = pf.sociality(signal.with_effort(hours, kind)).rate
    assert set(rates) == {27 if kind == "focal" else 54}


def test_a_daily_log_is_added_up():
    table, said = indices(seen(7), study_folder(7) / "log.csv")
    assert table.loc["pim", "quo"].tolist() == [6, 720, 6 / 720]
    assert not said


@tolerates("has no row for", "has no times")
def test_gaps_in_the_effort_are_named():
    folder = study_folder(8)
    assert "no row for 1 of the study's IDs: 'sev'" in indices(seen(8), folder / "effort.csv")[1]
    assert "does not have: 'loner'" in indices(seen(8), folder / "extra.csv")[1]
    table, said = indices(seen(8), folder / "two.csv")
    assert "1 pair was seen in periods" in said
    assert "'rax' and 'sev'" in said
    assert ("rax", "sev") not in table.index
    assert table.loc["pim", "rax"].tolist() == [6, 120, 0.05]
    social = pf.sociality(seen(8).with_effort(folder / "two.csv", "focal"))
    assert social.rate[:2].tolist() == pytest.approx([1 / 40 + 2 / 20] * 2)


@pytest.mark.parametrize(
    ("times", "options", "rows", "wanted"),
    [
        (["2031-01-05", "2031-03-05"], {"period": "quarter"}, [("2031-03-31 23:00", 2)], [2]),
        (
            ["2031-01-07", "2031-01-14"],
            {"period": "week"},
            [("2031-01-12", 1), ("13 Jan 2031", 2)],
            [1, 2],
        ),
        (
            ["2031-01-07", "2031-01-08"],
            {},
            [("2031-01-07 08:00", 1), ("2031-01-08 23:59", 2)],
            [1, 2],
        ),
        (["2031-01-01", "2031-02-01"], {}, [("2031-01-20", 1), ("2031-02-28", 2)], [1, 2]),
        ([2031, 2032], {}, [("2031-12-31", 1), ("2032-01-01", 2), ("2032-05-01", 2)], [1, 4]),
        (["2031-01-05", "2031-02-05"], {"period": "month"}, [(2031, 10)], [5, 5]),
        (
            ["2031-01-05", "2032-02-05"],
            {"period": "year"},
            [("2031-12", 1), ("2032-01", 2)],
            [1, 2],
        ),
        (["2031-03-05", "2031-04-05"], {"period": "month"}, [("2031Q1", 1), ("2031Q2", 2)], [1, 2]),
        (
            ["2031-08-05", "2032-08-05"],
            {"period": "year", "origin": "2031-07-01"},
            [("2032-06-30", 1), ("2032-07-01", 2)],
            [1, 2],
        ),
        (
            ["2031-08-05", "2032-08-05"],
            {"period": "year", "origin": "2031-07-01"},
            [(2031, 1), (2032, 2)],
            [1, 2],
        ),
        ([5, 17], {"period": 10}, [(14.5, 1), (15, 2), (24, 2)], [1, 4]),
        (["wet", "dry"], {"period": ["wet", "dry"]}, [("DRY", 2), ("wet", 1)], [1, 2]),
        (
            ["2031-01-05", "2031-02-05"],
            {"period": "month"},
            [("05/01/2031", 1), ("06/02/2031", 2)],
            [1, 2],
        ),
        (
            ["2031-01-05", "2031-02-05"],
            {"period": "month"},
            [("01/05/2031", 1), ("02/06/2031", 2)],
            [1, 2],
        ),
        (
            ["2031-01-05", "2031-02-05"],
            {"period": "month"},
            [(20310131, "1:00:00"), (20310201, "0:00:02")],
            [3600, 2],
        ),
    ],
)
def test_times_go_into_the_studys_periods(times, options, rows, wanted):
    amounts, said = of_ka(study(times, **options), log(*rows))
    assert amounts == wanted
    assert "period" not in said


def test_effort_between_and_beyond_the_periods():
    signal = study(["2031-01-05", "2031-03-05", "2031-04-05"], period="month")
    rows = log(("2030-12-31", 1), ("2031-01-01", 2), ("2031-02-11", 4), ("2031-05-01", 8))
    amounts, said = of_ka(signal, rows)
    assert amounts == [2, 4, 0]
    assert "row 3, column 'date': '2031-02-11' is in a period without observations" in said
    assert "'2030-12-31' is outside the study's periods, and is not used (2 rows in all)" in said
    assert "has no effort in 1 period: '2031-04'" in said
    assert of_ka(signal[[0, 2]], rows)[0] == [2, 0]


def test_a_study_without_times_takes_the_whole_log():
    signal = pf.read_pairs(pd.DataFrame({"a": ["ka"], "b": ["lu"]}), time=None, a="a", b="b")
    assert of_ka(signal, log(("2030-12-31", 1), ("2031-01-01", 2)))[0] == [3]


@pytest.mark.parametrize("is_transposed", [False, True])
def test_a_wide_file_of_effort(tmp_path, is_transposed):
    wide = pd.DataFrame({2031: [1, 2, None], 2032: [4, 5, 6]}, ["ka", "lu", "mo"])
    (wide.T if is_transposed else wide).to_csv(path := tmp_path / "wide.csv")
    assert effort(study([2031, 2032]), path) == ([[1, 2, 0], [4, 5, 6]], "")


def test_numbers_as_ids_periods_and_hours():
    signal = pf.MultiplexSignal([[[1], [2]]] * 2, None, node_names=range(4), periods=[1, 2])
    rows = pd.DataFrame({"period": [1, 2, 2], "who": [2, 1, 2], "h": [3, 2, 1]})
    assert effort(signal, rows)[0] == [[0, 0, 3, 0], [0, 2, 1, 0]]


def saved_forms(table, folder):
    """The same table as people save it."""
    dates = pd.to_datetime(table["date"]) if "date" in table else None
    remarks = table.assign(remarks=["très sûr, 2x"] + [""] * (len(table) - 1))
    forms = {
        "semicolons.csv": (remarks, {"sep": ";", "decimal": ",", "encoding": "cp1252"}),
        "unicode.txt": (remarks, {"sep": "\t", "encoding": "utf-16"}),
        "reversed.csv": (remarks.iloc[::-1, ::-1], {"encoding": "utf-8-sig"}),
        "packed.csv.gz": (table, {}),
    }
    for number, spelling in enumerate(["%d/%m/%Y", "%m/%d/%y", "%d-%b-%Y", "%Y%m%d"]):
        if dates is not None:
            forms[f"dates{number}.csv"] = table.assign(date=dates.dt.strftime(spelling)), {}
    for name, (form, options) in forms.items():
        form.to_csv(folder / name, index=False, **options)
    table.to_csv(folder / "numbered.csv")
    (folder / "title.csv").write_text("Field season 2031\n\n" + table.to_csv(index=False))
    remarks.to_excel(folder / "book.xlsx", index=False, startrow=2, startcol=1)
    return sorted(folder.iterdir())


def test_each_side_file_in_the_forms_that_people_save(tmp_path):
    signal, who = seen(7), ["pim", "quo", "rax", "sev"]
    hours = pd.read_csv(study_folder(7) / "log.csv").assign(minutes=np.arange(48) / 2)
    pairs = pd.DataFrame({"a": who[:3] * 2, "b": who[1:] * 2, "r": [0.5, 0.25, 0] * 2})
    pairs["date"] = ["2031-01-20"] * 3 + ["2031-02-21"] * 3
    born = ["2019-12-31", "2020-03-04", "2021-07-15", "2018-01-02"]
    animals = pd.DataFrame({"ring": who, "mass": [2.5, 3, 4, 1], "date": born})
    for kind, table, pick in [
        ("effort", hours, lambda found: found.effort),
        ("exposure", pairs, lambda found: found.exposure.by_period),
        ("pairs", pairs.drop(columns="date"), lambda found: found.pairs["x"].values),
        ("individuals", animals, lambda found: found.individuals.table[["mass", "date"]].values),
    ]:
        (folder := tmp_path / kind).mkdir()
        results = [
            pick(read_sides(signal, {kind: {"x": source} if kind == "pairs" else source}))
            for source in [table, *saved_forms(table, folder)]
        ]
        for result in results[1:]:
            np.testing.assert_array_equal(result, results[0])
    assert results[0][0].tolist() == [2.5, pd.Timestamp("2019-12-31")]


@tolerates(
    "effort is not known", "for a missing value", "has no row for", "that the study does not have"
)
def test_tables_of_pairs():
    signal, folder = seen(9), study_folder(9)
    with pytest.raises(pf.InputError, match="line 1: which column holds the value") as caught:
        pf.explain_ties(signal, "kin", pairs={"kin": folder / "wide.csv"})
    assert '[pairs.kin]\n    file = "' in for_the_command(caught.value)
    named = read_sides(
        signal, {"pairs": {"kin": {"file": folder / "wide.csv", "value": "Genetic"}}}
    )
    assert named.pairs["kin"].values[1, 0] == 0.2

    found = pf.explain_ties(signal, "kin", pairs={"kin": folder / "short.csv"})
    assert found.num_missing == 5
    assert "no row for 1 of the study's IDs: 'uma'" in found.notes[0]
    assert "does not have: 'wyn'" in found.notes[1]

    exposure = read_sides(signal, {"exposure": folder / "bymonth.csv"}).exposure
    assert exposure.by_period[:, 1, 0].tolist() == [51, 52, 53, 54]
    assert exposure.values[0, 1] == 210


def test_an_empty_row_that_lowers_an_exposure_is_named():
    rows = [("ka", "lu", 1, 5), ("mo", "ka", 1, None), ("ka", "lu", 2, None), ("lu", "mo", 2, 3)]
    table = pd.DataFrame(rows, columns=["x", "y", "day", "h"])
    found = read_sides(study([1, 2]), {"exposure": table})
    assert found.exposure.values[0, 1] == 5
    assert np.isnan(found.exposure.values[0, 2])
    (warning,) = found.warnings
    assert warning.startswith("DataFrame, row 3, column 'h'")
    assert warning.endswith("is no amount, so that pair's exposure may be too low.")


def test_an_exposure_from_both_sides_counts_once_and_days_add_up():
    rows = [("ka", "lu", "2031-01-02", 5), ("lu", "ka", "2031-01-02", 5)]
    rows += [("ka", "lu", "2031-01-03", 5), ("ka", "lu", "2031-01-03", 2)]
    rows += [("mo", "lu", "2031-02-03", 1)] * 2
    table = pd.DataFrame(rows, columns=["x", "y", "day", "h"])
    found = read_sides(study(["2031-01-05", "2031-02-05"], period="month"), {"exposure": table})
    assert found.exposure.by_period[:, 1].tolist() == [[12, 0, 0], [0, 0, 1]]
    assert np.isnan(found.exposure.values[0, 2])
    assert found.warnings == [
        "DataFrame, row 2, column 'h': '5' repeats an earlier row of that pair, and counts once. "
        "If "
        "each row is a further session, give the key add = True; the key add = False confirms "
        "this reading "
        "(2 rows in all)."
    ]
    added = read_sides(study([1]), {"exposure": {"file": table, "add": True, "time": "none"}})
    assert added.exposure.values[1, ::2].tolist() == [17, 2]
    assert not added.warnings
    assert not read_sides(study([1]), {"exposure": table[:2].drop(columns="day")}).warnings[1:]


def test_attributes_and_terms_by_period():
    signal = study([f"2031-0{month}-05" for month in (1, 2, 3, 4)], period="month")
    rows = [("ka", "2030-06-01", 9, "f"), ("ka", "2030-07-01", 1, "f"), ("ka", "2031-03-01", 2, "")]
    rows += [("lu", f"2031-02-0{day}", rank, "m") for day, rank in [(1, 5), (2, 5), (3, 6)]]
    rows += [("lu", "2031-04-09", 8, "m"), ("lu", "2031-04-02", 7, "m")]
    table = pd.DataFrame(rows, columns=["id", "on", "rank", "sex"])
    found = read_sides(signal, {"individuals": {"file": table, "time": "on"}}).individuals
    assert list(found.changing) == ["rank"]
    assert found.changing["rank"].values.tolist() == [[1, 1, 2, 2], [5, 5, 5, 8], [None] * 4]
    assert found.table.values.tolist() == [[2, "f"], [5, "m"], [None, None]]

    pairs = pd.DataFrame({"a": ["ka", "lu"], "b": ["lu", "ka"], "month": ["2031-01", "2031-04"]})
    term = read_sides(signal, {"pairs": {"x": pairs.assign(near=[0, 1])}}).pairs["x"]
    assert term.by_period[:, 1, 0].tolist() == [0, 0, 0, 1]


def test_attributes_of_one_cohort_and_a_second_id():
    signal, folder = seen(11), study_folder(11)
    birds = read_sides(signal, {"individuals": folder / "birds.csv"}).individuals.table
    assert [term.text for term in suggest_terms(birds, False, False)] == ["same(sex)"]
    source = {"file": folder / "cohorts.csv", "where": "cohort=2"}
    assert read_sides(signal, {"individuals": source}).individuals.table.mass["pim"] == 30


@tolerates("has no effect")
def test_reading_options_are_inherited(tmp_path):
    (path := tmp_path / "log.csv").write_bytes(
        "кто;date;h\nka;01/02/2031;1.000\nka;02/01/2031;2,5\nka;?;1\n".encode("cp1251")
    )
    options = {"encoding": "cp1251", "decimal": ",", "dayfirst": False, "errors": "set_aside"}
    signal = study(["2031-01-05", "2031-02-05"], period="month", **options)
    amounts, said = of_ka(signal, {"file": path, "id": "кто"})
    assert amounts == [1000, 2.5]
    assert "1 row was left out: unreadable value in column 'date' (first at line 4)" in said
    assert of_ka(pf.stack_levels([signal]), {"file": path, "dayfirst": True})[0] == [2.5, 1000]


@pytest.mark.parametrize(
    ("kind", "source", "message"),
    [
        ("effort", {"file": log((1, 2)), "a": "x"}, "effort has no key 'a'"),
        ("effort", {"file": log((1, 2)), "total": "yes"}, "total is true or false"),
        ("effort", {"file": log((1, 2)), "total": True, "time": "date"}, "either time or total"),
        (
            "effort",
            {"file": log((1, 2)), "amount": "hour"},
            "Did you mean 'hours'. See the key amount",
        ),
        ("effort", {"file": log((1, 2)), "where": "who=lu"}, "where leaves no row"),
        ("effort", {"file": log((1, 2)), "where": "who"}, "where takes text such as"),
        ("effort", log((1, 2))[:0], "has no rows"),
        ("effort", log((1, -2)), "row 1, column 'hours': '-2' is no effort"),
        ("effort", log((7, 2)), "no effort lies in the study's periods"),
        ("individuals", {"id": "who"}, "needs a path or a table"),
        ("individuals", {"file": log((1, 2)), "id": "hours"}, "'hours' holds none of the study's"),
        ("exposure", log((1, 2)), "neither a square matrix nor a table"),
    ],
)
def test_mistakes(kind, source, message):
    with pytest.raises(pf.InputError, match=message):
        read_sides(study([1, 2]), {kind: source})


@pytest.mark.parametrize(
    ("number", "flag", "name", "text", "done"),
    [
        (5, "--effort", "hours.csv", None, "4 of 4 rows"),
        (9, "--pairs", "wide.csv", None, "value is 'combined'"),
        (10, "--effort", "small.RData", None, "[hours]"),
        (11, "--individuals", "cohorts.csv", None, "4 of 6 rows"),
        (7, "--effort", "it's.csv", "id,scans,hours\npim,3,4\n", "amount is 'scans'"),
        (7, "--effort", "f.csv", "id,date,start\npim,2031-01-09,8:30\n", "1 for each row"),
        (7, "--exposure", "f.csv", "a,b,h\npim,quo,1\npim,quo,2\n", "2 of 2 rows"),
        (7, "--individuals", "f.csv", "id,rank,year\npim,1,2030\npim,2,2031\n", "time is 'year'"),
        (7, "--effort", "f.csv", "id,date,h\npim,01/02/2031,4\n", "time is 'date'"),
        (7, "--effort", "f.csv", 'id,date,h\npim,2031-01,"1,234"\n', "1 of 1 rows"),
        (7, "--effort", "f.csv", "id,date,h\npim,2031-01,1:30\n", "1 of 1 rows"),
        (7, "--effort", "f.csv", "id,date,h\npim,2031-01,x\nquo,2031-01,1\n", "1 of 2 rows"),
        (7, "--individuals", "f.csv", "one,two\npim,quo\nquo,pim\n", "id is 'one'"),
        (7, "--individuals", "f.csv", "id,note\npim,привет мир\n", "1 of 1 rows"),
    ],
)
def test_following_the_advice_mends_it(tmp_path, capsys, number, flag, name, text, done):
    path = study_folder(number) / name
    if text is not None:
        (path := tmp_path / name).write_bytes(text.encode("cp1251"))
    command = ["inspect", str(study_folder(number) / "seen.csv"), *FLAGS]
    # Rows that disagree matter only in a column that is used.
    if column := {"cohorts.csv": "mass"}.get(name, "rank" * ("rank" in (text or ""))):
        command += ["--explain", f"difference({column})"]
    main([*command, flag, f"kin={path}" if flag == "--pairs" else str(path)])
    said = "".join(capsys.readouterr())
    advice = re.search("As a flag: (.*)", said)[1]
    if number == 10:
        assert "['seen', 'hours']" in said
        advice = advice.replace('"seen"', '"hours"')
    assert main([*command, *shlex.split(advice)]) == 0
    mended = capsys.readouterr().out
    assert done in mended

    if lines := re.findall("^    (.*)", said.partition("In a study file")[2], re.MULTILINE):
        source = (
            f'files = ["{study_folder(number) / "seen.csv"}"]\nlayout = "pairs"\na = "a"\nb = "b"'
        )
        keys = "\n".join(lines).replace('"seen"', '"hours"')
        content = f'time = "date"\nperiod = "month"\n[[sources]]\n{source}\n{keys}'
        (tmp_path / "study.toml").write_text(content, "utf-8")
        assert main(["inspect", str(tmp_path / "study.toml")]) == 0
        assert done in capsys.readouterr().out


@pytest.mark.slow
def test_a_run_records_what_it_read_and_repeats_with_the_keys(tmp_path, monkeypatch):
    shutil.copytree(study_folder(5), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    as_read = sha256(tmp_path / "hours.csv")

    def renaming(signal, **keywords):
        found = analyze(signal, **keywords)
        (tmp_path / "hours.csv").rename("moved.csv")
        return found

    with monkeypatch.context() as patch:
        patch.setattr("proxfuse_pyg.analysis.analyze", renaming)
        keys = '{file = "hours.csv", total = true}'
        assert main(["run", "seen.csv", *FLAGS, *QUICK, "--effort", keys, "--out", "one"]) == 0
    entry = json.loads((tmp_path / "one/run.json").read_text())["effort"]
    assert (entry["sha256"], entry["keys"]) == (as_read, {"total": True})
    assert main(["run", "--config", "one/run.json", "--out", "two"]) == 2
    (tmp_path / "moved.csv").rename("hours.csv")
    assert main(["run", "--config", "one/run.json", "--out", "two"]) == 0
    assert set(pd.read_csv("two/indices.csv").chances) == {60}


def test_effort_may_be_added_after_fusing(tmp_path):
    signal = pf.MultiplexSignal([[[0], [1]]], [[[1, 2]]])
    fused = pf.UnlearnedFusion(2).fuse(signal)
    for known in (signal, fused, fused[:]):
        assert indices(known, [5, 5])[0]["index"].tolist() == [0.3]
    assert fused.counted() is fused
    fused.save(tmp_path / "fused")
    assert (
        "add the effort before fusing"
        in indices(pf.MultiplexSignal.load(tmp_path / "fused"), [5, 5])[1]
    )


JULY = {"period": "year", "origin": "2002-07-01"}


@pytest.mark.parametrize(
    "years", [["2002/03", "2003/04"], ["2002-2003", "2003-2004"], [2002, 2003]]
)
def test_field_years(years):
    signal = study(["2002-08-01", "2003-08-01"], **JULY)
    amounts, said = of_ka(signal, log((years[0], 1), (years[1], 2)))
    assert amounts == [1, 2]
    assert ("the field year that starts in July" in said) == (years[0] == 2002)
    assert of_ka(signal, log((2002, 1), (2003, 2), (2004, 4)))[0] == [1, 2]
    with pytest.raises(pf.InputError, match="is a field year"):
        effort(study(["2002-08-01"], period="month"), log(("2002/2003", 1)))


@pytest.mark.parametrize("form", ["%B %Y", "%b-%y", "%m/%Y", "%Y%m", "%Y %b", "%Y.%m", "%B"])
def test_months_as_people_write_them(form):
    months = pd.to_datetime(["2031-03-01", "2031-11-01"])
    signal = study(list(months), period="month")
    assert of_ka(signal, log(*zip(months.strftime(form), [1, 2], strict=True)))[0] == [1, 2]
    assert of_ka(study(["1999-03-05"], period="month"), log(("Mar-99", 1)))[0] == [1]
    parts = pd.DataFrame({"mon": ["Mar", "Nov"], "id": "ka", "Yr": 2031, "h": [1, 2]})
    assert of_ka(signal, parts)[0] == [1, 2]


def test_doubtful_columns_are_a_question():
    rows = pd.DataFrame({"id": "ka", "minutes": [30, 30, "-"], "party": [2, 3, 4]})
    with pytest.raises(pf.InputError, match="which column holds the amount") as caught:
        effort(study([1]), rows)
    assert caught.value.example == "minutes"
    numbered = pf.MultiplexSignal([[[1], [2]]], None, node_names=range(4))
    rows = pd.DataFrame({"follow": [0, 1, 2, 3], "who": [1, 1, 2, 3], "h": 9})
    with pytest.raises(pf.InputError, match="holds the IDs"):
        effort(numbered, rows)
    assert effort(numbered, {"file": rows.rename(columns={"who": "focal"}), "amount": "h"})[0] == [
        [0, 18, 9, 9]
    ]


def test_a_date_of_birth_is_no_time():
    rows = pd.DataFrame({"id": ["ka", "lu"], "dob": ["2001-01-13", "2002-01-13"], "h": [1, 2]})
    assert effort(study([2031, 2032]), rows)[0] == [[1, 2, 0]] * 2


def test_a_log_of_starts_and_ends():
    signal, keys = study(["2031-01-05"], period="month"), {"start": "from", "end": "to"}
    rows = pd.DataFrame({"id": "ka", "date": "2031-01-05", "from": ["8:30", "23:50"]})
    amounts, said = of_ka(signal, {"file": rows.assign(to=["9:00", "0:10"]), **keys})
    assert amounts == [50 * 60]
    assert "'0:10' is before its start" in said
    rows = pd.DataFrame({"id": ["ka"], "from": "2031-01-05 08:30", "to": "2031-01-06 08:31"})
    assert of_ka(signal, {"file": rows, "time": "from", **keys})[0] == [86_460]
    assert of_ka(signal, {"file": pd.concat([rows] * 3), "amount": "none", "time": "to"})[0] == [3]


def test_wide_tables_of_more_than_the_study(tmp_path):
    (path := tmp_path / "f.csv").write_text(
        "sex,name,X2028,X2029,X2030,X2031,X2032,total\nf,ka,9,9,9,1,2,30\nm,zo,9,9,9,9,9,45\n"
    )
    assert effort(study([2031, 2032]), path)[0] == [[1, 0, 0], [2, 0, 0]]
    path.write_text("year,ka,p,q,r,lu\n2030,9,9,9,9,9\n2031,1,9,9,9,3\n2032,2,9,9,9,\n")
    assert effort(study([2031, 2032]), path)[0] == [[1, 3, 0], [2, 0, 0]]


def test_a_matrix_for_each_year(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "f.xlsx") as book:
        for year in (2031, 2032):
            names = ["ka", "lu", "mo"]
            pd.DataFrame(year - 2030, names, names).to_excel(book, sheet_name=str(year))
    found = read_sides(study([2031, 2032]), {"exposure": {"file": path, "sheet": "*"}})
    assert found.exposure.by_period[:, 0, 1].tolist() == [1, 2]


def test_a_code_among_the_values_of_pairs():
    rows = pd.DataFrame({"a": ["ka", "ka", "lu"], "b": ["lu", "mo", "mo"], "r": [-0.1, 0.5, -999]})
    found = read_sides(study([1]), {"pairs": {"r": rows}})
    assert np.isnan(found.pairs["r"].values[1, 2])
    assert found.warnings == ["DataFrame, row 3, column 'r': '-999' counts as “not known”."]


def test_the_giver_among_the_values_of_pairs():
    signal = study([1], directed=True)
    rows = pd.DataFrame({"b": ["lu", "ka", "mo"], "a": ["ka", "lu", "lu"], "x": [1, 0, 0]})
    found = read_sides(signal, {"pairs": {"x": rows}})
    assert (found.pairs["x"].values[0, 1], found.warnings) == (1, [])
    found = read_sides(signal, {"pairs": {"x": rows.set_axis(list("pqx"), axis=1)}})
    assert found.pairs["x"].values[0, 1] == 0
    assert "'p' was taken for the giver" in found.warnings[0]


def test_a_row_without_its_time_is_not_said_to_be_absent():
    rows = pd.DataFrame({"id": ["ka", "lu", "mo"], "year": [2031, None, None], "h": 1})
    said = effort(study([2031]), rows)[1]
    assert (
        said == "DataFrame: 2 rows were left out: no value in column 'year' (first at line 2, 3)."
    )
    with pytest.raises(pf.InputError, match="no row can be read"):
        effort(study([2031]), {"file": rows.assign(h="x", year=2031), "errors": "set_aside"})


def test_a_list_of_pairs_that_contradicts_itself_is_not_called_a_matrix():
    kin = pd.DataFrame({"x": ["ka", "lu"], "y": ["lu", "ka"], "r": [0.5, 0.25]})
    with pytest.raises(pf.InputError, match="this pair is listed again, and has 0.5 at"):
        read_sides(study([1]), {"pairs": {"kin": kin}})


def test_a_log_without_a_header_keeps_its_first_row(tmp_path):
    (path := tmp_path / "log.csv").write_text("ka,3\nlu,4\nmo,5\n")
    assert effort(study([1]), path)[0] == [[3, 4, 5]]


@pytest.mark.parametrize(("start", "found"), [(0, [0, 1, 2]), (1, [-1, -1, -1])])
def test_only_row_numbers_from_zero_are_positions(start, found):
    assert positions_of(pd.RangeIndex(start, start + 3), ["ka", "lu", "mo"]).tolist() == found
