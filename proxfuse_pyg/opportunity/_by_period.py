"""Each pair's opportunity in a period, over all of a study's sources and troops.

A fused weight adds up sources that were watched in different ways. So each source's share of it is
fitted to that source's opportunity, and the fits are added up.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix

from .._arrays import locate, quotient
from ..side_files import PairValues
from ..signal import MultiplexSignal, Pairs, separate_parts
from ._expectation import scaled_to_totals
from ._exposure import ExposureByPeriod, GivenExposure
from ._factors import Opportunity
from ._sampling_effort import SamplingEffort

_SWEEPS = 30


def sampling_of_levels(
    signal: MultiplexSignal,
    part: np.ndarray,
    troop: np.ndarray | None = None,
    exposure: PairValues | None = None,
    whole_periods: bool = False,
) -> list[SamplingEffort]:
    """How each level was watched. An exposure stands for all levels, in place of any effort.

    The arguments are those of :class:`SamplingEffort` and :class:`GivenExposure`.
    """
    num_levels = signal.num_levels
    if exposure is not None and exposure.by_period is not None:
        return [ExposureByPeriod(signal, exposure.values, exposure.by_period, troop)] * num_levels
    if exposure is not None:
        return [GivenExposure(signal, exposure.values, part, troop)] * num_levels

    found = [SamplingEffort(signal, None, troop=troop)] * num_levels
    for effort in signal.effort_by_source():
        sampling = SamplingEffort(signal, effort, troop=troop, whole_periods=whole_periods)
        for level in effort.measured:
            found[level] = sampling
    return found


def about_lost_records(signal: MultiplexSignal) -> list[str]:
    """A note, if the signal is older than the records of its effort."""
    if not signal.design().lacks_records:
        return []
    return [
        "This signal was stored without who was the focal, or who was in which group, so only each "
        "individual's total effort is allowed for. Read its sheet again to use the rest."
    ]


class Opportunities:
    """What the design and the troops say that each pair could get.

    Args:
        signal: A signal that has its counts.
        troop: ``[T, n]``. By default each part that never meets the rest is one troop.
        exposure: The user's, in place of any effort.
        whole_periods: For groups, whether a window must not end inside a period.

    Attributes:
        sources: The levels that were watched in each way.
        are_products: Whether there is nothing to know beyond each individual's total.
        has_windows: Whether the groups of some source are known.
    """

    def __init__(
        self,
        signal: MultiplexSignal,
        troop: np.ndarray | None = None,
        exposure: PairValues | None = None,
        whole_periods: bool = False,
    ) -> None:
        part = separate_parts(signal).number
        self._has_troops = troop is not None
        self._troop = np.broadcast_to(part, (len(signal), len(part))) if troop is None else troop
        samplings = sampling_of_levels(signal, part, self._troop, exposure, whole_periods)
        self._levels: dict[tuple[SamplingEffort, int], list[int]] = {}
        source = np.searchsorted(signal.design().first_levels, range(len(samplings)), side="right")
        for level, sampling in enumerate(samplings):
            self._levels.setdefault((sampling, source[level]), []).append(level)
        self.sources = list(self._levels.values())
        self._is_mixed = self._has_troops or source[0] != source[-1]
        self.are_products = not self._is_mixed and not any(x.knows_pairs for x in samplings)
        self.has_windows = any(x.has_windows for x in samplings)

    def are_known(self, levels: list[int]) -> bool:
        """Whether the design says more than the individuals' totals do, at any of these levels."""
        return any(x.knows_pairs and set(own) & set(levels) for (x, _), own in self._levels.items())

    def during(self, periods: slice, weights: Pairs) -> Opportunity | None:
        """For pairs with ``[E, H]`` weights at each level. ``None`` stands for a plain product.

        It is in the unit of the weights, and every pair that has a weight has an opportunity.
        """
        troop = self._troop[periods.start]
        is_within = troop[weights.a] == troop[weights.b]
        found, is_known = [], False
        for (sampling, _), levels in self._levels.items():
            own = weights._replace(values=weights.values[:, levels].sum(axis=1) * is_within)
            offered = _offered(sampling, periods, levels, own.positive(), troop)
            is_explained = offered is not None and offered.of(own.a, own.b) > 0
            explained = own._replace(values=own.values * is_explained).positive()
            if offered is not None and len(explained.a):
                found.append(scaled_to_totals(explained, offered, len(troop)))
                is_known = True

            # What no effort accounts for, such as two neighbours of a focal, follows the totals.
            rest = own._replace(values=np.where(is_explained, 0, own.values)).positive()
            if len(rest.a):
                totals = rest.strength(len(troop))[None]
                product = Opportunity(totals, totals).within(troop)
                found.append(scaled_to_totals(rest, product, len(troop)))
        if not is_known and not self._is_mixed:
            return None
        between = weights._replace(values=weights.values.sum(axis=1) * ~is_within)
        return Opportunity.added([*found, _between_troops(between.positive(), troop)])


