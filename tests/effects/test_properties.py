"""What must not change an effect."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import proxfuse_pyg as pf
from benchmarks.effect_designs import Plan, Society, bouts, focal_sheet, parties
from tests.helpers import tolerates

pytestmark = tolerates("none is in the study")
TERMS = ["same(sex)", "difference(age)", "kin(mother)", "own(sex)", "own(age)"]
NUMBERS = ["unit", "ratio", "low", "high", "p", "plain_ratio", "stretches"]
SEEDS = st.integers(0, 10**6)
few = settings(max_examples=6)


def study(seed, size=14):
    society = Society(Plan("kin(mother)", size=size, ratio=2), np.random.default_rng(seed))
    return *bouts(society, {"groom": np.ones(size)}), society.individuals


def results(sheet, hours, who, kind="focal", terms=TERMS, **options):
    signal = pf.read_pairs(
        sheet, time="date", a="a", b="b", period="year", counts="seconds", count_once=False
    )
    signal = signal.with_effort(hours[hours.id.isin(signal.node_names)], kind)
    return pf.explain_ties(signal, terms, individuals=who, **options).table[NUMBERS]


@pytest.mark.slow
@tolerates("The effects leave out")
@few
@given(SEEDS, st.sampled_from([1 / 3600, 1000]), st.sampled_from([1 / 7, 3600]), st.booleans())
def test_the_units(seed, of_counts, of_effort, is_focal):
    sheet, hours, who = study(seed)
    kind = "focal" if is_focal else "sightings"
    in_other_units = sheet.assign(seconds=sheet.seconds * of_counts)
    found = results(in_other_units, hours.assign(hours=hours.hours * of_effort), who, kind)
    pd.testing.assert_frame_equal(found, results(sheet, hours, who, kind), rtol=2e-3)


@pytest.mark.slow
@few
@given(SEEDS)
def test_the_names_and_the_order(seed):
    sheet, hours, who = study(seed)
    names = dict(zip(who.id, "x" + who.id.sample(frac=1, random_state=seed), strict=True))
    renamed = [table.replace(names).sample(frac=1, random_state=0) for table in (sheet, hours, who)]
    pd.testing.assert_frame_equal(results(*renamed), results(sheet, hours, who), rtol=1e-4)


def with_troop(one, other):
    names = {name: f"{name}z" for name in other[2].id} | {x: f"{x}z" for x in other[2].mother}
    return [
        pd.concat([mine, theirs.replace(names)]) for mine, theirs in zip(one, other, strict=True)
    ]


@pytest.mark.slow
@tolerates(
    "for a missing value",
    "has no row for",
    "no known",
    "parts that never meet",
    "without that attribute",
)
@few
@given(SEEDS)
def test_a_separate_troop_that_has_no_attributes(seed):
    one = study(seed)
    sheet, hours, _ = with_troop(one, study(seed + 1, size=9))
    pairs = slice(0, 4)  # The unit of an individual's term is that of all partners, in any troop.
    # Its pairs would have a value for kin, since an unknown mother makes nobody kin.
    terms = [term for term in TERMS if term != "kin(mother)"]
    found, wanted = results(sheet, hours, one[2], terms=terms), results(*one, terms=terms)
    pd.testing.assert_frame_equal(
        found[pairs][NUMBERS[:-1]], wanted[pairs][NUMBERS[:-1]], rtol=1e-4
    )
    np.testing.assert_allclose(found.ratio, wanted.ratio, rtol=0.02)


@pytest.mark.slow
@tolerates("parts that never meet", "who gave and who received")
@few
@given(SEEDS)
def test_a_separate_troop_with_the_same_data_only_narrows_the_intervals(seed):
    one = study(seed)
    found, wanted = results(*with_troop(one, one)), results(*one)
    np.testing.assert_allclose(found.ratio, wanted.ratio, rtol=0.01)
    np.testing.assert_allclose(found.plain_ratio, wanted.plain_ratio, rtol=1e-6)
    assert (found.high / found.low < wanted.high / wanted.low).sum() >= len(found) - 2


@pytest.mark.slow
@tolerates("as away in periods", "effort is not known", "with rows but no pair")
@pytest.mark.parametrize("seed", range(2))
def test_the_length_of_a_period_hardly_matters(seed):
    society = Society(
        Plan("kin(mother)", ratio=2, years=2, follows=10), np.random.default_rng(seed)
    )
    sheet, found = focal_sheet(society), {}
    for period in ("year", "month", "day"):
        signal = pf.read_focal(sheet, zones=["near"], groom=None, period=period)
        found[period] = pf.explain_ties(signal, "kin(mother)", individuals=society.individuals)
    by_year, by_month, by_day = (effects.table.iloc[-1] for effects in found.values())
    for row in (by_month, by_day):
        assert row.ratio == pytest.approx(by_year.ratio, rel=0.1)
        assert row.plain_ratio == pytest.approx(by_year.plain_ratio, rel=0.03)
    assert by_year.stretches == 2 < by_day.stretches < len(signal) / 4
    assert "near-focal" not in found["year"].pooled
    assert "“near-focal”, some periods had too few observations" in found["day"].summary()


@tolerates("with rows but no pair")
@pytest.mark.parametrize(("period", "fewest", "most"), [("day", 5, 10), ("year", 2, 2)])
def test_a_stretch_of_sightings_holds_about_twenty_groups(period, fewest, most):
    signal, who, term = parties(Society(Plan(years=2, period=period), np.random.default_rng(0)))
    assert fewest <= pf.explain_ties(signal, term, individuals=who).table.stretches[0] <= most
