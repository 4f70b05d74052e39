"""The report's controls, in a real browser, with hostile names."""

import html
import math

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import proxfuse_pyg as pf
from proxfuse_pyg.report import _explorer
from tests.helpers import NAMES, random_signal
from tests.report.conftest import find, texts
from tests.report.reading import Page

QUICK = {"resamples": 0, "runs": 2, "redraws": 0, "compare_fusions": False}


def traces(page, plot):
    return page.execute_script(f"return document.getElementById('{plot}').data")


def nodes(page):
    """Each individual that is drawn, with its legend entry and its place."""
    return {
        html.unescape(name): (html.unescape(trace["name"]), (x, y))
        for trace in traces(page, "network")
        if "hovertext" in trace
        for name, x, y in zip(trace["hovertext"], trace["x"], trace["y"], strict=True)
    }


def search(page, text):
    find(page, "#search")[0].send_keys(Keys.CONTROL, "a", Keys.NULL, text)


@pytest.mark.slow
@pytest.mark.parametrize("width", [360, 1000])
def test_the_slider_changes_the_period(show, report, analysis, width):
    page = show(report, width)
    (slider,) = find(page, "#period")
    slider.send_keys(Keys.HOME)
    for t, period in enumerate(analysis.signal.periods[:7]):
        assert texts(page, "#period-name") == [period]
        drawn, labels = nodes(page), analysis.communities.labels[t]
        assert {name: entry for name, (entry, _) in drawn.items()} == {
            name: f"Community {label}"
            for name, label in zip(NAMES, labels, strict=True)
            if label >= 0
        }
        # Each community is a pair here, which is drawn apart from all others.
        for name, (entry, at) in drawn.items():
            others = [found for other, found in drawn.items() if other != name]
            nearest, _ = min(others, key=lambda found: math.dist(at, found[1]))
            assert nearest == entry or entry not in dict(others)
        slider.send_keys(Keys.RIGHT)


@pytest.mark.slow
def test_it_opens_on_an_individual_that_was_watched(show, tmp_path):
    signal = pf.FissionFusionDatasetLoader(20, 4, 1200).get_dataset()
    analysis = pf.analyze(signal, layer="equal", **QUICK)
    best = analysis.ties.pairs.sort_values(["significant", "affinity"]).iloc[-1]
    is_a, is_b = (analysis.sociality.node == name for name in (best.a, best.b))
    for never, watched, wanted in [(is_a, is_b, best.b), (is_b, is_a, best.a)]:
        analysis.sociality.loc[never, "rate"] = np.nan
        analysis.sociality.loc[watched, "rate"] = 2.5
        pf.write_report(analysis, tmp_path / "report.html")
        page = show(tmp_path / "report.html")
        assert find(page, "#search")[0].get_property("value") == wanted
        assert 2.5 in traces(page, "sociality")[1]["y"]


def test_every_line_is_an_edge_of_that_period(page, analysis):
    find(page, "#period")[0].send_keys(Keys.END)
    at = {place: NAMES.index(name) for name, (_, place) in nodes(page).items()}
    ends = [
        at[point]
        for trace in traces(page, "network")[:3]
        for point in zip(trace["x"], trace["y"], strict=True)
        if point[0] is not None
    ]
    assert set(ends) == set(range(12))
    assert analysis.fused.to_dense()[-1][ends[::2], ends[1::2]].all()


def test_colour_by_an_attribute(page):
    find(page, "#period")[0].send_keys(Keys.END)
    Select(find(page, "#colour")[0]).select_by_visible_text("<u>sex</u>")
    drawn = nodes(page)
    assert [drawn[name][0] for name in NAMES] == ["<b>f</b>", "m", "Not known"] * 4
    assert sorted(texts(page, "#network .legendtext")) == ["<b>f</b>", "Not known", "m"]
    assert set(NAMES) <= set(texts(page, "#network text"))


@pytest.mark.slow
@pytest.mark.parametrize("width", [360, 1000])
def test_a_search_lists_partners_by_affinity(show, report, analysis, width):
    page, pairs = show(report, width), analysis.ties.pairs
    for name in NAMES:
        search(page, name.upper())
        own = pairs[(pairs.a == name) | (pairs.b == name)].sort_values("affinity", ascending=False)
        assert texts(page, "#partners-title") == [f"Partners of {name}"]
        assert texts(page, "#partners td button") == own.a.where(own.a != name, own.b).tolist()
    fitting = ", ".join(name for name in analysis.signal.node_names if "$" in name)
    for text, outcome in [("nobody", "Nobody fits."), ("$", f"2 individuals fit: {fitting}.")]:
        search(page, text)
        assert texts(page, "#matches") == [outcome]
    assert not find(page, "b, i, u")


