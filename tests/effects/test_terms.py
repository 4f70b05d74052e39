"""Terms, their files, what is refused, and the sentences."""

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from benchmarks.effect_errors import focal_study
from proxfuse_pyg.effects import _explain
from proxfuse_pyg.side_files import Individuals
from proxfuse_pyg.significance import _candidates
from proxfuse_pyg.terms import read_term, round_unit, suggest_terms
from tests.helpers import side_file, tolerates

SIGNAL, WHO, IS_KIN = focal_study(0, 15, ratio=3)
NAMES = ["ka", "lu", "mo", "7"]
FAMILY = pd.DataFrame(
    {
        "Mother": [None, "KA", "ka", None],
        "sex": ["f", "m", "f", None],
        "born": [*pd.to_datetime(["2001-01-01", "2011-01-01", "2013-07-02"]), None],
        "tag": list("wxyz"),
    },
    NAMES,
    dtype=object,
)


@pytest.mark.parametrize(
    ("term", "values"),
    [
        ("kin(mother)", [1, 1, 0, 1, 0, 0]),
        (" same (sex)", [0, 1, np.nan, 0, np.nan, np.nan]),
        ("difference(born)", [10, 12.5, np.nan, 2.5, np.nan, np.nan]),
    ],
)
def test_each_kind_of_term(term, values):
    found = read_term(term, Individuals(FAMILY), {}).columns[0]
    np.testing.assert_allclose(found.values[np.triu_indices(4, 1)], values, atol=0.01)
    assert ("2 individuals have no known mother" in " ".join(found.notes).lower()) == (
        "kin" in term
    )


def suggested(table, has_effort=False, has_direction=False):
    return [term.text for term in suggest_terms(table, has_effort, has_direction)]


def test_terms_are_suggested_from_the_attributes():
    assert suggested(FAMILY) == ["kin(Mother)", "same(sex)", "difference(born)"]
    other = pd.DataFrame(
        {"raised by": ["lu", "mo", None, "ka"], "adult": [0, 1, 1, 0], "site": "x"}, NAMES
    )
    assert suggested(other) == ["kin(raised by)", "same(adult)"]
    assert suggested(other[["adult"]], has_effort=True) == ["same(adult)", "own(adult)"]
    directed = ["difference(born)", "higher(born)", "gives(born)", "receives(born)"]
    assert suggested(FAMILY[["born"]], has_direction=True) == directed


def test_only_a_column_of_parents_is_taken_for_one():
    table = pd.DataFrame({"maximum_mass": [3, 5, 4, 9], "mother_alive": [0, 1, 1, 0]}, NAMES)
    assert suggested(table.assign(name=NAMES)) == ["difference(maximum_mass)", "same(mother_alive)"]


@pytest.mark.parametrize(("size", "wanted"), [(6, "0-1"), (7, "different")])
def test_effects_and_ties_have_the_same_classes_of_pairs(size, wanted):
    who = WHO.assign(pen=np.arange(15) % size)
    quick = {"layer": "equal", "runs": 1, "redraws": 0, "compare_fusions": False, "eras": None}
    found = pf.analyze(SIGNAL, individuals=who, explain="same(Pen)", **quick)
    of_ties = found.classes.query("attribute == 'pen'")["class"].tolist()
    assert of_ties == found.effects.classes["class"].tolist()
    assert of_ties[1] == wanted


@tolerates("effort is not known")
def test_a_level_called_all_is_not_taken_for_all_levels():
    counts = np.triu(np.stack([10 + 50 * IS_KIN, 10 + 10 * IS_KIN])[None], 1)
    found = {}
    for first in ("all", "far"):
        signal = pf.MultiplexSignal.from_dense(counts, level_names=[first, "near"])
        found[first] = pf.explain_ties(signal, "same(family)", individuals=WHO)
    assert found["all"].table.level.tolist() == ["all (level 1)", "near", "all"]
    assert found["all"].headline() == found["far"].headline()
    assert found["all"].sentences() == found["far"].sentences()


@pytest.mark.parametrize(
    "text",
    [
        ",lu,ka,mo,7\nlu,1,0,-0.5,\nka,0,1,2,NA\nmo,-0.5,2,1,3\n7,,,3,1\n",
        ",ka,lu,mo,7\nka,,0,2,\nlu,,,-0.5,\nmo,,,,3\n7,,,,\n",
        "one;other;r\nKA;lu;0\nka;mo;2\nmo;lu;-0,5\n7;mo;3\nmo;7;3\n",
        "ka,lu,0\nka,mo,2\nmo,lu,-0.5\n7,mo,3\n",
        '"",r,a,b\n1,0,ka,lu\n2,2,ka,mo\n3,-0.5,mo,lu\n4,3,7,mo\n',
    ],
)
def test_pairs_values_in_each_form(tmp_path, text):
    (tmp_path / "f").write_text(text)
    found = side_file(NAMES, pairs={"x": tmp_path / "f"})
    values, warnings = found.pairs["x"].values, found.warnings
    np.testing.assert_array_equal(values[np.triu_indices(4, 1)], [0, 2, np.nan, -0.5, np.nan, 3])
    assert np.array_equal(values, values.T, equal_nan=True) and not warnings


