"""An amount for every two individuals, kept as factors that are no larger than the sheet."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix, identity, vstack

_FEW_NODES = 256
"""Up to here, the written-out matrix is faster than its factors."""
_CHUNK_ENTRIES = 2**21


class Opportunity:
    """``O_ij = sum_r left[r, i] * right[r, j]``, which must be symmetric. The diagonal is 0.

    A row ``r`` is one occasion to be seen, such as a tick, a size of group, or being the focal.
    """

    def __init__(self, left: csr_matrix | np.ndarray, right: csr_matrix | np.ndarray) -> None:
        self._left, self._right = csr_matrix(left, dtype=float), csr_matrix(right, dtype=float)

    @classmethod
    def either_way(cls, first: np.ndarray, second: np.ndarray) -> "Opportunity":
        """``first_i * second_j + first_j * second_i``, from two ``[n]``."""
        return cls(np.stack([first, second]), np.stack([second, first]))

    @classmethod
    def of_matrix(cls, matrix: np.ndarray) -> "Opportunity":
        return cls(identity(len(matrix), format="csr"), matrix)

    @classmethod
    def added(cls, parts: Sequence["Opportunity"]) -> "Opportunity":
        lefts, rights = zip(*(one.factors for one in parts), strict=True)
        return cls(vstack(lefts), vstack(rights))

    @property
    def factors(self) -> tuple[csr_matrix, csr_matrix]:
        return self._left, self._right

    def scaled(self, factor: np.ndarray) -> "Opportunity":
        """With each pair times its two members' ``[n]`` factors."""
        left, right = (_times_columns(matrix, factor) for matrix in self.factors)
        return Opportunity(left, right)

    def take(self, nodes: np.ndarray) -> "Opportunity":
        """That of these individuals, who are numbered from 0 again."""
        return Opportunity(self._left[:, nodes], self._right[:, nodes])

    def within(self, troop: np.ndarray) -> "Opportunity":
        """With 0 for the pairs of two troops. Each row becomes one for each troop that is in it."""
        if troop.min() == troop.max():
            return self
        left, right = self._left.tocoo(), self._right.tocoo()
        rows = np.concatenate([left.row, right.row]).astype(np.int64)
        nodes = np.concatenate([left.col, right.col])
        keys, row = np.unique(rows * (troop.max() + 1) + troop[nodes], return_inverse=True)
        shape = len(keys), len(troop)
        return Opportunity(
            csr_matrix((left.data, (row[: left.nnz], left.col)), shape),
            csr_matrix((right.data, (row[left.nnz :], right.col)), shape),
        )

    def among(self, nodes: np.ndarray) -> np.ndarray:
        """``[m, m]`` written out."""
        left, right = self._left[:, nodes], self._right[:, nodes]
        if left.shape[0] <= len(nodes):  # Then the factors written out are no larger.
            found = left.T @ right.toarray()
        else:
            found = (left.T @ right).toarray()
        np.fill_diagonal(found, 0)
        return found

    def of(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """That of some pairs."""
        if self._is_small or len(a) * self._rows_of_a_node > len(self._nodes) ** 2:
            return self._matrix[self._position[a], self._position[b]]
        left, right = self._left.T.tocsr(), self._right.T.tocsr()
        found, step = np.zeros(len(a)), max(_CHUNK_ENTRIES // self._rows_of_a_node, 1)
        for start in range(0, len(a), step):
            rows = slice(start, start + step)
            found[rows] = left[a[rows]].multiply(right[b[rows]]) @ np.ones(left.shape[1])
        return found * (a != b)

    def times(self, columns: np.ndarray) -> np.ndarray:
        """The product of the matrix and ``[n, K]`` columns."""
        if self._is_small:
            return (self._matrix[:, :-1] @ columns[self._nodes])[self._position]
        return self._left.T @ (self._right @ columns) - self._diagonal[:, None] * columns

    def forget_matrix(self) -> None:
        """Free the written-out matrix, until it is next needed."""
        vars(self).pop("_matrix", None)

    @cached_property
    def _nodes(self) -> np.ndarray:
        """Those that have any opportunity."""
        return np.flatnonzero(np.bincount(self._left.indices, minlength=1))

    @cached_property
    def _position(self) -> np.ndarray:
        """``[n]`` each node's row in ``_matrix``, whose last row is that of all the others."""
        position = np.full(self._left.shape[1], len(self._nodes))
        position[self._nodes] = np.arange(len(self._nodes))
        return position

    @cached_property
    def _matrix(self) -> np.ndarray:
        return np.pad(self.among(self._nodes), (0, 1))

    @cached_property
    def _diagonal(self) -> np.ndarray:
        return np.ones(self._left.shape[0]) @ self._left.multiply(self._right)

    @cached_property
    def _is_small(self) -> bool:
        size = len(self._nodes)
        return size <= _FEW_NODES or size**2 <= 4 * (self._left.nnz + self._right.nnz)

    @property
    def _rows_of_a_node(self) -> int:
        return (self._left.nnz + self._right.nnz) // len(self._nodes) + 1


def _times_columns(matrix: csr_matrix, factor: np.ndarray) -> csr_matrix:
    scaled = matrix.copy()
    scaled.data *= factor[scaled.indices]
    scaled.eliminate_zeros()
    return scaled
