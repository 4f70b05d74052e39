"""The fused networks in forms that other tools open."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from .._atomic import PathLike, replacing
from .._types import Label
from ..community import igraph_of, networkx_of, present_part
from ..signal import MultiplexSignal, Pairs, SignalLike, as_fused
from ._attributes import node_attributes, xml_text
from ._csv import write_csv

if TYPE_CHECKING:
    import igraph
    import networkx


def to_networkx(
    fused: SignalLike, *, individuals: pd.DataFrame | None = None
) -> dict[Label, networkx.Graph]:
    """Each period's weighted ``networkx.Graph``, on the nodes present in it.

    Args:
        fused: A signal with one weight for each edge.
        individuals: Attributes for the nodes, indexed by name, such as ``analysis.individuals``.

    Returns:
        The graphs, by period.

    Example:
        >>> import proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0], [1]]], [[2.5]], node_names=["ab", "bo"])
        >>> pf.to_networkx(fused)[0]["ab"]["bo"]
        {'weight': 2.5}
    """
    return dict(_networkx_graphs(as_fused(fused), individuals))


def to_igraph(
    fused: SignalLike, *, individuals: pd.DataFrame | None = None
) -> dict[Label, igraph.Graph]:
    """Each period's weighted, named ``igraph.Graph``, on the nodes present in it.

    Args:
        fused: A signal with one weight for each edge.
        individuals: Attributes for the nodes, indexed by name, such as ``analysis.individuals``.

    Returns:
        The graphs, by period.

    Example:
        >>> import proxfuse_pyg as pf
        >>> pf.to_igraph(pf.MultiplexSignal([[[0], [1]]], [[2.5]]))[0].es["weight"]
        [2.5]
    """
    graphs = {period: igraph_of(*part) for period, part in _parts(as_fused(fused))}
    if attributes := node_attributes(individuals):
        for graph in graphs.values():
            for vertex in graph.vs:
                vertex.update_attributes(attributes.get(vertex["name"], {}))
    return graphs


def write_graphml(
    fused: SignalLike, folder: PathLike, *, individuals: pd.DataFrame | None = None
) -> list[Path]:
    """Write one GraphML file for each period, with labels for Gephi.

    Args:
        fused: A signal with one weight for each edge.
        folder: Where the files go. It is made if need be.
        individuals: Attributes for the nodes, indexed by name, such as ``analysis.individuals``.

    Returns:
        The files' paths, in time order.

    Example:
        >>> import tempfile, proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0], [1]]], [[2.5]], periods=[2001])
        >>> pf.write_graphml(fused, tempfile.mkdtemp())[0].name
        '1_2001.graphml'
    """
    import networkx

    fused = as_fused(fused)
    paths = export_paths(fused, folder, "graphml")
    for path, (_, graph) in zip(paths, _networkx_graphs(fused, individuals), strict=True):
        names = {node: xml_text(node) for node in graph}
        networkx.set_node_attributes(graph, names, "label")
        if any(name != str(node) for node, name in names.items()):
            graph = networkx.relabel_nodes(graph, names)
        with replacing(path) as scratch:
            networkx.write_graphml(graph, scratch)
    return paths


def write_adjacency(fused: SignalLike, folder: PathLike) -> list[Path]:
    """Write one labelled matrix for each period, for R's asnipe and igraph.

    Every matrix has all individuals in the same order, so that they can be stacked.

    Args:
        fused: A signal with one weight for each edge.
        folder: Where the files go. It is made if need be.

    Returns:
        The files' paths, in time order.

    Example:
        >>> import tempfile, proxfuse_pyg as pf
        >>> fused = pf.MultiplexSignal([[[0], [1]]], [[2.5]], node_names=["ab", "bo"])
        >>> pf.write_adjacency(fused, tempfile.mkdtemp())[0].read_text().split()
        [',ab,bo', 'ab,0,2.5', 'bo,2.5,0']
    """
    fused = as_fused(fused)
    paths = export_paths(fused, folder, "csv")
    for position, path in enumerate(paths):
        table = pd.DataFrame(fused[position : position + 1].to_dense()[0], columns=fused.node_names)
        table.insert(0, "", fused.node_names, allow_duplicates=True)
        write_csv(table, path)
    return paths


def _networkx_graphs(
    fused: MultiplexSignal, individuals: pd.DataFrame | None
) -> Iterator[tuple[Label, networkx.Graph]]:
    import networkx

    attributes = node_attributes(individuals)
    for period, part in _parts(fused):
        graph = networkx_of(*part)
        networkx.set_node_attributes(graph, attributes)
        yield period, graph


def _parts(fused: MultiplexSignal) -> Iterator[tuple[Label, tuple[Pairs, list[Label]]]]:
    for position, period in enumerate(fused.periods):
        nodes, pairs = present_part(fused, position)
        yield period, (pairs, [fused.node_names[i] for i in nodes])


def export_paths(fused: MultiplexSignal, folder: PathLike, suffix: str) -> list[Path]:
    """Numbered, so that they sort in time order and differ whatever the periods are called."""
    names = (re.sub(r"[^\w-]+", "_", str(period))[:40] for period in fused.periods)
    width = len(str(len(fused)))
    return [Path(folder, f"{i:0{width}}_{name}.{suffix}") for i, name in enumerate(names, 1)]
