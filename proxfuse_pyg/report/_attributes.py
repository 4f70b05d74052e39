"""Joining individuals' attributes to the tables and graphs that are written."""

import pandas as pd

from .._types import Label


def with_attributes(table: pd.DataFrame, individuals: pd.DataFrame | None) -> pd.DataFrame:
    """``node`` gains a column for each attribute, and ``a`` and ``b`` such as ``sex_a``."""
    if individuals is None:
        return table
    table = table.copy(deep=False)
    for end, suffix in [("node", ""), ("a", "_a"), ("b", "_b")]:
        if end in table:
            rows = individuals.index.get_indexer(table[end])
            for attribute, values in individuals.items():
                table[_free(f"{attribute}{suffix}", list(table.columns))] = values.to_numpy()[rows]
    return table


def node_attributes(individuals: pd.DataFrame | None) -> dict[Label, dict[str, object]]:
    """Each individual's known values, under names that graphs do not use themselves."""
    if individuals is None:
        return {}
    names = [_free(str(column), ["id", "name", "label"]) for column in individuals.columns]
    return {
        node: {name: value for name, value in zip(names, values, strict=True) if not pd.isna(value)}
        for node, *values in individuals.itertuples(name=None)
    }


def _free(name: str, taken: list[str]) -> str:
    while name in taken:
        name = f"individual_{name}"
    return name
