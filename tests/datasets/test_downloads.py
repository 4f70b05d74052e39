import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.datasets import _downloads
from tests.helpers import tolerates, totals

NAME = "HaslemereProximity.csv"
CONTENT = b"time_step,user1_id,user2_id,distance_m\n1,1,2,0\n60,2,3,30\n"


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A local server, its folder, and a checksum that expects CONTENT."""
    (folder := tmp_path / "served").mkdir()
    monkeypatch.setitem(_downloads._CHECKSUMS, NAME, hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)
    ) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", folder
        server.shutdown()


def test_a_file_is_downloaded_once(mirror, tmp_path):
    url, folder = mirror
    (folder / NAME).write_bytes(CONTENT)
    pf.HaslemereDatasetLoader(tmp_path / "cache", mirror=url)
    (folder / NAME).unlink()
    assert pf.HaslemereDatasetLoader(tmp_path / "cache", mirror=url).get_dataset().periods == [
        1,
        49,
    ]


def test_missing_and_wrong_files_are_refused(mirror, tmp_path):
    url, folder = mirror
    with pytest.raises(pf.InputError, match="could not be downloaded.*404"):
        pf.HaslemereDatasetLoader(tmp_path / "cache", mirror=url)
    (folder / NAME).write_bytes(b"other")
    with pytest.raises(pf.InputError, match="SHA256"):
        pf.HaslemereDatasetLoader(tmp_path / "cache", mirror=url)
    assert not list((tmp_path / "cache").iterdir())
    with pytest.raises(pf.InputError, match="wrong checksum"):
        pf.HaslemereDatasetLoader(folder, mirror=url)
    assert (folder / NAME).read_bytes() == b"other"


@pytest.mark.parametrize(
    ("make", "folder", "weights", "loss"),
    [
        (pf.HaslemereDatasetLoader, "haslemere", [0.415, 0.249, 0.144, 0.078, 0.735], 0.004451),
        (pf.WorkplaceDatasetLoader, "workplace", [0.487, 0.061, 0, 0.178], 0.013492),
    ],
)
def test_reference_fits(data, make, folder, weights, loss):
    result = pf.fit(make(data / folder).get_dataset(), split=None)
    assert [*result.increments, result.repeat_weight] == pytest.approx(weights, abs=0.001)
    assert result.train_loss == pytest.approx(loss, abs=1e-6)


def test_workplace_bonds_lie_within_departments(data):
    loader = pf.WorkplaceDatasetLoader(data / "workplace")
    signal = loader.get_dataset()
    bonds = pf.find_bonds(pf.detect_communities(pf.fit(signal, split=None).layer.fuse(signal)))
    assert len(set(loader.departments.values())) == 12
    assert 150 < len(bonds.significant()) < 270
    assert bonds.precision_recall(loader.true_bonds)[0] > 0.9


@tolerates("troops that seldom meet", "sets that hardly meet", "plainly moved")
def test_the_school(data):
    loader = pf.HighSchoolDatasetLoader(data / "school")
    signal = loader.get_dataset()
    assert (len(signal), signal.num_nodes, len(set(loader.classes.values()))) == (5, 327, 9)
    assert set(loader.classes) == set(signal.node_names)
    assert len(loader.friendships) > len(loader.true_bonds) > len(loader.respondents) > 100
    plain, within = (pf.find_ties(signal, groups=groups).pairs for groups in (None, loader.classes))
    classmates = plain.a.map(loader.classes) == plain.b.map(loader.classes)
    assert plain.affinity[classmates].mean() > 0.05 > within.affinity[classmates].mean()


@pytest.mark.parametrize(
    ("make", "folder", "spellings", "periods"),
    [
        (pf.HaslemereDatasetLoader, "haslemere", ["16h", "day", 192], 3),
        (pf.WorkplaceDatasetLoader, "workplace", ["week", 604_800], 2),
        (pf.HighSchoolDatasetLoader, "school", ["12h"], 10),
    ],
)
def test_another_period_cuts_the_same_observations(data, make, folder, spellings, periods):
    usual = totals(make(data / folder).get_dataset())
    for period in spellings:
        signal = make(data / folder, period=period).get_dataset()
        assert (len(signal), totals(signal)) == (periods, usual)
    with pytest.raises(ValueError, match="period must be"):
        make(data / folder, period="often")


def test_the_simulated_study_has_a_period_too():
    yearly, daily = (
        pf.FissionFusionDatasetLoader(20, 2, 600, period=period).get_dataset()
        for period in ("year", "day")
    )
    assert len(daily) > 5 * len(yearly) and totals(daily) == totals(yearly)
