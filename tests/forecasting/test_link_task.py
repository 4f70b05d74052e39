import numpy as np
import pytest
import torch
from sklearn.metrics import average_precision_score

import proxfuse_pyg as pf
from tests.forecasting.test_ranker import Heaviest
from tests.helpers import random_signal

SIGNAL = random_signal(periods=15, density=0.4, nodes=20)
RAW = SIGNAL.to_dense()[0]
TASK = pf.LinkTask(SIGNAL)


def heaviest(step):
    return np.sum(step.history.to_dense(), axis=0)[-1].sum(axis=0)[tuple(step.pairs)]


def test_a_step_asks_about_the_next_period_at_a_level_that_is_not_trivial():
    steps = [*TASK.train, *TASK.validation, *TASK.test]
    assert repr(TASK) == "LinkTask(link_level='level 3', train=8, validation=3, test=3)"
    for t, step in enumerate(steps):
        shared = RAW[t].any(axis=(0, 1)) & RAW[t + 1].any(axis=(0, 1))
        assert step.pairs.T.tolist() == np.argwhere(np.triu(np.outer(shared, shared), 1)).tolist()
        assert step.linked.tolist() == (RAW[t + 1, 2][tuple(step.pairs)] > 0).tolist()
        assert step.history.periods == SIGNAL.periods[: t + 1]


def test_a_loop_of_ones_own_gets_the_scores_of_compare():
    scores = [heaviest(step) for step in TASK.test]
    found = TASK.score(scores)
    row = pf.compare(SIGNAL, methods=[Heaviest], seeds=1).iloc[0]
    assert row[list(found)].to_dict() == found and len(found) == 5
    assert TASK.score(torch.tensor(each, requires_grad=True) for each in scores) == found

    each = [average_precision_score(step.linked, heaviest(step)) for step in TASK.validation]
    validation = TASK.score(map(heaviest, TASK.validation), "validation")
    assert validation["transition_precision"] == pytest.approx(np.mean(each))
    assert row.validation_precision == validation["transition_precision"]


def test_a_history_has_features_and_no_targets():
    signal = pf.SyntheticDatasetLoader([1.0], 0.3, num_nodes=20).get_dataset(lags=2)
    step = pf.LinkTask(signal).test[0]
    assert step.history[-1].x.equal(signal[step.position].x)
    assert step.history[-1].y is None and signal[step.position].y is not None


def test_changing_a_steps_tensors_changes_no_score():
    task = pf.LinkTask(SIGNAL)
    task.test[0].linked.fill_(True)
    task.test[0].pairs.zero_()
    assert task.score(map(heaviest, task.test)) == TASK.score(map(heaviest, TASK.test))


def test_a_level_that_is_a_number_may_be_spelled():
    signal = pf.MultiplexSignal.from_dense(RAW, level_names=[10, 5, 2])
    assert pf.LinkTask(signal, level="5").link_level == pf.LinkTask(signal, level=5).link_level == 5


def test_mistakes_are_named():
    scores = [heaviest(step) for step in TASK.test]
    for call, message in [
        (lambda: TASK.score(scores[:2]), "each of the 3 test steps; got 2"),
        (lambda: TASK.score([s[:, None] for s in scores]), r"test step 0 .* got \[\d+, 1\]"),
        (lambda: TASK.score([*scores[:2], scores[2] * np.nan]), "step 2, a score is not a number"),
        (lambda: TASK.score(scores, "val"), "part must be one of train, validation, test"),
        (lambda: pf.LinkTask(SIGNAL, split=(1, 1, 0)).score([]), "no test steps"),
        (lambda: pf.LinkTask(SIGNAL, split=(1, 0, 1)), "leaves one part of 14"),
        (lambda: pf.compare(SIGNAL, split=(1, 1, 0)), "leaves one part of 14"),
        (lambda: pf.LinkTask(SIGNAL, level="near"), r"'level 3'\]; got 'near'"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize(("part", "periods"), [("training", range(9)), ("test", range(12, 15))])
def test_a_named_level_without_links_is_refused(part, periods):
    raw = RAW.copy()
    raw[periods, 2] = 0
    with (
        pytest.warns(pf.InputWarning, match=f"No {part} step has a link at 'level 3'"),
        pytest.raises(ValueError, match=f"'level 3' cannot .* no {part} step"),
    ):
        pf.compare(pf.MultiplexSignal.from_dense(raw), level="level 3")


def test_without_links_to_choose_by_the_last_epoch_is_kept():
    raw = RAW.copy()
    raw[9:12, 2] = 0
    signal = pf.MultiplexSignal.from_dense(raw)
    with pytest.warns(pf.InputWarning, match="No validation step has a link"):
        table = pf.compare(signal, level="level 3", methods=["equal"], seeds=1, epochs=12)
    assert table.best_epoch.item() == 12