def listed(*rows):
    return pd.DataFrame(rows, columns=["a", "b", "value"])


def test_a_table_of_more_individuals_than_the_study_is_noted():
    table = listed(("ka", "lu", 1), ("mo", "7", 1), ("ka", "gone", 1))
    assert "does not have: 'gone'" in side_file(NAMES, pairs={"x": table}).warnings[-1]


@pytest.mark.parametrize(
    ("terms", "options", "message"),
    [
        ([], {}, "at least one term"),
        ("__import__('os')", {}, "is not same"),
        ("same(sex)", {"individuals": None}, "needs individuals"),
        ("same(size)", {}, "no attribute 'size'"),
        ("difference(x)", {"individuals": WHO.assign(x="tall")}, "needs numbers or dates"),
        ("same(x)", {"individuals": WHO.assign(x=1)}, "constant: it is 1"),
        (
            "same(x)",
            {"individuals": WHO.assign(x=[1] + [0] * 14)},
            "collinear with the individuals",
        ),
        (
            "same(x)",
            {"individuals": WHO.assign(x=[1, 1, 0] + [None] * 12)},
            "too few.* 102 pairs lack",
        ),
        (
            ["same(sex)", "difference(sex)", "same(family)"],
            {},
            r"\['same\(sex\)', 'difference\(sex\)'\] are coll",
        ),
        ("x", {"pairs": {"x": np.triu(IS_KIN)}}, "x is not symmetric"),
        ("x", {"pairs": {"x": np.ones((3, 3))}}, "each of the 15 individuals"),
        ("x", {"pairs": {"x": listed((0, 1, 1), (1, "ghost", 0))}}, "too few.* 104 pairs lack"),
        ("x", {"pairs": {"x": listed((0, 1, 0.5), (0, 1, 0.25))}}, "listed again"),
        ("x", {"pairs": {"x": listed((0, 1, 1), (1, 2, 0)).assign(more=0.5)}}, "which column"),
        ("same(sex)", {"exposure": np.zeros((15, 15))}, "nor 0 for a pair that was seen"),
        ("same(sex)", {"exposure": -np.ones((15, 15))}, "cannot be negative"),
        (["same(sex)", "same(sex) "], {}, "given twice"),
        ("own(x)", {"individuals": WHO.assign(x=["f"] * 14 + [None])}, "constant"),
        ("own(x)", {"individuals": WHO.assign(x=list("abcdefghijklmno"))}, "a x of its own"),
        ("same(sex)", {"confidence": 1}, "confidence"),
    ],
)
def test_bad_input(terms, options, message):
    with pytest.raises(ValueError, match=message):
        pf.explain_ties(SIGNAL, terms, **{"individuals": WHO} | options)


def test_too_many_pairs_are_refused_at_once(monkeypatch):
    monkeypatch.setattr(_candidates, "_ALL_PAIRS", 10)
    monkeypatch.setattr(_explain, "fit_levels", None)
    with pytest.raises(MemoryError, match="15 individuals"):
        pf.explain_ties(SIGNAL, "same(sex)", individuals=WHO)


@tolerates("that the study does not have")
def test_pairs_without_a_value_are_left_out_and_counted():
    who = WHO.assign(family=[None, *WHO.family[1:]])
    with pytest.warns(pf.InputWarning, match="14 pairs were left out"):
        found = pf.explain_ties(SIGNAL, "same(family)", individuals=who)
    effort = [SIGNAL.effort_by_source()[0].amounts(t, 15)[1:] for t in range(4)]
    rest = pf.MultiplexSignal.from_dense(SIGNAL.to_dense()[:, 1:, 1:], node_names=range(1, 15))
    wanted = pf.explain_ties(rest.with_effort(effort, "focal"), "same(family)", individuals=WHO)
    pd.testing.assert_frame_equal(found.table, wanted.table, rtol=1e-6)
    assert found.num_missing == 14 and found.table.pairs.tolist() == [91, 91]


