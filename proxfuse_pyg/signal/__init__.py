"""The containers, and conversion from and to PyGT."""

from ._multiplex import MultiplexSignal

__all__ = ["MultiplexSignal"]
