"""The real PyTorch Geometric Temporal, importable without its compiled extensions.

``from proxfuse_pyg.temporal import TGCN`` gives PyGT's own class, and so on for each of its names.
"""

import importlib as _importlib
import importlib.util as _util
import sys as _sys
import types as _types
import typing as _typing


def _import_pygt() -> _types.ModuleType:
    if _util.find_spec("torch_geometric_temporal") is None:
        raise ModuleNotFoundError(
            "This needs PyTorch Geometric Temporal. Install it with:\n"
            "    pip install --no-deps torch-geometric-temporal==0.56.2",
            name="torch_geometric_temporal",
        )
    # PyG goes first, so that it never mistakes the stand-in for the real torch_sparse.
    from torch_geometric.typing import WITH_TORCH_SPARSE, SparseTensor

    if WITH_TORCH_SPARSE:
        return _importlib.import_module("torch_geometric_temporal")
    stand_in = _types.ModuleType("torch_sparse")
    vars(stand_in)["SparseTensor"] = SparseTensor
    _sys.modules["torch_sparse"] = stand_in
    try:
        return _importlib.import_module("torch_geometric_temporal")
    finally:
        del _sys.modules["torch_sparse"]


_pygt = _import_pygt()


def __getattr__(name: str) -> _typing.Any:
    if name.startswith("_"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_pygt, name)


def __dir__() -> list[str]:
    return [name for name in dir(_pygt) if not name.startswith("_")]
