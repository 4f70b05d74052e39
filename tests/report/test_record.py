"""What run.json holds, and what is not taken for one."""

import json
import math

import numpy as np
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg._hashing import sha256
from proxfuse_pyg.io import Files
from proxfuse_pyg.report import _record
from tests.helpers import FIXTURES, FOCAL, tolerates


def test_numbers_that_json_lacks():
    assert _record._plain({1: np.array([1.5, math.nan, math.inf])}) == {"1": [1.5, None, "inf"]}


@tolerates("may stand for nobody")
def test_a_run_from_python_records_the_file_that_was_read(tmp_path):
    analysis = pf.analyze(pf.read_focal(FOCAL), layer="equal", runs=1, redraws=0)
    record = json.loads(_record.record_text(analysis, [], [], tmp_path, {}))
    assert [entry["sha256"] for entry in record["inputs"]] == [sha256(FOCAL)]
    assert record["reading"] is None
    assert record["individuals"] is None
    assert record["pairs"] == {}
    (other := tmp_path / "other.csv").write_text("id\n")
    first, second = Files([str(FOCAL)], {"layout": "focal"}), Files([str(other)], {})
    one, two = (
        json.loads(_record.record_text(analysis, files, [], tmp_path, {}))
        for files in ([first], [first, second])
    )
    assert (one["reading"], two["reading"]) == (json.loads(json.dumps(first.options)), None)
    assert [entry["sha256"] for entry in two["inputs"]] == [sha256(FOCAL), sha256(other)]
    assert two["inputs"][1]["from_output"] == "other.csv"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 5}, "Upgrade"),
        ({"version": "3"}, "not a run.json"),
        ({"format": "other", "version": 5}, "not a run.json"),
        ({"format": "other"}, "not a run.json"),
        ({"outputs": []}, "not a run.json"),
    ],
)
def test_what_is_refused(change, message, tmp_path):
    record = json.loads((FIXTURES / "run_v3.json").read_text()) | change
    (path := tmp_path / "run.json").write_text(json.dumps(record))
    with pytest.raises(pf.InputError, match=message):
        _record.read_record(path)


def test_version_1_gains_its_source():
    record = _record.read_record(FIXTURES / "run_v1.json")
    assert record["sources"] == [{"reading": record["reading"], "inputs": record["inputs"]}]


def test_side_files_are_found_beside_the_record_unless_changed(tmp_path):
    (file := tmp_path / "who.csv").write_text("id\n")
    entry = {"path": "elsewhere.csv", "from_output": "who.csv", "sha256": sha256(file)}
    record, path = {"individuals": entry, "pairs": {"kin": entry}}, tmp_path / "run.json"
    found = _record.recorded_side_files(record, path, [])
    assert found == {"individuals": {"file": str(file)}, "pairs": {"kin": {"file": str(file)}}}
    assert _record.recorded_side_files(record, path, ["individuals", "pairs"]) == {}
    file.write_text("other\n")
    with pytest.raises(pf.InputError, match="has changed"):
        _record.recorded_file(entry, path)
    file.unlink()
    with pytest.raises(pf.InputError, match="is not there"):
        _record.recorded_file(entry, path)
