"""The short help, its topics, and mistyped flags."""

import re
import warnings

import pytest

from proxfuse_pyg import study as table
from proxfuse_pyg.cli import _commands, _main, main


@pytest.fixture
def printed(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def call(words, status=0):
        with pytest.raises(SystemExit) as stop:
            main(words.split())
        assert stop.value.code == status
        return capsys.readouterr()[bool(status)]

    return call


def flags_in(text):
    return set(re.findall(r"^  (--[\w-]+)", text, re.MULTILINE))


@pytest.mark.parametrize("command", ["run", "inspect", "compare"])
def test_the_help_is_short_and_its_topics_hold_the_rest(printed, command):
    short = printed(f"{command} --help")
    assert len(short.splitlines()) <= 60 and f"\n  proxfuse {command} " in short
    assert ("the comparison" in short) == (command == "compare")
    topics = re.findall(r"\w+", " ".join(line.split(":")[1] for line in short.splitlines()[-2:]))
    reached = flags_in(short).union(*(flags_in(printed(f"{command} -h {t}")) for t in topics))
    assert reached == flags_in(printed(f"{command} --help all")) > flags_in(short)
    assert reached >= {table.flag_of(name) for group in table.READING.values() for name in group}


def test_a_layout_brings_its_own_flags(printed):
    assert "--zones" not in printed("run --help")
    assert printed("run --layout focal --help") == printed("run --help focal")
    assert "--zones" in printed("run --help focal")


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("--indviduals who.csv", " Did you mean --individuals?"),
        ("--Top_K=3 --perod day", " Did you mean --top-k and --period?"),
        ("--qqqqqqq", ""),
    ],
)
def test_a_mistyped_flag_gets_the_nearest(printed, typed, advice):
    assert printed(f"run scans.csv {typed}", 2).endswith(f"{typed}.{advice}\n")


def test_arguments_come_from_the_command_line_and_warnings_go_to_standard_error(
    monkeypatch, capsys
):
    monkeypatch.setattr("sys.argv", ["proxfuse", "simulate"])
    monkeypatch.setattr(_main, "spare_the_collector", lambda: None)
    monkeypatch.setattr(_commands, "simulate", lambda _: warnings.warn("Look.", stacklevel=1))
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        assert main() == 0
    assert capsys.readouterr() == ("", "Warning: Look.\n")
