"""The partition that many runs agree on."""

import numpy as np

from .._arrays import group_rows
from .._checks import check_memory
from ..signal import Pairs


def consensus_of(runs: np.ndarray, pairs: Pairs) -> np.ndarray:
    """Join groups whose members, on average, share a community in over half of the runs.

    Nodes that every run keeps together are never parted.

    Args:
        runs: ``[runs, n]`` labels.
        pairs: The network's edges. Only groups that they connect are compared, which keeps the
            matrix of distances small on a large network.
    """
    # Workers that only search for the best run start faster without these.
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial.distance import pdist

    cores, core_of = np.unique(runs.T, axis=0, return_inverse=True)
    core_of = core_of.ravel()
    together = sum(labels[pairs.a] == labels[pairs.b] for labels in runs)
    linked = 2 * np.asarray(together) >= len(runs)
    ends = core_of[pairs.a[linked]], core_of[pairs.b[linked]]
    links = coo_matrix((np.ones(linked.sum()), ends), shape=(len(cores),) * 2)
    labels = np.arange(len(cores))
    for members in group_rows(connected_components(links, directed=False)[1]):
        if len(members) > 1:
            check_memory("The consensus", 8.0 * len(members) ** 2, "Keep the best run instead.")
            tree = linkage(pdist(cores[members], "hamming"), "average")
            labels[members] = members[fcluster(tree, 0.5 - 1e-9, "distance") - 1]
    return labels[core_of]
