"""One note, in the words of Python, of the command and of the page."""

import ast
import copy
import pickle
import re

import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg import study
from proxfuse_pyg._notes import (
    Doubt,
    Gravity,
    Note,
    aside,
    concerning,
    gravest_first,
    option,
    passing,
    side_key,
)
from proxfuse_pyg.study import for_the_command, for_the_page
from tests.helpers import ROOT, random_signal, side_file


@pytest.mark.parametrize(
    ("note", "python", "command", "page"),
    [
        (
            "Odd. " + passing("dayfirst", True, False) + ".",
            "Odd. Pass dayfirst=True or False.",
            "Odd. Pass --dayfirst or --no-dayfirst.",
            "Odd. Set “Dates have the day before the month” to “yes” or “no”.",
        ),
        (
            "If so, " + passing("decimal", ",", "."),
            "If so, pass decimal=',' or '.'",
            "If so, pass --decimal ',' or '.'",
            "If so, set “Decimal mark” to “comma, as in 1,5” or “point, as in 1.5”",
        ),
        (option("ignore", ...), "ignore=", "--ignore", "“Names that are no individuals”"),
        (option("layer"), "layer", "--fusion", "“Weights of the levels”"),
        (
            passing("where", {"pen": "a"}),
            "Pass where={'pen': 'a'}",
            "Pass --where pen=a",
            "Use “Keep only some rows”",
        ),
        (
            option("symmetrize", "sum", "mean", "max"),
            "symmetrize='sum', 'mean' or 'max'",
            "--symmetrize sum, mean or max",
            "“Make one value of the two sides by their” set to “sum”, “mean” or “larger one”",
        ),
        (
            side_key("total", True, is_order=True),
            "Give the key total = True",
            "Give the key total = true",
            "Set “Amounts are for the whole study” to “yes”",
        ),
        (option("num_nodes", 3), "num_nodes=3", "num_nodes=3", "num_nodes=3"),
        ("a" + aside(" by " + option("tick"), "command"), "a", "a by --tick", "a"),
        # The user's own text is never taken for an option.
        (Note("'x' in bins=3 --tick"),) + ("'x' in bins=3 --tick",) * 3,
    ],
)
def test_the_three_wordings(note, python, command, page):
    for same in (note, pickle.loads(pickle.dumps(note)), copy.deepcopy(note)):
        assert (same, for_the_command(same), for_the_page(same)) == (python, command, page)


def test_a_note_keeps_what_it_is_when_text_is_added():
    note = "So. " + Doubt("Use ", option("runs"), answer="bonds") + "."
    assert (note.gravity, note.answer, note.option) == (Gravity.DOUBT, "bonds", "runs")
    assert [one.answer for one in concerning("ties", [note, "Plain."])] == ["bonds", "ties"]
    remark = Note("Unused.", gravity=Gravity.REMARK)
    assert gravest_first([remark, "Plain.", note, "Plain."]) == [note, "Plain.", remark]


def test_narrow_intervals_come_before_an_option_without_effect():
    with pytest.warns(UserWarning):
        notes = pf.analyze(random_signal(), runs=1, redraws=0, resamples=2, lr=3).notes
    assert "too narrow" in notes[0]
    assert (notes[0].gravity, notes[0].answer) == (Gravity.DOUBT, "weights")
    assert (notes[-1], notes[-1].option) == ("lr has no effect unless the solver is adam.", "lr")


def test_an_error_about_a_side_file_shows_an_example_only_where_one_can_be_copied(tmp_path):
    (path := tmp_path / "log.csv").write_text("id,p,q\nka,1,2\nlu,3,4\n")
    with pytest.raises(pf.InputError) as caught:
        side_file(["ka", "lu"], effort=path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.option == "amount"
    assert str(error).endswith(f"example below.\nPass {{'file': '{path}', 'amount': 'q'}}.")
    assert f"""As a flag: --effort '{{file = "{path}", amount = "q"}}'""" in for_the_command(error)
    assert for_the_page(error).endswith("set “How much?” to “none”. Name it with “How much?”.")


def test_an_error_knows_the_option_and_the_column():
    sheet = pd.DataFrame({"t": 1, "a": "p", "b": "q", "n": ["x"]})
    with pytest.raises(pf.InputError) as caught:
        pf.read_pairs(sheet, time="t", a="a", b="b", counts="n")
    assert (caught.value.note.option, caught.value.columns) == ("errors", ["n"])
    with pytest.raises(pf.InputError) as caught:
        pf.read_pairs(sheet, time="t", a="a", b="b", decimal=";")
    assert caught.value.option == "decimal"


def written(name):
    """The constant arguments of calls to these functions, all through the source."""
    for path in (ROOT / "proxfuse_pyg").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in name:
                yield from (x.value for x in node.args[:1] if isinstance(x, ast.Constant))


@pytest.mark.slow
def test_options_that_do_not_go_together_are_named_in_each_wording():
    with pytest.raises(pf.InputError) as caught:
        pf.read_pairs("f.csv", time=None, a="a", b="b", directed=True, count_once=True)
    assert caught.value.option == "count_once"
    assert for_the_command(caught.value).endswith("two observations. Drop --count-once.")
    with pytest.raises(pf.InputError) as caught:
        pf.read_pairs("f.csv", time=None, a="a", b="b", bins=[1])
    assert for_the_page(caught.value).startswith("“Where one level ends and the next begins” goes")


def test_a_side_file_gets_no_advice_about_periods():
    signal = pf.MultiplexSignal(
        [[[0], [1]]] * 2, None, node_names="pq", periods=["2001-01", "2001-02"]
    )
    log = pd.DataFrame({"id": ["p", "q"], "date": ["2001-01-05", "2001-13-45"], "hours": 2})
    with pytest.raises(pf.InputError, match=r"is not a date\. If a two-digit year"):
        signal.with_effort({"file": log, "time": "date"}, "focal")


def test_each_option_that_a_note_speaks_of_exists():
    assert {"dayfirst", "within"} < set(written(["option", "passing"])) <= set(study.OPTIONS)
    assert {"total"} < set(written(["side_key"])) <= {*study.OPTIONS, *study.SIDE_KEYS}


def test_only_the_command_spells_a_flag_itself():
    flags = "|".join(map(study.flag_of, study.OPTIONS))
    for path in (ROOT / "proxfuse_pyg").rglob("*.py"):
        if path.parent.name not in ("cli", "study"):
            assert not re.search(rf"({flags})\b", path.read_text("utf-8")), path
