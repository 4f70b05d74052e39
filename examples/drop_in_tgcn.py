"""A PyGT training loop that gains one line. The data are simulated."""

import torch

import proxfuse_pyg as pf
from proxfuse_pyg.temporal import TGCN, temporal_signal_split

torch.manual_seed(0)
signal = pf.FissionFusionDatasetLoader(40, 12, 3000).get_dataset(lags=2)
train, test = temporal_signal_split(signal, train_ratio=0.8)

layer = pf.fit(train).layer.requires_grad_(False)
tgcn, head = TGCN(in_channels=2, out_channels=16), torch.nn.Linear(16, 1)
optimizer = torch.optim.Adam([*tgcn.parameters(), *head.parameters()], lr=0.02)


def error(snapshots):
    total, h = 0, None
    for snapshot in snapshots:
        snapshot = layer(snapshot)  # The one new line.
        h = tgcn(snapshot.x, snapshot.edge_index, snapshot.edge_attr, h)
        total = total + (head(h).squeeze(1) - snapshot.y).square().mean()
    return total / len(snapshots)


before = error(test).item()
for _ in range(40):
    optimizer.zero_grad()
    error(train).backward()
    optimizer.step()
after = error(test).item()
print(f"Test error: {before:.2f} before training, {after:.2f} after")
