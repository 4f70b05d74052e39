"""Reading a report without a browser."""

import base64
import html
import json
import re
import zlib

import proxfuse_pyg as pf
from proxfuse_pyg.report._methods import methods


class Page:
    def __init__(self, analysis, folder):
        pf.write_results(analysis, folder)
        self.source = (folder / "report.html").read_text("utf-8")

    def section(self, name):
        return re.search(f'<section id="{name}".*?</section>', self.source, re.DOTALL)[0]

    def text(self, name):
        return plain(self.section(name))

    def table(self, section, number=0):
        """Its rows as lists of text, the headings first."""
        table = re.findall("<table.*?</table>", self.section(section), re.DOTALL)[number]
        rows = re.findall("<tr>.*?</tr>", table, re.DOTALL)
        return [list(map(plain, re.findall("<t[dh][ >].*?</t[dh]>", row))) for row in rows]

    def captions(self):
        return list(map(plain, re.findall("<figcaption>.*?</figcaption>", self.source)))

    def data(self):
        packed = re.search('<script id="data" type="text/plain">(.*?)<', self.source)[1]
        return unpacked(html.unescape(packed))


def unpacked(text):
    return json.loads(zlib.decompress(base64.b64decode(text)))


def plain(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", markup)).split())


def methods_of(analysis):
    return " ".join(paragraph.text for paragraph in methods(analysis.steps))
