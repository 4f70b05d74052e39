"""The one guard that holds every format to the limits.

A few bytes can stand for gigabytes, and the libraries that parse binary formats allocate first and
ask later. So each format tells the guard how much it is about to unfold, before it does.
"""

import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from .._checks import InputError
from ._options import Limits

_BLOCK = 2**22


class Guard:
    """Adds up what one file unfolds to, and turns its parser's failures into our errors."""

    def __init__(self, name: str, kind: str, limits: Limits) -> None:
        self.name, self.kind, self.limits = name, kind, limits
        self._totals: Counter[str] = Counter()

    def check(self, **sizes: int) -> None:
        """Refuse these sizes of one table or vector, if any exceeds the limit of its name."""
        for limit, size in sizes.items():
            where = f"{self.name}, once decompressed," if limit == "bytes" else self.name
            self.limits.check(limit, size, where)

    def add(self, **sizes: int) -> None:
        """The same, for the totals so far."""
        self._totals.update(sizes)
        self.check(**self._totals)

    def blocks(self, stream: IO[bytes]) -> Iterator[bytes]:
        """A stream's content, counted as it comes."""
        while block := stream.read(_BLOCK):
            self.add(bytes=len(block))
            yield block

    @contextmanager
    def parsing(self) -> Iterator[None]:
        """The libraries raise all sorts of errors on a damaged file."""
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl|rdata|networkx")
                yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except MemoryError:
            raise InputError(
                f"{self.name} unfolds to more than the memory's limit allows. Save only the rows "
                "and columns that you need."
            ) from None
        except BaseException as error:  # calamine's panics are no Exception.
            advice = " It may be locked. Save it as .xlsx or CSV." if self.kind == "xls" else ""
            raise InputError(
                f"{self.name} is damaged, or is not a readable {self.kind} file: {error}.{advice}"
            ) from None
