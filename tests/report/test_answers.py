"""The four questions of the first screen and of the terminal."""

import pandas as pd

import proxfuse_pyg as pf
from proxfuse_pyg.report import overview
from proxfuse_pyg.report._answers import answers
from proxfuse_pyg.report._words import _printed
from tests.helpers import FOCAL, random_signal, tolerates

QUICK = {"runs": 1, "resamples": 0, "redraws": 0, "compare_fusions": False, "starts": 1}
ROWS = pd.DataFrame({"a": list("wwwxxyy"), "b": list("xyzyzzy"), "n": [9, 1, 1, 1, 1, 5, 2]})


def said(signal, **options):
    return {a.name: _printed(a) for a in answers(pf.analyze(signal, **QUICK | options))}


def test_the_terminal_asks_them_in_order(analysis):
    assert [line for line in overview(analysis).splitlines() if line[:1].isupper()] == [
        "Was my file read rightly?",
        "Who is tied?",
        "What explains it?",
        "Did it change?",
        "What should I doubt?",
        "The paper's analysis",
    ]


def test_one_level_in_one_period_says_nothing_of_weights_or_bonds():
    signal = pf.read_pairs(ROWS, time=None, a="a", b="b", counts=["n"])
    found = said(signal)
    size, counts, set_aside = found["read"]
    assert size == "Used 6 of 7 rows: 4 individuals in one period."
    assert counts == "Observations of pairs: 18, all at one level."
    assert set_aside.startswith("Set aside 1 row")
    pairs = pf.find_ties(signal).pairs.set_index(["a", "b"])
    first, second = pairs.loc["y", "z"], pairs.loc["w", "x"]
    assert found["tied"][1] == (
        f"The highest in affinity, though none is a tie: y and z ({first.ratio:.1f} times as much "
        f"as expected, 90% interval {first.ratio_low:.1f} to {first.ratio_high:.1f}); w and x "
        f"({second.ratio:.1f} times, {second.ratio_low:.1f} to {second.ratio_high:.1f})."
    )
    assert found["warnings"][0].startswith("Warning: There is only one period.")
    assert overview(pf.analyze(signal, **QUICK)).splitlines()[-2:] == [
        "  The weights were not fitted: an observation counted 1.",
        "  Bonds are pairs that last from period to period, so there are none here.",
    ]


def test_equal_counts_name_nobody():
    signal = pf.read_pairs(ROWS[:6].assign(n=3), time=None, a="a", b="b", counts=["n"])
    assert len(said(signal)["tied"]) == 1


@tolerates("has no effect", "may stand for nobody")
def test_many_levels_are_cut_in_the_middle():
    signal = pf.read_focal(FOCAL)
    raw, repeats = signal.to_dense()
    totals = (raw + repeats).sum(axis=(0, 2, 3)) / 2
    first, second, *_, ninth, last = (
        f"{total:.0f} at “{name}”" for total, name in zip(totals, signal.level_names, strict=True)
    )
    assert said(signal, layer="equal")["read"][1].endswith(
        f"closest: {first}; {second}; 6 further levels; {ninth}; {last}."
    )


@tolerates("has no effect")
def test_terms_are_suggested_and_not_tested():
    signal, who = random_signal(), pd.DataFrame({"id": range(9), "sex": list("fmfmfmfmf")})
    plain = said(signal, layer="binary")
    assert plain["read"] == ["No file was read. The signal has 9 individuals in 5 periods."]
    assert plain["explained"][0] == "Nothing was tested."
    assert "give individuals= and explain=" in plain["explained"][1]
    assert "within= compares" in plain["warnings"][-1] and "In these" not in plain["tied"][-1]
    known = said(signal, layer="equal", individuals=who, within="sex")
    assert known["explained"][1].endswith("explain=['same(sex)']")
    assert known["warnings"][-1].endswith(
        "same sex. The overlap of ranges can be given as exposure=."
    )


@tolerates("flat", "no_gain")
def test_the_weights_in_the_terminal():
    found = pf.analyze(random_signal(), **QUICK)
    weights = zip(found.fit.level_names, found.fit.level_weights, strict=True)
    listed = ", ".join(f"“{name}” {weight:.3g}" for name, weight in weights)
    assert overview(found).endswith(f"Level weights: {listed}.")
    assert "% interval" not in overview(found).split("The paper's analysis")[1]
    assert "one cluster" in overview(found)
    found.fit.diagnostics[:] = [pf.Diagnostic("flat", "Why."), pf.Diagnostic("no_repeats", "No.")]
    assert "the same weight (see the warning).\n" in overview(found)
    assert "Warning: The paper's weights (flat): Why." in overview(found)
