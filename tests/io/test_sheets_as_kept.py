"""Sheets as people keep them: merged, written once, with totals, and with IDs that are reused."""

import json
import re
import shutil
import subprocess
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg._hashing import sha256
from proxfuse_pyg.cli import main
from proxfuse_pyg.guess import suggest
from proxfuse_pyg.io import describe
from proxfuse_pyg.report._record import recorded_file
from proxfuse_pyg.tables import _merged
from tests.helpers import counts, tolerates

SCANS = pd.DataFrame(
    {
        "Day": np.repeat(["2031-03-03", "2031-03-10", "2031-03-17"], 3),
        "Clock": ["08:00", "08:15", "08:30"] * 3,
        "Who": np.repeat(["ka", "lu", "mo"], 3),
        "Near": ["lu, ni", "", "mo", "ka", "ka, ni", "", "ni", "lu", "ka, lu"],
    }
)
ONCE = SCANS.assign(**{x: SCANS[x].mask(SCANS.index % 3 > 0, "") for x in ("Day", "Who")})
FOCAL = {"time": "Day", "focal": "Who", "zones": ["Near"], "follow": None, "scan": None}
QUICK = "--runs 1 --resamples 0 --redraws 0 --fusion equal --eras none"


def scans(source, **options):
    return pf.read_focal(source, **FOCAL | {"groom": None} | options)


def assert_all_scans(signal):
    assert counts(signal) == counts(scans(SCANS))
    assert signal.effort_by_source()[0].amounts(0, 4).tolist() == [3, 3, 3, 0]


def merged_workbook(path, has_clock):
    """Without the clock, a scan in which nobody was near has no cell of its own."""
    book = openpyxl.Workbook()
    sheet = ONCE if has_clock else ONCE.assign(Clock="")
    for row in [["Follows of 2031"], list(sheet), *sheet.replace("", None).values.tolist()]:
        book.active.append(row)
    for block in ["A1:D1", *(f"{x}{top}:{x}{top + 2}" for x in "AC" for top in (3, 6, 9))]:
        book.active.merge_cells(block)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("kind", "has_clock"),
    [
        ("xlsx", True),
        ("xlsx", False),
        pytest.param("xls", False, marks=pytest.mark.slow),
        pytest.param("ods", False, marks=pytest.mark.slow),
    ],
)
def test_merged_cells_hold_their_value(tmp_path, kind, has_clock):
    path = merged_workbook(tmp_path / "scans.xlsx", has_clock)
    if kind != "xlsx":
        if not shutil.which("soffice"):
            pytest.skip("LibreOffice is not installed")
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, path.name]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    signal = scans(path.with_suffix(f".{kind}"))
    assert_all_scans(signal)
    assert "Merged cells hold their value throughout, in 7 blocks." in describe(signal)


def unmerged(rows, blocks):
    found = _merged.unmerged(lambda: enumerate(rows, 1), [_merged.Block(*x) for x in blocks])
    return ["".join(cells) for _, cells in found]


def test_only_the_body_is_spread_sideways():
    rows = [["t", "", ""], ["h", "", "k"], ["a", "b", ""], ["", "", "c"], ["", "", ""], ["d"]]
    blocks = [(1, 0, 1, 2), (2, 0, 2, 1), (3, 1, 3, 2), (3, 0, 5, 0)]
    assert unmerged(rows, blocks) == ["t", "hk", "abb", "ac", "a", "d"]


def test_rows_that_are_merged_only_to_be_taller_count_once():
    rows = [["h", "k"], ["", "m"], ["a", "b"], ["", ""], ["c", "d"], ["", ""]]
    blocks = [(1, 0, 2, 0), *((top, x, top + 1, x) for top in (3, 5) for x in (0, 1))]
    assert unmerged(rows, blocks) == ["hk", "hm", "ab", "", "cd", ""]


def test_a_tall_title_is_not_repeated():
    rows = [["t", ""], ["", ""], ["h", "k"], ["a", "b"], ["", "c"]]
    assert unmerged(rows, [(1, 0, 2, 1), (4, 0, 5, 0)]) == ["t", "", "hk", "ab", "ac"]


def test_the_advice_to_fill_down_can_be_followed(tmp_path):
    ONCE.to_csv(path := tmp_path / "scans.csv", index=False)
    with pytest.warns(pf.InputWarning, match="line 4, column 'Day'.*fill_down=") as caught:
        assert scans(path).summary["rows_used"] == 3
    (advised,) = caught[0].message.args[0].mentions[0].values
    assert advised == ["Day", "Who"]
    for source in (path, ONCE):
        assert_all_scans(signal := scans(source, fill_down=advised))
    assert "from the row above: 6 cells of 'Day' and 6 cells of 'Who'." in describe(signal)
    assert_all_scans(scans(path, fill_down=["day", "WHO"], time=["Day", "Clock"], occasion="day"))


