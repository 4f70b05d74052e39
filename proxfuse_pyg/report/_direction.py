"""Who gave to whom: as a table, for the explorer, and in words."""

import numpy as np
import pandas as pd

from .._arrays import locate
from .._html import decimals, percent
from .._notes import option
from ..analysis import Analysis
from ..signal import MultiplexSignal, summed_acts


def directions(analysis: Analysis) -> pd.DataFrame:
    """A row for each pair and level with a count, over all periods."""
    signal = analysis.signal
    a, b, level, forward, backward = _both_ways(signal)
    names = pd.Index(signal.node_names, tupleize_cols=False)
    levels = pd.Index(signal.counted().level_names, tupleize_cols=False)
    columns = {"a": names.take(a), "b": names.take(b), "level": levels.take(level)}
    return pd.DataFrame(columns | {"a_to_b": forward, "b_to_a": backward})


def given_in_pairs(signal: MultiplexSignal, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """``[2, pairs]``: what each ``a`` gave to its ``b``, and what it got, at all levels."""
    low, high, _, forward, backward = _both_ways(signal)
    keys, pair = np.unique(low * signal.num_nodes + high, return_inverse=True)
    is_there, at = locate(keys, np.minimum(a, b) * signal.num_nodes + np.maximum(a, b))
    found = np.zeros((2, len(a)))
    found[:, is_there] = [np.bincount(pair, counts)[at] for counts in (forward, backward)]
    return np.where(a < b, found, found[::-1])


def directed_levels(analysis: Analysis) -> str:
    """Their names, or nothing if no level has a direction."""
    direction, names = analysis.signal.direction(), analysis.signal.counted().level_names
    return ", ".join(f"“{names[h]}”" for h in (direction.levels if direction else ()))


def about_reciprocity(analysis: Analysis) -> list[str]:
    if analysis.reciprocity is None:
        return []
    found, level = [], percent(analysis.options.effect_confidence)
    for row in analysis.reciprocity.itertuples():
        where = f"At “{row.level}”, " if analysis.signal.counted().num_levels > 1 else ""
        if np.isnan(row.low):
            text = f"{where}too few pairs could have given both ways to tell."
        else:
            correlation, low, high = map(decimals, (row.correlation, row.low, row.high))
            text = (
                f"{where}{_verdict(row.low, row.high)} (correlation {correlation}, {level} "
                f"interval {low} to {high}, over {row.pairs:,} pairs)."
            )
        found.append(text[0].upper() + text[1:])
    found.append(
        "This allows for how much each individual gives and receives. Chance in small counts pulls "
        "it towards 0."
    )
    if (analysis.reciprocity["low"] > 0).any() and not analysis.ties.has_exposure:
        found.append(
            "It shows an exchange only if each pair's time together is given as "
            + option("exposure", ...)
            + "."
        )
    return found


def reciprocity_headline(table: pd.DataFrame, is_for_equal_time: bool) -> str:
    """The verdict over all levels that have a direction."""
    is_returned, is_one_way = table["low"] > 0, table["high"] < 0
    if is_returned.all() and is_for_equal_time:
        return "Yes: those who give more to a partner also receive more from it."
    if is_returned.all():
        return (
            "Those who give more to a partner also receive more from it, as two would who are "
            "simply together more."
        )
    if is_one_way.all():
        return "No: those who give more to a partner receive less from it."
    if (is_returned | is_one_way).any():
        return "It depends on the level, or is clear at only some."
    return "These data cannot tell."


def _verdict(low: float, high: float) -> str:
    if low > 0:
        return "those who give more to a partner also receive more from it"
    if high < 0:
        return "those who give more to a partner receive less from it, as in a hierarchy"
    return "these data cannot tell whether giving is returned"


def _both_ways(signal: MultiplexSignal) -> tuple[np.ndarray, ...]:
    """Pairs ``a < b``, a level, and their counts from a to b and from b to a."""
    direction = signal.direction()
    entries = np.hstack([np.zeros((4, 0)), *(direction.entries if direction else ())])
    giver, receiver, level, counts = entries
    cell = np.minimum(giver, receiver), np.maximum(giver, receiver), level
    forward = summed_acts(*cell, counts * (giver < receiver))
    backward = summed_acts(*cell, counts * (giver > receiver))
    return *forward[:3].astype(np.int64), forward[3], backward[3]
