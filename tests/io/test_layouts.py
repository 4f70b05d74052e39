import itertools

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import counts, level_totals, tolerates

PAIR = {"time": "t", "a": "a", "b": "b"}


def levels_of(values, **kwargs):
    frame = pd.DataFrame({"t": range(len(values)), "a": "x", "b": "y", "v": values})
    signal = pf.read_pairs(frame, **PAIR, **kwargs)
    found = {period: level for period, level, *_ in counts(signal)}
    summary = signal.summary
    assert summary["rows_used"] + sum(e["count"] for e in summary["set_aside"].values()) == len(
        frame
    )
    return [found.get(t) for t in range(len(values))]


def test_distance_edges_are_inclusive_and_zero_is_closest():
    values = [0, 2, 2.01, 5, 10, 10.5, None]
    assert levels_of(values, distance="v", bins=(2, 5, 10)) == [3, 3, 2, 2, 1, None, None]
    assert levels_of(np.float32([2.2]), distance="v", bins=(2.2, 5)) == [2]


@pytest.mark.parametrize("bins", [(-80, -60), (-60, -80)])
def test_a_stronger_signal_is_closer(bins):
    assert levels_of([-81, -80, -61, -60, -20], rssi="v", bins=bins) == [None, 1, 1, 2, 2]


def test_named_levels():
    assert levels_of([" NEAR", "far", "fly"], level="v", levels=["Far", "near"]) == [2, 1, None]
    assert levels_of(["1.0", "2"], level="v", levels=[2, 1]) == [2, 1]
    with pytest.warns(pf.InputWarning, match="'far.' differs from a level only in punctuation"):
        levels_of(["far", "far."], level="v", levels=["far"])


@tolerates("listed both ways")
def test_totals_cumulative_and_listed_both_ways():
    frame = pd.DataFrame(
        [(1, "x", "y", 5, 2), (1, "y", "x", 5, 2), (1, "x", "z", 1, 3), (2, "y", "x", 4, 0)],
        columns=["t", "a", "b", "far", "near"],
    )
    with pytest.warns(pf.InputWarning, match="below the next closer count"):
        signal = pf.read_pairs(frame, **PAIR, counts=["far", "near"], cumulative=True)
    assert {key: raw for key, (raw, _) in counts(signal).items()} == {
        (1, 1, "x", "y"): 3,
        (1, 2, "x", "y"): 2,
        (1, 2, "x", "z"): 3,
        (2, 1, "x", "y"): 4,
    }
    frame.loc[1, "far"] = 6
    with pytest.warns(pf.InputWarning, match="both ways with different counts"):
        assert counts(pf.read_pairs(frame, **PAIR, counts=["far"]))[1, 1, "x", "y"] == (11, 0)


@pytest.mark.parametrize(
    ("kwargs", "message"),
    [
        ({"distance": "v", "level": "v"}, "at most one"),
        ({"distance": "v"}, "bins must be"),
        ({"distance": "v", "bins": [1, 1]}, "distinct"),
        ({"level": "v"}, "levels must list"),
        ({"level": "v", "levels": ["a"], "bins": [1]}, "bins goes with"),
        ({"distance": "v", "bins": [5]}, "row 1, column 'v': '-1' is a negative distance"),
        ({"counts": ["v"]}, "negative count"),
        ({"level": "v", "levels": ["a"]}, r"no pair.*not one of the levels \(-1\): 1"),
        ({"distance": "a", "bins": [5]}, "more than one purpose"),
    ],
)
def test_bad_level_sources(kwargs, message):
    with pytest.raises(pf.InputError, match=message):
        levels_of([-1], **kwargs)


def test_episodes_are_dated_by_their_first_row():
    times = [0, 40, 60, 60, 80, 100, 500]
    frame = pd.DataFrame({"t": times, "a": list("xxyxxyx"), "b": list("yyxyyxy")})
    signal = pf.read_contacts(frame, **PAIR, period=50, occasion=50)
    assert counts(signal) == {
        (0, 1, "x", "y"): (1, 0),
        (0, 3, "x", "y"): (1, 0),
        (500, 1, "x", "y"): (1, 0),
    }
    assert signal.summary["set_aside"]["same pair and time as another row"]["count"] == 1
    with pytest.warns(pf.InputWarning, match="less than step=30"):
        pf.read_contacts(frame, **PAIR, step=30)


@tolerates("fixes within one tick")
def test_positions_equal_all_pairs_by_hand():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"t": rng.integers(0, 100, 300), "id": rng.choice(list("abcdefg"), 300)})
    frame[["x", "y"]] = rng.random((300, 2)) * 12
    expected = {}
    for tick, fixes in frame.groupby(frame.t // 10):
        means = fixes.groupby("id")[["x", "y"]].mean()
        for a, b in itertools.combinations(means.index, 2):
            if level := sum(np.hypot(*(means.loc[a] - means.loc[b])) <= edge for edge in (2, 5)):
                key = tick // 5 * 50, level, a, b
                expected[key] = expected.get(key, (0, 0))[0] + 1, 0
    options = {"tick": 10, "bins": (2, 5), "period": 50, "origin": 0}
    assert (
        counts(pf.read_positions(frame, time="t", node="id", x="x", y="y", **options)) == expected
    )


def test_degrees_become_metres_across_the_date_line():
    # At 60 degrees north, 0.001 degrees of longitude are 55.6 m.
    lon = [179.9999, -179.9999, 179.999]
    frame = pd.DataFrame({"t": 0, "id": list("aab"), "lon": lon, "lat": 60})
    options = {"time": "t", "node": "id", "lon": "lon", "lat": "lat", "tick": 1}
    assert counts(pf.read_positions(frame, **options, bins=(55.5, 55.7))) == {
        (0, 1, "a", "b"): (1, 0)
    }
    with pytest.raises(pf.InputError, match="'95' is not between -90 and 90"):
        pf.read_positions(frame.assign(lat=95), **options, bins=[1])


def test_haslemere_counts(data):
    signal = pf.read_pairs(
        data / "haslemere/HaslemereProximity.csv",
        time="time_step",
        a="user1_id",
        b="user2_id",
        distance="distance_m",
        bins=(2, 5, 10, 20, 50),
        period=48,
        occasion=12,
    )
    assert (len(signal), signal.num_nodes) == (12, 469)
    assert level_totals(signal) == [
        [16319, 4638, 2528, 1813, 3484],
        [45413, 8900, 6102, 3972, 9662],
    ]


def test_workplace_counts(data):
    path = data / "workplace/workplace_InVS15_tij.dat.gz"
    signal = pf.read_contacts(
        path, names=["t", "a", "b"], **PAIR, period=86400, occasion=3600, origin=0
    )
    assert (len(signal), signal.num_nodes) == (10, 217)
    assert level_totals(signal) == [[9926, 4601, 2353, 248], [10801, 3949, 1796, 77]]
