"""Effects that know how the data were gathered, where the truth is known."""

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from benchmarks import gathering_designs as designs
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
    assert ("partners and same(sex), they" in found.sentences()[0]) == (len(terms) > 1)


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
