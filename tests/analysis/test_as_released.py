"""What an analysis notes, warns of and sums up, for studies that take different paths."""

import warnings

import pytest

import proxfuse_pyg as pf
from benchmarks.effect_designs import Design, Plan, giving, scans_and_giving
from tests import released

STUDIES = {
    "everything": (
        Design(Plan(size=12, years=6, ratio=3), scans_and_giving),
        {"explain": "same(sex)", "within": "sex", "resamples": 3, "correction": "none"},
    ),
    "given_weights": (
        Design(Plan(size=12, years=3), scans_and_giving),
        {"layer": "equal", "top_k": 2, "least_change": 0.2, "eras": "None", "reg": 0.1},
    ),
    "one_level": (Design(Plan(size=12, years=4), giving), {"effect_confidence": 0.5, "eras": 2003}),
}


@pytest.mark.parametrize("name", STUDIES)
def test_analysis(name):
    design, options = STUDIES[name]
    signal, who, _ = design.study(1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = pf.analyze(signal, individuals=who, runs=2, redraws=1, starts=1, **options)
    warned = sorted(f"{one.category.__name__}: {one.message}" for one in caught)
    settings = [found.options.resamples, found.options.eras, found.is_large, found]
    tables = found.weights, found.objectives, found.classes, found.reciprocity
    totals = [table.select_dtypes("number").sum() for table in (found.sociality, found.statistics)]
    released.check(
        f"analysis_{name}",
        *(found.notes, warned, settings, found.cliques_by_fusion, *tables),
        *(total.reset_index() for total in totals),
    )
