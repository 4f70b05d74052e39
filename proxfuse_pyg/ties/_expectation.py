"""What each pair would get in a period if nobody had a preference."""

import numpy as np

from ..signal import Pairs


class Expectation:
    """``E_ij = s_i s_j / sum(s)``, times observed over expected for the groups of i and j.

    It is kept as its factors, so that no matrix of all pairs is ever needed.

    Attributes:
        strength: ``[n]`` the weighted degrees, s.
        group: ``[n]`` each node's group, numbered from 0.
        factor: ``[groups, groups]`` what the product of two degrees is multiplied by.
    """

    def __init__(self, pairs: Pairs, group: np.ndarray) -> None:
        self.strength, self.group = pairs.strength(len(group)), group
        size = int(group.max(initial=0)) + 1
        if size == 1:
            self.factor = np.full((1, 1), 1 / (self.strength.sum() or 1))
            return
        cells = group[pairs.a] * size + group[pairs.b]
        observed = np.bincount(cells, pairs.values, size**2).reshape(size, size)
        observed = observed + observed.T
        products = self._block_products(self.strength, size)
        self.factor = np.divide(observed, products, np.zeros((size, size)), where=observed > 0)

    def of(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """The expected weight of these pairs, which is 0 if either member is absent."""
        factor = (
            self.factor[self.group[a], self.group[b]] if self.factor.size > 1 else self.factor[0]
        )
        return self.strength[a] * self.strength[b] * factor

    def times(self, vector: np.ndarray) -> np.ndarray:
        """The product of the matrix of expected weights and a vector."""
        weighted = self.strength * vector
        by_group = self.factor @ np.bincount(self.group, weighted, len(self.factor))
        return self.strength * (
            by_group[self.group] - self.factor.diagonal()[self.group] * weighted
        )

    def sum_of_squares(self) -> float:
        """Of the expected weights of all pairs."""
        products = self._block_products(self.strength**2, len(self.factor))
        return float((products * self.factor**2).sum() / 2)

    def _block_products(self, values: np.ndarray, size: int) -> np.ndarray:
        """For each two groups, the sum of ``values[i] * values[j]`` over their members i != j."""
        totals, squares = (np.bincount(self.group, v, size) for v in (values, values**2))
        return np.outer(totals, totals) - np.diag(squares)


def residual(observed: np.ndarray, expected: np.ndarray, unit: float) -> np.ndarray:
    """Freeman and Tukey's: near 0 for a pair seen as often as expected, however well watched."""
    return np.sqrt(observed / unit + 1) - np.sqrt(expected / unit + 1)
