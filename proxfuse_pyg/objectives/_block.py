"""The paper's loss for a run of transitions that are computed together."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor

from ..signal import MultiplexSignal, Pairs
from ._similarity import Kernel, Views
from ._transitions import Transition, sides


class Block:
    """Holds each view once: two transitions with the same nodes share the period between them."""

    def __init__(
        self,
        signal: MultiplexSignal,
        transitions: Sequence[Transition],
        make_kernel: Callable[[Views], Kernel],
        template: Tensor,
    ) -> None:
        pairs: list[Pairs] = []
        masks: list[np.ndarray] = []
        numbers = []
        last: Transition | None = None
        for now, both in zip(transitions, sides(signal, transitions), strict=True):
            shared = last and last.after == now.before and np.array_equal(last.nodes, now.nodes)
            pairs += both[1:] if shared else both
            masks += [now.nodes] * (len(pairs) - len(masks))
            numbers.append([len(pairs) - 2, len(pairs) - 1])
            last = now
        size = max(transition.size for transition in transitions)
        is_before, is_after = np.eye(len(pairs))[np.transpose(numbers)]
        self._views = views = Views(
            np.concatenate([view.a + i * size for i, view in enumerate(pairs)]),
            np.concatenate([view.b + i * size for i, view in enumerate(pairs)]),
            size,
            np.array(numbers),
            torch.from_numpy(is_before - is_after).to(template),
        )
        self.edge_attr = torch.from_numpy(np.concatenate([view.values for view in pairs])).to(
            template
        )
        self.sizes = torch.tensor([transition.size for transition in transitions]).to(template)
        self._nodes = np.stack([np.resize(np.flatnonzero(mask), size) for mask in masks])
        self._ends = views.tensor(views.a), views.tensor(views.b)
        self._kernel = make_kernel(views)
        views.a = views.b = np.empty(0)  # The tensors replace them.

    def evaluate(
        self, weights: Tensor, node_weights: np.ndarray | None
    ) -> tuple[Tensor, Tensor, Callable[[Tensor, Tensor], Tensor]]:
        """Each transition's summed similarity and degree terms, and their gradient's function.

        ``node_weights`` say how much each node counts in those sums, for resampling.
        """
        views = self._views
        emphasis = 1 if node_weights is None else self._tensor(np.sqrt(node_weights)[self._nodes])
        inverse_square = _inverse(self._by_node(weights.square()))
        similarity, similarity_pullback = self._kernel(weights, inverse_square.sqrt() * emphasis)
        degree = self._by_node(weights)
        inverse_total = _inverse(degree.sum(1, keepdim=True))
        share = degree * inverse_total
        differences = views.differences(share * emphasis)

        def pullback(similarity_factors: Tensor, degree_factors: Tensor) -> Tensor:
            direct, by_log_scale = similarity_pullback(similarity_factors)
            by_share = views.pull_back(differences, degree_factors) * emphasis
            # Shares sum to 1, so raising one degree lowers every share.
            by_degree = (by_share - (by_share * share).sum(1, keepdim=True)) * inverse_total
            by_norm = self._by_pair(by_log_scale * inverse_square)
            return direct.add_(self._by_pair(by_degree)).addcmul_(by_norm, weights, value=-1)

        return similarity, differences.square().sum(1), pullback

    def _tensor(self, array: np.ndarray) -> Tensor:
        return torch.from_numpy(array).to(self.sizes)

    def _by_node(self, values: Tensor) -> Tensor:
        a, b = self._ends
        total = values.new_zeros(self._nodes.size).index_add_(0, a, values).index_add_(0, b, values)
        return total.view(self._nodes.shape)

    def _by_pair(self, values: Tensor) -> Tensor:
        a, b = self._ends
        return values.flatten().index_select(0, a).add_(values.flatten().index_select(0, b))


def _inverse(values: Tensor) -> Tensor:
    """The reciprocal, but 0 for a zero row, in value and gradient."""
    return torch.where(values > torch.finfo(values.dtype).tiny, values.reciprocal(), 0)
