import pytest

from proxfuse_pyg.app._folder import Folder
from proxfuse_pyg.app._workspace import Workspace
from tests.app.browsing import User, serving


@pytest.fixture
def workspace(tmp_path):
    return Workspace(Folder(tmp_path / "study"))


@pytest.fixture
def address(workspace):
    with serving(workspace) as address:
        yield address


@pytest.fixture
def user(browser, address):
    """The test fails if the page logs an error, as it would for a request beyond this machine."""
    browser.get_log("browser")
    yield User(browser, address)
    log = browser.get_log("browser")
    browser.get("about:blank")
    assert [entry for entry in log if "/upload?" not in entry["message"]] == []
