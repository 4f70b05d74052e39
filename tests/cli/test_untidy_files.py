"""Invented files that each stand for a real one, or for an ordinary slip, through the command."""

import json
import re
import shlex
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.cli import main
from tests.helpers import FIXTURES, counts

pytestmark = pytest.mark.filterwarnings("default::proxfuse_pyg.InputWarning")

PAIRS = "--layout pairs --a a --b b"
QUICK = "--runs 1 --resamples 0 --redraws 0 --eras none --fusion equal"
SCANS = "--time Date --focal Focal --zones Party,Near --follow none --scan none"


@pytest.fixture
def command(request, monkeypatch, capsys, tmp_path):
    """Runs a line in the folder whose number is in the test's name, and gives all that it said."""
    number = re.search(r"test_(\d\d)", request.node.name)[1]
    monkeypatch.chdir(next((FIXTURES / "untidy").glob(f"{number}_*")))

    def run(line, status=0):
        more = [*QUICK.split(), "--out", str(tmp_path)] if line.startswith("run") else []
        assert main([*shlex.split(line), *more]) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in line else " ".join((out + err).split())

    return run


def effects(folder):
    return pd.read_csv(folder / "effects.csv").query("level == 'all'").set_index("term")


@pytest.mark.slow
@pytest.mark.parametrize("file", ["kin.csv", "blanks.csv", "words.csv"])
def test_03_a_table_of_relatives(command, tmp_path, file):
    said = command(
        f"run seen.csv {PAIRS} --time month --counts times --individuals who.csv "
        f"--explain 'kin,same(sex)' --pairs kin={file}"
    )
    kin, sex = (effects(tmp_path).loc[term] for term in ("kin", "same(sex)"))
    assert ("the 96 pairs that are not listed count as 0" in said) == (file != "words.csv")
    if file == "kin.csv":
        # Its relatives are of two degrees, and have a mean relatedness of 0.42.
        assert kin.ratio ** (0.42 / kin.unit) == pytest.approx(3, rel=0.05)
        assert sex.low < 2.1 < sex.high
    else:
        full = kin.ratio ** (0.5 / kin.unit) if file == "blanks.csv" else kin.ratio
        assert [full, sex.ratio] == pytest.approx([3.09, 2.08], abs=0.01)
    assert (kin["class"] == "sibling") == (file == "words.csv")


@pytest.mark.slow
def test_04_spellings_are_folded_and_slips_are_named(command, tmp_path):
    line = f"run seen.csv {PAIRS} --time month --counts times --individuals who.csv --explain "
    said = command(line + "'kin(mother),same(sex)'")
    assert "'F', 'Female', 'f' and 'female'" in said
    assert "line 9, column 'sex': 'm?' is close to 'M'" in said
    assert "line 7, column 'mother': 'dam1.' is close to 'dam1'" in said
    assert "about 12" not in said
    classes = pd.read_csv(tmp_path / "individuals.csv")["sex"].value_counts()
    assert classes.to_dict() == {"F": 8, "M": 6, "m?": 2}
    assert "line 11, column 'age': 'about 12' is neither" in command(line + "'difference(age)'", 2)


@pytest.mark.slow
def test_05_mothers_by_name(command, tmp_path):
    who = """'{file="who.csv",id="code"}'"""
    said = command(f"run seen.csv {PAIRS} --time month --individuals {who} --explain 'kin(mother)'")
    assert "Of the 5 in 'mother', matched by 'name', 5 are in the study." in said
    assert "parent and young 46.8, siblings 6.8, other pairs 6.27" in said

    register = pd.read_csv("who.csv")
    register["mother"] = register.mother.map(register.set_index("name").code)
    signal = pf.read_pairs("seen.csv", time="month", a="a", b="b")
    by_code = pf.explain_ties(signal, "kin(mother)", individuals=register.drop(columns="name"))
    assert effects(tmp_path).ratio.item() == pytest.approx(by_code.table.ratio.iloc[-1], rel=1e-4)


