"""Every torch model is built, seeded, called, trained and counted by the same rules."""

import copy
import random
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import torch
from joblib import parallel_config
from torch.nn.functional import binary_cross_entropy_with_logits
from torch_geometric.nn import GATConv

import proxfuse_pyg as pf
from proxfuse_pyg import temporal
from proxfuse_pyg.comparing import _encoder
from proxfuse_pyg.forecasting import _link_model, _networks
from tests.forecasting.test_forecast import lasting
from tests.helpers import tolerates

pytestmark = tolerates("no_gain", "no_repeats")

COUNTS = lasting(15)
FEATURES = np.arange(15.0)[:, None, None] + np.zeros((15, 20, 1))  # Each period's position.
SIGNAL = pf.MultiplexSignal.from_dense(COUNTS, features=FEATURES, targets=FEATURES)
TASK = pf.LinkTask(SIGNAL)
TIMES = ["seconds", "seconds_std"]


def own_counts(snapshot, pairs):
    dense = snapshot.edge_attr.new_zeros(20, 20, 2)
    dense[tuple(snapshot.edge_index)] = snapshot.edge_attr
    return dense[tuple(pairs)].log1p()


class Mine(torch.nn.Module):
    def __init__(self, num_levels, dropout=0.0):
        super().__init__()
        self.linear, self.dropout = torch.nn.Linear(num_levels, 1), torch.nn.Dropout(dropout)

    def forward(self, snapshot, pairs, state=None, elapsed=1.0):
        return self.dropout(self.linear(own_counts(snapshot, pairs))).squeeze(1), "a state"


class Noisy(Mine):
    """It draws from each of the global generators, in evaluation too."""

    def forward(self, snapshot, pairs, state=None, elapsed=1.0):
        logits, state = super().forward(snapshot, pairs)
        scale = random.random() + np.random.rand()
        return logits + 0.1 * scale * torch.randn_like(logits), state


@pytest.fixture
def passes():
    """A class of model that notes its calls, in a list for each pass."""
    noted = []

    class Spy(Mine):
        def forward(self, snapshot, pairs, state=None, elapsed=1.0):
            if state is None:
                noted.append([])
            call = SimpleNamespace(snapshot=snapshot, pairs=pairs, elapsed=elapsed)
            call.modes = self.training, torch.is_grad_enabled()
            call.period, call.weight = int(snapshot.x[0]), self.linear.weight.detach().clone()
            noted[-1].append(call)
            return super().forward(snapshot, pairs)

    return Spy, noted


@pytest.fixture
def steps(monkeypatch):
    taken, step = [], torch.optim.Adam.step
    monkeypatch.setattr(torch.optim.Adam, "step", lambda self: taken.append(self) or step(self))
    return taken


def test_a_model_is_scored_in_evaluation_mode():
    def frozen(dropout):
        model = Mine(2, dropout).requires_grad_(False)
        model.linear.weight.fill_(1)
        return model

    table = pf.compare(SIGNAL, methods={"with": frozen(0.5), "without": frozen(0)}, seeds=1)
    assert table.transition_precision["with"] == table.transition_precision["without"]
    model = frozen(0.5)
    assert pf.forecast_links(SIGNAL, model).score.min() == model.linear.bias.item()


def test_each_pass_has_each_period_once_in_the_right_mode(passes, monkeypatch):
    monkeypatch.setattr(_link_model, "PAIRS_AT_ONCE", 7)
    spy, noted = passes
    pf.compare(SIGNAL, methods=[spy], seeds=1, epochs=11)
    training, scoring = (True, True), (False, False)
    wanted = [
        *[(2, scoring)] * 2,
        *[(8, training)] * 10,
        (11, scoring),
        (8, training),
        (11, scoring),
    ]
    for calls, (length, modes) in zip(noted, [*wanted, (14, scoring)], strict=True):
        assert [(call.period, call.modes) for call in calls] == [(t, modes) for t in range(length)]
        assert all(call.snapshot.y is None for call in calls)

    for calls, asked in [
        (noted[2], TASK.train),
        (noted[-2], TASK.validation),
        (noted[-1], TASK.test),
    ]:
        with_pairs = [call.pairs.tolist() for call in calls if call.pairs.numel()]
        assert with_pairs == [step.pairs.tolist() for step in asked]


