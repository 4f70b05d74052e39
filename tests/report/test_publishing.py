"""After a kill at any moment, or two runs at once, the folder has one whole set of results."""

import errno
import hashlib
import json
import os
import shutil
import threading
import time
from itertools import count
from pathlib import Path

import pytest

import proxfuse_pyg as pf
from proxfuse_pyg import _system
from proxfuse_pyg.cli import main
from proxfuse_pyg.io import Files, read_study
from proxfuse_pyg.report import _publishing, mend_folder, read_record
from proxfuse_pyg.report._folder import files_in
from proxfuse_pyg.tables import fingerprint
from tests.helpers import FIXTURES, only_posix

STEPS = ("replace", "rename", "link", "unlink", "mkdir", "rmdir")


def publish(out, text, meanwhile=lambda: None):
    """A run of which each file holds this text. One file has a name of its own."""
    with _publishing.staging(out) as folder:
        names = ["a.csv", "b.csv", "graphml/1.graphml", f"{text}.csv"]
        for name in names:
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
        outputs = dict.fromkeys(names, hashlib.sha256(text.encode()).hexdigest())
        record = json.loads((FIXTURES / "run_v4.json").read_text()) | {"outputs": outputs}
        (folder / "run.json").write_text(json.dumps(record))
        meanwhile()


def run_in(out):
    """The text of the one whole run that the folder holds."""
    outputs = read_record(out / "run.json")["outputs"]
    visible = {name for name in files_in(out) if not name.startswith((".", "mine"))}
    assert visible == {*outputs, "run.json"}
    (text,) = {(out / name).read_text() for name in outputs}
    return text


def is_killed_at(step, work):
    """In a copy of this process, which ends without tidying up before that change to the disk."""
    if (child := os.fork()) == 0:
        calls = count()

        def dying(change):
            return lambda *args, **more: (
                os._exit(9) if next(calls) == step else change(*args, **more)
            )

        for name in STEPS:
            setattr(os, name, dying(getattr(os, name)))
        try:
            work()
            os._exit(0)
        finally:
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, 9)
    return status == 9


@only_posix
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("way", ["exchange", "Windows", "own subfolder"])
def test_a_kill_at_any_step(tmp_path, monkeypatch, way):
    monkeypatch.setattr(_system, "IS_WINDOWS", way == "Windows")
    out, seen = tmp_path / "out", set()
    mine = out / ("mine/notes.txt" if way == "own subfolder" else "mine.txt")
    for step in count():
        shutil.rmtree(out, ignore_errors=True)
        publish(out, "old")
        mine.parent.mkdir(exist_ok=True)
        mine.write_text("mine")
        if not is_killed_at(step, lambda: publish(out, "new")):
            break
        if way != "exchange" and not (out / "run.json").exists():
            seen.add("no record")
            is_killed_at(step % 7, lambda: mend_folder(out))
            mend_folder(out)
        seen.add(run_in(out))
        publish(out, "next")
        assert (run_in(out), mine.read_text()) == ("next", "mine")
        assert not list(tmp_path.rglob(".*"))
    assert seen == {"old", "new"} | ({"no record"} if way != "exchange" else set())


@pytest.mark.parametrize("is_windows", [False, True])
def test_two_runs_at_once(tmp_path, monkeypatch, is_windows):
    monkeypatch.setattr(_system, "IS_WINDOWS", is_windows or _system.IS_WINDOWS)
    out, inside, most = tmp_path / "out", [], []

    def dawdle():
        inside.append(1)
        time.sleep(0.02)
        most.append(len(inside))
        inside.pop()

    runs = [threading.Thread(target=publish, args=(out, f"run{k}", dawdle)) for k in range(4)]
    for run in runs:
        run.start()
    for run in runs:
        run.join()
    assert most == [1] * 4 and run_in(out).startswith("run")


