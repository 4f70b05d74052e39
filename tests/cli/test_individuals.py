"""Attributes of individuals, and weights other than the learned ones."""

import json
import shutil

import networkx as nx
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.cli import main

STUDY = pf.FissionFusionDatasetLoader(24, 12, 4000, num_bonds=3)
SIGNAL = STUDY.get_dataset()
NAMES = SIGNAL.node_names
SEXES = pd.DataFrame({"Sex": ["f", "M", "m"] * 8, "ID": NAMES, "size": range(24)})
QUICK = {"runs": 3, "resamples": 0, "redraws": 0}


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


def test_ids_may_be_an_index_or_have_no_header(tmp_path):
    analysis = pf.analyze(SIGNAL, individuals=SEXES.set_index("ID").rename_axis(None), **QUICK)
    assert analysis.individuals.loc[NAMES[1]].tolist() == ["M", 1]
    graphs = pf.to_igraph(analysis.fused, individuals=analysis.individuals)
    assert set(graphs[1998].vs["Sex"]) == {"f", "M"}
    SEXES.to_csv(tmp_path / "who", sep=" ", index=False, header=False)
    with pytest.warns(pf.InputWarning, match="has no header"):
        bare = pf.analyze(SIGNAL, individuals=tmp_path / "who", within="column 1", **QUICK)
    assert bare.individuals.to_numpy().tolist() == analysis.individuals.to_numpy().tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": "sex"}, "needs individuals"),
        ({"individuals": SEXES, "within": "age"}, "no attribute 'age'.*'Sex', 'size'"),
        ({"individuals": SEXES[["Sex"]]}, "no column holds the study's IDs"),
        (
            {"individuals": pd.concat([SEXES, SEXES.assign(Sex="x")], ignore_index=True)},
            "line 25.*listed again",
        ),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(ValueError, match=message):
        pf.analyze(SIGNAL, **options)


def test_the_papers_comparison_and_both_objectives():
    analysis = pf.analyze(SIGNAL, **QUICK)
    layers = {
        "learned": analysis.fit.layer,
        "unlearned": pf.UnlearnedFusion(10),
        "binary": pf.BinaryFusion(10),
    }
    assert list(analysis.cliques_by_fusion) == list(layers)
    for name, layer in layers.items():
        bonds = pf.find_bonds(pf.detect_communities(layer.fuse(SIGNAL), runs=3))
        assert analysis.cliques_by_fusion[name]["count"] == bonds.cliques()
    assert analysis.cliques_by_fusion["learned"] != analysis.cliques_by_fusion["binary"]
    assert analysis.objectives.consistency[:10].tolist() == analysis.fit.level_weights.tolist()
    assert analysis.objectives.reliability[:10].tolist() == analysis.ties.fit.level_weights.tolist()
    given = pf.analyze(SIGNAL, layer="equal", **QUICK)
    assert given.objectives.equals(analysis.objectives) and given.ties.unit == pytest.approx(1)
    assert given.cliques_by_fusion["learned"] == analysis.cliques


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
