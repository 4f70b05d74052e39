"""R's files, archives and folders."""

import gzip
import struct

import numpy as np
import pytest

import proxfuse_pyg as pf
from tests.helpers import counts, tolerates
from tests.io.test_files import ROWS, csv, ods, read_pairs, saved, xlsx, zipped

NIL, NA = struct.pack(">i", 254), -(2**31)


def r_text(text):
    return struct.pack(">ii", 0x8009, len(text.encode())) + text.encode()


def r_pairs(items):
    return b"".join(struct.pack(">ii", 0x402, 1) + r_text(k) + v for k, v in items.items()) + NIL


def r(values, **attributes):
    """A vector or list in R's serialisation, which is written out here as its manual gives it."""
    kind = {str: 16, int: 13, float: 14, bytes: 19}[type(values[0])]
    pack = {16: r_text, 13: struct.Struct(">i").pack, 14: struct.Struct(">d").pack, 19: bytes}[kind]
    body = struct.pack(">ii", kind | 0x300 * bool(attributes), len(values)) + b"".join(
        map(pack, values)
    )
    names = {key.strip("_").replace("_", "."): value for key, value in attributes.items()}
    return body + r_pairs(names) if attributes else body


def r_frame(**columns):
    return r(
        [*columns.values()], names=r([*columns]), class_=r(["data.frame"]), row_names=r([NA, -2])
    )


def workspace(**objects):
    return gzip.compress(b"RDX2\nX\n" + struct.pack(">iii", 2, 0x40000, 0x20300) + r_pairs(objects))


FACTOR = r([2, NA], levels=r(["ka", "zoë"]), class_=r(["factor"]))


@pytest.mark.parametrize(
    ("time", "period"),
    [
        (r([11487.0, 11487.0], class_=r(["Date"])), "2001-06-14"),
        (r([11487, NA], class_=r(["IDate", "Date"])), "2001-06-14"),
        (
            r([992561400.0, np.nan], class_=r(["POSIXct", "POSIXt"]), tzone=r(["Africa/Kampala"])),
            "2001-06-15 02:30",
        ),
    ],
    ids=["Date", "IDate", "POSIXct"],
)
def test_factors_and_dates_keep_their_meaning(tmp_path, time, period):
    call = struct.pack(">ii", 6, 1) + r_text("quit") + NIL
    content = workspace(
        code=call, notes=r(["rain"]), scans=r_frame(t=time, a=FACTOR, b=r(["lu", "lu"]))
    )
    signal = pf.read_pairs(saved(tmp_path, content), time="t", a="a", b="b")
    assert counts(signal) == {(period, 1, "lu", "zoë"): (1, 0)}
    assert signal.summary["set_aside"].popitem()[1]["count"] == 1


def test_objects_are_chosen_by_name_and_matrices_keep_their_labels(tmp_path):
    frame, names = r_frame(t=r([1, 2]), a=r(["x", "x"]), b=r(["y", "z"])), r(["ka", "lu"])
    matrix = r([0.0, 3.0, 3.0, 0.0], dim=r([2, 2]), dimnames=r([names, names]))
    path = saved(
        tmp_path, workspace(early=frame, study=r([frame, matrix], names=r(["late", "net"])))
    )
    with pytest.raises(pf.InputError, match=r"objects \['early', 'study\$late'\]"):
        pf.read_pairs(path, time="t", a="a", b="b")
    assert len(pf.read_pairs(path, time="t", a="a", b="b", sheet="study$late")) == 2
    assert counts(pf.read_matrices({1: path}, sheet="study$net")) == {(1, 1, "ka", "lu"): (3, 0)}


def test_a_run_of_numbers_that_r_keeps_folded_up_is_measured_first(tmp_path):
    symbols = [struct.pack(">ii", 2, 1) + r_text(name) for name in ("compact_intseq", "base")]
    about = b"".join(symbols) + struct.pack(">i", 2) + r([13]) + NIL
    run = struct.pack(">i", 238) + about + r([2e9, 1.0, 1.0]) + NIL
    with pytest.raises(pf.InputError, match="limit of 50,000,000 rows"):
        read_pairs(saved(tmp_path, workspace(x=run)))


@tolerates("listed from both sides")
def test_an_archives_files(tmp_path):
    members = {
        "1.xlsx": xlsx(ROWS[:9]),
        "2.csv.gz": gzip.compress(csv(ROWS[9:])),
        "sexes.csv": b"id,sex\nbo,f\n",
    }
    path = saved(tmp_path, zipped(members | {"__MACOSX/._1.xlsx": b"\0\5"}))
    with pytest.warns(pf.InputWarning, match=r"were not read: \['sexes.csv'\]"):
        assert counts(read_pairs(path)) == counts(read_pairs(ROWS))
    assert counts(read_pairs(path, sheet="1.xlsx")) == counts(read_pairs(ROWS[:9]))
    with pytest.raises(pf.InputError, match="none of its files has the columns"):
        read_pairs(path, a="who")
    with pytest.raises(pf.InputError, match="archive inside an archive"):
        read_pairs(saved(tmp_path, zipped({"in.zip": zipped(members)})))


def test_what_is_compressed_twice_counts_in_full(tmp_path):
    content = gzip.compress(csv(ROWS) * 10)
    path = saved(tmp_path, zipped({f"{i}.gz": content for i in range(4)}))
    with pytest.raises(pf.InputError, match="once decompressed"):
        read_pairs(path, limits={"bytes": len(csv(ROWS)) * 25})


def test_repeated_cells_of_an_ods_file_count_in_full(tmp_path):
    import zipfile

    with zipfile.ZipFile(saved(tmp_path, ods(ROWS))) as book:
        members = {name: book.read(name) for name in book.namelist()}
    many = b'<table:table-row table:number-rows-repeated="1000000">'
    members["content.xml"] = members["content.xml"].replace(b"<table:table-row>", many)
    with pytest.raises(pf.InputError, match="limit of 100,000,000 cells"):
        read_pairs(saved(tmp_path, zipped(members)))


def test_a_folder_of_parquet_files(tmp_path):
    ROWS.to_parquet(tmp_path / "data", partition_cols=["b"])
    frame = ROWS.assign(b=ROWS.b.astype(str))
    assert counts(read_pairs(tmp_path / "data")) == counts(read_pairs(frame))
    with pytest.raises(pf.InputError, match="limit of 9 rows"):
        read_pairs(tmp_path / "data", limits={"rows": 9})
    (tmp_path / "empty").mkdir()
    with pytest.raises(pf.InputError, match="without Parquet files"):
        read_pairs(tmp_path / "empty")
