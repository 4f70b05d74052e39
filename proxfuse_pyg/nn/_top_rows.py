"""Sparse matrices that keep only the largest entries of each row, and their products.

Entries that tie for the last place are kept or left out together, so the order of the nodes
decides nothing. Values within a relative ``tolerance`` tie, since rounding follows that order too.
"""

from typing import NamedTuple, Protocol

import torch
from torch import Tensor
from torch.autograd.function import once_differentiable
from torch.nn.functional import pad

_PRODUCTS_AT_ONCE = {"cpu": 2**16}
"""On a CPU they should fit in its cache. Any other device does better with many."""
_PRODUCTS_ELSEWHERE = 2**22
_SLOTS_AT_ONCE = 2**26
"""A bound on the table in which equal columns find each other."""


class Rows(NamedTuple):
    """A square matrix with as many places in each row. An empty place has the column n."""

    columns: Tensor
    """``[n, width]``"""
    values: Tensor
    """``[n, width]``, and 0 in an empty place."""

    @classmethod
    def of(cls, keys: Tensor, values: Tensor, num_nodes: int) -> "Rows":
        """From sorted keys, ``row << 32 | column``."""
        row = keys >> 32
        lengths = torch.bincount(row, minlength=num_nodes)
        place = torch.arange(len(keys), device=keys.device) - _starts(lengths)[row]
        shape = num_nodes, max(int(lengths.max()), 1)
        columns = keys.new_full(shape, num_nodes).index_put_((row, place), keys & (2**32 - 1))
        return cls(columns, values.new_zeros(shape).index_put((row, place), values))

    def entries(self) -> tuple[Tensor, Tensor]:
        """The keys, which are not sorted within a row, and their values."""
        rows = torch.arange(len(self.columns), device=self.columns.device)
        keys = (rows[:, None] << 32 | self.columns).flatten()
        filled = (self.columns.flatten() < len(rows)).nonzero().flatten()
        return keys.index_select(0, filled), self.values.flatten().index_select(0, filled)


@torch.no_grad()
def largest_of_rows(
    keys: Tensor, values: Tensor, top: int, tolerance: float
) -> tuple[Tensor, Tensor]:
    """Which entries are among the ``top`` largest of their row.

    Args:
        keys: Sorted keys, ``row << 32 | column``.
        values: Their values, which are above 0.
        top: The number of places in a row.
        tolerance: The relative difference within which two values tie.

    Returns:
        The positions of those entries with all that tie for the last place, and without any.
    """
    row = keys >> 32
    lengths = torch.bincount(row)
    is_long = lengths > top
    contested = is_long[row].nonzero().flatten()

    # Sort the long rows' values, rising within each row.
    by_value = contested[_as_integers(values[contested]).argsort(stable=True)]
    ordered = values[by_value[row[by_value].argsort(stable=True)]]
    ends = lengths[is_long].cumsum(0)
    last_in, first_out = values.new_zeros(2, len(lengths))
    last_in[is_long], first_out[is_long] = ordered[ends - top], ordered[ends - top - 1]

    with_ties = values >= (1 - tolerance) * last_in[row]
    without_ties = values > (1 + tolerance) * first_out[row]
    return with_ties.nonzero().flatten(), without_ties.nonzero().flatten()


def top_product(left: Rows, right: Rows, top: int, tolerance: float) -> Rows:
    """The ``top`` largest entries in each row of ``left @ right``, without ties for the last."""
    # An empty place of the left matrix points to this further row, which is empty.
    columns = pad(right.columns, (0, 0, 0, 1), value=len(right.columns))
    values = pad(right.values, (0, 0, 0, 1))
    found = _TopProduct.apply(left.values, values, left.columns, columns, top, tolerance)
    return Rows(*found)


class _Context(Protocol):
    """What autograd hands to a function's two passes."""

    needs_input_grad: tuple[bool, ...]
    saved_tensors: tuple[Tensor, ...]

    def save_for_backward(self, *tensors: Tensor | None) -> None: ...

    def mark_non_differentiable(self, *tensors: Tensor) -> None: ...


