"""Each kind of source (text, workbook, Parquet, DataFrame) as the wanted columns of cells."""

import io
import os
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count, islice
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import InputError
from ._bytes import find_encoding, read_bytes, sha256
from ._cells import cell_text, fold, is_text
from ._delimited import SEPARATORS, text_rows
from ._header import HEAD, Row, best_header, find_columns
from ._options import Options, as_list


class Column(NamedTuple):
    """Row ``i`` holds ``values[codes[i]]``, so that each distinct cell is interpreted once."""

    codes: np.ndarray
    values: list[str]


class Part(NamedTuple):
    """One file or sheet."""

    info: dict[str, Any]
    lines: np.ndarray
    columns: list[Column]
    above_header: Sequence[int] = ()
    """The lines above the header that look like data."""


def read_parts(source: Any, wanted: Sequence[str], options: Options) -> Iterator[Part]:
    if isinstance(source, pd.DataFrame):
        yield _from_frame(source, {"name": "DataFrame", "format": "DataFrame"}, wanted, options)
        return
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a path or a DataFrame; got {type(source).__name__}")
    path = Path(source)
    data = read_bytes(path, options.limits)
    info: dict[str, Any] = {"name": str(path), "path": str(path), "sha256": sha256(path)}
    if data.startswith(b"PK\x03\x04"):
        yield from _from_workbook(data, info, wanted, options)
    elif data.startswith(b"PAR1"):
        yield _from_parquet(data, info, wanted, options)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or locked Excel file. Save it as .xlsx or CSV.")
    else:
        options.limits._check("rows", data.count(b"\n") - HEAD, str(path))
        encoding = find_encoding(data, str(path), options.encoding)
        width = len(as_list(options.names)) or None
        rows, separator = text_rows(data, encoding, str(path), wanted, width)
        info |= {"format": "text", "encoding": encoding, "separator": SEPARATORS[separator]}
        yield _from_rows(rows, info, wanted, options)


def _from_rows(
    rows: Iterator[Row], info: dict[str, Any], wanted: Sequence[str], options: Options
) -> Part:
    name = info["name"]
    filled = (row for row in rows if any(row[1]))
    head = list(islice(filled, HEAD))
    if not any(cell_text(cell) for _, cells in head for cell in cells):
        raise InputError(f"{name} is empty.")
    above: list[Row] = []
    if options.names is None:
        _, at = best_header(head, wanted)
        above, (info["header_line"], header), head = head[:at], head[at], head[at + 1 :]
    else:
        header = as_list(options.names)
    positions, width = find_columns(header, wanted, name), len(header)
    above_header = [line for line, cells in above if _looks_like_data(cells, positions)]

    lines: list[np.ndarray] = []
    codes: list[list[np.ndarray]] = [[] for _ in wanted]
    seen: list[dict[str, int]] = [defaultdict(count().__next__) for _ in wanted]
    body, total = chain(head, filled), 0
    while batch := list(islice(body, 500)):
        total += len(batch)
        options.limits._check("rows", total, name)
        cells = [row if len(row) == width else _fitted(row, width, info, n) for n, row in batch]
        lines.append(np.array([number for number, _ in batch]))
        for position, column, known in zip(positions, codes, seen, strict=True):
            found = map(known.__getitem__, map(itemgetter(position), cells))
            column.append(np.fromiter(found, np.int64, len(cells)))
    columns = [
        Column(_joined(c), list(map(cell_text, k))) for c, k in zip(codes, seen, strict=True)
    ]
    return Part(info, _joined(lines), columns, above_header)


def _looks_like_data(cells: Sequence[str], positions: list[int]) -> bool:
    """A title fills a cell or two. A row that sorting has moved up fills the wanted columns."""
    filled = sum(bool(cells[i].strip()) for i in positions if i < len(cells))
    return filled >= min(len(positions), 3)


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([np.empty(0, dtype=np.int64), *arrays])


def _fitted(cells: Sequence[str], width: int, info: dict[str, Any], line: int) -> list[str]:
    """Surplus cells in a text file mean shifted columns. In a sheet they are side notes."""
    extra = [cell for cell in cells[width:] if cell.strip()]
    if extra and info["format"] == "text":
        raise InputError(
            f"{info['name']}, line {line}: {extra[0]!r} stands beyond the {width} named columns. "
            "A cell that holds the separator needs quotes around it."
        )
    if len(cells) < width and info["format"] == "text" and any(map(str.strip, cells)):
        info.setdefault("first_short_line", line)
    return [*cells[:width], *[""] * (width - len(cells))]


