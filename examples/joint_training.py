"""Train the fusion weights with a task's loss and the paper's loss together, on synthetic data."""

import torch

import proxfuse_pyg as pf
from proxfuse_pyg.temporal import TGCN

torch.manual_seed(0)
loader = pf.SyntheticDatasetLoader([0.5, 1.0], 0.3, num_nodes=40, num_snapshots=8)
signal = loader.get_dataset(lags=2)

layer, tgcn, head = pf.ProxFuse(num_levels=3), TGCN(2, 8), torch.nn.Linear(8, 1)
optimizer = torch.optim.Adam(torch.nn.ModuleList([layer, tgcn, head]).parameters(), lr=0.1)
consistency = pf.ConsistencyLoss(reg=0)

for _ in range(80):
    task, h = 0, None
    for snapshot in map(layer, signal):
        h = tgcn(snapshot.x, snapshot.edge_index, snapshot.edge_attr, h)
        task = task + (head(h).squeeze(1) - snapshot.y).square().mean() / len(signal)
    optimizer.zero_grad()
    # The consistency loss is a mean of small squares, so it needs a large factor to count.
    (task + 1000 * consistency(layer, signal)).backward()
    optimizer.step()

print("True level weights:   ", loader.level_weights)
print("Learned level weights:", layer.level_weights.detach().numpy().round(2))
