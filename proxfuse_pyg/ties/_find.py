"""Finding who prefers whom, allowing for who is seen most."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._checks import ArgumentError, InputWarning
from .._notes import concerning
from ..side_files import PairSource, PairValues, read_sides
from ..signal import MultiplexSignal, SignalLike, as_signal
from ..significance import adjust, can_list_all_pairs, count_coexisting
from ..troops import FindSets, Groups, Troops, find_troops
from ._baseline import Baseline
from ._doubts import notes_on
from ._intervals import half_widths
from ._population import measure_pairs
from ._settings import TieCorrection, TieSettings
from ._ties import Ties

if TYPE_CHECKING:
    from ..fitting import GivenLayer


def find_ties(
    signal: SignalLike,
    *,
    layer: GivenLayer | None = None,
    groups: Groups | pd.DataFrame | None = None,
    exposure: PairSource | None = None,
    alpha: float = TieSettings.alpha,
    correction: TieCorrection = "bonferroni",
    least_ratio: float = TieSettings.least_ratio,
    confidence: float = TieSettings.confidence,
    seed: int = TieSettings.seed,
) -> Ties:
    r"""Measure each pair's affinity, and test whether it has a lasting preference.

    With :math:`A` a period's fused network and :math:`u` the weight of a typical observation,
    over the :math:`k` periods in which both are present:

    .. math::
        E_{ij} = O_{ij} x_i x_j, \qquad
        \mathrm{affinity}_{ij} = \frac{1}{k + 1} \sum_t
        \frac{\sqrt{A_{ij} + u} - \sqrt{E_{ij} + u}}{\sqrt{u}}

    :math:`O` is the pair's opportunity to be seen, as far as the signal knows how it was gathered.
    Each period's :math:`x` is fitted so that every node's expected total is its observed one.
    The test ranks a pair in each period by its excess over the expectation, and asks whether it
    ranks high too often. Its null hypothesis is that no pair has a lasting preference, so that
    periods are independent replicates. Both are ours, and not the paper's.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal. Each graph of a batch is its own population,
            and so is each troop that never meets the rest. Troops that seldom meet are found, and
            the test and the ratios allow for who was in which in each period.
        layer: Any :class:`Fusion`, ``"unlearned"``, ``"equal"``, ``"binary"``, or a weight for each
            level. By default the reliability objective is fitted to all transitions. Where there
            are none, as with one period, the unlearned weights are used.
        groups: Each node's class, unit or sex: in the order of the nodes, or by name in a dict or
            Series. Pairs are then compared with those of the same two groups. Missing values make
            one group. If they change, give a DataFrame with a row for each node and a column for
            each period.
        exposure: Each pair's opportunity, in place of the effort, as in :func:`explain_ties`.
        alpha: The error rate.
        correction: ``"bonferroni"``, ``"holm"`` or ``"tarone"`` for the family-wise error,
            ``"bh"`` for the false discovery rate, or ``"none"``.
        least_ratio: A tie must also be seen at least this many times as much as expected. With
            large counts, the test alone detects any slight misfit of the expectation.
        confidence: The level of the intervals of each pair's ratio and affinity.
        seed: The seed of the fit. The test draws no random numbers.

    Returns:
        Each pair's affinity and p-value, its history, and the cliques of the significant pairs.

    Example:
        >>> import proxfuse_pyg as pf
        >>> study = pf.FissionFusionDatasetLoader(40, 16, 12_000)
        >>> pf.find_ties(study.get_dataset()).precision_recall(study.true_bonds)
        (1.0, 0.6)
    """
    settings = TieSettings(
        alpha=alpha,
        correction=correction,
        least_ratio=least_ratio,
        confidence=confidence,
        seed=seed,
    )
    signal = as_signal(signal)
    side_files = read_sides(signal, {"exposure": exposure})
    ties = ties_with(signal, layer, settings, find_troops(signal, groups), side_files.exposure)
    for message in [*side_files.warnings, *ties.notes]:
        warnings.warn(message, InputWarning, stacklevel=2)
    return ties


def ties_with(
    signal: MultiplexSignal,
    layer: GivenLayer | None,
    settings: TieSettings,
    troops: Troops,
    exposure: PairValues | None,
    sets: FindSets | None = None,
) -> Ties:
    """:func:`find_ties` without its warnings."""
    # It brings torch, which the workers that find eras and draw figures do without.
    from ._weighing import choose_weights, single_observations, typical_observation

    settings.check()
    alpha, correction = settings.alpha, settings.correction
    weights = choose_weights(signal, layer, settings.seed)
    fused, single = weights.layer.fuse(signal), single_observations(weights.layer)
    unit = typical_observation(signal, single)

    is_too_large = not can_list_all_pairs(signal.num_nodes)
    baseline = Baseline(signal, fused, single, troops, exposure, is_too_large)
    whole = [baseline.period(t) for t in range(len(signal))]

    population, parts = baseline.part, []
    for number in np.unique(population):
        members = population == number
        periods = [period.among(members) for period in whole]
        if periods := [period for period in periods if len(period.counts)]:
            all_pairs = can_list_all_pairs(members.sum())
            part = measure_pairs(periods, unit, all_pairs, settings.confidence)
            parts.append(
                pd.DataFrame(part | {end: np.flatnonzero(members)[part[end]] for end in "ab"})
            )
    if not parts:
        raise ArgumentError(
            "No pair has a weight above 0 in any period, so there is nothing to rank"
        )
    table = pd.concat(parts, ignore_index=True)

    present = np.array([fused.pairs_at(t).present(fused.num_nodes) for t in range(len(fused))])
    num_pairs = count_coexisting(present, population)
    smallest = table.pop("p_smallest").to_numpy()
    ratio_low, ratio_high = table.pop("ratio_low"), table.pop("ratio_high")
    adjusted = adjust(table["p"].to_numpy(), correction, smallest, num_pairs, alpha)
    ratio = table["observed"] / table["expected"]  # NaN for a pair of two groups that never met.
    half = half_widths(
        table["periods"].to_numpy(),
        (table["affinity"] * (table["periods"] + 1)).to_numpy(),
        table.pop("squares").to_numpy(),
        np.maximum(table["observed"], table["expected"]).to_numpy(),
        settings.confidence,
    )
    is_significant = (adjusted <= alpha) & (ratio >= settings.least_ratio)
    names = pd.Index(signal.node_names, tupleize_cols=False)
    return Ties(
        pairs=table.assign(
            a=names.take(table["a"]),
            b=names.take(table["b"]),
            p_adjusted=adjusted,
            significant=is_significant,
            ratio=ratio,
            affinity_low=table["affinity"] - half,
            affinity_high=table["affinity"] + half,
            ratio_low=ratio_low,
            ratio_high=ratio_high,
        ),
        num_pairs=num_pairs,
        num_testable=int((adjust(smallest, correction, smallest, num_pairs, alpha) <= alpha).sum()),
        alpha=alpha,
        correction=correction,
        least_ratio=settings.least_ratio,
        confidence=settings.confidence,
        unit=unit,
        fit=weights,
        group=troops.usual_group,
        signal=signal,
        fused=fused,
        notes=concerning("ties", notes_on(baseline, is_significant.any(), sets)),
        _baseline=baseline,
    )
