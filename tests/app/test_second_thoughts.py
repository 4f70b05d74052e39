"""A file is mended, replaced or added, and the page keeps what still holds."""

import io
import json
import os
import zipfile

import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg import analysis
from proxfuse_pyg.app._controls import key_of
from proxfuse_pyg.app._findings import SIDE_OPTIONS
from proxfuse_pyg.app._folder import Folder
from proxfuse_pyg.app._workspace import CHECK, COLUMNS, FILES, LAYOUT, QUESTIONS, RUN, Workspace
from proxfuse_pyg.report._tables import planned_tables
from proxfuse_pyg.study import ABOUT_OUTPUTS, quoted_label
from proxfuse_pyg.tables import fingerprint
from tests.app.pressing import Hand
from tests.app.test_draft import ROWS, VERSIONS, WHO, csv, workbook

pytestmark = pytest.mark.filterwarnings("ignore::proxfuse_pyg.InputWarning")
GOOD, BAD_DATE, RENAMED, HEADLESS, CYRILLIC, PDF = VERSIONS["seen.csv"]
(JAN,), (FAULTY, MENDED) = VERSIONS["Jan.csv"], VERSIONS["Feb.csv"]


@pytest.fixture
def hand(workspace):
    return Hand(workspace)


@pytest.fixture
def months(hand):
    return hand.drop("Jan.csv", JAN).drop("Feb.csv", FAULTY).tick("file", "Feb.csv").go(COLUMNS)


def lapsed(hand):
    return {answer.name: answer.lapse for answer in hand.workspace.source.lapsed()}


@pytest.mark.parametrize("workaround", [("symmetrize", "sum"), ("directed", True)])
def test_a_workaround_does_not_double_the_mended_file(months, workaround):
    assert "differs from its mirror image" in months.text
    assert months.choose(*workaround).total == 75
    assert months.drop("Mar.csv", JAN).go(FILES).tick("file", "Mar.csv").total == 75 + 24
    assert months.tick("file", "Mar.csv", False).drop("Feb.csv", MENDED).total == 37
    assert "can now be read without it" in months.check
    assert months.press(f"lapsed-0-{workaround[0]}-again").total == 74


def test_no_row_is_dropped_by_a_guess_or_by_an_old_answer(hand):
    assert "'2031-13-45'" in hand.drop("seen.csv", BAD_DATE).check
    assert "Used 120 of 121" in hand.go(COLUMNS).choose("errors", "set_aside").check
    assert "2031-13-45" not in hand.drop("seen.csv", GOOD).check and "errors" not in hand.options
    assert "do not apply" not in hand.press("lapsed-0-errors").text


def test_an_old_encoding_header_or_filter_does_not_block_the_new_file(hand):
    hand.drop("seen.csv", CYRILLIC).press("encoding", "cp1251")
    hand.go(COLUMNS).choose("where", "site").tick(f"where-{key_of('site')}", "north")
    assert "кара" in hand.check and hand.total == 60
    assert hand.drop("seen.csv", RENAMED).total == 120
    assert list(lapsed(hand)) == ["encoding", "where"]
    assert hand.drop("seen.csv", csv(ROWS.drop(columns="site"))).total == 120
    assert lapsed(hand)["where"] == "there is no column 'site'"
    assert hand.drop("seen.csv", CYRILLIC).total == 60 and not lapsed(hand)

    hand.drop("seen.csv", HEADLESS).go(COLUMNS).press("names", "date,a,b,act")
    assert "names" in hand.drop("seen.csv", HEADLESS + "2031-05-01,ka,lu,near\n").options
    assert "names" not in hand.drop("seen.csv", GOOD).options and "names" in lapsed(hand)


def test_an_old_sheet_does_not_block_the_new_workbook(hand):
    hand.drop("book.xlsx", VERSIONS["book.xlsx"][0]).tick("sheet", "first", False)
    assert "book.xlsx [first] is not read: 60 rows." in hand.check
    assert hand.drop("book.xlsx", workbook(all=ROWS)).total == 120
    assert lapsed(hand) == {"sheet": "there is no sheet 'second'"}


def test_the_check_names_all_that_is_left_out(hand):
    wide = ROWS[60:].assign(**dict.fromkeys("uvwx", 1))
    hand.drop("book.xlsx", workbook(first=ROWS[:60].assign(note=""), second=wide[:50]))
    check = hand.drop("other.csv", GOOD).check
    assert "book.xlsx [second] is not read: 50 rows." in check
    assert "columns of book.xlsx are not used: “site”, “note”." in check
    assert "These files are not used: “other.csv”." in check
    hand.workspace.source.set("levels", ["near", "groom", "play"])
    assert "levels have no observations: “play”" in hand.check


