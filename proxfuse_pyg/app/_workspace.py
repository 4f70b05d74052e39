"""All that the page knows. It lives in the server, so closing the tab loses nothing."""

import asyncio
import copy
import filecmp
import os
import zlib
from collections.abc import Awaitable, Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from .._checks import ArgumentError
from ..io import keywords_of
from ..study import is_study_file, read_study_file
from ._draft import Draft, open_dropped_study, open_study
from ._findings import Findings, Reader
from ._folder import Folder, Slot
from ._running import Run
from ._shelf import Notice, Shelf
from ._source import Source
from ._state import state_of
from ._words import in_page_words

FILES, LAYOUT, COLUMNS, CHECK, QUESTIONS, RUN = range(6)
_HEADER = "# Written by proxfuse app."
_UNCHANGED = "\n# The page knows by this that the file has not been edited: "


class Workspace:
    """The study, the step in view, and the run.

    Attributes:
        findings: What the readers last found, which lags behind the draft while ``is_reading``.
        notices: The outcome of the last action.
        show: Called when something has changed by itself.
    """

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.shelf = Shelf(folder)
        self.draft, self.findings = Draft(), Findings()
        self.step, self.position = FILES, 0
        self.notices: list[Notice] = []
        self.run: Run | None = None
        self._failures: dict[str, str] = {}
        self.show: Callable[[], Awaitable[None]] = lambda: asyncio.sleep(0)
        self._reader, self._worker = Reader(), ThreadPoolExecutor(1)
        self._read_state, self._is_looking = self._state(), False
        self._tasks: set[asyncio.Task[None]] = set()

    @property
    def source(self) -> Source:
        """The one that the first three steps are about."""
        return self.draft.sources[self.position]

    @property
    def is_reading(self) -> bool:
        return self._state() != self._read_state

    @property
    def is_running(self) -> bool:
        return self.run is not None and self.run.is_running

    @property
    def failure(self) -> str | None:
        """Why the last run failed, for as long as the study is as it was then."""
        return self._failures.get(self._state())

    @property
    def can_run(self) -> bool:
        is_read = self.findings.study is not None and not self.findings.problems
        return is_read and not self.is_reading and not self.is_running

    def begin(self, paths: list[str]) -> None:
        """With the files that the command was given, or else where the folder's last study was."""
        for path in paths:
            if not Path(path).exists():
                raise FileNotFoundError(f"There is no file {path}.")
        if is_study_file(paths):
            self.open(Path(paths[0]))
        elif paths:
            for path in paths:
                self.shelf.add(os.path.abspath(path))
            self.source.files = list(self.shelf.paths.values()) if len(paths) == 1 else []
        elif slots := self.folder.slots():
            with suppress(ArgumentError):
                self.open(slots[-1].study)

    def open(self, study: Path) -> None:
        """At its results, if it has any."""
        study = study.resolve()
        self._take(open_study(study))
        for path in self.draft.paths():
            self.shelf.add(path)
        is_ours = study in [slot.study for slot in self.folder.slots()]
        if not is_ours and (out := read_study_file(study)[1].get("out")):
            self.folder.elsewhere = Slot(0, study, Path(out))
        if study in [slot.study for slot in self.folder.finished()]:
            self.step = RUN

    def add(self, path: Path, is_alone: bool) -> None:
        """Take a dropped file. One that comes alone, when none is ticked, is ticked."""
        if is_study_file([path.name]):
            undo = partial(self._take, self.draft)
            offers = {"Go back to the study that was open": undo} if self.draft.paths() else {}
            self._open_dropped(path)
            self.notices.append(Notice(f"Opened {path.name}.", offers=offers))
            self.notices += self.shelf.about_versions(self.draft, take_latest=not is_alone)
            return
        namesakes = [x for x in self.draft.paths() if Path(x).name == path.name]
        awaited = [x for x in namesakes if not Path(x).exists()]
        is_choosing = self.step == FILES and not self.source.files
        # A workbook that was unticked here may still be in use for its attributes.
        observed = {x for source in self.draft.sources for x in source.files}
        if not awaited and (not is_choosing or set(namesakes) - observed):
            in_view = self.source if self.step <= COLUMNS else None
            self.notices.append(self.shelf.take(str(path), self.draft, in_view))
        else:
            self.shelf.renew(str(path), self.draft)
        for old in awaited:
            self.draft.replace_file(old, str(path))
            self.shelf.replaced.add(old)
        if is_choosing and is_alone:
            self.source.files = [str(path)]

    def add_demo(self) -> None:
        """A simulated focal study, with its animals' attributes."""
        from ..datasets import FissionFusionDatasetLoader

        loader = FissionFusionDatasetLoader()
        loader.write(scans := self.folder.scratch())
        loader.individuals.to_csv(animals := self.folder.scratch(), index=False)
        scans = self.folder.keep(scans, "simulated-scans.csv")
        animals = self.folder.keep(animals, "simulated-animals.csv")
        self._take(Draft([Source([str(scans)])], {"individuals": {"file": str(animals)}}))
        self.step = FILES
        for path in (scans, animals):
            self.shelf.add(str(path))

    def act(self, action: Callable[[], object]) -> None:
        """Do what the user asked. A failure becomes the notice, and the page goes on."""
        self.notices = []
        try:
            action()
        except (ArgumentError, OSError) as error:
            self.notices.append(Notice(in_page_words(error, self.shelf.paths.values()), True))
        self.refresh()

    def refresh(self) -> None:
        """Have the readers catch up with the draft."""
        if self.is_reading and not self._is_looking:
            self._is_looking = True
            self._start(self._look())

    def save(self) -> Slot:
        def text_for(slot: Slot) -> str:
            text = self.draft.text(self.folder.spelled, out=slot.results.name)
            return _signed(f"{_HEADER} To repeat the run: proxfuse run {slot.study.name}\n{text}")

        return self.folder.save(text_for)

    def is_answered_by(self, slot: Slot) -> bool:
        """Whether that run had the answers that stand on the page now, and the same data."""
        with suppress(ArgumentError, OSError):
            # A study file of the user's own may have been run with other flags, or edited since.
            text = slot.study.read_bytes().decode(errors="replace")
            body, mark, _ = text.partition(_UNCHANGED)
            is_ours = text.startswith(_HEADER) and (not mark or text == _signed(body))
            is_same = _in_full(open_study(slot.study)) == _in_full(self.draft)
            has_read = all(map(slot.has_read, self.draft.paths()))
            return is_ours and is_same and has_read and slot.was_run_as(*self.draft.as_read())
        return False

    def start_run(self) -> None:
        if self.can_run:
            self.run, self._failures = Run(self.save()), {}
            self._start(self._follow(self.run, self._state()))

    def stop_run(self) -> None:
        if self.run is not None:
            self.run.was_stopped = True
            self._start(asyncio.to_thread(self.run.stop))

    def close(self) -> None:
        if self.run is not None and self.run.is_running:
            self.run.stop()
        self._worker.shutdown(wait=False, cancel_futures=True)

    async def _look(self) -> None:
        """A draft that changed while it was read is read again, and only the last answer counts."""
        loop = asyncio.get_running_loop()
        while self.is_reading:
            state, draft = self._state(), copy.deepcopy(self.draft)
            findings = await loop.run_in_executor(self._worker, self._reader.look, draft)
            if state == self._state():
                for source, looked_at in zip(self.draft.sources, draft.sources, strict=True):
                    vars(source).update(vars(looked_at))  # It has got its guess.
                self.draft.lapsed = draft.lapsed
                self.findings, self._read_state = findings, self._state()
        self._is_looking = False
        await self.show()

    async def _follow(self, run: Run, state: str) -> None:
        while run.is_running:
            await asyncio.sleep(0.5)
            await self.show()
        if (failure := await asyncio.to_thread(run.failure)) is not None:
            paths = map(self.folder.spelled, self.draft.paths())
            self._failures[state] = in_page_words(failure, paths)
        await self.show()

    def _start(self, work: Coroutine[None, None, None]) -> None:
        self._tasks.add(task := asyncio.create_task(work))  # The loop itself would let it go.
        task.add_done_callback(self._tasks.discard)

    def _state(self) -> str:
        return repr([self.draft, state_of(self.draft.paths())])

    def _take(self, draft: Draft) -> None:
        self.draft, self.findings, self._read_state = draft, Findings(), ""
        self.step, self.position = CHECK, 0

    def _open_dropped(self, study: Path) -> None:
        """One that this page wrote names its files exactly, though newer ones have their names."""
        for slot in self.folder.slots():
            if filecmp.cmp(slot.study, study, shallow=False):
                self.open(slot.study)
                return
        self._take(open_dropped_study(study, self.shelf.paths, self.folder.files))
        for path in filter(os.path.exists, self.draft.paths()):
            self.shelf.add(path)


def _signed(text: str) -> str:
    return f"{text}{_UNCHANGED}{zlib.crc32(text.encode()):08x}\n"


def _in_full(draft: Draft) -> object:
    """With the defaults filled in, since it makes no difference whether they are written."""
    sources, settings = draft.as_read()
    return [
        (files, keywords_of(options["layout"]) | options) for files, options in sources
    ], settings
