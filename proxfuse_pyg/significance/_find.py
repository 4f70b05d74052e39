"""Finding the pairs that stay together longer than chance allows."""

import math
from typing import Any

import numpy as np
import pandas as pd

from .._checks import check_choice, check_count, check_share
from ._bonds import Bonds
from ._candidates import choose_pairs, resolve_candidates
from ._corrections import CORRECTIONS, adjust, adjust_by_null
from ._pair_tests import KINDS, pair_tests
from ._permutation import find_strata, smallest_p_values
from ._relatedness import as_relatedness


def find_bonds(
    communities_or_labels: Any,
    *,
    alpha: float = 0.05,
    correction: str = "bonferroni",
    candidates: Any = "auto",
    permutations: int = 199,
    strata: Any = None,
    seed: int = 0,
    n_jobs: int | None = None,
) -> Bonds:
    """Test each pair for how often, and for how many periods in a row, it is related.

    Only the periods in which both are present count, so an absence does not break a run. The null
    hypothesis is random membership, independent from one period to the next.

    Args:
        communities_or_labels: :class:`Communities`, labels ``[T, n]`` with -1 for absent, or a
            :class:`Relatedness`.
        alpha: The error rate, for each of the two kinds of test.
        correction: ``"bonferroni"``, ``"holm"``, ``"tarone"`` or ``"permutation"`` for the
            family-wise error, ``"bh"`` for the false discovery rate, or ``"none"``. Tarone's
            adjusted p-values are for comparison with this ``alpha`` only.
        candidates: The pairs to test: ``"all"``, ``"edges"`` (those that ever had one) or a list.
            ``"auto"`` is all, up to 15 million. The correction covers all co-existing pairs.
        permutations: For ``"permutation"``, how many to draw.
        strata: For ``"permutation"``, ``[n]`` or ``[T, n]`` groups within which identities are
            shuffled. By default each period's nodes in fours, ranked by weighted degree; with bare
            labels, all together.
        seed: The permutations' seed.
        n_jobs: joblib workers for the permutations. The result does not depend on their number.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.find_bonds([[0, 0, 1, 1, 2]] * 4).cliques("count")
        [[0, 1], [2, 3]]
    """
    relatedness = as_relatedness(communities_or_labels)
    names, has_edges = relatedness.node_names, relatedness._fused is not None
    candidates = check_options(alpha, correction, permutations, candidates, len(names), has_edges)
    check_count("seed", seed, 0)
    a, b, total = choose_pairs(relatedness, candidates)
    columns = pair_tests(relatedness, a, b)
    expected, smallest = columns.pop("expected"), columns.pop("p_smallest")
    if correction == "permutation":
        groups = find_strata(relatedness, strata)
        null = smallest_p_values(relatedness, a, b, groups, permutations, seed, n_jobs)

    adjusted, testable = {}, np.zeros(len(a), dtype=bool)
    for kind in KINDS:
        p = columns[f"p_{kind}"]
        if correction == "permutation":
            corrected, threshold = adjust_by_null(p, null[kind], alpha)
        else:
            corrected, threshold = adjust(correction, p, smallest, total, alpha)
        adjusted[f"p_{kind}_adjusted"], columns[f"significant_{kind}"] = (
            corrected,
            corrected <= alpha,
        )
        testable |= (smallest <= threshold) | (corrected <= alpha)
    index = pd.Index(names, tupleize_cols=False)
    pairs = {"a": index.take(a), "b": index.take(b), **columns, **adjusted}
    return Bonds(
        pd.DataFrame(pairs | {"expected": expected, "p_smallest": smallest}, copy=False),
        total,
        int(testable.sum()),
        alpha,
        correction,
        names,
        {"candidates": candidates, "permutations": permutations, "strata": strata, "seed": seed},
    )


def check_options(
    alpha: float,
    correction: str,
    permutations: int,
    candidates: Any,
    num_nodes: int,
    has_edges: bool,
) -> Any:
    """Raise before any work is done, and return the candidates that ``"auto"`` stands for."""
    check_share("alpha", alpha)
    check_choice("correction", correction, CORRECTIONS)
    candidates = resolve_candidates(candidates, num_nodes, has_edges)
    if correction == "permutation":
        check_count(f"At alpha={alpha}, permutations", permutations, math.ceil(1 / alpha - 1))
        if isinstance(candidates, str) and candidates == "edges":
            raise ValueError(
                "The permutation null does not hold for pairs that were chosen by their edges. "
                "Use candidates='all', or another correction."
            )
    return candidates if isinstance(candidates, str) else list(candidates)
