"""Who counts as present, and whose sightings and exposures count."""

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.opportunity._exposure import GivenExposure
from proxfuse_pyg.opportunity._sampling_effort import SamplingEffort, _presence


@pytest.mark.parametrize(
    ("present", "wanted"),
    [("seen", [0, 1, 0, 1, 0]), ("always", [1] * 5), ("between", [0, 1, 1, 1, 0])],
)
def test_who_is_present(present, wanted):
    is_seen = np.array([[0], [1], [0], [1], [0]], dtype=bool)
    assert _presence(is_seen, present)[:, 0].tolist() == wanted


def test_the_last_individual_may_be_in_no_group():
    rows = pd.DataFrame({"day": [1, 1, 2, 3], "who": ["ka, lu", "lu, mo", "ka, mo", "ka, zu"]})
    signal = pf.read_groups(rows, time="day", members="who")[:2]
    sampling = SamplingEffort(signal, *signal.effort_by_source())
    assert sampling._given_for_each_sighting.tolist() == [1, 1, 1, 0]


def test_an_exposure_across_parts_does_not_set_their_pace():
    counts = np.zeros((3, 6, 6))
    counts[:, 0, 1] = counts[1:, 1, 2] = counts[:, 3, 4] = counts[:2, 4, 5] = 1
    signal, part = pf.MultiplexSignal.from_dense(counts), np.repeat([0, 1], 3)
    paces = [
        GivenExposure(signal, np.where(part[:, None] == part, 5.0, across), part)._pace
        for across in (np.nan, 900.0)
    ]
    np.testing.assert_allclose(*paces)
    assert np.isfinite(paces).all()
