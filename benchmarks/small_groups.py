"""Simulated groups whose members differ for good in how much they are seen, but not by pair.

Each design gives ``[periods, n, n]`` counts, of which the upper triangle is used. ``seen`` is each
individual's lasting factor.
"""

import numpy as np

import proxfuse_pyg as pf

SIZES = (8, 15, 30, 60)


def product(rng: np.random.Generator, seen: np.ndarray, periods: int) -> np.ndarray:
    """The expectation's own model."""
    return rng.poisson(20 * np.outer(seen, seen), (periods, len(seen), len(seen)))


def focal(rng: np.random.Generator, seen: np.ndarray, periods: int) -> np.ndarray:
    """A pair is seen when either member is followed, so efforts add."""
    sociable = rng.lognormal(0, 0.3, len(seen))
    rates = 10 * np.add.outer(seen, seen) * np.outer(sociable, sociable)
    return rng.poisson(rates, (periods, *rates.shape))


def days(rng: np.random.Generator, seen: np.ndarray, periods: int) -> np.ndarray:
    """The days out of 30 on which a pair was seen, which saturate."""
    chances = 1 - np.exp(-np.outer(seen, seen) / 2)
    return rng.binomial(30, chances, (periods, *chances.shape))


def parties(rng: np.random.Generator, seen: np.ndarray, periods: int) -> np.ndarray:
    """200 parties of differing sizes, which each individual joins on its own."""
    chances = seen * rng.lognormal(0, 0.6, (periods, 200, 1)) / 4
    members = (rng.random(chances.shape) < chances).astype(float)
    return members.transpose(0, 2, 1) @ members


def few_followed(rng: np.random.Generator, seen: np.ndarray, periods: int) -> np.ndarray:
    """A third are followed. The others are seen together only a tenth as readily."""
    effort = np.where(np.arange(len(seen)) % 3, 0.1, 1) * seen
    sociable = rng.lognormal(0, 0.3, len(seen))
    rates = 10 * np.add.outer(effort, effort) * np.outer(sociable, sociable)
    return rng.poisson(rates, (periods, *rates.shape))


def turnover(rng: np.random.Generator, seen: np.ndarray, periods: int) -> np.ndarray:
    """Sparse counts in bursts, among individuals who arrive and leave."""
    first, last = np.sort(rng.integers(-periods // 2, 3 * periods // 2, (2, len(seen))), axis=0)
    time = np.arange(periods)[:, None]
    here = seen * ((first <= time + periods // 4) & (time - periods // 4 <= last))
    rates = 2 * here[:, :, None] * here[:, None, :]
    return rng.poisson(rates * rng.gamma(0.5, 2, rates.shape))


DESIGNS = {f.__name__: f for f in (product, focal, days, parties, few_followed, turnover)}


def planted_pairs(size: int) -> list[tuple[int, int]]:
    """A trio, and then half of the others in pairs."""
    return [(0, 1), (0, 2), (1, 2), *((i, i + 1) for i in range(4, size - 1, 4))]


def study(
    design: str, size: int, seed: int, periods: int = 12, *, with_ties: bool = False
) -> pf.MultiplexSignal:
    """``with_ties`` makes the ``planted_pairs`` be seen three times as much."""
    rng = np.random.default_rng([seed, size, 18])
    counts = DESIGNS[design](rng, rng.lognormal(0, 0.6, size), periods)
    if with_ties:
        a, b = np.transpose(planted_pairs(size))
        counts[:, a, b] *= 3
    return pf.MultiplexSignal.from_dense(np.triu(counts, 1))
