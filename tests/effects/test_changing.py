"""Terms, groups and exposures that differ from period to period."""

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from benchmarks.direction import moving_effect, moving_study
from tests.helpers import tolerates

N, T, RNG = 12, 4, np.random.default_rng(2)
STATE = np.array([RNG.permutation(np.arange(N) % 2) for _ in range(T)])
IS_SAME = STATE[:, :, None] == STATE[:, None]
A, B = np.triu_indices(N, 1)


def signal_of(counts):
    return pf.MultiplexSignal.from_dense(np.triu(counts, 1), periods=range(2001, 2001 + T))


def by_year(**columns):
    year, node = np.divmod(np.arange(T * N), N)
    table = pd.DataFrame(
        {"id": node, "year": 2001 + year} | {k: x.ravel() for k, x in columns.items()}
    )
    return {"file": table, "time": "year"}


def of_pairs(values):
    year = np.repeat(np.arange(2001, 2001 + T), len(A))
    return pd.DataFrame(
        {"a": np.tile(A, T), "b": np.tile(B, T), "year": year, "x": values[:, A, B].ravel()}
    )


@tolerates("effort is not known")
def test_a_term_that_changes_has_its_value_at_the_time():
    signal = signal_of(10 + 20 * IS_SAME)
    found = pf.explain_ties(signal, "same(state)", individuals=by_year(state=STATE))
    given = pf.explain_ties(signal, "x", pairs={"x": of_pairs(IS_SAME * 1)})
    for one in (found, given):
        assert one.table.iloc[-1][["unit", "plain_ratio", "ratio"]].tolist() == pytest.approx(
            [1, 3, 3], rel=1e-3
        )
    assert found.classes["class"].tolist() == ["0-0", "0-1", "1-1"]
    assert found.classes.rate.tolist() == pytest.approx([30 * T, 10 * T, 30 * T])
    assert found.classes.pairs[1] == (~IS_SAME[:, A, B]).any(axis=0).sum()
    assert "Pairs of the same state are seen together 3 times as often" in found.summary()


def test_an_individuals_attribute_at_the_time():
    own = 1 + STATE
    signal = signal_of(50 * own[:, :, None] * own[:, None]).with_effort(np.full(N, 999), "focal")
    who = by_year(state=np.where(STATE, "adult", "young"))
    row = pf.explain_ties(signal, "own(state)", individuals=who).table.iloc[-1]
    assert (row["class"], row.against) == ("young", "adult")
    assert row.ratio == pytest.approx(1 / 2, rel=0.01)


@tolerates("leave out a count", "effort is not known")
def test_groups_that_change_are_kept_apart_in_each_period():
    family = np.arange(N) // 3
    counts = 10 * (1 + np.equal.outer(family, family)) * IS_SAME + 1 * ~IS_SAME
    who = by_year(pen=STATE, family=np.tile(family, T))
    options = {"explain": "same(family)", "runs": 1, "resamples": 0, "redraws": 0}
    analysis = pf.analyze(signal_of(counts), individuals=who, within="pen", **options)
    row = analysis.effects.table.iloc[-1]
    assert [row.plain_ratio, row.ratio] == pytest.approx([2, 2], rel=2e-3)
    assert row.observed == (counts * IS_SAME)[:, A, B].sum()
    assert "are of the same pen at the time were compared" in analysis.effects.sentences()[0]
    assert f"leave out a count of {36 * T} " in " ".join(analysis.notes)
    with pytest.raises(ValueError, match="a column for each period"):
        pf.explain_ties(signal_of(counts), "same(pen)", individuals=who, groups=pd.DataFrame(STATE))


@tolerates("The effects leave out")
def test_an_exposure_by_period():
    sex, exposure = np.arange(N) % 2, np.triu(RNG.integers(0, 9, (T, N, N)), 1)
    counts = exposure * (1 + np.equal.outer(sex, sex)) * np.arange(1, T + 1)[:, None, None]
    counts[exposure == 0] = 1
    who = pd.DataFrame({"id": range(N), "sex": sex})
    found = pf.explain_ties(
        signal_of(counts), "same(sex)", individuals=who, exposure=of_pairs(exposure)
    )
    assert found.table.ratio.iloc[-1] == pytest.approx(2, rel=1e-3)
    assert f"leave out a count of {(exposure[:, A, B] == 0).sum()} " in " ".join(found.notes)


@tolerates("effort is not known", "who gave and who received")
@pytest.mark.parametrize("ratio", [1, 2])
def test_a_true_ratio_among_dispersers(ratio):
    row = moving_effect(*moving_study(0, 0.3, ratio), "same(state)").table.iloc[-1]
    assert row.low < ratio < row.high < 1.6 * ratio
