"""The weight of the short paths between two nodes, without a matrix of all pairs.

With ``A`` the graph and ``D`` its degrees, one step is ``N = D^-1/2 A D^-1/2``, and the paths of
``k`` steps are ``N^k``. Only the largest entries in each row of ``N``, ``N²`` and ``N³`` are kept.
A pair's paths are then products of a row of one member and a row of the other. The cost of a
pair, and its result, depend on its surroundings and not on the size of the graph.
"""

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix, diags, identity
from sparse_dot_topn import sp_matmul_topn

from .._arrays import quotient

KEPT = (64, 256, 1024)
"""A row keeps the first of these numbers of entries that is enough for it."""
_PER_PARTNER = 3
"""Enough is this many for each of its node's partners, so that a large group keeps its paths."""
LENGTHS = (2, 3, 4, 5)
_SAME = 1 + 1e-4
"""Entries within this factor are tied. Sums in single precision differ in their last digits."""
_PAIRS_AT_ONCE = 2**14
_CELLS_PER_PAIR = 40
"""A dense block of this many cells costs about as much as one pair that is taken alone."""


class Paths:
    """The paths of a graph between some of its nodes.

    Attributes:
        degree: ``[n]`` each node's total weight.
        reach: The kept entries of ``N``, ``N²`` and ``N³``, in the rows of those nodes.
    """

    def __init__(self, graph: csr_matrix, is_asked: np.ndarray) -> None:
        self.degree = np.asarray(graph.sum(axis=1)).ravel()
        scale = diags(quotient(np.ones(len(self.degree)), np.sqrt(self.degree)), dtype=np.float32)
        whole_step = (scale @ graph @ scale).tocsr()
        needed = _PER_PARTNER * np.diff(graph.indptr)
        step = _kept_product(identity(len(is_asked), np.float32, "csr"), whole_step, needed)
        one = _rows_of(step, is_asked)
        two = _kept_product(one, step, needed)
        self.reach = one, two, _kept_product(two, step, needed)

    def between(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """``[pairs, lengths]``, the same for both orders of a pair."""
        products = _Products(a, b)
        one, two, three = self.reach
        # A path of odd length has no middle node, so each member takes the longer part once.
        return np.column_stack(
            [
                products.of(one, one),
                (products.of(one, two) + products.of(two, one)) / 2,
                products.of(two, two),
                (products.of(two, three) + products.of(three, two)) / 2,
            ]
        )


class _Products:
    """For each pair, the product of a row of ``a`` and a row of ``b``."""

    def __init__(self, a: np.ndarray, b: np.ndarray) -> None:
        self._a, self._b = a, b
        place, self._rows = pd.factorize(a)
        self._cells = b * len(self._rows) + place

    def of(self, left: csr_matrix, right: csr_matrix) -> np.ndarray:
        """Both ways give the same sums. The first is faster for pairs that fill whole rows."""
        if len(self._rows) * left.shape[1] <= _CELLS_PER_PAIR * len(self._a):
            return (right @ left[self._rows].T.toarray(order="C")).take(self._cells)
        found = np.zeros(len(self._a), np.float32)
        ones = np.ones(left.shape[1], np.float32)
        for first in range(0, len(found), _PAIRS_AT_ONCE):
            part = slice(first, first + _PAIRS_AT_ONCE)
            found[part] = left[self._a[part]].multiply(right[self._b[part]]) @ ones
        return found


def _kept_product(left: csr_matrix, right: csr_matrix, needed: np.ndarray) -> csr_matrix:
    """The largest entries of ``left @ right``, with room for what each row needs.

    A row that loses half of its room to a tie, as among the partners of one hub, gets more.
    """
    found = csr_matrix(left.shape, dtype=np.float32)
    is_open = np.diff(left.indptr) > 0
    for kept in KEPT:
        is_last = kept == KEPT[-1]
        is_tried = is_open & ((needed <= kept) | is_last)
        product, tied = _largest_of_product(_rows_of(left, is_tried), right, kept)
        is_settled = is_tried & ((2 * tied <= kept) | is_last)
        found += _rows_of(product, is_settled)
        is_open &= ~is_settled
    return found


def _rows_of(matrix: csr_matrix, is_kept: np.ndarray) -> csr_matrix:
    """The matrix with all other rows empty."""
    lengths = np.diff(matrix.indptr)
    entries = np.repeat(is_kept, lengths)
    starts = np.append(0, np.cumsum(lengths * is_kept))
    return csr_matrix((matrix.data[entries], matrix.indices[entries], starts), matrix.shape)


def _largest_of_product(
    left: csr_matrix, right: csr_matrix, kept: int
) -> tuple[csr_matrix, np.ndarray]:
    """The largest entries in each row of ``left @ right``, and each row's places lost to a tie.

    Entries that tie for the last place are all left out, so the order of the nodes decides nothing.
    """
    rows = np.flatnonzero(np.diff(left.indptr))  # The library sets room aside for every row.
    product = sp_matmul_topn(left[rows], right, kept + 1, sort=True)
    lengths = np.diff(product.indptr)
    is_full = lengths > kept
    first_left_out = np.zeros(len(rows), product.dtype)
    first_left_out[is_full] = product.data[product.indptr[1:][is_full] - 1]
    product.data[product.data <= np.repeat(_SAME * first_left_out, lengths)] = 0
    product.eliminate_zeros()
    product.sort_indices()

    left_over, tied = np.zeros((2, left.shape[0]), dtype=np.int64)
    left_over[rows] = np.diff(product.indptr)
    tied[rows] = is_full * (kept - left_over[rows])
    starts = np.append(0, np.cumsum(left_over))
    return csr_matrix((product.data, product.indices, starts), left.shape), tied


def members(keys: np.ndarray, num_nodes: int) -> np.ndarray:
    """``[n]``: the nodes that are in any of these pairs."""
    is_member = np.zeros(num_nodes, dtype=bool)
    for end in np.divmod(keys, num_nodes):
        is_member[end] = True
    return is_member
