"""The files that the page was given, and what becomes of one that is dropped."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ._draft import Draft
from ._folder import Folder
from ._source import Source

_MOST_OFFERS = 3


class Notice(NamedTuple):
    """The outcome of an action."""

    text: str
    is_fault: bool = False
    offers: Mapping[str, Callable[[], object]] = {}
    """What the user may have meant instead, each under the words of its button."""


class Shelf:
    """Those that were dropped or named.

    Attributes:
        paths: That of each file, by the name under which it is listed. No other is ever read.
        replaced: Those whose place another has taken.
    """

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.paths: dict[str, str] = {}
        self.replaced: set[str] = set()

    def name_of(self, path: str) -> str:
        return next((name for name, x in self.paths.items() if x == path), Path(path).name)

    def add(self, path: str) -> None:
        """Files of one name from different folders are told apart by their paths."""
        if path not in self.paths.values():
            name = Path(path).name
            self.paths[self._folder.spelled(path) if name in self.paths else name] = path

    def unused(self, draft: Draft) -> list[str]:
        used = {*draft.paths(), *self.replaced}
        return [name for name, path in self.paths.items() if path not in used]

    def take(self, path: str, draft: Draft, source: Source) -> Notice:
        """Under the name of a file that is in use, it is mostly a mended copy.

        Of several such files, that of the ``source`` in view is meant.
        """
        name = Path(path).name
        self.add(path)
        if path in draft.paths():
            return Notice(f"This {name} is the same as the one that is in use.")
        namesakes = [x for x in [*source.files, *draft.paths()] if Path(x).name == name]
        if namesakes:
            self._replace(draft, namesakes[0], path)
            text = (
                f"This {name} takes the place of the earlier one, which is listed as "
                f"{self.name_of(namesakes[0])}."
            )
            undo = partial(self._bring_back, draft, namesakes[0], path)
            return Notice(text, offers={"No, it is another file": undo})

        in_use = list(dict.fromkeys([*source.files, *draft.paths()]))
        offers = {
            f"Use it in place of {self.name_of(old)}": partial(self._replace, draft, old, path)
            for old in (in_use if len(in_use) <= _MOST_OFFERS else ())
        }
        text = (
            f"{name} is not used yet. If it holds observations, tick it at the step “Files”. If it "
            "holds attributes, effort or kinship, choose it at the step “Questions”."
        )
        return Notice(text, offers=offers)

    def _replace(self, draft: Draft, old: str, new: str) -> None:
        """The one that is in use gets the plain name."""
        draft.replace_file(old, new)
        self.replaced = self.replaced - {new} | {old}
        if self.paths.get(name := Path(new).name) == old:
            del self.paths[self.name_of(new)]
            self.paths[name] = new
            self.add(old)

    def _bring_back(self, draft: Draft, old: str, new: str) -> None:
        self._replace(draft, new, old)
        self.replaced.discard(new)
