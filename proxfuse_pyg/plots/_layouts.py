"""Where the nodes of a network are drawn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix

from .._types import Label
from ..community import networkx_of
from ..signal import Pairs

if TYPE_CHECKING:
    import networkx

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_GAP = 1.1
"""Around each cluster, where two neighbours in it are about 1.7 apart."""
_ROUNDS, _PUSHES = 3, 100
_FEW_NODES, _MANY_NODES = 3, 300


def network_layout(periods: Sequence[Pairs], num_nodes: int) -> np.ndarray:
    """``[n, 2]`` places in the unit disc, at which those who are often joined lie close."""
    import networkx

    a, b, weight = map(np.concatenate, zip(*periods, strict=True))
    total = coo_matrix((weight, (a, b)), shape=(num_nodes, num_nodes)).tocsr().tocoo()
    weights = total.data / (total.data.mean() if total.nnz else 1)
    graph = networkx_of(Pairs(total.row, total.col, weights), range(num_nodes))
    points = np.reshape(list(networkx.spring_layout(graph, seed=0).values()), (-1, 2))
    return _evened(points) / np.sqrt(max(num_nodes, 1))


def cluster_layouts(periods: Sequence[Pairs], clusters: np.ndarray) -> np.ndarray:
    """``[T, n, 2]`` places from -1 to 1, with each of a period's clusters in a disc of its own.

    Args:
        periods: Each period's edges.
        clusters: ``[T, n]`` each node's cluster, or -1 if it is absent. The discs stand in a ring
            in the order of these numbers.
    """
    num_nodes = clusters.shape[1]
    # All periods start from one layout, so that a cluster which lasts looks much the same.
    usual = network_layout(periods, num_nodes)
    places = np.zeros((*clusters.shape, 2))
    for t, (a, b, _) in enumerate(periods):
        is_present = clusters[t] >= 0
        if not is_present.any():
            continue
        joined = csr_matrix((np.ones(len(a)), (a, b)), shape=(num_nodes, num_nodes))
        joined += joined.T
        numbers, sizes = np.unique(clusters[t, is_present], return_counts=True)
        for number, centre in zip(numbers, _ring(np.sqrt(sizes) + _GAP), strict=True):
            members = np.flatnonzero(clusters[t] == number)
            places[t, members] = centre + _disc(usual[members], joined[members][:, members])
        places[t, is_present] = _stretched(places[t, is_present])
    return places


def component_layout(graph: networkx.Graph, aspect: float) -> dict[Label, np.ndarray]:
    """Each component on a layout of its own, in rows, so that none is squeezed by the others.

    Args:
        graph: The pairs.
        aspect: The number of names that fit across the drawing, over those that fit down it.
    """
    import networkx

    # A set's order would change from run to run.
    rank = {node: i for i, node in enumerate(graph)}
    groups = [sorted(group, key=rank.__getitem__) for group in networkx.connected_components(graph)]
    groups.sort(key=len, reverse=True)
    boxes = [_box(len(group)) for group in groups]
    row_width = 1.1 * np.sqrt(sum(box.prod() for box in boxes) * aspect)

    place: dict[Label, np.ndarray] = {}
    left = top = row_height = 0.0
    for group, box in zip(groups, boxes, strict=True):
        if left and left + box[0] > row_width:
            left, top, row_height = 0, top - row_height, 0
        centre = np.array([left + box[0] / 2, top - box[1] / 2])
        nodes, points = _one_component(networkx.Graph(list(graph.edges(group))))
        place.update(zip(nodes, centre + (box - 1) / 2 * _stretched(points), strict=True))
        left, row_height = left + box[0], max(row_height, box[1])
    return place


def pushed_apart(points: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Move the centres of boxes, of ``[n, 2]`` widths and heights, until they hardly overlap."""
    needed = (sizes[:, None] + sizes) / 2
    points = points.copy()
    for _ in range(_PUSHES):
        offset = points[:, None] - points
        overlap = needed - np.abs(offset)
        do_collide = (overlap > 0).all(axis=2)
        np.fill_diagonal(do_collide, False)
        if not do_collide.any():
            break
        # Each of the two gives way, along the axis on which that takes less.
        is_shorter = np.arange(2) == overlap.argmin(axis=2)[..., None]
        by_order = np.sign(np.subtract.outer(range(len(points)), range(len(points))))
        direction = np.where(offset == 0, by_order[..., None], np.sign(offset))
        points += (0.55 * overlap * direction * is_shorter * do_collide[..., None]).sum(axis=1)
    return points


def _box(num_nodes: int) -> np.ndarray:
    """A component's width and height, where each name has about a unit square."""
    if num_nodes == 2:
        return np.array([1.0, 2.0])  # One above the other, which suits names of any length.
    return np.full(2, max(2, 1.15 * np.sqrt(num_nodes)))


def _one_component(graph: networkx.Graph) -> tuple[list[Label], np.ndarray]:
    import networkx

    if len(graph) <= _FEW_NODES:
        angles = 2 * np.pi * np.arange(len(graph)) / len(graph)
        return list(graph), np.stack([np.sin(angles), np.cos(angles)], axis=1).round(9)
    if len(graph) <= _MANY_NODES:
        places = networkx.kamada_kawai_layout(graph)
    else:
        places = networkx.spring_layout(graph, seed=0)
    return list(places), np.array(list(places.values()))


def _ring(radii: np.ndarray) -> np.ndarray:
    """``[k, 2]`` centres on the smallest circle on which discs of these radii do not overlap."""
    if len(radii) == 1:
        return np.zeros((1, 2))
    # Each disc has a share of the circle. The first is on the left.
    angles = 2 * np.pi * (np.cumsum(radii) - radii / 2 - radii[0] / 2) / radii.sum()
    directions = np.stack([-np.cos(angles), np.sin(angles)], axis=1)
    one, other = np.triu_indices(len(radii), 1)
    distances = np.linalg.norm(directions[one] - directions[other], axis=1)
    return directions * ((radii[one] + radii[other]) / distances).max()


def _disc(start: np.ndarray, joined: csr_matrix) -> np.ndarray:
    """A seat for each node, in a disc whose radius is the root of their number.

    The seats lie as a sunflower's seeds do, so no two nodes overlap. In each round, the nodes take
    the seats that bring them nearest to their neighbours.
    """
    from scipy.optimize import linear_sum_assignment  # It is slow to import.

    order = np.arange(len(start))
    angles = _GOLDEN_ANGLE * order
    seats = np.sqrt(order + 0.5)[:, None] * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    weight = 1 + np.asarray(joined.sum(axis=1))
    wanted = start
    for _ in range(_ROUNDS):
        _, seat = linear_sum_assignment(wanted @ seats.T, maximize=True)
        wanted = (seats[seat] + joined @ seats[seat]) / weight
    return seats[seat]


def _stretched(points: np.ndarray) -> np.ndarray:
    """To fill the square from -1 to 1."""
    low, high = points.min(axis=0), points.max(axis=0)
    return (2 * points - low - high) / np.where(high > low, high - low, 1)


def _evened(points: np.ndarray) -> np.ndarray:
    """Fill a disc evenly, so that a few far-flung nodes do not shrink the rest to a dot."""
    radius = np.linalg.norm(points, axis=1).clip(min=1e-12)
    return points * (np.sqrt(radius.argsort().argsort() + 0.5) / radius)[:, None]
