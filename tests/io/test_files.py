"""The same data, saved in the ways that people save it."""

import gzip
import io
import tempfile
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import proxfuse_pyg as pf
from proxfuse_pyg.io import Files
from tests.helpers import FOCAL, counts, tolerates

pytestmark = tolerates("may stand for nobody")

rng = np.random.default_rng(0)
ROWS = pd.DataFrame(
    {
        "date": [f"2001-06-{13 + i // 20} 10:0{i % 5}:00" for i in range(40)],
        "a": rng.choice(["zoë", "007", "bo"], 40),
        "b": rng.choice(["zoë", "007", "cy"], 40),
        "x": (rng.random(40) * 9).round(2),
        "y": (rng.random(40) * 9).round(2),
    }
)
CLOCK = {"time": "date", "period": "day", "occasion": "2min"}
read_pairs = partial(pf.read_pairs, a="a", b="b", distance="x", bins=(2, 8), **CLOCK)
LAYOUTS = {
    "focal": (pd.read_csv(FOCAL, dtype=str), pf.read_focal),
    "pairs": (ROWS, read_pairs),
    "group lists": (
        ROWS.assign(a=ROWS.a + ", " + ROWS.b + ", dee"),
        partial(pf.read_groups, members="a", **CLOCK),
    ),
    "group members": (ROWS, partial(pf.read_groups, node="a", group="b", tick="3min", **CLOCK)),
    "group matrix": (
        ROWS[["date"]].join(
            pd.DataFrame(rng.integers(0, 2, (40, 4)), columns=["zoë", "007", "bo", "cy"])
        ),
        partial(pf.read_groups, individuals="columns", **CLOCK),
    ),
    "contacts": (ROWS, partial(pf.read_contacts, a="a", b="b", step=60, **CLOCK)),
    "positions": (
        ROWS,
        partial(pf.read_positions, node="a", x="x", y="y", tick=60, bins=[3, 6], **CLOCK),
    ),
}


def csv(frame, encoding="utf-8", **kwargs):
    return frame.to_csv(index=False, **kwargs).encode(encoding)


def xlsx(frame, notes=False, **kwargs):
    with pd.ExcelWriter(file := io.BytesIO(), engine="openpyxl") as writer:
        if notes:
            pd.DataFrame({"Notes": ["rain"]}).to_excel(writer, sheet_name="Notes")
        frame.to_excel(writer, sheet_name="Data", index=False, **kwargs)
    return file.getvalue()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def ods(frame):
    frame.to_excel(file := io.BytesIO(), engine="odf", index=False)
    return file.getvalue()


def xls(frame):
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for (row, column), cell in np.ndenumerate(np.vstack([frame.columns, frame.fillna("")])):
        sheet.write(row, column, cell)
    book.save(file := io.BytesIO())
    return file.getvalue()


def rds(frame):
    with tempfile.TemporaryDirectory() as folder:
        cells = {str(name): np.array(column.fillna("").tolist()) for name, column in frame.items()}
        plain = pd.DataFrame(
            {
                k: pd.Series(v, dtype=object if v.dtype.kind == "U" else None)
                for k, v in cells.items()
            }
        )
        rdata.write_rds(path := Path(folder, "f.rds"), plain, compression=None)
        return path.read_bytes()


def dated(frame, spelling=None):
    dates = pd.to_datetime(frame.date)
    return frame.assign(date=dates.dt.strftime(spelling) if spelling else dates)


FORMS = {
    "tabs": lambda f: csv(f, sep="\t"),
    "decimal commas": lambda f: csv(f, sep=";", decimal=","),
    "quoted decimal commas": lambda f: csv(f, decimal=","),
    "spaces": lambda f: csv(f, sep=" ", na_rep="NA"),
    "gzip": lambda f: gzip.compress(csv(f), mtime=0),
    "zip": lambda f: zipped({"README.txt": b"Notes", "a/1.csv": csv(f[:5]), "a/2.csv": csv(f[5:])}),
    "ods": lambda f: ods(dated(f)),
    "xls": lambda f: xls(f),
    "rds": lambda f: rds(f),
    "parquet": lambda f: dated(f).to_parquet(),
    "xlsx": lambda f: xlsx(dated(f)),
    "xlsx with notes and an offset": lambda f: xlsx(f, notes=True, startrow=2, startcol=1),
    "bom": lambda f: csv(f, "utf-8-sig"),
    "utf-16": lambda f: csv(f, "utf-16", sep="\t"),
    "utf-16 unmarked": lambda f: csv(f, "utf-16-le"),
    "cp1252": lambda f: csv(f, "cp1252"),
    "crlf": lambda f: csv(f, lineterminator="\r\n"),
    "cr": lambda f: csv(f, lineterminator="\r"),
    "title": lambda f: b"Field data; site 2, date unknown\n\n" + csv(f),
    "empty rows": lambda f: csv(f).replace(b"\n", b"\n\n  \n,,,\n"),
    "padding": lambda f: csv(f, quoting=1).replace(b'","', b' " , " '),
    "upper case": lambda f: csv(f).decode().upper().encode(),
    "headers as words": lambda f: csv(f.rename(columns=lambda c: c.replace("_", " ").title())),
    "N/A": lambda f: csv(f, na_rep="N/A"),
    "trailing separator": lambda f: csv(f).replace(b"\n", b",\n"),
    "files joined end to end": lambda f: csv(f[:5]) + csv(f[5:]),
    "a note over two lines": lambda f: csv(f.assign(note="wet,\nwindy")),
    "day first": lambda f: csv(dated(f, "%d/%m/%Y %H:%M")),
    "month first": lambda f: csv(dated(f, "%m/%d/%y %I:%M %p")),
}


