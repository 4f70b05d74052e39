"""How soon the local page answers, from an action to the HTML that its server sends."""

import asyncio
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import cycle
from pathlib import Path
from statistics import median

import pandas as pd

import proxfuse_pyg as pf
from benchmarks.against_baselines import Row, paper_sized
from benchmarks.measure import isolated, seconds
from proxfuse_pyg.app._controls import Controls
from proxfuse_pyg.app._folder import Folder
from proxfuse_pyg.app._page import view
from proxfuse_pyg.app._workspace import COLUMNS, Workspace


async def _answer(workspace: Workspace, action: Callable[[], object]) -> float:
    start = time.perf_counter()
    workspace.act(action)
    while workspace.is_reading:
        await asyncio.sleep(0.005)
    str(view(workspace, Controls(), 0))
    return time.perf_counter() - start


async def _use(sheet: Path) -> dict[str, float]:
    workspace = Workspace(Folder(sheet.parent / "study"))
    await _answer(workspace, lambda: workspace.begin([str(sheet)]))
    workspace.step = COLUMNS
    columns = cycle(["again", "code"])

    def change() -> None:
        workspace.source.set("focal", next(columns))

    changes = [await _answer(workspace, change) for _ in range(4)]
    clicks = [await _answer(workspace, lambda: None) for _ in range(20)]
    workspace.start_run()
    busy_changes = [await _answer(workspace, change) for _ in range(2)]
    busy_clicks = []
    while workspace.is_running:
        busy_clicks.append(await _answer(workspace, lambda: None))
        await asyncio.sleep(0.2)
    if not workspace.folder.slots()[-1].is_finished:
        raise RuntimeError("The run failed, so nothing was measured beside it.")
    return {
        "change": median(changes),
        "click": median(clicks),
        "busy_change": max(busy_changes),
        "busy_click": max(busy_clicks),
    }


def _measure(suffix: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        paper_sized().write(plain := Path(folder, "plain.csv"))
        rows = pd.read_csv(plain)
        rows["again"] = rows["code"]  # A second column that could hold the focal.
        sheet = Path(folder, f"scans{suffix}")
        write = rows.to_csv if suffix == ".csv" else rows.to_excel
        write(sheet, index=False)
        return asyncio.run(_use(sheet)) | {"reader": seconds(lambda: pf.read_focal(sheet), 3)}


def page() -> Iterator[Row]:
    for kind, suffix in [("a CSV file", ".csv"), ("a workbook", ".xlsx")]:
        times, peak = isolated(_measure, suffix)
        for job, ours, baseline, target in [
            (f"A change of column in {kind} of 88,000 scans", "change", "reader", "about 1×"),
            ("The same during a run", "busy_change", "change", ""),
            ("The slowest other click during a run", "busy_click", "click", ""),
        ]:
            figures = f"{times[ours]:.2f} s", f"{times[baseline]:.2f} s"
            yield job, *figures, f"{times[ours] / times[baseline]:.2f}× the time", target, peak
