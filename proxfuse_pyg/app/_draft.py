"""The study as it stands on the page, which is all that its study file will say."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import cast

from .._checks import InputError
from .._keywords import as_list
from ..io import keywords_of
from ..side_files import map_side_files
from ..study import (
    Arguments,
    FileSet,
    load_study,
    names,
    read_study_file,
    read_toml,
    study_from,
    study_text,
)
from ._source import Source


@dataclass
class Draft:
    sources: list[Source] = field(default_factory=lambda: [Source()])
    settings: Arguments = field(default_factory=dict)
    """Each side file is a table of its keys."""

    def text(self, spelled: Callable[[str], str] = str, **more: object) -> str:
        """The study file. ``spelled`` says how a path is written."""
        sources = [(list(map(spelled, each.files)), each.options) for each in self.sources]
        sides = self._with_files(spelled)
        return study_text(sources, more | self.settings | sides)

    def as_read(self) -> tuple[list[FileSet], Arguments]:
        """What the command will make of that file, so that the two cannot differ."""
        return study_from(read_toml(self.text(), "The study"), "The study", str)

    def side_files(self) -> dict[str, Arguments]:
        """The keys of each, by its role."""
        found: dict[str, Arguments] = {}
        map_side_files(
            self.settings, lambda role, keys: found.setdefault(role, cast(Arguments, keys))
        )
        return found

    def paths(self) -> list[str]:
        sides = [keys["file"] for keys in self.side_files().values()]
        return [path for source in self.sources for path in source.files] + sides

    def replace_file(self, old: str, new: str) -> None:
        """A file was dropped again, perhaps after it was mended."""
        for source in self.sources:
            source.is_new |= old in source.files
            source.files = [new if path == old else path for path in source.files]
        self.settings |= self._with_files(lambda path: new if path == old else path)

    def fit_in(self, source: Source) -> None:
        """A source that has just got its guess takes what holds for the whole study."""
        for other in self.sources:
            if other is source:
                continue
            if ignored := as_list(other.value("ignore")):
                own = as_list(source.value("ignore"))
                source.options["ignore"] = list(dict.fromkeys([*own, *ignored]))
            periods = [each.options.get("period") for each in (source, other)]
            if all(isinstance(period, str) for period in periods):
                source.options["period"] = other.options["period"]

    def set_period(self, source: Source, period: object) -> None:
        """The sources that agreed on their periods go on agreeing."""
        before = source.value("period")
        for other in self.sources:
            if other is source or (before is not None and other.value("period") == before):
                other.set("period", period)

    def _with_files(self, change: Callable[[str], str]) -> Arguments:
        keys = self.side_files()
        return map_side_files(
            self.settings, lambda role, _: keys[role] | {"file": change(keys[role]["file"])}
        )


def open_study(path: Path) -> Draft:
    """One that the user named, or that is in the page's folder. Its paths are taken as given."""
    return _as_draft(*read_study_file(path))


def open_dropped_study(path: Path, given: dict[str, str], folder: Path) -> Draft:
    """It came without its folder, so each file that it names must be one that was given too."""

    named: dict[str, str] = {}

    def locate(name: str) -> str:
        bare = PureWindowsPath(name).name.lstrip(".") or "unnamed"
        if named.setdefault(bare, name) != name:
            raise InputError(
                f"{path.name} names two files called {bare}, which cannot be told apart once they "
                f"are dropped. Start the page with it: proxfuse app {path.name}"
            )
        return given.get(bare, str(folder / bare))

    content = load_study(path)
    _hold_rosters(content, locate)
    return _as_draft(*study_from(content, path.name, locate))


def _hold_rosters(content: object, locate: Callable[[str], str]) -> None:
    """As text, a roster could name any file of this machine, and the command would read that."""
    if isinstance(content, list):
        for item in content:
            _hold_rosters(item, locate)
    elif isinstance(content, dict):
        roster = content.get("roster")
        if isinstance(roster, str) and not Path(locate(roster)).is_file():
            content["roster"] = names(roster)
        _hold_rosters(list(content.values()), locate)


def _as_draft(sources: list[FileSet], settings: Arguments) -> Draft:
    settings.pop("out", None)
    draft = Draft([], {name: value for name, value in settings.items() if value != {}})
    for files, options in sources:
        files = [str(Path(path).resolve()) for path in files]
        source = Source(files, {"layout": "focal"} | options, is_new=False, is_edited=True)
        keywords_of(source.layout)  # An unknown layout must fail here, and not on the page.
        if "levels" in options:
            source.options["levels"] = ["|".join(map(str, as_list(x))) for x in options["levels"]]
        draft.sources.append(source)
    for keys in draft.side_files().values():
        keys["file"] = str(Path(keys["file"]).resolve())
    return draft
