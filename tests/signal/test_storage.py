import json
import pickle
import zipfile

import numpy as np
import pytest

import proxfuse_pyg as pf
from tests.helpers import FIXTURES, FOCAL, counts, random_counts, tolerates


@pytest.mark.parametrize("lazy", [False, True])
def test_everything_survives(tmp_path, lazy):
    x, mask = np.random.default_rng(0).random((5, 9, 2)), np.eye(5, 9, dtype=bool)
    signal = pf.MultiplexSignal.from_dense(
        *random_counts(), features=x, node_names=["=1", "007", *"éabcdef"], mask=mask
    )
    signal.summary = {"rows_read": 3}
    signal.save(tmp_path / "s")
    loaded = pickle.loads(pickle.dumps(pf.MultiplexSignal.load(tmp_path / "s", lazy=lazy)))
    assert counts(loaded) == counts(signal)
    assert (loaded.node_names, loaded.summary) == (signal.node_names, signal.summary)
    np.testing.assert_array_equal(list(loaded.features), x)
    assert loaded[1].mask.tolist() == mask[1].tolist()
    assert loaded[1].y is None


def test_version_1_still_opens():
    loaded = pf.MultiplexSignal.load(FIXTURES / "signal_v1.zip")
    assert counts(loaded) == counts(pf.read_focal(FOCAL, ignore="unknown"))
    assert loaded.level_names[-1] == "grooming"
    assert loaded.summary["rows_used"] == 12


@tolerates("may stand for nobody")
def test_a_failed_save_leaves_the_old_file(tmp_path):
    pf.read_focal(FOCAL).save(tmp_path / "s")
    before = (tmp_path / "s").read_bytes()
    needs_pickle = pf.MultiplexSignal([[[0], [1]]], [[1]], notes=[np.array([{}])])
    with pytest.raises(ValueError, match="pickle"):
        needs_pickle.save(tmp_path / "s")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_damaged_and_newer_files_are_named(tmp_path):
    (tmp_path / "cut").write_bytes((FIXTURES / "signal_v1.zip").read_bytes()[:500])
    with pytest.raises(pf.InputError, match="damaged"):
        pf.MultiplexSignal.load(tmp_path / "cut")
    with zipfile.ZipFile(tmp_path / "new", "w") as archive:
        archive.writestr("header.json", json.dumps({"format": "proxfuse-signal", "version": 99}))
    with pytest.raises(pf.InputError, match="version 99"):
        pf.MultiplexSignal.load(tmp_path / "new")
