import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import case, counts, totals
from tests.io.test_files import FORMS

MATRIX = pd.read_csv(case(8), index_col=0)
UPPER = np.triu(np.ones((5, 5), dtype=bool), 1)


def read(tmp_path, content, **options):
    (tmp_path / "m").write_bytes(content if isinstance(content, bytes) else content.encode())
    return pf.read_matrices(tmp_path / "m", **options)


def test_the_case():
    signal = pf.read_matrices({2030: [case(8)]})
    assert (signal.num_nodes, len(counts(signal)), totals(signal), signal.periods) == (
        5,
        4,
        [10],
        [2030],
    )


@pytest.mark.parametrize(
    "content",
    [
        MATRIX.to_csv(),
        MATRIX.to_csv(index=False),
        MATRIX.to_csv(header=False),
        MATRIX.to_csv(header=False, index=False, sep=" "),
        MATRIX.to_csv(index_label=False, sep=" ", quoting=2),
        "Scans of 2030\n" + MATRIX.to_csv(index_label="id"),
        MATRIX.where(UPPER).to_csv(),
        MATRIX.where(UPPER.T).to_csv(na_rep="NA"),
        MATRIX.where(UPPER.T).iloc[1:, :-1].to_csv(),
        MATRIX.where(~UPPER).to_csv(header=False, index=False),
        (MATRIX * UPPER).to_csv(),
        MATRIX[::-1].to_csv(),
        (MATRIX + np.eye(5)).to_csv(sep=";", decimal=","),
        MATRIX.set_axis(range(1, 6)).set_axis(range(1, 6), axis=1).to_csv(),
        MATRIX.mask(np.eye(5) > 0).to_csv(header=False, index=False),
    ],
    ids=range(15),
)
def test_each_way_to_write_it(tmp_path, content):
    assert read(tmp_path, content).to_dense()[0][0, 0].tolist() == MATRIX.to_numpy().tolist()


@pytest.mark.parametrize(
    "form",
    [
        "tabs",
        "utf-16",
        "xlsx with notes and an offset",
        "xls",
        "rds",
        "gzip",
        "crlf",
        "padding",
    ],
)
def test_each_file_form(tmp_path, form):
    options = {"sheet": "Data"} if "xlsx" in form else {}
    found = read(tmp_path, FORMS[form](MATRIX.reset_index()), **options)
    assert found.to_dense()[0][0, 0].tolist() == MATRIX.to_numpy().tolist()


def test_it_reads_what_write_adjacency_writes(tmp_path):
    names = ["'q", "007", "=1", "alone"]
    fused = pf.MultiplexSignal(
        [[[0, 1], [1, 2]]] * 2, [[1.5, 2], [3, 4]], node_names=names, periods=[2001, 2004]
    )
    paths = pf.write_adjacency(fused, tmp_path)
    for source in (paths, tmp_path, tmp_path / "{period}.csv"):
        signal = pf.read_matrices(source)
        assert (signal.node_names, signal.periods) == (names, fused.periods)
        assert np.array_equal(signal.to_dense()[0][:, 0], fused.to_dense())


def test_a_pattern(tmp_path):
    for name, factor in [("in_sight_w9", 1), ("in_sight_w10", 2), ("touch_w10", 3)]:
        (MATRIX * factor).to_csv(tmp_path / f"{name}.csv")
    pattern = tmp_path / "{level}_{period}.csv"
    with pytest.warns(pf.InputWarning, match=r"No file holds 'touch' in \['w9'\]"):
        signal = pf.read_matrices(pattern, levels=["in_sight", "touch"])
    assert (signal.periods, totals(signal)) == (["w9", "w10"], [30, 30])
    with pytest.raises(pf.InputError, match="List them, farthest first"):
        pf.read_matrices(pattern)


@pytest.mark.parametrize(("how", "total"), [("sum", 10), ("mean", 5), ("max", 9)])
def test_a_directed_matrix(tmp_path, how, total):
    content = ",x,y,z\nx,0,3,0\ny,1,0,0\nz,6,0,0\n"
    assert totals(read(tmp_path, content, symmetrize=how)) == [total]
    with pytest.raises(pf.InputError, match="line 2, column 'y': '3' differs from its mirror"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",x,y\nx,0,many\ny,,0\n", "line 2, column 'y': 'many' is not a number"),
        (",x,y\nx,0,-1\ny,-1,0\n", "is negative"),
        (",x,y\np,0,1\nq,1,0\n", "different labels"),
        (",x,x\nx,0,1\nx,1,0\n", "labels two rows"),
        ("0,1,1,0,1\n1,0,1,1,0\n", "no square matrix"),
        ("3,,\n1,2,\n4,5,6\n", "unclear whether it has its diagonal"),
    ],
)
def test_faults_are_named(tmp_path, content, message):
    with pytest.raises(pf.InputError, match=message):
        read(tmp_path, content)


def test_unlabelled_matrices_must_match():
    with pytest.raises(pf.InputError, match="cannot be matched"):
        pf.read_matrices({1: MATRIX, 2: MATRIX.to_numpy()})
    assert pf.read_matrices(MATRIX.to_numpy(), names=list("abcde")).node_names == list("abcde")
