"""Fuse temporal proximity networks and find lasting bonds.

The public names are listed in ``__init__.pyi``. Each is imported on first use, so that importing
the package loads no large library.
"""

import sys as _sys

import lazy_loader as _lazy_loader

from ._version import __version__ as __version__

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

# torch.load opens a saved state only once its classes are registered, which importing them does.
if "torch" in _sys.modules:
    __getattr__("LinkForecaster")