def test_any_answer_can_be_taken_back(hand):
    guessed = hand.drop("seen.csv", GOOD).options
    hand.go(COLUMNS).press("timezone", "Mars/Olympus").go(CHECK)
    assert hand.workspace.findings.study is None
    assert hand.press("take-back-0-timezone").options == guessed


def test_a_second_source_may_have_the_first_ones_name_but_not_its_bytes(hand):
    hand.drop("seen.csv", GOOD).go(QUESTIONS).press("add-source")
    assert hand.drop("seen.csv", csv(ROWS[:30].assign(behaviour="play"))).total == 150
    assert hand.drop("seen.csv", csv(ROWS[:40].assign(behaviour="play"))).total == 160
    assert "counts twice" not in hand.check
    assert hand.drop("seen.csv", csv(ROWS[:100])).total == 160  # It could be meant for either.
    assert hand.tick("offer-0", "Use it in place of seen.csv (observations 1)").total == 140
    hand.drop("seen.csv", GOOD).tick("offer-0", "Use it in place of seen.csv (observations 1)")
    assert "counts twice" in hand.go(QUESTIONS).press("add-source").drop("x.csv", GOOD).check


def test_a_dropped_file_says_where_it_can_be_used(hand):
    hand.drop("seen.csv", GOOD).go(CHECK).drop("mended.csv", csv(ROWS[:100]))
    assert "mended.csv is not used yet" in hand.text
    assert hand.tick("offer-0", "Use it in place of seen.csv").total == 100
    assert "files are not used" not in hand.text
    assert hand.drop("mended.csv", csv(ROWS[:90])).total == 90
    assert hand.tick("offer-0", "No, it is another file").total == 100
    assert "These files are not used: “files/2/mended.csv”" in hand.text


def test_the_order_of_matrices_is_kept_and_may_be_alphabetical(months):
    def periods():
        return months.workspace.findings.study.signal.periods

    months.drop("Feb.csv", MENDED).press(f"period-{key_of('Feb')}-up")
    assert periods() == ["Feb", "Jan"]
    months.drop("Jan.csv", JAN + b"\n").drop("Apr.csv", JAN).go(FILES).tick("file", "Apr.csv")
    assert "does not have 'Apr' yet" in months.go(COLUMNS).text
    months.press("period-accept")
    assert periods() == ["Feb", "Jan", "Apr"]


