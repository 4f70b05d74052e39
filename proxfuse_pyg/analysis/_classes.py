"""Ties by class of pair, such as female-male."""

from numbers import Real

import pandas as pd

from .._html import label_text
from .._keywords import as_list
from .._spelling import fold
from ..terms import MOST_CLASSES_NAMED, Term, pair_classes
from ..ties import Ties
from ._options import Options

_COLUMNS = ["attribute", "class", "pairs", "ties", "mean_affinity"]


def ties_by_class(ties: Ties, individuals: pd.DataFrame | None, options: Options) -> pd.DataFrame:
    """For each attribute and class of pair: its pairs, its ties and its mean affinity."""
    if individuals is None:
        return pd.DataFrame(columns=_COLUMNS)
    a, b = (individuals.index.get_indexer(ties.pairs[end]) for end in "ab")
    rows = []
    for attribute, values in individuals.items():
        codes, names = pd.factorize(values, sort=True)
        if len(names) > MOST_CLASSES_NAMED and not _are_classes(values, options):
            continue
        pair_class, labels = pair_classes(codes[a], codes[b], list(map(label_text, names)))
        pair_class[(codes[a] < 0) | (codes[b] < 0)] = len(labels)
        labels.append("unknown")
        for number, part in ties.pairs.groupby(pair_class):
            found = len(part), int(part["significant"].sum()), part["affinity"].mean()
            rows.append((attribute, labels[number], *found))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _are_classes(values: pd.Series, options: Options) -> bool:
    """Matrilines are. Tags, which no two share, are not, and neither are years of birth."""
    known = values.dropna()
    if known.is_unique:
        return False
    if not all(isinstance(value, Real | pd.Timestamp) for value in known):
        return True
    # Numbers may be those of pens, which only the way they are used can tell.
    terms = [Term.parse(str(text)) for text in as_list(options.explain)]
    used = [term.column for term in terms if list(term.kind.suits) == ["classes"]]
    used.append(options.within)
    return fold(str(values.name)) in {fold(name) for name in used if name is not None}
