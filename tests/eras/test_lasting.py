"""Sets that part and join again and again are a season if they do so seldom, and else noise."""

import numpy as np

from proxfuse_pyg.eras._events import _does_last

APART, MIXED = 0.0, 1.0


def test_a_season_that_comes_again_lasts_and_a_flicker_does_not():
    assert _does_last(np.array(([APART] * 6 + [MIXED] * 6) * 3))
    assert not _does_last(np.array([APART, APART, MIXED, MIXED] * 9))
