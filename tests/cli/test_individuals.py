"""Attributes of individuals, and weights other than the learned ones."""

import json
import shutil

import networkx as nx
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.cli import main
from tests.helpers import tolerates

STUDY = pf.FissionFusionDatasetLoader(24, 12, 4000, num_bonds=3)
SIGNAL = STUDY.get_dataset()
NAMES = SIGNAL.node_names
SEXES = pd.DataFrame({"Sex": ["f", "M", "m"] * 8, "ID": NAMES, "size": range(24)})


@pytest.mark.slow
def test_a_run_with_individuals(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    STUDY.write("scans.csv")
    table = SEXES.assign(ID=SEXES.ID.str.upper()).replace({"ID": {NAMES[0].upper(): "gone"}})
    table.to_csv("who.csv", sep=";", index=False)
    flags = "--individuals who.csv --within sex --runs 3 --resamples 0 --export graphml"
    assert main(f"run scans.csv --out out {flags}".split()) == 0
    printed = capsys.readouterr().out
    assert f"no row for 1 of the study's IDs: '{NAMES[0]}'" in printed and "have: 'gone'" in printed

    sex = dict(zip(NAMES, [None, "M", "M", *["f", "M", "M"] * 7], strict=True))
    ties = pd.read_csv("out/ties.csv")
    assert ties.affinity.tolist() == pytest.approx(
        pf.find_ties(SIGNAL, groups=sex).pairs.affinity, rel=1e-5
    )
    for name in ("ties", "bonds", "edges"):
        table = pd.read_csv(f"out/{name}.csv")
        assert table.Sex_b.tolist() == table.b.map(sex).tolist()
    assert pd.read_csv("out/cliques.csv").eval("individual_size >= 0").any()
    graph = nx.read_graphml(next((tmp_path / "out/graphml").glob("01_*")))
    assert all(sex[node] == value for node, value in graph.nodes(data="Sex"))
    classes = pd.read_csv("out/classes.csv").set_index("class")
    mixed = ties[ties.Sex_a.notna() & (ties.Sex_a != ties.Sex_b)]
    assert list(classes.index) == ["M-M", "M-f", "f-f", "unknown"]
    assert classes.loc["M-f"].tolist() == [
        "Sex",
        len(mixed),
        mixed.significant.sum(),
        pytest.approx(mixed.affinity.mean()),
    ]

    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert main(["run", "--config", "../out/run.json", "--out", "."]) == 0
    assert pd.read_csv("ties.csv").equals(ties)
    shutil.copy("../scans.csv", "../who.csv")
    assert main(["run", "--config", "../out/run.json"]) == 2


@pytest.mark.slow
def test_weights_of_ones_own_on_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    STUDY.write("scans.csv")
    flags = "--zones party --groom none --fusion 2,5 --repeat-weight 0.5 --runs 2"
    assert main(f"run scans.csv --out one {flags}".split()) == 0
    assert main(["run", "--config", "one/run.json", "--out", "two"]) == 0
    assert json.loads((tmp_path / "two/run.json").read_text())["results"]["level_weights"] == [2, 5]
    raw, repeats = pf.read_focal("scans.csv", zones="party", groom=None).to_dense()
    total = (raw + repeats / 2).sum(axis=(0, 2, 3)) @ [2, 5] / 2
    assert pd.read_csv("two/edges.csv").weight.sum() == pytest.approx(total)


@pytest.mark.parametrize("name", ["individuals.csv", "cliques_by_fusion.csv", "graphml"])
def test_a_file_in_the_way_stops_the_run_before_the_fit(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("proxfuse_pyg.analysis.analyze", None)
    STUDY.write("scans.csv")
    SEXES.to_csv(name, index=False)
    assert main(f"run scans.csv --out . --export graphml --individuals {name}".split()) == 2
    assert name in capsys.readouterr().err


@pytest.mark.slow
@tolerates("no known mother", "effort is not known", "A class of pairs never met")
def test_effects_from_flags_a_study_file_and_a_record(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    size = "--num-animals 24 --num-years 3 --num-scans 1500"
    assert main(f"simulate {size} --out scans.csv --individuals who.csv".split()) == 0
    signal, who = pf.read_focal("scans.csv"), pd.read_csv("who.csv").set_index("id")
    same = pd.DataFrame({name: who.sex == sex for name, sex in who.sex.items()}).astype(int)
    same.to_csv("same.csv")
    (same + 1).to_csv("time.csv")
    pd.DataFrame({"id": signal.node_names, "scans": 500}).to_csv("effort.csv", index=False)
    flags = "--individuals who.csv --effort effort.csv --fusion equal --runs 1 --no-compare-fusions"
    assert main(f"run scans.csv --out plain {flags}".split()) == 0
    assert (
        "--explain 'same(sex),own(sex),difference(birth_year),own(birth_year),kin("
        in capsys.readouterr().out
    )
    assert not (tmp_path / "plain/effects.csv").exists()
    flags += " --pairs alike=same.csv --exposure time.csv --explain alike --explain kin(mother)"
    assert main(f"run scans.csv --out one {flags}".split()) == 0
    assert main(["run", "--config", "one/run.json", "--out", "two"]) == 0
    (tmp_path / "study.toml").write_text(
        'individuals = "who.csv"\neffort = "effort.csv"\nexposure = "time.csv"\nruns = 1\n'
        'explain = ["alike", "kin(mother)"]\npairs = { alike = "same.csv" }\nfusion = "equal"\n'
        '[[sources]]\nfiles = ["scans.csv"]\n'
    )
    monkeypatch.chdir("two")
    assert main(["run", "../study.toml", "--out", "../three"]) == 0
    wanted = pf.explain_ties(
        signal, ["same(sex)", "kin(mother)"], individuals=who, exposure=same + 1
    ).table
    for out in ("one", "two", "three"):
        assert pd.read_csv(f"../{out}/effects.csv").ratio.tolist() == pytest.approx(
            wanted.ratio, 1e-5
        )
        assert set(pd.read_csv(f"../{out}/sociality.csv").effort) == {500}
        assert (pd.read_csv(f"../{out}/indices.csv").chances % 1000 == 0).all()
