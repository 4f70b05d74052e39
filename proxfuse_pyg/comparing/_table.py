"""Running each method with each cell and seed, and gathering the results in a table."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias, TypeVar, cast

import pandas as pd

from .._checks import check_choice, check_count, check_range, name_of
from .._parallel import run_tasks
from .._progress import Stage
from ..nn import CELL_NAMES, Cell
from ._methods import by_name

M = TypeVar("M", contravariant=True)
Cells: TypeAlias = Cell | Sequence[Cell] | Mapping[str, Cell]

_CELL_NOTES = {
    "EvolveGCNO": "EvolveGCNO's state holds no data, so its vectors are from one period alone.",
    "EvolveGCNH": "EvolveGCNH's state is a matrix of weights, and holds nothing for each node.",
    "LRGCN": "LRGCN takes no weights, so an edge is light, middling or heavy by its weight.",
    "MPNNLSTM": "MPNNLSTM carries no state from one period to the next.",
}
_WITHOUT_CELL = "It does not use the chosen cell."
_LARGEST_SEED = 2**63


class Row(NamedTuple):
    """The result of one method with one cell and one seed."""

    values: dict[str, float]
    notes: list[str]
    """How it differs from the other rows."""


class Contest(Protocol[M]):
    def try_cell(self, cell: Cell) -> None:
        """Raise an error if a user's cell cannot run on this signal."""

    def try_out(self, name: str, method: M, cell: Cell, seed: int) -> bool:
        """Run a method briefly, without training it, and say whether it uses the cell."""

    def run(self, name: str, method: M, cell: Cell, seed: int) -> Row:
        """Train a method and score it."""


def checked_seeds(seeds: int | Sequence[int]) -> list[int]:
    if not isinstance(seeds, Iterable):
        seeds = range(check_count("The number of seeds", seeds))
    checked = [check_count("A seed", seed, 0) for seed in seeds]
    check_count("The number of seeds", len(checked))
    check_range("A seed", max(checked), 0, _LARGEST_SEED)
    return checked


def run_contest(
    contest: Contest[M],
    methods: Mapping[str, M],
    cell: Cells,
    seeds: Sequence[int],
    *,
    by_seed: bool,
    n_jobs: int | None,
    progress: bool,
) -> pd.DataFrame:
    """The table. ``attrs["notes"]`` holds what sets a method apart, by its name."""
    has_many_cells = isinstance(cell, Sequence | Mapping) and not isinstance(cell, str)
    cells = by_name("cell", cast(Sequence[Cell], cell if has_many_cells else [cell]))
    with_cell = _tried_out(contest, methods, cells, seeds[0])

    # A method that uses no cell runs once, and stands under each of them.
    sources = {
        (cell_name, name): (cell_name if name in with_cell else next(iter(cells)), name)
        for cell_name in cells
        for name in methods
    }
    keys = [(*source, seed) for source in dict.fromkeys(sources.values()) for seed in seeds]
    tasks = [(name, methods[name], cells[cell_name], seed) for cell_name, name, seed in keys]
    rows = run_tasks(contest.run, tasks, n_jobs, stage=Stage.COMPARISON, show=progress)
    found = dict(zip(keys, rows, strict=True))

    table = pd.DataFrame(
        {"cell": cell_name, "method": name, "seed": seed, **found[(*source, seed)].values}
        for (cell_name, name), source in sources.items()
        for seed in seeds
    )
    index = ["cell", "method"] if has_many_cells else ["method"]
    table = table if has_many_cells else table.drop(columns="cell")
    table = table.set_index([*index, "seed"]) if by_seed else _over_seeds(table, index)
    table.attrs["notes"] = _notes(found, cells, with_cell)
    return table


def _tried_out(
    contest: Contest[M], methods: Mapping[str, M], cells: Mapping[str, Cell], seed: int
) -> set[str]:
    """Find every mistake before any training, and return the methods that use the cell."""
    for cell in cells.values():
        if isinstance(cell, str):
            check_choice("cell", cell, CELL_NAMES)
        else:
            contest.try_cell(cell)
    return {
        name
        for cell in cells.values()
        for name, method in methods.items()
        if contest.try_out(name, method, cell, seed)
    }


def _over_seeds(rows: pd.DataFrame, index: list[str]) -> pd.DataFrame:
    """Means, each followed by its standard deviation. A count of parameters has none."""
    table = rows.drop(columns="seed").groupby(index, sort=False).agg(["mean", "std"])
    table.columns = [name if what == "mean" else f"{name}_std" for name, what in table.columns]
    counts = [name for name in rows.columns if name.endswith("parameters")]
    table[counts] = table[counts].round().astype(int)
    return table.drop(columns=[f"{name}_std" for name in counts])


def _notes(
    found: Mapping[tuple[str, str, int], Row], cells: Mapping[str, Cell], with_cell: set[str]
) -> dict[str, str]:
    kinds = [name_of(cell) for cell in cells.values()]
    of_cells = [_CELL_NOTES[kind] for kind in kinds if kind in _CELL_NOTES]
    of_others = [] if kinds == ["TGCN"] else [_WITHOUT_CELL]
    sentences: dict[str, list[str]] = {}
    for (_, name, _), row in found.items():
        about_cell = of_cells if name in with_cell else of_others
        sentences.setdefault(name, []).extend(row.notes + about_cell)
    return {name: " ".join(dict.fromkeys(each)) for name, each in sentences.items() if each}
