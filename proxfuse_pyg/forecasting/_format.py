"""The comparison as a table to read, which is also valid Markdown."""

import numpy as np
import pandas as pd

_FORMATS = {
    "weight_error": ".2f",
    "consistency": ".2e",
    "average_precision": ".3f",
    "transition_precision": ".3f",
    "new_link_precision": ".3f",
    "historical_precision": ".3f",
    "reciprocal_rank": ".3f",
    "bond_precision": ".2f",
    "bond_recall": ".2f",
    "parameters": ".0f",
    "seconds": ".0f",
}


def format_comparison(table: pd.DataFrame) -> str:
    columns = [["method", *table.index]]
    for name, spec in _FORMATS.items():
        if table[name].notna().any():
            spreads = table.get(f"{name}_std", [np.nan] * len(table))
            cells = [_cell(*pair, spec) for pair in zip(table[name], spreads, strict=True)]
            columns.append([name.replace("_", " "), *cells])
    widths = [max(map(len, column)) for column in columns]
    header, *rows = zip(*columns, strict=True)
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines) + (
        f"\n\nA link is an observation at {table.attrs['link_level']} or closer. "
        f"Guessing would give an average precision of {table.attrs['base_rate']:.3f}."
    )


def _cell(mean: float, spread: float, spec: str) -> str:
    """The spread is shown unless it rounds to 0."""
    if np.isnan(mean):
        return "-"
    shown = f"{spread:{spec.replace('2e', '0e')}}"
    return f"{mean:{spec}} ± {shown}" if float(shown) > 0 else f"{mean:{spec}}"
