"""What the page does between the files and the report, in a real browser."""

import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys

from proxfuse_pyg.io import LAYOUTS, keywords_of
from tests.app.browsing import User
from tests.app.test_journeys import CASE, meetings
from tests.helpers import tolerates

pytestmark = tolerates("is not a date", "may stand for nobody")

MARKUP = '<img src=x onerror="document.title=1">'


@pytest.fixture
def sheet(tmp_path):
    meetings().rename(columns={"on": "date", "p": "a", "q": "b"}).to_csv(
        path := tmp_path / "seen.csv", index=False
    )
    return path


def test_the_numbers_are_the_readers(user, sheet):
    rows = pd.read_csv(sheet)
    user.drop(sheet).go(4).choose("One network", "month")
    assert (
        user.text("#size")
        == "Used 400 of 400 rows: 8 individuals in 4 periods, 2031-01 to 2031-04."
    )
    counts = pd.concat([rows.a, rows.b]).value_counts().sort_index()
    assert user.text("#individuals .tick").split("\n") == [f"{x} {n}" for x, n in counts.items()]
    months = rows.groupby(rows.date.str[:7]).size()
    assert [bar.get_attribute("title") for bar in user.all(".bars span")] == [
        f"{month}: {n} observations of 8 individuals" for month, n in months.items()
    ]
    assert user.text("#levels-found tbody").split() == ["observed", "400"]
    user.click("ka")
    assert f"{counts['ka']} rows" in user.text("#set-aside")
    user.click("ka").type("Or another length", "60d")
    assert user.text("#size").startswith("Used 400 of 400 rows: 8 individuals in 2 periods")


def test_an_error_stands_beside_the_control_that_mends_it(user, sheet):
    sheet.write_text(sheet.read_text() + "2031-13-45,ka,lu\n2031-01-05,ka,unknown\n")
    user.drop(sheet).go(3).choose("Rows that cannot be read", "Stop and show me")
    text = user.text("#errors-field .problem")
    assert text.startswith("seen.csv, line 402, column 'date': '2031-13-45'")
    assert text.endswith("set “Rows that cannot be read” to “Leave them out”.")
    assert user.control("Rows that cannot be read").get_attribute("aria-invalid") == "true"
    assert not user.go(6).all("#run")
    user.click("Go there").choose("Rows that cannot be read", "Leave them out").go(4)
    assert "unknown 1 may stand for nobody" in user.text("#doubtful")

    user.go(3).click("By a distance").choose("Distance", "date")
    user.type("Where one level", "two")
    assert "cannot be 'two'" in user.text("#bins-field .problem")
    user.click("It does not").go(5).type("Dates at", "yesterday")
    assert "'yesterday' is neither a date" in user.text("#ask-eras-field .problem")
    user.type("Dates at", "").click("More options").type("Searches for", "0")
    assert "at least 1" in user.text("#ask-runs-field .problem")


def test_sheets_and_a_file_that_is_dropped_again(user, workspace, sheet, tmp_path):
    rows = pd.read_csv(sheet)
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        rows.to_excel(book, sheet_name="all", index=False)
        rows[:150].set_axis(["day", "x", "y"], axis=1).to_excel(book, sheet_name="few", index=False)
    user.drop(tmp_path / "book.xlsx").click("few", "all")
    assert user.text("#first-rows thead").split() == ["day", "x", "y"]
    assert user.go(4).text("#size").startswith("Used 150 of 150")

    user.go(1).drop(sheet).click("book.xlsx", "seen.csv").go(4).choose("One network", "quarter")
    rows[:300].to_csv(sheet, index=False)
    assert user.go(1).drop(sheet).go(4).text("#size").startswith("Used 300 of 300")
    assert user.chosen("One network") == "quarter"
    assert len(pd.read_csv(workspace.folder.files / "seen.csv")) == 400


def test_a_study_file_opens_again_with_its_files(user, workspace, sheet, tmp_path):
    user.drop(sheet).go(4).choose("One network", "month").click("ka").go(6).click("Only save")
    saved = workspace.folder.root / "study.toml"
    assert user.text("#notice") == f"Saved {saved}."
    (tmp_path / "other.toml").write_text(
        saved.read_text().replace("files/seen", "/elsewhere/later")
    )
    user.go(1).drop(tmp_path / "other.toml")
    assert "later.csv is missing" in user.text("#obstacle")
    user.click("Go there").drop(sheet.rename(tmp_path / "later.csv")).go(4)
    assert "7 individuals in 4 periods" in user.text("#size")


