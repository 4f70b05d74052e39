"""Each message that advises a flag goes away when that flag is given."""

import shlex
import shutil

import pandas as pd
import pytest

from proxfuse_pyg.cli import main
from tests.helpers import study_folder

PAIRS = "--layout pairs --time t --a a --b b"
GROUPS = "--layout groups --time t"
FIXES = "--layout positions --time t --node id --x x --y y --bins 5 --tick 300"
QUICK = "--runs 1 --resamples 0 --redraws 0 --no-compare-fusions --n-jobs 1 --out out"


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(command, advice):
        flag = advice.split()[0]
        main(shlex.split(command))
        lines = "".join(capsys.readouterr()).splitlines()
        advising = [line for line in lines if flag in line or flag.replace("no-", "") in line]
        assert advising, lines
        assert main(shlex.split(f"{command} {advice}")) == 0
        assert advising[-1] not in "".join(capsys.readouterr())

    return call


@pytest.mark.parametrize(
    ("text", "flags", "advice"),
    [
        ("t,a,b\n01/02/2031,p,q\n03/04/2031,q,r", f"{PAIRS} --period month", "--dayfirst"),
        ("t,a,b\n01/22/2031,p,q", f"{PAIRS} --period month --dayfirst", "--no-dayfirst"),
        ("t,a,b\n18-06-01,p,q\n18-06-02,q,r", f"{PAIRS} --period day --dayfirst", "--yearfirst"),
        ("t,a,b\n45/06/30,p,q", f"{PAIRS} --period day", "--yearfirst"),
        ("1,p,q\n2,q,r", PAIRS, "--names t,a,b"),
        ('t,a,b,n\n1,p,q,"1,234"', f"{PAIRS} --counts n", "--decimal ."),
        ("t,a,b,n\n1,p,q,x\n1,q,r,2", f"{PAIRS} --counts n", "--errors set_aside"),
        ("t,a,b\n1,p,q,r\n1,q,r", PAIRS, "--errors set_aside"),
        ("t,a,b\n1,Привет,Мария\n1,Мария,Ольга", PAIRS, "--encoding cp1251"),
        ("t,a,b\n1,Na,q\n1,q,r\n2,Na,r", PAIRS, "--roster Na,q,r"),
        ("t,a,b\n1,unknown,q\n1,q,r", PAIRS, "--ignore unknown"),
        ('t,a,b\n1,p,"q,r"\n1,q,r', PAIRS, "--id-separator ,"),
        ("t,a,b,d\n1,p,q,0:07", f"{PAIRS} --duration d --bins 5", "--duration-format m:ss"),
        ("t,a,b\n1,p,q\n2,q,r", f"{PAIRS} --limits periods=1", "--limits periods=2"),
        ("t,a,b\n1,p,q\n1,q,p", PAIRS, "--count-once"),
        ("t,a,b\n1,p,q\n1,q,p", PAIRS, "--directed"),
        ("t,a,b,n\n1,p,q,2\n1,q,p,3", f"{PAIRS} --counts n", "--count-once"),
        ("t,a,b,n\n1,p,q,2\n1,q,p,2\n1,q,r,1", f"{PAIRS} --counts n", "--directed"),
        ("t,a,b,s\n1,p,none,0\n1,q,p,-60", f"{PAIRS} --rssi s --bins -70", "--ignore none"),
        (",p,q\np,0,1\nq,2,0", "--layout matrices", "--symmetrize mean"),
        (",p,q\np,0,1\nq,2,0", "--layout matrices", "--directed"),
        (",5,2\n5,,3\n2,3,", "--layout matrices", "--names p,q,r"),
        ("t,m\n1,p q\n2,q r", f"{GROUPS} --members m", "--id-separator ' '"),
        ("t,id\n1,p\n2,q", f"{GROUPS} --node id", "--tick 5"),
        ("1,1,0\n0,1,1", "--layout groups --individuals columns", "--names p,q,r"),
        (
            "p,q,r,size\n1,1,0,1\n0,1,1,2\n1,1,1,0\n1,0,1,1\n1,1,0,1\n1,1,0,0",
            "--layout groups --individuals columns",
            "--ignore size",
        ),
        (
            "t,id,x,y,visible\n1,p,0,0,true\n1,q,0,1,true\n1,r,0,2,false",
            FIXES,
            "--where visible=true",
        ),
    ],
)
def test_advice_on_reading(follow, tmp_path, text, flags, advice):
    (tmp_path / "f.csv").write_bytes(f"{text}\n".encode("cp1251"))
    follow(f"inspect f.csv {flags}", advice)


def test_advice_on_sheets_levels_and_ticks(follow, tmp_path):
    with pd.ExcelWriter(tmp_path / "f.xlsx") as book:
        for name in ("one", "two"):
            pd.DataFrame({"t": [1], "a": "p", "b": "q"}).to_excel(book, sheet_name=name)
    follow(f"inspect f.xlsx {PAIRS}", "--sheet two")
    for level in ("far", "near"):
        (tmp_path / f"{level}_1.csv").write_text(",p,q\np,0,1\nq,1,0\n")
    follow("inspect {level}_{period}.csv --layout matrices", "--levels far,near")
    rows = [
        (f"2031-01-01 {hour - (who == 'p'):02}:{clock}", who, 0, 0)
        for hour in range(1, 9)
        for who, clock in [("p", "59:50"), ("q", "00:10")]
    ]
    pd.DataFrame(rows, columns=["t", "id", "x", "y"]).to_csv(tmp_path / "f.csv", index=False)
    rows = pd.read_csv(tmp_path / "f.csv")
    pd.concat([rows, rows.query("id == 'q'").assign(id="r")]).to_csv(
        tmp_path / "f.csv", index=False
    )
    follow(f"inspect f.csv {FIXES} --tick 5min", "--nearest-tick")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--explain same(sex)", "--individuals who.csv"),
        ("--individuals who.csv --explain own(sex)", "--effort effort.csv"),
        ("--individuals who.csv --explain gives(sex)", "--directed"),
        ("--explain near", "--pairs near=near.csv"),
    ],
)
def test_advice_on_the_questions(follow, tmp_path, flags, advice):
    shutil.copytree(study_folder(2), tmp_path, dirs_exist_ok=True)
    pairs = pd.read_csv("seen.csv")[["a", "b"]].drop_duplicates()
    pairs.assign(near=[k**2 % 7 for k in range(len(pairs))]).to_csv("near.csv", index=False)
    reading = "--layout pairs --time date --a a --b b --counts times --period month"
    follow(f"run seen.csv {reading} {QUICK} {flags}", advice)
