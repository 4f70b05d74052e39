"""Eras in the command, the tables, the page and the plot."""

import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import proxfuse_pyg as pf
from benchmarks.era_errors import Plan, study
from proxfuse_pyg.cli import main
from tests.report.conftest import find, texts

QUICK = "--runs 1 --resamples 0 --redraws 0 --no-compare-fusions --n-jobs 1"
STUDY = pf.FissionFusionDatasetLoader(30, 10, 9000, split_year=2003, gap=False)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    STUDY.write("scans.csv")
    STUDY.individuals.to_csv("who.csv", index=False)

    def call(words):
        assert main(f"run {words} {QUICK} --out out".split()) == 0
        return capsys.readouterr().out

    return call


@pytest.mark.slow
def test_by_default_the_command_says_whether_it_changed(run, tmp_path, show):
    printed = run("scans.csv --individuals who.csv --explain same(sex) --correction none")
    eras = pf.find_eras(STUDY.get_dataset())
    assert (
        f"Did it change?\n  {' '.join(eras.sentences())}\n  By era, the ratio for being of the"
        in printed
    )
    assert "Warning: The society changed in 2003. Ties are over the whole study" in printed
    assert "A tie may only reflect that its two members are of one set" in printed
    table = pd.read_csv("out/eras.csv")
    assert table.p.tolist() == pytest.approx([np.nan, eras.breaks.p[0]], nan_ok=True)
    similarity = pd.read_csv("out/similarity.csv").set_index(["before", "after"]).similarity
    assert similarity[1999, 2004] == pytest.approx(eras.similarity.loc[1999, 2004])
    by_era = pd.read_csv("out/ties_by_era.csv")
    assert by_era.observed.sum() == pytest.approx(pd.read_csv("out/ties.csv").observed.sum())
    for name in ("sociality_by_era", "effects_by_era", "subgroups", "separation"):
        assert set(pd.read_csv(f"out/{name}.csv").era) == {1, 2}

    page = show(tmp_path / "out/report.html")
    assert eras.sentences()[1] in texts(page, "#changed")[0]
    assert len(find(page, "#eras img")) == 3
    late = texts(page, "#era-table tr:last-child td")
    assert late[:2] + late[3:5] == ["2003 to 2007", "5", "2", f"{eras.breaks.change[0]:.2f}"]
    assert "A break needed a change of at least 0.1" in texts(page, "#methods")[0]


@pytest.mark.slow
def test_the_flags_reach_the_test(run, tmp_path):
    assert "in 2000 (a change of" in run("scans.csv --eras 2000,2003")
    assert json.loads((tmp_path / "out/run.json").read_text())["settings"]["eras"] == [
        "2000",
        "2003",
    ]
    assert "in 2000 (a change of" in run("--config out/run.json")
    assert "only a possibility" in run("scans.csv --least-change 5")
    assert not (tmp_path / "out/ties_by_era.csv").exists()
    printed = run("scans.csv --eras none --least-change 5")
    assert "Did it change?" not in printed
    assert "--least-change has no effect" in printed
    assert not (tmp_path / "out/eras.csv").exists()


def test_the_plot_draws_what_was_found():
    eras = pf.find_eras(study(0, Plan(between=0.02), 16, 8))
    similarity, separation, flows = pf.plot_eras(eras, Figure().subplots(1, 3))
    assert similarity.images[0].get_array()[1, 6] == eras.similarity.iloc[1, 6]
    assert [line.get_xdata()[0] for line in similarity.lines[:1]] == [3.5]
    assert list(separation.lines[0].get_ydata()) == eras.sides_by_period.separation.tolist()
    eras.events = []  # Without sides, each era's subgroups are followed.
    separation = pf.plot_eras(eras, Figure().subplots(1, 3))[1]
    late = eras.separation.query("era == 2").separation.tolist()
    assert separation.lines[2].get_ydata().tolist() == late
    assert separation.lines[3].get_xydata().tolist() == [[t, late[t]] for t in range(4, 8)]
    sizes = eras.subgroups.query("era == 1").subgroup.value_counts().tolist()
    assert [bar.get_height() for bar in flows.patches] == pytest.approx([*sizes, 8, 8])
    moves = eras.subgroups.pivot(index="node", columns="era", values="subgroup").value_counts()
    bands = [band.get_paths()[0].vertices for band in flows.collections]
    widths = [np.ptp(band[band[:, 0] == band[:, 0].min(), 1]) for band in bands]
    assert sorted(widths) == pytest.approx(sorted(moves))
    for signal in (study(0, Plan(), 5, 1), study(0, Plan(), 12, 7)):
        assert pf.plot_eras(pf.find_eras(signal), Figure().subplots(3))[2].patches
