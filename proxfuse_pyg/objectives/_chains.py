r"""The paper's loss for the solvers, on graphs of a few hundred nodes.

It equals the dense form, and is faster. A period takes part in two transitions, whose
nodes differ only by the few who come or go, so its costly product ``G = A A`` is made once for the
nodes of both. Every term of the similarity is a function of ``G``: the cosines are
``G_ij / sqrt(G_ii G_jj)``. Periods take turns, so the few matrices in use stay in the cache.
"""

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_matrix

from ..signal import MultiplexSignal, Pairs, channels
from ._consistency import Terms
from ._transitions import Transition

_SMALLEST, _LARGEST = 128, 700
_MOST_ENTRIES = 2**26


def suits_chains(transitions: Sequence[Transition], terms: Terms) -> bool:
    """Smaller graphs gain more from being batched, and larger ones from torch's threads."""
    sizes = np.array([transition.size for transition in transitions])
    return bool(
        terms.resolved(transitions).solver == "dense"
        and sizes.mean() >= _SMALLEST
        and sizes.max() <= _LARGEST
        and (sizes**2).sum() <= _MOST_ENTRIES
    )


class _Side(NamedTuple):
    """A period's part in one transition."""

    nodes: slice
    own: slice
    """Those of its nodes that are not in the period's other transition."""
    degrees: np.ndarray
    """``[nodes, channels]``, among its nodes."""


class _Period:
    """A period's nodes in three runs: those only in the transition into it, those in both, and
    those only in the transition out of it. Each transition's nodes are then one slice."""

    def __init__(self, pairs: Pairs, into: np.ndarray, out_of: np.ndarray, dtype: type) -> None:
        runs = [np.flatnonzero(mask) for mask in (into & ~out_of, into & out_of, ~into & out_of)]
        self.nodes = np.concatenate(runs)
        start, stop, size = np.cumsum([len(run) for run in runs]).tolist()
        self.shared = slice(start, stop)

        position = np.full(len(into), -1)
        position[self.nodes] = range(size)
        a, b, values = position[pairs.a], position[pairs.b], channels(pairs.values).T
        channel, pair = np.nonzero((values != 0) & (a >= 0) & (b >= 0))
        a, b, width = a[pair], b[pair], len(values)
        amounts: np.ndarray = values[channel, pair].astype(dtype)
        starts = np.searchsorted(channel, np.arange(width + 1))
        self.cells = csc_matrix((amounts, a * size + b, starts), shape=(size**2, width))
        self.cells_by_channel = self.cells.T

        def side(nodes: slice, own: slice) -> _Side:
            inside = amounts * ((np.minimum(a, b) >= nodes.start) & (np.maximum(a, b) < nodes.stop))
            ends = [np.bincount(end * width + channel, inside, size * width) for end in (a, b)]
            return _Side(nodes, own, np.add(*ends).reshape(size, width)[nodes].astype(dtype))

        self.into = side(slice(0, stop), slice(0, start))
        self.out_of = side(slice(start, size), slice(stop, size))


class _Network:
    """A period under some weights. It collects the gradient from both of its views."""

    def __init__(self, period: _Period, coefficients: np.ndarray) -> None:
        self.period, self.coefficients = period, coefficients
        half = (period.cells @ coefficients).reshape(len(period.nodes), -1)
        self.adjacency = half + half.T
        shared = self.adjacency[:, period.shared]
        self.product = shared @ shared.T
        self.by_product, self.by_adjacency = np.zeros((2, *half.shape), half.dtype)
        self.through_degrees = np.zeros(len(coefficients))

    def gradient(self) -> np.ndarray:
        """For each channel."""
        shared = self.period.shared
        np.matmul(self.by_product, self.adjacency[:, shared], out=self.by_adjacency[:, shared])
        by_cell = (self.by_adjacency + self.by_adjacency.T).ravel()
        return self.period.cells_by_channel @ by_cell + self.through_degrees


class _View:
    """A network among one transition's nodes."""

    def __init__(self, network: _Network, side: _Side, emphasis: np.ndarray) -> None:
        self._network, self._side, nodes = network, side, side.nodes
        self._emphasis = emphasis[network.period.nodes[nodes]]
        self._extra = network.adjacency[nodes, side.own]
        product = np.dot(self._extra, self._extra.T.copy())
        product += network.product[nodes, nodes]
        self._inverse_square = _inverse(product.diagonal())
        scale = np.sqrt(self._inverse_square) * self._emphasis
        self._scale = np.einsum("i,j->ij", scale, scale)
        self.cosines = np.multiply(product, self._scale, out=product)

        degree = side.degrees @ network.coefficients
        self._inverse_total = _inverse(degree.sum(keepdims=True))
        self._share = degree * self._inverse_total
        self.shares = self._share * self._emphasis

    def pull_back(self, by_cosine: np.ndarray, factor: float, by_share: np.ndarray) -> None:
        """Add the gradient, which is ``factor * by_cosine`` for the cosines."""
        network, (nodes, own, degrees) = self._network, self._side
        by_product = np.multiply(self._scale, by_cosine, out=self._scale)
        by_norm = np.einsum("ij,ij->i", by_cosine, self.cosines) * self._inverse_square
        by_product.ravel()[:: len(by_norm) + 1] -= by_norm
        by_product *= 2 * factor  # Each entry of A is in a row and a column of the product.
        network.by_product[nodes, nodes] += by_product
        network.by_adjacency[nodes, own] = np.dot(by_product, self._extra)

        # Shares sum to 1, so raising one degree lowers every share.
        by_share = by_share * self._emphasis
        by_degree = (by_share - by_share @ self._share) * self._inverse_total
        network.through_degrees += by_degree @ degrees


