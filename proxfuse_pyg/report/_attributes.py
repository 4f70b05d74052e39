"""Joining individuals' attributes to the tables and graphs that are written."""

import re

import pandas as pd

from .._html import label_text
from .._types import Label

_ENDS = {"node": "", "a": "_a", "b": "_b"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def with_attributes(table: pd.DataFrame, individuals: pd.DataFrame | None) -> pd.DataFrame:
    """``node`` gains a column for each attribute, and ``a`` and ``b`` such as ``sex_a``."""
    if individuals is None:
        return table
    joined = table.copy(deep=False)
    for end in (end for end in _ENDS if end in table):
        rows = individuals.index.get_indexer(table[end])
        for attribute, values in individuals.items():
            name = _free(f"{attribute}{_ENDS[end]}", list(joined.columns))
            joined[name] = values.to_numpy()[rows]
    return joined


def node_attributes(individuals: pd.DataFrame | None) -> dict[Label, dict[str, object]]:
    """Each individual's known values, under names that graphs do not use themselves."""
    if individuals is None:
        return {}
    found: dict[Label, dict[str, object]] = {node: {} for node in individuals.index}
    taken = ["id", "name", "label"]
    for column, values in individuals.items():
        taken.append(name := _free(xml_text(column), taken))
        known = values.dropna()
        for node, value in zip(known.index, _of_one_type(known), strict=True):
            found[node][name] = value
    return found


def xml_text(value: object) -> str:
    """The text with the characters that XML forbids written out, as in ``\\x0b``."""
    return _NOT_XML.sub(lambda match: match[0].encode("unicode_escape").decode(), str(value))


def _of_one_type(values: pd.Series) -> list[object]:
    """GraphML declares one type for an attribute, so ages 3 and 4.5 must both be floats."""
    kind = pd.api.types.infer_dtype(values)
    if kind == "boolean":
        return list(map(bool, values))
    if kind == "integer":
        return list(map(int, values))
    if kind in ("floating", "mixed-integer-float", "decimal"):
        return list(map(float, values))
    return [xml_text(label_text(value)) for value in values]


def _free(name: str, taken: list[str]) -> str:
    while name in taken:
        name = f"individual_{name}"
    return name
