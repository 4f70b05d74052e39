"""Small files that stand for huge ones are refused before they unfold."""

import io
import struct
import tracemalloc
import zipfile

import pyarrow as pa
import pyarrow.parquet
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.tables import _formats
from tests.helpers import by_period, counts, tolerates
from tests.io.test_files import ROWS, ods, read_pairs, saved, xlsx, zipped
from tests.tables.test_formats import NIL, r, r_frame, r_text, workspace


def edited(book, member, old, new):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    return zipped(members | {member: members[member].replace(old, new)})


def parquet(column):
    table = pa.table({"date": [1] * len(column), "note": column})
    pyarrow.parquet.write_table(table, file := io.BytesIO(), compression="zstd", store_schema=False)
    return file.getvalue()


def understated(method):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        archive.writestr("big.csv", bytes(30_000_000))
    return file.getvalue().replace(struct.pack("<I", 30_000_000), struct.pack("<I", 10))


SHEET = "xl/worksheets/sheet1.xml"
LONG = b"x" * 10_000
BOMBS = {
    "a far row": (
        lambda: edited(xlsx(ROWS), SHEET, b'<row r="41"', b'<row r="2000000000"'),
        "rows",
    ),
    "a far column": (lambda: edited(xlsx(ROWS), SHEET, b'r="E', b'r="XFD'), "cells"),
    "repeated text": (
        lambda: edited(
            edited(ods(ROWS[:2]), "content.xml", b">bo<", b">" + LONG + b"<"),
            "content.xml",
            b"<table:table-row>",
            b'<table:table-row table:number-rows-repeated="3000">',
        ),
        "bytes",
    ),
    "repeated spaces": (
        lambda: edited(ods(ROWS), "content.xml", b">bo<", b'><text:s text:c="2000000000"/><'),
        "bytes",
    ),
    "a dictionary": (lambda: parquet(pa.DictionaryArray.from_arrays([0] * 9000, [LONG])), "bytes"),
    "bzip2": (lambda: understated(zipfile.ZIP_BZIP2), "bytes"),
    "lzma": (lambda: understated(zipfile.ZIP_LZMA), "bytes"),
    "deflate": (lambda: understated(zipfile.ZIP_DEFLATED), "bytes"),
    "an R column": (lambda: workspace(x=r([struct.pack(">ii", 14, 60_000)])), "rows"),
    "an R factor": (lambda: workspace(x=r([1] * 60_000, class_=r(["factor"]))), "rows"),
    "an R matrix": (lambda: workspace(x=struct.pack(">ii", 14 | 0x200, 144_000_000)), "cells"),
}


@pytest.mark.slow
@pytest.mark.parametrize("bomb", BOMBS)
def test_each_is_refused_with_its_name_and_the_limit(tmp_path, bomb):
    make, limit = BOMBS[bomb]
    limits = pf.Limits(rows=50_000, cells=100_000, bytes=20_000_000)
    with pytest.raises(pf.InputError, match=f"data.csv.* limit of [0-9,]+ {limit}"):
        read_pairs(saved(tmp_path, make()), limits=limits)


def test_a_parser_that_runs_out_of_memory_names_the_file(tmp_path, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(_formats.zipfile, "ZipFile", exhausted)
    with pytest.raises(pf.InputError, match="data.csv unfolds to more than the memory's limit"):
        read_pairs(saved(tmp_path, b"PK\x03\x04"))


@pytest.mark.slow
def test_one_long_note_in_an_r_frame_costs_only_itself(tmp_path):
    size, pair = 3000, {"time": None, "a": "a", "b": "b"}
    frame = r_frame(a=r(["x"] * size), b=r(["y"] * size), note=r(["z" * 6000] + [""] * (size - 1)))
    pf.read_pairs(path := saved(tmp_path, workspace(scans=frame)), **pair)
    tracemalloc.start()
    assert by_period(pf.read_pairs(path, **pair)) == [size]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size * 6000


def test_a_falling_run_is_whole_and_a_short_column_is_never_padded(tmp_path):
    symbols = [struct.pack(">ii", 2, 1) + r_text(name) for name in ("compact_intseq", "base")]
    about = b"".join(symbols) + struct.pack(">i", 2) + r([13]) + NIL
    run = struct.pack(">i", 238) + about + r([5.0, 5.0, -1.0]) + NIL
    pair = {"a": r(["x"] * 5), "b": r(list("pqrst"))}
    signal = pf.read_pairs(
        saved(tmp_path, workspace(d=r_frame(t=run, **pair))), time="t", a="a", b="b"
    )
    assert [key[2] for key in counts(signal)] == list("tsrqp")
    with pytest.raises(pf.InputError, match="have the lengths"):
        read_pairs(saved(tmp_path, workspace(d=r_frame(t=r([1, 2]), **pair))))


@tolerates("no time zone")
def test_an_r_time_without_a_zone(tmp_path):
    time = r([992561400.0] * 2, class_=r(["POSIXct", "POSIXt"]))
    path = saved(tmp_path, workspace(d=r_frame(t=time, a=r(["x"] * 2), b=r(["y"] * 2))))
    options = {"time": "t", "a": "a", "b": "b", "period": "day"}
    with pytest.warns(pf.InputWarning, match="no time zone.*timezone="):
        assert pf.read_pairs(path, **options).periods == ["2001-06-14"]
    there = pf.read_pairs(path, **options, timezone="Africa/Kampala")
    assert there.periods == ["2001-06-15"] and not there.summary["warnings"]
    assert not pf.read_pairs(path, time=None, a="a", b="b").summary["warnings"]
    with pytest.raises(pf.InputError, match="timezone must be"):
        pf.read_pairs(path, **options, timezone="Ngogo")
