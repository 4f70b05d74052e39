"""A fusion layer in front of PyGT's TGCN, trained to predict links."""

import copy
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import Linear, ReLU, Sequential
from torch.nn.functional import binary_cross_entropy_with_logits, pad

from ..nn import Fusion
from ._link_task import Step

_CHANNELS = 16
_RATE, _FUSION_RATE = 0.01, 0.05


class LinkModel(torch.nn.Module):
    """Scores a pair from its two hidden states and its present fused weight.

    Node features are fixed random vectors, so all that the model knows comes through the graph.
    """

    def __init__(self, num_nodes: int) -> None:
        from ..temporal import TGCN

        super().__init__()
        self.x = torch.randn(num_nodes, _CHANNELS)
        self.tgcn = TGCN(_CHANNELS, _CHANNELS)
        self.decoder = Sequential(
            Linear(2 * _CHANNELS + 1, _CHANNELS), ReLU(), Linear(_CHANNELS, 1)
        )

    def forward(self, fusion: Fusion, steps: Sequence[Step], first: int = 0) -> Iterator[Tensor]:
        """The scores of each step from ``first`` on. The earlier ones only build up the state."""
        state = None
        for number, step in enumerate(steps):
            weights = fusion(step.edge_attr)
            weights = weights / weights.mean().clamp(min=1e-12)  # No fusion gains from its scale.
            state = self.tgcn(self.x, step.edge_index, weights, state)
            if number >= first:
                a, b = (state.index_select(0, end) for end in step.pairs)
                own = pad(weights, (0, 1)).index_select(0, step.rows).log1p()
                yield self.decoder(torch.cat([a * b, a + b, own[:, None]], dim=1)).squeeze(1)


def train(
    model: LinkModel,
    fusion: Fusion,
    steps: Sequence[Step],
    training: int,
    epochs: int,
    extra_loss: Callable[[], Tensor] | None,
) -> None:
    """Train on the first steps, and keep the state that does best on the rest."""
    learned = [parameter for parameter in fusion.parameters() if parameter.requires_grad]
    groups: list[dict[str, object]] = [
        {"params": list(model.parameters())},
        {"params": learned, "lr": _FUSION_RATE},
    ]
    optimizer, both = torch.optim.Adam(groups, lr=_RATE), torch.nn.ModuleList([model, fusion])
    best, best_score = both.state_dict(), -np.inf
    linked = torch.cat([step.linked for step in steps[:training]])
    for epoch in range(1, epochs + 1):
        optimizer.zero_grad()
        scores = torch.cat(list(model(fusion, steps[:training])))
        loss = binary_cross_entropy_with_logits(scores, linked)
        (loss + (extra_loss() if extra_loss else 0)).backward()
        optimizer.step()
        checked = epoch % 10 == 0 or epoch == epochs
        if checked and (score := average_precision(model, fusion, steps, training)) >= best_score:
            best, best_score = copy.deepcopy(both.state_dict()), score
    both.load_state_dict(best)


@torch.no_grad()
def average_precision(model: LinkModel, fusion: Fusion, steps: Sequence[Step], first: int) -> float:
    from sklearn.metrics import average_precision_score

    linked = torch.cat([step.linked for step in steps[first:]])
    if not linked.any():
        return np.nan
    return float(average_precision_score(linked, torch.cat(list(model(fusion, steps, first)))))