def saved(folder, content, name="data.csv"):
    path = Path(folder) / name
    path.write_bytes(content)
    return path


@pytest.mark.slow
@tolerates("are not individuals", "fixes within one tick", "is not UTF-8", "the header is on line")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_form_reads_like_the_clean_table(tmp_path, layout, form):
    frame, read = LAYOUTS[layout]
    assert counts(read(saved(tmp_path, FORMS[form](frame)))) == counts(read(frame))


@pytest.mark.slow
@tolerates("are not individuals", "fixes within one tick", "is not UTF-8", "lists nobody")
@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=8)
@given(st.integers(0, 10**6), st.lists(st.sampled_from(sorted(FORMS)), min_size=1, max_size=3))
def test_order_splitting_and_swapping_change_nothing(layout, seed, forms):
    frame, read = LAYOUTS[layout]
    rng = np.random.default_rng(seed)
    mixed = frame.sample(frac=1, random_state=seed)
    if layout in ("pairs", "contacts"):
        swap = rng.random(len(mixed)) < 0.5
        mixed.loc[swap, ["a", "b"]] = mixed.loc[swap, ["b", "a"]].to_numpy()
    with tempfile.TemporaryDirectory() as folder:
        parts = [mixed[i :: len(forms)][rng.permutation(mixed.columns)] for i in range(len(forms))]
        files = [saved(folder, FORMS[f](parts[i]), str(i)) for i, f in enumerate(forms)]
        assert counts(read(files)) == counts(read(frame))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::proxfuse_pyg.InputWarning")  # Damage deserves any of them.
@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=60)
@given(
    st.sampled_from(
        ["tabs", "bom", "decimal commas", "utf-16", "gzip", "xlsx", "parquet", "zip", "rds"]
    ),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.sampled_from([0, 1, 7, 10**6]),
            st.binary(max_size=4) | st.text('",;\n\t-:.e9 ', max_size=6).map(str.encode),
        ),
        min_size=1,
        max_size=4,
    ),
)
def test_damage_gives_a_result_or_an_input_error(layout, form, damages):
    frame, read = LAYOUTS[layout]
    content = FORMS[form](frame)
    for place, cut, junk in damages:
        at = int(place * len(content))
        content = content[:at] + junk + content[at + cut :]
    with tempfile.TemporaryDirectory() as folder:
        try:
            summary = read(saved(folder, content)).summary
        except pf.InputError as error:
            assert "data.csv" in str(error)
        else:
            set_aside = sum(entry["count"] for entry in summary["set_aside"].values())
            assert summary["rows_used"] + set_aside == summary["rows_read"]


