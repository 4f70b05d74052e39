"""One run: the command on a study file, in a process of its own."""

import os
import subprocess
import sys
import threading
import time

from .._progress import Stage
from .._system import end_with_workers
from ..study import WANTS_EVENTS, events_in, without_events
from ._folder import Slot

_STAGES = {
    Stage.FIT: "Learning what each level is worth",
    Stage.INTERVALS: "Finding how sure those weights are",
    Stage.COMMUNITIES: "Searching for communities",
    Stage.STABILITY: "Checking how stable the bonds are",
}
_GRACE = 10
"""Seconds in which a run that was stopped may tidy up."""


class Run:
    def __init__(self, slot: Slot) -> None:
        self.slot = slot
        self.was_stopped = False
        self._start = time.monotonic()
        self._output = b""
        # From within the folder, the report names the files without the user's own paths.
        self._process = subprocess.Popen(
            [sys.executable, "-m", "proxfuse_pyg", "run", slot.study.name],
            cwd=slot.study.parent,
            env=os.environ
            | {"PYTHONSAFEPATH": "1", "PYTHONIOENCODING": "utf-8", WANTS_EVENTS: "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self._start)

    @property
    def stage(self) -> str:
        if self.was_stopped:
            return "Stopping"
        if started := list(events_in(self._text, "stage")):
            return _STAGES[Stage[started[-1]]]
        return "Reading the study, and answering your questions"

    def failure(self) -> str | None:
        """Once it has ended: why it has no results, unless it was asked to stop."""
        if self.slot.is_finished or self.was_stopped:
            return None
        self._listener.join(timeout=1)
        if errors := list(events_in(self._text, "error")):
            return errors[-1]
        last = without_events(self._text).strip().rpartition("\n")[2]
        return f"The command ended with the status {self._process.returncode}. {last}"

    def stop(self) -> None:
        """Ask it to stop, and wait. It then removes what it had begun to write."""
        self.was_stopped = True
        end_with_workers(self._process, _GRACE)

    @property
    def _text(self) -> str:
        return self._output.decode(errors="replace")

    def _listen(self) -> None:
        assert self._process.stderr is not None
        with self._process.stderr as stream:
            while chunk := os.read(stream.fileno(), 2**16):
                self._output += chunk
