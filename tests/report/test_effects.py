"""Effort, effects and intervals on the page and in the files, against the functions alone."""

import json

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report._answers import ratio_interval
from tests.helpers import random_signal, tolerates
from tests.report.conftest import texts
from tests.report.reading import Page, methods_of

pytestmark = tolerates(
    "Too few were seen", "effort is not known", "so they leave out a count", "who gave and who"
)

QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "layer": "equal"}
TERMS = ["same(sex)", "difference(birth_year)"]
STUDY = pf.FissionFusionDatasetLoader(20, 4, 1200)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    more = {"explain": TERMS, "confidence": 0.8, "effect_confidence": 0.7}
    analysis = pf.analyze(STUDY.get_dataset(), individuals=STUDY.individuals, **QUICK, **more)
    folder = tmp_path_factory.mktemp("run")
    return analysis, Page(analysis, folder), folder


@pytest.mark.slow
def test_the_effects(run):
    analysis, page, folder = run
    alone = pf.explain_ties(analysis.signal, TERMS, individuals=STUDY.individuals, confidence=0.7)
    numbers = ["unit", "plain_ratio", "ratio", "low", "high", "p"]
    np.testing.assert_allclose(
        pd.read_csv(folder / "effects.csv")[numbers], alone.table[numbers], 1e-6
    )
    assert all(sentence in page.text("findings") for sentence in alone.sentences())
    headings, *rows = page.table("effects")
    assert headings[5] == "70% interval" and "its 70% interval" in page.text("effects")
    for (term, level, *cells), row in zip(rows, alone.table.itertuples(), strict=True):
        assert (term, level) == (alone.terms[row.term].words, row.level)
        if np.isfinite(row.high):
            shown = [float(x.replace(",", "")) for x in (*cells[:3], *cells[3].split(" to "))]
            wanted = [row.unit, row.plain_ratio, row.ratio, row.low, row.high]
            assert shown == pytest.approx(wanted, rel=0.01)
    written = pd.read_csv(folder / "effect_classes.csv")
    pd.testing.assert_frame_equal(written, alone.classes, check_dtype=False, rtol=1e-6)
    for cells, row in zip(page.table("effects", 1)[1:], alone.classes.to_numpy(), strict=True):
        assert cells[:2] == [alone.terms[row[0]].words, row[1]]
        assert [float(x.replace(",", "")) for x in cells[2:]] == pytest.approx(row[2:], rel=0.01)
    recorded = json.loads((folder / "run.json").read_text())["results"]["effects"]
    assert [row["level"] for row in recorded] == alone.table.level.tolist()


@pytest.mark.slow
def test_the_ties_intervals(run):
    analysis, page, _ = run
    alone = pf.find_ties(analysis.signal, layer="equal", confidence=0.8).pairs.set_index(["a", "b"])
    headings, *rows = page.table("ties")
    assert headings[3] == "80% interval"
    for a, b, ratio, interval, *_, affinity, _ in rows:
        row = alone.loc[a, b]
        assert (ratio, affinity) == (f"{row.ratio:.1f}", f"{row.affinity:.2f}")
        assert interval == f"{row.ratio_low:.1f} to {row.ratio_high:.1f}"


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [(np.nan, np.nan, ""), (2, np.inf, "2.0 or more"), (0.04, 1234.4, "0.0 to 1,234")],
)
def test_an_interval_in_words(low, high, text):
    assert ratio_interval(low, high) == text


def test_sociality(run):
    analysis, page, folder = run
    alone, data = pf.sociality(analysis.signal, ties=analysis.ties), page.data()
    for measure, by_node in data["sociality"].items():
        shown = [
            by_node[data["names"].index(row.node)][data["periods"].index(str(row.period))]
            for row in alone.itertuples()
        ]
        np.testing.assert_allclose(np.array(shown, float), alone[measure], 1e-3)
    np.testing.assert_allclose(pd.read_csv(folder / "sociality.csv").rate, alone.rate, 1e-6)
    index = pf.association_index(analysis.signal)["index"]
    np.testing.assert_allclose(pd.read_csv(folder / "indices.csv")["index"], index, 1e-6)
    assert "Partners per scan" in page.text("explore")


