"""Results as a notebook shows them."""

from html import escape

import pandas as pd

_ROWS = 10


def as_html(title: str, text: str, table: pd.DataFrame, rows: int = _ROWS) -> str:
    """A heading, a paragraph and a table's first rows. Names stay text, for MathJax too."""
    shown = (
        table.head(rows).to_html(index=False, float_format="{:.3g}".format, na_rep="")
        if len(table)
        else ""
    )
    more = f"<p>The first {rows} of {len(table):,} rows.</p>" if len(table) > rows else ""
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><h4>{escape(title)}</h4>'
        f"<p>{escape(text)}</p>{shown}{more}</div>"
    )