@tolerates("written only once")
def test_nothing_is_filled_in_from_another_file():
    signal = scans([ONCE[:4], ONCE[4:]], fill_down=["Day", "Who"])
    assert signal.summary["rows_used"] == 7


GROOMING = SCANS.assign(
    Grooms=["lu", "", "mo"] + [""] * 6, **{"Groomed by": ["lu", "ni"] + [""] * 7}
)


@pytest.mark.parametrize("columns", [["Grooms", "Groomed by"], ["Groomed by", "Grooms"]])
def test_grooming_may_leave_out_the_focal(columns):
    signal = scans(GROOMING, groom=columns, directed=True)
    giver, receiver, _ = signal.direction().acts(0, [2])
    acts = [
        signal.node_names[a] + signal.node_names[b] for a, b in zip(giver, receiver, strict=True)
    ]
    assert acts == ["kalu", "kamo", "luka", "nika"]
    assert "'Groomed by' was taken for those who groomed the focal (2 times)" in describe(signal)


def test_headings_that_do_not_say_who_groomed_are_taken_in_their_order():
    sheet = GROOMING.rename(columns={"Grooms": "out", "Groomed by": "in"})
    with pytest.warns(
        pf.InputWarning, match="'in' was taken for those who groomed the focal.*swap"
    ):
        signal = scans(sheet, groom=["in", "out"], directed=True)
    assert counts(signal) == counts(scans(GROOMING, groom=["Grooms", "Groomed by"]))


def test_grooming_between_others_is_not_the_focals():
    sheet = SCANS.assign(a=["ni"] + [""] * 8, b=["mo"] + [""] * 8)
    assert scans(sheet, groom=["a", "b"]).summary["levels"][-1]["raw"] == 0


TRIALS = pd.DataFrame(
    {"trial": [1, 1, 1, 2, 2, 2], "t": 0, "id": list("QRSQRq"), "x": [0, 1, 9, 0, 1, 0], "y": 5}
)


def test_ids_may_be_unique_only_within_a_trial():
    options = {"time": "t", "node": "id", "id_within": "trial"}
    fixes = pf.read_positions(TRIALS, **options, x="x", y="y", tick=1, bins=[2])
    assert fixes.node_names == ["Q (1)", "Q (2)", "R (1)", "R (2)", "S (1)"]
    assert [key[2:] for key in counts(fixes)] == [("q (1)", "r (1)"), ("q (2)", "r (2)")]
    assert len(counts(pf.read_groups(TRIALS, **options))) == 3 + 1
    assert pf.read_groups(TRIALS, **options, ignore="s").num_nodes == 4
    assert "R (2)" not in pf.read_groups(TRIALS, **options, ignore="R (2)").node_names


def test_lists_and_tables_of_marks_have_scopes_too():
    lists = pd.DataFrame({"pen": ["n", "s", ""], "seen": ["Q, R", "Q, R", "Q, R"]})
    signal = pf.read_groups(lists, members="seen", id_within="pen")
    assert signal.node_names == ["Q (n)", "Q (s)", "R (n)", "R (s)"]
    assert list(signal.summary["set_aside"]) == ["no value in column 'pen'"]
    marks = pd.DataFrame({"pen": ["n", "s"], "Q": 1, "R": 1})
    assert counts(pf.read_groups(marks, individuals="columns", id_within="pen")) == counts(signal)


@pytest.mark.parametrize("options", [{"counts": "n"}, {"count_once": True}])
def test_two_sides_of_a_pair_in_different_scans_are_two_observations(options):
    rows = pd.DataFrame(
        {"day": 1, "scan": [1, 2, 3, 3], "a": list("klkl"), "b": list("lklk"), "n": 1}
    )
    for scan, wanted in [(None, 2), ("scan", 3)]:
        signal = pf.read_pairs(
            rows, time="day", a="a", b="b", scan=scan, **options | {"count_once": True}
        )
        assert signal.summary["levels"][0]["raw"] == wanted


def matrix(count):
    return pd.DataFrame(count * (1 - np.eye(3, dtype=int)), list("klm"), list("klm"))


