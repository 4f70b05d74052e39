"""The draft, the folder and the page's words, without a browser."""

import asyncio
import os

import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.app._draft import Draft, open_study
from proxfuse_pyg.app._findings import Reader
from proxfuse_pyg.app._folder import Folder
from proxfuse_pyg.app._source import Source
from proxfuse_pyg.app._words import in_page_words
from proxfuse_pyg.app._workspace import CHECK, FILES, RUN, Workspace
from proxfuse_pyg.io import Files
from proxfuse_pyg.study import read_study_file
from proxfuse_pyg.tables import _formats
from tests.helpers import FIXTURES, tolerates

pytestmark = tolerates("holds labels", "the rest, from")

CASE = FIXTURES / "studies/15_wrong_columns"
OWNERS = sorted(path for path in (FIXTURES / "owners").iterdir())


def dropped(workspace, name, content):
    async def chunks():
        yield content.encode()

    return asyncio.run(workspace.folder.store(name, len(content), chunks()))


@pytest.mark.slow
@pytest.mark.parametrize("path", [*OWNERS, *sorted(CASE.iterdir())], ids=lambda path: path.name)
def test_the_page_reads_what_the_command_reads_from_its_study_file(workspace, path):
    workspace.begin([str(path)])
    study = Reader().look(workspace.draft).study
    slot = workspace.save()
    ((paths, options),), _ = read_study_file(slot.study)
    wanted = Files(paths, options).read()
    assert study.signal.summary == wanted.summary
    assert open_study(slot.study).as_read() == workspace.draft.as_read()


def test_a_change_of_column_parses_nothing_again(monkeypatch, tmp_path):
    (path := tmp_path / "seen.csv").write_bytes((CASE / "follows.csv").read_bytes())
    reader, draft = Reader(), Draft([Source([str(path)])])
    before = reader.look(draft).study.signal
    with monkeypatch.context() as patched:
        patched.setattr(_formats, "read_bytes", None)
        patched.setattr("csv.reader", None)
        draft.sources[0].set("a", "focalID")
        assert reader.look(draft).study.signal.num_nodes > before.num_nodes

    path.write_text("".join(path.read_text().splitlines(keepends=True)[:50]))
    os.utime(path, ns=(0, 0))
    assert reader.look(draft).study.signal.summary["rows_read"] == 49


def test_a_fault_late_in_a_file_is_found_at_every_reading(tmp_path):
    rows = "".join(f"{day},ka,lu\n{day},lu,mo\n" for day in range(700))
    (path := tmp_path / "seen.csv").write_text(f'day,a,b\n{rows}1,"ka,lu\n')
    options = {"layout": "pairs", "time": "day", "a": "a", "b": "b"}
    reader, draft = Reader(), Draft([Source.described([str(path)], options)])
    for _ in range(2):
        assert reader.look(draft).problems[0].text.startswith("seen.csv, line 1402: a quote")


def test_any_name_survives_the_study_file(workspace):
    odd = ['a "b", c', "none", "é\\n=[x]", "1.5"]
    options = {"layout": "pairs", "time": None, "a": odd[0], "b": odd[1:3], "ignore": odd}
    options |= {"where": {odd[0]: odd, odd[3]: []}, "directed": False, "id_separator": " "}
    sides = {
        "effort": {"file": "/a/log.csv", "total": True},
        "pairs": {"k n": {"file": "/a/k.csv"}},
    }
    workspace.draft = Draft(
        [Source.described(["/a/b.csv"], dict(options))] * 2, {"eras": None, **sides}
    )
    sources, settings = read_study_file(workspace.save().study)
    assert sources == [(["/a/b.csv"], options)] * 2
    assert settings == {"eras": None, "out": str(workspace.folder.root / "results"), **sides}


def test_nothing_of_the_users_is_overwritten(workspace):
    root = workspace.folder.root
    root.mkdir()
    (root / "study.toml").write_text("mine")
    (root / "results-2").mkdir()
    workspace.begin([str(CASE / "cage.csv")])
    assert workspace.save().study.name == workspace.save().study.name == "study-3.toml"
    saved = (root / "study-3.toml").read_text()
    workspace.source.set("directed", True)  # As after a run whose results were then renamed.
    assert workspace.save().study.name == "study-4.toml"
    assert [(root / name).read_text() for name in ("study.toml", "study-3.toml")] == ["mine", saved]

    paths = [dropped(workspace, "a.csv", content) for content in ("one", "two", "one", "two", "3")]
    assert [path.relative_to(root / "files").as_posix() for path in paths] == [
        "a.csv",
        "2/a.csv",
        "a.csv",
        "2/a.csv",
        "3/a.csv",
    ]
    assert len([path for path in (root / "files").rglob("*") if path.is_file()]) == 3


def test_a_new_start_goes_on_where_the_folder_was(workspace):
    workspace.begin([str(CASE / "cage.csv")])
    assert workspace.step == FILES
    Reader().look(workspace.draft)
    slot = workspace.save()
    for step in (CHECK, RUN):
        later = Workspace(Folder(workspace.folder.root))
        later.begin([])
        assert (later.step, later.shelf.paths) == (step, workspace.shelf.paths)
        assert later.draft.as_read() == workspace.draft.as_read()
        slot.results.mkdir(exist_ok=True)
        for name in ("run.json", "report.html"):
            (slot.results / name).touch()


def test_a_dropped_study_file_reaches_no_file_that_was_not_given(workspace, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("id\nka\nlu\n")
    text = f"""
        out = "{tmp_path}/elsewhere"
        individuals = '{{file = "{secret}"}}'
        [settings]
        roster = "{secret}"
        [[sources]]
        files = ["{secret}", "../../other.csv", ".."]
    """
    workspace.add(dropped(workspace, "study.toml", text), is_alone=True)
    assert all(path.startswith(f"{workspace.folder.files}/") for path in workspace.draft.paths())
    assert workspace.source.options["roster"] == [str(secret)]
    assert "out" not in workspace.draft.settings


def test_a_message_names_a_file_without_its_folder():
    assert (
        in_page_words("/a/b/least_ratio.csv: odd.", ["/a/b/least_ratio.csv"])
        == "least_ratio.csv: odd."
    )


@pytest.mark.slow
def test_the_library_loads_no_web_server():
    from tests.test_public_api import python

    code = "import sys, proxfuse_pyg.cli; from proxfuse_pyg import *; print('shiny' in sys.modules)"
    assert python(code) == "False\n"


def test_matrices_that_are_named_as_levels_are_one_period(tmp_path):
    for name, value in {"near": 5, "groom": 2, "other": 1}.items():
        (tmp_path / f"{name}.csv").write_text(f",ka,lu\nka,0,{value}\nlu,{value},0\n")
    with pytest.warns(pf.InputWarning, match="'other'.*left out"):
        signal = pf.read_matrices(sorted(tmp_path.iterdir()), levels=["near", "groom"])
    assert (signal.periods, signal.pairs_at(0).values.tolist()) == (["all"], [[5, 2]])
