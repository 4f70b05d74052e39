"""Of several files of one name, the page reads the one that was meant, and says which."""

import json

import pandas as pd
import pytest

from proxfuse_pyg.app._folder import Folder
from proxfuse_pyg.app._workspace import CHECK, COLUMNS, FILES, QUESTIONS, Workspace
from proxfuse_pyg.study import resolve
from tests.app.pressing import Hand
from tests.app.test_draft import ROWS, WHO, csv, workbook

pytestmark = pytest.mark.filterwarnings("ignore::proxfuse_pyg.InputWarning")


@pytest.fixture
def hand(workspace):
    return Hand(workspace)


def reopened(hand):
    later = Workspace(Folder(hand.workspace.folder.root))
    later.begin([])
    return Hand(later)


def attributes(hand):
    return hand.workspace.findings.sides["individuals"].individuals.table


def test_a_workbook_that_was_unticked_is_mended_for_its_attributes_too(hand):
    hand.drop("book.xlsx", workbook(all=ROWS, who=WHO)).go(QUESTIONS)
    hand.choose_file("side-individuals", "book.xlsx").choose("individuals-sheet", "who")
    assert "is not read" not in hand.check
    hand.go(FILES).tick("file", "book.xlsx", False)
    hand.drop("book.xlsx", workbook(all=ROWS[:100], who=WHO.assign(age=WHO.age + 10)))
    assert "takes the place of the earlier one" in hand.text
    assert (hand.total, attributes(hand)["age"].min()) == (100, 10)


def test_a_file_that_two_sources_share_is_replaced_only_where_that_is_asked(hand):
    hand.drop("seen.csv", csv(ROWS)).go(QUESTIONS).press("add-source").tick("file", "seen.csv")
    assert hand.drop("seen.csv", csv(ROWS[:30])).total == 240
    assert hand.tick("offer-0", "Use it only for these observations").total == 150


@pytest.mark.parametrize("is_alone", [True, False])
def test_a_study_file_that_is_dropped_after_a_mended_file(hand, is_alone):
    study = hand.drop("seen.csv", csv(ROWS)).workspace.save().study.read_bytes()
    hand.go(CHECK).drop("seen.csv", csv(ROWS[:100]), is_alone).drop("study.toml", study, is_alone)
    if is_alone:
        assert hand.total == 120 and "It reads files/seen.csv, which is not" in hand.text
        hand.tick("offer-1", "Use seen.csv in its place")
    assert hand.total == 100


def test_an_edited_study_file_finds_the_very_file_that_it_names(hand):
    hand.drop("seen.csv", csv(ROWS)).go(CHECK).drop("seen.csv", csv(ROWS[:100]))
    edited = hand.workspace.save().study.read_text().replace('"week"', '"month"')
    hand.drop("other.csv", csv(ROWS[:50])).tick("offer-0", "Use it in place of seen.csv")
    hand.workspace.save()
    later = reopened(hand).drop("study.toml", edited)
    assert later.total == 100 and "seen.csv" in later.workspace.shelf.paths


@pytest.mark.parametrize("way", ["offer", "choice"])
def test_a_side_file_under_a_new_name_keeps_its_answers(hand, way):
    effort = csv(pd.DataFrame({"id": WHO.id, "hours": 10}))
    hand.drop("seen.csv", csv(ROWS)).go(QUESTIONS).drop("effort.csv", effort)
    hand.choose_file("side-effort", "effort.csv").choose("effort-total", True)
    hand.drop("who.csv", csv(WHO)).choose_file("side-individuals", "who.csv")
    hand.drop("kin.csv", "a,b,r\nka,lu,0.5\n").choose_file("side-pairs", "kin.csv")
    hand.drop("mended.csv", effort.replace("10", "20"))
    if way == "offer":
        hand.tick("offer-0", "Use it in place of effort.csv")
    else:
        hand.choose_file("side-effort", "mended.csv")
    assert hand.workspace.findings.sides["effort"].effort.sum() == pytest.approx(160)


def test_no_file_of_a_long_series_is_offered_for_replacement(hand):
    hand.drop("0.csv", csv(ROWS[::4]))
    for k in (1, 2, 3):
        hand.drop(f"{k}.csv", csv(ROWS[k::4]))
        assert "Use it in place of 0.csv" in hand.text
        hand.tick("file", f"{k}.csv")
    assert "in place of" not in hand.drop("4.csv", csv(ROWS[:9])).text


def test_a_side_files_filter_lapses_and_comes_back(hand):
    north = csv(WHO.assign(troop="north"))
    hand.drop("seen.csv", csv(ROWS)).go(QUESTIONS).drop("who.csv", north)
    hand.choose_file("side-individuals", "who.csv").press("individuals-where", "troop=north")
    assert "none of those values" in hand.drop("who.csv", csv(WHO.assign(troop="N"))).text
    assert len(attributes(hand)) == 8
    assert not hand.drop("who.csv", north).workspace.draft.lapsed


def test_a_decimal_mark_is_doubted_at_the_check_and_lapses_when_it_has_gone(hand):
    points = ROWS.iloc[:, :3].assign(distance=[f"{1 + k / 20:.3f}" for k in range(120)])
    commas = points.assign(distance=points.distance.str.replace(".", ","))
    assert "“Decimal mark” is only a guess" in hand.drop("seen.csv", csv(commas)).check
    assert "only a guess" not in hand.go(COLUMNS).choose("decimal", ",").check
    assert hand.drop("seen.csv", csv(commas[:110])).options["decimal"] == ","
    assert hand.drop("seen.csv", csv(points)).total == 120 and "only the other mark" in hand.text


@pytest.mark.parametrize(
    ("flags", "is_answered"),
    [({}, True), ({"period": "year"}, False), ({"explain": ["same(sex)"]}, False)],
)
def test_results_of_other_flags_are_an_earlier_run(hand, flags, is_answered):
    slot = hand.drop("seen.csv", csv(ROWS)).workspace.save()
    sources, settings = resolve({"files": [str(slot.study)], **flags})
    record = {
        "sources": [{"reading": {"added_later": 1, **sources[0].options}}],
        "settings": {"explain": settings.get("explain", []), "within": None},
        "summary": hand.workspace.findings.study.signal.summary,
    }
    slot.results.mkdir()
    (slot.results / "run.json").write_text(json.dumps(record))
    assert hand.workspace.is_answered_by(slot) == is_answered


def test_a_folder_among_the_results_is_no_download(hand):
    slot = hand.drop("seen.csv", csv(ROWS)).workspace.save()
    (slot.results / "figures").mkdir(parents=True)
    (slot.results / "ties.csv").write_text("a,b\n")
    (slot.results / "run.json").write_text(json.dumps({"outputs": ["figures", "ties.csv"]}))
    assert list(slot.outputs()) == [slot.study.name, "run.json", "ties.csv"]
