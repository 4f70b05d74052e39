"""From a study of known history to its sentences."""

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from benchmarks.era_errors import CHANGES, NULLS, Plan, study
from proxfuse_pyg.eras import _series
from tests.helpers import tolerates

N = 20
NAMES = [f"n{k:02}" for k in range(N)]
ONE, HALVES, OTHER_HALVES = np.zeros(N), np.arange(N) < 12, np.arange(N) % 2


def history(*labels, between=0.01, seed=0):
    """Each period's sets meet freely within themselves. The periods are the years from 2001."""
    rng = np.random.default_rng(seed)
    rates = [np.where(np.equal.outer(label, label), 6, 6 * between) for label in labels]
    counts = np.triu(rng.poisson(np.array(rates) * rng.gamma(8, 1 / 8, (N, N))), 1)
    return pf.MultiplexSignal.from_dense(
        counts, node_names=NAMES, periods=range(2001, 2001 + len(labels))
    )


SPLIT = history(*[ONE] * 5, *[HALVES] * 5)


def test_a_split_with_its_date_and_sides():
    eras = pf.find_eras(SPLIT)
    columns = ["era", "first", "last", "periods", "individuals", "sets", "parts", "is_split"]
    assert eras.table[columns].values.tolist() == [
        [1, 2001, 2005, 5, 20, 1, 1, False],
        [2, 2006, 2010, 5, 20, 2, 1, True],
    ]
    late = eras.subgroups.query("era == 2")
    assert late.node.tolist() == NAMES
    assert late.subgroup.tolist() == late.set.tolist() == [0] * 12 + [1] * 8
    seen = SPLIT.to_dense().sum(axis=(0, 1))
    one, other = NAMES[seen[:12].argmax()], NAMES[12 + seen[12:].argmax()]
    assert eras.summary() == (
        f"It changed in 2006. Two sets of individuals (12 with {one!r}, and 8 with {other!r}, "
        "as seen in 2006), which met as often as any others until 2005, had almost stopped meeting "
        "by 2006: the society split. In 2005, 12 and 8 members of those sets were seen."
    )
    assert "It changed in 2006." in eras._repr_html_()


def test_separation_is_observed_over_expected_between_over_the_same_within():
    eras, ties = pf.find_eras(SPLIT), pf.find_ties(SPLIT[4:5], layer=[1]).pairs
    is_between = ties.a.isin(NAMES[:12]) != ties.b.isin(NAMES[:12])
    sums = ties.groupby(is_between)[["observed", "expected"]].sum()
    within, between = sums.observed / sums.expected
    row = eras.separation.set_index(["era", "period"]).loc[2, 2005]
    assert row.tolist() == pytest.approx([between / within])
    assert eras.table.separation[1] == pytest.approx(0.01, abs=0.01)


