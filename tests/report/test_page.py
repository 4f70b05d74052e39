"""The report's text, tables and figures, in a real browser."""

import base64
from xml.etree import ElementTree

import pytest

from tests.report.conftest import find, texts

SECTIONS = [
    "Findings",
    "Explore",
    "Ties",
    "Eras",
    "The paper's analysis",
    "Weights",
    "Bonds",
    "Figures",
    "Methods",
]


def cells(page, number):
    return find(page, f"#bonds .sortable td:nth-child({number})")


def test_the_page_is_whole_and_offline(page):
    assert [h.text for h in find(page, "h2")] == SECTIONS
    images = find(page, "img")
    assert len(images) == 15
    assert all(image.get_property("naturalWidth") > 100 for image in images)
    assert page.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert "not “friends”" in find(page, "#bonds")[0].text
    assert "no_repeats" not in find(page, "#warnings")[0].text
    methods = find(page, "#methods")[0].text
    assert "partitioned 5 times" in methods and "Holm's correction" in methods


def test_without_scripts_only_the_explorer_is_missing(show, report):
    page = show(report, scripts=False)
    assert [h.text for h in find(page, "h2") if h.text] == [s for s in SECTIONS if s != "Explore"]
    assert len(cells(page, 1)) == 6 and len(find(page, "#ties tbody tr")) >= 10


def test_names_stay_text(page, analysis):
    names = [cell.text for cell in cells(page, 1) + cells(page, 2)]
    assert sorted(names) == sorted(analysis.signal.node_names)
    assert not find(page, "b, i, u")
    svg = base64.b64decode(find(page, "#bonds img")[0].get_attribute("src").split(",")[1])
    assert set(analysis.signal.node_names) <= set(ElementTree.fromstring(svg).itertext())


@pytest.mark.parametrize("number", [3, 7])
def test_columns_sort_as_numbers(page, number):
    for descending in (False, True):
        find(page, f"#bonds .sortable th:nth-child({number}) button")[0].click()
        values = [float(c.get_attribute("data-value") or c.text) for c in cells(page, number)]
        assert len(set(values)) > 3
        assert values == sorted(values, reverse=descending)


def test_the_findings_name_the_strongest_tie(page, analysis):
    best = analysis.ties.significant().iloc[0]
    lead = f"by affinity: {best.a} and {best.b} ({best.observed / best.expected:.1f} times"
    assert lead in texts(page, "#tied li")[1]


def test_a_phone_scrolls_only_downwards_and_numbers_do_not_break(show, report):
    page = show(report, width=360)
    root = find(page, "html")[0]
    assert root.get_property("scrollWidth") == root.get_property("clientWidth") <= 360
    lines = """const range = document.createRange(); range.selectNodeContents(arguments[0]);
               return range.getClientRects().length"""
    assert [page.execute_script(lines, cell) for cell in cells(page, 7)] == [1] * 6
