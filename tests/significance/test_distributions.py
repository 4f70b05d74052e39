from fractions import Fraction

import numpy as np
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.significance._distributions import count_tail, duration_tail
from tests import reference


def assert_agrees(p, masses):
    functions = [
        (pf.count_distribution, lambda trials, least: count_tail(trials, np.array([least]))),
        (pf.duration_distribution, duration_tail),
    ]
    for (distribution, tail), mass in zip(functions, masses, strict=True):
        np.testing.assert_allclose(distribution(p), np.array(mass, dtype=float), rtol=1e-11)
        tails = [tail(p[:, None], least)[0] for least in range(1, len(p) + 1)]
        np.testing.assert_allclose(
            tails, [float(sum(mass[k:])) for k in range(1, len(p) + 1)], rtol=1e-11
        )


@pytest.mark.parametrize("size", range(13))
def test_all_outcomes_enumerated(size):
    p = np.random.default_rng(size).random(size)
    if size % 3 == 2:
        p[:2] = 1, 0
    masses = reference.enumerated(p)
    assert_agrees(p, masses)
    np.testing.assert_allclose(reference.recursions(p), masses, rtol=1e-11)


@pytest.mark.parametrize("bounds", [(0.01, 0.1), (0.9, 0.99)])
def test_far_tails_equal_exact_fractions(bounds):
    p = np.random.default_rng(0).uniform(*bounds, 28)
    masses = reference.recursions(list(map(Fraction, p)))
    assert 0 < min(masses[1]) < 1e-30
    assert_agrees(p, masses)


@pytest.mark.parametrize("p", [[1.5], [np.nan], [[0.5]]])
def test_bad_chances(p):
    with pytest.raises(ValueError, match="from 0 to 1"):
        pf.duration_distribution(p)