@pytest.mark.parametrize(
    ("labels", "between", "breaks", "kinds", "words"),
    [
        (
            [ONE] * 5 + [HALVES] * 5,
            0.12,
            [2006],
            ["split"],
            "% as often by 2006: the society split",
        ),
        ([ONE] * 5 + [HALVES] * 5, 0.35, [2006], [], "It changed in 2006."),
        (
            [HALVES] * 5 + [ONE] * 5,
            0.01,
            [2006],
            ["joined"],
            "hardly met until 2005, met as often as any others by 2006",
        ),
        (
            [HALVES] * 5 + [OTHER_HALVES] * 5,
            0.01,
            [2006],
            ["regrouped"],
            "By 2006, the individuals had formed other sets",
        ),
        (
            [ONE] * 4 + [HALVES] * 3 + [ONE] * 4,
            0.01,
            [2005, 2008],
            ["split", "joined"],
            "in 2005 and in 2008",
        ),
        (
            [HALVES] * 5 + [np.arange(N) // 6 % 3 + (np.arange(N) > 17) * 2] * 5,
            0,
            [2006],
            ["split"],
            "(6 with",
        ),
        ([HALVES] * 10, 0.01, [], [], "No sudden change"),
    ],
)
def test_other_histories(labels, between, breaks, kinds, words):
    eras = pf.find_eras(history(*labels, between=between))
    assert eras.breaks.period.tolist() == breaks
    assert [event.kind for event in eras.events] == kinds
    assert words in eras.summary()
    assert ("split" in eras.summary()) == ("split" in kinds) == eras.table.is_split.any()


@pytest.mark.slow
@tolerates("Nothing was observed")
@pytest.mark.parametrize("name", NULLS)
def test_no_break_where_nothing_changed_suddenly(name):
    eras = pf.find_eras(study(0, NULLS[name], 30, 12))
    assert eras.breaks.empty
    assert eras.summary().startswith("The study is too" if "Sparse" in name else "No sudden change")
    warned = " ".join(eras.about_ties())
    assert ("fades with time" in warned) == any(x in name.lower() for x in ("drift", "carry over"))


def test_new_preferences_are_a_change_and_no_split():
    eras = pf.find_eras(study(0, CHANGES["Strong new preferences"], 30, 12))
    assert eras.summary() == "It changed in 6."


@pytest.mark.parametrize(
    ("signal", "words"),
    [
        (SPLIT[:1], "too small to tell. That takes at least six"),
        (SPLIT[:5], "too small to tell. That takes at least six"),
        (study(0, Plan(), 4, 12), "too small to tell. That takes at least six"),
        (study(0, Plan(rate=0.05, liking=0), 30, 8), "too sparse or too changeable to tell"),
        (pf.MultiplexSignal([[[0], [1]], [[], []]] * 4, None), "too small to tell"),
    ],
)
def test_a_study_that_cannot_tell_says_so(signal, words):
    eras = pf.find_eras(signal)
    assert words in eras.summary()
    assert not eras.can_tell


@tolerates("lies inside a period")
def test_dates_that_are_given_always_cut():
    with pytest.warns(pf.InputWarning, match="2005-09-20 lies inside a period.*starts with 2006"):
        eras = pf.find_eras(SPLIT, at=["2005-09-20", "2003-01-01", 2010])
    assert eras.breaks.period.tolist() == [2003, 2006, 2010]
    assert eras.changes.period.tolist() == [2006]
    early, split, last, _ = eras.sentences()
    assert "in 2003 (a change of" in early
    assert not early.startswith("It changed")
    assert split.startswith(f"It changed in 2006 (a change of {eras.breaks.change[1]:.2f}; p")
    assert pf.find_eras(SPLIT, at=2010).sentences()[0].startswith("Too few periods lie beside 2010")
    assert pf.find_eras(SPLIT, at="2005-03-01").breaks.period.tolist() == [2005]
    steady = pf.find_eras(history(*[ONE] * 8), at=2005)
    assert steady.summary().startswith("No sudden change of partners was found in 2005")
    sparse = pf.find_eras(study(0, Plan(rate=0.05, liking=0), 30, 8), at=4)
    assert sparse.summary().startswith("These data cannot tell whether it changed suddenly in 4")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": 2001}, "era without periods"),
        ({"at": "2031-01-01"}, "runs from 2001 to 2010"),
        ({"at": "the storm"}, "neither a date"),
        ({"at": []}, "is empty"),
        ({"alpha": 1}, "alpha"),
        ({"least_change": -1}, "least_change"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(ValueError, match=message):
        pf.find_eras(SPLIT, **options)


@pytest.mark.parametrize("seed", range(3))
def test_the_unit_and_the_order_of_the_individuals_change_nothing(seed):
    signal = study(seed, Plan(between=0.05), 16, 8)
    order = np.random.default_rng(seed).permutation(16)
    dense = signal.to_dense()[:, order][:, :, order]
    other = pf.MultiplexSignal.from_dense(dense / 3600, node_names=order)
    one, two = pf.find_eras(signal), pf.find_eras(other)
    assert one.summary().split("(")[0] == two.summary().split("(")[0]
    for name in ("breaks", "similarity", "persistence", "table"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(two, name), rtol=1e-5)


@tolerates("were pooled")
def test_many_periods_are_pooled_with_a_note(monkeypatch):
    monkeypatch.setattr(_series, "MOST_PERIODS", 10)
    signal = history(*[ONE] * 9, *[HALVES] * 11)
    with pytest.warns(pf.InputWarning, match="each 2 neighbouring ones were pooled"):
        eras = pf.find_eras(signal[1:])
    assert eras.similarity.index.tolist() == list(range(2002, 2021, 2))
    assert eras.table[["first", "last", "periods"]].values.tolist() == [
        [2002, 2009, 8],
        [2010, 2020, 11],
    ]
    assert pf.find_eras(signal, at=2010).breaks.period.tolist() == [2010]


@tolerates("sets that hardly meet")
def test_ratios_and_sociality_by_era():
    signal = SPLIT.with_effort(np.outer(range(50, 60), np.ones(N)), "focal")
    eras, ties = pf.find_eras(signal), pf.find_ties(signal)
    table = eras.ratios(ties)
    early = pf.find_ties(signal[:5], layer=ties.layer).pairs
    columns = ["a", "b", "periods", "observed", "expected", "ratio"]
    pd.testing.assert_frame_equal(
        table.query("era == 1")[columns].reset_index(drop=True), early[columns], check_dtype=False
    )
    with pytest.raises(pf.InputError, match="periods differ"):
        eras.ratios(pf.find_ties(signal[1:]))

    by_period = pf.sociality(signal, ties=ties)
    own = by_period.query("node == 'n03' and period >= 2006")
    row = eras.sociality(by_period).set_index(["era", "node"]).loc[2, "n03"]
    wanted = [5, 285, own.strength.sum(), np.average(own.rate, weights=own.effort)]
    assert row.tolist() == pytest.approx([*wanted, own.eigenvector.mean(), own.betweenness.mean()])


def test_effects_before_and_after():
    is_same = np.equal.outer(OTHER_HALVES, OTHER_HALVES)
    rates = [4 * (1 + is_same * (t >= 4) * 2) for t in range(8)]
    counts = np.triu(np.random.default_rng(1).poisson(rates), 1)
    signal = pf.MultiplexSignal.from_dense(counts).with_effort(np.full(N, 99), "focal")
    who, terms = pd.DataFrame({"id": range(N), "sex": OTHER_HALVES}), ["same(sex)", "own(sex)"]
    found = pf.explain_ties(signal, terms, individuals=who, eras=pf.find_eras(signal))
    for era, part in [(1, signal[:4]), (2, signal[4:])]:
        wanted, columns = pf.explain_ties(part, terms, individuals=who).table, ["ratio", "low", "p"]
        np.testing.assert_allclose(found.by_era[found.by_era.era == era][columns], wanted[columns])

    before, after = found.by_era.query("term == 'same(sex)' and level == 'all'").itertuples()
    half = np.hypot(np.log(before.high / before.ratio), np.log(after.high / after.ratio))
    change = after.ratio / before.ratio * np.exp([0, -half, half])
    assert [after.change, after.change_low, after.change_high] == pytest.approx(change)
    assert after.change_low < 3 < after.change_high
    assert after.p_change < 1e-6 < 0.05 < found.by_era.p_change.iloc[-1]
    same, own = found.about_eras()
    assert same.startswith(
        f"By era, the ratio for being of the same sex is {before.ratio:.3g} from 0 to 3, then "
        f"{after.ratio:.3g} "
        f"from 4 to 7. In 4 it became {after.change:.3g} times as large"
    )
    assert "chance could explain" in own
    assert "chance could explain" not in same
    with pytest.raises(pf.InputError, match="periods differ"):
        pf.explain_ties(signal[1:], terms, individuals=who, eras=pf.find_eras(signal))


@tolerates("effort is not known")
def test_kin_who_go_with_their_side_are_no_stronger_preference():
    who = pd.DataFrame({"id": NAMES, "family": np.arange(N) // 4})
    found = pf.explain_ties(SPLIT, "same(family)", individuals=who, eras=pf.find_eras(SPLIT))
    late = found.by_era.iloc[-1]
    assert found.table.low.iloc[-1] > 1
    assert late.low < 1 < late.high
    assert "2006 to 2010 (within the sets that hardly meet)" in found.summary()


@tolerates("watched or seen most")
def test_the_clan_and_the_workplace(data):
    options = {"time": "month", "a": "a", "b": "b", "counts": "together", "period": "year"}
    eras = pf.find_eras(pf.read_pairs(data / "clan/together.csv.gz", **options))
    assert eras.breaks.period.tolist() == [2000, 2002]
    (watching,) = eras.notes
    assert "seen most also changed in 2000 and in 2002. " in watching
    assert "until 1999, had almost stopped meeting by 2003" in eras.summary()
    side = pd.read_csv(data / "clan/individuals.csv", index_col="id").side
    late = eras.subgroups.query("era == 3")
    known = pd.crosstab(late.subgroup.to_numpy(), side.reindex(late.node).to_numpy())
    assert known.values.tolist() == [[2, 52], [32, 2]]
    workplace = pf.WorkplaceDatasetLoader(data / "workplace").get_dataset()
    assert pf.find_eras(workplace).breaks.empty


def test_a_split_that_takes_years_is_a_possibility_without_a_break():
    steps = [1, 1, 1, 1, 0.7, 0.4, 0.15, 0.01, 0.01, 0.01]
    periods = [history(HALVES, between=x, seed=t).to_dense()[0] for t, x in enumerate(steps)]
    eras = pf.find_eras(pf.MultiplexSignal.from_dense(np.array(periods)), least_change=9)
    assert "until 3, had almost stopped meeting by 7. That is only a possibility" in eras.summary()
    assert "society split" not in eras.summary() and "It changed" not in eras.summary()
    assert eras.table.is_split.tolist() == [False]
    assert "of one set" in eras.about_ties()[0]
    assert not any("of one set" in text for text in eras.about_ties(has_groups=True))


def test_a_new_troop_that_two_have_joined_is_no_split():
    counts = SPLIT.to_dense()
    counts[:5, 14:] = counts[:5, :, 14:] = 0
    assert not pf.find_eras(pf.MultiplexSignal.from_dense(counts)).events
    assert not pf.find_eras(pf.MultiplexSignal.from_dense(counts[::-1])).events


def test_a_season_that_comes_again_is_no_split():
    assert not pf.find_eras(history(*[ONE, ONE, HALVES, HALVES] * 4), least_change=9).events


@tolerates("Most of the change")
def test_one_who_moves_is_named():
    moved = HALVES.copy()
    moved[3] = False
    eras = pf.find_eras(history(*[HALVES] * 5, *[moved] * 5), at=2006)
    assert "Most of the change in 2006 is in the partners of one individual, 'n03'." in eras.notes
    assert not eras.events


@tolerates("watched or seen most")
def test_other_watching_is_named():
    effort = np.full((10, N), 10)
    effort[5:, :5] = 60
    assert (
        "watched or seen most also changed in 2006"
        in pf.find_eras(SPLIT.with_effort(effort, "focal")).notes[0]
    )
    assert not pf.find_eras(SPLIT.with_effort(effort[0], "focal")).notes


def test_neighbours_of_a_focal_count_in_the_picture_and_not_in_the_test():
    signal = pf.FissionFusionDatasetLoader(20, 6, 2000).get_dataset()
    counts = sum(signal.to_dense())
    effort = signal.effort_by_source()[0]
    found = pf.find_eras(signal, at=2001)
    everyone = pf.MultiplexSignal.from_dense(counts.sum(axis=1), periods=signal.periods)
    np.testing.assert_allclose(found.similarity, pf.find_eras(everyone, at=2001).similarity)

    counts[:3, 0] = counts[:3, 0, ::-1, ::-1]
    assert 0 not in effort.measured
    other = pf.MultiplexSignal.from_dense(counts, periods=signal.periods)
    changed = pf.find_eras(other.with_effort_by_source([effort]), at=2001)
    assert changed.breaks.p[0] == pytest.approx(found.breaks.p[0])
    assert not np.allclose(changed.similarity, found.similarity)


def test_sets_need_a_second_period_to_confirm_them():
    assert pf.find_eras(SPLIT, at=[2006, 2010]).table.sets.tolist() == [1, 2, 1]


def test_a_split_in_three_has_three_sides():
    third = np.arange(36) % 3
    rates = np.array([np.where((third[:, None] == third) | (t < 5), 3, 0.02) for t in range(10)])
    eras = pf.find_eras(
        pf.MultiplexSignal.from_dense(np.triu(np.random.default_rng(0).poisson(rates), 1))
    )
    assert sorted(map(tuple, eras.sides.groupby("side").node.agg(list))) == [
        tuple(range(k, 36, 3)) for k in range(3)
    ]
    assert eras.sentences()[1].startswith("Three sets of individuals (12 with ")
    assert eras.sentences()[1].endswith("In 4, 12, 12 and 12 members of those sets were seen.")
    assert eras.sides_by_period.query("quoted_as == 'apart'").seen_of_side_3.tolist() == [12]


def test_a_side_has_those_who_died_before_its_set_was_found():
    half = np.arange(24) % 2
    rates = np.array([np.where((half[:, None] == half) | (t < 6), 3, 0.02) for t in range(12)])
    rates[9:, :2], rates[:8, :, 23] = 0, 0  # Two die, and one is born, while the sides are apart.
    counts = np.triu(np.random.default_rng(0).poisson(rates), 1)
    (event,) = pf.find_eras(pf.MultiplexSignal.from_dense(counts), at=2).splits_and_joins
    assert sorted(side.members for side in event.sides) == [tuple(range(k, 24, 2)) for k in (0, 1)]
    assert sorted(len(side.seen_apart) for side in event.sides) == [11, 12]
