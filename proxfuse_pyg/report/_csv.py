"""CSV files in which users' text cannot become a spreadsheet formula."""

import numpy as np
import pandas as pd

from .._atomic import PathLike, replacing
from .._html import not_a_formula


def write_csv(table: pd.DataFrame, path: PathLike) -> None:
    """UTF-8, marked as such only if it is not plain ASCII: Excel needs the mark, scripts do not."""
    table, plain = table.copy(deep=False), all(str(name).isascii() for name in table.columns)
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            codes, values = pd.factorize(table.iloc[:, position], use_na_sentinel=False)
            plain = plain and all(str(value).isascii() for value in values)
            table.isetitem(position, pd.Index(map(not_a_formula, values), dtype=object).take(codes))
        elif pd.api.types.is_float_dtype(dtype):  # Faster than pandas' float_format.
            codes, values = pd.factorize(table.iloc[:, position])
            texts = [*(f"{value:.7g}" for value in values.tolist()), ""]
            table.isetitem(position, pd.Series(np.array(texts, object)[codes], table.index, object))
    with replacing(path) as scratch:
        table.to_csv(
            scratch,
            index=False,
            header=[not_a_formula(name) for name in table.columns],
            lineterminator="\n",
            encoding="utf-8" if plain else "utf-8-sig",
        )
