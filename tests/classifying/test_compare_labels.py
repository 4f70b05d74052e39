import numpy as np
import pandas as pd
import pytest
import torch
from torch.nn.functional import cross_entropy

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from proxfuse_pyg.classifying._classes import read_classes
from proxfuse_pyg.classifying._spreading import spread_labels
from tests.helpers import tolerates

KINDS = np.repeat([0, 1, 2], [14, 10, 6])
NAMES = [f"n{node}" for node in range(30)]
LABELS = dict(zip(NAMES, np.array(list("abc"))[KINDS].tolist(), strict=True))
RATES = np.where(KINDS[:, None] == KINDS, 0.25, 0.04)
COUNTS = np.triu(np.random.default_rng(0).poisson(RATES, (4, 2, 30, 30)), 1)
SIGNAL = pf.MultiplexSignal.from_dense(COUNTS, node_names=NAMES)
CLASSES = read_classes(SIGNAL, LABELS)


@pytest.mark.slow
@tolerates("flat", "no_repeats")
def test_every_method_beats_guessing_and_shuffled_labels_are_not_found():
    table = pf.compare_labels(SIGNAL, LABELS, seeds=1, epochs=15)
    assert len(table) == 13 and table.attrs["base_rate"] == 11 / 21
    assert table.accuracy.drop("mlp").min() > 0.6 and table.accuracy["spreading"] > 0.9
    extra = table.parameters - table.parameters["equal"]
    assert extra[["proxfuse", "end_to_end", "memory", "binary"]].tolist() == [2, 2, 2, 0]
    assert set(table.attrs["notes"]) == {
        "proxfuse",
        "reliability",
        "joint",
        "memory",
        "preprocessor",
        "spreading",
    }

    shuffled = dict(zip(NAMES, np.random.default_rng(0).permutation(KINDS), strict=True))
    table = pf.compare_labels(SIGNAL, shuffled, methods=["memory", "spreading"], epochs=15)
    assert table.accuracy.max() < table.attrs["base_rate"]


@pytest.mark.slow
@tolerates("flat", "no_repeats")
@pytest.mark.parametrize("method", ["log", "memory", "preprocessor"])
def test_a_row_equals_a_plain_loop(method):
    if method == "log":
        snapshots = list(pf.LogFusion(2).fuse(SIGNAL))
    else:
        layer = pf.fit(SIGNAL, objective="reliability", split=None).layer
        snapshots = list(pf.EdgeMemory().remember(layer.fuse(SIGNAL)))
    if method == "preprocessor":
        snapshots = list(map(pf.EdgeDiffusion(), snapshots))

    def accuracy(seed):
        given = CLASSES.examples(2, seed)
        torch.manual_seed(seed)
        x = torch.nn.Parameter(0.1 * torch.randn(30, 32))
        cell, head = temporal.TGCN(32, 32), torch.nn.Linear(32, 3)
        parameters = [x, *cell.parameters(), *head.parameters()]
        optimizer = torch.optim.Adam(parameters, 0.02, weight_decay=5e-4)
        for _ in range(5):  # The last pass only predicts.
            hidden = None
            for data in snapshots:
                hidden = cell(x, data.edge_index, data.edge_attr / data.edge_attr.mean(), hidden)
            logits = head(hidden)
            optimizer.zero_grad()
            cross_entropy(logits[given], torch.tensor(KINDS[given])).backward()
            optimizer.step()
        return (logits.argmax(dim=1).numpy() == KINDS)[~given].mean()

    options = {"methods": [method], "labelled": 2, "seeds": 4, "epochs": 4, "by_seed": True}
    table = pf.compare_labels(SIGNAL, LABELS, **options)
    assert table.accuracy.tolist() == [accuracy(seed) for seed in range(4)]


def test_spreading_equals_the_dense_solution():
    rng = np.random.default_rng(1)
    counts = np.triu(rng.poisson(0.05, (3, 2, 60, 60)) * rng.integers(1, 30, (60, 60)), 1)
    told = np.concatenate([np.arange(9) % 3, np.full(51, -1)])
    graph = np.log1p(counts.sum(axis=(0, 1)) + counts.sum(axis=(0, 1)).T)
    scale = graph.sum(axis=1) ** -0.5
    sources = np.eye(3)[told] * (told >= 0)[:, None]
    wanted = np.linalg.solve(np.eye(60) - 0.9 * graph * np.outer(scale, scale), sources)
    found = spread_labels(pf.MultiplexSignal.from_dense(counts), told)
    assert found.tolist() == wanted.argmax(axis=1).tolist()


def test_the_examples_follow_the_seed_and_leave_each_class_a_member():
    assert np.bincount(KINDS[CLASSES.examples(8, 0)]).tolist() == [8, 8, 5]
    assert (CLASSES.examples(3, 0) != CLASSES.examples(3, 1)).any()


