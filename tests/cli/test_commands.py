import inspect
import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg import study as table
from proxfuse_pyg.cli import main
from tests.helpers import FIXTURES, FOCAL

QUICK = "--runs 3 --resamples 3 --redraws 1"
FILES = (
    "bonds change cliques communities edges statistics weights ties objectives cliques_by_fusion"
)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(words, *paths, status=0):
        assert main([*words.split(), *map(str, paths)]) == status, capsys.readouterr().err
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return call


@pytest.mark.slow
def test_the_demo_finds_the_planted_bonds(run):
    printed = run("demo")
    precision, recall = map(float, re.search(r"precision (\S+), recall ([\d.]+)", printed).groups())
    assert precision == 1 and recall > 0.8


@pytest.mark.slow
def test_a_run_repeats_exactly(run, tmp_path):
    run("simulate --num-animals 20 --num-years 6 --num-scans 900 --out scans.csv")
    flags = "--groom none --seed 3 --fit-periods 1998,2001 --export graphml"
    run(f"run scans.csv --out one {flags} {QUICK}")
    run("run --config one/run.json --out two")
    one, two = (
        {p.name: p.read_bytes() for p in (tmp_path / n).rglob("*.*")} for n in ("one", "two")
    )
    assert one == two
    assert {f"{name}.csv" for name in FILES.split()} | {"report.html", "1_1998.graphml"} < set(one)
    record = json.loads(one["run.json"])
    assert record["seed"] == 3 and record["versions"]["proxfuse_pyg"] == pf.__version__
    assert record["results"]["transitions"]["train"][-1] == [2000, 2001]
    assert len(record["results"]["level_weights"]) == 9
    assert pd.read_csv("one/edges.csv").period.nunique() == 6

    assert "scans.csv exists" in run("simulate --num-years 2 --out scans.csv", status=2)
    (tmp_path / "scans.csv").write_text("changed")
    assert "has changed" in run("run --config one/run.json", status=2)


@pytest.mark.slow
def test_a_version_1_record_still_runs(run, tmp_path):
    shutil.copy(FOCAL, tmp_path)
    run("run --out again --config", FIXTURES / "run_v1.json")
    old, new = (
        json.loads(p.read_text()) for p in (FIXTURES / "run_v1.json", tmp_path / "again/run.json")
    )
    for part in ("reading", "settings"):
        assert old[part].items() <= new[part].items()
    assert new["results"]["level_weights"] == pytest.approx(
        old["results"]["level_weights"], abs=1e-3
    )


@pytest.mark.slow
def test_a_version_3_record_still_runs(run, tmp_path):
    shutil.copytree(FIXTURES / "run_v3_inputs", tmp_path, dirs_exist_ok=True)
    run("run --out again --config", FIXTURES / "run_v3.json")
    old, new = (
        json.loads(p.read_text()) for p in (FIXTURES / "run_v3.json", tmp_path / "again/run.json")
    )
    assert old["settings"].items() <= new["settings"].items()
    for side_file in ("individuals", "effort", "exposure"):
        assert old[side_file] | {"keys": {}} == new[side_file]
    assert old["pairs"]["kin"] | {"keys": {}} == new["pairs"]["kin"]
    # The effects have been corrected since, so they are close to the record's and not equal.
    before, now = (pd.DataFrame(record["results"]["effects"]) for record in (old, new))
    assert now[["term", "level"]].equals(before[["term", "level"]])
    np.testing.assert_allclose(now.ratio, before.ratio, rtol=0.02)


@pytest.mark.slow
def test_progress_bars_go_to_standard_error(tmp_path, capsys):
    assert main(["run", str(FOCAL), "--out", str(tmp_path), "--progress", *QUICK.split()]) == 0
    printed = capsys.readouterr()
    for step in ("Fitting:", "Intervals:", "Communities:"):
        assert step in printed.err and step not in printed.out


@pytest.mark.filterwarnings("default::proxfuse_pyg.OptionWarning")  # The command prints it.
def test_inspect(run, tmp_path):
    printed = run("inspect --ignore unknown --correction holm", FOCAL)
    assert "Used 12 of 12 rows: 9 individuals in 3 periods, 2001 to 2004." in printed
    assert "1 entry: ID ignored or not on the roster (first at line 5)" in printed
    assert re.search(r"grooming +5 +1", printed)
    (tmp_path / "roster.txt").write_text("fa\nab\n")
    assert json.loads(run("inspect --json --roster roster.txt", FOCAL))["individuals"] == 2
    (tmp_path / "log").write_text("1 x y -70\n")
    flags = "--layout pairs --names t,a,b,s --time t --a a --b b --rssi s --bins -80,-60"
    assert [level["raw"] for level in json.loads(run(f"inspect log --json {flags}"))["levels"]] == [
        1,
        0,
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--time day", "no column 'day'"),
        ("--distance d", "focal layout does not take --distance"),
        ("--layout pairs", "needs --time, --a, --b"),
        ("--layout table", "layout must be one of"),
        ("--period 20000d --fit-periods 2001-06-14,2001-06-14", "at least two periods"),
        ("--correction sidak", "got 'sidak'"),
        ("--fit-periods 2001,2003", "no period '2003'"),
        ("--export gexf", "got 'gexf'"),
        ("--limits rows=5", "limit of 5 rows"),
        ("--occasion day,week", "occasion must be"),
        ("--config nowhere.json", "nowhere.json"),
    ],
)
def test_a_mistake_gives_one_message_and_no_folder(run, tmp_path, words, message):
    printed = run(f"run --out out {words}", FOCAL, status=2)
    assert message in printed and printed.count("\n") == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_test_without_power_or_with_a_doubtful_null_says_so(run):
    printed = run(f"run --out out --top-k 3 {QUICK}", FOCAL)
    assert "says nothing about bonds" in printed
    assert "Use the permutation correction" in printed


