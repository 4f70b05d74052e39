"""Which figures a study gets, at what size, and what they say."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report import _figures
from tests.helpers import random_signal

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "starts": 1}


@pytest.fixture
def planned(monkeypatch):
    """Each section's captions and sizes, without the drawing."""
    monkeypatch.setattr(_figures, "_image", lambda draw, size, panels=1: (*size, panels))
    return _figures.figures


def sizes(figures):
    return np.array([image for figure in figures for image in figure.images]).round(2).tolist()


def test_a_small_study(planned, analysis):
    found = planned(analysis)
    assert sizes(found["ties"]) == [[7.56, 2, 1]] and not found["effects"]
    assert sizes(found["weights"]) == [[9.6, 1.6, 1]]
    assert found["weights"][0].caption.endswith("consistency objective. Bars are 90% intervals.")
    assert sizes(found["bonds"]) == [[7.56, 2, 1]] * 2 + [[4.8, 4.4, 1]] * 4
    assert found["bonds"][1].caption.endswith("for each pair.")
    assert sizes(found["others"]) == [[9.6, 3, 1], [3.2, 2.8, 3], [9.6, 2.5, 1], [3.2, 3.4, 2]]
    assert f"in period {analysis.signal.periods[5]}," in found["others"][-1].caption


def test_many_individuals_and_levels(planned):
    signal = pf.MultiplexSignal.from_dense(
        np.triu(np.random.default_rng(0).poisson(0.1, (2, 6, 100, 100)), 1)
    )
    who = pf.FissionFusionDatasetLoader(100, 2, 100).individuals.assign(id=range(100))
    analysis = pf.analyze(signal, **QUICK, layer="equal", individuals=who, explain=["same(sex)"])
    found = planned(analysis)
    assert not found["ties"] and not found["weights"]
    assert sizes(found["effects"]) == [[4.36, 2.88, 1]]
    assert "the 30 individuals with the smallest" in found["bonds"][0].caption
    assert sizes(found["others"])[2:] == [[9.6, 5.5, 1], [1.92, 2.12, 6]]
    large = planned(dataclasses.replace(analysis, is_large=True))
    assert not large["bonds"] and len(large["others"]) == 2


def test_one_period_has_no_bonds_and_no_change(planned):
    found = planned(pf.analyze(random_signal()[:1], **QUICK))
    assert not found["bonds"] and found["others"][0].caption.startswith("Network statistics")


@pytest.mark.parametrize(
    ("pairs", "name", "size"),
    [(1, "", (2.4, 2)), (2, "x" * 12, (4.9, 2)), (20, "", (9.6, 4.6)), (900, "", (9.6, 9.4))],
)
def test_a_drawing_of_pairs_grows_with_them_and_their_names(pairs, name, size):
    rows = pd.DataFrame({end: [f"{name}{end}{k}" for k in range(pairs)] for end in "ab"})
    assert _figures._size_for(rows, 9.6) == pytest.approx(size, abs=0.01)


def test_large_drawings_are_cut(monkeypatch, analysis):
    most = {}
    for name in ("plot_similarity", "plot_p_values", "plot_levels"):
        monkeypatch.setattr(_figures, name, lambda *_, n=name, **more: most.update({n: more}))
    for name in ("ties", "weights", "bonds", "change_curve", "statistics", "communities"):
        monkeypatch.setattr(_figures, f"plot_{name}", lambda *_: None)
    monkeypatch.setattr(_figures, "ERA_PANELS", [lambda *_: None])
    monkeypatch.setattr(_figures, "_image", lambda draw, *_: draw([]))
    _figures.figures(analysis)
    assert [more["most"] for more in most.values()] == [30, 30, 800]


def test_bonds_of_one_kind_only_are_drawn(planned, analysis):
    pairs = analysis.bonds.pairs.assign(significant_duration=False)
    only_count = dataclasses.replace(
        analysis, bonds=dataclasses.replace(analysis.bonds, pairs=pairs)
    )
    assert sizes(planned(only_count)["bonds"][:1]) == [[7.56, 2, 1]]