def test_the_occasion_and_the_origin_follow_the_period(hand):
    start = 1_900_000_000
    log = [(start + 20 * k + 40_000 * (k // 10), k // 10 % 5, 5 + k // 10 % 3) for k in range(300)]
    hand.drop("log.csv", csv(pd.DataFrame(log, columns=["time", "i", "j"])))
    assert (hand.options["origin"], hand.options["occasion"]) == (0, 3600)
    assert hand.go(COLUMNS).choose("period", "day").workspace.findings.study is not None
    assert hand.options["occasion"] == "1h" and "origin" not in hand.options
    assert hand.press("period-typed", "604800").workspace.findings.study is not None


def test_questions_stay_where_their_columns_are(hand):
    hand.drop("seen.csv", GOOD).go(QUESTIONS).drop("who.csv", csv(WHO))
    hand.choose_file("side-individuals", "who.csv").choose("individuals-id", "id")
    hand.tick("term", "same(sex)").tick("term", "difference(age)")
    assert "f (4), m (4)." in hand.text
    hand.drop("who.csv", VERSIONS["who.csv"][1])
    assert hand.workspace.draft.in_force()["explain"] == ["difference(age)"]
    assert "there is no attribute 'sex'" in hand.text and "there is no column 'id'" in hand.text
    assert not hand.workspace.findings.problems
    hand.drop("all.csv", csv(WHO)).choose_file("side-individuals", "all.csv")
    assert hand.workspace.draft.in_force()["explain"] == ["same(sex)", "difference(age)"]
    hand.choose_file("side-individuals", "who.csv").tick("lapsed", ("explain", "same(sex)"))
    assert hand.workspace.draft.settings["explain"] == ["difference(age)"]


def test_a_table_of_kinship_says_what_it_covers(hand):
    hand.drop("seen.csv", GOOD).go(QUESTIONS).drop("kin.csv", "a,b,r\nka,lu,0.5\nka,mo,0\n")
    text = hand.choose_file("side-pairs", "kin.csv").text
    assert "2 of the study's 28 pairs have a value, from 0 to 0.5. For 1 it is not 0." in text


@pytest.mark.parametrize(("form", "order"), [("%d/%m/%Y", "day"), ("%m/%d/%Y", "month")])
def test_a_known_date_is_read_as_the_files_dates_are(hand, form, order):
    hand.drop("seen.csv", csv(ROWS, date_format=form)).go(CHECK).choose("period", "month")
    assert f"The {order} comes before" in hand.text
    signal = hand.workspace.findings.study.signal
    eras = pf.find_eras(signal, at=[pd.Timestamp("2031-03-01").strftime(form)])
    assert eras.table["first"].tolist() == ["2031-01", "2031-03"]


def test_a_date_of_either_order_is_asked_about():
    signal = pf.read_pairs(ROWS, time="date", a="actor", b="recipient", period="month")
    with pytest.raises(pf.InputError, match="Write it as 2031-03-02 or 2031-02-03"):
        pf.find_eras(signal, at=["02/03/2031"])


def test_errors_are_in_the_pages_words(hand):
    assert "seen.csv is a PDF, and no table" in hand.drop("seen.csv", PDF).text
    assert "some letters are not utf-8 text" in hand.drop("seen.csv", CYRILLIC).text
    text = hand.drop("seen.csv", csv(WHO)).go(LAYOUT).text
    assert "We have no guess. No layout fits" in text and "--help" not in text
    text = hand.drop("seen.csv", GOOD).go(QUESTIONS).press("ask-alpha", "low").text
    assert "“Error rate” cannot be 'low' (it takes a number, such as 1.5)." in text


def test_a_study_from_elsewhere_shows_its_results(hand, tmp_path):
    slot = hand.drop("seen.csv", GOOD).workspace.save()
    slot.results.mkdir()
    for name in ("report.html", "ties.csv", "private.txt"):
        (slot.results / name).write_text(name)
    (slot.results / "run.json").write_text(str(hand.workspace.findings.study.signal.summary))
    later = Workspace(Folder(tmp_path / "other"))
    later.begin([str(slot.study)])
    text = Hand(later).text
    assert later.step == RUN and 'id="results"' in text and ABOUT_OUTPUTS["ties.csv"] in text
    archive = zipfile.ZipFile(io.BytesIO(later.folder.slot(0).zipped()))
    assert archive.namelist() == ["study.toml", "report.html", "run.json", "ties.csv"]
    assert "results/0/ties.csv" in Hand(later).go(CHECK).choose("period", "year").go(RUN).text


def test_every_table_has_its_word():
    extras = ["fusions", "individuals", "direction", "eras", "effects", *analysis.QUESTIONS]
    assert {*planned_tables(extras), "run.json"} == set(ABOUT_OUTPUTS)


def test_a_sum_of_a_symmetric_matrix_is_doubted(months):
    assert "counts each observation twice: 'Jan.csv'." in months.choose("symmetrize", "sum").check


def test_one_matrix_may_be_the_only_level(months):
    months.drop("Feb.csv", MENDED).press("form-1").tick("levels", "Jan")
    assert (months.total, len(months.workspace.findings.study.signal)) == (12, 1)


def test_a_matrix_under_a_new_name_keeps_its_place(months):
    months.drop("Feb.csv", MENDED).press(f"period-{key_of('Feb')}-up").drop(
        "F2.csv", MENDED + b"\n"
    )
    signal = months.tick("offer-0", "Use it in place of Feb.csv").workspace.findings.study.signal
    assert signal.periods == ["F2", "Jan"]


def test_a_direction_holds_the_columns_in_their_order(hand):
    rows = ROWS.rename(columns={"actor": "p", "recipient": "q"})
    hand.drop("seen.csv", csv(rows)).go(COLUMNS).choose("directed", True)
    assert hand.drop("seen.csv", csv(rows[["date", "q", "p"]])).options["a"] == "p"


def test_a_copy_beside_its_original_is_doubted(hand):
    hand.drop("seen.csv", GOOD).drop("seen (1).csv", csv(ROWS[1:])).tick("file", "seen (1).csv")
    assert "begin with mostly the same rows" in hand.check


def test_a_file_that_is_not_in_use_is_renewed_too(hand):
    hand.drop("seen.csv", GOOD).drop("more.csv", csv(ROWS[:10])).drop("more.csv", csv(ROWS[:20]))
    assert hand.tick("file", "more.csv").total == 140


def test_a_side_file_loses_its_workarounds(hand):
    hand.drop("seen.csv", GOOD).go(QUESTIONS).drop("who.csv", csv(WHO))
    hand.choose_file("side-individuals", "who.csv").press("individuals-encoding", "mac_roman")
    assert set(hand.press("individuals-names", "id,sex,age").workspace.draft.lapsed) == {
        ("individuals", "encoding"),
        ("individuals", "names"),
    }


def test_several_columns_in_one_text_and_in_a_layout_that_takes_one(hand, tmp_path):
    (tmp_path / "seen.csv").write_text(csv(ROWS.assign(third="zu")))
    source = 'files = ["seen.csv"]\nlayout = "pairs"\ntime = "date"\na = "actor"'
    (tmp_path / "own.toml").write_text(f'[[sources]]\n{source}\nb = "recipient,third"')
    hand.workspace.open(tmp_path / "own.toml")
    assert hand.look().total == 240 and "“behaviour”, “site”." in hand.check
    assert hand.go(LAYOUT).press("layout-contacts").options["b"] == "recipient"


def test_a_report_is_not_that_of_an_edited_study_or_a_changed_folder(hand, tmp_path):
    (folder := tmp_path / "seen").mkdir()
    (folder / "1.csv").write_text(GOOD)
    hand.workspace.begin([str(folder)])
    slot = hand.look().workspace.save()
    slot.results.mkdir()
    for name in ("report.html", "ties.csv", "effects.csv"):
        (slot.results / name).touch()
    record = {"outputs": {"report.html": "", "ties.csv": ""}, "input": fingerprint(folder)}
    (slot.results / "run.json").write_text(json.dumps(record))
    assert hand.workspace.is_answered_by(slot) and "effects.csv" not in slot.outputs()

    (folder / "1.csv").write_text(csv(ROWS[:50]))
    os.utime(folder / "1.csv", ns=(0, 0))
    assert hand.look().total == 50 and not hand.workspace.is_answered_by(slot)
    (folder / "1.csv").write_text(GOOD)
    slot.study.write_text(slot.study.read_text().replace('"week"', '"month"'))
    hand.workspace.open(slot.study)
    assert not hand.look().workspace.is_answered_by(slot)


def test_names_that_still_fit_stay_and_a_given_order_of_dates_is_shown_once(hand):
    hand.drop("seen.csv", csv(ROWS, date_format="%d/%m/%Y")).go(COLUMNS).choose("dayfirst", True)
    assert "from the files" not in hand.check
    assert "from the files" not in hand.drop("seen.csv", GOOD).press("take-back-0-dayfirst").text
    hand.drop("seen.csv", HEADLESS).go(COLUMNS).press("names", "date,a,b,act")
    assert hand.drop("seen.csv", HEADLESS * 2).options["names"] == ["date", "a", "b", "act"]


def test_the_files_of_an_archive_that_are_not_ticked_are_named(hand):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("1.csv", csv(ROWS[:70]))
        archive.writestr("2.csv", csv(ROWS[70:]))
    hand.drop("all.zip", content.getvalue()).tick("sheet", "2.csv", False)
    assert "all.zip [2.csv] is not read: 50 rows." in hand.check and hand.total == 70


def test_the_columns_of_a_matrix_are_not_called_unused(months):
    assert "are not used" not in months.drop("Feb.csv", MENDED).check


def test_a_period_belongs_to_its_column_of_time(hand):
    hand.drop("seen.csv", GOOD).go(COLUMNS).choose("period", "year")
    assert hand.options["period"] == "year"
    assert hand.choose("time", "site").options.get("period") != "year"
    assert hand.choose("time", "date").options["period"] == "year"


def test_a_matrix_of_other_individuals_is_still_a_matrix(hand):
    def matrix(names):
        return pd.DataFrame(1, list(names), list(names)).to_csv()

    hand.drop("Jan.csv", matrix(["ka", "lu", "mo", "ni"])).go(COLUMNS).choose("directed", True)
    hand.drop("Jan.csv", matrix(["ol", "pi", "ra", "su"]))
    assert "another kind of table" not in hand.check


def test_an_answer_about_a_side_file_lapses_under_its_own_label(hand):
    hand.drop("seen.csv", GOOD).go(QUESTIONS).drop("who.csv", csv(WHO))
    hand.choose_file("side-individuals", "who.csv").choose("individuals-id", "id")
    hand.drop("who.csv", VERSIONS["who.csv"][1])
    assert f"{quoted_label('id', SIDE_OPTIONS)} is left out, since there is no column" in hand.text