def test_more_pairs_than_a_decoder_takes_still_come_in_one_call():
    sizes = []

    class Counting(torch.nn.Module):
        def forward(self, snapshot, pairs, state, elapsed):
            sizes.append(pairs.shape[1])
            return torch.zeros(pairs.shape[1]), None

    chain = np.stack([np.arange(799), np.arange(1, 800)])
    signal = pf.MultiplexSignal([chain] * 4, None)
    pf.compare(signal, methods=[Counting()], seeds=1, split=(1, 1, 1))
    assert sizes[-3:] == [0, 0, 319_600]
    pf.forecast_links(signal, Counting(), epochs=0)
    assert sizes[-4:] == [0, 0, 0, 319_600]


def test_a_period_without_edges_only_lets_time_pass(passes):
    spy, noted = passes
    counts = COUNTS[:6].copy()
    counts[[2, 5]] = 0
    signal = pf.MultiplexSignal.from_dense(counts, features=FEATURES[:6])
    pf.forecast_links(signal, spy(2), epochs=0)
    assert [(call.period, call.elapsed) for call in noted[0]] == [
        (0, 1), (1, 1), (3, 2), (4, 1), (5, 1)
    ]  # fmt: skip


def test_training_is_adam_on_the_cross_entropy_of_the_training_steps(passes):
    spy, noted = passes
    torch.manual_seed(3)
    model = Mine(2)
    optimizer = torch.optim.Adam(model.parameters(), 0.01)
    for _ in range(7):
        logits = torch.cat([model(step.history[-1], step.pairs)[0] for step in TASK.train])
        linked = torch.cat([step.linked for step in TASK.train]).float()
        optimizer.zero_grad()
        binary_cross_entropy_with_logits(logits, linked).backward()
        optimizer.step()
    pf.compare(SIGNAL, methods=[spy], seeds=[3], epochs=7)
    torch.testing.assert_close(noted[-1][0].weight, model.linear.weight.detach())


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", ["equal", "joint", "memory", "preprocessor", Mine, pf.LinkForecaster(2)]
)
def test_each_row_takes_as_many_steps_with_the_same_rates(steps, method):
    pf.compare(SIGNAL, methods=[method], seeds=1, epochs=10)
    rest, on_edges = steps[0].param_groups
    assert len(steps) == 10 and (rest["lr"], on_edges["lr"]) == (0.01, 0.05)
    wanted = 0 if method in ("equal", Mine) else 2 if method == "joint" else 3
    assert sum(parameter.numel() for parameter in on_edges["params"]) == wanted


def test_forecast_links_has_the_same_rules(passes, steps):
    spy, noted = passes
    model = spy(2)
    model.dropout.eval()
    pf.forecast_links(SIGNAL, model, epochs=10)
    assert len(steps) == 10 and [len(calls) for calls in noted] == [2, 2, *[10] * 10, 14, 15]
    assert noted[-1][0].modes == (False, False)
    assert model.training and not model.dropout.training


def test_the_forecast_row_learns_from_the_training_steps_alone(monkeypatch):
    from proxfuse_pyg.forecasting import _default

    learned, examples_of = [], _default.examples_of

    def noting(history, transition, *others):
        learned.append(transition.before)
        return examples_of(history, transition, *others)

    monkeypatch.setattr(_default, "examples_of", noting)
    pf.compare(SIGNAL, methods=["forecast"], seeds=1, epochs=1)
    assert learned == [step.position for step in TASK.train]


def test_the_best_state_on_validation_is_kept(passes, monkeypatch):
    spy, noted = passes
    planted, score = iter([0.1, 0.9, 0.5]), pf.LinkTask.score

    def scoring(task, scores, part="test"):
        return {"transition_precision": next(planted)} if part != "test" else score(task, scores)

    monkeypatch.setattr(pf.LinkTask, "score", scoring)
    row = pf.compare(SIGNAL, methods=[spy], seeds=1, epochs=30).iloc[0]
    judged = [calls[0].weight for calls in noted if len(calls) == 11]
    assert [noted[-1][0].weight.equal(weight) for weight in judged] == [False, True, False]
    assert (row.best_epoch, row.validation_precision) == (20, 0.9)


