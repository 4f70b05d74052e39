"""Who gave to whom, in the tables and on the page."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.cli import main
from proxfuse_pyg.report import overview
from tests.helpers import FIXTURES, study_folder, tolerates
from tests.report.conftest import find, texts
from tests.report.reading import Page, methods_of

pytestmark = tolerates("effort is not known")

QUICK = {"resamples": 0, "runs": 1, "redraws": 0, "compare_fusions": False}
FIGHTS = pd.read_csv(study_folder(13) / "fights.csv")
# Some fights go the other way, and one name is markup.
FIGHTS.loc[::5, ["Winner", "Loser"]] = FIGHTS.loc[::5, ["Loser", "Winner"]].to_numpy()
FIGHTS = FIGHTS.replace("quo", "<b>quo</b>")
WINS = FIGHTS.groupby(["Winner", "Loser"]).size()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    signal = pf.read_pairs(
        FIGHTS, time="Date", a="Winner", b="Loser", period="month", directed=True
    )
    pf.write_results(pf.analyze(signal, **QUICK), out := tmp_path_factory.mktemp("fights"))
    return out


@pytest.mark.slow
def test_the_tables(folder):
    table = pd.read_csv(folder / "directions.csv")
    for row in table.itertuples():
        assert (row.a_to_b, row.b_to_a) == (
            WINS.get((row.a, row.b), 0),
            WINS.get((row.b, row.a), 0),
        )
    assert table.a_to_b.sum() + table.b_to_a.sum() == len(FIGHTS)
    social = pd.read_csv(folder / "sociality.csv")
    assert (social.given + social.received == social.strength).all()
    assert social.groupby("node").given.sum()["pim"] == (FIGHTS.Winner == "pim").sum()
    assert pd.read_csv(folder / "reciprocity.csv").level.tolist() == ["observed"]


@pytest.mark.slow
def test_a_pairs_two_directions_on_the_page(folder, show):
    page = show(folder / "report.html")
    for button in find(page, "#partners button")[:3]:
        button.click()
        a, b = texts(page, "#pair-title")[0].split(" and ")
        wanted = f"{a} to {b} {WINS.get((a, b), 0)}, and {b} to {a} {WINS.get((b, a), 0)}."
        assert texts(page, "#pair-directions") == [wanted]
    assert "these are opponents" in texts(page, "#tied")[0]
    row = pd.read_csv(folder / "reciprocity.csv").iloc[0]
    numbers = f"correlation {row.correlation:.2f}, 95% interval {row.low:.2f} to {row.high:.2f}"
    assert numbers in texts(page, "#returned")[0]


@pytest.mark.parametrize(
    ("size", "back", "words"),
    [
        (12, 1, "Those who give more to a partner also receive more from it"),
        (12, -1, "Those who give more to a partner receive less from it"),
        (12, 0, "These data cannot tell whether giving is returned"),
        (4, 1, "Too few pairs"),
    ],
)
@tolerates("are symmetric")
def test_what_is_said_of_reciprocity(size, back, words):
    own = np.random.default_rng(0).integers(0, 20, (size, size))
    signal = pf.read_matrices(30 + own + back * own.T, directed=True)
    assert f"Is giving returned?\n  {words}" in overview(pf.analyze(signal, **QUICK))


def test_given_and_received_by_level():
    rows = pd.DataFrame({"a": ["ka", "ka", "lu"], "b": ["lu", "lu", "ka"], "act": list("xyx")})
    signal = pf.read_pairs(
        rows, time=None, a="a", b="b", level="act", levels=["x", "y"], directed=True
    )
    assert pf.sociality(signal)[["given", "received"]].values.tolist() == [[2, 1], [1, 2]]
    assert pf.sociality(signal, level="y")[["given", "received"]].values.tolist() == [
        [1, 0],
        [0, 1],
    ]
    assert "given" not in pf.sociality(signal.with_direction(None))


@pytest.mark.slow
def test_a_version_4_record_still_runs(tmp_path, monkeypatch):
    shutil.copytree(study_folder(7), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    assert main(["run", "--config", str(FIXTURES / "run_v4.json"), "--out", "again"]) == 0
    old, new = (
        json.loads(p.read_text()) for p in (FIXTURES / "run_v4.json", tmp_path / "again/run.json")
    )
    assert old["reading"].items() <= new["reading"].items()
    assert old["effort"]["keys"] == new["effort"]["keys"] == {"id": "focal", "amount": "minutes"}
    assert set(pd.read_csv("again/indices.csv").chances) == {720}
    assert set(pd.read_csv("again/directions.csv").a_to_b) == {6}


@pytest.mark.parametrize("directed", [True, False])
@tolerates("who gave and who", "listed from both sides")
def test_rates_by_class_say_if_each_direction_is_a_pair(tmp_path, directed):
    acts = np.random.default_rng(0).integers(8, size=(400, 2))
    acts = pd.DataFrame(acts[acts[:, 0] != acts[:, 1]], columns=["a", "b"])
    signal = pf.read_pairs(acts, a="a", b="b", time=None, directed=directed)
    who = pd.DataFrame({"id": range(8), "sex": [*"fm"] * 4})
    analysis = pf.analyze(signal, individuals=who, explain=["same(sex)"], **QUICK)
    assert analysis.effects.classes.pairs.sum() == (56 if directed else 28)
    said = "For being of the same sex, each direction of a pair counts as a pair of its own."
    assert (said in Page(analysis, tmp_path).text("effects")) == directed


def test_a_direction_brings_no_focal_effort_into_the_methods():
    signal = pf.read_pairs(
        FIGHTS, time="Date", a="Winner", b="Loser", period="month", directed=True
    )
    who = pd.DataFrame({"id": signal.node_names, "age": range(signal.num_nodes)})
    text = methods_of(pf.analyze(signal, individuals=who, explain=["higher(age)"], **QUICK))
    assert "as the effort was not known" in text and "focal effort" not in text