HEADER, ROW = b"date,a,b,x\n", b"2001-06-14,p,q,1\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (HEADER, "no pair of individuals is observed in 0 data rows"),
        (b"dates,a,b,x\n" + ROW, "no column 'date'.*'dates', 'a', 'b', 'x'.*Did you mean 'dates'"),
        (ROW + ROW, "names="),
        (b"date,a,b,x,x\n" + ROW, "2 columns are called 'x'"),
        (
            b"Title\n\n" + HEADER + b'2001-06-14,"p\n",q,1\n2001-06-14,p,q,far\n',
            "line 6, column 'x': 'far'",
        ),
        (HEADER + b"2001-06-14,p,q,inf\n", "'inf' is not a number"),
        (HEADER + b"2001-06-14,p,r,q,1\n", "line 2: '1' stands beyond"),
        (HEADER + b'2001-06-14,"p,q,1\n' + ROW, "line 2: a quote is not closed"),
        (HEADER + ROW + b'2001-06-14,p",q,"1\n', "line 3: a quote is not closed"),
        (HEADER + b'2001-06-14,",q,1\n' * 2, "swallows whole rows"),
        (HEADER + b'2001-06-14,p,q,"1,234"\n', "decimal mark or a thousands separator"),
        (HEADER + "2001-06-14,Зося,q,1\n".encode("cp1251"), "line 2.*encoding='cp1251'"),
        (HEADER + "2001-06-14,é,".encode() + b"\xe9,1\n", "line 2.*encoding"),
        (gzip.compress(HEADER + ROW, mtime=0)[:-9], "damaged"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as .xlsx"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_are_named(tmp_path, content, message):
    with pytest.raises(pf.InputError, match=f"data.csv.*{message}"):
        read_pairs(saved(tmp_path, content))


def test_options_settle_what_a_file_leaves_open(tmp_path):
    path = saved(tmp_path, '2001-06-14,Зося,q,"1,234"\n'.encode("cp1251"))
    signal = read_pairs(path, encoding="cp1251", decimal=",", names=["date", "a", "b", "x"])
    assert counts(signal) == {("2001-06-14", 2, "q", "зося"): (1, 0)}


def test_no_sheet_is_left_out_unasked(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx", engine="openpyxl") as writer:
        ROWS[:20].to_excel(writer, sheet_name="Early")
        ROWS[20:].to_excel(writer, sheet_name="Late")
    with pytest.raises(pf.InputError, match="'Early', 'Late'.*sheet="):
        read_pairs(path)
    assert counts(read_pairs(path, sheet=["early", 1])) == counts(read_pairs(ROWS))
    with pytest.raises(pf.InputError, match="no sheet 'x'"):
        read_pairs(path, sheet="x")


def test_a_sheet_that_is_a_sorted_copy_is_doubted(tmp_path):
    def read(other):
        with pd.ExcelWriter(path := tmp_path / "book.xlsx", engine="openpyxl") as writer:
            ROWS.to_excel(writer, sheet_name="Scans")
            other.to_excel(writer, sheet_name="Other")
        return read_pairs(path, sheet="*")

    with pytest.warns(pf.InputWarning, match=r"\[Other\] has the same rows as .*\[Scans\]"):
        read(ROWS.sort_values("a"))
    assert not read(ROWS.assign(a=ROWS.a[::-1].to_numpy())).summary["warnings"]


def test_a_file_given_twice_or_not_there(tmp_path):
    with pytest.warns(pf.InputWarning, match="same content"):
        pf.read_focal([FOCAL, FOCAL])
    with pytest.raises(pf.InputError, match="No such file"):
        pf.read_focal(tmp_path / "gone.csv")
    with pytest.raises(pf.InputError, match="Expected a path or a DataFrame; got StringIO"):
        pf.read_focal(io.StringIO("date,code"))


@pytest.mark.parametrize(
    "limit", ["rows", "bytes", "levels", "periods", "scan_ids", "observations"]
)
def test_limits(limit):
    with pytest.raises(pf.InputError, match=f"limit of 2 .*{limit}="):
        pf.read_focal(FOCAL, limits=pf.Limits(**{limit: 2}))


@pytest.mark.parametrize("form", ["gzip", "xlsx", "zip", "ods"])
def test_the_size_limit_applies_after_decompression(tmp_path, form):
    content = FORMS[form](pd.concat([ROWS] * 20))
    with pytest.raises(pf.InputError, match="once decompressed"):
        read_pairs(saved(tmp_path, content), limits={"bytes": len(content) + 1})


def test_a_file_cut_short_is_pointed_out(tmp_path):
    with pytest.warns(pf.InputWarning, match="line 13 has too few cells"):
        pf.read_focal(saved(tmp_path, FOCAL.read_bytes()[:-12]))


def test_a_list_of_columns_beside_a_single_one(tmp_path):
    rows = {"day": [1, 2], "who": "p", "first": ["q", "r"], "second": ["r", "s"]}
    pd.DataFrame(rows).to_csv(path := tmp_path / "f.csv", index=False)
    options = {"layout": "pairs", "time": "day", "a": "who", "b": "first,second"}
    assert Files([str(path)], options).read().node_names == list("pqrs")


def test_many_other_levels_are_not_all_named():
    rows = pd.DataFrame({"a": "p", "b": "q", "kind": ["near", *"abcdefghijklmnopq"]})
    signal = pf.read_pairs(rows, time=None, a="a", b="b", level="kind", levels=["near"])
    assert next(iter(signal.summary["set_aside"])).endswith("n, o, ...)")
