"""The ``proxfuse`` command: arguments to calls."""

from ._main import main

__all__ = ["main"]
