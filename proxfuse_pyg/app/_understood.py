"""What the files of the questions were taken to say, so that their owner can see a slip."""

import numpy as np
import pandas as pd

from .._html import counted, label_text, short_number
from ..side_files import PairValues
from ..terms import as_amounts

_MOST_CLASSES = 12


def describe_attribute(column: pd.Series) -> str:
    """Its classes with their sizes, or the range of its amounts."""
    known = column.dropna()
    sizes = known.map(label_text).value_counts()
    if len(sizes) > _MOST_CLASSES and as_amounts(column) is not None:
        text = f"From {label_text(known.min())} to {label_text(known.max())}."
    else:
        text = _with_sizes(sizes)
    return text + f" Not known for {len(column) - len(known):,}." * (len(known) < len(column))


def describe_pairs(given: PairValues) -> str:
    values = given.values[np.triu_indices(len(given.values), 1)]
    known = values[~np.isnan(values)]
    text = f"{len(known):,} of the study's {counted(len(values), 'pair')} have a value"
    if given.classes:
        classes = pd.Series(np.take(given.classes, known.round().astype(int)))
        return f"{text}: {_with_sizes(classes.value_counts())}"
    if not len(known):
        return f"{text}."
    span = f"from {short_number(known.min())} to {short_number(known.max())}"
    return f"{text}, {span}. For {np.count_nonzero(known):,} it is not 0."


def _with_sizes(sizes: pd.Series) -> str:
    named = [f"{name} ({size:,})" for name, size in sizes[:_MOST_CLASSES].items()]
    more = len(sizes) - len(named)
    return ", ".join(named) + f", and {more:,} more" * bool(more) + "."
