"""Take the manual's two pictures, by following the tutorial: ``python -m docs.take_pictures``."""

import base64
import shutil
import tempfile
from pathlib import Path

from selenium import webdriver

from proxfuse_pyg.app._folder import REPORT, Folder
from proxfuse_pyg.app._workspace import Workspace
from tests.app.browsing import User, serving

WIDTH = 1200


def save(browser: webdriver.Chrome, name: str, height: float) -> None:
    browser.execute_script("document.activeElement.blur()")
    top = {"x": 0, "y": 0, "width": WIDTH, "height": height, "scale": 1}
    wanted = {"clip": top, "captureBeyondViewport": True}
    picture = browser.execute_cdp_cmd("Page.captureScreenshot", wanted)
    Path(__file__).with_name(name).write_bytes(base64.b64decode(picture["data"]))


options = webdriver.ChromeOptions()
options.add_argument("--headless")
options.add_argument("--no-sandbox")  # In a container it runs as root.
driver = webdriver.ChromeService(shutil.which("chromedriver"))
with tempfile.TemporaryDirectory() as folder, webdriver.Chrome(options, driver) as browser:
    workspace = Workspace(Folder(Path(folder)))
    with serving(workspace) as address:
        user = User(browser, address, WIDTH).click("Try a simulated study").go(3)
        save(browser, "app.png", 543)
        user.go(5).click("Are kin", "Are pairs with the same “sex”").run()
    browser.get((workspace.folder.slot(1).results / REPORT).as_uri())
    cards = browser.find_element("id", "findings").rect
    save(browser, "report.png", cards["y"] + cards["height"] + 16)
