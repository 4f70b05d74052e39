"""How far the bonds depend on the randomness of community detection."""

import numpy as np
import pandas as pd

from .._checks import ArgumentError, check_count
from .._progress import Stage, with_progress
from ..community import Communities
from ._bonds import Bonds
from ._find import bonds_with
from ._pair_tests import KINDS


def bond_stability(
    communities: Communities,
    bonds: Bonds,
    *,
    redraws: int = 20,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """For each bond, the share of re-drawn best partitions under which it stays significant.

    A redraw repeats the whole search with new seeds. It passes over the periods that
    ``communities.is_repeatable`` marks.

    Args:
        communities: What :func:`detect_communities` returned.
        bonds: What :func:`find_bonds` returned for them.
        redraws: The number of new searches.
        seed: The random seed.
        n_jobs: joblib workers. The result does not depend on their number.
        progress: Whether to show a progress bar.

    Returns:
        ``a``, ``b``, ``stability_count`` and ``stability_duration``, for the rows of
        ``bonds.pairs`` that are significant by either kind, and with their index.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0, 1, 2], [1, 2, 3]]] * 6, [[9, 1, 9]] * 6)
        >>> communities = pf.detect_communities(fused)
        >>> pf.bond_stability(communities, pf.find_bonds(communities)).stability_count.tolist()
        [1.0, 1.0]
    """
    redraws = check_count("redraws", redraws)
    seed = check_count("seed", seed, 0)
    if bonds.node_names != communities.node_names:
        raise ArgumentError("These bonds were not found in these communities: their nodes differ")
    flags = [f"significant_{kind}" for kind in KINDS]
    found = bonds.pairs[bonds.pairs[flags].any(axis=1)]
    kept = np.zeros((len(found), len(KINDS)))
    draws = range(redraws if len(found) else 0)
    for number in with_progress(draws, Stage.STABILITY, len(draws), progress):
        redrawn, again = communities.redrawn(seed, number + 1, n_jobs), bonds
        if not np.array_equal(redrawn.labels, communities.labels):
            again = bonds_with(redrawn, bonds.settings, n_jobs)
        kept += again.pairs.loc[found.index, flags].to_numpy()
    shares = {f"stability_{kind}": kept[:, i] / redraws for i, kind in enumerate(KINDS)}
    return found[["a", "b"]].assign(**shares)
