"""No answer is lost, and none is kept where it no longer holds."""

import pandas as pd
import pytest
from selenium.webdriver.support.wait import WebDriverWait

from tests.app.test_journeys import meetings
from tests.helpers import tolerates

pytestmark = tolerates(
    "do not fit and were not read", "holds labels", "listed from both sides", "put in this order"
)


@pytest.fixture
def rows():
    table = meetings()[["on", "p", "q"]].set_axis(["date", "actor", "recipient"], axis=1)
    return table.assign(
        behaviour=["near", "groom"] * 200, site=["north", "south", "", "north"] * 100
    )


@pytest.fixture
def saved(tmp_path):
    def save(name, table=None, index=False, **sheets):
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        if not sheets:
            table.to_csv(path, index=index)
            return path
        with pd.ExcelWriter(path) as book:
            for title, sheet in sheets.items():
                sheet.to_excel(book, sheet_name=title, index=index)
        return path

    return save


@pytest.fixture
def answered(user, workspace, saved, rows):
    """The study file, after a few answers that are not the guess."""
    user.drop(saved("seen.csv", rows)).go(3).choose("The first individual gave", "Yes")
    user.click("Move near down").choose("Choose rows by", "site").click("north")
    user.go(4).choose("One network", "quarter").click("ka")
    return workspace.draft.as_read()


def test_other_layouts_forms_and_columns_can_be_tried(user, workspace, answered):
    user.go(2).click("A group", "One individual of a square", "Two individuals")
    assert workspace.draft.as_read() == answered
    user.go(3).click("By a distance", "It does not", "By a behaviour")
    assert workspace.draft.as_read() == answered
    user.choose("What did they do?", "site")
    assert workspace.source.value("levels") is None
    user.choose("What did they do?", "behaviour").choose("When was it?", "None")
    assert workspace.source.value("period") is None
    user.choose("When was it?", "date")
    assert workspace.draft.as_read() == answered


def test_a_wrong_file_can_be_ticked_and_a_header_can_change(user, workspace, answered, saved, rows):
    animals = saved("animals.csv", pd.DataFrame({"id": ["ka", "lu"], "sex": ["f", "m"]}))
    user.go(1).drop(animals).click("animals.csv").go(3)
    assert "directed" not in workspace.source.options
    user.go(1).click("animals.csv")
    assert workspace.draft.as_read() == answered

    user.drop(saved("mended/seen.csv", rows.rename(columns={"behaviour": "behavior"})))
    assert user.text("#notice p").endswith("earlier one, which is listed as files/seen.csv.")
    assert workspace.source.options == answered[0][0][1] | {"level": "behavior"}


def test_two_files_of_one_name_can_both_be_used(user, workspace, saved, rows):
    user.drop(saved("2021/scans.csv", rows[:250])).go(6).click("Only save")
    user.go(1).drop(saved("2022/scans.csv", rows[250:])).click("files/scans.csv")
    assert user.go(4).text("#size").startswith("Used 400 of 400")
    user.go(1).drop(workspace.folder.root / "study.toml")
    assert user.text("#size").startswith("Used 250 of 250")
    (both := workspace.folder.root.with_name("both.toml")).write_text(
        '[[sources]]\nfiles = ["2021/scans.csv", "2022/scans.csv"]'
    )
    assert "names two files called scans.csv" in user.go(1).drop(both).text("#notice")


def test_the_ticked_sheets_are_those_that_are_read(user, workspace, saved, rows):
    odd = rows[:50].rename(columns={"recipient": "receiver"})
    user.drop(saved("years.xlsx", first=rows[:200], second=rows[200:], third=odd))
    assert [box.is_selected() for box in user.all("#sheets input")] == [True, True, False]
    assert "[third] is not read: 50 rows." in user.go(4).text("#set-aside")
    user.go(1).click("third").go(3)
    assert "no column 'recipient'" in user.text("#b-field .problem")
    assert not user.all("#mend")  # This is where it is mended.
    assert workspace.source.layout == "pairs"


def test_a_further_source_has_the_same_periods_and_individuals(user, workspace, saved, rows):
    user.drop(saved("seen.csv", rows)).go(4).choose("One network", "year").click("ka")
    user.go(5).click("Add another kind").drop(saved("more.csv", rows.assign(behaviour="play")))
    assert "7 individuals in one period" in user.go(4).text("#size")
    user.go(3).choose("One network", "month")
    assert "7 individuals in 4 periods" in user.text("#size")
    workspace.draft.sources[0].set("period", "week")
    assert "Read all with one period" in user.go(6).click("Go there").text("#period-field .problem")


def test_rows_are_chosen_by_any_value_or_by_none(user, saved, rows):
    user.drop(saved("seen.csv", rows)).go(3)
    user.choose("Choose rows by", "behaviour").choose("Choose rows by", "site")
    assert user.text("#where-field fieldset legend") == "Keep the rows whose “site” is"
    assert user.text("#size").startswith("Used 400 of")
    assert user.click("Tick all", "south").text("#size").startswith("Used 300 of")
    assert user.click("north").text("#size").startswith("Used 100 of")
    assert user.click("(empty)").text("#size").startswith("Used 400 of")
    user.click("south", "Keep all rows again")
    assert not any(box.is_selected() for box in user.all("#where-field input"))


