"""What a signal knows of who was watched, and what that survives."""

import gzip
import io
import pickle

import numpy as np
import pandas as pd
import pytest
import torch

import proxfuse_pyg as pf
from tests.helpers import FIXTURES, FOCAL, counts, tolerates

SIGNAL = pf.MultiplexSignal(
    [[[0, 1], [1, 2]]] * 2, [[1, 2]] * 2, node_names=["Ka", "7", "mo"], periods=[2001, 2003]
)
HOURS = np.array([[5, 6, 0], [7, 0, 9]])


def amounts(signal, source=0):
    effort = signal.effort_by_source()[source]
    return [effort.amounts(t, signal.num_nodes).tolist() for t in range(len(signal))]


@pytest.mark.parametrize(
    "given",
    [
        HOURS,
        pd.DataFrame(
            {
                "id": ["ka", 7, "KA", "ka", "mo"],
                "year": [2001] * 2 + [2003] * 3,
                "h": [5, 6, 3, 4, 9],
            }
        ),
        pd.DataFrame(
            {
                "year": ["2001", "2001", "2003", "2003"],
                "id": ["Ka", "7", "Ka", "mo"],
                "h": [5, 6, 7, 9],
            }
        ),
        pd.DataFrame(HOURS, [2001, 2003], SIGNAL.node_names)[::-1],
        pd.DataFrame(HOURS, [2001, 2003], SIGNAL.node_names).T,
        pd.DataFrame(HOURS, [2001, 2003], SIGNAL.node_names).stack(),
    ],
)
def test_each_form_with_periods(given):
    assert amounts(SIGNAL.with_effort(given, "focal")) == HOURS.tolist()
    assert not SIGNAL.effort_by_source()


@tolerates("has no row for")
@pytest.mark.parametrize(
    "given",
    [
        [5, 6, 0],
        {"7": 6, "ka": 5},
        pd.DataFrame({"id": ["Ka", "7"], "h": [5, 6]}),
        pd.DataFrame({"h": [5, 6]}, ["Ka", "7"]),
    ],
)
def test_effort_without_periods_holds_for_each(given):
    assert amounts(SIGNAL.with_effort(given, "sightings")) == [[5, 6, 0]] * 2


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1, -1, 1], "not negative; got -1"),
        ([1, np.nan, 1], "finite"),
        (["a", "b", "c"], "must be numbers"),
        ([1, 2], r"shape \[2, 3\]"),
        ({"ghost": 1}, "no column holds the study's IDs"),
        (pd.DataFrame({"id": ["mo"], "period": [2004], "h": [1]}), "no effort lies in"),
        (
            pd.DataFrame({"id": ["mo"], "p": [1], "q": [1], "h": [1]}),
            "which column holds the amount",
        ),
    ],
)
def test_bad_effort(given, message):
    with pytest.raises(pf.InputError, match=message):
        SIGNAL.with_effort(given, "focal")
    with pytest.raises(ValueError, match="kind must be"):
        SIGNAL.with_effort(HOURS, "hours")


@tolerates("may stand for nobody")
def test_a_focals_effort_is_its_scans_empty_ones_too():
    rows = pd.DataFrame(
        {
            "date": ["2001-06-14"] * 3 + ["2002-06-14"],
            "code": list("ppqq"),
            "near": ["q,r", "", "", "r"],
        }
    )
    signal = pf.read_focal(rows, zones=["near"], follow=None, scan=None, groom=None)
    assert amounts(signal) == [[2, 1, 0], [0, 1, 0]]
    scans = pf.read_focal(FOCAL)
    for known in (scans, scans.with_effort(np.ones(scans.num_nodes), "focal")):
        measured = [scans.level_names[h] for h in known.effort_by_source()[0].measured]
        assert measured == ["party-focal", "prox5-focal", "prox2-focal", "grooming"]


@tolerates("may stand for nobody")
@pytest.mark.parametrize("is_fused", [False, True])
def test_it_survives_slicing_fusing_saving_and_pickling(tmp_path, is_fused):
    whole = pf.read_focal(FOCAL)
    signal = pf.UnlearnedFusion(10).fuse(whole) if is_fused else whole
    signal.save(tmp_path / "s")
    loaded = [pf.MultiplexSignal.load(tmp_path / "s", lazy=lazy) for lazy in (False, True)]
    for copy in [signal, *loaded, pickle.loads(pickle.dumps(loaded[1]))]:
        assert amounts(copy) == amounts(whole) and amounts(copy[[2, 0]]) == amounts(whole)[::-2]
        assert pf.association_index(copy[1:]).equals(pf.association_index(whole[1:]))


@tolerates("has nothing in")
def test_each_level_of_a_stack_keeps_its_own_sources():
    groups = pf.read_groups(
        pd.DataFrame({"t": [2003, 2003], "m": ["ka,zo", "zo"]}), time="t", members="m"
    )
    stack = pf.stack_levels([SIGNAL, SIGNAL.with_effort(HOURS, "focal"), groups])
    assert stack.node_names == ["7", "Ka", "mo", "zo"]
    assert [effort.measured for effort in stack.effort_by_source()] == [[1], [2]]
    assert amounts(stack, 0) == [[6, 5, 0, 0], [0, 7, 9, 0]]
    assert amounts(stack, 1) == [[0, 0, 0, 0], [0, 1, 0, 2]]


def test_stored_formats_open(tmp_path):
    wanted = pf.read_focal(FOCAL, ignore="unknown")
    saved = pf.MultiplexSignal.load(FIXTURES / "signal_v3.zip")
    assert amounts(saved) == amounts(wanted) and counts(saved.counted()) == counts(wanted)
    for version in (2, 3):
        content = gzip.decompress((FIXTURES / f"pickles_v{version}.pt.gz").read_bytes())
        stored = torch.load(io.BytesIO(content), weights_only=False)
        assert counts(stored["signal"][:]) == counts(wanted)
        assert len(stored["fused"][1:].effort_by_source()) == (version == 3)


def test_a_wide_table_with_a_named_index():
    wide = pd.DataFrame([[1, 2, 3], [4, 5, 6]], [2001, 2003], ["Ka", "7", "mo"]).rename_axis("year")
    (effort,) = SIGNAL.with_effort(wide, "focal").effort_by_source()
    assert [effort.amounts(t, 3).tolist() for t in (0, 1)] == [[1, 2, 3], [4, 5, 6]]
