"""Partitions for each period, and the bridge to cdlib."""

from ._cdlib import Method
from ._communities import Communities, detect_communities, start_communities
from ._graphs import igraph_of, networkx_of, populations, present_part
from ._search import Search, SearchSettings
from ._workers import is_long_search, num_edges, search_jobs

__all__ = [
    "Communities",
    "Method",
    "Search",
    "SearchSettings",
    "detect_communities",
    "igraph_of",
    "is_long_search",
    "networkx_of",
    "num_edges",
    "populations",
    "present_part",
    "search_jobs",
    "start_communities",
]
