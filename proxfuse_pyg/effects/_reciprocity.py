"""Reciprocity: do individuals give more to those who give more to them?"""

import warnings

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from .._arrays import one_observation
from .._checks import InputError, InputWarning, check_share
from .._notes import option
from .._parallel import one_blas_thread
from ..side_files import PairSource, PairValues, read_sides
from ..signal import MultiplexSignal, Pairs, SignalLike, as_signal
from ..troops import Groups, Troops, find_troops
from ._explain import check_size
from ._gravity import fit_gravity
from ._model import AllPairs
from ._opportunity import Scope, sampling_by_level
from ._ordering import in_order
from ._parts import parts_of
from ._stretches import Stretch, read_level

_COLUMNS = ["level", "correlation", "low", "high", "pairs"]
_FEWEST_PAIRS, _FEWEST_INDIVIDUALS = 6, 5


def reciprocity(
    signal: SignalLike,
    *,
    exposure: PairSource | None = None,
    groups: Groups | pd.DataFrame | None = None,
    confidence: float = 0.95,
) -> pd.DataFrame:
    """Whether those who give a partner more than expected also receive more from it.

    The expectation allows for each pair's opportunity, and for how much each individual gives and
    receives in each period. The result is the correlation between the residuals of a pair's two
    directions. It is positive for grooming that is returned, and negative for contests in a
    hierarchy. Chance in small counts pulls it towards 0. This is ours, and not the paper's.

    Args:
        signal: A signal that was read with ``directed=True``.
        exposure: Each pair's opportunity, as in :func:`explain_ties`.
        groups: Each individual's group, as in :func:`explain_ties`.
        confidence: The level of the interval, which is from a jackknife over the individuals.

    Returns:
        A row for each level that has a direction: ``level``, ``correlation``, ``low``, ``high``,
        and the number of ``pairs`` in which each member could have given to the other.

    Example:
        >>> import numpy as np, proxfuse_pyg as pf
        >>> liking = np.random.default_rng(0).integers(0, 30, (12, 12))
        >>> acts = pf.read_matrices(liking * liking.T + liking, directed=True)
        >>> bool(pf.reciprocity(acts).low[0] > 0.9)
        True
    """
    signal = as_signal(signal)
    side_files = read_sides(signal, {"exposure": exposure})
    table, notes = reciprocity_with(
        signal, side_files.exposure, find_troops(signal, groups), confidence
    )
    for note in [*side_files.warnings, *notes]:
        warnings.warn(note, InputWarning, stacklevel=2)
    return table


def reciprocity_with(
    signal: MultiplexSignal,
    exposure: PairValues | None,
    troops: Troops,
    confidence: float,
) -> tuple[pd.DataFrame, list[str]]:
    """:func:`reciprocity`, and its warnings as text."""
    check_share("confidence", confidence)
    signal = signal.counted()
    if (direction := signal.direction()) is None:
        raise InputError(
            "Reciprocity needs to know who gave and who received. Read the observations with "
            + option("directed", True)
            + "."
        )
    check_size(signal, 0)
    parts = parts_of(signal, troops, within_found=True)
    samplings, _ = sampling_by_level(signal, Scope(parts.number, exposure, parts.group))
    pairs, rows = AllPairs.of(signal.num_nodes, is_ordered=True), []
    for h in direction.levels:
        stretches, _ = read_level(samplings[h], h, parts.number)
        stretches = [in_order(one, samplings[h], direction, h) for one in stretches]
        with one_blas_thread():
            residuals = _residuals(stretches, pairs)
        rows.append((signal.level_names[h], *_correlation(residuals, confidence), len(residuals.a)))
    return pd.DataFrame(rows, columns=_COLUMNS), parts.notes


def _residuals(stretches: list[Stretch], pairs: AllPairs) -> Pairs:
    """The pairs that are expected both ways, with ``[pairs, 2]`` the residual of each way."""
    seen = np.concatenate([np.zeros(0), *(one.counts[one.counts > 0] for one in stretches)])
    unit = one_observation(seen, any(not one.counts.all() for one in stretches))
    stretches = [one._replace(counts=one.counts / unit) for one in stretches]
    totals = np.zeros(len(pairs.a))
    for one in stretches:
        totals[one.rows] += one.counts
    counts, means = totals.reshape(2, -1), fit_gravity(stretches, pairs).means.reshape(2, -1)

    rows = np.flatnonzero((means > 0).all(axis=0))
    residuals = (np.sqrt(counts[:, rows]) - np.sqrt(means[:, rows])).ravel()
    # A root's mean falls short by an amount that depends on the expectation, which is much the same
    # in a pair's two directions. Left in, it would look like reciprocity.
    powers = np.vander(np.log(means[:, rows]).ravel(), 3)
    residuals -= powers @ np.linalg.lstsq(powers, residuals, rcond=None)[0]
    return Pairs(*pairs.ends(rows), residuals.reshape(2, -1).T)


def _correlation(residuals: Pairs, confidence: float) -> tuple[float, float, float]:
    """With its interval. Neither direction is the first, so the two share a mean and a variance."""
    (forward, backward), size = residuals.values.T, residuals.b.max(initial=0) + 1
    members = np.flatnonzero(residuals.present(size))
    if len(forward) < _FEWEST_PAIRS or len(members) < _FEWEST_INDIVIDUALS:
        return np.nan, np.nan, np.nan
    terms = [np.ones(len(forward)), (forward + backward) / 2, (forward**2 + backward**2) / 2]
    terms.append(forward * backward)
    whole = np.array([term.sum() for term in terms])
    of_each = np.array([residuals._replace(values=term).strength(size)[members] for term in terms])

    estimate, left_out = _from_sums(whole), _from_sums(whole[:, None] - of_each)
    error = np.sqrt((len(members) - 1) * np.arctanh(left_out).var())
    half = error * stdtrit(len(members) - 1, (1 + confidence) / 2)
    low, high = np.tanh(np.arctanh(estimate) + [-half, half])
    return float(estimate), low, high


def _from_sums(sums: np.ndarray) -> np.ndarray:
    """The correlation from the number of pairs, and the sums of values, squares and products."""
    mean, square, product = sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)
    variance = square - mean**2
    correlation = (product - mean**2) / np.where(variance > 1e-9, variance, np.nan)
    return correlation.clip(-1 + 1e-12, 1 - 1e-12)
