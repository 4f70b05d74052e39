"""Finding the pairs that stay together longer than chance allows."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._checks import warn_of_options
from ..community import Communities
from ._bonds import Bonds
from ._candidates import Candidates, choose_pairs
from ._corrections import Correction, adjust, adjust_by_null
from ._pair_tests import KINDS, Kind, pair_tests
from ._permutation import ShuffledNull, find_strata
from ._relatedness import Relatedness, as_relatedness
from ._settings import BondSettings


def find_bonds(
    communities_or_labels: Communities | Relatedness | ArrayLike,
    *,
    alpha: float = BondSettings.alpha,
    correction: Correction = BondSettings.correction,
    candidates: Candidates = BondSettings.candidates,
    permutations: int = BondSettings.permutations,
    strata: ArrayLike | None = BondSettings.strata,
    seed: int = BondSettings.seed,
    n_jobs: int | None = None,
) -> Bonds:
    """Test each pair for how often, and for how many periods in a row, it is related.

    Only the periods in which both are present count, so an absence does not break a run. The null
    hypothesis is random membership, independent from one period to the next. In a batch, pairs and
    chances are those within each graph, and the correction covers all graphs.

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

    Returns:
        The tested pairs with their p-values, and the cliques that the significant ones form.

    References:
        He, Sandel, Wipf, Cucuringu, Mitani and Reinert, *Learning to Fuse Temporal Proximity
        Networks*, for the two tests and Bonferroni's correction.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.find_bonds([[0, 0, 1, 1, 2]] * 4).cliques("count")
        [[0, 1], [2, 3]]
    """
    settings = BondSettings(
        alpha=alpha,
        correction=correction,
        candidates=candidates,
        permutations=permutations,
        strata=strata,
        seed=seed,
    )
    bonds = bonds_with(communities_or_labels, settings, n_jobs)
    warn_of_options(settings.without_effect())
    return bonds


def bonds_with(
    source: Communities | Relatedness | ArrayLike, settings: BondSettings, n_jobs: int | None
) -> Bonds:
    """:func:`find_bonds` without its warnings."""
    relatedness = as_relatedness(source)
    candidates = settings.checked_candidates(
        len(relatedness.node_names), relatedness.fused is not None
    )
    settings = replace(settings, candidates=candidates)
    a, b, num_pairs = choose_pairs(relatedness, candidates)
    tests = pair_tests(relatedness, a, b)
    if settings.correction == "permutation":
        adjusted, at_best = _by_permutation(relatedness, a, b, settings, n_jobs)
    else:
        family = settings.correction, tests["p_smallest"], num_pairs, settings.alpha
        adjusted = {kind: adjust(tests[f"p_{kind}"], *family) for kind in KINDS}
        # Holm and BH are easier on a pair the better the others do, so all are put at their best.
        at_best = adjust(tests["p_smallest"], *family)
    is_testable = np.min([at_best, *adjusted.values()], axis=0) <= settings.alpha

    names = pd.Index(relatedness.node_names, tupleize_cols=False)
    columns = {
        "a": names.take(a),
        "b": names.take(b),
        **{name: tests[name] for name in ("periods", *KINDS, "p_count", "p_duration")},
        **{f"significant_{kind}": adjusted[kind] <= settings.alpha for kind in KINDS},
        **{f"p_{kind}_adjusted": adjusted[kind] for kind in KINDS},
        **{name: tests[name] for name in ("expected", "p_smallest")},
    }
    return Bonds(
        pairs=pd.DataFrame(columns, copy=False),
        num_pairs=num_pairs,
        num_testable=int(is_testable.sum()),
        alpha=settings.alpha,
        correction=settings.correction,
        node_names=relatedness.node_names,
        settings=settings,
    )


def _by_permutation(
    relatedness: Relatedness,
    a: np.ndarray,
    b: np.ndarray,
    settings: BondSettings,
    n_jobs: int | None,
) -> tuple[dict[Kind, np.ndarray], np.ndarray]:
    """Adjusted p-values of each kind, and the best that each pair could have had."""
    strata = find_strata(relatedness, settings.strata)
    null = ShuffledNull(relatedness, strata, settings.permutations, settings.seed)
    every_a, every_b, _ = choose_pairs(relatedness, "all")
    least = null.smallest_p_values(every_a, every_b, n_jobs)
    p, smallest = null.own_p_values(a, b)
    at_best = np.min([adjust_by_null(smallest, least[kind]) for kind in KINDS], axis=0)
    return {kind: adjust_by_null(p[kind], least[kind]) for kind in KINDS}, at_best