@pytest.mark.parametrize("name", ["net_203103{:02}", "2031-03-{:02} am", "site2_2031_03_{:02}"])
def test_matrices_with_dates_in_their_names_take_a_period(tmp_path, name):
    for day in (3, 9, 10):
        matrix(day).to_csv(tmp_path / f"{name.format(day)}.csv")
    signal = pf.read_matrices(tmp_path, period="week")
    assert signal.periods == ["2031-03-03", "2031-03-10"]
    assert [signal.pairs_at(t).values[0, 0] for t in (0, 1)] == [12, 10]


def test_dates_in_the_files_names_share_the_order_of_day_and_month(tmp_path):
    for day in (3, 9, 13):
        matrix(day).to_csv(tmp_path / f"04-{day:02}-2031.csv")
    assert pf.read_matrices(tmp_path, period="week").periods == ["2031-03-31", "2031-04-07"]

    (folder := tmp_path / "pairs").mkdir()
    for day in (3, 9, 13):
        (folder / f"04-{day:02}-2031.csv").write_text(f"a,b\nka,lu{day}\n")
    signal = pf.read_pairs(folder, a="a", b="b", time="{name}", period="month")
    assert signal.periods == ["2031-04"]


def test_numbered_matrices_take_a_number_and_others_are_refused():
    days = {f"day {day}": matrix(1) for day in range(1, 6)}
    assert pf.read_matrices(days, period=2).periods == [1, 3, 5]
    with pytest.raises(pf.InputError, match="hold one date.*'day 1' does not"):
        pf.read_matrices(days, period="week")


@pytest.mark.parametrize(
    ("place", "axes", "failed"), [(35.2, "lon lat", 2), (5e5, "x y", 2), (0.001, "x y", 0)]
)
def test_a_fix_at_zero_far_from_the_rest_has_failed(place, axes, failed):
    east = [place, place + 0.01, 0, 0, place, place]
    sheet = pd.DataFrame({"t": [0, 0, 1, 1, 2, 2], "id": list("kl") * 3, "e": east, "n": east})
    options = dict(zip(axes.split(), "en", strict=True))
    signal = pf.read_positions(
        sheet, time="t", node="id", tick=1, bins=[0.005], period=9, **options
    )
    assert signal.summary["set_aside"].get("failed fix at 0, 0", {"count": 0})["count"] == failed
    assert signal.summary["levels"][0]["raw"] == (1 if failed else 2)


def test_the_sheets_of_one_workbook_share_the_order_of_day_and_month(tmp_path):
    tables = {"early": "03/29/2031", "late": "04/05/2031"}
    with pd.ExcelWriter(path := tmp_path / "visits.xlsx") as book:
        for title, date in tables.items():
            rows = pd.DataFrame({"date": [date], "a": "k", "b": "l"})
            rows.to_excel(book, sheet_name=title, index=False)
            rows.to_csv(tmp_path / f"{title}.csv", index=False)
    options = {"time": "date", "a": "a", "b": "b", "period": "month"}
    assert pf.read_pairs(path, sheet="*", **options).periods == ["2031-03", "2031-04"]
    with pytest.raises(pf.InputError, match="day first or month first"):
        pf.read_pairs([tmp_path / f"{title}.csv" for title in tables], **options)


@pytest.mark.parametrize(
    "margins", ["row", "column", "row column", "remarks", "row column remarks"]
)
def test_totals_and_remarks_beside_a_matrix_are_no_individuals(tmp_path, margins):
    table = matrix(2) + np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    plain, table = pf.read_matrices({1: table}), table[list("mkl")]
    if "column" in margins:
        table["Total"] = table.sum(axis=1)
    if "row" in margins:
        table.loc["TOTAL"] = table.sum()
    if "remarks" in margins:
        table["notes"] = ["shy", *[""] * (len(table) - 1)]
    table.to_csv(tmp_path / "1.csv")
    signal = pf.read_matrices(tmp_path / "1.csv")
    assert counts(signal) == counts(plain) and signal.num_nodes == 3
    assert "These are totals or remarks, and no individuals" in describe(signal)


def test_a_total_that_adds_nothing_up_is_kept_and_doubted():
    with pytest.warns(pf.InputWarning, match="'Total' may stand for nobody"):
        pf.read_matrices(
            matrix(2).set_axis(["k", "l", "Total"]).set_axis(["k", "l", "Total"], axis=1) + 1
        )


def test_totals_beside_marks_and_effort_are_no_individuals():
    marks = pd.DataFrame({"day": [1, 2], "k": [1, 1], "l": [1, 0], "m": [0, 1], "Total": [2, 2]})
    marks = marks.astype(object)
    marks.loc[2] = ["Total", 2, 1, 1, 4]
    signal = pf.read_groups(marks, time="day", individuals="columns")
    assert signal.node_names == list("klm") and not signal.summary["set_aside"]
    effort = signal.with_effort(marks, "focal").effort_by_source()[0]
    assert effort.amounts(1, 3).tolist() == [1, 0, 1]


