"""Results do not depend on the number of workers, nor on where they run."""

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster

import proxfuse_pyg as pf
from tests.helpers import random_signal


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


def test_processes(serial):
    assert all(map(np.array_equal, everything(2), serial))


def test_dask(serial):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 2}
    with (
        LocalCluster(n_workers=1, **options) as cluster,
        Client(cluster) as client,
        joblib.parallel_config("dask"),
    ):
        assert all(map(np.array_equal, everything(-1), serial))
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 4
