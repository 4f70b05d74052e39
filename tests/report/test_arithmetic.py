"""The numbers on the page and in the tables, against a separate computation from the counts."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report import _explorer
from tests import reference
from tests.helpers import tolerates
from tests.report.conftest import find, texts
from tests.report.reading import Page, unpacked

pytestmark = tolerates("flat", "no_gain", "resamples are too few")

NAMES = [f"n{number:02}" for number in range(12)]
SEXES = list("fm" * 6)


def counts():
    """Three pairs prefer each other, the two sexes differ, and two animals come late."""
    rng = np.random.default_rng(1)
    seen = rng.lognormal(0, 0.3, 12)
    rates = np.outer(seen, seen) * np.array([3, 0.5])[:, None, None]
    rates[:, [0, 2, 4], [1, 3, 6]] *= np.array([[4], [12]])
    raw = np.triu(rng.poisson(rates, (14, 2, 12, 12)), 1)
    raw[:4, :, :, 10:] = 0
    repeats = rng.binomial(raw, 0.5)
    return [(part + part.swapaxes(2, 3)).astype(float) for part in (raw, repeats)]


RAW, REPEATS = counts()


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The network's weights are not those of affinity, although both are called reliability."""
    signal = pf.MultiplexSignal.from_dense(RAW, REPEATS, node_names=NAMES, level_names="fn")
    analysis = pf.analyze(
        signal,
        individuals=pd.DataFrame({"id": NAMES, "sex": SEXES, "a": range(12)}),
        within="sex",
        objective="reliability",
        reg=0.3,
        alpha=0.1,
        least_ratio=1.4,
        runs=3,
        resamples=4,
        redraws=2,
        seed=7,
    )
    folder = tmp_path_factory.mktemp("run")
    return analysis, Page(analysis, folder), folder


@pytest.fixture(scope="module")
def by_hand(run):
    """Each pair's periods, observed, expected and affinity, from the weights that were saved."""
    *weights, repeat_weight, _ = pd.read_csv(run[2] / "affinity_weights.csv").estimate
    found = reference.affinity(RAW, REPEATS, np.array(weights), repeat_weight, SEXES)
    return {(NAMES[a], NAMES[b]): row for (a, b), row in found.items()}


@pytest.mark.slow
def test_the_table_of_ties(run, by_hand):
    table = pd.read_csv(run[2] / "ties.csv").set_index(["a", "b"])
    columns = ["periods", "observed", "expected", "affinity"]
    np.testing.assert_allclose(
        table.loc[list(by_hand), columns], list(by_hand.values()), 1e-4, 1e-5
    )
    assert list(table.columns[-4:]) == ["sex_a", "a_a", "sex_b", "a_b"]
    assert table.a_b.tolist() == [NAMES.index(b) for _, b in table.index]
    assert list(pd.read_csv(run[2] / "individuals.csv")) == ["node", "sex", "a"]


@pytest.mark.slow
def test_the_ties_on_the_page(run, by_hand):
    analysis, page, _ = run
    raw_p = analysis.ties.pairs.set_index(["a", "b"]).p
    headings, *rows = page.table("ties")
    assert [tuple(row[:2]) for row in rows] == sorted(by_hand, key=lambda k: -by_hand[k][3])[:10]
    for row in (dict(zip(headings, row, strict=True)) for row in rows):
        periods, observed, expected, affinity = by_hand[pair := (row["Individual"], row["Partner"])]
        corrected = min(66 * raw_p[pair], 1)
        assert row["p"] == ("< 0.0001" if corrected < 1e-4 else f"{corrected:.2g}")
        assert row["Affinity"].split()[0] == f"{affinity:.2f}"
        assert row["Times as much"] == f"{observed / expected:.1f}"
        shown = [float(row[name]) for name in ("Fused weight", "Expected", "Periods both present")]
        assert shown == pytest.approx([observed, expected, periods], rel=0.01)
    assert "Any ties, and then" in page.text("ties")
    for _, name, pairs, _, mean in page.table("ties", 1)[1:]:
        own = [
            v[3]
            for k, v in by_hand.items()
            if "-".join(sorted(SEXES[int(n[1:])] for n in k)) == name
        ]
        assert (int(pairs), float(mean)) == (len(own), pytest.approx(np.mean(own), abs=0.006))


