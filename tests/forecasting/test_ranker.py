"""The tuned baselines, the default forecaster's parts, and the scores by transition."""

import numpy as np
import pytest
import torch
from sklearn.metrics import average_precision_score

import proxfuse_pyg as pf
from benchmarks import published
from proxfuse_pyg.comparing import _format
from proxfuse_pyg.forecasting import _examples, _network, format_comparison
from proxfuse_pyg.forecasting._features import NUM_FEATURES, features_at
from proxfuse_pyg.forecasting._history import INPUTS, PairHistory
from proxfuse_pyg.forecasting._scores import precision_of
from proxfuse_pyg.forecasting._tuned import DAMPINGS, DECAYS, Katz, TunedMean
from proxfuse_pyg.objectives import find_transitions
from tests import reference
from tests.forecasting.test_forecast import lasting
from tests.helpers import random_counts, tolerates

RAW, REPEATS = random_counts(periods=6, levels=2, nodes=12, density=0.15)
YEARS = np.array([1, 2, 3, 6, 7, 8])
SIGNAL = pf.MultiplexSignal.from_dense(RAW, REPEATS, periods=YEARS)
HISTORY = PairHistory(SIGNAL, pf.FixedFusion([1, 3], 0.5), 1)
A, B = np.triu_indices(12, 1)


def dense_mean(name, decay, t):
    fused = np.einsum("h,thij->tij", [1, 3], RAW + REPEATS / 2)
    if name == "relative":
        return reference.remembered(torch.tensor(fused), decay, np.diff(YEARS, prepend=0))[
            t
        ].numpy()
    added = {
        "log_counts": np.log1p((RAW + REPEATS).sum(1)),
        "weights": fused,
        "links": RAW[:, 1] > 0,
    }
    here, weights = fused.any(axis=2), decay ** (YEARS[t] - YEARS[: t + 1])
    total, periods = (
        np.tensordot(weights, x[: t + 1], 1) for x in (added[name], here[:, None] & here[..., None])
    )
    return total / (periods + 0.5)


@pytest.mark.parametrize("name", INPUTS)
def test_each_decayed_mean_equals_its_definition(name):
    found = HISTORY.at(HISTORY.means(4, name, 0.7), A * 12 + B)
    np.testing.assert_allclose(found, dense_mean(name, 0.7, 4)[A, B], rtol=1e-5)


def normalised(graph):
    degree = graph.sum(axis=1)
    return graph / np.sqrt(np.outer(degree, degree)).clip(min=1e-9)


def dense_katz(graph, damping):
    """To five steps."""
    degree, step = graph.sum(axis=1), damping * normalised(graph)
    paths = sum(np.linalg.matrix_power(step, k) for k in range(1, 6))
    return np.sqrt(np.outer(degree, degree)) * paths


def decayed_links(decay, t):
    return np.tensordot(decay ** (YEARS[t] - YEARS[: t + 1]), RAW[: t + 1, 1] > 0, 1)


def test_katzs_index_equals_its_definition():
    found = Katz("links", 0.7, 0.25).scores(HISTORY, 4, A * 12 + B)
    np.testing.assert_allclose(found, dense_katz(decayed_links(0.7, 4), 0.25)[A, B], rtol=1e-5)


def test_the_features_equal_their_definitions():
    here, ages = RAW.any(axis=(1, 3))[:5], YEARS[4] - YEARS[:5]
    now = dense_mean("relative", 0, 4) * 1.5
    means = [dense_mean(name, d, 4) for d in (0.3, 0.8, 1) for name in ("relative", "links")]
    own = [np.log1p(10 * x[A, B]) for x in (now, RAW[4, 1] > 0, *means)] + [means[-1][A, B] > 0]
    degrees = [graph.sum(axis=1) for graph in (*means[::2], now)]
    nodes = [np.log(d / d[here[4]].mean() + 0.02) for d in degrees]
    nodes += [np.average(here, axis=0, weights=d**ages) for d in (0, 0.3, 0.8, 1)]
    nodes += [here.any(axis=0) / (5 - here.argmax(axis=0))]
    members = [pick(x[A], x[B]) for pick in (np.minimum, np.maximum) for x in nodes]
    paths = [
        np.log1p(1e4 * np.linalg.matrix_power(normalised(graph), k)[A, B])
        for graph in (means[0], means[4])
        for k in (2, 3, 4, 5)
    ]
    tuned = dense_mean("weights", 0.5, 4)[A, B]
    tuned = np.log1p(2.5 * tuned / tuned[tuned > 0].mean())
    katz = np.log1p(1e5 * dense_katz(decayed_links(0.8, 4), 0.5)[A, B])
    found = features_at(HISTORY, 4, TunedMean("weights", 0.5), np.ones(12, bool))(A * 12 + B)
    assert found.shape[1] == NUM_FEATURES
    wanted = np.column_stack([*own, *members, *paths, tuned, katz])
    np.testing.assert_allclose(found, wanted, atol=1e-4)


