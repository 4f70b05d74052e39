"""From a file to a command, and studies of several files."""

import json
import shlex
import shutil

import pandas as pd
import pytest

from proxfuse_pyg.cli import main
from proxfuse_pyg.guess import suggest
from tests.helpers import FIXTURES, FOCAL, case

QUICK = ["--runs", "2", "--resamples", "0", "--redraws", "0"]
STUDY = """
period = "month"
out = "results"

[[sources]]
files = ["05_group_lists.csv"]
layout = "groups"
time = "date"
members = "members"
id-separator = " "

[[sources]]
file = "03_partner_list.csv"
layout = "pairs"
time = "when"
a = "subject"
b = "partners"
id_separator = ","
where = { act = "touch" }

[settings]
fusion = [1, 4]
runs = 2
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "proxfuse_pyg.report._results.write_page", lambda a, path, *_: path.write_text("")
    )


def suggested(path, capsys):
    assert main(["inspect", str(path)]) == 0
    printed = capsys.readouterr().out
    command = next((line for line in printed.splitlines() if "proxfuse run " in line[:16]), "")
    return shlex.split(command)[1:], printed


def record(folder="results"):
    with open(f"{folder}/run.json") as file:
        return json.load(file)


EXPECTED = {
    1: "positions --time date,clock --node tag",
    2: "pairs --time yr,mo,dy --a subject --b mate --level zone",
    3: "--b partners --id-separator ,",
    5: "groups --time date --members members",
    6: "--node animal --group party",
    7: "--individuals columns",
    8: "matrices",
    9: "--node bird --group station --tick 1min",
    11: "contacts --time begin --a one --b two --end finish",
    13: "--nearest-tick",
    15: "--rssi dbm",
    16: "--b nn1,nn2 --distance d1,d2",
    17: "--where Status=START,POINT",
    18: "--where visible=true",
    22: "--names c1,c2,c3,c4,c5",
}


@pytest.mark.slow
@pytest.mark.parametrize("number", range(1, 27))
def test_the_suggested_command_runs(number, capsys):
    words, printed = suggested(case(number), capsys)
    assert EXPECTED.get(number, "--layout") in " ".join(words)
    assert main([*words, *QUICK]) == 0
    assert f"{record()['summary']['individuals']} individuals in" in printed


@pytest.mark.parametrize(
    ("name", "size", "periods"),
    [
        ("haslemere/HaslemereProximity.csv", 469, 12),
        ("workplace/workplace_InVS15_tij.dat.gz", 217, 10),
        ("school/HighSchool2013_proximity_net.csv.gz", 327, 5),
        ("calves/calves2018.csv.gz", 20, 12),
        ("baboons/baboons_obs_data.txt.gz", 20, 20),
        ("baboons/baboons_proximity_data.txt.gz", 13, 28),
        ("hyenas/counts.csv.gz", 136, 27),
        ("phalaropes/counts.csv.gz", 158, 7),
    ],
)
def test_suggestions_for_public_data(data, name, size, periods):
    summary = suggest([str(data / name)], {}).signal.summary
    assert (summary["individuals"], len(summary["periods"])) == (size, periods)


@pytest.mark.parametrize(
    ("header", "row", "flags"),
    [
        (
            ""
            "event-id,visible,timestamp,location-long,location-lat,"
            "tag-local-identifier,individual-local-identifier",
            "{i},true,2031-03-04 06:0{i}:00.000,10.0{i},50,7{k},bird {k}",
            "--node individual-local-identifier --lon location-long --lat location-lat",
        ),
        (
            "SessionID,DateTime,Duration,Focal Name,"
            "Interval Channel 1 Value,Interval Channel 1 "
            "Social Modifier",
            "{i},2031-03-04 06:0{i}:00,600,ape{k},near{k},ape{j}",
            "--a Focal Name --b Interval Channel 1 Social Modifier "
            "--level Interval Channel 1 "
            "Value",
        ),
    ],
    ids=["Movebank", "ZooMonitor"],
)
def test_known_column_names(header, row, flags, tmp_path, capsys):
    rows = [row.format(i=i // 2, k=i % 2, j=1 - i % 2) for i in range(12)]
    (tmp_path / "f.csv").write_text("\n".join([header, *rows]))
    assert flags in " ".join(suggested("f.csv", capsys)[0])


def test_what_cannot_be_guessed_is_left_to_the_user(tmp_path, capsys):
    (tmp_path / "f.csv").write_text("date,a,b\n01/02/2003,x,y\n01/03/2003,y,z\n02/01/2003,x,z\n")
    words, printed = suggested("f.csv", capsys)
    assert "--dayfirst" in words and "--dayfirst is only a guess" in printed
    (tmp_path / "f.csv").write_text("id,sex\nka,f\nlu,m\n")
    assert "No layout fits" in suggested("f.csv", capsys)[1]
    with pd.ExcelWriter("book.xlsx") as book:
        for name, number in [("few", 25), ("many", 26)]:
            pd.read_csv(case(number)).to_excel(book, sheet_name=name, index=False)
    assert suggested("book.xlsx", capsys)[0][2:4] == ["--sheet", "many"]
    words, printed = suggested(FOCAL, capsys)
    assert (
        words[2:] == ["--layout", "focal", "--out", "results"] and "Used 12 of 12 rows" in printed
    )
    assert main(["run", str(case(5)), "--out", "results"]) == 2


def test_a_study_file_runs_and_repeats(tmp_path, capsys):
    (folder := tmp_path / "study").mkdir()
    for number in (3, 5):
        shutil.copy(case(number), folder)
    (folder / "study.toml").write_text(STUDY)
    assert main(["run", "study/study.toml", "--ignore", "ro"]) == 0
    assert "need more periods" in capsys.readouterr().out
    edges = pd.read_csv("study/results/edges.csv")
    assert edges.weight.sum() == 5 + 4 * 4 and edges.period.tolist()[0] == "2031-03"
    assert [source["reading"]["ignore"] for source in record("study/results")["sources"]] == [
        ["ro"]
    ] * 2
    folder.rename("moved")
    assert main(["run", "--config", "moved/results/run.json", "--out", "again"]) == 0
    assert pd.read_csv("again/edges.csv").equals(edges)


def test_a_version_2_record_still_runs(tmp_path):
    for number in (3, 5):
        shutil.copy(case(number), tmp_path)
    assert main(["run", "--config", str(FIXTURES / "run_v2.json"), "--out", "results"]) == 0
    assert pd.read_csv("results/edges.csv").weight.sum() == 8 + 4 * 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("runs = 2", "run = 2", "no option 'run'"),
        ("runs = 2", "runs = ", "not valid TOML"),
        ("runs = 2", 'runs = "many"', "runs cannot be 'many'"),
        ("fusion = [1, 4]", "fusion = 2", "fusion cannot be 2"),
        ('out = "results"', "out = 5", "out cannot be 5"),
        ("runs = 2", "limits = 5", "limits cannot be 5"),
        ("runs = 2", 'limits = { rows = "many" }', "limits must map"),
        ("runs = 2", "alpha = [1, 2]", "alpha cannot be"),
        ("runs = 2", "split = [[1]]", "split cannot be"),
        ("runs = 2", "within = { a = 1 }", "within cannot be"),
        ("runs = 2", "step = 5", "no source takes step"),
        ('file = "03_partner_list.csv"', "", "source 2 needs files"),
        ('a = "subject"', 'a = "subject"\nperiod = "day"', "different kinds"),
    ],
)
def test_mistakes_in_a_study_file(old, new, message, tmp_path, capsys):
    for number in (3, 5):
        shutil.copy(case(number), tmp_path)
    (tmp_path / "s.toml").write_text(STUDY.replace(old, new))
    assert main(["run", "s.toml"]) == 2
    assert message in capsys.readouterr().err


def test_matrices_by_pattern_are_recorded(tmp_path):
    for name in ("far_1", "far_2", "near_1", "near_2"):
        shutil.copy(case(8), tmp_path / f"{name}.csv")
    flags = ["--layout", "matrices", "--levels", "far,near", "--out", "results", *QUICK]
    assert main(["run", "{level}_{period}.csv", *flags]) == 0
    assert main(["run", "--config", "results/run.json"]) == 0
    shutil.copy(case(8), tmp_path / "far_3.csv")
    assert main(["run", "--config", "results/run.json"]) == 2


def test_flags_with_two_uses(tmp_path):
    (tmp_path / "who.csv").write_text("id,sex\nka,f\nlu,m\n")
    flags = "--layout groups --individuals columns --individuals who.csv --time none --out results"
    assert main(["run", str(case(7)), *flags.split(), *QUICK]) == 0
    assert "sex_a" in pd.read_csv("results/ties.csv")
    (tmp_path / "f.csv").write_text('"day, month",a,b,pen\n1,x,y,p\n1,x,y,q\n1,x,z,r\n')
    flags = "--layout pairs --a a --b b --where pen=p --where pen=q,a=x --out other --time"
    assert main(["run", "f.csv", *flags.split(), "day, month", *QUICK]) == 0
    assert record("other")["summary"]["rows_used"] == 2


def test_the_baboons_sensors_and_behaviours(data, tmp_path):
    (tmp_path / "study.toml").write_text(f"""
        period = "day"
        occasion = "1h"

        [[sources]]
        files = ["{data}/baboons/baboons_proximity_data.txt.gz"]
        layout = "contacts"
        time = "t"
        a = "i"
        b = "j"

        [[sources]]
        files = ["{data}/baboons/baboons_obs_data.txt.gz"]
        layout = "pairs"
        time = "DateTime"
        a = "Actor"
        b = "Recipient"
        level = "Behavior"
        levels = ["Resting", ["Touching", "Embracing"], "Grooming"]
        ignore = ["SELF", "EXTERNE"]
    """)
    assert main(["run", "study.toml", "--out", "results", *QUICK]) == 0
    summary = record()["summary"]
    assert (summary["individuals"], len(summary["periods"]), len(summary["levels"])) == (19, 28, 7)
    assert pd.read_csv("results/ties.csv").significant.any()
