"""Who was the focal, and who was in which group, are kept through all that a signal can do."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
import torch

import proxfuse_pyg as pf
from tests.helpers import FIXTURES, tolerates

SCANS = pd.DataFrame(
    {
        "date": ["2001-03-01", "2001-03-02", "2002-03-01"],
        "code": ["ka", "lu", "ka"],
        "near": ["lu, mo", "ka", "mo"],
    }
)
PARTIES = pd.DataFrame(
    {"date": ["2001-03-01", "2001-03-05", "2002-03-01"], "seen": ["ka, lu", "mo", "lu, mo"]}
)
OF_PARTIES = [
    [["ka", 0, 0, 0], ["lu", 0, 0, 0], ["mo", 1, 1, 1]],
    [["lu", 0, 0, 0], ["mo", 0, 0, 0]],
]


def of_scans(level):
    first = [["ka", "lu", level, 1], ["ka", "mo", level, 1], ["lu", "ka", level, 1]]
    return [first, [["ka", "mo", level, 1]]]


def scans(rows=SCANS):
    return pf.read_focal(rows, zones=["near"], follow=None, scan=None, groom=None)


def parties(rows=PARTIES, **options):
    return pf.read_groups(rows, time="date", members="seen", **{"period": "year"} | options)


def records(signal, source=0):
    effort, names = signal.effort_by_source()[source], signal.node_names
    nodes = 2 if effort.rule == "focal" else 1
    return [
        sorted([*(names[k] for k in row[:nodes]), *row[nodes:]] for row in period.T.tolist())
        for period in effort.records
    ]


def test_readers_keep_them():
    assert records(scans()) == of_scans(1)
    assert records(parties()) == OF_PARTIES


def test_scans_with_one_partner_add_up():
    again = pd.concat([SCANS, SCANS.assign(date=SCANS["date"].str.replace("-03-", "-04-"))])
    assert records(scans(again))[1] == [["ka", "mo", 1, 2]]


def test_the_groups_of_one_day_are_one_occasion_unless_told_otherwise():
    rows = PARTIES.assign(date=["2001-03-01 08:00", "2001-03-01 11:00", "2001-03-02 08:00"])
    assert [row[1:] for row in records(parties(rows))[0] if row[0] == "mo"] == [
        [1, 1, 0],
        [2, 2, 1],
    ]
    assert records(parties(rows, occasion="1h"))[0][-1] == ["mo", 2, 2, 2]


@tolerates("Periods with rows but no pair")
def test_a_period_of_lone_animals_joins_the_next():
    rows = PARTIES.assign(date=["2001-03-01", "2002-03-05", "2003-03-01"])
    assert records(parties(rows))[1] == [["lu", 1, 1, 1], ["mo", 0, 0, 0], ["mo", 1, 1, 1]]


@tolerates("has nothing in 1 of 2 periods")
def test_slices_stacks_and_appending_keep_them():
    assert records(scans()[1:]) == of_scans(1)[1:]
    assert records(scans(SCANS[:2]).append(scans(SCANS[2:]))) == of_scans(1)
    assert records(parties(PARTIES[:2]).append(parties(PARTIES[2:]))) == OF_PARTIES
    stack = pf.stack_levels([parties(PARTIES[2:]), scans()])
    assert records(stack, 0) == [[], OF_PARTIES[1]]
    assert records(stack, 1) == of_scans(2)


def test_other_amounts_of_the_same_kind_keep_them():
    assert records(scans().with_effort([1, 2, 0], "focal")) == of_scans(1)
    assert records(parties().with_effort([5, 5, 5], "sightings")) == OF_PARTIES
    stack = pf.stack_levels([parties(), scans()])
    assert records(stack.with_effort([1, 2, 0], "focal")) == of_scans(2)
    assert stack.with_effort([5, 5, 5], "sightings").effort_by_source()[0].records is None
    assert parties().with_effort([5, 5, 5], "focal").effort_by_source()[0].records is None


@pytest.mark.parametrize("kind", ["giver", "receiver"])
def test_follows_that_record_one_direction(kind, tmp_path):
    with pytest.raises(ValueError, match="needs to know who gave"):
        scans().with_effort([1, 1, 1], kind)
    acts = pf.read_matrices(np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]]), directed=True)
    acts.with_effort([1, 1, 1], kind).save(tmp_path / "s")
    (effort,) = pf.MultiplexSignal.load(tmp_path / "s").effort_by_source()
    assert (effort.rule, effort.focal_is) == ("focal", kind)


def stored(version):
    content = gzip.decompress((FIXTURES / f"records_v{version}.pt.gz").read_bytes())
    path = FIXTURES / f"records_v{version}.zip"
    pickled = torch.load(io.BytesIO(content), weights_only=False)
    return [pickled, pf.MultiplexSignal.load(path), pf.MultiplexSignal.load(path, lazy=True)]


def test_stored_signals_have_them():
    for signal in stored(6):
        assert [records(signal, 0), records(signal, 1)] == [OF_PARTIES, of_scans(2)]
        assert records(signal[1:], 1) == of_scans(2)[1:]
        assert not signal.design().lacks_records


def test_older_signals_know_that_they_lack_them(tmp_path):
    for signal in stored(5):
        assert [effort.records for effort in signal.effort_by_source()] == [None, None]
        signal[:1].append(signal[1:]).save(tmp_path / "again")
        assert pf.MultiplexSignal.load(tmp_path / "again").design().lacks_records
    assert not pf.MultiplexSignal.load(FIXTURES / "field_years_v5.zip").design().lacks_records