def test_the_examples_stand_for_all_pairs_of_those_seen_so_far():
    counts = lasting(9, 32)
    counts[:3, :, :, 30:] = 0  # Two newcomers, who are first seen in the period of the labels.
    signal = pf.MultiplexSignal.from_dense(counts)
    history, transition = PairHistory(signal, pf.EqualFusion(2), 1), find_transitions(signal)[2]
    rng = np.random.default_rng(0)
    found = _examples.examples_of(history, transition, TunedMean("links", 1), rng)
    a, b = np.triu_indices(30, 1)
    linked, met = counts[3, 1, a, b] > 0, counts[:3].any(axis=(0, 1))[a, b]
    assert counts[3, 1, :, 30:].any()
    assert found.num_links == linked.sum() < 435 / 11
    others, has_past = found.weights[found.linked == 0], found.features[found.linked == 0, 6] > 0
    assert (found.weights[found.linked == 1].sum(), others.sum()) == pytest.approx((3, 30))
    assert np.average(has_past, weights=others) == pytest.approx(met[~linked].mean())


def test_a_score_mixes_the_network_with_the_tuned_mean_and_katz():
    rng = np.random.default_rng(0)
    x, centre, linear = rng.normal(size=(50, 4)), rng.normal(size=4), rng.normal(size=4)
    hidden, bias, output = rng.normal(size=(4, 3)), rng.normal(size=3), rng.normal(size=3)
    network = _network.Perceptron(centre, x.std(axis=0), linear, hidden, bias, output)
    z = (x - centre) / x.std(axis=0)
    learned = z @ linear + (z @ hidden + bias).clip(min=0) @ output
    wanted = 0.6 * learned + learned.std() * (0.25 * z[:, 2] + 0.15 * z[:, 3])
    np.testing.assert_allclose(_network._blended(network, x).scores(x), wanted, atol=1e-5)


def test_with_nothing_to_learn_the_tuned_mean_ranks():
    counts = np.triu(np.arange(16).reshape(4, 4), 1)
    table = pf.forecast_links(pf.MultiplexSignal.from_dense([counts] * 3))
    assert table[["a", "b"]].to_numpy().tolist()[:2] == [[2, 3], [1, 3]]


class Heaviest(torch.nn.Module):
    """A forecaster of a user's own, which scores a pair by its count in the last period."""

    def __init__(self, num_levels, sign=1.0, learns=False):
        super().__init__()
        self.sign, self.seen = torch.nn.Parameter(torch.tensor(sign), learns), []

    def forward(self, snapshot, pairs, state=None, elapsed=1.0):
        self.seen.append((elapsed, snapshot.present.all().item()))
        dense = torch.zeros(snapshot.num_nodes, snapshot.num_nodes)
        dense[tuple(snapshot.edge_index)] = snapshot.edge_attr.flatten(1).sum(dim=1)
        return self.sign * dense[tuple(pairs)], None


@pytest.mark.slow
@tolerates("flat", "no_repeats")
def test_the_columns_and_the_tuned_rows_equal_their_definitions():
    counts, (a, b) = lasting(15, 14), np.triu_indices(14, 1)
    signal = pf.MultiplexSignal.from_dense(counts, present=np.ones((15, 14), dtype=bool))
    table = pf.compare(signal, methods=[Heaviest, "tuned", "katz"], seeds=1)
    counts = counts.sum(axis=1) + counts.sum(axis=1).swapaxes(1, 2)
    wanted = []
    for t, (before, after) in enumerate(zip(counts[11:], counts[12:], strict=False), 12):
        linked, score = after[a, b] > 0, before[a, b]
        is_rival = counts[:t].any(axis=0)[a, b] & ~linked
        balance = linked / linked.sum() + is_rival / is_rival.sum()
        ranks = [
            1
            + sum(
                (before[i, k] > before[i, j]) + (before[i, k] == before[i, j]) / 2
                for k in range(14)
                if k != i and not after[i, k]
            )
            for i, j in np.argwhere(after)
        ]
        wanted.append(
            [
                average_precision_score(linked, score),
                linked[score == 0].mean(),
                average_precision_score(linked, score, sample_weight=balance),
                np.mean(1 / np.array(ranks)),
            ]
        )
    columns = [
        "transition_precision",
        "new_link_precision",
        "historical_precision",
        "reciprocal_rank",
    ]
    assert table.loc["Heaviest", columns].tolist() == pytest.approx(np.mean(wanted, axis=0))
    assert np.isnan(table.consistency["Heaviest"]) and "| reciprocal rank" in format_comparison(
        table
    )

    history = PairHistory(signal, pf.fit(signal[:12], objective="reliability", split=None).layer, 0)

    def precision(choice, periods):
        scores = (choice.scores(history, t, a * 14 + b) for t in periods)
        return np.mean(
            [
                average_precision_score(counts[t + 1, a, b] > 0, s)
                for t, s in zip(periods, scores, strict=True)
            ]
        )

    choices = {
        "tuned": [TunedMean(name, decay) for name in INPUTS for decay in DECAYS],
        "katz": [Katz(name, decay, by) for name in INPUTS for decay in DECAYS for by in DAMPINGS],
    }
    for method, among in choices.items():
        best = max(among, key=lambda choice: precision(choice, range(5, 11)))
        assert table.transition_precision[method] == pytest.approx(precision(best, range(11, 14)))


