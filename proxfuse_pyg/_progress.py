"""Progress bars, and a way for another program to follow them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import Enum
from typing import TypeVar

T = TypeVar("T")


class Stage(Enum):
    """A slow step. Its value is the label of its bar."""

    FIT = "Fitting"
    INTERVALS = "Intervals"
    COMMUNITIES = "Communities"
    STABILITY = "Stability"
    COMPARISON = "Comparing"


_listeners: list[Callable[[Stage], object]] = []


@contextmanager
def following(listener: Callable[[Stage], object]) -> Iterator[None]:
    """Meanwhile, tell the listener of each stage that starts."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def with_progress(items: Iterable[T], stage: Stage | None, total: int, show: bool) -> Iterable[T]:
    from tqdm import tqdm

    if stage is None:
        return items
    for listener in _listeners:
        listener(stage)
    return tqdm(items, stage.value, total, leave=False, disable=not show)
