"""A GraphML file as a table of its edges."""

import io
import re

import pandas as pd

from .._types import FileInfo
from ._bytes import find_encoding
from ._guard import Guard
from ._options import ReadOptions
from ._sheets import Sheet


def is_graphml(data: bytes) -> bool:
    start = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"<") and re.search(rb"<graphml[\s>]", start) is not None


def open_graphml(data: bytes, info: FileInfo, options: ReadOptions) -> Sheet:
    """``source``, ``target`` and ``weight``. Each node also has a row of weight 0 with itself."""
    import networkx

    guard = Guard(info["name"], "GraphML", options.size_limits)
    guard.check(rows=data.count(b"<edge") + data.count(b"<node"))
    with guard.parsing():
        # A file that was saved again as UTF-16 still declares its first encoding.
        is_wide = b"\0" in data[:4]
        text = data.decode(find_encoding(data, info["name"], None)) if is_wide else data
        graph = networkx.parse_graphml(text) if is_wide else networkx.read_graphml(io.BytesIO(data))
    # igraph calls its nodes n0, n1 and so on, and keeps their names as an attribute.
    spellings = (networkx.get_node_attributes(graph, key) for key in ("name", "label"))
    name = next((s for s in spellings if len(set(s.values())) == len(graph)), {n: n for n in graph})
    default = graph.graph.get("edge_default", {})
    edges = [(a, b, default | values) for a, b, values in graph.edges(data=True)]
    keys = sorted({key for *_, values in edges for key in values} - {"id"})
    weight = next((key for key in keys if key.lower() == "weight"), None)
    rows = [(name[a], name[b], values.get(weight, 1)) for a, b, values in edges]
    rows += [(name[node], name[node], 0) for node in graph]
    about: FileInfo = {"format": "GraphML", "is_directed": graph.is_directed()}
    if any(weight not in values for *_, values in edges) and keys:
        about["warning"] = f"edges without a weight count 1. The edges' attributes are {keys}."
    return Sheet(info | about, pd.DataFrame(rows, columns=["source", "target", "weight"]))
