import csv
import errno
import json
import os
import shutil
import subprocess

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report import _results


@pytest.fixture(autouse=True)
def quick_report(monkeypatch):
    monkeypatch.setattr(_results, "write_page", lambda analysis, path, *_: path.write_text("page"))


def contents(folder):
    return {
        path.relative_to(folder): path.is_dir() or path.read_bytes() for path in folder.rglob("*")
    }


def exact(text):
    return text.removeprefix("'")


def test_tables_give_the_exact_names_back(analysis, tmp_path):
    pf.write_results(analysis, tmp_path)
    edges = pd.read_csv(tmp_path / "edges.csv", converters={"a": exact, "b": exact})
    dense, index = analysis.fused.to_dense(), analysis.signal.node_names.index
    assert len(edges) == np.count_nonzero(dense) // 2
    for period, a, b, weight in edges.iloc[:, :4].itertuples(index=False):
        assert dense[analysis.signal.periods.index(period), index(a), index(b)] == pytest.approx(
            weight
        )
    members = pd.read_csv(tmp_path / "cliques.csv", converters={"node": exact})
    assert (
        members[members.kind == "count"].groupby("clique").node.agg(list).tolist()
        == analysis.cliques["count"]
    )
    for path in tmp_path.glob("*.csv"):
        cells = [
            cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row
        ]
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]


@pytest.mark.slow
def test_a_spreadsheet_keeps_a_formula_as_text(analysis, tmp_path):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not on PATH")
    pf.write_results(analysis, tmp_path)
    (tmp_path / "control.csv").write_text("node\n=1+1\n")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "cliques.csv",
        "control.csv",
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    ours, control = (
        openpyxl.load_workbook(tmp_path / f"{n}.xlsx").active for n in ("cliques", "control")
    )
    assert control["A2"].data_type == "f"
    assert {cell.data_type for cell in ours["D"] if "=1+1" in str(cell.value)} == {"s"}


def test_exports_hold_the_same_networks(analysis, tmp_path):
    fused, names = analysis.fused, analysis.signal.node_names
    graphml, matrices = pf.write_graphml(fused, tmp_path), pf.write_adjacency(fused, tmp_path)
    assert sorted(tmp_path.iterdir()) == sorted(graphml + matrices)
    for t, dense in enumerate(fused.to_dense()):
        keep = np.flatnonzero(dense.any(axis=1))
        present, expected = [names[i] for i in keep], dense[np.ix_(keep, keep)]
        for graph in (pf.to_networkx(fused)[fused.periods[t]], nx.read_graphml(graphml[t])):
            np.testing.assert_allclose(nx.to_numpy_array(graph, present), expected)
        ours, read = (
            pf.to_igraph(fused)[fused.periods[t]],
            igraph.Graph.Read_GraphML(str(graphml[t])),
        )
        assert ours.vs["name"] == read.vs["label"] == present
        np.testing.assert_allclose(ours.get_adjacency(attribute="weight").data, expected)
        matrix = pd.read_csv(matrices[t], index_col=0, converters={0: str})
        assert list(map(exact, matrix.index)) == list(map(exact, matrix.columns)) == names
        np.testing.assert_allclose(matrix, dense, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_fault_at_any_step_leaves_the_earlier_run_whole(analysis, tmp_path, monkeypatch, fault):
    pf.write_results(analysis, tmp_path)
    (tmp_path / "notes").mkdir()  # With a folder of the user's, the files are moved one by one.
    (tmp_path / "notes/mine.txt").write_text("mine")
    before, replace = contents(tmp_path), os.replace
    monkeypatch.setattr(_results, "write_page", lambda analysis, path, *_: path.write_text("new"))
    for failing in range(1, 200):
        calls = iter(range(1, 1000))

        def faulty(source, target, failing=failing, calls=calls):
            replace(source, target)
            if next(calls) == failing:
                raise fault

        monkeypatch.setattr(os, "replace", faulty)
        try:
            pf.write_results(analysis, tmp_path)
            break
        except type(fault):
            assert contents(tmp_path) == before
    assert failing > 20
    assert (tmp_path / "report.html").read_text() == "new"


def test_only_files_that_it_wrote_are_replaced(analysis, tmp_path):
    out = tmp_path / "out"
    pf.write_results(analysis, out, export=["graphml", "adjacency"])
    (out / "graphml" / "mine.txt").write_text("mine")
    (tmp_path / "outside.html").write_text("page")
    record = json.loads((out / "run.json").read_text())
    record["outputs"]["../outside.html"] = record["outputs"]["report.html"]
    (out / "run.json").write_text(json.dumps(record))
    pf.write_results(analysis, out)
    assert [path.name for path in out.glob("*/*")] == ["mine.txt"]
    assert (tmp_path / "outside.html").exists() and not (out / "adjacency").exists()

    (out / "bonds.csv").write_text("edited")
    (tmp_path / "run.json").write_text("{}")
    before = contents(tmp_path)
    for folder, name in [(out, "bonds.csv"), (tmp_path, "run.json")]:
        with pytest.raises(FileExistsError, match=name):
            pf.write_results(analysis, folder)
    assert contents(tmp_path) == before


def test_attributes_of_mixed_types_open_in_igraph(tmp_path):
    names = ["ab", "b\x0bo", "cy"]
    fused = pf.MultiplexSignal([[[0, 1], [1, 2]]], [[1, 2]], node_names=names)
    columns = {
        "age": [3, 4.5, 7],
        "rank": [1, None, 2],
        "tag": [1, "x\x01", True],
        "adult": [True, False, True],
        "born": [pd.Timestamp("2031-01-02")] * 3,
        "name": list("xyz"),
        "individual_name": list("uvw"),
    }
    who = pd.DataFrame(columns, index=names, dtype=object)
    (path,) = pf.write_graphml(fused, tmp_path, individuals=who)
    nodes = igraph.Graph.Read_GraphML(str(path)).vs
    assert nodes["age"] == [3, 4.5, 7] and nodes["rank"][::2] == [1, 2]
    assert nodes["tag"] == ["1", r"x\x01", "True"] and nodes["adult"] == [True, False, True]
    assert nodes["label"] == ["ab", r"b\x0bo", "cy"] and nodes["born"] == ["2031-01-02"] * 3
    assert nodes["individual_name"] + nodes["individual_individual_name"] == list("xyzuvw")
