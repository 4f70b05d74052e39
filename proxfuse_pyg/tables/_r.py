"""R's ``.rda``, ``.RData`` and ``.rds`` files. They are parsed, and nothing in them is run."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._checks import InputError
from .._types import FileInfo
from ._bytes import parsing
from ._cells import cell_text
from ._choice import choose_tables
from ._options import ReadOptions
from ._parts import Sheet

if TYPE_CHECKING:
    from rdata.parser import RData, RObject

Attributes = Mapping[str, Any]
"""An R object's attributes, as rdata hands them over."""
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}


def is_r_data(data: bytes) -> bool:
    return (
        re.match(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}\r?\n", data) is not None
    )


def open_r(data: bytes, info: FileInfo, wanted: Sequence[str], options: ReadOptions) -> list[Sheet]:
    """The data frames and matrices that are asked for, those inside lists included."""
    name = info["name"]
    with parsing(name, "R"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # rdata warns of every class that it does not know.
        tables = dict(_tables(_parse(data, name, options), options.encoding or "utf_8"))
    if not tables:
        raise InputError(f"{name} holds no data frame or matrix that can be read.")
    heads = {key: [(0, [cell_text(c) for c in table.columns])] for key, table in tables.items()}
    sheets = []
    for key in choose_tables(heads, name, wanted, options, "object"):
        about: FileInfo = {"name": f"{name} [{key}]" if key else name, "format": "R", "sheet": key}
        sheets.append(Sheet(info | about, tables[key]))
    return sheets


def _parse(data: bytes, name: str, options: ReadOptions) -> RData:
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    total = 0

    def within_limits(expand: Callable[[RObject], Any], state: RObject) -> Any:
        """R stores a run such as ``1:n`` in a few bytes, however long it is."""
        nonlocal total
        total += state.value[0]
        options.size_limits.check("rows", state.value[0], name)
        options.size_limits.check("cells", total, name)
        return expand(state)

    compact = {
        key: partial(within_limits, f) for key, f in DEFAULT_ALTREP_MAP.items() if b"seq" in key
    }
    return parse_data(data, altrep_constructor_dict={**DEFAULT_ALTREP_MAP, **compact})


def _tables(parsed: RData, encoding: str) -> Iterator[tuple[str, pd.DataFrame]]:
    from rdata.conversion import SimpleConverter
    from rdata.parser import RObjectType

    converter = SimpleConverter(_CONSTRUCTORS, default_encoding=parsed.extra.encoding or encoding)
    node = parsed.object
    if node.info.type != RObjectType.LIST:
        yield from _frames("", converter.convert(node))
    while node.info.type == RObjectType.LIST and node.tag is not None:
        key, (value, node) = str(converter.convert(node.tag)), node.value
        try:
            yield from _frames(key, converter.convert(value))
        except (NotImplementedError, AssertionError, TypeError, ValueError, RecursionError):
            continue  # A saved workspace also holds functions and models, which are of no use here.


def _frames(key: str, value: object) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(value, pd.DataFrame):
        yield key, value
    elif isinstance(value, dict | list):
        for inner, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _frames(f"{key}${inner}" if key else str(inner), item)
    elif getattr(value, "ndim", 0) == 2:
        to_pandas = getattr(value, "to_pandas", partial(pd.DataFrame, value))
        yield key, to_pandas().rename_axis(index=None, columns=None)


def _data_frame(columns: Mapping[str, object], attributes: Attributes) -> pd.DataFrame:
    plain = {str(key): _column(value) for key, value in columns.items()}
    frame = pd.DataFrame({key: value for key, value in plain.items() if value is not None})
    names = np.asarray(attributes.get("row.names", ()))
    return frame.set_axis(names) if names.dtype.kind in "UO" and len(names) == len(frame) else frame


def _column(value: object) -> pd.Series | None:
    """``None`` for what is no plain column, such as a geometry."""
    if isinstance(value, np.ma.MaskedArray):
        return pd.Series(value.tolist(), dtype=object)
    if isinstance(value, list) and all(np.ndim(cell) <= 1 for cell in value):
        return pd.Series(value, dtype=object)
    return pd.Series(value) if getattr(value, "ndim", 0) == 1 else None


def _numbers(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN.
        return np.ma.filled(np.ma.asarray(values).astype(float), np.nan) + 0.0


def _factor(codes: np.ndarray, attributes: Attributes) -> np.ndarray:
    return np.array([None, *attributes["levels"]], dtype=object)[np.ma.filled(codes, 0).clip(min=0)]


def _date(days: np.ndarray, attributes: Attributes) -> pd.DatetimeIndex:
    return pd.to_datetime(np.floor(_numbers(days)), unit="D")


def _date_time(seconds: np.ndarray, attributes: Attributes) -> pd.DatetimeIndex:
    """In its own time zone. R does not store a zone that was left to the system: that gives UTC."""
    times = pd.to_datetime(np.round(_numbers(seconds) * 1e3), unit="ms", utc=True)
    return times.tz_convert(str(attributes.get("tzone", [""])[0]) or "UTC")


def _time_span(values: np.ndarray, attributes: Attributes) -> pd.TimedeltaIndex:
    return pd.to_timedelta(_numbers(values) * _SECONDS[attributes["units"][0]], unit="s")


def _long_integer(values: np.ndarray, attributes: Attributes) -> np.ndarray:
    """The package bit64 keeps them in the bits of doubles."""
    return np.ma.masked_equal(np.asarray(values, dtype=np.float64).view(np.int64), -(2**63))


_CONSTRUCTORS: dict[str, Callable[..., object]] = {
    "data.frame": _data_frame,
    "factor": _factor,
    "Date": _date,
    "POSIXct": _date_time,
    "difftime": _time_span,
    "integer64": _long_integer,
}