def test_every_season_has_its_place(user, workspace, saved, rows):
    seasons = pd.Series(["spring", "summer", "autumn", "winter"]).repeat(100).tolist()
    rows = rows.assign(season=seasons).drop(columns="date")
    user.drop(saved("seen.csv", rows[:300])).go(3).choose("When was it?", "season")
    user.click("Move spring down").go(1).drop(saved("later/seen.csv", rows)).go(3)
    assert user.text("#period-field .problem") == "This order does not have 'winter' yet."
    assert "4 periods" in user.click("Use this order").text("#size")
    assert workspace.source.value("period") == ["autumn", "summer", "spring", "winter"]


def test_matrices_are_put_in_order_and_pairs_come_from_two_sheets(user, workspace, saved):
    names = ["ka", "lu", "mo"]
    matrix = pd.DataFrame([[0, 1, 2], [1, 0, 3], [2, 3, 0]], names, names)
    user.drop(
        *(saved(f"{name}.csv", k * matrix, True) for k, name in [(1, "before"), (2, "after")])
    )
    user.click("before.csv", "after.csv").go(3).click("Move before up")
    assert user.text("#size").endswith("2 periods, before to after.")
    stuck = [x.get_attribute("aria-label") for x in user.all(".order [aria-disabled=true]")]
    assert stuck == ["Move before up", "Move after down"]
    assert not user.go(4).all("#period-field")  # Matrices have no times to cut.

    user.go(5).drop(saved("field.xlsx", index=True, kinship=matrix, overlap=5 * matrix))
    user.choose("A value for each pair", "field.xlsx").choose("Sheets", "kinship")
    user.choose("Another value", "field.xlsx").choose("Sheets", "overlap", "#side-pairs-1-field")
    user.type("Call it", "range overlap", "#side-pairs-1-field")
    settings = workspace.draft.settings
    assert settings["explain"] == list(settings["pairs"]) == ["kinship", "range_overlap"]
    assert [keys["sheet"] for keys in settings["pairs"].values()] == ["kinship", "overlap"]


def test_a_question_that_the_run_would_refuse_is_refused_at_once(user, saved, rows, answered):
    who = pd.DataFrame({"id": rows.actor.unique(), "age": range(8)})
    user.go(5).drop(saved("who.csv", who)).choose("Attributes of", "who.csv").click("Does more go")
    user.go(3).choose("The first individual gave", "No").go(6).click("Go there")
    assert "needs to know who gave" in user.text("#ask-explain-field .problem")
    user.click("Does more go").type("Dates at", "2012-06-15")
    assert "would leave an era without periods" in user.text("#ask-eras-field .problem")


def test_a_report_is_not_the_result_of_a_file_that_has_changed(user, workspace, saved, rows):
    workspace.begin([str(saved("seen.csv", rows))])
    assert user.go(1).run().all("#results")
    saved("seen.csv", rows[:150])
    assert not user.go(4).go(6).all("#results")
    assert "Run 1" in user.text("#earlier")


def test_a_level_joins_the_one_above(user, workspace, saved, rows):
    acts = ["near"] * 200 + ["touch"] * 120 + ["groom"] * 80
    user.drop(saved("seen.csv", rows.assign(behaviour=acts))).go(3).click("Same as above: touch")
    assert workspace.source.value("levels") == ["near|touch", "groom"]


def test_the_reports_buttons_work_inside_the_page(user, saved, rows, tmp_path):
    browser, downloads = user.browser, tmp_path / "downloads"
    allowed = {"behavior": "allow", "downloadPath": str(downloads)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", allowed)
    browser.switch_to.frame(user.drop(saved("seen.csv", rows)).run().all("iframe")[0])
    try:
        user.wait("#explore[data-ready]").all("#tied summary")[0].click()
        copy = user.all("#tied .tool")[0]
        copy.click()
        assert copy.text == "Copied"
        browser.execute_script("document.querySelector('#explore .tool').click()")
        WebDriverWait(browser, 30, 0.05).until(lambda _: list(downloads.glob("network-in-*.svg")))
    finally:
        browser.switch_to.default_content()


def test_the_page_shows_what_is_a_guess_what_was_typed_and_what_can_move(user, saved, rows):
    assert "These answers are a guess" in user.drop(saved("seen.csv", rows)).go(3).text("main")
    user.type("Or another length", "60d").go(4).go(3)
    assert user.control("Or another length").get_property("value") == "60d"
    user.go(5).click("Add another kind").drop(saved("more.csv", rows.assign(behaviour="play")))
    assert user.control("Move earlier").is_enabled()
    assert not user.click("Move earlier").control("Move earlier").is_enabled()