def test_stopping_and_closing_the_tab_lose_nothing(user, workspace, address, sheet):
    user.drop(sheet).go(6).all("#run")[0].click()
    user.wait("#stop").browser.get("about:blank")
    workspace.run._process.wait(300)
    user = User(user.browser, address).wait("#results")
    first = {path: path.read_bytes() for path in workspace.folder.root.rglob("*") if path.is_file()}

    assert not user.go(4).choose("One network", "month").go(6).all("#results")
    user.all("#run")[0].click()
    assert "8 individuals" in user.wait("#stop").go(4).text("#size")  # It answers during a run.
    user.go(6).click("Stop").wait("#stopped")
    assert user.text("#earlier").count("Run 1") == 1
    assert all(path.read_bytes() == content for path, content in first.items())
    assert sorted(path.name for path in workspace.folder.root.iterdir()) == [
        "files",
        "results",
        "study-2.toml",
        "study.toml",
    ]


def test_a_run_that_fails_says_why(user, workspace, sheet):
    who = sheet.with_name("who.csv")
    pd.DataFrame({"id": pd.read_csv(sheet).a.unique(), "sex": "f"}).to_csv(who, index=False)
    workspace.draft.settings |= {"explain": ["same(sex)"], "individuals": {"file": str(who)}}
    text = user.drop(sheet).run().text("#run-problem")
    assert text.startswith("The run failed. The term same(sex) is constant")
    assert not user.go(5).click("Are pairs with the same").go(6).all("#run-problem")


def test_the_simulated_study(user):
    user.click("Try a simulated study").go(4)
    assert "60 individuals in 24 periods" in user.text("#size")
    assert "Does sociability depend on “sex”?" in user.go(5).text("#ask-explain-field")


def test_users_text_stays_text(user, sheet, tmp_path):
    rows = pd.read_csv(sheet).replace("ka", MARKUP).assign(**{MARKUP: [MARKUP, "near"] * 200})
    rows.to_csv(path := tmp_path / f"{MARKUP}.csv", index=False)
    pd.DataFrame({"id": rows.a.unique(), MARKUP: ["f", MARKUP] * 4}).to_csv(
        tmp_path / "who.csv", index=False
    )
    user.drop(path).go(3).click("By a behaviour").choose("What did they do?", MARKUP)
    if not user.all(".order li"):
        user.click(MARKUP)
    user.go(5).drop(tmp_path / "who.csv").choose("Attributes of", "who.csv")
    for step in range(1, 6):
        assert MARKUP[:30] in user.go(step).text("main")
        assert not user.all("img")
    assert user.browser.title == "ProxFuse"


def test_every_control_has_a_name_and_every_keyword_a_control(user, workspace, sheet):
    nameless = """
        const ids = [...document.querySelectorAll("[id]")].map((e) => e.id);
        const label = (e) => (e.matches("button") ? e : e.labels?.[0]);
        return [...document.querySelectorAll("button, input, select, iframe, progress")]
            .filter((e) => !(e.ariaLabel || label(e)?.textContent.trim()))
            .map((e) => e.outerHTML).concat(ids.filter((id, k) => ids.indexOf(id) !== k));
    """
    user.drop(sheet)
    for layout in LAYOUTS:
        user.go(2).all(f"#layout-{layout}")[0].click()
        reached = {"sheet"}  # That is chosen with the files.
        for number in range(max(len(user.wait().go(3).all("#forms input")), 1)):
            for form in user.all(f"#form-{number}"):
                form.click()
            reached |= {field.get_attribute("id")[:-6] for field in user.wait().all(".field[id]")}
            assert user.browser.execute_script(nameless) == []
            assert "--" not in user.browser.execute_script(
                "return document.querySelector('main').textContent"
            )
        assert reached >= set(keywords_of(layout))
    user.go(2).click("Two individuals").go(5).choose("How much each", "seen.csv")
    for step in range(1, 7):
        assert user.go(step).browser.execute_script(nameless) == []


def test_the_keyboard_is_enough_and_keeps_its_place(user):
    def press(*keys):
        ActionChains(user.browser).send_keys(*keys).perform()
        return user.wait().browser.switch_to.active_element

    def tab_to(name):
        assert any(press(Keys.TAB).accessible_name.startswith(name) for _ in range(60))

    user.drop(CASE / "cage.csv")
    for _ in range(2):
        tab_to("Next")
        assert press(Keys.ENTER).tag_name == "h1"
    tab_to("Move Biting down")
    assert press(Keys.ENTER).accessible_name == "Move Biting down"
    press(Keys.ENTER)
    assert user.text("#levels-found td:first-child").split("\n").index("Biting") == 2


def test_a_phone_needs_no_sideways_scrolling(browser, address):
    user = User(browser, address, width=360).drop(CASE / "cage.csv")
    for step in range(1, 7):
        assert (
            user.go(step).browser.execute_script("return document.documentElement.scrollWidth")
            <= 360
        )
    browser.get("about:blank")
