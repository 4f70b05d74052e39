"""Scores from drawn pairs mean what those from all pairs do."""

import numpy as np
import pytest

import proxfuse_pyg as pf
from benchmarks.forecast_size import SCORES, neighbourhoods
from proxfuse_pyg.comparing import _encoder
from proxfuse_pyg.forecasting import _link_model, _questions
from proxfuse_pyg.forecasting._history import PairHistory
from proxfuse_pyg.objectives import find_transitions
from tests.helpers import random_signal

SIGNAL = neighbourhoods(700, periods=7)
HISTORY, LAST = PairHistory(SIGNAL, pf.EqualFusion(1), 0), find_transitions(SIGNAL)[-1]
OPTIONS = {"seeds": 1, "epochs": 10, "split": (2, 1, 3)}


def totals(question):
    kinds = question.linked, question.is_stranger, question.was_ever_linked & ~question.linked
    return [question.weights[kind].sum() for kind in kinds]


def true_totals():
    dense = SIGNAL.to_dense() > 0
    shared = dense[-2].any(axis=0) & dense[-1].any(axis=0)
    asked, met = np.triu(np.outer(shared, shared), 1), dense[:-1].any(axis=0)
    return [(asked & kind).sum() for kind in (dense[-1], ~dense[-1] & ~met, ~dense[-1] & met)]


@pytest.mark.parametrize("ask", [_questions.tuning_question, _questions.final_question])
def test_the_weights_add_up_to_each_kind_of_pair(monkeypatch, ask):
    monkeypatch.setattr(_questions, "_TUNING_PAIRS", 300)
    monkeypatch.setattr(_questions, "_TEST_PAIRS", 20_000)
    question = ask(HISTORY, LAST, np.random.default_rng(0))
    assert len(question.keys) < 40_000
    assert (np.diff(question.keys) >= 0).all()  # The order tells nothing of the answer.
    assert totals(question) == pytest.approx(true_totals())


def test_busy_nodes_get_their_rows_more_often_and_are_weighted_back(monkeypatch):
    monkeypatch.setattr(_questions, "_TEST_PAIRS", 60_000)
    rng = np.random.default_rng(0)
    questions = [_questions.final_question(HISTORY, LAST, rng) for _ in range(20)]
    shared = HISTORY.present[-2:].all(axis=0)
    degree = SIGNAL.to_dense().sum(axis=(0, 1)) * shared
    is_busy = degree > np.quantile(degree, 0.9)
    rows = np.array([question.row_weights for question in questions])
    assert (rows[:, is_busy] > 0).mean() > 1.3 * (rows[:, shared & ~is_busy] > 0).mean()
    assert rows[:, is_busy].mean() == pytest.approx(1, abs=0.15)
    assert rows[:, shared].mean() == pytest.approx(1, abs=0.07)

    def busy_strangers(question):
        a, b = np.divmod(question.keys, 700)
        return question.weights[question.is_stranger & is_busy[a] & is_busy[b]].sum()

    monkeypatch.undo()
    exact = busy_strangers(_questions.final_question(HISTORY, LAST, rng))
    assert np.mean(list(map(busy_strangers, questions))) == pytest.approx(exact, rel=0.12)


@pytest.mark.slow
def test_compare_from_a_few_rows_is_near_compare_from_all(monkeypatch):
    methods = ["equal", "edgebank", "tuned", "forecast"]
    exact = pf.compare(SIGNAL, methods=methods, **OPTIONS)
    monkeypatch.setattr(_questions, "_TEST_PAIRS", 60_000)
    monkeypatch.setattr(_link_model, "PAIRS_AT_ONCE", 9_000)
    drawn = pf.compare(SIGNAL, methods=methods, **OPTIONS)
    assert not drawn[SCORES].equals(exact[SCORES])
    np.testing.assert_allclose(drawn[SCORES], exact[SCORES], atol=0.02)
    assert drawn.attrs["base_rate"] == pytest.approx(exact.attrs["base_rate"])


def test_past_447_nodes_edgebanks_rank_is_the_exact_one():
    dense = SIGNAL.to_dense() > 0
    shared = dense[-2].any(axis=0) & dense[-1].any(axis=0)
    met, linked = (x[shared][:, shared] for x in (dense[:-1].any(axis=0), dense[-1]))
    rivals = ~linked & ~np.eye(len(met), dtype=bool)
    old, new = (rivals & met).sum(axis=1), (rivals & ~met).sum(axis=1)
    ranks = [1 + (old[i] / 2 if met[i, j] else old[i] + new[i] / 2) for i, j in np.argwhere(linked)]
    table = pf.compare(SIGNAL, methods=["edgebank"], seeds=1, split=(4, 1, 1))
    assert table.reciprocal_rank.item() == pytest.approx(np.mean(1 / np.array(ranks)))


def test_a_network_trains_on_non_links_in_their_true_shares(monkeypatch):
    monkeypatch.setattr(_questions, "_TRAINING_PAIRS", 500)
    question = _questions.training_question(HISTORY, LAST, np.random.default_rng(0))
    _, strangers, old = true_totals()
    assert (question.linked.sum(), len(question.keys)) == (500, 1000)
    assert question.is_stranger.sum() / 500 == pytest.approx(
        strangers / (strangers + old), abs=0.012
    )


def test_the_cell_gets_weights_whose_mean_is_1(monkeypatch):
    given, step_cell = [], _encoder.step_cell

    def noting(cell, x, edge_index, weights, hidden):
        given.append(weights.mean().item())
        return step_cell(cell, x, edge_index, weights, hidden)

    monkeypatch.setattr(_encoder, "step_cell", noting)
    pf.compare(random_signal(), methods=["equal"], seeds=1, epochs=1)
    assert given == pytest.approx([1] * max(len(given), 1))