def test_a_source_may_have_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = pd.DataFrame({"t": [1, 1, 2], "a": list("klk"), "b": list("lmm"), "x": 1, "y": 2})
    one, two = (pf.read_pairs(rows, time="t", a="a", b="b", counts=x) for x in (None, ["x", "y"]))
    assert pf.stack_levels({"near": one, "groom": one}).level_names == ["near", "groom"]
    assert pf.stack_levels({"am": two, "pm": two}).level_names == [
        "x (am)",
        "y (am)",
        "x (pm)",
        "y (pm)",
    ]

    rows.to_csv("rows.csv", index=False)
    source = '[[sources]]\nfiles = ["rows.csv"]\nname = "{}"\n'
    shared = 'layout = "pairs"\ntime = "t"\na = "a"\nb = "b"\n'
    (tmp_path / "study.toml").write_text(shared + source.format("near") + source.format("groom"))
    for words in ("study.toml --out first", "--config first/run.json --out second"):
        assert main(f"run {words} {QUICK}".split()) == 0
    levels = json.loads((tmp_path / "second/run.json").read_text())["summary"]["levels"]
    assert [level["name"] for level in levels] == ["near", "groom"]


def test_what_a_system_leaves_in_a_folder_is_neither_read_nor_hashed(tmp_path):
    matrix(1).to_csv(tmp_path / "1.csv")
    clean = sha256(tmp_path)
    for name in ("Thumbs.db", "desktop.ini", ".DS_Store", "~$1.csv"):
        (tmp_path / name).write_bytes(b"\x00\x01 junk")
    assert sha256(tmp_path) == clean != sha256(tmp_path, with_litter=True)
    for source in (tmp_path, tmp_path / "{period}.csv"):
        assert pf.read_matrices(source).periods == [1]
    older = {"path": str(tmp_path), "from_output": ".", "sha256": sha256(tmp_path, True)}
    assert recorded_file(older, tmp_path / "run.json") == str(tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ignore": ["m", "nobdy"]}, "ignore lists 1 that the file does not have: 'nobdy'"),
        ({"roster": ["k", "L", "mm"]}, "roster lists 1 that the file does not have: 'mm'"),
        ({"levels": ["near", "grom"]}, "No row has 'grom' of levels in column 'act'"),
        ({"levels": ["near", ["groom", "hug"]]}, "No row has 'hug' of levels"),
        ({"where": {"act": ["near", "grom"]}}, "No row has \\['grom'\\] in column 'act'"),
    ],
)
def test_a_name_that_matches_nothing_is_a_warning(options, message):
    rows = pd.DataFrame({"a": list("kk"), "b": list("lm"), "act": ["near", "groom"]})
    with pytest.warns(pf.InputWarning) as caught:
        pf.read_pairs(
            rows, time=None, a="a", b="b", level="act", **{"levels": ["near", "groom"]} | options
        )
    assert sum(bool(re.search(message, str(one.message))) for one in caught) == 1


def test_scans_that_list_their_focal_are_guessed_to_be_scans(tmp_path):
    rng, names = np.random.default_rng(0), np.array(["ka", "lu", "mo", "ni", "po", "ru"])
    focal = rng.choice(names, 90)
    near = [
        ", ".join([x, *rng.choice(names[names != x], rng.choice([0, 0, 0, 0, 0, 1, 2]), False)])
        for x in focal
    ]
    days = pd.date_range("2031-01-01", periods=90)
    sheet = pd.DataFrame(
        {"date": days, "focal": focal, "near": near, "activity": ["rest", "feed"] * 45}
    )
    sheet.to_csv(path := tmp_path / "scans.csv", index=False)
    found = suggest([str(path)], {})
    assert (found.options["layout"], found.signal.summary["rows_used"]) == ("focal", 90)


@pytest.mark.parametrize(("hours", "is_doubted"), [(range(6, 18), True), (range(0, 24, 4), False)])
def test_collars_that_fix_at_other_times_of_day_are_doubted(hours, is_doubted):
    times = pd.date_range("2031-01-01", periods=24 * 20, freq="h")
    own = {"k": times, "l": times[times.hour.isin(hours)]}
    sheet = pd.concat(pd.DataFrame({"t": t, "id": name, "x": 1, "y": 1}) for name, t in own.items())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        signal = pf.read_positions(sheet, time="t", node="id", x="x", y="y", tick="1h", bins=[9])
    assert ("'l' has its fixes at other times of day" in describe(signal)) == is_doubted
