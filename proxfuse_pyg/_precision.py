"""Keeping the caller's torch modes away from our counts and our training."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import torch


def full_precision(device: torch.device | None = None) -> AbstractContextManager[object]:
    """Suspend autocast, by default the CPU's. Half precision ends at 65,504, and counts do not."""
    kind = "cpu" if device is None else device.type
    return nullcontext() if kind == "meta" else torch.autocast(kind, enabled=False)


@contextmanager
def plain_torch() -> Iterator[None]:
    """The same arithmetic, with gradients, inside autocast, ``no_grad`` or inference mode."""
    with torch.inference_mode(False), torch.enable_grad(), full_precision():
        yield


@contextmanager
def single_precision() -> Iterator[None]:
    """Make new layers and tensors in float32, whatever default the caller has set."""
    default = torch.get_default_dtype()
    torch.set_default_dtype(torch.float32)
    try:
        yield
    finally:
        torch.set_default_dtype(default)
