"""CSV files in which users' text cannot become a spreadsheet formula."""

import re
from itertools import chain

import numpy as np
import pandas as pd

from .._atomic import PathLike, replacing
from .._html import not_a_formula

_ROWS_AT_ONCE = 100_000
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def write_csv(table: pd.DataFrame, path: PathLike) -> None:
    """UTF-8, marked as such only if it is not plain ASCII: Excel needs the mark, scripts do not.

    Each distinct value is put into words once, which is several times as fast as pandas' writer.
    """
    header = list(map(_as_cell, table.columns))
    columns = [_coded(table.iloc[:, position]) for position in range(len(header))]
    is_plain = "".join(chain(header, *(texts for _, texts in columns))).isascii()
    with (
        replacing(path) as scratch,
        open(scratch, "w", encoding="utf-8" if is_plain else "utf-8-sig", newline="") as file,
    ):
        file.write(",".join(header) + "\n")
        for start in range(0, len(table), _ROWS_AT_ONCE):
            cells = (
                texts[codes[start : start + _ROWS_AT_ONCE]].tolist() for codes, texts in columns
            )
            # A row of one empty cell must not look like no row.
            file.writelines(
                [(line or '""') + "\n" for line in map(",".join, zip(*cells, strict=True))]
            )


def _coded(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Each row's number, and the text of each number. A missing value has the last."""
    codes, values = pd.factorize(column)
    if pd.api.types.is_float_dtype(column.dtype):
        texts = [f"{value:.7g}" for value in values.tolist()]
    elif pd.api.types.is_numeric_dtype(column.dtype):
        texts = list(map(str, values.tolist()))
    else:
        texts = list(map(_as_cell, values))
    return codes, np.array([*texts, ""], dtype=object)


def _as_cell(value: object) -> str:
    text = "" if value is None else str(not_a_formula(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
