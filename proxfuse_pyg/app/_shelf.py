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

    def renew(self, path: str, draft: Draft) -> None:
        """List a dropped file. It gets the plain name, unless one of that name is in use."""
        self.add(path)
        if (old := self.paths.get(Path(path).name, path)) != path and old not in draft.paths():
            self._replace(draft, old, path)

    def take(self, path: str, draft: Draft, in_view: Source | None) -> Notice:
        """Under the name of a file that is in use, it is mostly a mended copy.

        While a source is ``in_view``, it is no copy of another source's file.
        """
        name = Path(path).name
        self.renew(path, draft)
        if path in draft.paths():
            return Notice(f"This {name} is the same as the one that is in use.")
        in_use = list(dict.fromkeys(draft.paths()))
        namesakes = [x for x in in_use if Path(x).name == name]
        meant = namesakes
        if in_view is not None:
            others = (source for source in draft.sources if source is not in_view)
            meant = [x for x in namesakes if x not in {y for one in others for y in one.files}]
        if len(meant) == 1:
            self._replace(draft, meant[0], path)
            text = (
                f"This {name} takes the place of the earlier one, which is listed as "
                f"{self.name_of(meant[0])}."
            )
            undo = partial(self._bring_back, draft, meant[0], path)
            return Notice(text, offers={"No, it is another file": undo})

        # One of a long series is far more likely to be added to it than to replace another.
        series = {x for one in draft.sources if len(one.files) > _MOST_OFFERS for x in one.files}
        offered = namesakes or [x for x in in_use if x not in series]
        offers = {
            f"Use it in place of {self._with_its_use(x, draft)}": partial(
                self._replace, draft, x, path
            )
            for x in offered
        }
        if in_view is not None and (shared := [x for x in namesakes if x in in_view.files]):
            only = partial(in_view.replace_file, shared[0], path)
            offers["Use it only for these observations"] = only
        text = (
            f"{self.name_of(path)} is not used yet. If it holds further observations, tick it at "
            "the step “Files”. If it holds attributes, effort or kinship, choose it at the step "
            "“Questions”."
        )
        return Notice(text, offers=offers)

    def about_versions(self, draft: Draft, take_latest: bool) -> list[Notice]:
        """A study that was opened may name another file than the one that has its name now."""
        notices = []
        for path in dict.fromkeys(draft.paths()):
            latest = self.paths.get(name := Path(path).name, path)
            if latest in draft.paths():
                continue
            if take_latest:
                notices.append(self.take(latest, draft, None))
                continue
            text = f"It reads {self.name_of(path)}, which is not the file that is listed as {name}."
            use = partial(self._replace, draft, path, latest)
            notices.append(Notice(text, offers={f"Use {name} in its place": use}))
        return notices

    def _with_its_use(self, path: str, draft: Draft) -> str:
        numbers = [str(k) for k, source in enumerate(draft.sources, 1) if path in source.files]
        is_needed = bool(numbers) and len(draft.sources) > 1
        return self.name_of(path) + f" (observations {' and '.join(numbers)})" * is_needed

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
