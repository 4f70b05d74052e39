"""How attributes and tables of pairs were written down changes no effect."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import proxfuse_pyg as pf
from tests.helpers import tolerates

pytestmark = tolerates("effort is not known", "not listed", "no known mother")
N = 18
NAMES = [f"{letter}ko" for letter in "abcdefghijklmnopqr"]
A, B = np.triu_indices(N, 1)
NUMBERS = ["unit", "ratio", "low", "high", "p", "plain_ratio", "pairs"]


def study(seed, names=NAMES):
    """Siblings meet three times as often, cousins 1.5 times, and the same sex twice."""
    rng = np.random.default_rng(seed)
    litter, sex = np.arange(N) // 3, rng.permutation(N) % 2
    degree = np.equal.outer(litter, litter) + np.equal.outer(litter // 2, litter // 2) * 1
    rates = np.array([2, 3, 6])[degree] * (1 + np.equal.outer(sex, sex))
    counts = np.triu(rng.poisson(rates, (4, N, N)), 1)
    signal = pf.MultiplexSignal.from_dense(counts, node_names=names)
    who = pd.DataFrame({"id": names, "sex": np.array(["f", "m"])[sex], "litter": litter})
    words = np.array(["unrelated", "cousin", "sibling"])[degree[A, B]]
    kin = pd.DataFrame({"a": np.array(names)[A], "b": np.array(names)[B], "value": words})
    return signal, who, kin


def as_numbers(kin):
    return kin.assign(value=kin.value.map({"unrelated": 0, "cousin": 0.125, "sibling": 0.5}))


def overall(signal, terms, **sides):
    return pf.explain_ties(signal, terms, **sides).table.query("level == 'all'")


def respelled(rng, cells, others):
    forms = [str.upper, str.title, " {} ".format, lambda cell: others.get(cell, cell)]
    return [forms[rng.integers(len(forms))](cell) for cell in cells]


def shuffled(rng, table):
    return table.sample(frac=1, random_state=rng)[rng.permutation(table.columns)]


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(["all", "relatives", "square"]))
def test_no_effect_changes_with_how_the_files_were_written(seed, in_words, form):
    signal, who, kin = study(seed)
    kin = kin if in_words else as_numbers(kin)
    terms = ["kin", "same(sex)"]
    wanted = overall(signal, terms, individuals=who, pairs={"kin": kin})

    rng = np.random.default_rng(seed)
    who["sex"] = respelled(rng, who.sex, {"f": "female", "m": "Male"})
    who["unused"] = rng.choice(["?", "3", "about 4", "", "-999"], N)
    if form != "all":
        kin = kin[~kin.value.isin([0, "unrelated"])]
    if in_words:
        kin = kin.assign(value=respelled(rng, kin.value, {}))
    if form == "square":
        square = kin.pivot(index="a", columns="b", values="value").reindex(NAMES, columns=NAMES)
        written = shuffled(rng, square)
    else:
        written = {"file": shuffled(rng, kin.assign(by="somebody")), "value": "value"}
    found = overall(signal, terms, individuals=shuffled(rng, who), pairs={"kin": written})
    pd.testing.assert_frame_equal(found[NUMBERS], wanted[NUMBERS], rtol=1e-5)


def test_words_are_classes_that_are_set_against_the_commonest():
    signal, who, kin = study(0)
    found = pf.explain_ties(signal, ["kin", "same(sex)"], individuals=who, pairs={"kin": kin})
    table = found.table.query("level == 'all' and term == 'kin'")
    assert table[["class", "against"]].to_numpy().tolist() == [
        ["cousin", "unrelated"],
        ["sibling", "unrelated"],
    ]
    apart = {word: kin.assign(value=(kin.value == word) * 1) for word in ("cousin", "sibling")}
    wanted = overall(signal, [*apart, "same(sex)"], individuals=who, pairs=apart)
    np.testing.assert_allclose(table.ratio, wanted.ratio[:2], rtol=1e-6)

    means = pd.Series(signal.to_dense().sum(axis=0)[A, B]).groupby(kin.value).mean()
    plain = means[["cousin", "sibling"]] / means["unrelated"]
    np.testing.assert_allclose(table.plain_ratio, plain, rtol=1e-5)
    assert "whose kin is “sibling”" in found.summary()
    assert "For pairs.kin, used 153 of 153 rows" in found.summary()


@tolerates("have no value for")
@pytest.mark.parametrize("known", [6, 12, 17])
def test_a_seldom_known_attribute_takes_no_pairs_from_the_other_terms(known):
    signal, who, kin = study(1)
    pairs = {"kin": kin.assign(value=(kin.value == "sibling") * 1)}
    who.loc[known:, "sex"] = None
    found = pf.explain_ties(signal, ["kin", "same(sex)"], individuals=who, pairs=pairs)
    lacking = len(A) - known * (known - 1) // 2
    assert f"{lacking} pairs have no value for being of the same sex" in found.summary()
    assert found.num_missing == 0

    # The same model, written out: the known pairs' term, and a term for the others.
    is_known, sex = (known > A) & (known > B), who.sex.to_numpy()
    pairs["sex"] = kin.assign(value=(is_known & (sex[A] == sex[B])) * 1)
    if known < N - 1:
        pairs["unknown"] = kin.assign(value=~is_known * 1)
    wanted = overall(signal, list(pairs), pairs=pairs)
    table = found.table.query("level == 'all'")
    assert table.term.tolist() == ["kin", "same(sex)"]
    columns = ["ratio", "low", "high"]
    np.testing.assert_allclose(table[columns], wanted[columns][:2], rtol=1e-4)


@tolerates("within groups")
@pytest.mark.parametrize("names", [NAMES, list(range(N))[::-1]])
def test_a_table_of_groups_is_matched_by_its_labels(names):
    signal, who, _ = study(2, names)
    pens = pd.DataFrame({t: (np.arange(N) + t) // 9 % 2 for t in signal.periods}, index=names)
    wanted = overall(signal, "same(sex)", individuals=who, groups=pens)
    mixed = pens.iloc[::-1, [2, 0, 3, 1]].assign(remarks="none")
    for table in (mixed, mixed.rename(index=lambda x: str(x).upper(), columns=str)):
        found = overall(signal, "same(sex)", individuals=who, groups=table)
        pd.testing.assert_frame_equal(found, wanted)
    with pytest.raises(ValueError, match="a column for each period. It has none for 3"):
        overall(signal, "same(sex)", individuals=who, groups=mixed.drop(columns=3))


@tolerates("have no value for")
def test_degrees_of_kinship_stay_amounts_where_some_are_not_known():
    signal, who, kin = study(1)
    pairs = {"kin": as_numbers(kin).iloc[:-20]}
    found = pf.explain_ties(signal, ["kin", "same(sex)"], individuals=who, pairs=pairs)
    assert found.lacking == {"kin": 20}
    assert found.is_binary == {"kin": False, "same(sex)": True}
