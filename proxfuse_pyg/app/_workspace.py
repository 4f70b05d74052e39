"""All that the page knows. It lives in the server, so closing the tab loses nothing."""

import asyncio
import copy
import filecmp
from collections.abc import Awaitable, Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from .._checks import ArgumentError
from ..study import is_study_file
from ._draft import Draft, open_dropped_study, open_study
from ._findings import Findings, Reader, changed_at
from ._folder import Folder, Slot
from ._running import Run
from ._source import Source
from ._words import in_page_words

FILES, LAYOUT, COLUMNS, CHECK, QUESTIONS, RUN = range(6)
_HEADER = "# Written by proxfuse app. To repeat the run: proxfuse run {}\n"


class Workspace:
    """The study, the step in view, and the run.

    Attributes:
        files: The path of each file that was given, by its name. No other is ever read.
        findings: What the readers last found, which lags behind the draft while ``is_reading``.
        notice: The outcome of the last action, and whether it went wrong.
        show: Called when something has changed by itself.
    """

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.files: dict[str, str] = {}
        self.draft, self.findings = Draft(), Findings()
        self.step, self.position = FILES, 0
        self.notice: tuple[str, bool] | None = None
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
                self.add(Path(path).resolve(), is_alone=len(paths) == 1)
        elif slots := self.folder.slots():
            with suppress(ArgumentError):
                self.open(slots[-1].study)
                self.step = RUN if slots[-1].is_finished else CHECK

    def open(self, study: Path) -> None:
        self._take(open_study(study.resolve()))
        for path in self.draft.paths():
            self._list(path)

    def add(self, path: Path, is_alone: bool) -> None:
        """Take a file. One that comes alone, when none is chosen yet, holds the observations."""
        if is_study_file([path.name]):
            self._open_dropped(path)
            self.notice = f"Opened {path.name}.", False
            return
        for old in self.draft.paths():
            if not Path(old).exists() and Path(old).name == path.name:
                self.draft.replace_file(old, str(path))  # A study file was waiting for it.
        earlier = self.files.get(path.name, str(path))
        if earlier != str(path) and self._is_dropped(path):
            self._take_place_of(earlier, path)
        self._list(str(path))
        if is_alone and not self.source.files:
            self.source.files, self.source.is_new = [str(path)], True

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
            self._list(str(path))

    def act(self, action: Callable[[], object]) -> None:
        """Do what the user asked. A failure becomes the notice, and the page goes on."""
        self.notice = None
        try:
            action()
        except (ArgumentError, OSError) as error:
            self.notice = in_page_words(error, self.files.values()), True
        self.refresh()

    def refresh(self) -> None:
        """Have the readers catch up with the draft."""
        if self.is_reading and not self._is_looking:
            self._is_looking = True
            self._start(self._look())

    def save(self) -> Slot:
        slot = self.folder.next_slot()
        text = self.draft.text(self.folder.spelled, out=slot.results.name)
        self.folder.write_study(slot, _HEADER.format(slot.study.name) + text)
        return slot

    def is_answered_by(self, slot: Slot) -> bool:
        """Whether that run had the answers that stand on the page now, and the same data."""
        with suppress(ArgumentError, OSError):
            is_same = open_study(slot.study).as_read() == self.draft.as_read()
            return is_same and all(map(slot.has_read, self.draft.paths()))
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
                    vars(source).update(vars(looked_at))  # It may have got its guess.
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
        return repr([self.draft, changed_at(self.draft.paths())])

    def _take(self, draft: Draft) -> None:
        self.draft, self.findings, self._read_state = draft, Findings(), ""
        self.step, self.position = CHECK, 0

    def _open_dropped(self, study: Path) -> None:
        """One that this page wrote names its files exactly, though newer ones have their names."""
        for slot in self.folder.slots():
            if filecmp.cmp(slot.study, study, shallow=False):
                self.open(slot.study)
                return
        self._take(open_dropped_study(study, self.files, self.folder.files))

    def _take_place_of(self, earlier: str, path: Path) -> None:
        """It is mostly a mended copy. But it may be another year's, so the earlier one is kept."""
        self.draft.replace_file(earlier, str(path))
        self.files = {name: other for name, other in self.files.items() if other != str(path)}
        self.files[path.name] = str(path)
        self._list(earlier)
        listed = next(name for name, other in self.files.items() if other == earlier)
        text = f"This {path.name} takes the place of the earlier one, which is listed as {listed}."
        self.notice = text, False

    def _is_dropped(self, path: Path) -> bool:
        return path.is_relative_to(self.folder.files)

    def _list(self, path: str) -> None:
        """Files of one name from different folders are told apart by their paths."""
        if path not in self.files.values():
            name = Path(path).name
            self.files[self.folder.spelled(path) if name in self.files else name] = path