def test_a_model_that_diverges_keeps_its_last_sound_state():
    class Diverging(Mine):
        epochs = 0

        def forward(self, snapshot, pairs, state=None, elapsed=1.0):
            self.epochs += self.training and state is None
            if self.training and self.epochs > 10:
                self.linear.bias.data.fill_(torch.nan)
            return super().forward(snapshot, pairs)

    assert pf.compare(SIGNAL, methods=[Diverging], seeds=1, epochs=20).best_epoch.item() == 10


def generators():
    return torch.get_rng_state().tolist(), np.random.get_state()[1].tolist(), random.getstate()


@pytest.mark.slow
def test_one_seed_gives_one_table_with_dropout_and_with_workers():
    def table(**options):
        methods = {"noisy": Noisy, "dropout": Mine(2, 0.5), "equal": "equal", "tgn": "tgn"}
        found = pf.compare(SIGNAL, methods=methods, cell="MPNNLSTM", seeds=2, epochs=2, **options)
        return found.drop(columns=TIMES)

    first = table()
    np.random.rand(), random.random()
    pd.testing.assert_frame_equal(table(n_jobs=2), first, check_exact=True)
    with parallel_config(backend="threading"):
        pd.testing.assert_frame_equal(table(n_jobs=2), first, check_exact=True)
    assert (first.transition_precision_std[["noisy", "equal"]] > 0).all()


def test_one_seed_gives_one_forecast_and_leaves_the_generators_alone():
    model = Noisy(2, 0.5)
    before = generators()
    one, same, other = (
        pf.forecast_links(SIGNAL, copy.deepcopy(model), epochs=3, seed=seed) for seed in (1, 1, 2)
    )
    assert one.equals(same) and not one.equals(other) and generators() == before


def test_an_instance_starts_afresh_for_each_seed(passes):
    spy, noted = passes
    given = spy(2)
    before = given.linear.weight.clone()
    table = pf.compare(SIGNAL, methods=[given], seeds=3, epochs=1)
    starts = {calls[0].weight.sum().item() for calls in noted if calls[0].modes[0]}
    assert len(starts) == 3 and before.sum().item() not in starts
    assert given.linear.weight.equal(before) and given.training and not table.attrs["notes"]


def test_what_is_frozen_stays_and_what_cannot_be_reset_is_named():
    seen = []

    class Mixed(Mine):
        def __init__(self):
            super().__init__(2)
            self.scale = torch.nn.Parameter(torch.tensor(7.0))
            self.norm = torch.nn.BatchNorm1d(1).requires_grad_(False)
            self.norm.running_mean.fill_(5)
            self.linear.bias.requires_grad_(False).fill_(3)
            self.last = self.scale * 2  # What is left of an earlier run.

        def reset_parameters(self, gain):
            raise AssertionError("Nobody knows the gain")

        def forward(self, snapshot, pairs, state=None, elapsed=1.0):
            seen.append([x.item() for x in (self.scale, self.norm.running_mean, self.linear.bias)])
            assert not self.norm.training
            return self.scale * super().forward(snapshot, pairs)[0], None

    table = pf.compare(SIGNAL, methods=[Mixed()], seeds=1, epochs=1)
    assert seen[0] == [7, 5, 3] and table.parameters.item() == 3
    assert table.attrs["notes"] == {"Mixed": "Each seed starts from the given scale."}


def test_parameters_are_counted_whole_in_every_row():
    lazy = Mine(2)
    lazy.linear = torch.nn.LazyLinear(1)
    methods = {"memory": "memory", "own": pf.LinkForecaster(2), "lazy": lazy}
    table = pf.compare(SIGNAL, methods=methods, seeds=1, epochs=1)
    whole = sum(parameter.numel() for parameter in pf.LinkForecaster(2).parameters())
    assert table.parameters.tolist() == [whole, whole, 3]


def test_a_model_that_changes_its_input_harms_no_later_pass():
    class Careless(Mine):
        def forward(self, snapshot, pairs, state=None, elapsed=1.0):
            found = super().forward(snapshot, pairs)
            snapshot.edge_attr.zero_(), pairs.zero_()
            return found

    table = pf.compare(SIGNAL, methods=[Careless, Mine], seeds=1, epochs=3)
    assert table.transition_precision.nunique() == 1


