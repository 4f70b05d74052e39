"""The first screen: a line for each question, its small table, and the sentences behind it."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from benchmarks.era_errors import Plan, study
from proxfuse_pyg.report._answers import answers, notes_about
from proxfuse_pyg.report._direction import reciprocity_headline
from tests.helpers import random_signal, tolerates
from tests.report.conftest import find, texts

pytestmark = tolerates("effort is not known", "no known")

QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "layer": "equal"}
STUDY = pf.FissionFusionDatasetLoader(30, 10, 9000, split_year=2003, gap=False)
TERMS = ["kin(mother)", "same(sex)", "difference(birth_year)", "own(sex)", "own(birth_year)"]
NAN = np.nan


def small_tables(analysis):
    return {answer.name: answer.table for answer in answers(analysis)}


@pytest.fixture(scope="module")
def split():
    return pf.analyze(STUDY.get_dataset(), individuals=STUDY.individuals, explain=TERMS, **QUICK)


@pytest.fixture(scope="module")
def its_report(split, tmp_path_factory):
    pf.write_report(split, path := tmp_path_factory.mktemp("glance") / "report.html")
    return path


def headlines(analysis):
    return {answer.name: answer.headline for answer in answers(analysis)}


@pytest.mark.slow
def test_the_first_screen_has_every_answer_and_no_long_sentence(show, its_report, split):
    page = show(its_report, width=1200)
    for selector in ("#tied .headline", "#explained table", "#changed .headline", ".warning"):
        assert 0 < find(page, selector)[0].rect["y"] < 800
    assert texts(page, ".headline") == [line for line in headlines(split).values() if line]
    assert find(page, "#changed img")[0].is_displayed()
    in_view = find(page, "#findings")[0].text
    assert "Allowing for" not in in_view
    for note in split.notes:
        assert (note in in_view) == (note.gravity == 0)
        assert "".join(texts(page, ".warning")).count(note) == 1


@pytest.mark.slow
def test_a_sentence_is_a_click_away_and_is_copied_whole(show, its_report, split):
    page = show(its_report)
    page.execute_script("addEventListener('copy', () => window.copied = `${getSelection()}`)")
    find(page, "#explained summary")[-1].click()
    button = find(page, "#explained .quotable button")[1]
    button.click()
    assert page.execute_script("return window.copied") == split.effects.sentences()[1]
    assert button.text == "Copied"


def test_on_a_phone_no_small_table_is_cut(show, its_report):
    tables = find(show(its_report, width=360), ".card .scroll")
    hidden = [box.get_property("scrollWidth") - box.get_property("clientWidth") for box in tables]
    assert hidden == [0, 0]


def test_the_line_and_the_table_of_ties(analysis):
    best = analysis.ties.significant().iloc[0]
    assert headlines(analysis)["tied"] == "Of 66 pairs, 6 are ties."
    table = small_tables(analysis)["tied"]
    assert table.headings == ["Strongest ties", "Times as much", "90% interval"]
    assert len(table.rows) == 5
    interval = f"{best.ratio_low:.1f} to {best.ratio_high:.1f}"
    assert table.rows[0].cells == [f"{best.a} and {best.b}", f"{best.ratio:.1f}", interval]

    pairs = analysis.ties.pairs.assign(significant=False)
    ties = dataclasses.replace(analysis.ties, pairs=pairs, num_testable=60)
    without = dataclasses.replace(analysis, ties=ties)
    assert headlines(without)["tied"] == "Of the 60 pairs that could be tested, none is a tie."
    assert small_tables(without)["tied"].headings[0] == "Highest affinity, but no tie"
    one_period = pf.analyze(random_signal()[:1], **QUICK)
    assert headlines(one_period)["tied"] == "The study is too short or too small to tell."
    assert small_tables(one_period)["tied"].headings[0] == "Highest affinity, untested"


@pytest.mark.slow
def test_the_table_of_effects_has_the_ratios_over_all_levels(split):
    overall = split.effects.table.query("level == 'all'")
    rows = small_tables(split)["explained"].rows
    own = overall.iloc[3]
    assert [row.cells[0] for row in rows] == [
        "Kin",
        "Pairs of the same sex",
        f"The difference in birth_year, for each {overall.unit.iloc[2]:g} more",
        f"Sociability by sex, {own['class']} against {own.against}",
        f"Sociability by birth_year, for each {overall.unit.iloc[4]:g} more",
    ]
    shown = [[*row.cells[1:3], *row.cells[3].split(" to ")] for row in rows]
    wanted = overall[["plain_ratio", "ratio", "low", "high"]].to_numpy(float)
    assert np.array(shown, float) == pytest.approx(wanted, rel=5e-3)
    assert [row.is_clear for row in rows] == (overall.p_adjusted < 0.05).tolist()


KIN = "After adjustment, kin are together {} times as often as other pairs."


@pytest.mark.parametrize(
    ("kin", "sex", "line"),
    [
        ((2, 1.5, 3), (1, 0.5, 2), KIN.format(2)),
        ((0.5, 0.4, 0.9), (3, 2, 4), KIN.format(0.5) + " 1 more effect is clear."),
        ((0, 0, 0.3), (NAN, NAN, NAN), KIN.format("at most 0.3")),
        ((np.inf, 4, np.inf), (1, 0.5, 2), KIN.format("at least 4")),
        ((2, 1, 3), (3, 2, 4), KIN.format(3).replace("kin", "pairs of the same sex")),
        ((2, 0.9, 3), (1, 0.5, 2), "No effect stands out from chance."),
        ((2, 0.9, 3), (NAN, NAN, NAN), "No effect stands out from chance, and 1 cannot be told."),
        ((NAN, NAN, NAN), (NAN, NAN, NAN), "These data cannot tell."),
    ],
)
def test_the_line_of_effects(split, kin, sex, line):
    table = split.effects.table.query("term in @TERMS[:2] and level == 'all'").copy()
    table.loc[table.level == "all", ["ratio", "low", "high"]] = [kin, sex]
    table["p_adjusted"] = 0.05
    assert (
        dataclasses.replace(split.effects, table=table, by_era=split.effects.by_era[:0]).headline()
        == line
    )


def test_the_line_of_eras(split):
    eras = split.eras
    (event,) = eras.events
    assert eras.headline() == f"It changed in 2003. The society had split by {event.apart}."
    later = [event._replace(kind="joined", together=2009), event._replace(kind="regrouped")]
    assert dataclasses.replace(eras, events=later).headline() == (
        f"It changed in 2003. Two sets had joined by 2009. It had regrouped by {event.apart}."
    )
    assert dataclasses.replace(eras, events=[event, *later]).headline().endswith("joined 3 times.")
    assert pf.find_eras(split.signal, at=[2000, 2003]).headline().startswith("It changed in 2003.")

    steady = study(0, Plan(), 30, 12)
    found = "No sudden change of partners was found"
    assert pf.find_eras(steady).headline() == f"{found}."
    assert (
        pf.find_eras(steady, at=steady.periods[6]).headline() == f"{found} in {steady.periods[6]}."
    )
    short = pf.find_eras(steady[:3], at=steady.periods[1:3]).headline()
    one, other = steady.periods[1:3]
    assert short == f"These data cannot tell whether it changed suddenly in {one} or in {other}."


@pytest.mark.parametrize(
    ("intervals", "start"),
    [
        ([(0.1, 0.5), (0.2, 0.3)], "Yes"),
        ([(-0.5, -0.1)], "No"),
        ([(0.1, 0.5), (-0.1, 0.3)], "It depends"),
        ([(NAN, NAN), (-0.3, -0.1)], "It depends"),
        ([(0, 0.5), (-0.5, 0), (NAN, NAN)], "These data cannot"),
    ],
)
def test_the_line_of_reciprocity(intervals, start):
    table = pd.DataFrame(intervals, columns=["low", "high"])
    assert reciprocity_headline(table, True).startswith(start)
    assert ("simply together more" in reciprocity_headline(table, False)) == (start == "Yes")


def test_the_table_of_reciprocity_has_no_negative_zero(analysis):
    rows = [("a", -0.001, -0.3, 0.3), ("b", NAN, NAN, NAN), ("c", 0.4, 0.2, 0.6)]
    table = pd.DataFrame(rows, columns=["level", "correlation", "low", "high"])
    assert small_tables(dataclasses.replace(analysis, reciprocity=table.assign(pairs=9)))[
        "returned"
    ].rows == [
        (["a", "0.00", "-0.30 to 0.30"], False),
        (["c", "0.40", "0.20 to 0.60"], True),
    ]


def test_options_that_make_false_results_are_the_first_doubts():
    found = pf.analyze(random_signal()[:1], correction="none", top_k=2, **QUICK)
    tied, general = (answers(found)[k].warnings for k in (1, -1))
    doubts = [tied[0], *notes_about(found, "bonds"), *general]
    assert [text[:16] for text in doubts] == [
        "The p-values are",
        "Individuals who ",
        "There is only on",
    ]


def test_a_bound_and_an_unknown_ratio_in_the_table_of_effects(split):
    table = split.effects.table.query("term in @TERMS[:2] and level == 'all'").copy()
    table[["ratio", "low", "high"]] = [(np.inf, 4, np.inf), (NAN, NAN, NAN)]
    changed = dataclasses.replace(split, effects=dataclasses.replace(split.effects, table=table))
    rows = small_tables(changed)["explained"].rows
    assert [row.cells[2:] for row in rows] == [["∞", "4 to ∞"], ["", "cannot be told"]]
