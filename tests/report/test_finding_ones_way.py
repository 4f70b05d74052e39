"""The explorer by keyboard, in print and in the dark, and where it goes for an individual."""

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import proxfuse_pyg as pf
from proxfuse_pyg._html import p_text
from proxfuse_pyg.periods import Timeline
from proxfuse_pyg.report._private import without_folders
from tests.report.conftest import find, texts

QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "layer": "equal"}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Eighty in two halves that part in period 4. Zoé is seen in the first two periods only."""
    rng, half = np.random.default_rng(0), np.arange(80) % 2
    rates = np.array([np.where((half[:, None] == half) | (t < 4), 2, 0.02) for t in range(8)])
    rates[2:, 0] = 0
    names = ["Zoé", "Bjørn", *(f"n{k:02}" for k in range(2, 80))]
    signal = pf.MultiplexSignal.from_dense(np.triu(rng.poisson(rates), 1), node_names=names)
    born = pd.date_range("2020-01-01", periods=80, freq="10D")
    analysis = pf.analyze(signal, individuals=pd.DataFrame({"id": names, "born": born}), **QUICK)
    pf.write_report(analysis, path := tmp_path_factory.mktemp("way") / "report.html")
    return analysis, path


@pytest.fixture
def page(show, study):
    return show(study[1], 600)


def search(page, box, text):
    find(page, box)[0].send_keys(Keys.CONTROL, "a", Keys.NULL, text)


def traces(page):
    return page.execute_script("return document.getElementById('network').data")[6:]


def partners(page):
    return texts(page, "#partners tbody tr:not([hidden]) button")


def test_it_opens_on_the_two_sides(page, study):
    sides = study[0].eras.sides
    assert sorted(sides.groupby("side").size()) == [39, 40] and texts(page, "#period-name") == ["4"]
    names = study[0].signal.node_names
    drawn = {trace["name"]: {names[k] for k in trace["customdata"]} for trace in traces(page)}
    assert drawn == {f"the side of {x}": set(own.node) for x, own in sides.groupby("side_of")}
    search(page, "#search", "bjorn")
    side = sides.set_index("node").side_of["Bjørn"]
    assert texts(page, "#partners-title") == [f"Partners of Bjørn, who is on the side of {side}"]


def test_an_individual_is_shown_where_it_was_seen(page):
    search(page, "#search", "ZOE")
    assert texts(page, "#period-name, #absent") == ["1", ""]
    find(page, "#period")[0].send_keys(Keys.END)
    assert texts(page, "#absent") == ["Zoé was not seen in 7."]
    assert sum(bool(text) for trace in traces(page) for text in trace["text"]) > 15


def test_dates_get_a_scale(page):
    Select(find(page, "#colour")[0]).select_by_visible_text("born")
    (trace,) = traces(page)
    years = np.array(trace["customdata"]) * 10 / 365.25
    assert trace["marker"]["color"] == pytest.approx(years.tolist())
    assert trace["marker"]["colorbar"]["ticktext"][0] == "2020-01-01"


def test_partners_are_searched_sorted_and_passed_with_one_key(page):
    search(page, "#search", "n05")
    find(page, "#partners th button")[1].click()
    ratios = list(map(float, texts(page, "#partners tbody td:nth-child(2)")))
    assert len(ratios) == 79 and ratios == sorted(ratios)

    find(page, "#partners th button")[-1].send_keys(Keys.TAB)
    ActionChains(page).send_keys(Keys.DOWN, Keys.ENTER, Keys.TAB).perform()
    assert partners(page)[1] in texts(page, "#pair-title")[0]
    assert page.switch_to.active_element.get_attribute("id") == "level"
    search(page, "#partner-search", "zoe")
    assert partners(page) == ["Zoé"]


def test_print_says_that_it_cuts_the_list_and_is_never_dark(page):
    def ground(media):
        dark = [{"name": "prefers-color-scheme", "value": "dark"}]
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": media, "features": dark})
        return find(page, "body")[0].value_of_css_property("background-color")

    try:
        assert ground("screen") == "rgba(21, 25, 29, 1)" and not find(page, "#partners-cut")[0].text
        assert ground("print") == "rgba(255, 255, 255, 1)"
        assert sum(row.is_displayed() for row in find(page, "#partners tbody tr")) == 10
        assert find(page, "#partners-cut")[0].text.startswith("These are 10 of 79 partners.")
    finally:
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "", "features": []})


def test_the_least_possible_p_is_at_most():
    assert [p_text(p, "p ", 1999) for p in (0.0005, 0.001)] == ["p at most 0.0005", "p = 0.001"]


@pytest.mark.parametrize(
    ("kind", "unit", "words"),
    [
        ("dates", "month", "one month"),
        ("dates", 604_800, "one week"),
        ("dates", 21_600, "6 hours"),
        ("dates", 90, "90 seconds"),
        ("numbers", 48, "48 units of time"),
        ("labels", None, ""),
    ],
)
def test_the_length_of_a_period(kind, unit, words):
    assert Timeline([0], kind, np.zeros(1), unit).length_in_words() == words


def test_files_of_one_name_keep_their_last_folder(tmp_path):
    paths = [tmp_path / year / "seen.csv" for year in ("2030", "2031")]
    for path in paths:
        path.parent.mkdir()
        path.write_text(f"t,a,b\n{path.parent.name},ka,lu\n{path.parent.name},lu,mo\n")
    analysis = pf.analyze(pf.read_pairs(paths, time="t", a="a", b="b"), **QUICK)
    text = f"{paths[0]}, line 2; {paths[1].parent} [x]"
    assert without_folders(analysis)(text) == "2030/seen.csv, line 2; 2031 [x]"
