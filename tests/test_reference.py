"""The API reference has every name, and each has an entry for every argument."""

import inspect
import re

import pytest
from sphinx.ext.napoleon import GoogleDocstring

import proxfuse_pyg as pf
from tests.helpers import ROOT


def callables():
    for name in pf.__all__:
        yield name, (value := getattr(pf, name))
        if inspect.isclass(value):
            for key, member in inspect.getmembers(value, inspect.isroutine):
                is_ours = (getattr(member, "__module__", None) or "").startswith("proxfuse_pyg")
                if is_ours and key[0] != "_" and key != "extra_repr":
                    yield f"{name}.{key}", member


def entries(function, fields):
    """The names that the built page describes under these fields."""
    page = str(GoogleDocstring(inspect.getdoc(function), what="function"))
    return re.findall(rf"^(?:{fields}) ?[\\*]*(\w+)", page, re.MULTILINE)


CALLABLES = dict(callables())


@pytest.mark.parametrize("name", CALLABLES)
def test_each_argument_has_one_entry(name):
    function = CALLABLES[name]
    if inspect.isclass(function) and issubclass(function, Warning):
        assert function.__doc__
        return
    arguments = [key for key in inspect.signature(function).parameters if key != "self"]
    arguments = [key for key in arguments if not key.startswith("_")]
    described = entries(function, ":param|:keyword")
    assert len(described) == len(set(described))
    assert set(described) <= set(arguments), "There is no such argument."
    assert set(arguments) <= {*described, *entries(function, r"\.\. attribute::")}


def test_functions_show_their_result_and_an_example():
    for function in (getattr(pf, name) for name in pf.__all__):
        if inspect.isfunction(function):
            returns = inspect.signature(function).return_annotation not in (None, "None")
            assert ("Returns:" in function.__doc__) == returns, function
            assert "Example:" in function.__doc__, function


def test_each_name_is_under_one_topic():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted(pf.__all__)
