"""The study as it stands on the page, which is all that its study file will say."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import cast

from .._checks import InputError
from .._keywords import as_list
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
    """All are the owner's. Each side file is a table of its keys."""
    lapsed: dict[tuple[str, str], str] = field(default_factory=dict)
    """Why some do not apply to the files as they are: by a file's role and key, or by the term."""

    def text(self, spelled: Callable[[str], str] = str, **more: object) -> str:
        """The study file. ``spelled`` says how a path is written."""
        sources = [(list(map(spelled, each.files)), each.options) for each in self.sources]
        return study_text(sources, more | Draft(settings=self.in_force()).with_files(spelled))

    def in_force(self) -> Arguments:
        """The settings, without those that have lapsed."""

        def kept(role: str, keys: object) -> Arguments:
            given = cast(Arguments, keys).items()
            return {key: value for key, value in given if (role, key) not in self.lapsed}

        found = self.settings | map_side_files(self.settings, kept)
        terms = [
            x for x in as_list(found.pop("explain", None)) if ("explain", x) not in self.lapsed
        ]
        if ("within", "") in self.lapsed:
            found.pop("within", None)
        return found | ({"explain": terms} if terms else {})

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
        """Wherever it is used, and in the same place among a source's files."""
        for source in self.sources:
            source.replace_file(old, new)
        self.settings |= self.with_files(lambda path: new if path == old else path)

    def forget(self, role: str, key: str) -> None:
        """Take a setting that has lapsed out for good."""
        if self.lapsed.pop((role, key), None):
            kept = Draft(settings=self.settings, lapsed={(role, key): "forgotten"}).in_force()
            self.settings.clear()
            self.settings |= kept

    def add_source(self) -> None:
        """Those who are no individuals are none in any source."""
        source = Source()
        if ignored := self.ignored():
            source.set("ignore", ignored)
        self.sources.append(source)

    def ignored(self) -> list[str]:
        names = (name for source in self.sources for name in as_list(source.value("ignore")))
        return list(dict.fromkeys(map(str, names)))

    def share_the_period(self) -> None:
        """Sources must agree. So a guessed unit gives way to the owner's, or else to the first."""
        own = [source.answer_to("period") for source in self.sources]
        guessed = [source.guess_at("period") for source in self.sources]
        units = [x.value for x in [*own, *guessed] if x is not None and isinstance(x.value, str)]
        for source, guess in zip(self.sources, guessed, strict=True):
            follows = guess is not None and isinstance(guess.value, str)
            source.shared_period = units[0] if follows else None

    def set_period(self, source: Source, period: object) -> None:
        """The sources that agreed on their periods go on agreeing."""
        before = source.value("period")
        for other in self.sources:
            if other is source or (before is not None and other.value("period") == before):
                other.set("period", period)

    def with_files(self, change: Callable[[str], str]) -> Arguments:
        """The settings, with each side file's path changed."""
        keys = self.side_files()
        return self.settings | map_side_files(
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
        # The page keeps later files of one name in numbered folders.
        kept = re.fullmatch(rf"{folder.name}/(\d+)/{re.escape(bare)}", name)
        if kept and bare not in given and (exact := folder / kept[1] / bare).is_file():
            return str(exact)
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
        files = [os.path.abspath(path) for path in files]  # A link's own name may be data.
        if "levels" in options:
            options["levels"] = ["|".join(map(str, as_list(x))) for x in options["levels"]]
        draft.sources.append(Source.described(files, options))
    for keys in draft.side_files().values():
        keys["file"] = os.path.abspath(keys["file"])
    return draft
