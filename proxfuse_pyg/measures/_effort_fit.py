"""How the effort fits the observations: is it in their unit, and does it cover them all?"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._html import counted, short_number
from .._types import Label
from ..opportunity import SamplingEffort
from ..signal import Pairs

_ROUNDING, _NAMED = 1e-6, 5


class EffortFit(NamedTuple):
    is_rate: bool
    """Whether some pair has more observations than chances, so that the two units must differ."""
    notes: list[str]

    @classmethod
    def of(cls, sampling: SamplingEffort, levels: list[int]) -> "EffortFit":
        if sampling.rule == "fixes":  # Only a reader counts those, so they always fit.
            return cls(False, [])
        signal = sampling.signal
        periods = [_against_chances(sampling, t, levels) for t in range(len(signal))]
        period = np.repeat(np.arange(len(signal)), [len(pairs.a) for pairs in periods])
        a, b, values = map(np.concatenate, zip(*periods, strict=True))
        rows = pd.DataFrame({"a": a, "b": b, "count": values[:, 0], "most": values[:, 1]})
        rows["period"] = period

        notes = _about_unwatched(rows[rows["most"] == 0], signal.node_names)
        rows = rows[rows["most"] > 0]
        over = rows[rows["count"] > rows["most"] * (1 + _ROUNDING)]
        if over.empty:
            return cls(False, notes)

        # Totals that were spread over the periods fit the whole study, and need not fit each.
        totals = rows.groupby(["a", "b"], as_index=False)["count"].sum()
        totals["most"] = _most_in_all(sampling, totals["a"].to_numpy(), totals["b"].to_numpy())
        over_in_all = totals[totals["count"] > totals["most"] * (1 + _ROUNDING)]
        if over_in_all.empty:
            when = signal.periods[over["period"].iloc[0]]
            note = (
                f"In period {when}, {_excess(over, signal.node_names)}. Over the whole study the "
                "effort is enough, so trust those indices more than the ones by period."
            )
            return cls(False, [*notes, note])
        note = (
            f"{_excess(over_in_all, signal.node_names)}, so the two are taken to be in different "
            "units. Each pair then has a rate, its count for one unit of effort, and not an index "
            "from 0 to 1."
        )
        return cls(True, [*notes, note])


def _against_chances(sampling: SamplingEffort, position: int, levels: list[int]) -> Pairs:
    """The values are each pair's count, and the most that its effort allows."""
    a, b, counts = pairs = sampling.observed(position, levels)
    most = sampling.chances(position, pairs)
    if sampling.rule == "sightings":
        # Two cannot be sighted together more often than either is sighted.
        most = np.minimum(sampling.amounts[position, a], sampling.amounts[position, b])
    return Pairs(a, b, np.column_stack([counts, most]))


def _most_in_all(sampling: SamplingEffort, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    if sampling.rule == "sightings":
        totals = sampling.amounts.sum(axis=0)
        return np.minimum(totals[a], totals[b])
    pairs = Pairs(a, b, np.zeros(len(a)))
    return sum((sampling.chances(t, pairs) for t in range(len(sampling.signal))), pairs.values)


def _excess(rows: pd.DataFrame, names: list[Label]) -> str:
    a, b, count, most = (rows[column].iloc[0] for column in ("a", "b", "count", "most"))
    return (
        f"{names[a]!r} and {names[b]!r} have a count of {short_number(count)} against an effort of "
        f"{short_number(most)}"
    )


def _about_unwatched(rows: pd.DataFrame, names: list[Label]) -> list[str]:
    pairs = rows[["a", "b"]].drop_duplicates().to_numpy()
    if not len(pairs):
        return []
    named = "; ".join(f"{names[a]!r} and {names[b]!r}" for a, b in pairs[:_NAMED])
    return [
        f"{counted(len(pairs), 'pair was', 'pairs were')} seen in periods in which the effort says "
        f"that nobody watched them: {named}{'; and more' if len(pairs) > _NAMED else ''}. Those "
        "observations are left out of the indices and rates."
    ]
