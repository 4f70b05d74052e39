"""A message of the library as the page shows it."""

import re
from collections.abc import Iterable
from pathlib import Path

from ..study import OPTIONS, Flags, for_the_page

_TEXT = r"""(?:'[^']*'|"[^"]*")"""
_LIST = re.compile(rf"\[({_TEXT}(?:, {_TEXT})*)\]")
"""Names as Python lists them. The page does without the brackets."""


def in_page_words(
    message: str | BaseException, paths: Iterable[str] = (), options: Flags = OPTIONS
) -> str:
    """With controls in place of keywords, and only the names of the files at these ``paths``."""
    text = for_the_page(message, options)
    for path in sorted(paths, key=len, reverse=True):
        text = text.replace(path, Path(path).name)
    return _LIST.sub(lambda found: found[1], text)