def test_a_shell_that_stands_in_the_folder_stays_there(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for text in ("old", "new"):
        publish(Path(), text)
    assert run_in(Path()) == "new"


@pytest.mark.parametrize("found_by", ["opening", "moving"])
def test_a_table_that_is_open_in_excel_loses_no_results(tmp_path, monkeypatch, found_by):
    monkeypatch.setattr(_system, "IS_WINDOWS", True)
    publish(out := tmp_path / "out", "old")

    def refusing(function):
        def refuse(path, *args, **more):
            if path == out / "b.csv" and args[:1] != ("r",) and (args or found_by == "moving"):
                raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return function(path, *args, **more)

        return refuse

    owner, name = (Path, "open") if found_by == "opening" else (os, "replace")
    for kept in ("out-new", "out-new-2"):
        with monkeypatch.context() as patched:
            patched.setattr(owner, name, refusing(getattr(owner, name)))
            with pytest.raises(PermissionError, match=f"b.csv.*open.*new results are in .*{kept},"):
                publish(out, "new")
        assert (run_in(out), run_in(tmp_path / kept)) == ("old", "new")


def test_a_table_that_was_edited_during_the_run_is_kept_with_the_new_results(tmp_path):
    publish(out := tmp_path / "out", "old")
    with pytest.raises(FileExistsError, match="new results are in"):
        publish(out, "new", lambda: (out / "a.csv").write_text("edited"))
    assert ((out / "a.csv").read_text(), run_in(tmp_path / "out-new")) == ("edited", "new")


def test_a_full_disk_names_the_folder(tmp_path):
    def fill():
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match="No space left on device: .*results'"):
        publish(tmp_path / "results", "new", fill)


@only_posix
def test_results_have_the_usual_rights(tmp_path):
    (tmp_path / "plain").mkdir()
    publish(out := tmp_path / "out", "old")
    assert out.stat().st_mode == (tmp_path / "plain").stat().st_mode
    out.chmod(0o750)
    publish(out, "new")
    assert out.stat().st_mode & 0o777 == 0o750


@pytest.mark.parametrize("name", ["", "{name}.csv"])
def test_a_folder_is_certified_as_it_was_read(tmp_path, monkeypatch, name):
    (sheet := tmp_path / "1.csv").write_text("day,a,b\n1,ka,lu\n")
    path, options = str(tmp_path / name), {"layout": "pairs", "time": "day", "a": "a", "b": "b"}
    before = fingerprint(Path(path))
    (tmp_path / "results").mkdir()
    (tmp_path / "results/ties.csv").touch()
    read_study([source := Files([path], options)])
    sheet.write_text("day,a,b\n1,ka,mo\n")
    assert source.checksums == {path: before} != {path: fingerprint(Path(path))}

    monkeypatch.setattr(Files, "read", lambda _: sheet.write_text("other"))
    with pytest.raises(pf.InputError, match="changed while it was being read"):
        read_study([source])


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda r: r.update(sources={}), "entry sources."),
        (lambda r: r["sources"][0].pop("reading"), "entry sources.0.reading."),
        (lambda r: r["sources"][0]["inputs"][0].update(path=7), "entry sources.0.inputs.0.path."),
        (lambda r: r.update(export="graphml"), "entry export."),
        (lambda r: r.update(pairs=["kin.csv"]), "entry pairs."),
        (lambda r: r.update(pairs={"kin": {"path": "k"}}), "entry pairs.kin.from_output."),
        (lambda r: r.update(effort="log.csv"), "entry effort."),
        (lambda r: r["settings"].update(runs="many"), "runs cannot be 'many'"),
        (lambda r: r["settings"].update(within=[1]), "within cannot be"),
        (lambda r: r["settings"].update(fit_periods=7), "fit_periods cannot be"),
        (lambda r: r["sources"][0]["reading"].update(time=[]), "time cannot be"),
    ],
)
def test_an_edited_record_is_refused_in_words(tmp_path, capsys, edit, message):
    edit(record := json.loads((FIXTURES / "run_v4.json").read_text()))
    (path := tmp_path / "run.json").write_text(json.dumps(record))
    assert main(["run", "--config", str(path)]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("role", ["observations", "side file"])
def test_a_run_does_not_replace_what_it_reads(tmp_path, monkeypatch, capsys, role):
    monkeypatch.chdir(tmp_path)
    pf.FissionFusionDatasetLoader(12, 3, 300).write("scans.csv")
    quick = ["--out", "res", "--runs", "1", "--resamples", "0", "--n-jobs", "1"]
    assert not main(["run", "scans.csv", *quick])
    before = Path("res/ties.csv").read_bytes()
    words = ["scans.csv", "--pairs", "old={file='res/ties.csv',value='observed'}"]
    if role == "observations":
        words = ["res/ties.csv", "--layout", "pairs", "--a", "a", "--b", "b", "--time", "periods"]
    assert main(["run", *words, *quick]) == 2
    assert "ties.csv is read by this run" in capsys.readouterr().err
    assert Path("res/ties.csv").read_bytes() == before
