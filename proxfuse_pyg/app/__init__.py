"""The local page. It writes a study file, and holds no rule of reading or analysis."""

from ._server import serve

__all__ = ["serve"]
