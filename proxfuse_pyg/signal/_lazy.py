"""A sequence that produces each item when it is asked for."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar, overload

S = TypeVar("S")
T = TypeVar("T")


class LazySequence(Sequence[T]):
    """``load(position)`` for each of the positions. It keeps no item, and slices stay lazy."""

    def __init__(self, load: Callable[[int], T], positions: Sequence[int]) -> None:
        self._load = load
        self._positions = positions

    def __len__(self) -> int:
        return len(self._positions)

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...

    def __getitem__(self, index: int | slice) -> T | Sequence[T]:
        if isinstance(index, slice):
            return LazySequence(self._load, self._positions[index])
        return self._load(self._positions[index])

    def __iter__(self) -> Iterator[T]:
        return map(self._load, self._positions)


def is_lazy(items: object) -> bool:
    """Lists, tuples, arrays and tensors are in memory. Any other sequence may not be."""
    return not isinstance(items, list | tuple) and not hasattr(items, "shape")


def mapped(function: Callable[[S], T], items: Sequence[S]) -> Sequence[T]:
    """Apply a function to each item: at once if they are in memory, else on access."""
    if is_lazy(items):
        return LazySequence(partial(_apply, function, items), range(len(items)))
    return by_position(partial(_apply, function, items), items)


def picked(items: Sequence[T], positions: list[int]) -> Sequence[T]:
    """The items at these positions, and lazy if the sequence is."""
    if is_lazy(items):
        return LazySequence(items.__getitem__, positions)
    return [items[position] for position in positions]


def by_position(function: Callable[[int], T], *sources: Sequence[object]) -> Sequence[T]:
    """``function(position)`` for each position of the sources, and lazy if any of them is.

    Where the sources hold the very same objects as one position earlier, as those of a static
    graph do, the result is shared too.
    """
    positions = range(len(sources[0]))
    if any(map(is_lazy, sources)):
        return LazySequence(function, positions)
    results: list[T] = []
    for position in positions:
        same = position and all(items[position] is items[position - 1] for items in sources)
        results.append(results[-1] if same else function(position))
    return results


def _apply(function: Callable[[S], T], items: Sequence[S], position: int) -> T:
    return function(items[position])
