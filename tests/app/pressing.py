"""A user of the page's own controls, without a browser or a server."""

import asyncio
from html import unescape

from proxfuse_pyg.app._controls import Controls, key_of
from proxfuse_pyg.app._findings import Reader
from proxfuse_pyg.app._page import view
from proxfuse_pyg.app._workspace import CHECK


class Hand:
    def __init__(self, workspace):
        self.workspace, self.reader = workspace, Reader()
        self.look()

    def look(self):
        self.workspace.findings = self.reader.look(self.workspace.draft)
        self.controls = Controls()
        self.page = view(self.workspace, self.controls, 0)
        self.text = unescape(str(self.page))
        assert "fault in proxfuse" not in self.text
        return self

    def drop(self, name, content, is_alone=True):
        content = content.encode() if isinstance(content, str) else content

        async def chunks():
            yield content

        path = asyncio.run(self.workspace.folder.store(name, len(content), chunks()))
        self.workspace.notices = []
        self.workspace.add(path, is_alone)
        return self.look()

    def press(self, id, value=""):
        handler, self.workspace.notices = self.controls.handlers[id], []
        handler(value)
        return self.look()

    def choose(self, id, value):
        return self.press(id, key_of(repr(value)))

    def choose_file(self, id, name):
        return self.choose(id, self.workspace.shelf.paths[name])

    def tick(self, kind, name, is_ticked=True):
        return self.press(f"{kind}-{key_of(name)}", str(is_ticked).lower())

    def go(self, step):
        return self.press(f"to-{step + 1}")

    @property
    def check(self):
        return self.go(CHECK).text

    @property
    def options(self):
        return self.workspace.source.options

    @property
    def total(self):
        return self.workspace.findings.study.totals.sum() / 2
