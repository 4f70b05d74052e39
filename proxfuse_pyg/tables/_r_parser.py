"""rdata's parser, under the guard. Importing this is slow, so it waits for an R file."""

import io
import struct
from collections.abc import Mapping
from functools import partial

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RData, RObject, RObjectInfo, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from ._guard import Guard

_NUMBERS = {kind.value for kind in (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)}
_OBJECTS = {kind.value for kind in (RObjectType.STR, RObjectType.VEC)}
_HAS_ATTRIBUTES = 1 << 9


def parse_r(data: bytes, guard: Guard) -> RData:
    runs = {
        b"compact_intseq": partial(_unfolded_run, guard, RObjectType.INT),
        b"compact_realseq": partial(_unfolded_run, guard, RObjectType.REAL),
    }
    constructors = {**DEFAULT_ALTREP_MAP, **runs}
    start = 5 if data.startswith(b"RDX") else 0
    if not data.startswith(b"X\n", start):  # The rare form in text, which spells everything out.
        return parse_data(data, altrep_constructor_dict=constructors)
    return _GuardedParser(data, start + 2, guard, constructors).parse_all()


def attributes_of(value: RObject, is_list: bool = False) -> dict[str, RObject]:
    """An object's attributes by name, or the entries of a list of pairs such as a workspace."""
    found, node = {}, value if is_list else value.attributes
    while node is not None and node.info.type == RObjectType.LIST and node.tag is not None:
        symbol = node.tag.referenced_object or node.tag
        found[symbol.value.value.decode(errors="replace")], node = node.value
    return found


class _GuardedParser(ParserXDR):
    """Looks at each vector's length before it is parsed."""

    def __init__(
        self, data: bytes, start: int, guard: Guard, altrep: Mapping[bytes, object]
    ) -> None:
        super().__init__(memoryview(b""), expand_altrep=True, altrep_constructor_dict=altrep)
        self._data, self._guard = data, guard
        self.file = io.BytesIO(data)  # Made from bytes, it shares their memory.
        self.file.seek(start)

    def parse_R_object(self, *arguments: object, **keywords: object) -> RObject:
        flags, length = struct.unpack("!ii", self._ahead().ljust(8, b"\0"))
        if (kind := flags & 255) not in _NUMBERS and kind not in _OBJECTS:
            return super().parse_R_object(*arguments, **keywords)
        # Only a matrix may be longer than a column, and its shape is an attribute that follows it.
        self._guard.check(cells=length)
        if kind in _OBJECTS or not flags & _HAS_ATTRIBUTES:
            self._guard.check(rows=length)
        found = super().parse_R_object(*arguments, **keywords)
        if "dim" not in attributes_of(found):
            self._guard.check(rows=length)
        return found

    def _ahead(self) -> bytes:
        position = self.file.tell()
        return self._data[position : position + 8]


def _unfolded_run(
    guard: Guard, kind: RObjectType, state: RObject
) -> tuple[RObjectInfo, np.ndarray]:
    """R stores ``5:1`` as a length, a start and a step. rdata cuts a falling run short."""
    length, start, step = state.value
    guard.check(rows=int(length))
    guard.add(cells=int(length))
    values = (start + step * np.arange(length)).astype(int if kind == RObjectType.INT else float)
    return RObjectInfo(kind, object=False, attributes=False, tag=False, gp=0, reference=0), values
