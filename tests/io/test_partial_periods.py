"""Who came or left in the middle of a period."""

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.opportunity import SamplingEffort


def read(days_of_c, period=50, days=range(100)):
    rows = [(day, "a", "b") for day in days] + [(day, "a", "c") for day in days_of_c]
    sheet = pd.DataFrame(rows, columns=["day", "a", "b"])
    return pf.read_pairs(sheet, time="day", a="a", b="b", period=period)


def shares(signal):
    found = signal.summary.get("partial_periods", [])
    return [(one["id"], one["period"], one["start"], one["stop"]) for one in found]


@pytest.mark.parametrize(
    ("days", "wanted"),
    [
        (range(20, 100), [("c", 0, 0.4, 1)]),
        (range(60, 90), [("c", 50, 0.2, 0.8)]),
        (range(10, 70), [("c", 0, 0.2, 1), ("c", 50, 0, 0.4)]),
        (range(50, 100), []),
        # Seen on every fifth day, it probably came two days before the first of them.
        (range(30, 100, 5), [("c", 0, 0.56, 1)]),
        (range(0, 71, 5), [("c", 50, 0, 0.46)]),
        (range(15, 86, 5), []),
        (range(70, 74), []),
        (range(70, 75), [("c", 50, 0.4, 0.5)]),
    ],
)
def test_only_clear_cases_are_listed(days, wanted):
    assert shares(read(days)) == wanted


def test_time_without_any_observation_does_not_count():
    days = [*range(10), *range(40, 50)]
    assert shares(read(range(40, 50), days=days)) == [("c", 0, 0.5, 1)]
    assert shares(read(range(20, 100), period=1)) == []


def test_it_is_kept_by_saving_and_by_stacking(tmp_path):
    def exposure(signal):
        sampling = SamplingEffort(signal, None)
        return sampling.opportunity(slice(None), np.arange(3)).tolist()

    signal = read(range(20, 100))
    signal.save(tmp_path / "signal.zip")
    stacked = pf.stack_levels([read([99], days=[0, 99]), signal])
    for one in (signal, pf.MultiplexSignal.load(tmp_path / "signal.zip"), stacked):
        assert exposure(one) == [[0, 2, 1.6], [2, 0, 1.6], [1.6, 1.6, 0]]
    assert exposure(signal[1:])[0] == [0, 1, 1]


def exposures(signal):
    return SamplingEffort(signal, None).opportunity(slice(None), np.arange(3)).tolist()


def test_it_belongs_to_the_signal_and_not_to_its_summary(tmp_path):
    signal = read(range(20, 100))
    wanted, signal.summary = exposures(signal), None
    fused = pf.EqualFusion(1).fuse(signal.with_effort([1, 1, 1], "focal"))
    fused.save(tmp_path / "fused.zip")
    loaded = pf.MultiplexSignal.load(tmp_path / "fused.zip").counted()
    for same in (signal, loaded, signal[:1].append(signal[1:])):
        assert exposures(same) == wanted


def test_appending_renumbers_who_came():
    earlier = pf.MultiplexSignal([[[0], [1]]], [[[1]]], node_names="ca", level_names=["observed"])
    later = read(range(120, 200), days=range(100, 200))
    assert earlier.append(later).design().partial_periods[1].tolist() == [[0], [0.4], [1]]
