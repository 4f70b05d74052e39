"""Keeping torch's automatic mixed precision away from counts."""

from contextlib import AbstractContextManager, nullcontext

import torch


def full_precision(device: torch.device | None = None) -> AbstractContextManager[object]:
    """Suspend autocast, by default the CPU's. Half precision ends at 65,504, and counts do not."""
    kind = "cpu" if device is None else device.type
    return nullcontext() if kind == "meta" else torch.autocast(kind, enabled=False)
