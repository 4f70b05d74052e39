"""How often an effect is as large when the individuals of each part swap their labels.

Relabelling what is left of a term after the others is the double semi-partialling of Dekker,
Krackhardt and Snijders (2007). Against the residuals of the fit without it, it needs no refit.
"""

import numpy as np

RELABELLINGS = 1999
_BATCH_ENTRIES = 2**21


def relabellings(part: np.ndarray, traits: list[np.ndarray], seed: int) -> np.ndarray:
    """``[RELABELLINGS, n]``: whose label each individual takes, always from its own part.

    The random numbers are dealt out in the order of the ``traits``, which are ``[n]`` figures from
    the data. So the result depends neither on the individuals' names nor on their order.
    """
    # Single precision hides the last digits, which do depend on the order.
    by_traits = np.lexsort([trait.astype(np.float32) for trait in traits])
    _, first, number = np.unique(part[by_traits], return_index=True, return_inverse=True)
    rank_of_part = first[number]
    ranked = by_traits[np.argsort(rank_of_part, kind="stable")]

    draws = np.random.default_rng(seed).random((RELABELLINGS, len(part)))
    orders = np.empty(draws.shape, dtype=np.int64)
    orders[:, ranked] = ranked[np.argsort(np.sort(rank_of_part) + draws, axis=1)]
    return orders


def pairs_p(
    terms: np.ndarray, a: np.ndarray, b: np.ndarray, scores: np.ndarray, orders: np.ndarray
) -> np.ndarray:
    """``[K, levels]``: how often a relabelled term of pairs has as large a score.

    Args:
        terms: ``[K, n, n]`` what is left of each term, and 0 for a pair that is left out.
        a: The first members of the pairs that have residuals.
        b: Their second members.
        scores: ``[K, pairs, levels]`` the residuals of the fit without each term.
        orders: The relabellings.
    """
    n = terms.shape[1]
    flat = terms.reshape(len(terms), n * n).astype(np.float32, copy=False)
    largest = np.abs(scores).max(axis=1, keepdims=True).clip(min=1e-30)
    scores = (scores / largest).astype(np.float32)

    def statistics(batch: np.ndarray) -> np.ndarray:
        cells = (batch * n).take(a, axis=1) + batch.take(b, axis=1)
        return np.abs([x.take(cells) @ r for x, r in zip(flat, scores, strict=True)])

    num_batches = min(len(orders) * len(a) // _BATCH_ENTRIES + 1, len(orders))
    relabelled = [statistics(batch) for batch in np.array_split(orders, num_batches)]
    return _p(statistics(np.arange(n)[None]), np.concatenate(relabelled, axis=1))


def individuals_p(term: np.ndarray, scores: np.ndarray, orders: np.ndarray) -> float:
    """The same for ``[n]`` what is left of a term of individuals, and their ``[n]`` residuals."""
    scores = scores / np.abs(scores).max().clip(min=1e-30)
    return float(_p(np.abs([[term @ scores]]), np.abs([term[orders] @ scores]))[0])


def _p(observed: np.ndarray, relabelled: np.ndarray) -> np.ndarray:
    """The relabellings run along the second axis."""
    # A relabelling that gives the same term again must count, whatever the rounding.
    as_large = (relabelled >= observed * (1 - 1e-4) - 1e-6).sum(axis=1)
    return (1 + as_large) / (1 + relabelled.shape[1])
