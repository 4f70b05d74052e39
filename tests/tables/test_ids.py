import pandas as pd
import pytest

import proxfuse_pyg as pf


def read(ids, **kwargs):
    frame = pd.DataFrame({"t": 1, "a": "hub", "b": ids, "d": 1})
    return pf.read_pairs(frame, time="t", a="a", b="b", distance="d", bins=[1], **kwargs)


def test_ids_are_text():
    assert read(["007", "3E2", "1.0", "Nan"]).node_names == ["007", "1.0", "3E2", "Nan", "hub"]
    assert read([12.0, None, 1.5]).node_names == ["1.5", "12", "hub"]


def test_the_commonest_spelling_is_shown():
    signal = read(["Zoë", "ZOË ", "Zoe\u0308", "ｚｏë", "\u200bZoë"])
    assert signal.node_names == ["Zoë", "hub"]
    assert signal.edge_weights[0].tolist() == [[5], [5]]


@pytest.mark.parametrize(
    ("odd", "why"),
    [
        ("1.00E+02", "spreadsheet"),
        ("02-Mar", "spreadsheet"),
        ("12.0", "kept apart from '12'"),
        ("marta", "one letter from 'maria'"),
        ("mria", "one letter from 'maria'"),
        ("marias", "one letter from 'maria'"),
        ("amria", "one letter from 'maria'"),
        ("13.", "from '13' only in punctuation"),
        ("maria hub", "several IDs"),
    ],
)
def test_doubtful_ids_are_kept_with_a_warning(odd, why):
    with pytest.warns(pf.InputWarning, match=why):
        signal = read(["maria", "12"] * 5 + [odd, "13", "amira"])
    assert list(signal.summary["doubtful_ids"]) == [odd]
    assert odd in signal.node_names


def test_an_individual_called_na_needs_the_roster():
    with pytest.warns(pf.InputWarning, match="'Na' was read as a missing value"):
        assert read(["Na", "bo", "N/A"]).node_names == ["bo", "hub"]
    assert read(["Na", "bo"], roster=["na", "hub"]).node_names == ["Na", "hub"]
