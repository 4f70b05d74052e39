"""A figure as a file, and the report on paper."""

import base64
import re
from xml.etree import ElementTree

import pytest
from selenium.webdriver.support.wait import WebDriverWait

from tests.helpers import NAMES
from tests.report.conftest import find

FIGURES = ["#ties .panel", "#explore .panel"]


def press(page, figure, text):
    next(button for button in find(page, f"{figure} .tool") if button.text == text).click()


def paper_sizes(page):
    """Each page's width and height in pixels, when it is printed."""
    pdf = page.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"]
    boxes = re.findall(rb"/MediaBox \[0 0 (\S+) (\S+)\]", base64.b64decode(pdf))
    return [[float(side) * 96 / 72 for side in box] for box in boxes]


def test_every_figure_can_be_saved(page):
    assert len(find(page, ".panel .tools")) == len(find(page, "img, .chart")) > 10


@pytest.mark.parametrize("figure", FIGURES)
def test_as_svg_whose_names_are_text(page, figure, tmp_path):
    allowed = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.execute_cdp_cmd("Browser.setDownloadBehavior", allowed)
    press(page, figure, "SVG")
    (saved,) = WebDriverWait(page, 30, 0.05).until(lambda _: list(tmp_path.glob("*.svg")))
    written = list(ElementTree.parse(saved).getroot().itertext())
    assert len(set(written) & set(NAMES)) >= 10
    name, words = (
        ("ties.svg", "The thicker a line")
        if "ties" in figure
        else ("network-in-", "Thicker is heavier")
    )
    assert saved.name.startswith(name) and words in " ".join(written)
    assert "click" not in " ".join(written)


@pytest.mark.parametrize("figure", FIGURES)
def test_as_a_pdf_of_one_page_of_its_own_size(page, figure):
    page.execute_script("window.print = () => { window.isPrinting = true; }")
    shown = find(page, f"{figure} :is(img, .chart)")[0].size
    press(page, figure, "PDF")
    WebDriverWait(page, 30, 0.05).until(lambda _: page.execute_script("return window.isPrinting"))
    ((width, height),) = paper_sizes(page)
    assert width == pytest.approx(shown["width"], abs=5)
    assert 20 < height - shown["height"] < 90  # Its caption stands below it.
    assert len(paper_sizes(page)) > 2  # After that, the whole report is printed again.


def test_paper_gets_the_full_sentences(page):
    count = "document.querySelectorAll('details[open]').length"
    page.execute_script(f"addEventListener('beforeprint', () => window.opened = {count})")
    paper_sizes(page)
    assert page.execute_script(f"return [window.opened, {count}]") == [2, 0]
