"""Lists, whole numbers, and how the command ends when something goes wrong."""

import os
import pickle
import signal

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proxfuse_pyg as pf
from proxfuse_pyg import study as table
from proxfuse_pyg._lists import join_list, split_list
from proxfuse_pyg.cli import _commands, main
from proxfuse_pyg.report import _results
from proxfuse_pyg.terms import suggest_terms
from tests.helpers import FOCAL, tolerates

NAMES = st.text('ab ,"()=|', min_size=1).map(str.strip).filter(bool)


@given(st.lists(NAMES, min_size=1))
def test_a_list_holds_any_name(names):
    assert split_list(join_list(names)) == names


def test_lists_as_people_type_them():
    assert split_list('a, b c,,5",6"') == ["a", "b c", '5"', '6"']
    where = table.parser_of("where")('"pen, old"=n|s,"a,b",kind=x=y')
    assert where == {"pen, old": ["n", "s", "a,b"], "kind": ["x=y"]}
    terms = table.parser_of("explain")("same(sex), difference(mass, adult (kg)),kin")
    assert terms == ["same(sex)", "difference(mass, adult (kg))", "kin"]


@tolerates("A class of pairs never met", "effort is not known")
@pytest.mark.parametrize("name", ["mass, adult (kg)", "a) b, c", 'size ("), x'])
def test_a_suggested_term_can_be_typed(name):
    study = pf.FissionFusionDatasetLoader(12, 2, 400)
    signal = study.get_dataset()
    who = pd.DataFrame({name: range(signal.num_nodes)}, signal.node_names)
    terms = table.parser_of("explain")(",".join(x.text for x in suggest_terms(who, False, False)))
    found = pf.explain_ties(signal, terms, individuals=who)
    assert list(found.subjects.values()) == [f"the difference in {name}"]


def test_an_error_carries_its_option():
    rows = pd.DataFrame({"t": ["01/02/2031", "02/03/2031"], "a": ["x", "y"], "b": ["y", "z"]})
    with pytest.raises(pf.InputError) as caught:
        pf.read_pairs(rows, time="t", a="a", b="b", period="month")
    assert pickle.loads(pickle.dumps(caught.value)).option == "dayfirst"


def test_a_fault_of_ours_is_not_called_the_users(monkeypatch, capsys):
    monkeypatch.setattr(_commands, "read_sources", lambda sources: int("x"))
    with pytest.raises(ValueError, match="invalid literal"):
        main(["inspect", str(FOCAL), "--layout", "focal"])
    assert main(["run", str(FOCAL)]) == 2
    assert "--out" in capsys.readouterr().err


def test_a_terminated_run_leaves_nothing_behind(monkeypatch, tmp_path):
    monkeypatch.setattr(_results, "write_page", lambda *_: os.kill(os.getpid(), signal.SIGTERM))
    before = signal.getsignal(signal.SIGTERM)
    flags = [
        "--runs",
        "1",
        "--resamples",
        "0",
        "--redraws",
        "0",
        "--no-compare-fusions",
        "--n-jobs",
        "1",
    ]
    assert main(["run", str(FOCAL), "--out", str(tmp_path / "out"), *flags]) == 143
    assert not list(tmp_path.iterdir())
    assert signal.getsignal(signal.SIGTERM) == before


@pytest.mark.slow
@tolerates(
    "A class of pairs never met",
    "Too few were seen",
    "Training had",
    "effort is not known",
    "flat",
    "resamples are too few",
    "that the study does not have",
)
def test_whole_numbers_may_come_as_floats():
    def results(one):
        study = pf.FissionFusionDatasetLoader(12 * one, 4 * one, 400 * one, seed=one)
        signal = study.get_dataset()
        options = {"runs": 2 * one, "resamples": 2 * one, "redraws": one, "starts": 2 * one}
        found = pf.analyze(signal, seed=one, **options)
        return [
            found.weights,
            found.bonds.pairs,
            pf.find_ties(signal, seed=one).pairs,
            pf.weight_intervals(signal, pf.fit(signal, seed=one), resamples=2 * one, seed=one),
            pf.find_bonds(pf.detect_communities(found.fused, runs=one, seed=one), seed=one).pairs,
            pf.explain_ties(signal, "same(sex)", individuals=study.individuals, seed=one).table,
            pf.forecast_links(signal, epochs=2 * one, seed=one),
        ]

    for given_floats, wanted in zip(results(1.0), results(1), strict=True):
        pd.testing.assert_frame_equal(given_floats, wanted)
    with pytest.raises(ValueError, match="whole number"):
        pf.FissionFusionDatasetLoader(seed=1.5)