@tolerates("share parameters")
def test_a_users_forecaster_is_trained_and_told_the_time_and_who_is_present():
    signal = pf.MultiplexSignal.from_dense(
        lasting(7, 9), periods=[1, 2, 3, 6, 7, 8, 9], present=np.ones((7, 9), dtype=bool)
    )
    model = Heaviest(2, -0.05, learns=True)
    table = pf.compare(signal, methods={"own": lambda levels: model}, seeds=1, epochs=20)
    assert model.sign > 0 and table.parameters["own"] == 1
    assert model.seen[-6:] == [(1, True), (1, True), (1, True), (3, True), (1, True), (1, True)]
    model.seen.clear()
    pf.forecast_links(signal, model, epochs=1)
    assert {present for _, present in model.seen} == {True}
    assert [elapsed for elapsed, _ in model.seen[-7:]] == [1, 1, 1, 3, 1, 1, 1]
    with pytest.raises(ValueError, match="not a number"):
        pf.compare(signal, methods=[Heaviest(2, np.nan)], seeds=1)


def test_average_precision_equals_scikit_learns():
    linked, scores, weights = np.random.default_rng(0).integers(
        [[0], [0], [1]], [[2], [6], [9]], (3, 200)
    )
    wanted = average_precision_score(linked, scores, sample_weight=weights)
    assert precision_of(linked > 0, scores, weights) == pytest.approx(wanted)


def test_it_beats_the_tuned_mean_on_the_workplace(data):
    signal = pf.WorkplaceDatasetLoader(data / "workplace").get_dataset()
    tuned, ours = pf.compare(signal, methods=["tuned", "forecast"], seeds=1).transition_precision
    assert ours > 1.08 * tuned


@pytest.mark.parametrize("name", ["enron10", "colab"])
def test_it_keeps_up_with_katz_on_the_published_sets(data, name):
    signal = published.as_signal(published.pd.read_csv(data / f"links/{name}.csv.gz"))
    ours = published.last_three(signal, published.default_forecaster(signal, len(signal) - 3, 0), 0)
    katz = published.last_three(signal, published.exact_katz(signal), 0)
    assert ours[0] > katz[0] - 0.3


def test_thirty_copies_of_colab_score_as_one(data):
    rows = published.pd.read_csv(data / "links/colab.csv.gz")
    one, thirty = (published.among_copies(rows, copies, 0)[:2] for copies in (1, 30))
    np.testing.assert_allclose(thirty, one, atol=1)


def test_the_first_loss_is_the_base_rates_plus_the_penalty(monkeypatch):
    features = np.random.default_rng(0).random((6, 3), dtype=np.float32)
    examples = _examples.Examples(features, np.array([1, 1, 0, 0, 0, 0]), np.ones(6))
    losses = []
    monkeypatch.setattr(torch.Tensor, "backward", lambda loss: losses.append(loss.item()))
    _network.train_network([examples], 1, seed=5)
    squares = _network._starting_point(3, 5)[1].square().sum().item()
    entropy = -(2 * np.log(1 / 3) + 4 * np.log(2 / 3)) / 2
    assert losses == [pytest.approx(entropy + 30 / 2 * squares, rel=1e-5)]


def test_a_spread_is_shown_unless_it_rounds_to_nothing():
    cells = [_format._cell(0.5, spread, ".3f") for spread in (0.02, 0.0001, np.nan)]
    assert cells == ["0.500 ± 0.020", "0.500", "0.500"]
