"""What differs by system, with Windows' rules too."""

import os
import shlex
import subprocess
import sys
import time
from contextlib import suppress
from unittest.mock import Mock

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proxfuse_pyg as pf
from proxfuse_pyg import _system
from proxfuse_pyg._notes import passing
from proxfuse_pyg.cli import main
from proxfuse_pyg.study import for_the_command, read_study_file, study_text
from proxfuse_pyg.tables._guard import Guard
from tests.helpers import only_posix

WORDS = st.lists(st.text("a ,'\"\\|&(é={*"), min_size=1)
SHEET = "day,a,b\n1,ka,lu\n1,lu,mo\n2,mo,ni\n2,ni,ol\n"
FLAGS = ["--layout", "pairs", "--time", "day", "--a", "a", "--b", "b"]


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(_system, "IS_WINDOWS", True)


def split_as_windows_does(line):
    """By the rules of Microsoft's C runtime. cmd.exe must find no operator outside the quotes."""
    assert not set("".join(line.split('"')[::2])) & set("|&(,")
    words, word, is_inside, k = [], "", False, 0
    while k < len(line):
        slashes = len(line[k:]) - len(line[k:].lstrip("\\"))
        if slashes:
            is_special = line[k + slashes : k + slashes + 1] == '"'
            assert not (is_special and slashes % 2)
            word, k = word + "\\" * (slashes // 2 if is_special else slashes), k + slashes
        elif is_inside and line[k : k + 2] == '""':
            word, k = word + '"', k + 2
        elif line[k] == '"':
            is_inside, k = not is_inside, k + 1
        elif line[k] == " " and not is_inside:
            words, word, k = [*words, word], "", k + 1
        else:
            word, k = word + line[k], k + 1
    return [*words, word]


@given(words=WORDS)
@pytest.mark.parametrize("split", [shlex.split, split_as_windows_does])
def test_a_command_comes_through_the_shell(monkeypatch, split, words):
    monkeypatch.setattr(_system, "IS_WINDOWS", split is split_as_windows_does)
    assert split(_system.command_line(words)) == words


def test_advice_has_double_quotes_on_windows(windows):
    assert for_the_command(passing("ignore", ["a b", "c"])) == 'Pass --ignore "a b,c"'


def test_single_quotes_that_cmd_passes_on_are_taken_off(windows, tmp_path, capsys):
    (path := tmp_path / "seen.csv").write_text(SHEET)
    assert main(["inspect", str(path), *FLAGS, "--ignore", "'ka,ol'"]) == 0
    assert "Used 2 of 4 rows" in capsys.readouterr().out


def test_a_star_is_expanded(tmp_path, capsys):
    (folder := tmp_path / "[new]").mkdir()
    (folder / "1.csv").write_text(SHEET)
    (folder / "2.csv").write_text(SHEET.replace("ka", "pe"))
    assert main(["inspect", str(folder / "*.csv"), *FLAGS]) == 0
    assert "Used 8 of 8 rows" in capsys.readouterr().out
    assert main(["inspect", str(folder / "*.txt"), *FLAGS]) == 2
    assert "*.txt" in capsys.readouterr().err


@pytest.mark.parametrize("name", [r"C:\Users\ka\seen.csv", r"data\new.csv"])
def test_a_backslash_in_a_study_file_gets_advice_that_works(tmp_path, name):
    (study := tmp_path / "study.toml").write_text(f'[[sources]]\nfiles = ["{name}"]')
    with pytest.raises(pf.InputError, match="forward slashes.*single quotes"):
        read_study_file(study)
    study.write_text(f"[[sources]]\nfiles = ['{name}']")
    assert read_study_file(study)[0][0][0] == [str(tmp_path / name)]


def test_a_written_study_file_holds_any_line_separator(tmp_path):
    options = {"layout": "pairs", "ignore": ["a\u2028b", "c\x85d"]}
    (study := tmp_path / "study.toml").write_text(study_text([(["a"], options)], {}), "utf-8")
    assert read_study_file(study)[0][0][1] == options


def test_being_terminated_is_no_damage_to_a_file():
    from proxfuse_pyg.cli._main import _Terminated

    with pytest.raises(_Terminated), Guard("a.xlsx", "xlsx", pf.Limits()).parsing():
        raise _Terminated


def with_workers():
    """A program whose two workers have started, and all of its processes."""
    code = (
        "import time; from proxfuse_pyg._parallel import run_tasks;"
        "run_tasks(time.sleep, [(1,)] * 4, 2); print(flush=True);"
        "run_tasks(time.sleep, [(600,)] * 2, 2)"
    )
    process = subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    with process.stdout:
        process.stdout.readline()
    workers = psutil.Process(process.pid).children(recursive=True)
    assert len(workers) >= 2
    return process, workers


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.slow
@pytest.mark.parametrize("how", ["stop", "stop on Windows", "kill"])
def test_no_worker_is_left(monkeypatch, how):
    process, workers = with_workers()
    monkeypatch.setattr(_system, "IS_WINDOWS", "Windows" in how)
    if how == "kill":
        process.kill()
    else:
        _system.end_with_workers(process, 5)
    for _ in range(600):
        time.sleep(0.1 * any(map(is_alive, workers)))
    process.wait()
    assert not any(map(is_alive, workers))


@only_posix
def test_folders_change_places(tmp_path):
    for name in "ab":
        os.makedirs(tmp_path / name / name)
    assert _system.exchange(tmp_path / "a", tmp_path / "b")
    assert os.listdir(tmp_path / "a") == ["b"]
    assert not _system.exchange(tmp_path / "a", tmp_path / "none")


@only_posix
@pytest.mark.parametrize(("status", "is_done"), [(0, True), (-1, False)])
def test_macos_swaps_folders_by_its_own_call(monkeypatch, status, is_done):
    library = Mock(spec=["renamex_np"], **{"renamex_np.return_value": status})
    monkeypatch.setattr(_system.ctypes, "CDLL", lambda name: library)
    monkeypatch.setattr(_system, "sys", Mock(platform="darwin"))
    assert _system.exchange("a", "b") is is_done
    library.renamex_np.assert_called_once_with(b"a", b"b", 2)
