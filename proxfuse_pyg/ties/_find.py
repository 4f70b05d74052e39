"""Finding who prefers whom, allowing for who is seen most."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from .._arrays import locate
from .._checks import check_choice, check_count, check_memory, check_share
from .._types import Label
from ..fitting import GivenLayer
from ..signal import MultiplexSignal, Pairs, SignalLike, as_signal, by_level
from ..significance import adjust, can_list_all_pairs, count_coexisting
from ._population import measure_pairs
from ._ties import Ties
from ._weighing import choose_weights, single_observations, typical_observation

TieCorrection = Literal["bonferroni", "holm", "tarone", "bh", "none"]
TIE_CORRECTIONS: tuple[TieCorrection, ...] = get_args(TieCorrection)
Groups: TypeAlias = Sequence[Label] | np.ndarray | Mapping[Label, Label] | pd.Series


def find_ties(
    signal: SignalLike,
    *,
    layer: GivenLayer | None = None,
    groups: Groups | None = None,
    alpha: float = 0.05,
    correction: TieCorrection = "bonferroni",
    seed: int = 0,
) -> Ties:
    r"""Measure each pair's affinity, and test whether it has a lasting preference.

    With :math:`A` a period's fused network, :math:`s` its weighted degrees and :math:`u` the weight
    of a typical observation, over the :math:`k` periods in which both are present:

    .. math::
        E_{ij} = \frac{s_i s_j}{\sum s}, \qquad
        \mathrm{affinity}_{ij} = \frac{1}{k + 1} \sum_t
        \frac{\sqrt{A_{ij} + u} - \sqrt{E_{ij} + u}}{\sqrt{u}}

    The test ranks a pair in each period among pairs with a like expectation, and asks whether it
    ranks high too often. Its null hypothesis is that no pair has a lasting preference, so that
    periods are independent replicates. Both are ours, and not the paper's.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal. Each graph of a batch is its own population.
        layer: Any :class:`Fusion`, ``"unlearned"``, ``"equal"``, ``"binary"``, or a weight for each
            level. By default the reliability objective is fitted to all transitions. Where there
            are none, as with one period, the unlearned weights are used.
        groups: Each node's class, unit or sex: in the order of the nodes, or by name in a dict or
            Series. Pairs are then compared with those of the same two groups. Missing values make
            one group.
        alpha: The error rate.
        correction: ``"bonferroni"``, ``"holm"`` or ``"tarone"`` for the family-wise error,
            ``"bh"`` for the false discovery rate, or ``"none"``.
        seed: The seed of the fit. The test draws no random numbers.

    Returns:
        Each pair's affinity and p-value, its history, and the cliques of the significant pairs.

    Example:
        >>> import proxfuse_pyg as pf
        >>> study = pf.FissionFusionDatasetLoader(40, 16, 12_000)
        >>> pf.find_ties(study.get_dataset()).precision_recall(study.true_bonds)
        (1.0, 0.8)
    """
    check_share("alpha", alpha)
    check_choice("For ties, correction", correction, TIE_CORRECTIONS)
    check_count("seed", seed, 0)
    signal = as_signal(signal)
    group = _group_numbers(groups, signal.node_names)
    weights = choose_weights(signal, layer, seed)
    fused, single = weights.layer.fuse(signal), single_observations(weights.layer)
    unit = typical_observation(signal, single)

    graph, parts = signal.graph_of_nodes(), []
    for number in np.unique(graph):
        members = graph == number
        if periods := list(_periods(signal, fused, members, single > 0)):
            part = measure_pairs(periods, group[members], unit, can_list_all_pairs(members.sum()))
            parts.append(
                pd.DataFrame(part | {end: np.flatnonzero(members)[part[end]] for end in "ab"})
            )
    if not parts:
        raise ValueError("No pair has a weight above 0 in any period, so there is nothing to rank")
    table = pd.concat(parts, ignore_index=True)

    present = np.array([fused.pairs_at(t).present(fused.num_nodes) for t in range(len(fused))])
    num_pairs, smallest = count_coexisting(present, graph), table.pop("p_smallest").to_numpy()
    adjusted = adjust(table["p"].to_numpy(), correction, smallest, num_pairs, alpha)
    names = pd.Index(signal.node_names, tupleize_cols=False)
    return Ties(
        pairs=table.assign(
            a=names.take(table["a"]),
            b=names.take(table["b"]),
            p_adjusted=adjusted,
            significant=adjusted <= alpha,
        ),
        num_pairs=num_pairs,
        num_testable=int((adjust(smallest, correction, smallest, num_pairs, alpha) <= alpha).sum()),
        alpha=alpha,
        correction=correction,
        unit=unit,
        fit=weights,
        group=group,
        signal=signal,
        fused=fused,
    )


def _periods(
    signal: MultiplexSignal, fused: MultiplexSignal, members: np.ndarray, is_counted: np.ndarray
) -> Iterator[tuple[Pairs, np.ndarray]]:
    """Each period's fused pairs among the members, and their counts at the levels that count."""
    for t in range(len(signal)):
        weighed, raw = fused.pairs_at(t).among(members), signal.pairs_at(t).among(members)
        counts = by_level(raw.values) @ (is_counted | ~is_counted.any()).astype(raw.values.dtype)
        if len(weighed.a) < len(raw.a):
            counts = counts[locate(raw.keys(len(members)), weighed.keys(len(members)))[1]]
        if len(weighed.a):
            yield weighed._replace(values=weighed.values.astype(float)), counts.astype(float)


def _group_numbers(groups: Groups | None, node_names: list[Label]) -> np.ndarray:
    if groups is None:
        return np.zeros(len(node_names), dtype=np.int64)
    if isinstance(groups, Mapping | pd.Series):
        if missing := [name for name in node_names if name not in groups]:
            raise ValueError(
                f"groups has no entry for {len(missing):,} nodes, such as {missing[0]!r}. Give "
                "None for a node whose group is not known, or pass a list in the nodes' order."
            )
        groups = [groups[name] for name in node_names]
    if isinstance(groups, str) or len(groups) != len(node_names):
        raise ValueError(f"groups needs an entry for each of the {len(node_names):,} nodes")
    numbers, names = pd.factorize(pd.Series(list(groups), dtype=object), use_na_sentinel=False)
    check_memory(f"Comparing within {len(names):,} groups", 1600.0 * len(names) ** 2, "Use fewer.")
    return numbers