@pytest.mark.parametrize("has_scans", [True, False])
def test_hours_of_effort_are_not_called_scans(tmp_path, has_scans):
    signal = STUDY.get_dataset() if has_scans else random_signal()
    hours = np.full(signal.num_nodes, 900.5)
    if has_scans:
        analysis = pf.analyze(signal, effort=hours, **QUICK)
    else:
        analysis = pf.analyze(signal.with_effort(hours, "focal"), **QUICK)
    assert "is_rate" not in analysis.indices
    page = Page(analysis, tmp_path)
    assert "Count per unit of effort" in page.text("explore")
    assert "A pair's rate is" in page.text("methods") and "simple ratio" not in page.text("methods")


def test_the_methods_say_which_rows_were_left_out():
    rows = pd.DataFrame({"a": [*"ababab"], "b": [*"bcccbc"], "site": [*"xxxxyy"]})
    rows = rows.assign(metres=[1, 3, 9, 2, 1, 1], day=[1, 1, 2, 2, 1, 1])
    columns = {"a": "a", "b": "b", "time": "day", "distance": "metres"}
    signal = pf.read_pairs(rows, **columns, bins=[2, 5], where={"site": "x"})
    said = "Of 6 rows of data, we left out 2 (site is not x) and 1 (farther than 5)."
    assert said in methods_of(pf.analyze(signal, **QUICK))
    assert "left out" not in methods_of(pf.analyze(signal[:1], **QUICK))


@tolerates("leaves out 2 individuals")
@pytest.mark.parametrize(
    ("terms", "said"),
    [
        (["own(age)"], "own age (7 of the 9 individuals), each"),
        (["own(sex)", "own(age)"], "Those without a value for an individual's own age had a coeff"),
    ],
)
def test_the_methods_say_what_became_of_individuals_without_a_value(terms, said):
    signal = random_signal().with_effort(np.full(9, 500), "sightings")
    ages = [1, 5, 2, 8, 3, 9, 4, None, None]
    who = pd.DataFrame({"id": range(9), "sex": list("fmfmfmfmf"), "age": ages})
    text = methods_of(pf.analyze(signal, individuals=who, explain=terms, **QUICK))
    assert said in text
    assert text.count("Those without a value") == len(terms) - 1


def test_the_methods_name_each_exposure(run):
    text = run[1].text("methods")
    assert "over the focal effort of the two" in text and "is the sum of its indices" in text
    assert "one as a partner (at “party-focal”, “prox5-focal”, “prox2-focal” and" in text
    assert "E = O_ij x_i x_j, with" in text and "O was each member's effort as the focal" in text
    signal = random_signal().with_effort(np.full(9, 500), "sightings")
    who = pd.DataFrame({"id": range(9), "sex": list("fmfmfmfmf")})
    text = methods_of(pf.analyze(signal, individuals=who, explain=["same(sex)"], **QUICK))
    assert "with others over its effort" in text
    assert "over all sightings. The effect of being of the same sex was" in text
    assert "each individual's total" not in text
    text = methods_of(
        pf.analyze(signal, individuals=who, explain=["own(sex)"], within="sex", **QUICK)
    )
    assert "For an individual's own sex (all 9 individuals), each individual's total" in text
    assert "only pairs whose members are of the same sex" in text
    assert "The effect of" not in text


@pytest.mark.slow
def test_an_individual_that_was_never_followed_says_so(run, show):
    effort = run[0].sociality.groupby("node").effort.sum()
    page = show(run[2] / "report.html")
    for name, is_unwatched in [(effort.idxmax(), False), (effort.idxmin(), True)]:
        (search := page.find_element("id", "search")).clear()
        search.send_keys(name)
        title = texts(page, "#sociality-title")[0]
        assert title.startswith(name) and ("never watched" in title) == is_unwatched


@pytest.mark.parametrize("periods", [1, 10])
def test_the_methods_name_no_direction_presence_or_levels_that_played_no_part(periods):
    signal = random_signal(periods=periods).with_effort(np.full(9, 500), "sightings")
    who = pd.DataFrame({"id": range(9), "sex": list("fmfmfmfmf")})
    text = methods_of(pf.analyze(signal, individuals=who, explain=["own(sex)"], **QUICK))
    assert "each individual's total" in text and "gave or received" not in text
    assert "observations at a level within one occasion were repeats" in text
    assert ("counted as present from its first sighting" in text) == (periods > 1)
    assert ("To test for changes, the counts were set" in text) == (periods > 1)
