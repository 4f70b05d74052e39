"""Two models of your own beside the baselines. The data are simulated."""

import numpy as np
import torch
from torch_geometric.data import Data  # type: ignore[import-untyped]
from torch_geometric.utils import to_dense_adj  # type: ignore[import-untyped]

import proxfuse_pyg as pf


class Recurrent(torch.nn.Module):
    """A small GRU on each pair's own counts. ``compare`` trains it as it does every other row."""

    def __init__(self, num_levels: int) -> None:
        super().__init__()
        self.gru = torch.nn.GRUCell(num_levels, 8)
        self.head = torch.nn.Sequential(torch.nn.Dropout(0.1), torch.nn.Linear(8, 1))

    def forward(
        self, snapshot: Data, pairs: torch.Tensor, state: torch.Tensor | None, elapsed: float
    ) -> tuple[torch.Tensor, torch.Tensor]:
        n, counts = snapshot.num_nodes, snapshot.edge_attr.sum(dim=2)
        by_pair = to_dense_adj(snapshot.edge_index, edge_attr=counts, max_num_nodes=n)
        state = self.gru(by_pair.view(n * n, -1).log1p(), state)  # It is None at the start.
        return self.head(state[pairs[0] * n + pairs[1]]).squeeze(1), state


signal = pf.FissionFusionDatasetLoader(30, 12, 3000).get_dataset()
table = pf.compare(signal, level="grooming", methods=["equal", "tuned", Recurrent], seeds=2)
print(pf.format_comparison(table[["transition_precision", "transition_precision_std"]]))


def all_grooming(history: pf.MultiplexSignal, pairs: torch.Tensor) -> np.ndarray:
    """A model that is no torch module. It takes the same pairs and scores from the task."""
    raw, _ = history.to_dense()
    return raw[:, -1].sum(axis=0)[pairs[0], pairs[1]]


task = pf.LinkTask(signal, level="grooming")
scores = task.score([all_grooming(step.history, step.pairs) for step in task.test])
print(f"\nAll past grooming: {scores['transition_precision']:.3f}")
