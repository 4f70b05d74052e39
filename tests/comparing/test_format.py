import io

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

import proxfuse_pyg as pf

AWKWARD = ["a|b", "<b>x</b>", "*x* _y_ `z`", "[a](b)", "&amp;", "end_to_end", "\\", "=1+1"]


def table(names=("log", "mine")):
    index = pd.MultiIndex.from_product([["LRGCN"], names], names=["cell", "method"])
    columns = {
        "weight_error": np.nan,
        "transition_precision": 0.25,
        "transition_precision_std": 0.01,
    }
    made = pd.DataFrame(columns | {"consistency": [0.5] + [np.nan] * (len(names) - 1)}, index)
    notes = {"log": "Searched.", "pdn": "Searched.", "mine": "No weights."}
    made.attrs = {"link_level": "<2 m", "base_rate": 0.05, "notes": notes}
    return made


def test_markdown_has_the_columns_that_apply_and_the_notes_of_its_rows():
    assert pf.format_comparison(table()) == (
        "| cell  | method | consistency | transition precision |\n"
        "| ----- | ------ | ----------- | -------------------- |\n"
        "| LRGCN | log    | 5.00e-01    | 0.250 ± 0.010        |\n"
        "| LRGCN | mine   | -           | 0.250 ± 0.010        |\n\n"
        "A link is an observation at <2 m or closer. "
        "Guessing would give an average precision of 0.050.\n\n"
        "log: Searched.\n\n"
        "mine: No weights."
    )
    assert "\nlog, pdn: Searched." in pf.format_comparison(table(["log", "pdn"]))


def test_names_stay_text_in_markdown():
    text = pf.format_comparison(table(AWKWARD))
    tokens = [t for t in MarkdownIt().enable("table").parse(text) if t.type == "inline"]
    cells = [[(child.type, child.content) for child in t.children] for t in tokens[5:36:4]]
    assert cells == [[("text", name)] for name in AWKWARD] and "| end_to_end " in text


def test_latex():
    lines = pf.format_comparison(table(["log", r"[a_b] & 5% \x"]), "latex").splitlines()
    assert lines[:8] == [
        r"\begin{tabular}{llrr}",
        r"\hline",
        r"cell & method & consistency & transition precision \\",
        r"\hline",
        r"LRGCN & log & 5.00e-01 & 0.250 $\pm$ 0.010 \\",
        r"LRGCN & {[}a\_b{]} \& 5\% \textbackslash{}x & - & 0.250 $\pm$ 0.010 \\",
        r"\hline",
        r"\end{tabular}",
    ]
    assert r"at \textless{}2 m or closer" in lines[9]


def test_csv_has_every_column_and_each_rows_notes():
    given = table(["log", "=1+1"])
    read = pd.read_csv(io.StringIO(pf.format_comparison(given, "csv")))
    assert read.method.tolist() == ["log", "'=1+1"]
    assert read.notes.fillna("").tolist() == ["Searched.", ""]
    np.testing.assert_array_equal(read[given.columns], given)
    with pytest.raises(ValueError, match="style must be one of markdown, latex, csv"):
        pf.format_comparison(given, "html")
