"""The study as it stands on the page, which is all that its study file will say."""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field
from pathlib import Path, PureWindowsPath
from typing import cast

from .._keywords import as_list
from ..io import OPENING, keywords_of, map_side_files, needed_keywords
from ..study import (
    READING,
    Arguments,
    FileSet,
    by_name,
    load_study,
    names,
    read_study_file,
    read_toml,
    study_from,
    study_text,
)
from ..tables import NAME, fold_header
from ._layouts import CARDS, Form

OPTIONS = by_name(READING)


@dataclass
class Source:
    """Some files of observations, and how they are read."""

    files: list[str] = field(default_factory=list)
    options: Arguments = field(default_factory=lambda: {"layout": "pairs"})
    chosen_form: Form | None = None
    is_new: bool = True
    """Whether its files or sheets have changed since they were last looked at."""
    is_edited: bool = False
    guess: Arguments = field(default_factory=dict)
    hints: list[str] = field(default_factory=list)
    """What the guess leaves to the user."""

    @property
    def layout(self) -> str:
        return str(self.options.get("layout", "focal"))

    @property
    def form(self) -> Form:
        """The one that was chosen, or else the first whose main keyword has a value."""
        forms = CARDS[self.layout].forms
        in_use = (form for form in forms if form.needs and self.value(form.needs[0]))
        return self.chosen_form or next(in_use, forms[0])

    def value(self, name: str) -> object:
        """What the reader will get, which may be its default."""
        value = self.options.get(name, keywords_of(self.layout).get(name))
        return None if value is MISSING else value

    def set(self, name: str, value: object) -> None:
        """``None`` is written only where the reader's default is something else."""
        self.chosen_form, self.is_edited = self.form, True
        self.options[name] = value
        default = keywords_of(self.layout)[name]
        is_needed = name in needed_keywords(self.layout)
        if value is None and (default is None or is_needed and not OPTIONS[name].holds):
            del self.options[name]

    def unanswered(self) -> list[str]:
        """The keywords without which the reader cannot start."""
        needed = [*needed_keywords(self.layout), *self.form.needs]
        return [name for name in dict.fromkeys(needed) if self.value(name) in (None, [])]

    def columns(self) -> dict[str, list[str]]:
        """The columns that each keyword names."""
        keywords = [name for name in keywords_of(self.layout) if OPTIONS[name].holds]
        named = {name: [str(column) for column in as_list(self.value(name))] for name in keywords}
        return named | {"where": list(self.options.get("where") or ())}

    def lacks(self, header: list[str]) -> list[str]:
        """The keywords that name a column which the table does not have."""
        known = {*map(fold_header, [NAME, *header])}
        named = self.columns().items()
        return [name for name, used in named if not known.issuperset(map(fold_header, used))]

    def choose_layout(self, layout: str, header: list[str]) -> None:
        """Keep what both layouts take. Going back to the guessed one brings the guess back."""
        self.chosen_form, self.is_edited = None, True
        if layout == self.guess.get("layout"):
            self.options = dict(self.guess)
            return
        shared = {*OPENING, *CARDS[layout].usual, "time", "period", "occasion", "where", "ignore"}
        takes = shared.intersection(keywords_of(layout)) - {"bins"}
        kept = {name: value for name, value in self.options.items() if name in takes}
        self.options = {"layout": layout} | kept
        if "time" in keywords_of(layout):
            self.options.setdefault("time", None)
        for name in self.lacks(header):
            self.options[name] = None

    def choose_form(self, form: Form) -> None:
        """The other forms' answers go, since they would contradict this one."""
        for other in CARDS[self.layout].forms:
            for name in other.keywords:
                self.options.pop(name, None)
        if self.guess.get("layout") == self.layout and set(form.needs) <= set(self.guess):
            self.options |= {key: self.guess[key] for key in form.keywords if key in self.guess}
        self.chosen_form, self.is_edited = form, True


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

    def locate(name: str) -> str:
        bare = PureWindowsPath(name).name.lstrip(".") or "unnamed"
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
