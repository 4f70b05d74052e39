"""One entry in the table of kinds reaches the command, the report and the page."""

import numpy as np
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.app._draft import Draft
from proxfuse_pyg.app._findings import Reader
from proxfuse_pyg.app._source import Source
from proxfuse_pyg.cli import main
from proxfuse_pyg.terms import KINDS, Kind, PairTerm

QUICK = "--runs 1 --fusion equal --redraws 0 --no-compare-fusions --eras none --n-jobs 1"


def peers(name, column):
    years = column.to_numpy(float)
    return PairTerm(name, (np.abs(np.subtract.outer(years, years)) <= 2) * 1.0, name, "peers")


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.setitem(KINDS, "peers", Kind(peers, "Do peers by “{}” meet?", suits=["amounts"]))
    monkeypatch.chdir(tmp_path)
    loader = pf.FissionFusionDatasetLoader(14, 3, 600, num_bonds=1, num_cliques=0)
    loader.write("scans.csv")
    loader.individuals.to_csv("who.csv", index=False)


@pytest.mark.slow
def test_the_command_offers_it_and_its_report_has_it(tmp_path, capsys):
    run = f"run scans.csv --individuals who.csv {QUICK} --out out".split()
    assert main(run) == 0
    assert "peers(birth_year)" in capsys.readouterr().out
    assert main([*run, "--explain", "peers(birth_year)"]) == 0
    assert "Peers are seen together" in capsys.readouterr().out
    assert '<td class="name">Peers</td>' in (tmp_path / "out/report.html").read_text("utf-8")


def test_the_page_asks_its_question():
    draft = Draft([Source(["scans.csv"])], {"individuals": {"file": "who.csv"}})
    questions = [term.question for term in Reader().look(draft).terms]
    assert "Do peers by “birth_year” meet?" in questions
