"""Each number that we offer for quoting is in a table, and each method is of a step that ran."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from proxfuse_pyg.cli import _commands, main
from tests.report.reading import plain

pytestmark = pytest.mark.slow

CLAN = (
    "{0}/clan/together.csv.gz --layout pairs --time month --a a --b b --counts together "
    "--period year --effort {0}/clan/sightings.csv.gz --effort-kind sightings "
    "--individuals {0}/clan/individuals.csv --explain kin(mother),own(sex)"
)
STUDIES = {
    "clan": CLAN,
    "dated clan": CLAN + " --eras 2000-01-01",
    "tits": "{0}/tits/groups.csv --layout groups --individuals columns "
    "--individuals {0}/tits/individuals.csv --explain same(species),same(sex)",
    "whales": "{0}/whales/surfacing.csv {0}/whales/contact.csv --layout matrices "
    "--levels surfacing,contact --individuals {0}/whales/attributes.csv "
    "--pairs kinship={0}/whales/kinship.csv --exposure {0}/whales/sampling.csv "
    "--explain kinship,same(sex),difference(age)",
    "sheep": "{0}/sheep/contests.csv --layout pairs --time none --a winner --b loser --counts wins "
    "--directed --individuals {0}/sheep/individuals.csv --explain gives(age),higher(age)",
    "demo": "",
}
TABLES = {
    "tied": ["ties", "affinity_weights"],
    "explained": ["effects", "effect_classes"],
    "changed": ["eras", "sides_by_period", "effects_by_era"],
    "returned": ["reciprocity"],
}
NUMBER = r"(?<![\w.“'-])-?\d(?:[\d,]*\d)?(?:\.\d+)?(?![\w”'-])%?"


class Run:
    def __init__(self, name, folder, analysis):
        self.name, self.folder, self.analysis = name, folder, analysis
        self.page = (folder / "report.html").read_text("utf-8").partition('<script id="data"')[0]
        self.record = json.loads((folder / "run.json").read_text())
        section = re.search('<section id="methods">.*', self.page, re.DOTALL)[0]
        found = re.findall(r'<h3>([^<]*)</h3>\s*<p class="quotable">(.*?)</p>', section, re.DOTALL)
        self.methods = {plain(title): plain(text) for title, text in found}

    def table(self, name):
        path = self.folder / f"{name}.csv"
        return pd.read_csv(path, low_memory=False) if path.exists() else pd.DataFrame()

    def sentences(self, card):
        found = re.search(f'<div id="{card}".*?(?=<div id=|</section>)', self.page, re.DOTALL)
        return list(
            map(plain, re.findall('<li class="quotable">.*?</li>', found[0] if found else ""))
        )


@pytest.fixture(scope="module", params=STUDIES)
def run(request, tmp_path_factory):
    out, analyses = tmp_path_factory.mktemp("quotable"), []
    words = ["demo", "--num-animals", "30", "--num-years", "12", "--num-scans", "6000"]
    if request.param != "demo":
        words = [x.format(request.getfixturevalue("data")) for x in STUDIES[request.param].split()]
        words = ["run", *words, "--runs", "2", "--resamples", "0", "--no-compare-fusions"]
    with pytest.MonkeyPatch.context() as patched:
        analyze = _commands._analyze
        patched.setattr(
            _commands, "_analyze", lambda *x: analyses.append(analyze(*x)) or analyses[0]
        )
        assert main([*words, "--out", str(out), "--n-jobs", "1"]) == 0
    return Run(request.param, out, analyses[0])


def is_among(written, values):
    """Whether one of the values, rounded as this number is, gives it."""
    digits = written.replace(",", "").removesuffix("%")
    step = 10.0 ** -len(digits.partition(".")[2])
    scaled = np.asarray(values, float) * (100 if written.endswith("%") else 1)
    return bool((np.abs(scaled - float(digits)) <= step * 0.501).any())


def rows_that_are_named(run, sentence):
    """Of so large a table, any number would be somewhere. So only the named pairs count."""
    ties = run.table("ties")
    is_named = [f" {a} and {b} (" in sentence for a, b in zip(ties.a, ties.b, strict=True)]
    return ties[is_named], [len(ties), ties.significant.sum()]


@pytest.mark.parametrize("card", TABLES)
def test_each_number_is_in_a_table(run, card):
    settings, ties = run.record["settings"], run.record["results"]["ties"]
    for sentence in run.sentences(card):
        tables = [run.table(name) for name in TABLES[card]]
        values = [settings["confidence"], settings["effect_confidence"]]
        if card == "tied":
            tables[0], counts = rows_that_are_named(run, sentence)
            values += [*counts, settings["least_ratio"], ties["num_testable"]]
            values.append(counts[0] - ties["num_testable"])
            for a, b in zip(tables[0].a, tables[0].b, strict=True):
                sentence = sentence.replace(f" {a} and {b} (", " (")
        for table in tables:
            own = table.drop(columns=table.filter(regex="_[ab]$").columns)
            values += own.select_dtypes("number").to_numpy(float).ravel().tolist()
        sentence = re.sub(r"p < 0.0001|towards 0", "", sentence)
        assert [x for x in re.findall(NUMBER, sentence) if not is_among(x, values)] == [], sentence
        assert not re.search(r"\b(kin|same|own|difference|gives|higher)\(", sentence)


def test_each_number_about_the_file_is_in_the_record(run):
    summary = run.record["summary"]
    values = [summary[name] for name in ("rows_used", "rows_read", "individuals")]
    values += [len(summary["periods"]), len(summary["levels"]) - 4]
    values += [level["raw"] + level["repeats"] for level in summary["levels"]]
    values += [x for x in summary["periods"] if isinstance(x, int)]
    for sentence in run.sentences("read")[:2]:
        assert all(is_among(x, values) for x in re.findall(NUMBER, sentence)), sentence


def test_each_method_is_of_a_step_that_ran(run):
    analysis, text = run.analysis, " ".join(run.methods.values())
    has_periods, eras = len(analysis.signal) > 1, analysis.eras
    is_fitted = analysis.fit.solver != "none" and analysis.signal.num_levels > 1
    ran = {
        "minimised": is_fitted,
        "The weights minimised": is_fitted,
        "maximised": analysis.ties.fit.solver != "none" and analysis.signal.num_levels > 1,
        "bootstrap": run.name == "demo",
        "ordered levels": analysis.signal.num_levels > 1,
        "of one year": has_periods,
        "between periods": has_periods,
        "in each period": has_periods,
        "A tie needed": analysis.ties.num_testable > 0,
        "longest run": has_periods,
        "simple ratio index": (run.folder / "indices.csv").exists(),
        "To find a split": not eras.is_too_short,
        "given beforehand": eras.is_given,
        "A side's size": (run.folder / "sides.csv").exists(),
        "fitted in each era": (run.folder / "effects_by_era.csv").exists(),
        "Reciprocity": (run.folder / "reciprocity.csv").exists(),
        "only pairs whose": run.name == "tits",
    }
    assert {words: words in text for words in ran} == ran
    assert len(text.split()) < 1000

    listed = plain(re.search('<ul id="references">.*?</ul>', run.page)[0])
    cited = set(re.findall(r"\((He|[A-Z]\w+(?=[\w .]*, \d{4}\)))\b", text))
    assert cited == set(re.findall(r"(?:^|\.)([A-Z]\w+) [A-Z]{1,2}\b", listed))


def test_the_methods_count_what_the_effects_and_eras_used(run):
    overall = run.table("effects").query("level == 'all'")
    pairs = int(overall.pairs.iloc[-1 if run.name == "sheep" else 0])
    assert f"on {pairs:,} " in run.methods["Effects"]
    for individuals in overall.individuals.astype(int):
        assert re.search(
            f"(all {individuals}|{individuals} of the \\d+) indiv", run.methods["Effects"]
        )
    if run.name == "demo":
        levels = "“party-focal”, “prox5-focal”, “prox2-focal” and “grooming”"
        assert f"add up the levels {levels}" in run.methods["Effects"]
        assert f"the counts at {levels}" in run.methods["Eras"]


def test_the_report_holds_no_local_path_and_each_note_once(run):
    folders = {
        str(run.folder),
        *(entry["path"].rpartition("/")[0] for entry in run.record["inputs"]),
    }
    assert not [folder for folder in folders if folder in run.page]
    notes = re.findall('<li class="warning">(.*?)</li>', run.page, re.DOTALL)
    assert len(set(notes)) == len(notes) >= len(run.analysis.notes)


def test_the_sides_are_those_who_were_there(run, request):
    if "clan" not in run.name:
        assert not (run.folder / "sides.csv").exists() and 'id="sides"' not in run.page
        return
    sides = run.table("sides")
    rows = pd.read_csv(request.getfixturevalue("data") / "clan/together.csv.gz")
    counts = []
    for year, column in [("2003", "seen_apart"), ("1999", "seen_together")]:
        there = rows[rows.month.str.startswith(year)]
        assert sides[column].tolist() == sides.node.isin([*there.a, *there.b]).tolist()
        counts += sides.groupby("side")[column].sum().tolist()
    sentence = run.sentences("changed")[0]
    one, other = sides.side_of.unique()
    assert (
        f"({counts[0]} with {one!r}, and {counts[1]} with {other!r}, as seen in 2003)" in sentence
    )
    assert "In 1999, {2} and {3} members".format(*counts) in sentence
    assert counts == pytest.approx([44, 32, 22, 16], abs=2)
    listed = plain(re.search('<div id="sides">.*?</div>', run.page, re.DOTALL)[0])
    assert all(node in listed for node in sides.node)
    assert f"(the side of {one} and the side of {other})" in run.page
