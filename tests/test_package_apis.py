"""A package offers its neighbours what its ``__init__`` lists, and nothing else.

ruff (SLF001) holds the other half: no use of another object's private attributes.
"""

import ast
import importlib
import inspect
import re
import subprocess
import sys

import pytest

import proxfuse_pyg as pf
from tests.helpers import FIXTURES, ROOT

SOURCE = ROOT / "proxfuse_pyg"
PACKAGES = {path.parent.name for path in SOURCE.glob("*/__init__.py")}


def trespasses(code, package):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (a.name for a in node.names if a.name.startswith("proxfuse_pyg"))
        elif isinstance(node, ast.ImportFrom):
            above = ["proxfuse_pyg", *filter(None, [package])]
            above = above[: len(above) + 1 - node.level] if node.level else []
            root, other, *inner = [*above, *(node.module or "").split("."), ""]
            if root == "proxfuse_pyg" and other in PACKAGES - {package}:
                api = importlib.import_module(f"proxfuse_pyg.{other}").__all__
                yield from (a.name for a in node.names if any(inner) or a.name not in api)


@pytest.mark.slow
def test_imports_use_only_a_packages_api():
    for path in [*SOURCE.rglob("*.py"), SOURCE / "__init__.pyi"]:
        package = None if path.parent == SOURCE else path.parent.name
        assert not list(trespasses(path.read_text("utf-8"), package)), path


@pytest.mark.parametrize(
    "code",
    [
        "from ..signal._edges import Pairs",
        "from ..signal import _edges",
        "from proxfuse_pyg.signal._edges import Pairs",
        "import proxfuse_pyg.signal._edges",
    ],
)
def test_a_trespass_is_noticed(code):
    assert list(trespasses(code, "nn"))


def test_released_imports_still_work():
    for line in (FIXTURES / "package_imports.txt").read_text().splitlines():
        package, name = line.split()
        assert name in importlib.import_module(package).__all__
        assert callable(getattr(importlib.import_module(package), name))


def public_functions():
    for value in (getattr(pf, name) for name in pf.__all__):
        if inspect.isfunction(value):
            yield value
            continue
        for name, member in inspect.getmembers(value, inspect.isroutine):
            ours = (getattr(member, "__module__", None) or "").startswith("proxfuse_pyg")
            if ours and (name == "__init__" or name[0] != "_"):
                yield member


def test_public_arguments_have_real_types():
    for function in public_functions():
        for name, parameter in inspect.signature(function).parameters.items():
            if name != "self":
                assert parameter.annotation is not parameter.empty, (function, name)
                assert not re.fullmatch(r"(typing\.)?Any", str(parameter.annotation))


@pytest.mark.slow
def test_a_users_mypy_accepts_the_examples_and_catches_mistakes(tmp_path):
    (tmp_path / "mistakes.py").write_text(
        "import proxfuse_pyg as pf\n"
        "signal = pf.read_focal('f', zone=['a'])\n"
        "pf.fit(signal, objective='consistence')\n"
        "pf.analyze(signal, correction='holms')\n"
    )
    command = [sys.executable, "-m", "mypy", "--config-file=", "--follow-imports=silent"]
    command += ["--cache-dir=.mypy_cache/user", "examples", str(tmp_path / "mistakes.py")]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    errors = re.findall(r"(\w+)\.py:(\d+): error", printed)
    assert errors == [("mistakes", line) for line in "234"], printed
