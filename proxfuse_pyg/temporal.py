"""The real PyTorch Geometric Temporal, importable without its compiled extensions.

``from proxfuse_pyg.temporal import TGCN`` gives PyGT's own class, and so on for each of its names.
"""

import copyreg as _copyreg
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


def _blank(module: str, name: str) -> object:
    return object.__new__(getattr(_importlib.import_module(module), name))


def _reduce(
    instance: object,
) -> tuple[_typing.Callable[[str, str], object], tuple[str, str], object]:
    kind = type(instance)
    return _blank, (kind.__module__, kind.__qualname__), instance.__reduce_ex__(2)[2]


def _pickle_through_this_module() -> None:
    """A process that unpickles PyGT's objects, such as a joblib worker, needs the stand-in too."""
    for module_name, module in list(_sys.modules.items()):
        if module_name.startswith("torch_geometric_temporal."):
            for kind in vars(module).values():
                if isinstance(kind, type) and kind.__module__ == module_name:
                    _copyreg.pickle(kind, _reduce)


_pygt = _import_pygt()
if "torch_sparse" not in _sys.modules:
    _pickle_through_this_module()

__all__ = [
    name
    for name, value in vars(_pygt).items()
    if getattr(value, "__module__", "").startswith("torch_geometric_temporal.")
]


def __getattr__(name: str) -> _typing.Any:
    if name.startswith("_"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_pygt, name)


def __dir__() -> list[str]:
    return [name for name in dir(_pygt) if not name.startswith("_")]