class ChainedConsistency:
    """The loss of these transitions, as chains in which each starts where the last one ended."""

    def __init__(
        self, signal: MultiplexSignal, transitions: Sequence[Transition], terms: Terms, dtype: type
    ) -> None:
        self._dtype = dtype
        self._chains = []
        for numbers in _chains(transitions):
            own = [transitions[number] for number in numbers]
            masks = [transition.nodes for transition in (own[0], *own, own[-1])]
            times = [own[0].before, *(transition.after for transition in own)]
            periods = [
                _Period(signal.pairs_at(t), masks[k], masks[k + 1], dtype)
                for k, t in enumerate(times)
            ]
            orders = list(map(_orders, periods, periods[1:]))
            self._chains.append((periods[0], list(zip(numbers, periods[1:], orders, strict=True))))
        sizes = np.array([t.size if terms.reduction == "mean" else 1 for t in transitions])
        self._factors = np.stack([terms.sim / sizes**2, terms.deg / sizes], axis=1).tolist()
        self.shares = np.full(len(transitions), 1 / len(transitions))
        self.emphasis: np.ndarray = np.ones(signal.num_nodes, dtype)

    def resampled(
        self, transition_weights: np.ndarray, node_weights: np.ndarray
    ) -> "ChainedConsistency":
        other = copy.copy(self)
        other.shares = transition_weights / transition_weights.sum()
        other.emphasis = np.sqrt(node_weights).astype(self._dtype)
        return other

    def losses(self, coefficients: np.ndarray) -> np.ndarray:
        return self._evaluate(coefficients, with_gradient=False)[0]

    def value_and_gradient(self, coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        losses, gradient = self._evaluate(coefficients, with_gradient=True)
        return float(losses @ self.shares), gradient

    def _evaluate(
        self, coefficients: np.ndarray, with_gradient: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        losses, gradient = np.zeros(len(self.shares)), np.zeros(len(coefficients))
        coefficients = coefficients.astype(self._dtype)
        for period, links in self._chains:
            held: _Network | None = None
            for number, following, orders in links:
                if with_gradient and not self.shares[number]:  # A resample has not drawn it.
                    gradient += 0 if held is None else held.gradient()
                    held, period = None, following
                    continue
                before = held or _Network(period, coefficients)
                held, period = _Network(following, coefficients), following
                losses[number] = self._compare(before, held, number, orders, with_gradient)
                if with_gradient:
                    gradient += before.gradient()
            if with_gradient and held:
                gradient += held.gradient()
        return losses, gradient

    def _compare(
        self,
        before: _Network,
        after: _Network,
        number: int,
        orders: tuple[np.ndarray, np.ndarray],
        with_gradient: bool,
    ) -> float:
        """One transition's loss. Its gradient is added to the two networks."""
        (there, back), (sim, deg) = orders, self._factors[number]
        first = _View(before, before.period.out_of, self.emphasis)
        second = _View(after, after.period.into, self.emphasis)
        cosines = first.cosines - _reordered(second.cosines, there)
        shares = first.shares - second.shares[there]
        if with_gradient:
            factor = 2 * float(self.shares[number])
            first.pull_back(cosines, factor * sim, factor * deg * shares)
            second.pull_back(_reordered(cosines, back), -factor * sim, -factor * deg * shares[back])
        squares = np.einsum("ij,ij->i", cosines, cosines).sum(dtype=float)
        return sim * squares + deg * float(shares @ shares)


def _chains(transitions: Sequence[Transition]) -> list[list[int]]:
    """The transitions' numbers. Each graph of a batch has chains of its own."""
    chains: list[list[int]] = []
    ending_at: dict[int, list[list[int]]] = {}
    for number, transition in enumerate(transitions):
        waiting = ending_at.get(transition.before, [])
        chain = next(
            (c for c in waiting if (transitions[c[-1]].nodes & transition.nodes).any()), []
        )
        if chain:
            waiting.remove(chain)
        else:
            chains.append(chain)
        chain.append(number)
        ending_at.setdefault(transition.after, []).append(chain)
    return chains


def _orders(before: _Period, after: _Period) -> tuple[np.ndarray, np.ndarray]:
    """Where the earlier view's nodes stand in the later view, and the reverse."""
    first, second = before.nodes[before.out_of.nodes], after.nodes[after.into.nodes]
    rank_in_first = np.argsort(np.argsort(first))
    # Both views hold the same nodes, so second[there] == first.
    there = np.argsort(second)[rank_in_first]
    return there, np.argsort(there)


def _reordered(matrix: np.ndarray, order: np.ndarray) -> np.ndarray:
    return matrix.take(order, axis=0).take(order, axis=1, mode="clip")


def _inverse(values: np.ndarray) -> np.ndarray:
    """The reciprocal, but 0 for a zero row, in value and gradient."""
    return 1 / np.where(values > np.finfo(values.dtype).tiny, values, np.inf)
