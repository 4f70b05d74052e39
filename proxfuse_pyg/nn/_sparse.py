"""Sparse graphs as sorted keys, ``row << 32 | column``, with a tensor of values beside them."""

import torch
from torch import Tensor

from .._checks import ArgumentError

_DENSE_NODES, _DENSE_SPEEDUP = 8192, 1500
"""The most nodes for a dense product, and its multiplications in the time of one sparse look-up."""


def as_keys(edge_index: Tensor, weights: Tensor) -> tuple[Tensor, Tensor]:
    """Sorted and distinct, with duplicates summed and without edges of weight 0."""
    keys = edge_index[0].long() << 32 | edge_index[1]
    if len(weights) and not (weights.min() > 0 and weights.max() < torch.inf):
        if not (weights.isfinite() & (weights >= 0)).all():
            raise ArgumentError("Edge weights must be finite and not negative")
        keys, weights = keys[weights > 0], weights[weights > 0]
    if (keys[1:] <= keys[:-1]).any():
        keys, rows = torch.unique(keys, return_inverse=True)
        weights = weights.new_zeros(len(keys)).index_add(0, rows, weights)
    return keys, weights


def as_index(keys: Tensor) -> Tensor:
    index = keys.new_empty((2, len(keys)))
    torch.bitwise_right_shift(keys, 32, out=index[0])
    torch.bitwise_and(keys, 2**32 - 1, out=index[1])
    return index


def mirrored(keys: Tensor, values: Tensor) -> tuple[Tensor, Tensor]:
    """With the other direction of each edge that has only one."""
    reverse = _reversed(keys)
    if torch.equal(reverse.sort(stable=True).values, keys):
        return keys, values
    lone = ~_locate(keys, reverse)[1]
    keys, order = torch.cat([keys, reverse[lone]]).sort()
    return keys, torch.cat([values, values[lone]]).index_select(0, order)


def symmetric_by_max(keys: Tensor, values: Tensor, tolerance: float) -> tuple[Tensor, Tensor]:
    """Both directions of each edge, sorted, with the larger of their values."""
    both, position = torch.unique(torch.cat([keys, _reversed(keys)]), return_inverse=True)
    zeros = values.new_zeros(len(both))
    forward = zeros.index_copy(0, position[: len(keys)], values)
    backward = zeros.index_copy(0, position[len(keys) :], values)
    # Where the two tie they share the gradient, or rounding would choose which gets it.
    is_tie = torch.isclose(forward, backward, rtol=tolerance, atol=0)
    return both, torch.where(is_tie, (forward + backward) / 2, forward.maximum(backward))


def _reversed(keys: Tensor) -> Tensor:
    return (keys & (2**32 - 1)) << 32 | keys >> 32


def merged(old: Tensor, new: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
    """The union, where the old and the new keys stand in it, and where those that are only new."""
    place, is_known = _locate(old, new)
    added = (~is_known).nonzero().flatten()
    before = place.index_select(0, added)
    # Each old key moves up by the number of added keys that go in before it.
    shifts = torch.bincount(before, minlength=len(old) + 1).cumsum(0)
    old_rows = torch.arange(len(old), device=old.device) + shifts[:-1]
    added_rows = before + torch.arange(len(added), device=old.device)
    new_rows = (place + shifts.index_select(0, place)).index_copy_(0, added, added_rows)
    keys = old.new_empty(len(old) + len(added)).index_copy_(0, old_rows, old)
    return keys.index_copy_(0, new_rows, new), old_rows, new_rows, added_rows


def lower_medians(values: Tensor, graph: Tensor | None) -> Tensor:
    """The median of all values, or for each value that of its own graph."""
    if graph is None or not len(values):
        return values.median() if len(values) else values.new_ones(())
    order = values.argsort()
    order = order[graph[order].argsort(stable=True)]
    sizes = torch.bincount(graph)
    middle = sizes.cumsum(0) - sizes + (sizes - 1) // 2
    return values[order[middle.clamp(min=0)]].index_select(0, graph)


def values_at(keys: Tensor, values: Tensor, a: Tensor, b: Tensor) -> Tensor:
    """The value of each pair, or its row of values, or 0 if it is no edge."""
    place, is_edge = _locate(keys, a.long() << 32 | b)
    with_zero = torch.cat([values, values.new_zeros(1, *values.shape[1:])])
    return with_zero.index_select(0, place.where(is_edge, len(values)))


def row_cosines(keys: Tensor, values: Tensor, a: Tensor, b: Tensor, num_nodes: int) -> Tensor:
    """The cosine between the rows of each pair's two nodes: how far their partners are the same."""
    row, column = as_index(keys)
    norms = values.new_zeros(num_nodes).index_add(0, row, values.square())
    values = values * norms.clamp(min=1e-20).rsqrt().index_select(0, row)
    degree = torch.bincount(row, minlength=num_nodes)
    a, b = torch.where(degree[a] <= degree[b], torch.stack([a, b]), torch.stack([b, a])).long()
    if num_nodes <= _DENSE_NODES and num_nodes**3 < _DENSE_SPEEDUP * int(degree[a].sum()):
        dense = values.new_zeros(num_nodes**2).index_copy(0, row * num_nodes + column, values)
        dense = dense.view(num_nodes, num_nodes)
        return (dense @ dense.T).flatten().index_select(0, a * num_nodes + b)
    # Go through the partners of the node that has fewer, and look up the other's edge to each.
    lengths, first = degree[a], (degree.cumsum(0) - degree)[a]
    pair = torch.repeat_interleave(lengths)
    edge = torch.arange(len(pair), device=a.device) + (first - lengths.cumsum(0) + lengths)[pair]
    products = values.index_select(0, edge) * values_at(keys, values, b[pair], column[edge])
    return values.new_zeros(len(a)).index_add(0, pair, products)


def _locate(keys: Tensor, wanted: Tensor) -> tuple[Tensor, Tensor]:
    """Where each wanted key stands or would go in, and whether it is there."""
    place = torch.searchsorted(keys, wanted)
    return place, torch.cat([keys, keys.new_full((1,), -1)]).index_select(0, place) == wanted