@tolerates("Too few were seen", "effort is not known", "in no term")
def test_levels_without_effort_or_observations_and_the_sentences():
    counts = SIGNAL.to_dense()
    near, rare = counts * IS_KIN + counts, counts * 0
    rare[0, 0, 1] = rare[0, 1, 0] = 1
    signal = pf.MultiplexSignal.from_dense(
        np.stack([counts, rare, near], 1),
        np.stack([rare] * 3, 1),
        level_names=["far", "rare", "near"],
    )
    effort = SIGNAL.effort_by_source()[0]._replace(levels=[0, 1, 2], measured=[1, 2])
    ages = WHO.assign(age=np.arange(15) % 7 * 3)
    pairs = {"friends": IS_KIN, "spare": IS_KIN}
    found = pf.explain_ties(
        signal.with_effort_by_source([effort]),
        ["friends", "difference(age)"],
        individuals=ages,
        pairs=pairs,
    )
    assert found.table.exposure[:4].tolist() == ["expectation", "focal", "focal", "focal"]
    assert found.table.ratio[:4].isna().tolist() == [False, True, False, False]
    _, _, near, overall, *_, age = found.table.itertuples()
    rates = found.classes.rate
    assert found.sentences()[0] == (
        f"Pairs with friends are seen together {overall.plain_ratio:.3g} times as often as other "
        f"pairs, for the same effort (count for an average pair: pairs with friends "
        f"{rates[0]:.3g}, other pairs {rates[1]:.3g}). Allowing for how sociable each "
        f"individual is and for the difference in age, "
        f"they are together {overall.ratio:.3g} times as often (95% interval "
        f"{overall.low:.3g} to {overall.high:.3g}; p = {overall.p:.2g}), and at the level “near” "
        f"{near.ratio:.3g} times as often (95% interval {near.low:.3g} to {near.high:.3g}; "
        f"p = {near.p:.2g}). The levels for which the effort is not known are left out."
    )
    assert found.sentences()[1].startswith(
        f"Pairs in which the difference in age is larger by 5 are seen together "
        f"{age.plain_ratio:.3g} times as often, for the same effort. Allowing"
    )
    assert "which chance could explain" in found.sentences()[1]
    assert overall.observed == (near.observed + found.table.observed[1])
    for words in ("at the levels far.", "ratio for friends at “rare”;", "spare is in pairs"):
        assert words in found.summary()
    assert "<th>plain_ratio</th>" in found._repr_html_()
    assert "<th>class</th>" not in found._repr_html_()


@pytest.mark.parametrize(
    ("values", "unit"),
    [
        ([0, 24.8], 10),
        ([0, 30], 20),
        ([0, 0.25, 0.125, 0], 0.1),
        ([0, 1, 1, 0], 1),
        ([0, 1, 1, 1, 2], 1),
        ([0, 1500], 1000),
        ([0, 0.0007], 0.0005),
        ([3, 3], 1),
    ],
)
def test_a_difference_is_for_a_round_amount(values, unit):
    assert round_unit(np.array(values, float)) == unit


@pytest.mark.parametrize(
    ("mothers", "is_named"),
    [
        (["nk"] * 6 + ["a", "a", "b", "b"], True),
        (["nk"] * 5 + ["a", "a", "b", "b", "c"], False),
        (["nk"] * 7 + ["a"] * 3, False),
        (["nk"] * 6 + [0] * 6 + ["a", "b", "c"], False),
        ([None] + [0] * 8 + ["a"], False),
        (["nk"] * 6 + [None] * 4, True),
    ],
)
def test_an_absent_mother_of_very_many_is_named(mothers, is_named):
    who = Individuals(pd.DataFrame({"dam": mothers}, dtype=object))
    notes = read_term("kin(dam)", who, {}).columns[0].notes
    named = [note for note in notes if "not in the study" in note]
    assert len(named) == is_named
    assert all(note.startswith("'nk' is not in the study, and is the dam of 6") for note in named)


@tolerates("A class of pairs never met", "no known")
def test_the_classes_of_each_kind_of_term():
    who = WHO.assign(
        mother=[None, "14", "14", "dam", "dam", *[None] * 10], tag=np.arange(15) % 13 + 100
    )
    terms = ["kin(mother)", "same(tag)", "same(sex)"]
    classes = pf.explain_ties(SIGNAL, terms, individuals=who).classes
    females, males = np.bincount(WHO.sex)
    assert classes[["class", "pairs"]].to_numpy().tolist() == [
        *[["parent and young", 2], ["siblings", 2], ["other pairs", 101]],
        *[["same", 2], ["different", 103]],
        ["0-0", females * (females - 1) // 2],
        ["0-1", females * males],
        ["1-1", males * (males - 1) // 2],
    ]
    assert (classes.groupby("term")["observed"].sum() == SIGNAL.to_dense().sum() / 2).all()
