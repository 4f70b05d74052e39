"""Who gave to whom: how it is read, and what it survives."""

import gzip
import io
import pickle

import numpy as np
import pandas as pd
import pytest
import torch

import proxfuse_pyg as pf
from proxfuse_pyg.cli import main
from tests.helpers import FIXTURES, FOCAL, counts, study_folder, tolerates, totals

GROOM = {"time": None, "a": "groomer", "b": "groomed", "counts": "bouts"}
BOUTS = pd.DataFrame(
    [(1, "lu", "ka", 5), (1, "ka", "lu", 5), (1, "ka", "lu", 90), (2, "mo", "ka", 5)],
    columns=["t", "a", "b", "s"],
)


def acts(signal):
    """By period, giver, receiver and level."""
    names, found = signal.node_names, {}
    for period, entries in zip(signal.periods, signal.direction().entries, strict=True):
        for a, b, level, count in entries.T:
            found[period, names[int(a)], names[int(b)], int(level)] = count
    return found


@tolerates("listed both ways")
def test_equal_rows_in_both_directions_are_two():
    path = study_folder(12) / "groom.csv"
    with pytest.warns(pf.InputWarning, match="line 3.*count once.*directed=True"):
        assert totals(pf.read_pairs(path, **GROOM)) == [14]
    signal = pf.read_pairs(path, **GROOM, directed=True)
    assert totals(signal) == [19]
    assert not signal.summary["warnings"]
    assert acts(signal)["all", "pex", "ola", 0] == 5
    assert acts(signal)["all", "rin", "tuv", 0] == 1


@pytest.mark.parametrize(("number", "name"), [(12, "groom.csv"), (13, "fights.csv")])
def test_inspect_offers_it(capsys, number, name):
    main(["inspect", str(study_folder(number) / name)])
    said = capsys.readouterr().out
    assert "pass --directed" in said
    assert "opponents" in said
    (command,) = [line.split()[2:-2] for line in said.splitlines() if "proxfuse run" in line]
    main(["inspect", *command, "--directed"])
    said = capsys.readouterr().out
    assert "Who gave and who received is kept" in said
    assert "--directed" not in said


def test_rows_bouts_and_matrices_agree():
    options = {"time": "t", "a": "a", "b": "b", "duration": "s", "bins": [20], "directed": True}
    short = pd.DataFrame([[0, 1], [1, 0]], ["ka", "lu"], ["ka", "lu"])
    later = pd.DataFrame([[0, 0], [1, 0]], ["ka", "mo"], ["ka", "mo"])
    matrices = {1: [short, short * np.triu(short)], 2: [later, later * 0]}
    wanted = {(1, "ka", "lu", 0): 1, (1, "lu", "ka", 0): 1, (1, "ka", "lu", 1): 1}
    wanted[2, "mo", "ka", 0] = 1
    for signal in (
        pf.read_pairs(BOUTS, **options),
        pf.read_contacts(BOUTS, **options),
        pf.read_matrices(matrices, directed=True),
    ):
        assert acts(signal) == wanted
        assert totals(signal) == [3, 1]


def test_a_badge_log_has_episodes_for_each_direction():
    rows = pd.DataFrame({"t": [0, 20, 20], "a": ["ka", "ka", "lu"], "b": ["lu", "lu", "ka"]})
    signal = pf.read_contacts(rows, time="t", a="a", b="b", period=60, directed=True)
    assert acts(signal) == {(0, "ka", "lu", 1): 1, (0, "lu", "ka", 0): 1}


@tolerates("may stand for nobody")
def test_a_focal_sheets_grooming():
    rows = [(1, "p", "q"), (1, "q", "p"), (1, "p", "q"), (2, "r, x", "p"), (3, "q", "r")]
    sheet = pd.DataFrame(rows, columns=["scan_id", "groomer", "groomee"])
    sheet = sheet.assign(date="2001-06-14", code="p", near="s")
    signal = pf.read_focal(sheet, zones=["near"], follow=None, ignore="x", directed=True)
    assert acts(signal) == {(2001, "p", "q", 2): 1, (2001, "q", "p", 2): 1, (2001, "r", "p", 2): 1}
    assert signal.summary["levels"][2] == {"name": "grooming", "raw": 2, "repeats": 0}
    assert pf.association_index(signal)["index"].max() <= 1
    assert counts(pf.read_focal(FOCAL, directed=True)) == counts(pf.read_focal(FOCAL))


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (
            lambda: pf.read_pairs(BOUTS, time="t", a="a", b="b", count_once=True, directed=True),
            "two",
        ),
        (lambda: pf.read_matrices(np.ones((3, 3)), symmetrize="max", directed=True), "added up"),
        (lambda: pf.read_focal(FOCAL, groom=None, directed=True), "only grooming"),
    ],
)
def test_options_that_contradict_it(read, message):
    with pytest.raises(pf.InputError, match=message):
        read()


@pytest.mark.parametrize("is_fused", [False, True])
def test_it_survives_slicing_fusing_saving_and_pickling(tmp_path, is_fused):
    whole = pf.read_pairs(BOUTS, time="t", a="a", b="b", directed=True)
    signal = pf.UnlearnedFusion(1).fuse(whole) if is_fused else whole
    signal.save(tmp_path / "s")
    loaded = [pf.MultiplexSignal.load(tmp_path / "s", lazy=lazy) for lazy in (False, True)]
    for copy in [signal, *loaded, pickle.loads(pickle.dumps(loaded[1]))]:
        assert acts(copy) == acts(whole)
        assert acts(copy[[1]].counted()) == {(2, "mo", "ka", 0): 1}
        assert copy.counted().level_names == ["observed"]


@tolerates("has nothing in", "listed from both sides")
def test_it_survives_stacking():
    groups = pf.read_groups(pd.DataFrame({"t": [0], "m": ["aa,ka"]}), time="t", members="m")
    options = {"time": "t", "a": "a", "b": "b"}
    plain, directed = (pf.read_pairs(BOUTS, **options, directed=x) for x in (False, True))
    stack = pf.stack_levels([groups, directed, plain, directed[1:]])
    assert stack.direction().levels == [1, 3]
    assert acts(stack) == {
        (1, "ka", "lu", 1): 2,
        (1, "lu", "ka", 1): 1,
        (2, "mo", "ka", 1): 1,
        (2, "mo", "ka", 3): 1,
    }
    assert stack.summary["unused_direction"] == ["observed (source 3)"]
    assert pf.stack_levels([groups, plain]).direction() is None


@tolerates("may stand for nobody")
def test_stored_formats_open():
    wanted = acts(pf.read_focal(FOCAL, directed=True))
    assert wanted
    assert acts(pf.MultiplexSignal.load(FIXTURES / "signal_v4.zip")) == wanted
    assert pf.MultiplexSignal.load(FIXTURES / "signal_v3.zip").direction() is None

    def unpickled(version):
        content = gzip.decompress((FIXTURES / f"pickles_v{version}.pt.gz").read_bytes())
        return torch.load(io.BytesIO(content), weights_only=False)

    assert [acts(signal[:]) for signal in unpickled(4).values()] == [wanted, wanted]
    assert unpickled(3)["fused"][1:].direction() is None
