"""The default forecaster beside TPNet: ``python -m benchmarks.tpnet DIR``.

TPNet is by Lu and others (NeurIPS 2024). This needs ``pip install --no-deps tgm-lib==0.1.0b1``.
It has a training loop of its own, on the pairs of a ``LinkTask``. Both run on one thread.
"""

import argparse
import copy
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from tgm.constants import PADDED_NODE_ID
from tgm.nn import RandomProjectionModule, TPNet
from threadpoolctl import threadpool_limits
from torch import Tensor
from torch.nn import Linear, ReLU, Sequential
from torch.nn.functional import binary_cross_entropy_with_logits

import proxfuse_pyg as pf
from benchmarks.link_prediction import load
from benchmarks.measure import print_header, print_row

SETS, SEEDS = ("workplace", "school", "hyenas"), (0, 1, 2)
SEARCH = [(0.1, False), (0.5, False), (1.5, False), (0.5, True)]
"""A decay, and whether to encode each node's latest partners. The validation steps decide."""
UPDATES, CHECK_EVERY, BATCH, RATE = 600, 150, 256, 0.003
NEIGHBOURS, CHANNELS, PROJECTED = 5, 16, 64
COLUMNS = ("transition_precision", "new_link_precision")


class Past(NamedTuple):
    """What TPNet knows after a period: its walks, and each node's latest partners."""

    walks: tuple
    partners: Tensor
    times: Tensor
    counts: Tensor


class Model(torch.nn.Module):
    """The decoder sees the walks between a pair's nodes, and perhaps the two nodes' vectors.

    The encoder of those vectors needs 20 times as many walks, so it has the paper's random
    projections of them. Without it they are exact.
    """

    def __init__(self, signal: pf.MultiplexSignal, level: int, decay: float, encodes: bool) -> None:
        super().__init__()
        self.walks = RandomProjectionModule(
            signal.num_nodes, 2, decay, 0.0, use_matrix=not encodes, enforce_dim=PROJECTED
        )
        values = int(np.prod(signal.edge_value_shape))
        self.encoder = None
        if encodes:
            self.encoder = TPNet(1, values, 4, CHANNELS, NEIGHBOURS, 1, 0.1, self.walks)
        width = self.walks.out_dim + 2 * CHANNELS * encodes
        self.decoder = Sequential(Linear(width, CHANNELS), ReLU(), Linear(CHANNELS, 1))
        self.pasts = _pasts(signal, level, self.walks, values)

    def forward(self, position: int, pairs: Tensor) -> Tensor:
        past, ends = self.pasts[position], pairs.flatten()
        self.walks.reload_random_projections(past.walks)
        inputs = [self.walks(*pairs)]
        if self.encoder is not None:
            now = torch.full(pairs.shape[1:], position + 1.0)
            no_features = torch.zeros(len(past.partners), 1)
            latest = past.partners[ends], past.times[ends], past.counts[ends]
            inputs += self.encoder(no_features, pairs, now, *latest)
        return self.decoder(torch.cat(inputs, dim=1)).squeeze(1)


@torch.no_grad()
def _pasts(
    signal: pf.MultiplexSignal, level: int, walks: RandomProjectionModule, values: int
) -> list[Past]:
    partners = torch.full((signal.num_nodes, NEIGHBOURS), PADDED_NODE_ID)
    times, counts = torch.zeros(partners.shape), torch.zeros(*partners.shape, values)
    pasts = []
    for position, snapshot in enumerate(signal):
        (a, b), own = snapshot.edge_index, snapshot.edge_attr.reshape(-1, values)
        total = own.sum(dim=1)

        # Walks follow the links. A pair that was linked often is an event for each doubling.
        linking = snapshot.edge_attr[:, level:].flatten(1).sum(dim=1)
        events = (linking + 1).log2().long() * (a < b)
        sources, targets = a.repeat_interleave(events), b.repeat_interleave(events)
        walks.update(sources, targets, torch.full(sources.shape, float(position)))

        # A period's events have no order, so its heaviest count as the latest.
        for node in a.unique():
            edges = (a == node).nonzero().flatten()
            edges = edges[total[edges].argsort()]
            added = b[edges], torch.full(edges.shape, float(position)), own[edges].log1p()
            for table, new in zip((partners, times, counts), added, strict=True):
                table[node] = torch.cat([table[node], new])[-NEIGHBOURS:]
        tables = partners.clone(), times.clone(), counts.clone()
        pasts.append(Past(walks.backup_random_projections(), *tables))
    return pasts


