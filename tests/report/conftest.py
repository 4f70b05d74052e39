import pytest
from selenium.webdriver.support.wait import WebDriverWait

import proxfuse_pyg as pf


@pytest.fixture(scope="session")
def report(analysis, tmp_path_factory):
    pf.write_report(analysis, path := tmp_path_factory.mktemp("page") / "report.html")
    return path


@pytest.fixture
def show(browser):
    """Opens a report. The test fails if the page logs an error."""

    def opened(path, width=1000, scripts=True):
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
        browser.get(path.as_uri())
        if scripts:
            WebDriverWait(browser, 60, 0.05).until(lambda _: find(browser, "#explore[data-ready]"))
        return browser

    yield opened
    assert browser.get_log("browser") == []


@pytest.fixture
def page(show, report):
    return show(report)


def find(page, selector):
    return page.find_elements("css selector", selector)


def texts(page, selector):
    return [element.get_attribute("textContent") for element in find(page, selector)]