def test_each_set_of_weights_says_what_it_is_for(run):
    analysis, page, _ = run
    fits = [
        pf.fit(analysis.signal, objective="reliability", split=None),
        pf.fit(analysis.signal, objective="reliability", reg=0.3),
        pf.fit(analysis.signal, reg=0.3),
    ]
    names, uses, *rows = (row[1:] for row in page.table("weights"))
    assert names == ["Reliability, on all periods", "Reliability", "Consistency"]
    assert uses == ["affinity and ties", "network and bonds", "comparison only"]
    wanted = [[f"{w:.2f}" for w in [*fit.level_weights, fit.repeat_weight]] for fit in fits]
    assert np.transpose(rows).tolist() == wanted and wanted[0] != wanted[1]
    own, network = fits[:2]
    assert (
        f"counts 1 at “f” and {own.level_weights[1]:.3g} at “n”, and a repeat on one occasion "
        f"counts {own.repeat_weight:.0%}."
    ) in page.text("findings")
    findings = page.text("paper")
    low, high = analysis.weights.loc[1, ["low", "high"]]
    assert (
        "weights of their own. An observation at the closest level, “n”, is worth "
        f"{network.level_weights[1]:.3g} "
        f"times one at the farthest, “f” (90% interval {low:.3g} to {high:.3g})"
    ) in findings
    assert f"occasion counts {network.repeat_weight:.0%} as much" in findings


def test_the_findings_name_the_strongest(run, by_hand):
    named = re.findall(r"(n\d+) and (n\d+) \(([\d.]+) times", run[1].text("findings"))
    best = sorted(by_hand, key=lambda pair: -by_hand[pair][3])[:3]
    assert named == [(*pair, f"{by_hand[pair][1] / by_hand[pair][2]:.1f}") for pair in best]
    assert "Of 66 pairs, 3 are ties" in run[1].text("findings")


def test_the_bonds(run):
    analysis, page, folder = run
    labels = np.full((14, 12), -1)
    for period, node, community in pd.read_csv(folder / "communities.csv").to_numpy()[:, :3]:
        labels[period, NAMES.index(node)] = community
    tests, rows = reference.pair_tests(labels), page.table("bonds")[1:]
    significant = [pair for pair, test in tests.items() if 66 * min(test[3:]) <= 0.1]
    assert len(rows) == len(significant) > 0
    for a, b, periods, count, _, duration, p_count, p_duration, *stability in rows:
        *numbers, by_count, by_duration = tests[NAMES.index(a), NAMES.index(b)]
        assert list(map(int, (periods, count, duration))) == numbers and len(stability) == 2
        for shown, p in [(p_count, 66 * by_count), (p_duration, 66 * by_duration)]:
            assert shown == ("< 0.0001" if p < 1e-4 else f"{p:.2g}")
    cliques = ", ".join(f"[{', '.join(clique)}]" for clique in analysis.bonds.cliques())
    assert page.table("bonds", 1)[1][:2] == ["Learned", cliques]
    assert f"bonded by count: {cliques}." in page.text("paper")


def test_the_explorers_data(run, by_hand):
    analysis, data = run[0], run[1].data()
    pairs, ties = (
        pd.DataFrame(data["pairs"] | {"start": data["pairs"]["start"][:-1]}),
        analysis.ties,
    )
    keys = [(NAMES[a], NAMES[b]) for a, b in zip(pairs.a, pairs.b, strict=True)]
    columns = ["periods", "observed", "expected", "affinity"]
    np.testing.assert_allclose(pairs[columns], [by_hand[key] for key in keys], 1e-4, 1e-5)
    np.testing.assert_allclose(
        pairs.p_adjusted, ties.pairs.set_index(["a", "b"]).p_adjusted[keys], 1e-4
    )
    assert pairs.significant.tolist() == [1] * 3 + [0] * 63
    assert data["repeats"] == REPEATS.sum(axis=0)[:, pairs.a, pairs.b].T.ravel().tolist()
    assert data["weights"]["levels"] == ties.fit.level_weights.tolist()
    assert data["attributes"][0] == ["sex", SEXES, None]
    fused = analysis.fused.to_dense()
    for t, (a, b, weights) in enumerate(data["edges"]):
        np.testing.assert_allclose(weights, fused[t, a, b], rtol=1e-3)
        discounted = fused[t] / np.sqrt(np.maximum(fused[t].sum(axis=1), 1e-9))
        main = {
            frozenset((i, j))
            for i in range(12)
            for j in np.argsort(-discounted[i], kind="stable")[:3]
            if fused[t, i, j]
        }
        assert set(map(frozenset, zip(a, b, strict=True))) == main


