"""Attributes of individuals, and the comparison of weights."""

import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import tolerates

STUDY = pf.FissionFusionDatasetLoader(24, 12, 4000, num_bonds=3)
SIGNAL = STUDY.get_dataset()
NAMES = SIGNAL.node_names
SEXES = pd.DataFrame({"Sex": ["f", "M", "m"] * 8, "ID": NAMES, "size": range(24)})
QUICK = {"runs": 3, "resamples": 0, "redraws": 0}


@pytest.mark.slow
@tolerates("flat")
def test_ids_may_be_an_index_or_have_no_header(tmp_path):
    analysis = pf.analyze(SIGNAL, individuals=SEXES.set_index("ID").rename_axis(None), **QUICK)
    assert analysis.individuals.loc[NAMES[1]].tolist() == ["M", 1]
    graphs = pf.to_igraph(analysis.fused, individuals=analysis.individuals)
    assert set(graphs[1998].vs["Sex"]) == {"f", "M"}
    SEXES.to_csv(tmp_path / "who", sep=" ", index=False, header=False)
    with pytest.warns(pf.InputWarning, match="has no header"):
        bare = pf.analyze(SIGNAL, individuals=tmp_path / "who", within="column 1", **QUICK)
    assert bare.individuals.to_numpy().tolist() == analysis.individuals.to_numpy().tolist()


TWICE = pd.concat([SEXES, SEXES.assign(Sex="other")], ignore_index=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": "sex"}, "needs individuals"),
        ({"individuals": SEXES, "within": "age"}, "no attribute 'age'.*'Sex', 'size'"),
        ({"individuals": SEXES[["Sex"]]}, "no column holds the study's IDs"),
        ({"individuals": TWICE, "within": "sex"}, "row 25.*listed again"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(ValueError, match=message):
        pf.analyze(SIGNAL, **options)


@pytest.mark.slow
@tolerates("flat")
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


def test_ties_by_class():
    who = pd.DataFrame(
        {"id": NAMES, "sex": ["m", "f", None] * 8, "pen": list("ABCDEFGH") * 3}
    ).assign(tag=NAMES, born=[*range(1990, 2002)] * 2)
    analysis = pf.analyze(SIGNAL, individuals=who, layer="equal", correction="none", **QUICK)
    pairs, who = analysis.ties.pairs, who.set_index("id")
    sexes = [
        "unknown" if pd.isna([x, y]).any() else "-".join(sorted([x, y]))
        for x, y in zip(who.sex[pairs.a], who.sex[pairs.b], strict=True)
    ]
    is_same = who.pen[pairs.a].to_numpy() == who.pen[pairs.b].to_numpy()
    wanted = {
        (attribute, name): pytest.approx([len(part), part.significant.sum(), part.affinity.mean()])
        for attribute, classes in [
            ("sex", pd.Series(sexes)),
            ("pen", pd.Series(is_same).map({True: "same", False: "different"})),
        ]
        for name, part in pairs.groupby(classes)
    }
    assert {tuple(row[:2]): row[2:] for row in analysis.classes.to_numpy().tolist()} == wanted
    assert analysis.classes.ties.max() > 1


@pytest.mark.slow
@tolerates("effort is not known")
@pytest.mark.parametrize("use", [{}, {"within": "pen"}, {"explain": "same(pen)"}])
def test_numbers_are_classes_only_where_they_are_used_so(use):
    who = pd.DataFrame({"id": NAMES, "pen": [*range(8)] * 3})
    analysis = pf.analyze(SIGNAL, individuals=who, layer="equal", **use, **QUICK)
    assert analysis.classes["class"].tolist() == (["same", "different"] if use else [])


@tolerates("troops that seldom meet")
def test_groups_that_are_too_fine_are_refused_or_noted():
    with pytest.raises(ValueError, match="all different"):
        pf.analyze(SIGNAL, individuals=SEXES, within="size")
    nearly = SEXES.assign(size=[0, *range(23)])
    with pytest.warns(pf.InputWarning, match="232 pairs are the only ones"):
        analysis = pf.analyze(SIGNAL[:1], individuals=nearly, within="size", **QUICK)
    assert "232 pairs" in " ".join(analysis.notes)
