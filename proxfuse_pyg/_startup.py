"""Starting quickly, in a process that runs nothing but this package."""

import atexit
import gc
import sys
from collections.abc import Iterable
from importlib import import_module

_OPTIONAL_TO_IGRAPH = ("matplotlib", "plotly")


def spare_the_collector() -> None:
    """The libraries' objects last to the end, and searching them for cycles takes seconds."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def import_quickly(modules: Iterable[str]) -> None:
    """Import igraph and these modules, and keep the garbage collector away from what they make."""
    gc.disable()
    try:
        _import_igraph_alone()
        for name in modules:
            import_module(name)
        gc.freeze()
    finally:
        gc.enable()


def _import_igraph_alone() -> None:
    """It would bring whole libraries, for plots of its own that the command never draws."""
    hidden = [name for name in _OPTIONAL_TO_IGRAPH if name not in sys.modules]
    for name in hidden:
        sys.modules[name] = None  # type: ignore[assignment]
    try:
        import_module("igraph")
    finally:
        for name in hidden:
            del sys.modules[name]