def test_the_methods_let_a_reader_repeat_it(run):
    analysis, methods = run[0], run[1].text("methods")
    weights, raw = analysis.ties.fit.level_weights, RAW.sum(axis=(0, 2, 3))
    for words in [
        "12 individuals at 2 ordered levels",
        "one minus the correlation between consecutive networks with a penalty of 0.3",
        "the best by validation loss",
        "from 0 to 13, 7 served for training, 3 for validation and 3 for testing",
        "90% intervals are expanded percentiles of 4 bootstrap",
        "3 times with Leiden (igraph) at resolution 1 (Traag et al., 2019), and the best by",
        "shared a community",
        "share of 2 repeats",
        f"the levels counted 1, {weights[1]:.3g}, and a repeat",
        "with a penalty of 0.001",
        "E = x_i x_j, times a factor for each two groups of sex",
        "over its partners and that of each two groups equalled",
        f"sqrt(A / u + 1) - sqrt(E / u + 1), where u = {raw @ weights**2 / (raw @ weights):.4g}",
        "p <= 0.1 with Bonferroni's correction over 66 pairs, and a summed A of at least 1.4 times",
        "seed was 7",
    ]:
        assert words in methods
    assert "Freeman" not in methods


def test_the_record(run):
    analysis, _, folder = run
    record = json.loads((folder / "run.json").read_text())
    assert (
        record["settings"]["least_ratio"] == 1.4
        and record["results"]["ties"]["num_significant"] == 3
    )
    assert set(record["outputs"]) == {path.name for path in folder.iterdir()} - {"run.json"}
    assert record["results"]["modularity"] == analysis.communities.modularity.tolist()


@pytest.mark.slow
def test_a_pairs_own_table_adds_up_to_its_ratio(run, by_hand, show):
    page = show(run[2] / "report.html")
    a, b = pair = tuple(texts(page, "#pair-title")[0].split(" and "))
    cells = np.array(texts(page, "#by-level tbody td")).reshape(2, 6)[:, 1:].astype(float)
    seen, _, repeats, weight, weighted = cells.T
    ends = slice(None), NAMES.index(a), NAMES.index(b)
    assert seen.tolist() == (RAW + REPEATS).sum(axis=0)[ends].tolist()
    assert repeats.tolist() == REPEATS.sum(axis=0)[ends].tolist()
    assert weight == pytest.approx(run[0].ties.fit.level_weights, rel=0.01)
    _, observed, expected, _ = by_hand[pair]
    foot = [float(text) for text in texts(page, "#by-level tfoot td:last-child")]
    assert weighted.sum() == pytest.approx(observed, rel=0.01)
    assert foot == pytest.approx([observed, expected, observed / expected], rel=0.02)
    chosen = dict(
        zip(texts(page, "#partners th"), texts(page, "#partners .chosen td"), strict=True)
    )
    assert [float(chosen[name]) for name in ("Fused weight", "Expected", "Times as much")] == foot
    assert len(find(page, "#partners tbody tr")) == 11


@pytest.mark.parametrize(("numbers", "nodes"), [(14 * 3 * 5, 5), (14 * 3 * 12, 12)])
def test_the_explorer_keeps_to_its_budget_of_numbers(run, monkeypatch, numbers, nodes):
    monkeypatch.setattr(_explorer, "_NUMBERS", numbers)
    text, note = _explorer.explorer_data(run[0])
    data = unpacked(text)
    start = data["pairs"]["start"]
    assert len(data["names"]) == nodes and numbers - 14 * 3 < start[-1] <= numbers
    assert f"top {len(start) - 1} pairs by affinity, among {nodes} individuals" in note
