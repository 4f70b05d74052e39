r"""Three ways to compute the similarity term and its gradient.

A *view* is one period's network among one transition's nodes. With ``A`` its adjacency and ``s``
its inverse row norms, its cosine similarities are ``S = diag(s) A A diag(s)``. A kernel is called
with the pairs' weights and ``s``, and returns ``|S_before - S_after|^2`` for each transition, and a
function. Given each transition's factor, that function returns the gradient of the weighted total
for the pairs' weights and for ``log s``.

The gradients are written out because ``S`` is symmetric, which halves the products that autograd
would need.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from .._arrays import pairs_within

Pullback = Callable[[Tensor], tuple[Tensor, Tensor]]
Kernel = Callable[[Tensor, Tensor], tuple[Tensor, Pullback]]


@dataclass
class Views:
    """Several views as one graph: node ``i`` of view ``v`` has the number ``v * size + i``."""

    a: np.ndarray
    b: np.ndarray
    size: int
    sides: np.ndarray
    """``[transitions, 2]``: the views before and after."""
    signs: Tensor
    """``[transitions, views]``: 1 for the view before, and -1 for the view after."""

    def tensor(self, index: np.ndarray) -> Tensor:
        small = index.max(initial=0) < 2**31
        return torch.from_numpy(index.astype(np.int32 if small else np.int64)).to(self.signs.device)

    def differences(self, per_view: Tensor) -> Tensor:
        return self.signs @ per_view.flatten(1)

    def pull_back(self, differences: Tensor, factors: Tensor) -> Tensor:
        """The gradient, for each view, of the factors times the squared differences."""
        return (2 * self.signs.T * factors) @ differences


class DenseKernel:
    """Exact, with an ``n x n`` matrix for each view."""

    def __init__(self, views: Views) -> None:
        self._views, n = views, views.size
        up, down = views.a * n + views.b % n, views.b * n + views.a % n
        self._up, self._down = views.tensor(up), views.tensor(down)
        source = np.full(views.signs.shape[1] * n * n, len(views.a))
        source[up] = source[down] = range(len(views.a))
        self._source = views.tensor(source)

    def __call__(self, weights: Tensor, scale: Tensor) -> tuple[Tensor, Pullback]:
        views, n = self._views, self._views.size
        padded = torch.cat([weights, weights.new_zeros(1)])
        rows = padded.index_select(0, self._source).view(-1, n, n).mul_(scale[:, :, None])
        differences = views.differences(rows @ rows.mT)

        def pullback(factors: Tensor) -> tuple[Tensor, Tensor]:
            by_row = views.pull_back(differences, 2 * factors).view_as(rows) @ rows
            by_scale = torch.linalg.vecdot(by_row, rows)
            flat = by_row.mul_(scale[:, :, None]).flatten()
            return flat.index_select(0, self._up) + flat.index_select(0, self._down), by_scale

        return torch.linalg.vector_norm(differences, dim=1).square(), pullback


class SparseKernel:
    """Exact, with one product for each path of two edges."""

    def __init__(self, views: Views) -> None:
        self._views, n = views, views.size
        self._ends = views.tensor(np.concatenate([views.b, views.a]))
        middle, end, entry = _directed(views.a, views.b)
        bounds = np.searchsorted(middle, n * np.arange(views.signs.shape[1] + 1))
        parts: list[list[np.ndarray]] = [[], []]
        owners, total = [], 0
        for number, sides in enumerate(views.sides):
            wedges = [
                bounds[view] + np.stack(pairs_within(middle[bounds[view] : bounds[view + 1]]))
                for view in sides
            ]
            i, j = end[np.concatenate(wedges, axis=1)] % n
            keys, slot = np.unique(i * n + j, return_inverse=True)
            slots = np.split(slot + total, [wedges[0].shape[1]])
            for side in range(2):
                parts[side].append(np.vstack([entry[wedges[side]], slots[side]]))
            owners.append(np.full(len(keys), number))
            total += len(keys)
        self._sides = [views.tensor(np.concatenate(part, axis=1)) for part in parts]
        self._owner = views.tensor(np.concatenate(owners))

    def __call__(self, weights: Tensor, scale: Tensor) -> tuple[Tensor, Pullback]:
        factor = scale.flatten().index_select(0, self._ends)
        entries = weights.repeat(2) * factor
        differences = entries.new_zeros(len(self._owner))
        legs = [[entries.index_select(0, leg) for leg in side[:2]] for side in self._sides]
        for sign, side, (one, other) in zip((1, -1), self._sides, legs, strict=True):
            differences.index_add_(0, side[2], one * other, alpha=sign)

        def by_node(values: Tensor) -> Tensor:
            return values.new_zeros(scale.numel()).index_add_(0, self._ends, values).view_as(scale)

        def pullback(factors: Tensor) -> tuple[Tensor, Tensor]:
            by_slot = 4 * factors.index_select(0, self._owner) * differences
            by_entry = torch.zeros_like(entries)
            for sign, side, (one, other) in zip((1, -1), self._sides, legs, strict=True):
                by_wedge = by_slot.index_select(0, side[2])
                by_entry.index_add_(0, side[0], by_wedge * other, alpha=sign)
                by_entry.index_add_(0, side[1], by_wedge * one, alpha=sign)
            return (by_entry * factor).view(2, -1).sum(0), by_node(by_entry * entries)

        # A node's similarity to itself does not depend on the weights, so it has no gradient.
        diagonal = self._views.differences(by_node(entries.square())).square().sum(1)
        return diagonal.index_add_(0, self._owner, differences.square(), alpha=2), pullback


class ProbeKernel:
    """An unbiased estimate from fixed random signs ``Z``: ``|(S_before - S_after) Z|^2 / k``.

    Views take turns, so that the vectors which a sparse product reads at random stay in the cache.
    """

    def __init__(self, views: Views, probes: int, rng: np.random.Generator) -> None:
        self._views, n = views, views.size
        bounds = np.searchsorted(views.a, n * np.arange(views.signs.shape[1] + 1))
        self._lengths = np.diff(bounds).tolist()
        self._structures = []
        for a, b in zip(*(np.split(end, bounds[1:-1]) for end in (views.a, views.b)), strict=True):
            row, col, entry = _directed(a % n, b % n)
            parts = np.searchsorted(row, np.arange(n + 1)), col, entry % max(len(a), 1)
            self._structures.append([views.tensor(part) for part in parts])
        signs = rng.choice([-1.0, 1.0], (n, probes)) / np.sqrt(probes)
        self._probes = torch.from_numpy(signs).to(views.signs)

    def __call__(self, weights: Tensor, scale: Tensor) -> tuple[Tensor, Pullback]:
        passes = []
        for (rows, cols, source), part, s in zip(
            self._structures, weights.split(self._lengths), scale[:, :, None], strict=True
        ):
            adjacency = _csr(rows, cols, part.index_select(0, source))
            halfway = adjacency @ (s * self._probes)
            passes.append((adjacency, halfway, (adjacency @ halfway).mul_(s)))
        sides = self._views.sides
        differences = [passes[before][2] - passes[after][2] for before, after in sides]

        def pullback(factors: Tensor) -> tuple[Tensor, Tensor]:
            by_weight, by_scale = torch.zeros_like(weights), torch.empty_like(scale)
            for view, total in enumerate(by_weight.split(self._lengths)):
                (rows, cols, source), (adjacency, halfway, _) = self._structures[view], passes[view]
                s, by_end = scale[view, :, None], torch.zeros_like(halfway)
                for number in np.flatnonzero((sides == view).any(axis=1)):
                    factor = 2 * factors[number] * self._views.signs[number, view]
                    by_end.addcmul_(differences[number], s * factor)
                left = torch.cat([by_end, s * self._probes], dim=1)
                right = torch.cat([halfway, adjacency @ by_end], dim=1)
                by_entry = torch.sparse.sampled_addmm(adjacency, left, right.T, beta=0).values()
                total.index_add_(0, source, by_entry)
                by_row = _csr(rows, cols, by_entry.mul_(adjacency.values()))
                by_scale[view] = by_row @ torch.ones_like(scale[view])
            return by_weight, by_scale

        return torch.stack([difference.square().sum() for difference in differences]), pullback


def _directed(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Both directions of each pair, sorted: rows, columns, and positions in ``[a-b, b-a]``."""
    row, col = np.concatenate([a, b]), np.concatenate([b, a])
    order = np.argsort(row << 32 | col)
    return row[order], col[order], order


def _csr(rows: Tensor, cols: Tensor, values: Tensor) -> Tensor:
    size = len(rows) - 1
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sparse (CSR|invariant)")
        return torch.sparse_csr_tensor(rows, cols, values, (size, size), check_invariants=False)
