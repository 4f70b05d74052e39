"""Marks that follow from what a test is, for the tests and for the docstrings' examples."""

import pytest

# The examples' studies are kept tiny, so that they are quick.
IN_EXAMPLES = ["flat", "resamples are too few", "effort is not known", "no known mother"]


@pytest.hookimpl(tryfirst=True)  # Before tests are chosen by their marks.
def pytest_collection_modifyitems(items):
    for item in items:
        if isinstance(item, pytest.DoctestItem):
            item.add_marker(pytest.mark.filterwarnings(*(f"ignore:.*{x}" for x in IN_EXAMPLES)))
        elif {"browser", "data"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
