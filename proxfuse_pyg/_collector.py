"""Python's garbage collector, in a process that runs nothing but this package."""

import atexit
import gc


def spare_the_collector() -> None:
    """The libraries' objects last to the end, and searching them for cycles takes seconds."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
