"""Sightings of groups: who could have been in which, given who was about at the time.

The groups are cut into windows in time order. In a window, individual i is in group g with the
chance ``a_g b_i / (1 + a_g b_i)``, fitted to each group's size and each individual's sightings
(Rasch, 1960). This stands for the field's swaps within days or months, without drawing any.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, diags

from .._arrays import combined, group_rows, quotient, run_starts, spans
from ._factors import Opportunity

GROUPS_IN_A_WINDOW = 20
"""The fewest. With less, to be sighted in one window is nearly to be together."""
_SWEEPS, _LEAST_LEFT = 30, 1e-6


class _Sightings(NamedTuple):
    """Groups, troop by troop and in time order. One that holds two troops counts as two."""

    members: csr_matrix
    """``[groups, n]``"""
    troop: np.ndarray
    period: np.ndarray
    moment: np.ndarray
    outing: np.ndarray
    """Like the moments, these are numbered through the whole study, and differ between troops."""


class Windows:
    """The opportunity of a source whose groups are known.

    Args:
        records: Those of its ``Effort``.
        troop: ``[T, n]``. Each troop has its own windows.
        whole_periods: Whether a window must not end inside a period.
    """

    def __init__(
        self, records: Sequence[np.ndarray], troop: np.ndarray, whole_periods: bool = False
    ) -> None:
        seen = _sightings(records, troop)
        window = _cut(seen, combined(seen.troop, seen.period) if whole_periods else seen.moment)
        sizes = np.diff(seen.members.indptr)

        # The groups of one size in one window are a kind, and share their chances.
        kind = combined(window, sizes)
        example = np.unique(kind, return_index=True)[1]
        sightings = _sums_by(window, seen.members)
        self._chances = _fitted(sightings, window[example], sizes[example], np.bincount(kind))

        # A group of k holds k (k - 1) ordered pairs, whatever the chances.
        ones = np.ones(troop.shape[1])
        in_pairs = (self._chances @ ones) ** 2 - self._chances.power(2) @ ones
        worth = quotient(sizes * (sizes - 1.0), in_pairs[kind])
        self._worth = csr_matrix((worth, (seen.period, kind)), (len(records), len(example)))

    def during(self, periods: slice) -> Opportunity:
        """How often each pair would have been in one group, if nobody had a preference."""
        worth = np.asarray(self._worth[periods].sum(axis=0)).ravel()
        chances = self._chances[worth > 0]
        return Opportunity(chances.multiply(worth[worth > 0, None]), chances)


def _sightings(records: Sequence[np.ndarray], troop: np.ndarray) -> _Sightings:
    period = np.repeat(np.arange(len(records)), [one.shape[1] for one in records])
    node, group, moment, outing = np.hstack(list(records)).astype(np.int64)
    order = np.lexsort((group, moment, period, troop[period, node]))
    period, node, group, moment, outing = (x[order] for x in (period, node, group, moment, outing))
    own = troop[period, node]

    first = run_starts(own, period, group)
    shape = len(first), troop.shape[1]
    members = csr_matrix((np.ones(len(node)), node, np.append(first, len(node))), shape)
    own, period = own[first], period[first]
    moment, outing = (combined(own, period, x[first]) for x in (moment, outing))
    return _Sightings(members, own, period, moment, outing)


def _cut(seen: _Sightings, block: np.ndarray) -> np.ndarray:
    """``[groups]`` their windows, from 0. The groups of one ``block`` stay together.

    A window that straddled a change of season would mix two populations. So the cuts are made
    where those who are about change most, as far as that leaves each window enough groups.
    """
    shares, is_first = _independent_shares(seen), np.zeros(len(block), dtype=bool)
    for groups in group_rows(seen.troop):
        before = np.append(0, np.cumsum(shares[groups]))
        # Cuts that are less than one group's worth apart are not worth telling apart.
        starts = run_starts(block[groups])
        starts = starts[run_starts(np.floor(before[starts] + 1e-6))]
        piece = np.searchsorted(starts, np.arange(len(groups)), side="right") - 1
        members = _sums_by(piece, diags(shares[groups]) @ seen.members[groups])
        least = _fewest_groups(seen.members[groups])
        cuts = _best_cuts(members, np.append(before[starts], before[-1]), least)
        is_first[groups[starts[cuts]]] = True
    return np.cumsum(is_first) - 1


def _fewest_groups(members: csr_matrix) -> float:
    """For a window of one troop. In a large one, a small window would take up real likings too.

    So it grows until each individual has two sightings in it, as far as those who are about stay
    the same for so long.
    """
    num_groups = members.shape[0]
    size = 2 * len(np.unique(members.indices)) * num_groups // members.nnz
    position = np.arange(num_groups)
    while size >= 2 * GROUPS_IN_A_WINDOW:
        # How often one individual is in two groups of a short run, and how often by chance.
        window = position // size
        run = combined(window, position % size // GROUPS_IN_A_WINDOW)
        in_runs, in_windows = (_sums_by(label, members) for label in (run, window))
        per_run, per_window = np.bincount(run), np.bincount(window)
        share = quotient(np.bincount(window, per_run[run] - 1), per_window * (per_window - 1.0))
        expected = share @ ((in_windows.power(2) - in_windows) @ np.ones(members.shape[1]))
        if in_runs.power(2).sum() - in_runs.sum() <= expected + 2 * np.sqrt(2 * expected):
            return size
        size //= 2
    return GROUPS_IN_A_WINDOW


def _best_cuts(members: csr_matrix, before: np.ndarray, least: float) -> list[int]:
    """The pieces with which windows start.

    Args:
        members: ``[pieces, n]`` the sightings in each piece.
        before: ``[pieces + 1]`` how many groups came before each, and how many there are in all.
        least: The fewest groups in a window.
    """
    piece, least = np.arange(len(before) - 1), least - 1e-6
    start = np.searchsorted(before, before[:-1] - least, side="right") - 1
    stop = np.searchsorted(before, before[:-1] + least)
    piece = piece[(start >= 0) & (stop < len(before))]

    def mean_sightings(start: np.ndarray, stop: np.ndarray) -> csr_matrix:
        lengths = stop - start
        weights = np.repeat(1 / (before[stop] - before[start]), lengths)
        rows = weights, spans(start, lengths), np.append(0, np.cumsum(lengths))
        return (csr_matrix(rows, (len(start), members.shape[0])) @ members).sqrt()

    change = mean_sightings(piece, stop[piece]) - mean_sightings(start[piece], piece)
    contrast = (change.power(2) @ np.ones(members.shape[1])).round(9)
    cuts, is_open = [0], np.ones(len(start), dtype=bool)
    for cut in piece[np.argsort(-contrast, kind="stable")].tolist():
        if is_open[cut]:
            cuts.append(cut)
            is_open[start[cut] + 1 : stop[cut]] = False
    return cuts


def _independent_shares(seen: _Sightings) -> np.ndarray:
    """``[groups]`` what each counts for, since a party that is followed is written down again.

    This is Kish's design effect. The correlation within an outing is how much more alike its groups
    are than those of neighbouring outings, by the cosine of their members.
    """
    unit_rows = diags(np.diff(seen.members.indptr) ** -0.5) @ seen.members
    sums, size = _sums_by(seen.outing, unit_rows), np.bincount(seen.outing)
    num_within = (size * (size - 1.0)).sum()
    if not num_within or len(size) < 2:
        return np.ones(len(seen.outing))
    within = (sums.power(2).sum() - size.sum()) / num_within
    between = sums[1:].multiply(sums[:-1]).sum() / (size[1:] @ size[:-1])
    correlation = np.clip((within - between) / max(1 - between, 1e-9), 0, 1)
    return 1 / (1 + (size - 1) * correlation)[seen.outing]


def _sums_by(label: np.ndarray, rows: csr_matrix) -> csr_matrix:
    shape = label.max(initial=-1) + 1, len(label)
    return csr_matrix((np.ones(len(label)), (label, np.arange(len(label)))), shape) @ rows


def _fitted(
    sightings: csr_matrix, window: np.ndarray, size: np.ndarray, number: np.ndarray
) -> csr_matrix:
    """``[kinds, n]`` each individual's chance to be in a group of each kind.

    Args:
        sightings: ``[windows, n]`` each individual's.
        window: ``[kinds]``
        size: That of each kind's groups.
        number: How many groups each kind has.
    """
    about = np.diff(sightings.indptr)[window]
    kind = np.repeat(np.arange(len(window)), about)
    entry = spans(sightings.indptr[window], about)
    num_groups = np.repeat(np.bincount(window, number), np.diff(sightings.indptr))

    def odds(count: np.ndarray, out_of: np.ndarray) -> np.ndarray:
        return count / (out_of - count).clip(min=_LEAST_LEFT)

    of_kind, of_entry = np.ones(len(window)), odds(sightings.data, num_groups)

    def chances() -> np.ndarray:
        both = of_kind[kind] * of_entry[entry]
        return both / (1 + both)

    for _ in range(_SWEEPS):
        in_group = np.bincount(kind, chances(), len(window))
        of_kind *= odds(size, about) / odds(in_group, about)
        times_seen = np.bincount(entry, number[kind] * chances(), sightings.nnz)
        of_entry *= odds(sightings.data, num_groups) / odds(times_seen, num_groups)
    shape = len(window), sightings.shape[1]
    return csr_matrix((chances(), (kind, sightings.indices[entry])), shape)
