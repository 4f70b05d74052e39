"""Which figures a study gets, at what size, and what they say."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report import _figures
from tests.helpers import random_signal, tolerates

QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "starts": 1}


def sizes(plans):
    found = [(*one.size, one.panels or 1) for plan in plans for one in plan.drawings]
    return np.array(found).round(2).tolist()


def test_a_small_study(analysis):
    found = _figures.plans(analysis)
    assert sizes(found["ties"]) == [[7.56, 2, 1]] and not found["effects"]
    assert sizes(found["weights"]) == [[4.8, 1.6, 1]]
    assert found["weights"][0].caption.endswith("consistency objective. Bars are 90% intervals.")
    assert sizes(found["bonds"]) == [[7.56, 2, 1]] * 2 + [[4.8, 4.4, 1]] * 4
    assert found["bonds"][1].caption.endswith("for each pair.")
    assert sizes(found["others"]) == [[9.6, 3, 1], [3.2, 2.8, 3], [9.6, 2.5, 1], [3.2, 3.4, 2]]
    assert f"in period {analysis.signal.periods[5]}," in found["others"][-1].caption


@tolerates("effort is not known", "has no effect")
def test_many_individuals_and_levels():
    signal = pf.MultiplexSignal.from_dense(
        np.triu(np.random.default_rng(0).poisson(0.1, (2, 6, 100, 100)), 1)
    )
    who = pf.FissionFusionDatasetLoader(100, 2, 100).individuals.assign(id=range(100))
    analysis = pf.analyze(signal, **QUICK, layer="equal", individuals=who, explain=["same(sex)"])
    found = _figures.plans(analysis)
    assert not found["ties"] and not found["weights"]
    assert sizes(found["effects"]) == [[4.36, 2.88, 1]]
    assert "the 30 individuals with the smallest" in found["bonds"][0].caption
    assert sizes(found["others"])[2:] == [[9.6, 5.5, 1], [1.92, 2.12, 6]]
    large = _figures.plans(dataclasses.replace(analysis, is_large=True))
    assert not large["bonds"] and len(large["others"]) == 2


def test_one_period_has_no_bonds_and_no_change():
    found = _figures.plans(pf.analyze(random_signal()[:1], **QUICK))
    assert not found["bonds"] and found["others"][0].caption.startswith("Network statistics")


@pytest.mark.parametrize(
    ("pairs", "name", "size"),
    [(1, "", (2.4, 2)), (2, "x" * 12, (4.9, 2)), (20, "", (9.6, 4.6)), (900, "", (9.6, 9.4))],
)
def test_a_drawing_of_pairs_grows_with_them_and_their_names(pairs, name, size):
    rows = pd.DataFrame({end: [f"{name}{end}{k}" for k in range(pairs)] for end in "ab"})
    assert _figures._size_for(rows, 9.6) == pytest.approx(size, abs=0.01)


def test_large_drawings_are_cut(analysis):
    found = _figures.plans(analysis)
    cut = [*found["bonds"][1:], found["others"][-1]]
    assert [plan.drawings[0].plot.keywords["most"] for plan in cut] == [30, 30, 800]


def test_bonds_of_one_kind_only_are_drawn(analysis):
    pairs = analysis.bonds.pairs.assign(significant_duration=False)
    only_count = dataclasses.replace(
        analysis, bonds=dataclasses.replace(analysis.bonds, pairs=pairs)
    )
    assert sizes(_figures.plans(only_count)["bonds"][:1]) == [[7.56, 2, 1]]