class _TopProduct(torch.autograd.Function):
    """A few rows at a time, each as the list of its products: every left entry with a right row.

    Autograd would keep all those products. This keeps one byte for each: the place that it went to.
    """

    @staticmethod
    def forward(
        ctx: _Context,
        left: Tensor,
        right: Tensor,
        left_columns: Tensor,
        right_columns: Tensor,
        top: int,
        tolerance: float,
    ) -> tuple[Tensor, Tensor]:
        num_nodes, size = len(left), left.shape[1] * right.shape[1]
        width, parts = min(top, size, num_nodes), _parts(left, size)
        columns, values = left_columns.new_empty(num_nodes, width), left.new_empty(num_nodes, width)
        places = None
        if any(ctx.needs_input_grad):
            places = left.new_empty(num_nodes, size, dtype=_holding(width))
        is_small, spare = num_nodes < size, min(num_nodes + 1, size)
        table = left.new_empty(parts[0].stop, num_nodes + 1, dtype=_holding(size))

        for part in parts:
            through = left_columns[part].flatten()
            targets = right_columns.index_select(0, through).view(-1, size)
            products = right.index_select(0, through).mul_(left[part].reshape(-1, 1)).view(-1, size)
            # In a small graph, each column can simply have a slot of its own.
            slots = targets if is_small else _shared_slots(targets, table)
            # The spare slot stays 0. It is the first loser where a row has no other.
            sums = left.new_zeros(len(slots), spare + 1).scatter_add_(1, slots, products)

            best, winners = sums.topk(width + 1)
            is_out = best[:, :width] <= (1 + tolerance) * best[:, width:]
            winners = winners[:, :width].masked_fill(is_out, spare)
            values[part] = best[:, :width].masked_fill(is_out, 0)
            kept = winners if is_small else targets.gather(1, winners % size)
            columns[part] = kept.masked_fill(is_out, num_nodes)
            if places is not None:
                place_of_slot = places.new_full(sums.shape, width)
                place_of_slot.scatter_(1, winners, _counting(winners.shape, places))
                torch.gather(place_of_slot, 1, slots, out=places[part])

        ctx.save_for_backward(left, right, left_columns, places)
        ctx.mark_non_differentiable(columns)
        return columns, values

    @staticmethod
    @once_differentiable
    def backward(ctx: _Context, _: Tensor, gradient: Tensor) -> tuple[Tensor | None, ...]:
        left, right, left_columns, places = ctx.saved_tensors
        gradient = pad(gradient, (0, 1))  # A product that was left out has the last place.
        to_left, to_right = torch.empty_like(left), torch.zeros_like(right)
        for part in _parts(left, places.shape[1]):
            through = left_columns[part].flatten()
            by_product = gradient[part].gather(1, places[part].long()).view(len(through), -1)
            along_rows = right.index_select(0, through).mul_(by_product).sum(dim=1)
            to_left[part] = along_rows.view(-1, left.shape[1])
            to_right.index_add_(0, through, by_product.mul_(left[part].reshape(-1, 1)))
        return to_left, to_right, None, None, None, None


def _shared_slots(targets: Tensor, table: Tensor) -> Tensor:
    """For each product, the position of one product of its row that has the same column.

    Each writes its position under its column, and reads back whichever stayed. That needs no sort,
    and the table is never cleared, so its size costs no time.
    """
    table = table[: len(targets)]
    table.scatter_(1, targets, _counting(targets.shape, table))
    return table.gather(1, targets).long()


def _parts(left: Tensor, size: int) -> list[slice]:
    """The rows that are worked on together, if each has this many products."""
    products = _PRODUCTS_AT_ONCE.get(left.device.type, _PRODUCTS_ELSEWHERE)
    step = max(min(products // size, _SLOTS_AT_ONCE // len(left), len(left)), 1)
    return [slice(start, start + step) for start in range(0, len(left), step)]


def _counting(shape: torch.Size, like: Tensor) -> Tensor:
    """0, 1, 2 and so on in each row."""
    return torch.arange(shape[1], dtype=like.dtype, device=like.device).expand(shape)


def _holding(largest: int) -> torch.dtype:
    """The smallest type of integer for the numbers up to this one."""
    return next(t for t in (torch.uint8, torch.int16, torch.int32) if largest <= torch.iinfo(t).max)


def _starts(lengths: Tensor) -> Tensor:
    return lengths.cumsum(0) - lengths


def _as_integers(values: Tensor) -> Tensor:
    """The bits of positive floats have their order, and torch sorts integers far faster."""
    return values.view(torch.int64 if values.dtype == torch.float64 else torch.int32)
