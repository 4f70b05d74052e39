"""Results do not depend on the number of workers, nor on where they run."""

import gc
import os
import warnings
from collections import UserList

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster

import proxfuse_pyg as pf
from proxfuse_pyg._parallel import start_tasks
from proxfuse_pyg.cli import main
from proxfuse_pyg.community import SearchSettings, _workers
from tests.helpers import random_signal, tolerates
from tests.test_public_api import python

pytestmark = tolerates("flat", "resamples are too few")


def everything(n_jobs):
    signal = random_signal(periods=6, nodes=70, density=0.03)
    result = pf.fit(signal)
    communities = pf.detect_communities(result.layer.fuse(signal), runs=3, n_jobs=n_jobs)
    bonds = pf.find_bonds(communities, correction="permutation", permutations=45, n_jobs=n_jobs)
    intervals = pf.weight_intervals(signal, result, resamples=45, n_jobs=n_jobs)
    table = pf.compare(signal, methods=["mlp", "joint"], seeds=2, epochs=2, n_jobs=n_jobs)
    scores = table[["consistency", "average_precision"]]
    return [communities.labels, bonds.pairs.p_count_adjusted, intervals[["low", "high"]], scores]


@pytest.fixture(scope="module")
def serial():
    return everything(None)


@pytest.mark.slow
def test_processes(serial):
    assert all(map(np.array_equal, everything(2), serial))


@pytest.mark.slow
def test_dask(serial):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 2}
    with (
        LocalCluster(n_workers=1, **options) as cluster,
        Client(cluster) as client,
        joblib.parallel_config("dask"),
    ):
        assert all(map(np.array_equal, everything(-1), serial))
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 4


@pytest.mark.slow
def test_a_long_search_uses_workers_by_default_with_the_same_results(monkeypatch):
    signal = pf.FissionFusionDatasetLoader(24, 12, 4000, num_bonds=3).get_dataset()
    options = {"resamples": 0, "redraws": 0, "runs": 30}
    alone = pf.analyze(signal, n_jobs=1, **options)
    asked = []

    def parallel(n_jobs, **more):
        asked.append(n_jobs)
        return joblib.Parallel(n_jobs, **more)

    monkeypatch.setattr("proxfuse_pyg.community._workers._LONG_SEARCH", 0)
    monkeypatch.setattr("proxfuse_pyg.community._workers.cpu_count", lambda: 2)
    monkeypatch.setattr("proxfuse_pyg._parallel.Parallel", parallel)
    shared = pf.analyze(signal, **options)
    assert asked == [2] * 5  # The eras, the sets, and three searches for communities.
    assert shared.eras.similarity.equals(alone.eras.similarity)
    assert np.array_equal(shared.communities.labels, alone.communities.labels)
    assert shared.communities.agreement.tolist() == alone.communities.agreement.tolist()
    assert shared.cliques_by_fusion == alone.cliques_by_fusion


@pytest.mark.slow
def test_tasks_that_are_abandoned_stop_without_noise(tmp_path):
    tasks = [(tmp_path / str(number),) for number in range(500)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with pytest.raises(KeyError), start_tasks(os.mkdir, tasks, 2):
            raise KeyError
        gc.collect()
    assert not caught and 0 < len(list(tmp_path.iterdir())) < 500


def test_a_worker_process_starts_no_workers_unasked(monkeypatch):
    monkeypatch.setattr(_workers, "_LONG_SEARCH", 0)
    signal, settings = random_signal(), SearchSettings()
    assert _workers.search_jobs(signal, settings, None) >= 1
    monkeypatch.setattr(_workers, "parent_process", object)
    assert [_workers.search_jobs(signal, settings, n) for n in (None, 3)] == [None, 3]


@pytest.mark.slow
def test_the_command_writes_the_same_with_workers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pf.FissionFusionDatasetLoader(20, 8, 3000).write("scans.csv")
    for n_jobs in (1, 2):
        assert (
            main(f"run scans.csv --runs 3 --resamples 0 --n-jobs {n_jobs} --out {n_jobs}".split())
            == 0
        )
    for name in ("report.html", "eras.csv", "subgroups.csv"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()


@pytest.mark.slow
def test_eras_and_figures_need_no_torch():
    code = "import sys, proxfuse_pyg.plots, proxfuse_pyg.eras; print('torch' in sys.modules)"
    assert python(code) == "False\n"


@pytest.mark.slow
def test_a_lazy_signal_is_not_sent_to_a_worker():
    class Unsendable(UserList):
        def __reduce__(self):
            raise TypeError

    signal = random_signal()
    lazy = pf.MultiplexSignal(
        Unsendable(signal.edge_indices), Unsendable(signal.edge_weights), num_nodes=9
    )
    found = pf.analyze(lazy, layer="equal", runs=1, redraws=0, n_jobs=2)
    assert found.eras.table.periods.tolist() == [len(signal)]
