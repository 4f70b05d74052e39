"""Effects that know how the data were gathered, where the truth is known."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import proxfuse_pyg as pf
from benchmarks import gathering_designs as designs
from proxfuse_pyg.effects._by_era import _changes
from tests.helpers import tolerates

NAMES = list("abcdefghijkl")
IS_MALE = np.arange(12) >= 6
IS_SAME = np.equal.outer(IS_MALE, IS_MALE)
WHO = pd.DataFrame({"id": NAMES, "sex": np.where(IS_MALE, "m", "f"), "family": np.arange(12) % 4})
FOLLOWED = np.where(IS_MALE, 1, 5) * (1 + np.arange(12) % 2)


def overall(signal, terms, **options):
    found = pf.explain_ties(signal, terms, **{"individuals": WHO} | options)
    return found, found.table.query("level == 'all'")


def exact(rates):
    return pf.MultiplexSignal.from_dense(np.triu(rates, 1)[None], node_names=NAMES)


@pytest.mark.parametrize("ratio", [1, 2])
def test_scans_have_a_factor_for_the_focal_and_one_for_the_partner(ratio):
    counts = np.outer(FOLLOWED, np.where(IS_MALE, 4, 1)) * np.where(IS_SAME, ratio, 1)
    focal, partner = np.nonzero(1 - np.eye(12))
    sheet = pd.DataFrame({"code": np.take(NAMES, focal), "near": np.take(NAMES, partner)})
    sheet = sheet.loc[sheet.index.repeat(counts[focal, partner])].assign(date="2001-05-05")
    signal = pf.read_focal(
        sheet.reset_index(drop=True), zones=["near"], follow=None, scan=None, groom=None
    )
    _, rows = overall(signal, "same(sex)")
    assert rows.ratio.item() == pytest.approx(ratio, rel=1e-3)
    assert rows.observed.item() == len(sheet) and not rows.is_directed.item()


@pytest.mark.parametrize("kind", ["giver", "receiver"])
def test_a_follow_may_record_one_direction(kind):
    watched = FOLLOWED[:, None] if kind == "giver" else FOLLOWED
    counts = 20 * np.outer(np.where(IS_MALE, 2, 1), np.where(IS_MALE, 3, 1)) * watched
    acts = pf.read_matrices(pd.DataFrame(counts * (1 - np.eye(12)), NAMES, NAMES), directed=True)
    _, rows = overall(
        acts.with_effort(FOLLOWED, kind), ["gives(sex)", "receives(sex)", "same(sex)"]
    )
    assert rows.ratio.tolist() == pytest.approx([2, 3, 1], rel=0.01)


@tolerates("are symmetric")
def test_acts_of_one_who_was_not_followed_are_counted_as_left_out():
    acts = pf.read_matrices(pd.DataFrame(7 * (1 - np.eye(12)), NAMES, NAMES), directed=True)
    with pytest.warns(
        pf.InputWarning, match="leave out a count of 77 for pairs that had no effort"
    ):
        _, rows = overall(acts.with_effort([0] + [3] * 11, "giver"), "same(family)")
    assert rows.observed.item() == 7 * 11 * 11


@pytest.mark.parametrize("terms", [["own(sex)"], ["own(sex)", "same(sex)"]])
@pytest.mark.parametrize("ratio", [1, 1.6])
def test_a_liking_for_ones_own_sex_is_no_sociability(terms, ratio):
    own = np.where(IS_MALE, ratio, 1)
    rates = 50 * np.add.outer(FOLLOWED, FOLLOWED) * np.outer(own, own) * np.where(IS_SAME, 3, 1)
    found, rows = overall(exact(rates).with_effort(FOLLOWED, "focal"), terms)
    assert rows.ratio.tolist() == pytest.approx([ratio, 3][: len(terms)], rel=0.005)
    assert ("partners and being of the same sex, they" in found.sentences()[0]) == (len(terms) > 1)


@tolerates("left out of the effects for a missing value")
def test_kin_are_no_sociability_even_if_some_pairs_lack_a_value():
    is_kin = np.outer(np.arange(12) < 4, np.arange(12) < 4) * 1.0
    signal = exact(200 * (1 + 4 * is_kin)).with_effort([9] * 12, "focal")
    who = WHO.assign(age=np.arange(12) + 9 * (np.arange(12) > 3))
    _, rows = overall(signal, ["own(age)", "kin"], individuals=who, pairs={"kin": is_kin})
    assert rows.ratio.tolist() == pytest.approx([1, 5], rel=0.01)
    is_kin[10, 11] = is_kin[11, 10] = np.nan
    _, rows = overall(signal, ["own(age)", "kin"], individuals=who, pairs={"kin": is_kin})
    assert rows.observed.tolist() == [200 * (66 + 24), 200 * (65 + 24)]


@tolerates("Too few were seen")
def test_with_one_class_followed_its_sociability_cannot_be_told():
    effort = FOLLOWED * ~IS_MALE
    signal = exact(9 * np.add.outer(effort, effort) * np.where(IS_SAME, 3, 1))
    with pytest.warns(pf.InputWarning, match="told apart from a liking for one's own class"):
        found, rows = overall(signal.with_effort(effort, "focal"), "own(sex)")
    assert rows.ratio.isna().all() and rows.plain_ratio.item() < 0.7
    assert found.headline() == "These data cannot tell."


def test_the_plain_counts_of_sightings_are_the_sheets_own():
    signal, who = designs.sizes(np.random.default_rng(0), 1)
    found, rows = overall(signal, ["same(sex)", "own(sex)"], individuals=who)
    counts, is_male = np.sum(signal.to_dense(), axis=(0, 1, 2)), np.arange(24) % 2 == 1
    means = [counts[np.ix_(x, x)].sum() / (12 * 11) for x in (~is_male, is_male)]
    assert found.classes.set_index("class").rate[["f-f", "m-m"]].tolist() == pytest.approx(means)
    assert rows.ratio.iloc[0] == pytest.approx(1, abs=0.03)

    sightings = sum(signal.effort_by_source()[0].amounts(t, 24) for t in range(len(signal)))
    companions = [counts[x].sum() / sightings[x].sum() for x in (~is_male, is_male)]
    assert rows.plain_ratio.iloc[1] == pytest.approx(companions[1] / companions[0])
    same, own = found.sentences()
    assert "in the periods that they share (count" in same and "about at the same time" in same
    assert "“f”, for each sighting. " in own and "companions for each sighting" in own


@tolerates("effort is not known", "so they leave out a count")
@tolerates("none is in the study")
def test_troops_are_kept_apart_unless_a_term_is_about_them():
    signal, who = designs.troops(np.random.default_rng(0), 1, visits=0.01, is_of_kin=True)
    with pytest.warns(pf.InputWarning, match="troops that seldom meet.*only within them"):
        found, rows = overall(signal, "kin(mother)", individuals=who)
    assert rows.low.item() < 1 < rows.high.item() and rows.pairs.item() == 105 + 66 + 36
    who["troop"] = np.repeat(list("xyz"), [15, 12, 9])
    found, rows = overall(signal, "same(troop)", individuals=who)
    assert rows.low.item() < 101 < rows.high.item() and not found.within


@tolerates("effort is not known", "Too few were seen")
def test_a_level_that_only_some_pairs_have_leaves_the_overall_ratio_alone():
    is_kin = np.equal.outer(WHO.family.to_numpy(), WHO.family.to_numpy())
    some = np.isin(np.arange(12), [0, 4, 8, 1, 5])
    rates = 100 * np.where(is_kin, 4, 1) * np.stack([np.ones((12, 12)), 5 * np.outer(some, some)])
    signal = pf.MultiplexSignal.from_dense(np.triu(rates, 1)[None], node_names=NAMES)
    found, _ = overall(signal, "same(family)")
    assert found.table.ratio.tolist() == pytest.approx([4] * 3, rel=2e-3)


def test_an_older_signal_says_what_it_lacks():
    signal, who = designs.sizes(np.random.default_rng(0), 1)
    older = signal.with_design(signal.design()._replace(lacks_records=True))
    with pytest.warns(pf.InputWarning, match="stored without who was the focal"):
        overall(older, "same(sex)", individuals=who)


def test_the_headline_allows_for_the_number_of_ratios():
    signal, who = designs.many_terms(np.random.default_rng(0), 1)
    with pytest.warns(pf.InputWarning, match="effort is not known"):
        found, _ = overall(signal, designs.MANY_TERMS, individuals=who)
    for _, rows in found.table.groupby("level"):
        assert rows.p.min() > 0.001
        np.testing.assert_allclose(rows.p_adjusted, multipletests(rows.p, method="holm")[1])

    def headline(p):
        table = found.table.drop(columns="p_adjusted").assign(low=0.5, high=3.0, p=0.5)
        table.loc[3, ["ratio", "low", "p"]] = 2, 1.1, p
        return dataclasses.replace(found, table=table).headline()

    assert headline(0.0062).startswith("After adjustment, pairs of the same sex")
    assert headline(0.0063) == "No effect stands out from chance, given that 8 were tested."


def test_a_large_effect_stands_out_among_very_many():
    family = np.arange(330) // 3
    own = np.random.default_rng(0).lognormal(0, 0.05, 330) * np.where(family == 7, 9, 1)
    signal = pf.MultiplexSignal.from_dense(np.triu(9 * np.outer(own, own), 1)[None])
    who = pd.DataFrame({"id": range(330), "family": np.char.add("f", family.astype(str))})
    found, rows = overall(signal.with_effort([9] * 330, "focal"), "own(family)", individuals=who)
    assert rows["class"][rows.p_adjusted <= 0.05].tolist() == ["f7"] and len(rows) == 109
    assert (rows.p_adjusted >= rows.p).all()


@tolerates("effort is not known", "troops that seldom meet", "so they leave out a count")
@pytest.mark.parametrize(("odd", "is_within"), [(1, False), (3, True)])
def test_a_term_that_goes_with_the_troops_is_not_lost(odd, is_within):
    """The sexes herd apart, but for some males."""
    is_male, herd = np.arange(30) >= 15, np.arange(30) >= 15 + odd
    signal = pf.MultiplexSignal.from_dense(np.triu(np.where(herd[:, None] == herd, 50, 1), 1)[None])
    found, rows = overall(
        signal, "same(sex)", individuals=pd.DataFrame({"id": range(30), "sex": is_male})
    )
    assert (rows.low.item() > 1.5) != is_within
    assert found.headline().endswith("does go with being of the same sex.") == is_within


@tolerates("effort is not known", "Too few were seen", "recorded")
@pytest.mark.parametrize("change", [1, 2])
def test_an_effect_changes_level_by_level(change):
    """Grooming, which goes to kin, starts in the second era."""
    is_kin = np.equal.outer(WHO.family.to_numpy(), WHO.family.to_numpy())
    early = [np.full((12, 12), 30), np.zeros((12, 12))]
    late = [30 * np.where(is_kin, change, 1), 30 * np.where(is_kin, 9, 1)]
    signal = pf.MultiplexSignal.from_dense(np.triu([early] * 3 + [late] * 3, 1), node_names=NAMES)
    found, _ = overall(signal, "same(family)", eras=pf.find_eras(signal, at=3))
    near, _, both = found.by_era.query("era == 2").itertuples()
    assert both.ratio > 3 and both.change == pytest.approx(change, rel=1e-3)
    assert (both.change_low, both.p_change) == pytest.approx((near.change_low, near.p_change))
    assert "Level by level, in 3 it became" in found.about_eras()[0]
    assert any("differs by era" in text for text in found.exceptions()) == (change > 1)


def test_the_changes_of_two_levels_are_pooled_by_their_errors():
    def table(logs, errors):
        ratios = np.exp(np.array(logs) + np.outer([0, -1, 1], errors))
        rows = pd.DataFrame(ratios.T, columns=["ratio", "low", "high"])
        return rows.assign(term="x", exposure="focal", **{"class": ""})

    # In the first era the levels are independent, and in the second their variance is doubled.
    before, after = table([0, 0, 0], [1, 2, 0.8**0.5]), table([1, 6, 9], [1, 2, 1.6**0.5])
    difference, error = _changes(before, after, half=1)
    assert difference == pytest.approx([1, 6, 2])
    assert error**2 == pytest.approx([2, 8, 0.8 + 1.6])


@tolerates("effort is not known")
def test_a_rank_from_the_same_contests_is_doubted_and_an_age_is_not():
    rng = np.random.default_rng(0)
    age = np.arange(12)
    wins = rng.poisson(9 * np.where(age[:, None] > age, 2, 1) * rng.lognormal(0, 0.8, (12, 1)))
    np.fill_diagonal(wins, 0)
    signal = pf.read_matrices(pd.DataFrame(wins, NAMES, NAMES), directed=True)
    who = WHO.assign(
        age=age, x=wins.sum(axis=1) / (wins + wins.T).sum(axis=1), Elo=age, rank=age % 2 + age % 5
    )
    for term, is_doubted in {
        "gives(x)": 1,
        "higher(Elo)": 1,
        "higher(age)": 0,
        "higher(rank)": 0,
    }.items():
        found, rows = overall(signal, term, individuals=who)
        assert (rows.p.item() < 0.05) == (term != "higher(rank)")
        assert ("from these same acts" in found.summary()) == bool(found.cautions) == is_doubted


@tolerates("effort is not known", "no known mother", "is in pairs")
@tolerates("none is in the study")
def test_kin_are_doubted_unless_their_ranges_were_given():
    is_kin = np.equal.outer(WHO.family.to_numpy(), WHO.family.to_numpy()) * 1.0
    signal, ranges = exact(20 + 40 * is_kin), 1 + np.abs(np.subtract.outer(*[np.arange(12.0)] * 2))
    who, pairs = WHO.assign(mother=WHO.family + 50), {"Relatedness": is_kin, "overlap": ranges}
    for terms, options, is_doubted in [
        ("kin(mother)", {}, True),
        ("Relatedness", {}, True),
        ("same(family)", {}, False),
        (["kin(mother)", "overlap"], {}, False),
        ("kin(mother)", {"exposure": 1 + 0 * ranges}, False),
    ]:
        found, _ = overall(signal, terms, individuals=who, pairs=pairs, **options)
        assert ("overlap of ranges" in found.sentences()[0]) == is_doubted
    assert not overall(exact(60 - 40 * is_kin), "kin(mother)", individuals=who)[0].cautions
