"""From a raw sheet to the sentence, where the truth is known."""

import itertools

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from benchmarks.effect_designs import DESIGNS, Design, Plan, Society, focal_sheet
from proxfuse_pyg.cli import main
from proxfuse_pyg.opportunity import GivenExposure
from tests.helpers import study_folder, tolerates

pytestmark = tolerates(
    "The effects leave out", "effort is not known", "none is in the study", "only one individual"
)

PAIRS = "--layout pairs --time date --a a --b b --period month"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    def call(number, words):
        monkeypatch.chdir(study_folder(number))
        assert main(["run", *words.split(), "--runs", "2", "--out", str(tmp_path)]) == 0
        return capsys.readouterr().out

    return call


@pytest.mark.slow
@pytest.mark.parametrize("within", ["--within pen", ""])
def test_kin_who_only_share_a_pen(run, within):
    printed = run(
        1,
        f"seen.csv {PAIRS} --individuals goats.csv --effort effort.csv {within} "
        "--explain kin(mother)",
    )
    assert "Kin are seen together 1.00 times as often as other pairs" in printed
    assert "they are together 1.00 times as often" in printed
    shared = "pen" if within else "part of the study"
    assert f"Only pairs whose two members are of the same {shared} were compared." in printed
    assert printed.count("fall into 4 parts that never meet (6 with 'k0',") == (not within)
    assert "Of 60 pairs, none is a tie" in printed


def test_the_plain_ratio_comes_before_the_adjusted_one(run, tmp_path):
    printed = run(
        2,
        f"seen.csv {PAIRS} --counts times --individuals who.csv --effort effort.csv "
        "--explain same(sex)",
    )
    assert (
        "Pairs of the same sex are seen together 1.65 times as often as other pairs, for the same "
        "effort (count for an average pair: f-f 16, f-m 8, m-m 1). Allowing for how sociable each "
        "individual is, they are together 0.5 times as often (95% interval"
    ) in printed
    assert pd.read_csv(tmp_path / "effect_classes.csv").rate.tolist() == [16, 8, 1]


@pytest.mark.slow
def test_a_level_without_observations_is_not_quoted(run, tmp_path):
    printed = run(
        3,
        "groom.csv --layout contacts --time date --a a --b b --period month --duration seconds "
        "--individuals who.csv --explain same(sex)",
    )
    totals = pd.read_csv(tmp_path / "effects.csv").set_index("level").observed[:-1]
    empty, closest = totals.index[totals == 0], totals.index[totals > 0][-1]
    answers = printed.split("Who is tied?")[1]
    assert totals.index[-1] in empty
    assert not [level for level in empty if f"“{level}”" in answers]
    assert f"and at the level “{closest}”" in answers
    assert f"at the closest level that has any, “{closest}”" in answers
    assert "Too few" not in answers


@pytest.mark.slow
def test_one_level_without_repeats_has_no_warning_about_weights(run):
    printed = run(4, f"seen.csv {PAIRS}")
    assert "Warning" not in printed.split("What should I doubt?")[1]
    assert "weights of their own" not in printed


def scans(partners_by_focal, scans_in_a_day):
    """Each focal has each of its partners near in so many tenths of its scans, on two days."""
    rows = [
        (day, focal, ",".join(x for x, tenths in partners.items() if scan % 10 < tenths))
        for focal, partners in partners_by_focal.items()
        for day in ("2001-03-01", "2002-03-01")
        for scan in range(scans_in_a_day[focal])
    ]
    sheet = pd.DataFrame(rows, columns=["date", "code", "near"])
    return pf.read_focal(sheet, zones=["near"], follow=None, scan=None, groom=None)


def test_repeats_count_and_each_has_its_own_effort():
    """Every pair is seen on every day, so only repeats can show that kin are together more."""
    names = [f"{family}{k}" for family in "abcd" for k in range(3)]
    near = {x: {y: 8 if x[0] == y[0] else 2 for y in names if y != x} for x in names}
    signal = scans(near, {name: 40 if name[1] == "0" else 10 for name in names})
    who = pd.DataFrame({"id": names, "family": [x[0] for x in names]})
    who["sex"] = ["m" if name[1] == "0" else "f" for name in names]
    found = pf.explain_ties(signal, ["same(family)", "same(sex)"], individuals=who)
    overall = found.table.query("level == 'all'")
    assert overall.ratio.tolist() == pytest.approx([4, 1], abs=1e-4)
    assert overall.plain_ratio.iloc[0] == pytest.approx(4)
    assert overall.p.iloc[0] < 0.01
    assert found.sentences()[0].startswith("Pairs of the same family are seen together 4 times")


