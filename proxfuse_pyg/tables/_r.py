"""R's ``.rda``, ``.RData`` and ``.rds`` files. They are parsed, and nothing in them is run.

rdata parses them. Its own conversion pads every string of a column to the longest, which for one
long note takes gigabytes, so the few kinds of object that can be tables are converted here.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._checks import InputError
from .._types import FileInfo
from ._guard import Guard
from ._options import ReadOptions
from ._sheets import Sheet

if TYPE_CHECKING:
    from rdata.parser import RObject

_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
_VECTORS = ("LGL", "INT", "REAL", "STR")


def is_r_data(data: bytes) -> bool:
    start = rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}\r?\n"
    return re.match(start, data) is not None


def open_r(data: bytes, info: FileInfo, options: ReadOptions) -> list[Sheet]:
    """The data frames and matrices, those inside lists included."""
    from ._r_parser import attributes_of, parse_r

    name, sheets = info["name"], []
    guard = Guard(name, "R", options.size_limits)
    with guard.parsing():
        parsed = parse_r(data, guard)
        converter = _Converter(
            parsed.extra.encoding or options.encoding or "utf_8", options.timezone
        )
        is_workspace = parsed.object.info.type.name == "LIST"
        objects = (
            attributes_of(parsed.object, is_list=True) if is_workspace else {"": parsed.object}
        )
        for top, value in objects.items():
            for key, frame in converter.tables(top, value):
                about: FileInfo = {"name": f"{name} [{key}]" if key else name, "sheet": key}
                sheets.append(Sheet(info | about | {"format": "R"}, frame))
    if not sheets:
        raise InputError(f"{name} holds no data frame or matrix that can be read.")
    return sheets


class _Converter:
    """A frame's ``attrs["zoneless"]`` lists the columns of times for which R stored no zone."""

    def __init__(self, encoding: str, timezone: str | None) -> None:
        from ._r_parser import attributes_of

        self._encoding, self._timezone, self._attributes = encoding, timezone, attributes_of

    def tables(self, key: str, value: RObject) -> Iterator[tuple[str, pd.DataFrame]]:
        """A saved workspace also holds functions and models, which are of no use here."""
        kind = value.info.type.name
        if kind == "VEC" and "data.frame" in self._attribute(value, "class"):
            yield key, self._frame(key, value)
        elif kind == "VEC":
            names = self._attribute(value, "names")
            for number, item in enumerate(value.value):
                inner = (names[number] if names else None) or str(number + 1)
                yield from self.tables(f"{key}${inner}" if key else str(inner), item)
        elif kind in _VECTORS and len(self._attribute(value, "dim")) == 2:
            yield key, self._matrix(value)

    def _attribute(self, value: RObject, name: str) -> list[object]:
        found = self._attributes(value).get(name)
        is_plain = found is not None and found.info.type.name in _VECTORS
        return self._vector(found).tolist() if found is not None and is_plain else []

    def _vector(self, value: RObject) -> np.ndarray:
        from rdata.conversion import convert_char

        if value.info.type.name != "STR":
            return value.value
        texts = [convert_char(cell, default_encoding=self._encoding) for cell in value.value]
        return np.array(texts, dtype=object)

    def _matrix(self, value: RObject) -> pd.DataFrame:
        cells = self._vector(value).reshape(self._attributes(value)["dim"].value, order="F")
        sides = self._attributes(value).get("dimnames")
        labels = [
            self._vector(side) if side.info.type.name == "STR" else None
            for side in (sides.value if sides else ())
        ]
        is_masked = isinstance(cells, np.ma.MaskedArray)
        return pd.DataFrame(_numbers(cells) if is_masked else cells, *labels, copy=False)

    def _frame(self, key: str, value: RObject) -> pd.DataFrame:
        columns = list(zip(self._attribute(value, "names"), value.value, strict=True))
        plain = [c.rename(name) for name, item in columns if (c := self._column(item)) is not None]
        if len(lengths := set(map(len, plain))) > 1:
            raise ValueError(f"the columns of {key or 'its frame'} have the lengths {lengths}")
        frame = pd.concat(plain, axis=1) if plain else pd.DataFrame()
        names = self._attribute(value, "row.names")
        if len(names) == len(frame) and all(isinstance(name, str) for name in names):
            frame.index = pd.Index(names)
        frame.attrs["zoneless"] = [name for name, item in columns if self._lacks_zone(item)]
        return frame

    def _lacks_zone(self, value: RObject) -> bool:
        is_time = "POSIXct" in self._attribute(value, "class")
        return is_time and not any(self._attribute(value, "tzone")[:1])

    def _column(self, value: RObject) -> pd.Series | None:
        """``None`` for what is no plain column, such as a geometry."""
        kind, classes = value.info.type.name, self._attribute(value, "class")
        if kind == "VEC":
            is_plain = not set(classes) - {"AsIs", "list"}
            if not is_plain or any(
                c.info.type.name not in (*_VECTORS, "NILVALUE") for c in value.value
            ):
                return None
            cells = [None if c.value is None else self._vector(c).tolist() for c in value.value]
            return pd.Series(cells, dtype=object)
        if kind not in _VECTORS or self._attribute(value, "dim")[1:] not in ([], [1]):
            return None
        values = self._typed(value, classes)
        is_masked = isinstance(values, np.ma.MaskedArray)
        return pd.Series(values.tolist(), dtype=object) if is_masked else pd.Series(values)

    def _typed(self, value: RObject, classes: list[object]) -> np.ndarray | pd.Index:
        """Factors, dates and times keep their meaning."""
        values = self._vector(value)
        if "factor" in classes:
            levels = np.array([None, *self._attribute(value, "levels")], dtype=object)
            return levels[np.ma.filled(values, 0).clip(min=0)]
        if "Date" in classes:
            return pd.to_datetime(np.floor(_numbers(values)), unit="D")
        if "POSIXct" in classes:
            zone = next(iter(self._attribute(value, "tzone")), "") or self._timezone or "UTC"
            times = pd.to_datetime(np.round(_numbers(values) * 1e3), unit="ms", utc=True)
            return times.tz_convert(zone)
        if "difftime" in classes:
            unit = _SECONDS[str(self._attribute(value, "units")[0])]
            return pd.to_timedelta(_numbers(values) * unit, unit="s")
        if "integer64" in classes:  # The package bit64 keeps them in the bits of doubles.
            return np.ma.masked_equal(np.asarray(values, np.float64).view(np.int64), -(2**63))
        return values


def _numbers(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN.
        return np.ma.filled(np.ma.asarray(values).astype(float), np.nan) + 0.0
