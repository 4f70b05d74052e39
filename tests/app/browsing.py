"""The page's own server, and a user in front of it."""

import asyncio
import contextlib
import functools
import socket
import threading

from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from proxfuse_pyg.app._server import page_server


@contextlib.contextmanager
def serving(workspace):
    """Yields the address. Shiny has one reactive lock, so all servers share one loop."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server, address = page_server(workspace, listener.getsockname()[1])
        served = asyncio.run_coroutine_threadsafe(server.serve([listener]), _loop())
        try:
            yield address
        finally:
            server.should_exit = True
            served.result(30)
            workspace.close()


@functools.cache
def _loop():
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()
    return loop


class User:
    """Finds each control by its label, as a person or a screen reader would."""

    def __init__(self, browser, address, width=1200):
        self.browser = browser
        screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
        browser.get(address)
        self.wait()

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def text(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.innerText)"
        return "\n".join(self.browser.execute_script(script, selector))

    def wait(self, selector="#page[data-state=ready]", seconds=120):
        WebDriverWait(self.browser, seconds, 0.02).until(lambda _: self.all(selector))
        return self

    def control(self, label, within="body"):
        """The first in view whose label starts so."""
        script = """
            const name = (e) => e.getAttribute("aria-label") ?? (e.labels?.[0] ?? e).innerText;
            const kinds = "button, input, select, summary";
            return [...document.querySelector(arguments[1]).querySelectorAll(kinds)]
                .filter((e) => e.checkVisibility() && name(e).trim().startsWith(arguments[0]))
                .sort((one, other) => name(one).length - name(other).length)[0];
        """
        found = self.browser.execute_script(script, label, within)
        assert found is not None, f"No control {label!r} in: {self.text('main')}"
        return found

    def drop(self, *paths):
        self.all("#upload")[0].send_keys("\n".join(map(str, paths)))
        return self.wait()

    def click(self, *labels, within="body"):
        for label in labels:
            self.control(label, within).click()
            self.wait()
        return self

    def choose(self, label, option, within="body"):
        select = Select(self.control(label, within))
        fitting = [
            o for o in select.options if o.text == option or o.text.startswith(f"{option} (")
        ]
        assert fitting, [o.text for o in select.options]
        fitting[0].click()
        return self.wait()

    def chosen(self, label, within="body"):
        return Select(self.control(label, within)).first_selected_option.text.partition(" (")[0]

    def type(self, label, text, within="body"):
        self.control(label, within).send_keys(
            Keys.CONTROL, "a", Keys.NULL, text or Keys.DELETE, Keys.TAB
        )
        return self.wait()

    def go(self, step):
        self.all(f"#to-{step}")[0].click()
        return self.wait()

    def run(self):
        self.go(6).all("#run")[0].click()
        self.wait("#stop").wait("#running:not(:has(#stop))", 600)
        return self.wait("#results, #run-problem")