def _offered(
    sampling: SamplingEffort, periods: slice, levels: Sequence[int], pairs: Pairs, troop: np.ndarray
) -> Opportunity | None:
    """One source's opportunity within the troops, if it has observations and is no product."""
    if not len(pairs.a) or not sampling.knows_pairs:
        return None
    offered = sampling.in_factors(periods)
    if known := sampling.levels_with_focals(levels):
        records = [sampling.by_focal(t, known) for t in range(periods.start, periods.stop)]
        offered = _as_focal_and_partner(pairs, _shares_of_first(pairs, records, len(troop)), troop)
    return offered and offered.within(troop)


def _shares_of_first(pairs: Pairs, records: list[Pairs], num_nodes: int) -> np.ndarray:
    """For each pair, the share of its observations in which ``a`` was the focal."""
    focal, partner, counts = map(np.concatenate, zip(*records, strict=True))
    keys = np.minimum(focal, partner) * num_nodes + np.maximum(focal, partner)
    is_there, row = locate(pairs.keys(num_nodes), keys)
    first = np.bincount(row, (counts * (focal < partner))[is_there], len(pairs.a))
    return quotient(first, np.bincount(row, counts[is_there], len(pairs.a)), 0.5)


def _as_focal_and_partner(pairs: Pairs, share: np.ndarray, troop: np.ndarray) -> Opportunity:
    """``f_i r_j + f_j r_i``, where each keeps its total as a focal, and its total as a partner."""
    n = len(troop)
    forward, backward = pairs.values * share, pairs.values * (1 - share)
    as_focal = np.bincount(pairs.a, forward, n) + np.bincount(pairs.b, backward, n)
    as_partner = np.bincount(pairs.b, forward, n) + np.bincount(pairs.a, backward, n)

    def of_the_others(values: np.ndarray) -> np.ndarray:
        return np.bincount(troop, values)[troop] - values

    partner = as_partner
    for _ in range(_SWEEPS):
        focal = quotient(as_focal, of_the_others(partner))
        partner = quotient(as_partner, of_the_others(focal))
    return Opportunity.either_way(focal, partner)


def _between_troops(pairs: Pairs, troop: np.ndarray) -> Opportunity:
    """Each keeps its total with each other troop, so a visitor prefers none of its hosts."""
    node, partner = np.concatenate([pairs.a, pairs.b]), np.concatenate([pairs.b, pairs.a])
    weights, size = np.tile(pairs.values, 2), troop.max() + 1
    keys, row = np.unique(troop[node] * size + troop[partner], return_inverse=True)
    shape, shares = (len(keys), len(troop)), weights / np.bincount(row, weights)[row]
    return Opportunity(
        csr_matrix((shares, (row, node)), shape), csr_matrix((weights, (row, partner)), shape)
    )
