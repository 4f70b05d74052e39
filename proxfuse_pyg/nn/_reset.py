"""Drawing a whole model's parameters anew."""

import torch

from .._checks import takes

_RESETS = ("reset_parameters", "_set_parameters")
"""How such methods' names end. Those of PyGT's cells, and of torch's attention, are private."""


def reset_parts(module: torch.nn.Module) -> None:
    """Reset each module inside this one. A parent follows its children, so it has the last word."""
    for child in module.children():
        reset_whole(child)


def reset_whole(module: torch.nn.Module) -> None:
    """Reset the modules inside this one, and then itself."""
    reset_parts(module)
    for name in dir(type(module)):
        if name.endswith(_RESETS) and takes(getattr(module, name)):
            getattr(module, name)()