def test_the_cell_gets_features_that_are_standardised_on_the_training_periods(monkeypatch):
    given, step_cell = [], _encoder.step_cell

    def noting(cell, x, *others):
        given.append(x)
        return step_cell(cell, x, *others)

    monkeypatch.setattr(_encoder, "step_cell", noting)
    features = np.concatenate([FEATURES, np.full_like(FEATURES, 0.1)], axis=2)
    features[:, 0, 0] = np.nan
    signal = pf.MultiplexSignal.from_dense(COUNTS, features=features)
    pf.compare(signal, methods=["equal"], seeds=1, epochs=1)
    last = given[-1][:, 16:]
    assert last[1:, 0].tolist() == pytest.approx([(13 - 3.5) / np.arange(8).std()] * 19)
    assert not last[0].any() and not last[:, 1].any()


def test_snapshots_with_fewer_nodes_are_filled_up(passes):
    spy, noted = passes
    counts = COUNTS.copy()
    counts[:5, :, :, 18:] = 0
    whole = pf.MultiplexSignal.from_dense(counts)
    features = [x[:18] + 1 if t < 5 else x + 1 for t, x in enumerate(FEATURES)]
    signal = pf.MultiplexSignal(whole.edge_indices, whole.edge_weights, features)
    pf.compare(signal, methods=[spy, "equal"], seeds=1, epochs=1)
    first = noted[0][0].snapshot
    assert first.x.flatten().tolist() == [1] * 18 + [0] * 2 and first.num_nodes == 20


def test_features_that_cannot_be_used_are_named():
    whole = pf.MultiplexSignal.from_dense(COUNTS)
    features = [np.ones((20, 1 + t % 2)) for t in range(15)]
    signal = pf.MultiplexSignal(whole.edge_indices, whole.edge_weights, features)
    with pytest.warns(pf.InputWarning, match="The features are not the same"):
        pf.compare(signal, methods=["equal"], seeds=1, epochs=1)


def returning(result):
    class Wrong(Mine):
        def forward(self, snapshot, pairs, state=None, elapsed=1.0):
            return result(super().forward(snapshot, pairs)[0])

    return Wrong


class Keeping(torch.nn.Module):
    def __init__(self, in_channels, out_channels):
        super().__init__()
        self.project, self.cell = torch.nn.Linear(in_channels, 16), temporal.EvolveGCNO(16)

    def forward(self, x, edge_index, edge_weight, *state):
        return self.cell(self.project(x), edge_index, edge_weight)


class Narrow(temporal.TGCN):
    def __init__(self, in_channels, out_channels):
        super().__init__(in_channels, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": [returning(lambda x: (x[:, None], None))]}, r"'Wrong'.*got \[\d+, 1\]"),
        ({"methods": [returning(lambda x: (x.numpy(), None))]}, "'Wrong'.*got ndarray"),
        ({"methods": [returning(lambda x: x)]}, r"'Wrong' must return \(logits, state\)"),
        ({"methods": [returning(lambda x: (x * np.nan, None))]}, "'Wrong'.*not a number"),
        ({"methods": [torch.nn.Linear(2, 1)]}, "'Linear' cannot be called as"),
        ({"methods": [torch.nn.Linear]}, "'Linear' cannot be made from the number of levels"),
        ({"methods": [pf.ProxFuse(3)]}, "'ProxFuse' fuses 3 levels; the signal has 2"),
        ({"methods": ["tgcn"]}, "must be one of .* got 'tgcn'"),
        ({"level": "near"}, "level must be one of"),
        ({"cell": ["TGCN", "AGCRN"]}, "cell must be one of .*LRGCN; got 'AGCRN'"),
        ({"cell": ["TGCN", GATConv]}, "(?s)GATConv failed with .*class Wrapped"),
        ({"cell": ["TGCN", Narrow]}, r"(?s)Narrow returned \[20, 3\] where \[20, 16\].*Wrapped"),
        ({"cell": ["TGCN", temporal.TGCN]}, "Two cells are called 'TGCN'"),
        ({"cell": ["TGCN", Keeping]}, "(?s)Keeping failed with .*second time.*clear that"),
        ({"methods": [returning(lambda x: (x.view(len(x), -1)[:, 0], None))]}, "cannot reshape"),
        ({"seeds": [0, 2**64]}, "A seed must be"),
        ({"cell": []}, "The number of cells"),
        ({"device": "gpu"}, "The device 'gpu' cannot be used"),
        ({"device": "cuda:99"}, "The device 'cuda:99' cannot be used"),
    ],
)
def test_bad_input_is_named_before_any_training(steps, options, message):
    with pytest.raises(RuntimeError if "reshape" in message else ValueError, match=message):
        pf.compare(SIGNAL, **options | {"methods": ["equal", *options.get("methods", [])]})
    assert not steps