@tolerates("for a missing value", "has no row for")
def test_effort_follows_the_individuals_when_one_is_dropped_from_the_numbering():
    """Ann is followed and never with anybody. She sorts first, so all others would shift."""
    names = [f"{family}{k}" for family in "bcde" for k in range(3)]
    near = {x: {y: 6 if x[0] == y[0] else 2 for y in names if y != x} for x in names}
    effort = {name: 10 * (1 + k % 4) for k, name in enumerate(["ann", *names])}
    sheet = scans({"ann": {}} | near, effort)
    who = pd.DataFrame({"id": names, "family": [x[0] for x in names]})
    row = pf.explain_ties(sheet, "same(family)", individuals=who).table.iloc[-1]
    assert (row.plain_ratio, row.ratio, row.psi) == pytest.approx((3, 3, 0), abs=1e-4)


@pytest.mark.slow
@tolerates(
    "as away in periods",
    "parts that never meet",
    "who gave and who received",
    "with rows but no pair",
)
@pytest.mark.parametrize("name", DESIGNS)
def test_each_design_gives_its_truth(name):
    design = DESIGNS[name]
    truths = [1] if design.watch.__name__ == "parties" else [1, 2]
    for truth in truths:
        errors = []
        for seed in range(900, 903):
            signal, who, term = design.study(seed, ratio=truth, liking=0.02)
            row = pf.explain_ties(signal, term, individuals=who).table.iloc[-1]
            errors.append(np.log(row.ratio / truth))
        assert abs(np.mean(errors)) < (0.3 if design.plan.size == 12 else 0.15)


def test_each_level_keeps_its_own_sociability():
    """Males groom a tenth as much. Summed with sitting, that is no product of two factors."""
    keen = np.array([10, 1] * 5)
    counts = np.stack([np.full((10, 10), 30), np.outer(keen, keen)])
    signal = pf.MultiplexSignal.from_dense(np.triu(counts[None], 1))
    who = pd.DataFrame({"id": range(10), "sex": list("fm" * 5)})
    table = pf.explain_ties(signal, "same(sex)", individuals=who).table
    assert table.ratio.tolist() == pytest.approx([1, 1, 1], abs=1e-3)


def test_a_given_exposure_is_spread_over_the_periods_that_a_pair_shares():
    first = np.repeat([0, 2], 6)
    is_there = (np.arange(4)[:, None] >= first) & (np.arange(4)[:, None] < first + [3, 2] * 6)
    together = is_there[:, :, None] & is_there[:, None, :]
    season = np.array([1, 4, 1, 3])[:, None, None]
    is_kin = np.equal.outer(np.arange(12) % 4, np.arange(12) % 4)
    signal = pf.MultiplexSignal.from_dense(np.triu(together * np.where(is_kin, 10, 5) * season, 1))
    terms = {"kin": is_kin, "peers": np.equal.outer(first, first)}
    found = pf.explain_ties(signal, list(terms), pairs=terms, exposure=together.sum(axis=0))
    overall = found.table.query("level == 'all'")
    assert overall.ratio.tolist() == pytest.approx([2, 1], abs=1e-3)
    assert "for the same exposure" in found.sentences()[0]


