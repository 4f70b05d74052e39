"""A null that keeps how well each individual was watched."""

from typing import Any

import numpy as np

from .._parallel import batches, run_tasks
from ._pair_tests import KINDS, pair_tests
from ._relatedness import Relatedness

_STRATUM = 4


def find_strata(relatedness: Relatedness, strata: Any) -> np.ndarray:
    """``[T, n]`` groups within which identities may be swapped. The absent form their own."""
    present, fused = relatedness.present, relatedness._fused
    if strata is not None:
        if np.shape(strata) not in (present.shape, present.shape[1:]):
            raise ValueError(f"strata must have shape [n] or [T, n]; got {list(np.shape(strata))}")
        groups = np.unique(strata, return_inverse=True)[1].reshape(np.shape(strata))
    elif fused is None:
        groups = np.zeros(present.shape, dtype=np.int64)
    else:
        strength = np.array([fused._pairs(t).strength(fused.num_nodes) for t in range(len(fused))])
        groups = np.argsort(-strength, kind="stable").argsort() // _STRATUM
    return np.where(present, groups, -1)


def smallest_p_values(
    relatedness: Relatedness,
    a: np.ndarray,
    b: np.ndarray,
    strata: np.ndarray,
    permutations: int,
    seed: int,
    n_jobs: int | None,
) -> dict[str, np.ndarray]:
    """For each kind of test, the smallest p-value of any pair in each permutation."""
    tasks = [(relatedness, a, b, strata, seed, batch) for batch in batches(permutations)]
    return dict(zip(KINDS, np.vstack(run_tasks(_permute, tasks, n_jobs, None)).T, strict=True))


def _permute(
    relatedness: Relatedness,
    a: np.ndarray,
    b: np.ndarray,
    strata: np.ndarray,
    seed: int,
    numbers: range,
) -> list[list[float]]:
    found, in_order = [], np.argsort(strata, kind="stable")
    shuffle = np.empty_like(in_order)
    for number in numbers:
        noise = np.random.default_rng([seed, number]).random(strata.shape)
        np.put_along_axis(shuffle, in_order, np.lexsort((noise, strata)), axis=1)
        columns = pair_tests(relatedness, a, b, shuffle)
        found.append([columns[f"p_{kind}"].min(initial=1) for kind in KINDS])
    return found
