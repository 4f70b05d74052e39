"""Encodings, and what stops a run before anything is written."""

import hashlib
import json

import networkx
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report import _folder, _publishing, _results
from proxfuse_pyg.report._csv import write_csv
from tests.helpers import FIXTURES


@pytest.mark.parametrize(
    ("table", "is_marked"),
    [
        ({"a": ["x", "y"], "b": ["z", "z"]}, False),
        ({"a": ["x", "é"], "b": ["z", "z"]}, True),
        ({"é": ["x", "y"], "b": [1, 2]}, True),
    ],
)
def test_only_a_file_that_is_not_ascii_is_marked(table, is_marked, tmp_path):
    write_csv(pd.DataFrame(table), path := tmp_path / "t.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf") == is_marked


def test_an_adjacency_matrix_is_sized_first(analysis, monkeypatch, tmp_path):
    sizes = []
    monkeypatch.setattr(_results, "check_memory", lambda _, size, advice: sizes.append(size))
    for export in ("graphml", "adjacency"):
        _results.check_output(tmp_path, [export], analysis.signal, [])
    assert sizes == [24 * 12**2]


def test_a_record_cannot_claim_links_or_files_outside_its_folder(tmp_path):
    (out := tmp_path / "out").mkdir()
    for path in (tmp_path / "outside", out / "own"):
        path.write_bytes(b"")
    (out / "link").symlink_to(out / "own")
    outputs = dict.fromkeys(["own", "link", "../outside", "gone"], hashlib.sha256().hexdigest())
    record = json.loads((FIXTURES / "run_v3.json").read_text()) | {"outputs": outputs}
    (out / "run.json").write_text(json.dumps(record))
    assert _folder.check_folder(out, ["own"]) == {"own", "run.json"}
    with pytest.raises(FileExistsError, match="needs a folder there"):
        _folder.check_folder(out, ["own/inside.csv"])


@pytest.mark.parametrize("existed", [True, False])
def test_a_failure_removes_only_a_folder_that_it_made(existed, tmp_path):
    out = tmp_path if existed else tmp_path / "new"
    with pytest.raises(KeyError), _publishing.staging(out):
        raise KeyError
    assert out.exists() == existed and not any(tmp_path.iterdir())


def test_exported_graphs_have_the_attributes(analysis, monkeypatch, tmp_path):
    monkeypatch.setattr(_results, "write_page", lambda *_: None)
    pf.write_results(analysis, tmp_path, export=["graphml"])
    graph = networkx.read_graphml(max((tmp_path / "graphml").iterdir()))
    assert set(networkx.get_node_attributes(graph, "<u>sex</u>").values()) == {"<b>f</b>", "m"}


def test_a_table_is_written_as_pandas_would(tmp_path):
    table = pd.DataFrame(
        {
            'a,"b"': ["x,y", 'say "no"', "two\nlines", None, ""],
            "whole": [1, -2, 3, 3, 10**12],
            "real": [0.1234567891, float("nan"), 1e-9, 2.0, float("inf")],
            "switch": [True, False, True, True, False],
            "mixed": [1, 2.5, "z", float("nan"), (1, 2)],
        }
    )
    for columns in (list(table), ["real"]):
        write_csv(table[columns], path := tmp_path / "t.csv")
        wanted = table[columns].to_csv(index=False, float_format="%.7g", lineterminator="\n")
        assert path.read_bytes() == wanted.encode()
