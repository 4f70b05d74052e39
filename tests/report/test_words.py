"""What the findings say, and how results show themselves in a notebook."""

from html import escape

import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.report import overview


@pytest.mark.parametrize(("low", "is_settled"), [(1.0, False), (1.4, True)])
def test_an_interval_that_reaches_equal_weights_is_not_settled(low, is_settled):
    signal = pf.SyntheticDatasetLoader([1.0], 0.3, 12, 4, edge_prob=0.3).get_dataset()
    analysis = pf.analyze(signal, resamples=2, runs=1)
    analysis.weights["low"] = low
    assert ("the weights are not settled" not in overview(analysis)) == is_settled


def test_results_in_a_notebook(analysis):
    best = analysis.ties.significant().iloc[0]
    for result in (analysis, analysis.ties, analysis.bonds):
        shown = result._repr_html_()
        assert "<table" in shown and escape(best.a, quote=False) in shown
        assert "&lt;b&gt;x" in shown and "<b>" not in shown and "</script>" not in shown
        assert len(shown) < 20_000 and len(repr(result)) < 300
