"""Before and after: each effect in each era, and whether it differs from the era before."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from .._html import capitalised, p_text, percent, short_number
from ..eras import Eras
from ..periods import Timeline
from ..signal import MultiplexSignal
from ..terms import OwnTerm, PairTerm, in_a_sentence
from ._levels import fit_levels
from ._opportunity import Scope
from ._sentences import ALL

ERA_COLUMNS = [
    *["term", "class", "level", "era", "first", "last", "unit", "plain_ratio", "ratio", "low"],
    *["high", "p", "change", "change_low", "change_high", "p_change", "is_within_sets"],
]


def fit_eras(
    signal: MultiplexSignal,
    terms: list[PairTerm | OwnTerm],
    scope: Scope,
    eras: Eras,
    confidence: float,
    seed: int,
) -> pd.DataFrame:
    """The table of ``Effects.by_era``."""
    tables = []
    for era, periods in zip(eras.table.itertuples(), eras.positions, strict=True):
        own = scope._replace(periods=slice(periods.start, periods.stop))
        if era.sets > era.parts:
            # Kin go with their side of a split, which would look like a stronger preference.
            own = own._replace(side=_sides(signal, eras, era.era))
        table = fit_levels(signal, terms, own, confidence, seed).table
        tables.append(
            table.assign(
                era=era.era, first=era.first, last=era.last, is_within_sets=own.side is not None
            )
        )

    half = ndtri((1 + confidence) / 2)
    for before, after in zip(tables, tables[1:], strict=False):
        difference, error = _changes(before, after, half)
        with np.errstate(over="ignore"):
            for name, sign in [("change", 0), ("change_low", -1), ("change_high", 1)]:
                after[name] = np.exp(difference + sign * half * error)
        after["p_change"] = 2 * ndtr(-np.abs(difference) / error)
    table = pd.concat(tables).sort_index(kind="stable").reindex(columns=ERA_COLUMNS)
    return table.reset_index(drop=True)


def sentences_by_era(
    table: pd.DataFrame, confidence: float, timeline: Timeline, is_binary: Mapping[str, bool]
) -> list[str]:
    """For each term, its adjusted ratio in each era, over all levels."""
    found = []
    for (term, name), rows in table[table["level"] == ALL].groupby(["term", "class"], sort=False):
        subject = in_a_sentence(term) + f" (“{name}”)" * bool(name)
        if not is_binary.get(str(term), True):
            subject += f", for each {rows['unit'].iloc[0]:,.10g} more,"
        ratios = [_ratio_during(row, timeline) for _, row in rows.iterrows()]
        has_levels = table["level"].nunique() > 2
        tests = [
            _difference(row, confidence, timeline, has_levels)
            for _, row in rows.iloc[1:].iterrows()
        ]
        found.append(
            " ".join([f"By era, the ratio for {subject} is {', then '.join(ratios)}.", *tests])
        )
    return found


def _ratio_during(row: pd.Series, timeline: Timeline) -> str:
    ratio = "unknown" if np.isnan(row["ratio"]) else short_number(row["ratio"])
    first, last = timeline.name(row["first"]), timeline.name(row["last"])
    when = f"in {first}" if first == last else f"from {first} to {last}"
    within = " (within the sets that hardly meet)" if row["is_within_sets"] else ""
    return f"{ratio} {when}{within}"


def _difference(row: pd.Series, confidence: float, timeline: Timeline, has_levels: bool) -> str:
    when = timeline.when(row["first"])
    if np.isnan(row["p_change"]):
        return f"These data cannot tell whether it changed {when}."
    change, low, high = (short_number(row[x]) for x in ("change", "change_low", "change_high"))
    doubt = ", which chance could explain" if row["change_low"] <= 1 <= row["change_high"] else ""
    start = f"Level by level, {when}" if has_levels else capitalised(when)
    return (
        f"{start} it became {change} times as large ({percent(confidence)} interval "
        f"{low} to {high}; {p_text(row['p_change'], 'p ')}{doubt})."
    )


def _changes(
    before: pd.DataFrame, after: pd.DataFrame, half: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's change in its log ratio, and the standard error of that.

    The two eras are taken to be independent. They share their pairs, so this errs towards finding
    no difference. Their mixes of levels may differ, so the overall change pools each level's own.
    """
    logs, errors = np.stack([_logs(table, half) for table in (before, after)], axis=1)
    difference, error = logs[1] - logs[0], np.hypot(*errors)
    has_effort = (after["exposure"] != "expectation").to_numpy()
    for rows in after.groupby(["term", "class"], sort=False).indices.values():
        overall, levels = rows[-1], rows[:-1]
        levels = levels[has_effort[levels] == has_effort[overall]]
        is_known = np.isfinite(logs[:, levels] + errors[:, levels])
        if not (shared := levels[is_known.all(axis=0)]).size:
            difference[overall] = error[overall] = np.nan
            continue
        weights = error[shared] ** -2 / (error[shared] ** -2).sum()
        # Levels are not independent. How far shows in the error of each era's overall ratio.
        information = np.where(is_known, errors[:, levels] ** -2, 0).sum(axis=1)
        inflation = np.fmax(errors[:, overall] ** 2 * information, 1) ** (len(shared) > 1)
        difference[overall] = weights @ difference[shared]
        error[overall] = np.sqrt(inflation @ errors[:, shared] ** 2 @ weights**2)
    return difference, error


def _logs(table: pd.DataFrame, half: float) -> tuple[np.ndarray, np.ndarray]:
    """Each log ratio and its standard error, or NaN where it is unknown or only a bound."""
    values = table[["ratio", "low", "high"]].to_numpy(float)
    ratio, low, high = np.log(np.where((values > 0) & np.isfinite(values), values, np.nan)).T
    return ratio, (high - low) / (2 * half)


def _sides(signal: MultiplexSignal, eras: Eras, era: int) -> np.ndarray:
    members = eras.subgroups[eras.subgroups["era"] == era]
    side = dict(zip(members["node"], members["set"], strict=True))
    return np.array([side.get(name, -1) for name in signal.node_names])
