"""Departments or classes from a few labels: ``python -m benchmarks.node_labels DIR``.

Three people of each kind are labelled, and the rest are to be told from the contacts alone. Nothing
is tuned: every model has the same size, rate and epochs.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import torch
from torch_geometric.data import Data

import proxfuse_pyg as pf
from benchmarks.error_rates import replicated
from benchmarks.measure import print_header, print_row
from proxfuse_pyg import temporal

LABELLED, SEEDS, EPOCHS, HIDDEN = 3, 5, 60, 32
MODELS = {
    "TGCN on plain counts": (False, False),
    "TGCN with ProxFuse": (True, False),
    "TGCN with EdgeMemory": (False, True),
    "TGCN with both": (True, True),
}


def study(root: Path, name: str) -> tuple[pf.MultiplexSignal, np.ndarray]:
    if name == "school":
        school = pf.HighSchoolDatasetLoader(root / name)
        signal, kinds = school.get_dataset(), school.classes
    else:
        workplace = pf.WorkplaceDatasetLoader(root / name)
        signal, kinds = workplace.get_dataset(), workplace.departments
    return signal, pd.factorize(pd.Series(kinds)[signal.node_names])[0]


def _given(labels: np.ndarray, seed: int) -> np.ndarray:
    """A kind with few members keeps at least one to be told."""
    order = pd.Series(labels).sample(frac=1, random_state=seed)
    sizes = order.map(order.value_counts())
    return (
        (order.groupby(order).cumcount() < np.minimum(LABELLED, sizes - 1)).sort_index().to_numpy()
    )


def spreading(signal: pf.MultiplexSignal, labels: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Zhou and others' label spreading with alpha = 0.9, on the log of the summed counts."""
    graph = np.log1p(pf.EqualFusion(signal.num_levels).fuse(signal).to_dense().sum(axis=0))
    scale = 1 / np.sqrt(graph.sum(axis=1))
    system = np.eye(len(graph)) - 0.9 * graph * np.outer(scale, scale)
    return np.linalg.solve(system, np.eye(labels.max() + 1)[labels] * given[:, None]).argmax(axis=1)


def _snapshots(signal: pf.MultiplexSignal, fuses: bool, remembers: bool) -> list[Data]:
    """The layers are fitted without labels, or left at their defaults."""
    layer = pf.fit(signal, objective="reliability", split=None).layer if fuses else None
    fused = (layer or pf.EqualFusion(signal.num_levels)).fuse(signal)
    return list(pf.EdgeMemory().remember(fused) if remembers else fused)


def network(snapshots: list[Data], labels: np.ndarray, given: np.ndarray, seed: int) -> np.ndarray:
    """Each node has a learned vector, and the last hidden state is classified."""
    torch.manual_seed(seed)
    x = torch.nn.Parameter(0.1 * torch.randn(len(labels), HIDDEN))
    cell, head = temporal.TGCN(HIDDEN, HIDDEN), torch.nn.Linear(HIDDEN, int(labels.max()) + 1)
    optimizer = torch.optim.Adam(
        [x, *cell.parameters(), *head.parameters()], 0.02, weight_decay=5e-4
    )
    for _ in range(EPOCHS):
        hidden = None
        for snapshot in snapshots:
            hidden = cell(
                x, snapshot.edge_index, snapshot.edge_attr / snapshot.edge_attr.mean(), hidden
            )
        logits = head(hidden)
        optimizer.zero_grad()
        torch.nn.functional.cross_entropy(logits[given], torch.tensor(labels[given])).backward()
        optimizer.step()
    return logits.argmax(dim=1).numpy()


def _accuracies(seed: int, signal: pf.MultiplexSignal, labels: np.ndarray) -> list[float]:
    given = _given(labels, seed).copy()
    found = [network(_snapshots(signal, *uses), labels, given, seed) for uses in MODELS.values()]
    return [
        (guess == labels)[~given].mean() for guess in [*found, spreading(signal, labels, given)]
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, metavar="DIR")
    root, names = parser.parse_args().root, ("workplace", "school")
    warnings.simplefilter("ignore")
    results = [100 * replicated(_accuracies, SEEDS, *study(root, name)) for name in names]
    print_header("Accuracy, %", *names)
    for k, model in enumerate([*MODELS, "Label spreading"]):
        print_row(model, *(f"{x[:, k].mean():.0f} ± {x[:, k].std():.0f}" for x in results))
