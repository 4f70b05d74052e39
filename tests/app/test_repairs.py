"""A mistake and its repair at each step, in a real browser."""

import io
import urllib.request
import zipfile

from selenium.webdriver import ActionChains, Keys

from tests.app.test_draft import ROWS, VERSIONS, WHO, csv
from tests.helpers import FIXTURES, tolerates

pytestmark = tolerates(
    "are symmetric", "put in this order", "not among the levels", "is not a date"
)
CASES = FIXTURES / "untidy"


def written(folder, name, content):
    (path := folder / name).parent.mkdir(exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def test_one_wrong_cell(user):
    case = CASES / "15_one_wrong_cell"
    user.drop(case / "Jan.csv", case / "Feb.csv").click("Jan.csv", "Feb.csv")
    assert "Feb.csv, line 2, column 'bay': '4' differs" in user.go(4).text("#obstacle")
    user.click("Go there").choose("Make one value", "sum")
    assert user.text("#levels-found td:last-child") == "75"
    user.go(1).drop(case / "mended/Feb.csv")
    assert user.go(4).text("#levels-found td:last-child") == "37"
    assert "was “sum”, but the files can now be read without it" in user.text("#lapsed")


def test_one_capital(user):
    user.drop(CASES / "16_one_capital/acts.csv").go(3)
    assert user.chosen("What did they do?") == "Behaviour"
    user.click("threat").go(4)
    assert sorted(user.text("#levels-found td:first-child").split()) == ["groom", "near"]
    assert "rows" in user.text("#set-aside")


def test_a_mistake_at_each_step(user, workspace, tmp_path):
    assert "is a PDF" in user.drop(written(tmp_path, "seen.pdf", b"%PDF-1.4")).text(".problem")
    user.drop(written(tmp_path, "seen.csv", csv(ROWS))).click("Use it in place of seen.pdf")
    right = workspace.draft.text()

    assert "Still to answer" in user.go(2).click("Where one").go(4).text("#obstacle")
    user.go(2).click("Two individuals").go(3).choose("The other individual", "actor")
    assert "more than one purpose" in user.text("main .problem")
    user.choose("The other individual", "recipient").go(4).click("ka")
    assert "7 individuals" in user.text("#size")
    assert user.click("Take back: Names that").text("#size").count("8 individuals")
    assert workspace.draft.text() == right

    user.go(5).drop(written(tmp_path, "who.csv", csv(WHO.assign(id=range(8), sex="f"))))
    assert "no column holds the study's IDs" in user.choose("Attributes of", "who.csv").text("main")
    user.drop(written(tmp_path, "2/who.csv", csv(WHO))).click("Are pairs with the same")
    user.drop(written(tmp_path, "3/who.csv", csv(WHO.assign(sex="f"))))
    assert "f (8)." in user.text("#ask-explain-field")

    assert "is constant" in user.run().text("#run-problem")
    user.click("Go to the questions").drop(tmp_path / "2/who.csv").click("More options")
    user.type("Resamples", "0").type("Searches for", "2").run()
    assert "The answers to your questions" in user.text("#tables")
    address = user.all("#tables .button")[0].get_attribute("href")
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as answer:
        assert "effects.csv" in zipfile.ZipFile(io.BytesIO(answer.read())).namelist()


def test_the_browsers_back_button_goes_back_a_step(user, tmp_path):
    user.drop(written(tmp_path, "seen.csv", csv(ROWS))).go(3).go(4)
    user.browser.back()
    user.wait("#step-3").browser.back()
    user.wait("#step-1").browser.forward()
    assert user.wait("#step-3").text("h1") == "Which column is which?"


def test_a_repair_and_a_run_by_keyboard_alone(user, tmp_path):
    def press(*keys):
        ActionChains(user.browser).send_keys(*keys).perform()
        return user.wait().browser.switch_to.active_element

    def use(name, *keys):
        assert any(press(Keys.TAB).accessible_name.startswith(name) for _ in range(90)), name
        press(*keys)

    user.drop(written(tmp_path, "seen.csv", VERSIONS["seen.csv"][1]))
    for _ in range(3):
        use("Next", Keys.ENTER)
    use("Go there", Keys.ENTER)
    use("Rows that cannot be read", Keys.DOWN)
    use("Next", Keys.ENTER)
    assert user.text("#size").startswith("Used 120 of 121")
    for _ in range(2):
        use("Next", Keys.ENTER)
    use("Run the analysis", Keys.ENTER)
    assert user.wait("#results", 600).all("iframe")
