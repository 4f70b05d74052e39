"""One era's subgroups, and the tables of a study's eras."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..troops import HARDLY, Meetings, confirmed_sets, main_subgroups, meetings, sets_of, subgroups
from ._breaks import Break
from ._events import Event
from ._series import Series


class Era(NamedTuple):
    span: range
    """Its periods in the series, where several of the signal's may be pooled."""
    positions: range
    """Its periods in the signal."""
    side: np.ndarray
    """``[n]`` its sets that hardly meet, and -1 for an individual of none."""
    subgroup: np.ndarray
    """``[n]``, and -1 for an individual who was not seen in it."""
    met: Meetings
    """How much those subgroups met, in each period of the whole study."""

    @classmethod
    def of(cls, series: Series, span: range) -> "Era":
        finest = subgroups(series, span)
        # A study of one period has no other in which to confirm them, as for its troops.
        side = (
            confirmed_sets(series, span, finest)
            if len(series) > 1
            else sets_of(series, span, HARDLY)
        )
        subgroup = main_subgroups(series, finest, side)
        positions = range(series.starts[span.start], series.starts[span.stop])
        return cls(span, positions, side, subgroup, meetings(series, subgroup))


def break_table(periods: pd.Index, breaks: list[Break]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "period": periods.take([one.position for one in breaks]),
            "change": np.array([one.change for one in breaks]),
            "p": np.array([one.p for one in breaks]),
        }
    )


def era_table(series: Series, eras: list[Era], happened: list[Event]) -> pd.DataFrame:
    splits = [event.positions[1] for event in happened if event.kind == "split" and event.is_sure]
    periods, rows = series.signal.periods, []
    for number, era in enumerate(eras, 1):
        rows.append(
            {
                "era": number,
                "first": periods[era.positions[0]],
                "last": periods[era.positions[-1]],
                "periods": len(era.positions),
                "individuals": (era.subgroup >= 0).sum(),
                "subgroups": era.subgroup.max(initial=-1) + 1,
                "sets": era.side.max(initial=0) + 1,
                "parts": len(set(series.part[era.side >= 0])) or 1,
                "separation": float(era.met.during(era.span).separation()),
                "is_split": any(position in era.span for position in splits),
            }
        )
    return pd.DataFrame(rows)


def member_table(series: Series, eras: list[Era]) -> pd.DataFrame:
    subgroup = np.array([era.subgroup for era in eras])
    side = np.array([era.side for era in eras])
    k, node = np.nonzero(subgroup >= 0)
    names = pd.Index(series.signal.node_names, tupleize_cols=False).take(node)
    columns = {"era": k + 1, "node": names, "subgroup": subgroup[k, node], "set": side[k, node]}
    return pd.DataFrame(columns)


def separation_table(periods: pd.Index, eras: list[Era]) -> pd.DataFrame:
    rows = pd.MultiIndex.from_product([range(1, len(eras) + 1), periods], names=["era", "period"])
    values = np.concatenate([era.met.separation() for era in eras])
    return rows.to_frame(index=False).assign(separation=values)


def side_table(events: list[Event]) -> pd.DataFrame:
    rows = [
        (number, event.kind, event.is_sure, k, event.examples[k - 1], node)
        + (node in side.seen_together, node in side.seen_apart)
        for number, event in enumerate(events, 1)
        for k, side in enumerate(event.sides, 1)
        for node in side.members
    ]
    columns = ["event", "kind", "is_sure", "side", "side_of", "node", "seen_together", "seen_apart"]
    return pd.DataFrame(rows, columns=columns)


def meeting_table(events: list[Event], periods: pd.Index) -> pd.DataFrame:
    tables = []
    for number, event in enumerate(events, 1):
        state = {event.together: "together", event.apart: "apart"}
        quoted = [state.get(period, "") for period in periods]
        sizes = {f"seen_of_side_{k}": side.sizes for k, side in enumerate(event.sides, 1)}
        columns = {"event": number, "period": periods, "quoted_as": quoted}
        tables.append(pd.DataFrame(columns | {"separation": event.curve} | sizes))
    if not tables:
        return pd.DataFrame(columns=["event", "period", "quoted_as", "separation"])
    return pd.concat(tables, ignore_index=True)