def test_a_click_on_a_node_chooses_it(page):
    find(page, "#period")[0].send_keys(Keys.END)
    name = html.unescape(traces(page, "network")[-1]["hovertext"][-1])
    point = find(page, "#network .point")[-1]
    page.execute_script("arguments[0].scrollIntoView({block: 'center'})", point)
    ActionChains(page).move_to_element(point).pause(0.3).click().pause(0.1).perform()
    assert find(page, "#search")[0].get_property("value") == name


def assert_history(page, analysis, a, b):
    wanted = analysis.ties.by_period(a, b)
    for number, level in enumerate(analysis.signal.level_names, 1):
        Select(find(page, "#level")[0]).select_by_index(number)
        observed, expected, same, _ = traces(page, "history")
        assert observed["y"] == pytest.approx(wanted[level].tolist(), rel=1e-3)
        assert expected["y"] == pytest.approx(wanted[f"expected {level}"].tolist(), rel=2e-3)
    Select(find(page, "#level")[0]).select_by_index(0)
    observed, expected, *_ = traces(page, "history")
    assert observed["y"] == pytest.approx(wanted.observed.tolist(), rel=1e-3)
    assert expected["y"] == pytest.approx(wanted.expected.tolist(), rel=2e-3)
    names = analysis.signal.node_names
    first, second = analysis.communities.labels[:, [names.index(a), names.index(b)]].T
    assert same["x"] == np.flatnonzero((first == second) & (first >= 0)).tolist()


@pytest.mark.parametrize("row", [0, 3])
def test_a_pairs_history(page, analysis, row):
    search(page, "</script>")
    button = find(page, "#partners td button")[row]
    button.click()
    assert_history(page, analysis, "</script>", button.text)


@pytest.mark.slow
def test_a_history_within_groups(show, tmp_path):
    signal = pf.FissionFusionDatasetLoader(20, 4, 1200).get_dataset()
    individuals = tmp_path / "who.csv"
    individuals.write_text(
        "id,sex\n" + "".join(f"{name},{'fmm'[i % 3]}\n" for i, name in enumerate(signal.node_names))
    )
    analysis = pf.analyze(signal, individuals=individuals, within="sex", **QUICK)
    pf.write_report(analysis, tmp_path / "report.html")
    page = show(tmp_path / "report.html")
    sex = analysis.individuals.sex
    by_sex = {sex[button.text]: button for button in find(page, "#partners td button")}
    assert len(by_sex) == 2
    for button in by_sex.values():
        button.click()
        assert_history(page, analysis, *texts(page, "#pair-title")[0].split(" and "))


@pytest.mark.slow
def test_a_large_study_shows_its_top_pairs_and_says_so(show, tmp_path, monkeypatch):
    monkeypatch.setattr(_explorer, "_NODES", 10)
    analysis = pf.analyze(random_signal(nodes=40), **QUICK)
    pf.write_report(analysis, tmp_path / "report.html")
    page, best = show(tmp_path / "report.html"), analysis.ties.pairs.nlargest(1, "affinity").iloc[0]
    assert "among 10 individuals" in find(page, "#explore")[0].text
    assert texts(page, "#pair-title") == [f"{best.a} and {best.b}"]


@pytest.mark.slow
def test_one_pair_in_one_period(show, tmp_path):
    signal = pf.MultiplexSignal([[[0], [1]]], [[[3.0]]], node_names=["a", "b", "never seen"])
    pf.write_report(pf.analyze(signal), tmp_path / "report.html")
    page = show(tmp_path / "report.html")
    assert set(nodes(page)) == {"a", "b"} and not find(page, "#period")[0].is_enabled()


@pytest.mark.slow
def test_a_history_whose_opportunities_come_as_factors(show, tmp_path):
    analysis = pf.analyze(
        pf.FissionFusionDatasetLoader(90, 2, 3000).get_dataset(), **QUICK, layer="equal"
    )
    assert Page(analysis, tmp_path).data()["opportunity"]["factors"]
    page = show(tmp_path / "report.html")
    for button in find(page, "#partners td button")[:30:10]:
        button.click()
        assert_history(page, analysis, *texts(page, "#pair-title")[0].split(" and "))