@tolerates("A class of pairs never met", "troops that seldom meet", "so they leave out a count")
def test_troops_that_one_disperser_joins_are_kept_apart():
    society = Society(Plan("kin(mother)", size=30, troops=2), np.random.default_rng(0))
    sheet, who = focal_sheet(society), society.individuals.assign(troop=society.troop)
    visit = ("2001-05-05", society.names[0], -1, 0, society.names[-1])
    sheet.loc[len(sheet)] = visit
    signal = pf.read_focal(sheet, zones=["near"], groom=None)
    sizes = sorted(np.bincount(society.troop), reverse=True)
    for term in ("kin(mother)", "own(sex)"):
        found = pf.explain_ties(signal, term, individuals=who)
        assert f"troops that seldom meet ({sizes[0]} with" in found.summary()
        assert found.within == "the same troop"

    assert "seldom meet" not in pf.explain_ties(signal, "same(troop)", individuals=who).summary()
    whole = pf.read_focal(sheet, zones=["near"], groom=None, time=None)
    assert "seldom meet" in pf.explain_ties(whole, "kin(mother)", individuals=who).summary()

    found = pf.explain_ties(
        signal, "kin(mother)", individuals=who, groups=who.set_index("id").troop
    )
    assert "seldom meet" not in found.summary()
    assert "leave out a count of 1 between members of different groups" in found.summary()
    assert "of the same troop were compared" in found.sentences()[0]
    assert found.table.pairs.iloc[-1] == sum(n * (n - 1) // 2 for n in sizes)


def test_families_that_keep_company_are_no_hidden_groups():
    signal, who, term = Design(Plan("kin(mother)", ratio=40)).study(0)
    assert "hardly meet" not in pf.explain_ties(signal, term, individuals=who).summary()


def pens(*sizes):
    names = [[f"{chr(97 + pen)}{k}" for k in range(size)] for pen, size in enumerate(sizes)]
    rows = [pair for pen in names for pair in itertools.combinations(pen, 2)]
    sheet = pd.DataFrame(rows, columns=["a", "b"]).assign(times=lambda x: 1 + x.index % 3)
    who = pd.DataFrame({"id": [name for pen in names for name in pen]})
    who = who.assign(pen=who.id.str[0], sex=who.index % 2)
    return pf.read_pairs(sheet, time=None, a="a", b="b", counts="times"), who


@tolerates("Too few were seen", "parts that never meet")
def test_a_term_that_only_differs_between_parts_cannot_be_told():
    signal, who = pens(5, 6)
    found = pf.explain_ties(signal, ["same(pen)", "same(sex)"], individuals=who)
    assert found.table.ratio.isna().tolist() == [True, True, False, False]
    assert found.sentences()[0].startswith(
        "These data cannot tell whether pairs of the same pen are seen together more or less often "
        "than other pairs. Only pairs whose"
    )


@tolerates("Too few were seen", "that the study does not have")
def test_sets_too_small_to_compare_are_named_and_left_out():
    signal, who = pens(6, 3, 2)
    found = pf.explain_ties(signal, "same(sex)", individuals=who)
    assert "leave out 5 individuals" in found.summary()
    assert "'b0', 'b1', 'b2', 'c0', 'c1'" in found.summary()
    alone = pf.explain_ties(pens(6)[0], "same(sex)", individuals=who)
    pd.testing.assert_frame_equal(found.table, alone.table)

    signal, who = pens(3, 3, 3)
    found = pf.explain_ties(signal, "same(sex)", individuals=who)
    assert found.table.ratio.isna().all()
    assert found.classes.empty


def test_observations_without_effort_are_left_out_and_counted():
    signal, who = pens(8)
    effort = np.array([0, 0, 5, 5, 5, 5, 5, 5])
    found = pf.explain_ties(signal.with_effort(effort, "focal"), "same(sex)", individuals=who)
    assert "leave out a count of 1 for pairs that had no effort" in found.summary()
    assert found.table.pairs.tolist() == [27, 27]


@tolerates("Too few were seen", "parts that never meet")
def test_the_plain_ratio_is_within_each_part_too():
    """The small troop has more kin and higher rates, and neither troop has a preference."""
    family, troop = np.repeat([0, 1, 2, 3, 4, 5, 6], [2] * 5 + [3] * 2), np.repeat([0, 1], [10, 6])
    counts = np.equal.outer(troop, troop) * np.where(troop, 30, 10)
    signal = pf.MultiplexSignal.from_dense(np.triu(counts, 1)[None]).with_effort([50] * 16, "focal")
    who = pd.DataFrame({"id": range(16), "family": family, "troop": troop})
    found = pf.explain_ties(signal, ["same(family)", "own(troop)"], individuals=who)
    np.testing.assert_allclose(found.table.plain_ratio, [1, 1, np.nan, np.nan])
    np.testing.assert_allclose(found.classes.rate, counts[np.triu_indices(16, 1)].sum() / 60)


@pytest.mark.parametrize("blank", [None, "unknown", ""])
def test_individuals_without_a_group_are_left_out(blank):
    signal, who = pens(6, 6, 5)
    groups = who.set_index("id").pen.astype(object).where(lambda pen: pen != "c", blank)
    found = pf.explain_ties(signal, "same(sex)", individuals=who, groups=groups)
    assert "leave out 5 individuals without a known pen: 'c0'," in found.summary()
    assert found.table.pairs.tolist() == [30, 30]
    assert found.within == "the same pen"


def daily_sheet(days, together):
    """Each day, the next individual who is there is followed, and all its company is near."""
    rows, dates = [], pd.date_range("2031-01-01", periods=days)
    for day, date in enumerate(dates):
        troops = together(day)
        for troop in troops:
            focal = troop[day % len(troop)]
            rows.append((date, focal, ",".join(name for name in troop if name != focal)))
    return pd.DataFrame(rows, columns=["date", "code", "near"])


ADULTS, OTHERS = [f"a{k}" for k in range(9)], [f"b{k}" for k in range(3)]
CLASSES = pd.DataFrame({"id": ADULTS + OTHERS, "kind": list("a" * 9 + "b" * 3)})


def read_scans(sheet, period):
    return pf.read_focal(sheet, zones=["near"], follow=None, scan=None, groom=None, period=period)


@pytest.mark.parametrize("is_there", [lambda day: day >= 180, lambda day: day < 120])
@pytest.mark.parametrize("layout", ["focal", "groups", "pairs"])
def test_births_and_deaths_inside_the_only_period(is_there, layout):
    sheet = daily_sheet(360, lambda day: [ADULTS + OTHERS * is_there(day)])
    members = sheet.assign(seen=sheet.code + "," + sheet.near)
    if layout == "focal":
        signal = read_scans(sheet, "year")
    else:
        signal = pf.read_groups(members, time="date", members="seen", period="year")
    if layout == "pairs":
        signal = signal.with_effort_by_source([])
    start, stop = (0.5, 1) if is_there(359) else (0, 0.333)
    wanted = [{"id": name, "period": 2031, "start": start, "stop": stop} for name in OTHERS]
    assert signal.summary["partial_periods"] == wanted
    row = pf.explain_ties(signal, "same(kind)", individuals=CLASSES).table.iloc[-1]
    assert row.ratio == pytest.approx(1, abs=0.02)


@tolerates("as away in periods")
def test_a_season_away_is_no_shyness():
    sheet = daily_sheet(360, lambda day: [ADULTS + OTHERS * (not 120 <= day < 243)])
    found = pf.explain_ties(read_scans(sheet, "month"), "own(kind)", individuals=CLASSES)
    assert found.table.ratio.iloc[-1] == pytest.approx(1, abs=0.02)
    assert "count 3 individuals as away" in found.summary()


@tolerates("plainly moved", "so they leave out a count")
def test_dispersers_count_with_the_group_that_they_are_with():
    hosts = [f"c{k}" for k in range(9)]
    sheet = daily_sheet(
        360, lambda day: [ADULTS + OTHERS * (day < 181), hosts + OTHERS * (day >= 181)]
    )
    who = pd.concat([CLASSES, pd.DataFrame({"id": hosts, "kind": "a"})])
    groups = {name: name in hosts for name in who.id}
    found = pf.explain_ties(
        read_scans(sheet, "quarter"), ["same(kind)", "own(kind)"], individuals=who, groups=groups
    )
    assert found.table.query("level == 'all'").ratio.tolist() == pytest.approx([1, 1], abs=0.03)
    assert "3 individuals plainly moved to the company of another group" in found.summary()
    assert "'b1' (first in 2031Q3), 'b2' (first in 2031Q3)." in found.summary()


def test_a_given_exposure_follows_the_pace_of_each_period():
    """Later cohorts are watched more, and the exposure says so."""
    first = np.repeat([0, 1, 2], 5)
    is_there = (np.arange(4)[:, None] >= first) & (np.arange(4)[:, None] < first + 2)
    watched = (is_there[:, :, None] & is_there[:, None]) * np.array([1, 3, 9, 27])[:, None, None]
    signal = pf.MultiplexSignal.from_dense(np.triu(watched * 10, 1))
    who = pd.DataFrame({"id": range(15), "born": first})
    found = pf.explain_ties(signal, "own(born)", individuals=who, exposure=watched.sum(axis=0))
    assert found.table.ratio.iloc[-1] == pytest.approx(1, abs=5e-3)


@tolerates("for a missing value", "so they leave out a count")
def test_what_is_left_out_is_counted_once_for_its_own_reason():
    troop = ["n"] * 5 + ["s"] * 5 + [None]
    signal = pf.MultiplexSignal.from_dense(np.triu(np.full((1, 11, 11), 2), 1))
    who = pd.DataFrame({"id": range(11), "sex": [None, *"fmfmfmfmfm"]})
    found = pf.explain_ties(signal, "same(sex)", individuals=who, groups=troop)
    # The first lacks a sex, and has four others in its troop. The last has no troop.
    assert found.num_missing == 4
    assert "a count of 50 between members of different groups" in " ".join(found.notes)


def test_another_troops_exposure_does_not_change_how_one_is_spread():
    rng, part = np.random.default_rng(0), np.repeat([0, 1], 6)
    counts = np.triu(rng.poisson(3, (3, 12, 12)) * np.equal.outer(part, part), 1)
    counts[0, :2] = counts[2, 6:8] = 0
    signal, exposure = pf.MultiplexSignal.from_dense(counts), rng.uniform(1, 9, (12, 12))
    exposure += exposure.T
    other = np.where(np.outer(part == 0, part == 0), exposure, 50 * exposure**2)
    first, second = (
        GivenExposure(signal, given, part).opportunity(slice(0, 1), np.arange(6))
        for given in (exposure, other)
    )
    np.testing.assert_allclose(first, second)
