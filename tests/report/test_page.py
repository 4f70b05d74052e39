"""The report in a real browser."""

import base64
import os
import shutil
from xml.etree import ElementTree

import pytest
from selenium import webdriver

import proxfuse_pyg as pf


@pytest.fixture(scope="module")
def page(analysis, tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not on PATH")
    pf.write_report(analysis, path := tmp_path_factory.mktemp("page") / "report.html")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync disable-dev-shm-usage"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in [*flags.split(), "host-resolver-rules=MAP * ~NOTFOUND"]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.get(path.as_uri())
        yield browser


def find(page, selector):
    return page.find_elements("css selector", selector)


def column(page, number):
    return [cell.text for cell in find(page, f"#bonds td:nth-child({number})")]


def test_the_page_is_whole_and_offline(page):
    assert [h.text for h in find(page, "h2")] == [
        "Findings",
        "Warnings",
        "Figures",
        "Bonds",
        "Methods",
    ]
    images = find(page, "img")
    assert len(images) == 8
    assert all(image.get_property("naturalWidth") > 100 for image in images)
    assert page.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert page.get_log("browser") == []
    assert "not “friends”" in find(page, "#findings")[0].text
    assert "no_repeats" in find(page, "#warnings")[0].text
    methods = find(page, "#methods")[0].text
    assert "partitioned 5 times" in methods and "Holm's correction" in methods


def test_names_stay_text(page, analysis):
    assert sorted(column(page, 1) + column(page, 2)) == sorted(analysis.signal.node_names)
    assert not find(page, "b, i")
    svg = base64.b64decode(find(page, "img")[3].get_attribute("src").split(",")[1])
    assert set(analysis.signal.node_names) <= set(ElementTree.fromstring(svg).itertext())


@pytest.mark.parametrize("number", [3, 7])
def test_columns_sort_as_numbers(page, number):
    for descending in (False, True):
        find(page, f"#bonds th:nth-child({number}) button")[0].click()
        values = list(map(float, column(page, number)))
        assert len(set(values)) > 3
        assert values == sorted(values, reverse=descending)