def test_further_mistakes_are_named():
    with pytest.raises(ValueError, match="methods as a list or a dict; got 'equal'"):
        pf.compare(SIGNAL, methods="equal")
    with pytest.raises(TypeError, match="'str' must make a torch module"):
        pf.compare(SIGNAL, methods={"str": lambda levels: "equal"})
    with pytest.raises(ValueError, match="'Wrong' pass no gradient"):
        pf.compare(SIGNAL, methods=[returning(lambda x: (x.detach(), None))])
    with pytest.raises(ValueError, match="'Wrong'.*not a number"):
        pf.forecast_links(SIGNAL, returning(lambda x: (x * np.nan, None))(2), epochs=0)


def test_a_frozen_fusion_is_fitted_without_the_test_periods(monkeypatch):
    fitted, fit = [], _networks.fit

    def noting(signal, **options):
        fitted.append((len(signal), options))
        return fit(signal, **options)

    monkeypatch.setattr(_networks, "fit", noting)
    pf.compare(SIGNAL, methods=["reliability"], seeds=[5], epochs=1)
    assert fitted == [(12, {"objective": "reliability", "split": (8, 3, 0), "seed": 5})]


@pytest.mark.slow
def test_nodes_that_appear_only_in_the_test_change_nothing_that_is_chosen():
    def table(counts, features):
        signal = pf.MultiplexSignal.from_dense(counts, features=features)
        options = {"cell": ["MPNNLSTM", "EvolveGCNH"], "seeds": 1, "epochs": 2, "split": (3, 2, 2)}
        return pf.compare(signal, methods=["end_to_end", "memory", "tgn", "forecast"], **options)

    features = np.random.default_rng(0).normal(170, 8, (8, 20, 1))
    counts = np.insert(np.insert(COUNTS[:8], [0, 7, 7], 0, axis=2), [0, 7, 7], 0, axis=3)
    counts[-2:, 0, [0, 8, 9], 20] = 1
    one, other = table(COUNTS[:8], features), table(counts, np.insert(features, [0, 7, 7], 0, 1))
    assert one.validation_precision.equals(other.validation_precision)
    assert (one.transition_precision != other.transition_precision).all()


def test_a_node_that_is_filled_in_has_no_features(monkeypatch):
    given, step_cell = [], _encoder.step_cell
    monkeypatch.setattr(_encoder, "step_cell", lambda *a: given.append(a[1]) or step_cell(*a))
    counts, features = COUNTS.copy(), np.random.default_rng(0).normal(170, 8, (15, 20, 1))
    counts[:3, :, :, 10:] = features[:3, 10:] = 0
    signal = pf.MultiplexSignal.from_dense(counts, features=features)
    pf.compare(signal, methods=["equal"], seeds=1, epochs=1)
    assert not given[0][10:, 16].any() and given[-1][:, 16].std() == pytest.approx(1, abs=0.4)


@tolerates("flat")
def test_a_fitted_instance_is_said_to_start_from_its_weights():
    table = pf.compare(SIGNAL, methods=[pf.fit(SIGNAL).layer], seeds=1, epochs=1)
    assert "starts from the given increment_logits, repeat" in table.attrs["notes"]["ProxFuse"]


def test_a_model_that_never_forgets_a_pass_is_named():
    class Hoarding(Mine):
        total = 0

        def forward(self, snapshot, pairs, state=None, elapsed=1.0):
            self.total += snapshot.num_edges
            return self.total + super().forward(snapshot, pairs)[0], None

    with pytest.warns(pf.InputWarning, match="'Hoarding' gives other scores in a second pass"):
        pf.compare(SIGNAL, methods=[Hoarding], seeds=1, epochs=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", pf.InputWarning)
        pf.compare(SIGNAL, methods=[Noisy, "tgn"], seeds=1, epochs=1)


def test_a_function_that_hands_out_one_model_is_named():
    model = Mine(2)
    with pytest.warns(pf.InputWarning, match="'same' makes models that share parameters"):
        pf.compare(SIGNAL, methods={"same": lambda levels: model}, seeds=1, epochs=1)
