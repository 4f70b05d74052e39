"""Partitions for each period, and the bridge to cdlib."""

from ._communities import Communities, detect_communities

__all__ = ["Communities", "detect_communities"]