def test_a_node_without_a_label_is_neither_an_example_nor_scored():
    labels = pd.Series(LABELS).mask(np.arange(30) % 2 == 0).drop("n1")
    classes = read_classes(SIGNAL, labels)
    examples = classes.examples(2, 0)
    assert classes.sizes.tolist() == [6, 5, 3] and (classes.codes[examples] >= 0).all()
    assert classes.accuracy(KINDS, examples) == 1
    assert classes.accuracy(np.zeros(30), examples) == classes.base_rate(2) == 4 / 8
    assert read_classes(SIGNAL, dict(zip(NAMES, torch.tensor(KINDS), strict=True))).names == [
        0,
        1,
        2,
    ]


class Features(torch.nn.Module):
    """It gives the nodes' vectors itself."""

    def __init__(self, num_levels):
        super().__init__()
        self.dropout = torch.nn.Dropout(0.9)

    def forward(self, snapshot, state, elapsed):
        return self.dropout(snapshot.x), None


class Logged(Features):
    """It gives a graph, for the cell."""

    def forward(self, snapshot, state, elapsed):
        snapshot.edge_attr = snapshot.edge_attr.sum(dim=1).log1p()
        return snapshot, None


@pytest.mark.slow
def test_own_modules_features_and_cells():
    edges = SIGNAL.edge_indices, SIGNAL.edge_weights
    signal = pf.MultiplexSignal(*edges, [np.eye(3)[KINDS]] * 4, node_names=NAMES)
    options = {"cell": ["TGCN", "GConvGRU"], "seeds": 1, "epochs": 60}
    table = pf.compare_labels(signal, LABELS, methods=[Features, Logged, "log"], **options)
    assert table.accuracy[:, "Features"].tolist() == [1, 1]  # So dropout was off.
    assert table.parameters[:, "Features"].tolist() == [12, 12]
    assert table.seconds[:, "Features"].nunique() == 1
    assert table.accuracy[:, "Logged"].equals(table.accuracy[:, "log"])
    assert table.parameters[:, "log"].nunique() == 2 and table.accuracy["TGCN", "log"] == 1


@pytest.mark.slow
def test_one_seed_gives_one_table_with_dropout_and_with_workers():
    options = {"methods": ["equal", "joint"], "cell": "MPNNLSTM", "seeds": 2, "epochs": 2}
    one, other = (pf.compare_labels(SIGNAL, LABELS, n_jobs=n, **options) for n in (None, 2))
    assert one.accuracy.equals(other.accuracy) and one.accuracy_std.equals(other.accuracy_std)


def test_labels_of_strangers_are_named():
    with pytest.warns(pf.InputWarning, match="name no node.*: 'N1'"):
        pf.compare_labels(SIGNAL, LABELS | {"N1": "a"}, methods=["spreading"])


class Flat(Features):
    def forward(self, snapshot, state, elapsed):
        return torch.zeros(30), None


class Unfused(Features):
    def forward(self, snapshot, state, elapsed):
        return snapshot, None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": LABELS | {"n0": "d"}}, "no example: 'd'"),
        ({"labels": LABELS | {"x": "d", "y": "d"}}, "no example: 'd'"),
        ({"labels": dict.fromkeys(NAMES, "a")}, "two classes or more; all are 'a'"),
        ({"labels": dict(enumerate(KINDS))}, r"are for \[0, 1, 2\].*called \['n0'"),
        ({"labels": pd.Series(["a", "b"], ["n0", "n0"])}, "'n0' has two classes"),
        ({"labels": {"n0": ["a", "b"]}}, "class of 'n0' must be a name or a number"),
        ({"labels": {"n0": None}}, "gives no node a class"),
        ({"labels": KINDS}, r"dict\(zip\(signal.node_names"),
        ({"signal": SIGNAL[:1], "methods": ["equal", "joint"]}, "at least two periods"),
        ({"signal": SIGNAL[:1], "methods": ["equal", "memory"]}, "at least two periods"),
        ({"labelled": 0}, "labelled must be"),
        ({"methods": ["equal", "tuned"]}, "must be one of .*spreading; got 'tuned'"),
        ({"methods": ["equal", Flat]}, r"'Flat' must return .* got \[30\]"),
        ({"methods": ["equal", Unfused]}, r"'Unfused' must return .* got \[\d+, 2\]"),
        ({"methods": ["equal", torch.nn.ReLU()]}, "'ReLU' is no Fusion"),
        ({"signal": pf.MultiplexSignal.from_dense(0 * COUNTS)}, "has no edge"),
    ],
)
def test_bad_input_is_named_before_any_training(monkeypatch, options, message):
    monkeypatch.setattr(torch.optim.Adam, "step", lambda self: pytest.fail("It was trained"))
    with pytest.raises(ValueError, match=message):
        pf.compare_labels(**{"signal": SIGNAL, "labels": LABELS} | options)


@pytest.mark.parametrize(
    ("loader", "folder", "classes"),
    [(pf.WorkplaceDatasetLoader, "workplace", 12), (pf.HighSchoolDatasetLoader, "school", 9)],
)
def test_a_loaders_labels_are_those_of_its_nodes(data, loader, folder, classes):
    loader = loader(data / folder)
    assert set(loader.labels) == set(loader.get_dataset().node_names)
    assert len(set(loader.labels.values())) == classes