@pytest.mark.slow
def test_06_attributes_in_the_sheet_of_observations(command, tmp_path):
    said = command(
        "run scans.csv --layout pairs --a who --b whom --time date --period month "
        """--individuals '{file="scans.csv",id="who"}' --explain 'same(sex)'"""
    )
    assert "These vary for one individual, and are no attributes: 'date', 'whom'." in said
    written = pd.read_csv(tmp_path / "individuals.csv", index_col=0)[["sex", "troop"]]
    wanted = pd.read_csv("scans.csv").groupby("who")[["sex", "troop"]].first()
    assert written.to_dict() == wanted.to_dict()


def test_07_an_individual_that_is_listed_twice(command):
    who = """'{file="register.csv",id="code"}'"""
    said = command(f"inspect seen.csv {PAIRS} --time week --individuals {who}")
    assert "used 4 of 4 rows of register.csv" in said and "Warning" not in said


def test_08_values_that_are_written_once(command):
    said = command(f"inspect scans.csv {SCANS} --groom none")
    assert "Used 12 of 48 rows" in said
    advice = re.search(r"--fill-down \S+\w", said)[0]
    filled = command(f"inspect scans.csv {SCANS} --groom none {advice} --json")
    merged = command(f"inspect merged.xlsx {SCANS} --groom none --json")
    assert filled["rows_used"] == merged["rows_used"] == 48
    assert filled["levels"] == merged["levels"]


def test_09_two_columns_of_partners(command):
    signal = pf.read_focal(
        "scans.csv",
        time="Date",
        focal="Focal",
        zones=["Party", "Near"],
        follow=None,
        scan=None,
        groom=["Grooms", "Groomed by"],
        directed=True,
    )
    sheet = pd.read_csv("scans.csv")
    assert (sheet["Grooms"].count(), sheet["Groomed by"].count()) == (12, 6)
    bouts = [(row.Focal, row.Grooms) for row in sheet.dropna(subset="Grooms").itertuples()]
    bouts += sheet.dropna(subset="Groomed by")[["Groomed by", "Focal"]].itertuples(index=False)
    found = Counter()
    for giver, taker, _, number in np.hstack(signal.direction().entries).T.astype(int):
        found[signal.node_names[giver], signal.node_names[taker]] += number
    assert found == Counter(map(tuple, bouts))


def test_10_failed_fixes(command):
    line = "inspect fixes.csv --layout positions --node id --time time --lat lat --lon lon"
    # Nobody is ever close, once the five fixes at 0, 0 have gone.
    said = command(line + " --tick 1h --bins 50", 2)
    assert "no pair of individuals is observed" in said and "failed fix at 0, 0: 5." in said
    assert "Used 91 of 96 rows" in command(line + " --tick 1h --bins 5000")


def test_11_ids_that_trials_reuse(command):
    line = "inspect dens.csv --layout groups --time day --members occupants --id-separator ' '"
    assert " 8 individuals in" in command(line)
    assert " 32 individuals in" in command(line + " --id-within trial")


def test_12_both_ways_in_different_scans(command):
    def total(**more):
        options = {"time": "date", "a": "giver", "b": "taker", "counts": "seen", "period": "month"}
        signal = pf.read_pairs("scans.csv", **options, **more)
        return sum(np.sum(x) for key, x in counts(signal).items() if {"arlo", "bexa"} <= set(key))

    assert (total(), total(scan="scan")) == (18, 36)


def test_13_matrices_with_dates_in_their_names(command):
    assert "individuals in 2 periods" in command("inspect days --layout matrices --period week")


def test_14_the_first_table_shows_that_the_month_comes_first(command):
    said = command("inspect visits.rds")
    assert re.search(r"Used (\d+) of \1 rows", said) and "dayfirst=True" not in said


def test_17_effort_of_the_whole_group(command):
    signal = pf.read_pairs("seen.csv", time="date", a="a", b="b", period="month")
    log = pd.read_csv("whole_group.csv")
    hours = log.groupby(log.date.str[:7]).hours.sum().to_numpy()
    (effort,) = signal.with_effort("whole_group.csv", "focal").effort_by_source()
    for (nodes, amounts), wanted in zip(effort.entries, hours, strict=True):
        assert nodes.tolist() == list(range(5))
        np.testing.assert_allclose(amounts, wanted)


def test_18_scans_that_list_their_own_focal(command):
    said = command("inspect scans.csv")
    assert "--layout focal" in said and "Used 252 of 252 rows" in said
    assert "in.proximity-focal 87 5" in said
