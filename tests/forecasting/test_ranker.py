"""The tuned mean, the default forecaster, and the scores by transition."""

import numpy as np
import pytest
import torch
from sklearn.metrics import average_precision_score

import proxfuse_pyg as pf
from benchmarks import published
from proxfuse_pyg.forecasting import LinkRanker, _format, _ranker, format_comparison
from proxfuse_pyg.forecasting._features import features_at
from proxfuse_pyg.forecasting._history import INPUTS, PairHistory
from proxfuse_pyg.forecasting._scores import precision_of
from proxfuse_pyg.forecasting._tuned import DECAYS
from proxfuse_pyg.objectives import find_transitions
from tests import reference
from tests.forecasting.test_forecast import lasting
from tests.helpers import random_counts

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


def test_the_features_equal_their_definitions():
    here, ages = RAW.any(axis=(1, 3))[:5], YEARS[4] - YEARS[:5]
    now = dense_mean("relative", 0, 4) * 1.5
    means = [dense_mean(name, d, 4) for d in (0.3, 0.8, 1) for name in ("relative", "links")]
    own = [np.log1p(10 * x[A, B]) for x in (now, RAW[4, 1] > 0, *means)] + [means[-1][A, B] > 0]
    degrees = [graph.sum(axis=1) for graph in (*means[::2], now)]
    nodes = [np.log(d / d[here[4]].mean() + 0.02) for d in degrees]
    nodes += [np.average(here, axis=0, weights=d**ages) for d in (0, 0.3, 0.8, 1)]
    steps = [
        g / np.sqrt(np.outer(d, d)).clip(min=1e-9)
        for g, d in zip(means[::2], degrees, strict=False)
    ]
    paths = [
        np.log1p(120 * np.linalg.matrix_power(s, k)[A, B]) for s in steps for k in (2, 3, 4, 5)
    ]
    members = [pick(x[A], x[B]) for pick in (np.minimum, np.maximum) for x in nodes]
    wanted = np.column_stack([*own, *members, *paths])
    np.testing.assert_allclose(features_at(HISTORY, 4)(A * 12 + B), wanted, atol=1e-4)


def test_the_examples_stand_for_all_pairs():
    signal = pf.MultiplexSignal.from_dense(lasting(9, 30))
    ranker, transition = LinkRanker.tuned(signal, 1, 0), find_transitions(signal)[2]
    found = ranker._examples(ranker.history_of(signal), transition, np.random.default_rng(0))
    raw, (a, b) = signal.to_dense()[0], np.triu_indices(30, 1)
    linked, met = raw[3, 1, a, b] > 0, raw[:3].any(axis=(0, 1))[a, b]
    assert found.num_links == found.linked.sum() == linked.sum() < 435 / 11
    others, has_past = found.weights[found.linked == 0], found.features[found.linked == 0, 6] > 0
    assert (found.weights[found.linked == 1].sum(), others.sum()) == pytest.approx((3, 30))
    assert np.average(has_past, weights=others) == pytest.approx(met[~linked].mean())


def test_a_score_is_two_thirds_network_and_one_third_tuned_mean():
    ranker = LinkRanker.trained(SIGNAL, 1, 0, 20)
    history, keys = ranker.history_of(SIGNAL), A * 12 + B
    means = ranker.mean.scores(history, 5, keys)
    tuned = np.log1p(2.5 * means / means[means > 0].mean())
    x = torch.tensor(np.column_stack([features_at(history, 5)(keys), tuned])).float()
    network = ranker.network
    x = (x - network.centre) / network.scale
    learned = (network.linear(x) + network.correction(x)).detach().ravel().numpy()
    wanted = (2 * learned + ranker.slope * tuned) / 3
    np.testing.assert_allclose(ranker.scores(history, 5, keys), wanted, atol=1e-5)
    table = pf.forecast_links(SIGNAL, level="level 2", epochs=20).sort_values(["a", "b"])
    np.testing.assert_allclose(table.score, wanted, atol=1e-5)
    assert 0.1 < ranker.slope * tuned.std() / learned.std() < 3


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


def test_the_columns_and_the_tuned_row_equal_their_definitions():
    counts, (a, b) = lasting(15, 14), np.triu_indices(14, 1)
    signal = pf.MultiplexSignal.from_dense(counts, present=np.ones((15, 14), dtype=bool))
    table = pf.compare(signal, methods=[Heaviest, "tuned"], seeds=1)
    counts = counts.sum(axis=1) + counts.sum(axis=1).swapaxes(1, 2)
    wanted = []
    for before, after in zip(counts[11:], counts[12:], strict=False):
        linked, score = after[a, b] > 0, before[a, b]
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
                np.mean(1 / np.array(ranks)),
            ]
        )
    columns = ["transition_precision", "new_link_precision", "reciprocal_rank"]
    assert table.loc["Heaviest", columns].tolist() == pytest.approx(np.mean(wanted, axis=0))
    assert np.isnan(table.consistency["Heaviest"]) and "| reciprocal rank" in format_comparison(
        table
    )

    history = PairHistory(signal, pf.fit(signal[:12], objective="reliability", split=None).layer, 0)

    def precision(choice, periods):
        scores = (history.at(history.means(t, *choice), a * 14 + b) for t in periods)
        return np.mean(
            [
                average_precision_score(counts[t + 1, a, b] > 0, s)
                for t, s in zip(periods, scores, strict=True)
            ]
        )

    best = max(
        ((name, d) for name in INPUTS for d in DECAYS), key=lambda c: precision(c, range(5, 11))
    )
    assert table.transition_precision["tuned"] == pytest.approx(precision(best, range(11, 14)))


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
    linked, scores = np.random.default_rng(0).integers(0, [[2], [6]], (2, 200))
    assert precision_of(linked, scores) == pytest.approx(average_precision_score(linked, scores))


def test_it_beats_the_tuned_mean_on_the_workplace_and_the_table_on_colab(data):
    signal = pf.WorkplaceDatasetLoader(data / "workplace").get_dataset()
    tuned, ours = pf.compare(signal, methods=["tuned", "forecast"], seeds=1).transition_precision
    assert ours > 1.08 * tuned
    signal = published.as_signal(published.pd.read_csv(data / "links/colab.csv.gz"))
    found = published.last_three(signal, published.default_forecaster(signal, 7, 0), 0)
    assert (found > [92, 85]).all()


def test_the_first_loss_is_the_base_rates_plus_the_penalty(monkeypatch):
    features = np.random.default_rng(0).random((6, 3), dtype=np.float32)
    examples = _ranker.Examples(features, np.array([1, 1, 0, 0, 0, 0]), np.ones(6), 2)
    losses = []
    monkeypatch.setattr(torch.Tensor, "backward", lambda loss: losses.append(loss.item()))
    monkeypatch.setattr(torch.nn.init, "uniform_", lambda bias, *_: torch.nn.init.zeros_(bias))
    network, _ = _ranker._trained_network([examples], 1)
    squares = network.correction[0].weight.square().sum().item()
    entropy = -(2 * np.log(1 / 3) + 4 * np.log(2 / 3)) / 2
    assert losses == [pytest.approx(entropy + 30 / 2 * squares, rel=1e-5)]


def test_a_spread_is_shown_unless_it_rounds_to_nothing():
    cells = [_format._cell(0.5, spread, ".3f") for spread in (0.02, 0.0001, np.nan)]
    assert cells == ["0.500 ± 0.020", "0.500", "0.500"]
