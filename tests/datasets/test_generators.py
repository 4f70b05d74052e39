import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import counts


@pytest.mark.parametrize("repeat_weight", [0, 0.3, 1])
def test_true_weights_fuse_every_snapshot_to_the_same_network(repeat_weight):
    loader = pf.SyntheticDatasetLoader([0.5, 2], repeat_weight, edge_prob=[0.1, 0.2, 0.1])
    raw, repeats = loader.get_dataset().to_dense()
    fused = np.einsum("h,thij->tij", loader.level_weights, raw + repeat_weight * repeats)
    np.testing.assert_allclose(fused, fused[[0] * 15], rtol=1e-6)
    assert (raw[0] > 0).mean(axis=(1, 2)) == pytest.approx([0.1, 0.2, 0.1], abs=0.02)
    assert set(np.unique(raw[0])) == {0, 1, 2, 3}
    assert (raw[1:] > 0).sum(axis=1).max() == 1
    assert (raw[1:] > 0).sum(axis=(0, 2, 3)) / (raw[1:] > 0).sum() == pytest.approx(
        [0.25, 0.5, 0.25], abs=0.02
    )
    assert raw[repeats > 0].all()
    assert (repeats > 0).sum() / (raw > 0).sum() == pytest.approx(0.1, abs=0.02)


def test_generators_follow_their_seed():
    def synthetic(**kwargs):
        return counts(pf.SyntheticDatasetLoader([1], 0.3, 20, 3, **kwargs).get_dataset())

    def study(seed):
        return counts(pf.FissionFusionDatasetLoader(20, 3, 300, seed=seed).get_dataset())

    assert synthetic() == synthetic(lazy=True) != synthetic(seed=1)
    assert study(0) == study(0) != study(1)


def test_lags_give_past_activity_and_the_next_period():
    loader = pf.SyntheticDatasetLoader([1], 0.3, 20, 6)
    activity = np.log1p(np.sum(loader.get_dataset().to_dense(), axis=(0, 2, 4)))
    lagged = loader.get_dataset(lags=2)
    assert lagged.periods == [1, 2, 3, 4]
    for t, snapshot in zip(lagged.periods, lagged, strict=True):
        np.testing.assert_allclose(snapshot.x.T, activity[t - 1 : t + 1], rtol=1e-6)
        np.testing.assert_allclose(snapshot.y, activity[t + 1], rtol=1e-6)
    with pytest.raises(ValueError, match="below the 6 periods"):
        loader.get_dataset(lags=6)


def test_the_simulated_study(tmp_path):
    loader = pf.FissionFusionDatasetLoader(80, 8, 8000, split_year=2003)
    loader.write(tmp_path / "scans.csv")
    signal = pf.read_focal(tmp_path / "scans.csv")
    assert counts(signal) == counts(loader.get_dataset())
    assert signal.periods == [*range(1998, 2005), 2006]
    assert all(level["raw"] for level in signal.summary["levels"])
    assert 10 < loader.to_frame().code.nunique() < 40

    seen = signal.to_dense()[0].sum(axis=1)
    present = seen.any(axis=2)
    assert (present[0] & ~present[-1]).any() and (~present[0] & present[-1]).any()
    parts = [
        len(graph.connected_components())
        for graph in pf.to_igraph(pf.EqualFusion(10).fuse(signal)).values()
    ]
    assert parts == [1] * 5 + [2] * 3
    total, index = seen.sum(axis=0), signal.node_names.index
    bonded = np.mean([total[index(a), index(b)] for a, b in loader.true_bonds])
    assert bonded > 2 * total[total > 0].mean()
    assert sorted(map(len, loader.true_cliques)) == [2] * 5 + [3, 4]


@pytest.mark.parametrize(
    ("kwargs", "message"),
    [
        ({"num_bonds": 50}, "too few"),
        ({"split_year": 1998}, "split_year"),
        ({"num_scans": 5}, "num_scans"),
    ],
)
def test_impossible_studies(kwargs, message):
    with pytest.raises(ValueError, match=message):
        pf.FissionFusionDatasetLoader(**kwargs)


def test_the_simulated_animals_have_families():
    study = pf.FissionFusionDatasetLoader(219, 24, 2000)
    who = study.individuals.set_index("id")
    assert all(
        who.mother[a] == who.mother[b] and pd.notna(who.mother[a]) for a, b in study.true_bonds
    )
    young = who[who.mother.isin(who.index)]
    mothers = who.loc[young.mother]
    assert len(young) > 20
    assert set(mothers.sex) == {"f"}
    assert set(who.sex) == {"f", "m"}
    assert (young.birth_year.to_numpy() - mothers.birth_year).between(12, 40).all()
    scans = study.to_frame()
    assert (scans.date.str[:4].astype(int) >= who.birth_year[scans.code].to_numpy()).all()