@pytest.mark.slow
def test_a_large_study_is_scaled_down(monkeypatch, run):
    monkeypatch.setattr("proxfuse_pyg.analysis._settings._LARGE_NODES", 5)
    monkeypatch.setattr("proxfuse_pyg.analysis._settings._LEIDEN_EDGES", 100)
    assert "2 community runs for each period, 0 resamples" in run("run --out out", FOCAL)


@pytest.mark.slow
def test_compare(run):
    printed = run(
        "compare --dataset synthetic --methods equal,binary --seeds 2 --epochs 1 --out t.csv"
    )
    assert re.search(r"equal +\| 2.00 +\| \S+ +\| 0\.\d+ ± 0\.\d+", printed)
    assert pd.read_csv("t.csv").method.tolist() == ["equal", "binary"]


def test_compare_shows_what_the_reader_found(tmp_path, capsys):
    rows = [f"{t},{a},{b},1" for t in range(6) for a, b in ["xy", "yz", "zw"]]
    (path := tmp_path / "f.csv").write_text(
        "\n".join(["t,a,b,m", *rows, "1,x,02-Mar,1", "1,x,y,9"])
    )
    flags = "--layout pairs --time t --a a --b b --distance m --bins 2 --methods equal --epochs 1"
    assert main(["compare", str(path), *flags.split()]) == 0
    printed = capsys.readouterr().err
    assert "Warning: ID '02-Mar' looks as if" in printed and "Set aside 1 row: farther" in printed


@pytest.mark.slow
def test_the_headline_quotes_the_closest_level(run):
    run("simulate --num-animals 30 --num-years 6 --num-scans 1500 --out scans.csv")
    printed = run(f"run scans.csv --out out --objective reliability --confidence 0.999 {QUICK}")
    weights = pd.read_csv("out/weights.csv")
    _, level, estimate, low, high = weights.iloc[9]
    assert f"“{level}”, is worth {estimate:.3g} times one at the farthest, “party-party”" in printed
    assert f"(99.9% interval {low:.3g} to {high:.3g})" in printed and "too few for 99.9%" in printed
    assert (level, high) != tuple(weights.iloc[8][["level", "high"]]) and high > weights.high[8]


@pytest.mark.slow
@pytest.mark.filterwarnings("default::proxfuse_pyg.OptionWarning")  # The command prints it.
def test_unused_flags_are_named(run, tmp_path, capsys):
    printed = run(f"run --out out --method walktrap --resolution 2 {QUICK}", FOCAL)
    assert "Warning: --resolution has no effect on walktrap" in printed
    assert "at resolution" not in (tmp_path / "out/report.html").read_text("utf-8")
    main(["inspect", str(FOCAL), "--alpha", "0.1"])
    assert "--alpha has no effect on inspect" in capsys.readouterr().err


def keywords(function):
    parameters = inspect.signature(function).parameters.values()
    return {p.name for p in parameters if p.kind is p.KEYWORD_ONLY} - {"progress", "n_jobs"}


def test_every_keyword_has_a_flag():
    flags = {name for group in (table.READING | table.ANALYSIS).values() for name in group}
    steps = [
        f
        for name in pf.__all__
        if name.startswith("read_") and name != "read_events"
        if inspect.isfunction(f := getattr(pf, name))
    ]
    steps += [
        pf.fit,
        pf.weight_intervals,
        pf.detect_communities,
        pf.find_bonds,
        pf.bond_stability,
        pf.analyze,
    ]
    assert {name for step in steps for name in keywords(step)} ^ flags == {
        "name",  # In Python, a source gets it from stack_levels.
        "strata",
        "layout",
    }


REAL = {
    "haslemere/HaslemereProximity.csv": "--layout pairs --time time_step --a user1_id --b user2_id "
    "--distance distance_m --bins 2,5,10,20,50 --period 48 --occasion 12",
    "workplace/workplace_InVS15_tij.dat.gz": "--layout contacts --names t,i,j --time t --a i --b j "
    "--period 86400 --occasion 3600 --origin 0",
    "calves/calves2018.csv.gz": "--layout positions --time dateTime --node calftag --x x --y y "
    "--tick 1min --bins 1,2,5,10 --period 6h",
    "baboons/baboons_obs_data.txt.gz": "--layout pairs --time DateTime --a Actor --b Recipient "
    "--level Behavior --levels Resting,Touching,Grooming --ignore SELF,EXTERNE --period week "
    "--occasion day",
    "baboons/baboons_proximity_data.txt.gz": "--layout contacts --time t --a i --b j "
    "--period 86400 --occasion 3600",
}


@pytest.mark.parametrize(("name", "size"), list(zip(REAL, [469, 217, 20, 19, 13], strict=True)))
def test_public_data_runs_as_it_is(run, data, name, size):
    assert f" {size} individuals" in run(f"run --out out {QUICK} {REAL[name]}", data / name)
    assert pd.read_csv("out/weights.csv").estimate.notna().all()
    assert pd.read_csv("out/communities.csv").node.nunique() == size


@pytest.mark.slow
def test_the_command_imports_no_graph_library_that_it_does_not_use(tmp_path):
    pf.FissionFusionDatasetLoader(12, 3, 300, num_bonds=1, num_cliques=0).write(tmp_path / "a.csv")
    script = """if True:
        import sys
        from proxfuse_pyg.cli import main
        assert main("run a.csv --out out --resamples 2".split()) == 0
        assert not {"torch_geometric", "cdlib", "plotly.graph_objects"} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
