"""The paper's split of the transitions, and its starting weights."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from .._checks import ArgumentError, check_count, check_range, must
from ._settings import Starts

T = TypeVar("T")


def split_in_time(items: Sequence[T], split: Sequence[float] | None) -> list[Sequence[T]]:
    """Training, validation and test items. If a part that is asked for gets none, all train."""
    if split is None:
        return [items, [], []]
    if np.shape(split) != (3,) or not split[0]:
        raise ArgumentError(
            must("split", f"be three numbers, the first above 0, or None; got {split!r}")
        )
    for part in split:
        check_range("Each part of split", part)
    first, second, _ = np.floor(np.cumsum(split) / sum(split) * len(items) + 0.5).astype(int)
    parts = [items[:first], items[first:second], items[second:]]
    if any(share and not part for share, part in zip(split, parts, strict=True)):
        return [items, [], []]
    return parts


def starting_weights(starts: Starts, num_levels: int, seed: int) -> np.ndarray:
    """``[starts, H]``: six uniform starts, one for each weight that sets it to 1, then random."""
    if starts is None or isinstance(starts, int | np.integer):
        number = 6 + num_levels if starts is None else int(starts)
        check_count("starts", number)
        uniform = np.outer([0.1, 0.2, 0.5, 1, 2, 5], np.ones(num_levels))
        single = np.where(np.eye(num_levels), 1, 0.1)
        drawn = np.random.default_rng(seed).exponential(size=(number, num_levels))
        weights = np.vstack([uniform, single, drawn])[:number]
        weights[:, -1] = weights[:, -1].clip(max=1)
        return weights
    weights = np.array(starts, dtype=float, ndmin=2)
    valid = weights.shape[1:] == (num_levels,) and weights.size and np.isfinite(weights).all()
    if not valid or (weights < 0).any() or (weights[:, -1] > 1).any():
        raise ArgumentError(
            must(
                "starts",
                f"be a number, or rows of {num_levels - 1} increments (0 or more) and a "
                f"repeat weight (0 to 1); got {starts!r}",
            )
        )
    return weights