@torch.no_grad()
def _scores(model: Model, task: pf.LinkTask, part: str) -> dict[str, float]:
    model.eval()
    scores = [
        torch.cat([model(step.position, pairs) for pairs in step.pairs.split(4 * BATCH, dim=1)])
        for step in getattr(task, part)
    ]
    return task.score(scores, part)


def _trained(model: Model, task: pf.LinkTask) -> float:
    """Leave the model at its best state, and return its precision on the validation steps."""
    optimizer = torch.optim.Adam([p for p in model.parameters() if p.requires_grad], RATE)
    asked = [(step.position, step.pairs, step.linked.float()) for step in task.train]
    sizes = torch.tensor([float(len(linked)) for _, _, linked in asked])
    best, best_state = -1.0, {}
    for update in range(1, UPDATES + 1):
        position, pairs, linked = asked[sizes.multinomial(1)]
        rows = torch.randperm(len(linked))[:BATCH]
        model.train()
        optimizer.zero_grad()
        binary_cross_entropy_with_logits(model(position, pairs[:, rows]), linked[rows]).backward()
        optimizer.step()
        if update % CHECK_EVERY == 0:
            precision = _scores(model, task, "validation")[COLUMNS[0]]
            if precision > best:
                best, best_state = precision, copy.deepcopy(model.state_dict())
    model.load_state_dict(best_state)
    return best


def tpnet(signal: pf.MultiplexSignal, seed: int) -> list[float]:
    """Its test scores, and the CPU seconds of the chosen setting alone, without the search."""
    task, tried = pf.LinkTask(signal), []
    for setting in SEARCH:
        torch.manual_seed(seed)
        start = time.process_time()
        model = Model(signal, signal.level_names.index(task.link_level), *setting)
        precision = _trained(model, task)
        tried.append((precision, time.process_time() - start, model))
    _, seconds, model = max(tried, key=lambda each: each[0])
    start = time.process_time()
    scores = _scores(model, task, "test")
    return [*(scores[column] for column in COLUMNS), seconds + time.process_time() - start]


def forecast(signal: pf.MultiplexSignal, seed: int) -> list[float]:
    """Its time is that of the whole call, with the task and its own search."""
    start = time.process_time()
    row = pf.compare(signal, methods=["forecast"], seeds=[seed]).iloc[0]
    return [*(row[column] for column in COLUMNS), time.process_time() - start]


def main(root: Path) -> None:
    print_header("Set", "Model", "Average precision", "On new links", "CPU seconds", "Time ratio")
    for name in SETS:
        signal = load(root, name)
        forecast(signal, 0)  # Imports are no part of either's time.
        found = [np.array([model(signal, seed) for seed in SEEDS]) for model in (forecast, tpnet)]
        for model, rows in zip(("`forecast`", "TPNet"), found, strict=True):
            means, spreads = rows.mean(axis=0), rows.std(axis=0, ddof=1)
            scores = [f"{means[k]:.3f} ± {spreads[k]:.3f}" for k in range(len(COLUMNS))]
            ratio = means[-1] / found[0][:, -1].mean()
            print_row(name, model, *scores, f"{means[-1]:.1f}", f"{ratio:.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, metavar="DIR")
    warnings.simplefilter("ignore")
    torch.set_num_threads(1)
    with threadpool_limits(1):
        main(parser.parse_args().root)
