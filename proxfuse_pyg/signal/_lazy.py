"""A sequence that produces each item when it is asked for."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any


class LazySequence(Sequence[Any]):
    """``load(position)`` for each of the positions. It keeps no item, and slices stay lazy."""

    def __init__(self, load: Callable[[Any], Any], positions: Sequence[Any]) -> None:
        self._load = load
        self._positions = positions

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return LazySequence(self._load, self._positions[index])
        return self._load(self._positions[index])

    def __iter__(self) -> Any:
        return map(self._load, self._positions)


def is_lazy(items: Any) -> bool:
    """Lists, tuples, arrays and tensors are in memory. Any other sequence may not be."""
    return not isinstance(items, list | tuple) and not hasattr(items, "shape")


def mapped(function: Callable[[Any], Any], items: Any) -> Sequence[Any]:
    """Apply a function to each item: at once if they are in memory, else on access."""
    if is_lazy(items):
        return LazySequence(partial(_apply, function, items), range(len(items)))
    return [function(item) for item in items]


def _apply(function: Callable[[Any], Any], items: Any, position: int) -> Any:
    return function(items[position])
