"""Every code block of the manual runs, page by page and in order."""

import os
import re
import shlex
import subprocess
import sys
import urllib.request
from pathlib import Path
from unittest import mock

import pytest

import proxfuse_pyg as pf
from docs import list_options
from proxfuse_pyg.analysis import QUESTIONS
from proxfuse_pyg.report import ANSWERS
from proxfuse_pyg.study import OPTIONS, flag_of
from proxfuse_pyg.terms import KINDS
from tests.helpers import ROOT, tolerates

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# Set-up cannot run inside the tests that it starts. The Makefile and .ci/check-install do it.
SET_UP = re.compile(r"(make (test|quick|demo|bench)|python3 -m venv|source |pip install)")


def blocks(page):
    found = re.findall(r"^```(\S*)\n(.*?)^```$", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in found if not language.startswith("{")]


@pytest.fixture
def own_tables():
    """The recipes add entries to these tables, which other tests must not see."""
    answers = list(ANSWERS)
    with mock.patch.dict(KINDS), mock.patch.dict(QUESTIONS):
        yield
    ANSWERS[:] = answers


@tolerates("effort is not known", "sets that hardly meet", "society changed", "also changed")
@tolerates("who gave and who received")
@pytest.mark.slow
@pytest.mark.usefixtures("own_tables")
@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.stem)
def test_code_blocks(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    if page.stem == "results":  # This page speaks of a sheet that the reader has.
        pf.FissionFusionDatasetLoader(20, 16, 2000, gap=False).write("scans.csv")
    names = {"__name__": "__main__"}
    for language, code in blocks(page):
        if language == "python":
            exec(code, names)
        elif language == "bash":
            done = subprocess.run(["bash", "-e"], input=code, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
        else:
            assert language == "console", code
            for line in code.splitlines():
                if line.startswith("proxfuse app"):
                    assert "<title>ProxFuse</title>" in page_served_by(line)
                else:
                    assert SET_UP.match(line), line


def page_served_by(command):
    """The command runs until it is stopped. In place of a browser it opens ``true``."""
    words, variables = shlex.split(command, comments=True), os.environ | {"BROWSER": "true"}
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=variables) as server:
        try:
            address = server.stdout.readline().split()[-1]
            return without_proxy.open(address, timeout=60).read().decode()
        finally:
            server.terminate()


@pytest.mark.slow
def test_the_tutorial_quotes_what_it_gets():
    study = pf.FissionFusionDatasetLoader()
    terms = ["kin(mother)", "same(sex)"]
    with pytest.warns(pf.InputWarning):
        effects = pf.explain_ties(study.get_dataset(), terms, individuals=study.individuals)
    quoted = re.findall("^> (.*)", (ROOT / "docs/tutorial.md").read_text("utf-8"), re.MULTILINE)
    assert " ".join(quoted) == effects.sentences(with_cautions=False)[0]


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\((docs/[^)#]+)", PAGES[0].read_text("utf-8")))
    pages = {f"docs/{page.name}" for page in PAGES[1:] if page.stem != "index"}
    assert linked == pages | {"docs/report.png", "docs/app.png"}


def test_the_page_of_options_is_up_to_date():
    assert list_options.PAGE.read_text("utf-8") == list_options.text()
    assert all(f"`{flag_of(name)}`" in list_options.text() for name in OPTIONS)
