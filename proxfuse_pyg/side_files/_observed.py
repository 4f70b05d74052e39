"""What a side file has to be matched with."""

from typing import Protocol

import numpy as np

from .._types import Label
from ..periods import Timeline


class _Edges(Protocol):
    def present(self, num_nodes: int) -> np.ndarray: ...


class _Design(Protocol):
    @property
    def date_order(self) -> str: ...

    @property
    def giver(self) -> str: ...

    @property
    def reading(self) -> dict[str, object]: ...


class Observed(Protocol):
    """The part of a signal that is needed here. The signal reads its effort through this package,
    which therefore cannot import it."""

    num_nodes: int
    node_names: list[Label]
    periods: list[Label]

    def __len__(self) -> int: ...

    def timeline(self) -> Timeline: ...

    def design(self) -> _Design: ...

    def direction(self) -> object: ...

    def pairs_at(self, position: int) -> _Edges: ...
