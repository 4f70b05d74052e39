import pytest

import proxfuse_pyg as pf


def totals(folder, cells, separator, **kwargs):
    rows = [
        ["t", "a", "b", "n"],
        *([str(t), "x", "y", f'"{cell}"'] for t, cell in enumerate(cells)),
    ]
    (path := folder / "counts.csv").write_text("\n".join(map(separator.join, rows)), "utf-8")
    signal = pf.read_pairs(path, time="t", a="a", b="b", counts=["n"], **kwargs)
    return [weights[0, 0] for weights in signal.edge_weights]


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1,5", "1,234", "2.5"], ",", [1.5, 1.234, 2.5]),
        (["1,234"], ";", [1.234]),
        (["1,234", "2.5"], ",", [1234, 2.5]),
        (["1.234,5", "2"], ";", [1234.5, 2]),
        (["1.234.567", "1.234"], ";", [1234567, 1234]),
        (["1.234", "0.5"], ";", [1.234, 0.5]),
        (["1\u00a0234", "４．５", "1e2"], ",", [1234, 4.5, 100]),
    ],
)
def test_the_column_shows_its_decimal_mark(tmp_path, cells, separator, expected):
    assert totals(tmp_path, cells, separator) == expected


@pytest.mark.parametrize(
    ("cells", "separator"), [(["1,234"], ","), (["1.234", "900"], ";"), (["1.234", "2,5"], ";")]
)
def test_a_number_with_two_readings_needs_the_option(tmp_path, cells, separator):
    with pytest.raises(pf.InputError, match=r"line 2, column 'n': '1.234'.*decimal="):
        totals(tmp_path, cells, separator)
    assert totals(tmp_path, cells, separator, decimal="," if separator == ";" else ".")[0] == 1234


def test_a_count_with_three_decimals_is_pointed_out(tmp_path):
    with pytest.warns(pf.InputWarning, match="'1.234' was read with a decimal point"):
        assert totals(tmp_path, ["1.234"], ",") == [1.234]
