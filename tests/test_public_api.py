"""What has been released keeps working.

fixtures/public_api.txt lists it. A change may add lines there, and may never remove one.
"""

import dataclasses
import inspect
import subprocess
import sys

import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.cli._main import _parser
from tests.helpers import FIXTURES


def arguments(name, function):
    yield name
    for position, p in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else position
        if p.name != "self":
            yield f"{name}({place}: {p.name}{'' if p.default is p.empty else f'={p.default!r}'})"


def members(name, cls):
    if dataclasses.is_dataclass(cls) or issubclass(cls, tuple):
        yield from (f"{name}.{key}" for key in cls.__annotations__ if key[0] != "_")
    ours = [base for base in cls.__mro__ if base.__module__.startswith("proxfuse_pyg")]
    for key in {key for base in ours for key in vars(base)}:
        member = getattr(cls, key)
        if key == "__init__" and (cls is pf.Limits or not dataclasses.is_dataclass(cls)):
            yield from arguments(name, member)
        elif key[0] != "_":
            yield from arguments(f"{name}.{key}", member) if callable(member) else [f"{name}.{key}"]


def surface():
    lines = set(pf.__all__)
    for name in pf.__all__:
        value = getattr(pf, name)
        lines.update((members if inspect.isclass(value) else arguments)(name, value))
    for command, parser in _parser()._subparsers._group_actions[0].choices.items():
        lines.update(f"proxfuse {command} {flag}" for flag in parser._option_string_actions)
    return sorted(lines)


def test_names_signatures_and_flags():
    assert surface() == (FIXTURES / "public_api.txt").read_text().splitlines()


def python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.mark.slow
def test_importing_is_silent_and_changes_nothing():
    code = """if True:
        import os, random, sys, numpy, threadpoolctl, torch, torch_geometric

        def state():
            pools = {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
            seeds = numpy.random.get_state()[1].tolist(), torch.get_rng_state().tolist()
            return pools, seeds, random.getstate(), torch.get_num_threads(), dict(os.environ)

        before = state()
        from proxfuse_pyg import *
        assert state() == before
        assert not {"matplotlib", "cdlib", "torch_geometric_temporal"} & set(sys.modules)
    """
    assert python(code) == ""


def test_help_and_version_load_no_heavy_library():
    code = """if True:
        import contextlib, sys
        from proxfuse_pyg.cli import main
        for words in ["--version"], ["--help"], ["run", "--help"]:
            with contextlib.suppress(SystemExit):
                main(words)
        assert not {"torch", "pandas", "numpy"} & set(sys.modules)
    """
    assert python(code).startswith(f"proxfuse {pf.__version__}\nusage: proxfuse")
