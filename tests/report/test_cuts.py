"""What is left out of a page that would be too long, and how it says so."""

import dataclasses

import numpy as np
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report import _explorer, _page
from proxfuse_pyg.report._weights import weight_columns, weight_rows
from tests.helpers import random_signal, tolerates
from tests.report.reading import unpacked

QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "starts": 1}


@pytest.mark.parametrize(
    ("most", "fewest", "rows", "note"),
    [(4, 2, 4, "The 4 strongest of 6 ties."), (6, 6, 6, "All ties"), (20, 9, 9, "Any ties")],
)
def test_the_table_of_ties(analysis, monkeypatch, most, fewest, rows, note):
    monkeypatch.setattr(_page, "_ROWS", most)
    monkeypatch.setattr(_page, "_FEWEST_ROWS", fewest)
    table, text = _page._ties(analysis)
    assert len(table) == rows and text.startswith(note)


def test_cliques_that_are_none_or_too_many(analysis):
    by_fusion = {"learned": {"count": []}, "binary": {"count": [[1, 2]], "duration": []}}
    assert _page._cliques(dataclasses.replace(analysis, cliques_by_fusion=by_fusion)) == [
        ["Learned", "None", "Too many to list"],
        ["Binary", "[1, 2]", "None"],
    ]


def test_the_explorers_edges(analysis, monkeypatch):
    assert _explorer.explorer_data(analysis)[1] == ""
    monkeypatch.setattr(_explorer, "_EDGES", 2 * len(analysis.signal))
    edges = unpacked(_explorer.explorer_data(analysis)[0])["edges"]
    for t, (_, _, weights) in enumerate(edges):
        heaviest = np.sort(analysis.fused.pairs_at(t).values)[-2:]
        assert sorted(weights) == pytest.approx(heaviest, rel=1e-3)


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([12345.0, 2.0], [12345, 2]),
        ([1.23456, 2.0, np.nan], [1.235, 2.0, None]),
        ([1.23456, 2.0], [1.235, 2.0]),
        ([1e20, 1.0], [1e20, 1.0]),
    ],
)
def test_the_explorers_digits(values, shown):
    assert _explorer._rounded(np.array(values)) == shown


@tolerates("has no effect")
def test_repeats_and_weights_are_shown_only_where_there_are_any(analysis):
    raw, repeats = random_signal().to_dense()
    repeats[1:] = repeats[:, 1:] = 0
    for given, wanted in [(repeats, True), (0 * repeats, False)]:
        found = pf.analyze(pf.MultiplexSignal.from_dense(raw, given), **QUICK, layer="binary")
        assert found.observed.has_repeats == wanted
        assert ("A repeat, as a share" in weight_rows(found).values()) == wanted
    assert [column.name for column in weight_columns(found)] == ["Consistency", "Reliability"]
    assert _page._weights_used(found).endswith("if it was observed at all.")
    assert _page._weights_used(analysis) == "" and len(weight_rows(analysis)) == 2
