"""A comparison as text: Markdown to read, LaTeX for a paper, or CSV for a program."""

import re
from typing import Literal, get_args

import numpy as np
import pandas as pd

from .._checks import check_choice
from .._html import not_a_formula

Style = Literal["markdown", "latex", "csv"]
STYLES: tuple[Style, ...] = get_args(Style)

_FORMATS = {
    "accuracy": ".3f",
    "weight_error": ".2f",
    "consistency": ".2e",
    "average_precision": ".3f",
    "transition_precision": ".3f",
    "new_link_precision": ".3f",
    "historical_precision": ".3f",
    "reciprocal_rank": ".3f",
    "bond_precision": ".2f",
    "bond_recall": ".2f",
    "validation_precision": ".3f",
    "best_epoch": ".0f",
    "parameters": ".0f",
    "fusion_parameters": ".0f",
    "seconds": ".0f",
}
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # After the end of a row, they would be its options.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
}


def format_comparison(table: pd.DataFrame, style: Style = "markdown") -> str:
    """Write the table of :func:`compare` or :func:`compare_labels` as text, with its notes.

    Markdown and LaTeX leave out the columns that apply to no row. LaTeX needs no package.

    Args:
        table: The table, or some of its rows or columns.
        style: ``"markdown"``, ``"latex"`` or ``"csv"``. CSV has every column, at full precision.

    Returns:
        The text.

    Example:
        >>> import proxfuse_pyg as pf
        >>> signal = pf.MultiplexSignal([[[0, 1, 3, 4], [1, 2, 4, 5]]], None)
        >>> table = pf.compare_labels(signal, dict(enumerate("aaabbb")), methods=["spreading"])
        >>> print(pf.format_comparison(table[["accuracy"]]).splitlines()[2])
        | spreading | 1.000    |
    """
    check_choice("style", style, STYLES)
    if style == "csv":
        return _csv(table)
    columns = [*_name_columns(table), *_number_columns(table)]
    if style == "latex":
        return _latex(columns, table.index.nlevels, _remarks(table))
    return _markdown(columns, _remarks(table))


def _name_columns(table: pd.DataFrame) -> list[list[str]]:
    """The cell, the method and the seed, as far as the table has them. The heading comes first."""
    names = table.index.to_frame(index=False)
    return [[str(title), *map(str, values)] for title, values in names.items()]


def _methods(table: pd.DataFrame) -> pd.Index:
    """Each row's method."""
    return table.index.get_level_values("method" if "method" in table.index.names else 0)


def _number_columns(table: pd.DataFrame) -> list[list[str]]:
    columns = []
    for name, spec in _FORMATS.items():
        if name in table and table[name].notna().any():
            spreads = table.get(f"{name}_std", [np.nan] * len(table))
            cells = [_cell(*pair, spec) for pair in zip(table[name], spreads, strict=True)]
            columns.append([name.replace("_", " "), *cells])
    return columns


def _cell(mean: float, spread: float, spec: str) -> str:
    """The spread is shown unless it rounds to 0."""
    if np.isnan(mean):
        return "-"
    shown = f"{spread:{spec.replace('2e', '0e')}}"
    return f"{mean:{spec}} ± {shown}" if float(shown) > 0 else f"{mean:{spec}}"


def _remarks(table: pd.DataFrame) -> list[str]:
    """What was asked, and then each note once, after the names that it concerns."""
    known, remarks = table.attrs, []
    if "link_level" in known:
        remarks.append(
            f"A link is an observation at {known['link_level']} or closer. "
            f"Guessing would give an average precision of {known['base_rate']:.3f}."
        )
    if "labelled" in known:
        remarks.append(
            f"Of each class, up to {known['labelled']} of the nodes are examples. "
            f"Guessing the commonest class would give an accuracy of {known['base_rate']:.3f}."
        )

    shown = set(_methods(table))
    names_by_note: dict[str, list[str]] = {}
    for name, note in known.get("notes", {}).items():
        if name in shown:
            names_by_note.setdefault(note, []).append(str(name))
    return remarks + [f"{', '.join(names)}: {note}" for note, names in names_by_note.items()]


def _markdown(columns: list[list[str]], remarks: list[str]) -> str:
    columns = [list(map(_for_markdown, column)) for column in columns]
    widths = [max(map(len, column)) for column in columns]
    header, *rows = zip(*columns, strict=True)
    lines = [header, ["-" * width for width in widths], *rows]
    grid = "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
    return "\n\n".join([grid, *map(_for_markdown, remarks)])


def _for_markdown(text: str) -> str:
    """Only what would become markup is escaped, so that the text stays easy to read as it is."""
    markup = r"[\\|*`~$]|<(?=[A-Za-z/!?])|&(?=#?\w+;)|(?<=\])\(|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(markup, r"\\\g<0>", " ".join(text.splitlines()))


def _latex(columns: list[list[str]], num_names: int, remarks: list[str]) -> str:
    cells = zip(*columns, strict=True)
    header, *rows = (" & ".join(map(_for_latex, row)) + r" \\" for row in cells)
    alignment = "l" * num_names + "r" * (len(columns) - num_names)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
    return "\n\n".join(["\n".join([*lines, r"\end{tabular}"]), *map(_for_latex, remarks)])


def _for_latex(text: str) -> str:
    return " ".join(text.splitlines()).translate(str.maketrans(_LATEX))


def _csv(table: pd.DataFrame) -> str:
    by_row = [table.attrs.get("notes", {}).get(name, "") for name in _methods(table)]
    flat = table.assign(notes=by_row).reset_index().map(not_a_formula)
    return flat.to_csv(index=False, lineterminator="\n").removesuffix("\n")