def _from_frame(
    frame: pd.DataFrame, info: dict[str, Any], wanted: Sequence[str], options: Options
) -> Part:
    options.limits._check("rows", len(frame), info["name"])
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = list(frame.columns) if options.names is None else as_list(options.names)
    if len(header) > frame.shape[1]:
        raise InputError(f"{info['name']} has {frame.shape[1]} columns; names has {len(header)}.")
    columns = []
    for position in find_columns(header, wanted, info["name"]):
        columns.append(_frame_column(frame.iloc[:, position]))
    return Part(info, np.arange(1, len(frame) + 1), columns)


def _frame_column(cells: pd.Series) -> Column:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        categories = _frame_column(cells.cat.categories.to_series())
        return Column(np.append(categories.codes, 0)[cells.cat.codes], categories.values)
    if cells.dtype == object and pd.api.types.infer_dtype(cells) != "bytes":
        cells = cells.map(cell_text)
    codes, distinct = pd.factorize(cells)
    # Single-precision 2.2 must stay 2.2, which it would not as a Python float.
    stored = getattr(cells.dtype, "numpy_dtype", cells.dtype)
    values = list(np.asarray(distinct, stored if stored in (np.float16, np.float32) else object))
    if any(isinstance(value, bytes) and not is_text(value) for value in values):
        # All are spelled out, since keys that happen to be text would merge with their other case.
        values = [f"0x{value.hex()}" for value in values]
    return Column(codes + 1, ["", *map(cell_text, values)])


@contextmanager
def _parsing(name: str, kind: str) -> Iterator[None]:
    """The libraries for binary formats raise all sorts of errors on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{name} is not a readable {kind} file: {error}") from None


def _from_parquet(
    data: bytes, info: dict[str, Any], wanted: Sequence[str], options: Options
) -> Part:
    import pyarrow.parquet

    with _parsing(info["name"], "Parquet"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        options.limits._check("rows", file.metadata.num_rows, info["name"])
        options.limits._check("bytes", sum(g.total_byte_size for g in groups), info["name"])
        frame = file.read().to_pandas(integer_object_nulls=True)
        return _from_frame(frame, info | {"format": "Parquet"}, wanted, options)


def _from_workbook(
    data: bytes, info: dict[str, Any], wanted: Sequence[str], options: Options
) -> list[Part]:
    import openpyxl

    name = info["name"]
    with _parsing(name, "xlsx"):
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        options.limits._check("bytes", size, f"{name}, once decompressed,")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        if book.epoch.year == 1904:
            info = info | {"date_system": 1904}
        return [
            _from_rows(
                _sheet_rows(sheet),
                info | {"name": f"{name} [{sheet.title}]", "format": "xlsx", "sheet": sheet.title},
                wanted,
                options,
            )
            for sheet in _choose_sheets(book.worksheets, name, wanted, options)
        ]


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record a wrong size.
    for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        yield number, [cell_text(cell) for cell in cells]


def _choose_sheets(
    sheets: list[Any], name: str, wanted: Sequence[str], options: Options
) -> list[Any]:
    titles = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        by_key = dict(enumerate(sheets)) | {str(i): sheet for i, sheet in enumerate(sheets)}
        by_key |= {fold(sheet.title): sheet for sheet in sheets}
        keys = [fold(key) if isinstance(key, str) else key for key in as_list(options.sheet)]
        if not all(key in by_key for key in keys):
            raise InputError(f"{name} has no sheet {options.sheet!r}. Its sheets are: {titles}")
        return [by_key[key] for key in keys]
    fits = [best_header(list(islice(_sheet_rows(s), HEAD)), wanted)[0] for s in sheets]
    best = [sheet for sheet, fit in zip(sheets, fits, strict=True) if fit == max(fits)]
    if len(best) > 1 and any(max(fits)):
        raise InputError(
            f"{name}: the sheets {[sheet.title for sheet in best]} could each be the data. "
            "Name one or several with sheet= (--sheet)."
        )
    return best[:1]
