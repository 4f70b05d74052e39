"""Plain rates: counts over opportunity within each part of the study, and nothing else."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ..terms import PairTerm

CLASS_COLUMNS = ["term", "class", "pairs", "observed", "rate"]
_STEEPEST = 30.0
"""The log ratio between the two ends of a term, past which a slope counts as infinite."""


def classes_of(term: PairTerm, a: np.ndarray, b: np.ndarray) -> pd.Categorical:
    """Those of some pairs, for a term of 0 and 1."""
    if term.classes is None:
        return pd.Categorical.from_codes(
            (term.values[a, b] == 0) * 1, [term.holders, "other pairs"]
        )
    # Two classes, such as a-b with c and a with b-c, can have one name.
    number, names = pd.factorize(pd.Series(term.class_names))
    return pd.Categorical.from_codes(number[term.classes[a, b]], names)


class Plain(NamedTuple):
    """Some pairs, or some individuals."""

    counts: np.ndarray
    opportunity: np.ndarray
    part: np.ndarray

    def take(self, rows: np.ndarray) -> "Plain":
        return Plain(self.counts[rows], self.opportunity[rows], self.part[rows])

    def ratio(self, values: np.ndarray) -> float:
        """How many times as high the rate is where the value is larger by 1.

        It is the slope of a Poisson regression on the term alone, with a rate for each part. For a
        term of 0 and 1 in a study of one part, that is the one rate over the other.
        """
        slope = self._slope(values)
        return float(np.exp(slope / np.ptp(values))) if np.isfinite(slope) else np.exp(slope)

    def classes(
        self, name: str, values: np.ndarray, classes: pd.Categorical, pair: np.ndarray
    ) -> pd.DataFrame:
        """For a term of 0 and 1. A ``rate`` is the count of a pair with the average opportunity.

        A ``pair`` has several rows if the term changes.
        """
        classes = classes.remove_unused_categories()
        number = classes.codes
        pairs = pd.Series(pair).groupby(number).nunique().to_numpy()

        # A small troop's pairs meet more. That counts as opportunity, as it does in the ratio.
        slope = np.nan_to_num(self._slope(values)).clip(-_STEEPEST, _STEEPEST)
        opportunity = self.opportunity * self._rates_of_parts(np.exp(slope * values))
        as_average_pairs = (
            np.bincount(number, opportunity) * len(np.unique(pair)) / opportunity.sum()
        )
        observed = np.bincount(number, self.counts)
        rates = observed / as_average_pairs.clip(min=1e-300)
        columns = name, list(classes.categories), pairs, observed, rates
        return pd.DataFrame(dict(zip(CLASS_COLUMNS, columns, strict=True)))

    def _rates_of_parts(self, liking: np.ndarray) -> np.ndarray:
        offered = np.bincount(self.part, self.opportunity * liking).clip(min=1e-300)
        return (np.bincount(self.part, self.counts) / offered)[self.part]

    def _slope(self, values: np.ndarray) -> float:
        """The log ratio between the term's two ends, or NaN if no part that was seen has two."""
        if not self.counts.any() or not np.ptp(values):
            return np.nan
        scaled = (values - values.min()) / np.ptp(values)
        observed = self.counts @ scaled

        def excess(slope: float) -> float:
            liking = np.exp(slope * scaled)
            fitted = self.opportunity * liking * self._rates_of_parts(liking)
            return float((fitted @ scaled - observed) / self.counts.sum())

        is_at_most, is_at_least = excess(-_STEEPEST) > -1e-12, excess(_STEEPEST) < 1e-12
        if is_at_most and is_at_least:
            return np.nan
        if is_at_most or is_at_least:
            return -np.inf if is_at_most else np.inf
        return float(brentq(excess, -_STEEPEST, _STEEPEST, xtol=1e-11))
