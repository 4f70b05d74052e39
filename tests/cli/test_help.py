"""The short help, its topics, and mistyped flags."""

import inspect
import re
import warnings

import pytest

import proxfuse_pyg as pf
from proxfuse_pyg import study as table
from proxfuse_pyg.cli import _commands, _main, main
from proxfuse_pyg.io import LAYOUTS, Files, keywords_of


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


IN_WORDS = ("task", "methods", "device")
"""The code has no value for these, and the help says what that comes to."""


def defaults_of(function):
    return {name: one.default for name, one in inspect.signature(function).parameters.items()}


def stated_default(text):
    """A help gives it as "word (default)", or in brackets without a space, perhaps with more."""
    if word := re.search(r"(\w+) \(default\)", text):
        return word[1]
    value = re.search(r" \(([\w.,]+)(\)|; |, or )", text)
    return value and value[1]


def test_the_defaults_in_the_help_are_those_of_the_code():
    of_readers = {}
    for layout in reversed(LAYOUTS):
        of_readers |= keywords_of(layout)
    in_code = [
        (table.READING, of_readers | {"layout": Files([], {}).options["layout"]}),
        (table.ANALYSIS, defaults_of(pf.analyze) | {"layer": "learned", "repeat_weight": 1}),
        (table.SIMULATION, defaults_of(pf.FissionFusionDatasetLoader)),
        (table.COMPARISON, defaults_of(pf.compare_labels) | defaults_of(pf.compare)),
    ]
    compared = 0
    for groups, defaults in in_code:
        for name, flag in table.by_name(groups).items():
            if flag.parse is bool:
                assert ("(default)" in flag.help) == (defaults.get(name) is True), name
            elif (stated := stated_default(flag.help)) and name not in IN_WORDS:
                assert stated == table.as_text(defaults[name]), name
                compared += 1
    assert compared >= 40


@pytest.mark.parametrize("name", ["seeds", "epochs"])
def test_the_help_has_the_other_defaults_for_labels(name):
    default = defaults_of(pf.compare_labels)[name]
    assert f"for labels, {default})" in table.by_name(table.COMPARISON)[name].help


@pytest.mark.parametrize("command", ["app", "demo", "simulate"])
def test_the_help_names_the_default_output(printed, command):
    assert f"({_main._defaults(command)['out']})" in "".join(printed(f"{command} --help").split())
