"""All that differs between Linux, macOS and Windows. Tests set ``IS_WINDOWS`` to try its rules."""

import ctypes
import glob
import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

IS_WINDOWS = os.name == "nt"
_SWAP, _FROM_HERE = 2, -100
"""RENAME_EXCHANGE and AT_FDCWD of Linux. RENAME_SWAP of macOS is 2 as well."""


def for_the_shell(word: str, always: bool = False) -> str:
    """One argument, in quotes if it needs them, or ``always``."""
    # PowerShell would take a bare comma for a list.
    is_plain = re.fullmatch(r"[\w./\\:=-]+" if IS_WINDOWS else r"[\w./:=,@%+-]+", word)
    if is_plain and not always:
        return word
    if not IS_WINDOWS:
        return "'" + word.replace("'", "'\\''") + "'"
    # Backslashes are special only before a quote. A doubled quote keeps cmd.exe inside the quotes.
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(for_the_shell, words))


def as_meant(argument: str) -> str:
    """cmd.exe passes single quotes on, where any other shell takes them off."""
    is_quoted = IS_WINDOWS and re.fullmatch(r"'[^']*'", argument)
    return argument[1:-1] if is_quoted else argument


def expanded(paths: Iterable[str]) -> list[str]:
    """With the files that fit each ``*`` or ``?`` that no shell has expanded."""
    found = []
    for path in paths:
        is_wild = re.search(r"[*?]", path) and not os.path.lexists(path)
        fitting = glob.glob(path.replace("[", "[[]")) if is_wild else []
        found += sorted(fitting) or [path]
    return found


def is_held_open(path: Path) -> bool:
    """Whether another program keeps this file from being replaced, as Excel does on Windows."""
    if not IS_WINDOWS or not os.access(path, os.W_OK):
        return False
    try:
        with path.open("rb+"):
            return False
    except PermissionError:
        return True


def exchange(one: Path, other: Path) -> bool:
    """Have two folders change places in one step, if this system and disk can."""
    if IS_WINDOWS:
        return False
    library, first, second = ctypes.CDLL(None), os.fsencode(one), os.fsencode(other)
    with suppress(AttributeError):
        if sys.platform == "darwin":
            return bool(library.renamex_np(first, second, _SWAP) == 0)
        return bool(library.renameat2(_FROM_HERE, first, _FROM_HERE, second, _SWAP) == 0)
    return False


def end_with_workers(process: subprocess.Popen[bytes], grace: float) -> None:
    """Ask it to stop, and wait. Windows cannot ask, and its kill would leave the workers."""
    import psutil

    workers: list[psutil.Process] = []
    with suppress(psutil.Error):
        workers = psutil.Process(process.pid).children(recursive=True)
    if not IS_WINDOWS:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(grace)
    process.kill()
    for worker in workers:
        with suppress(psutil.Error):
            worker.kill()
    process.wait()


def become_a_worker_of(caller: int) -> None:
    """Give way to the caller, whose steps everything waits for, and end if that is killed."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(caller)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    if hasattr(os, "nice"):
        os.nice(10)
    threading.Thread(target=watch, daemon=True).start()
