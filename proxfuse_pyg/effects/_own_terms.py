"""The terms of individuals: are females, the old or the high-ranking more sociable?

Each individual's total in a stretch is regressed on its attributes, with a factor for the stretch.
The offset is its opportunity with each partner, times how sociable that partner was.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._arrays import combined, one_observation
from ..opportunity import SamplingEffort
from ..signal import Pairs
from ..terms import OwnTerm, round_unit
from ._model import AllPairs, estimate_dispersion
from ._plain import Plain
from ._relabelling import individuals_p, relabellings
from ._stretches import Stretch
from ._uncertainty import NO_INFORMATION, UNKNOWN, Estimate, Finding, effective_number, wald

_SWEEPS, _STEPS, _TOLERANCE = 20, 50, 1e-9
_MOST_LEVERAGE = 0.999
"""An individual who alone settles a ratio cannot show how much individuals differ."""


class Totals(NamedTuple):
    """A row for each individual in each stretch in which it had any opportunity."""

    node: np.ndarray
    stretch: np.ndarray
    counts: np.ndarray
    opportunity: np.ndarray
    """In the unit of the level's counts."""
    expected: np.ndarray
    """The opportunity, with each partner weighted by how sociable it was."""
    turnover: np.ndarray
    """``[rows, 2]`` how far the stretch is that in which it arrived, and that in which it left."""
    unit: np.ndarray
    """What one observation amounts to."""
    periods: np.ndarray
    """``[rows, 2]`` the stretch's first period, and the one after its last."""

    def take(self, rows: np.ndarray) -> "Totals":
        return Totals(*(column[rows] for column in self))


_NO_ROWS = Totals(
    node=np.zeros(0, dtype=int),
    stretch=np.zeros(0, dtype=int),
    counts=np.zeros(0),
    opportunity=np.zeros(0),
    expected=np.zeros(0),
    turnover=np.zeros((0, 2)),
    unit=np.zeros(0),
    periods=np.zeros((0, 2), dtype=int),
)


class _Regression(NamedTuple):
    beta: np.ndarray
    means: np.ndarray
    centred: np.ndarray
    """The columns, less their weighted mean in each stretch."""


def totals_of(
    stretches: list[Stretch], sampling: SamplingEffort, part: np.ndarray, role: str
) -> Totals:
    """One level's rows. For what is given or received, the stretches must be of ordered pairs."""
    n = len(part)
    pairs = AllPairs.of(n, is_ordered=role != "own")
    side = slice(n, None) if role == "receives" else slice(n)
    seen = np.concatenate([np.zeros(0), *(one.counts[one.counts > 0] for one in stretches)])
    unit = one_observation(seen, any(not one.counts.all() for one in stretches))
    rate = seen.sum() / (sum(one.opportunity.sum() for one in stretches) or 1)
    arrives, leaves = _turnover(sampling, part)

    found = [_NO_ROWS]
    for number, stretch in enumerate(stretches):
        chances = Pairs(pairs.a[stretch.rows], pairs.b[stretch.rows], stretch.opportunity)
        counts = chances._replace(values=stretch.counts).strength(pairs.num_nodes)
        opportunity = chances.strength(pairs.num_nodes)[side]
        nodes = np.flatnonzero(opportunity)
        ends = [flags[stretch.periods].sum(axis=0)[nodes] for flags in (arrives, leaves)]
        periods_present = sampling.is_present[stretch.periods].sum(axis=0)[nodes]
        found.append(
            Totals(
                node=nodes,
                stretch=number * n + stretch.group[nodes],
                counts=counts[side][nodes],
                opportunity=opportunity[nodes] * rate,
                expected=_with_partners(chances, counts / unit)[side][nodes],
                turnover=np.column_stack(ends) / periods_present[:, None],
                unit=np.full(len(nodes), unit),
                periods=np.tile([stretch.periods.start, stretch.periods.stop], (len(nodes), 1)),
            )
        )
    rows = Totals(*map(np.concatenate, zip(*found, strict=True)))
    return rows._replace(stretch=combined(rows.stretch))


def stacked(levels: list[Totals]) -> Totals:
    """Several levels, each of whose stretches keeps its own factor."""
    rows = Totals(*map(np.concatenate, zip(*levels, strict=True)))
    level = np.repeat(np.arange(len(levels)), [len(one.node) for one in levels])
    return rows._replace(stretch=combined(level, rows.stretch))


def own_findings(
    terms: list[OwnTerm],
    levels: Mapping[int, Totals | None],
    part: np.ndarray,
    is_in_study: np.ndarray,
    seed: int,
) -> dict[str, list[Finding]]:
    """For each term, one for each of its classes and each level. A level without effort is None.

    The terms must all have one role. Their units come from those who are in the study at any time.
    """
    values = np.column_stack([term.values for term in terms])
    has_values = ~np.isnan(values).any(axis=1)
    owners = [(term, c) for term in terms for c in range(term.values.shape[1])]
    units = np.array([_unit(term, c, has_values & is_in_study) for term, c in owners])
    role = terms[0].role

    by_level = {}
    for h, totals in levels.items():
        rows = _NO_ROWS if totals is None else totals.take(has_values[totals.node])
        columns = np.column_stack([_at_the_time(term, rows) for term in terms])
        tests, about = _test(rows, (columns - np.nanmean(values, axis=0)) / units, part, seed)
        if role == "own":
            about["observed"] /= 2  # Each observation is in two totals.
        by_level[h] = rows, tests, about | {"is_directed": role != "own"}

    found: dict[str, list[Finding]] = {term.name: [] for term in terms}
    for k, (term, c) in enumerate(owners):
        for h, (rows, tests, about) in by_level.items():
            plain = _plain(term, c, rows, part, units[k])
            names = {"class": term.classes[c], "against": term.against} if term.classes else {}
            found[term.name].append(
                Finding(h, *tests[k], plain, about | {"unit": units[k]} | names)
            )
    return found


def _unit(term: OwnTerm, column: int, is_compared: np.ndarray) -> float:
    values = term.values if term.by_period is None else term.by_period
    return round_unit(values[..., is_compared, column].ravel())


def _at_the_time(term: OwnTerm, rows: Totals) -> np.ndarray:
    """``[rows, C]``. An attribute that changes has its mean over the stretch."""
    if term.by_period is None:
        return term.values[rows.node]
    sums = np.cumsum([0 * term.by_period[0], *term.by_period], axis=0)
    start, stop = rows.periods.T
    return (sums[stop, rows.node] - sums[start, rows.node]) / (stop - start)[:, None]


def _turnover(sampling: SamplingEffort, part: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """``[T, n]`` twice: the period in which an individual came, and that in which it left.

    Its partners' follows count for the whole of that period, though it was there for a part of it.
    Other kinds of effort are the individual's own, and so allow for that.
    """
    arrives, leaves = np.zeros((2, *sampling.is_present.shape), dtype=bool)
    if sampling.rule == "focal":
        here = sampling.is_present
        part_is_studied = (here @ (part[:, None] == part).astype(np.float32)) > 0
        arrives[1:] = here[1:] & ~here[:-1] & part_is_studied[:-1]
        leaves[:-1] = here[:-1] & ~here[1:] & part_is_studied[1:]
    return arrives, leaves


def _with_partners(chances: Pairs, counts: np.ndarray) -> np.ndarray:
    """``[n]`` the sum over partners of the opportunity times the partner's factor.

    One observation is added to each count and to its expectation, which draws the factor of a
    partner who was seldom watched towards 1.
    """
    a, b, n = chances.a, chances.b, len(counts)
    usual = chances.values * counts.sum() / (2 * chances.values.sum() or 1)
    factors = np.ones(n)
    for _ in range(_SWEEPS):
        expected = np.bincount(a, usual * factors[b], n) + np.bincount(b, usual * factors[a], n)
        factors = np.sqrt(factors * (counts + 1) / (expected + 1))
    return expected


def _plain(term: OwnTerm, column: int, rows: Totals, part: np.ndarray, unit: float) -> float:
    """A class is set against the commonest alone."""
    values = _at_the_time(term, rows)
    keep = ~np.delete(values, column, axis=1).any(axis=1)
    plain = Plain(rows.counts[keep], rows.opportunity[keep], part[rows.node[keep]])
    return plain.ratio(values[keep, column] / unit)


def _test(
    rows: Totals, values: np.ndarray, part: np.ndarray, seed: int
) -> tuple[list[tuple[Estimate, float]], dict[str, float]]:
    """Each column's estimate and its p-value from relabelling, and figures about the fit.

    ``values`` are ``[rows, columns]``.
    """
    num_columns = values.shape[1]
    if not rows.counts.any():
        return [(UNKNOWN, np.nan)] * num_columns, {"individuals": 0, "observed": 0}

    has_counts = (np.bincount(rows.stretch, rows.counts) > 0)[rows.stretch]
    rows, values = rows.take(has_counts), values[has_counts]
    about = {"observed": rows.counts.sum()}
    nodes, first, node = np.unique(rows.node, return_index=True, return_inverse=True)
    columns = np.column_stack([values, rows.turnover])
    rows = rows._replace(
        node=node, stretch=combined(rows.stretch), counts=rows.counts / rows.unit.min()
    )

    # Individuals differ for good, so one with many observations is not worth as many with few.
    counts = np.bincount(node, rows.counts)
    means = np.bincount(node, _regress(rows, columns, np.ones(len(node))).means)
    psi = estimate_dispersion(counts, means, len(nodes) - num_columns - len(np.unique(part[nodes])))
    weights = (1 / (1 + psi * means))[node]
    fit = _regress(rows, columns, weights)

    traits = [*values[first].T, np.bincount(node, rows.opportunity), counts]
    orders = relabellings(part[nodes], traits, seed)
    found = [_test_column(k, rows, columns, weights, fit, orders) for k in range(num_columns)]
    return found, about | {"individuals": len(nodes), "psi": psi}


def _regress(rows: Totals, columns: np.ndarray, weights: np.ndarray) -> _Regression:
    """Weighted Poisson. The stretches' factors follow from the coefficients in closed form."""

    def by_stretch(values: np.ndarray) -> np.ndarray:
        return np.bincount(rows.stretch, weights * values)[rows.stretch]

    beta = np.zeros(columns.shape[1])
    for _ in range(_STEPS):
        means = rows.expected * np.exp((columns @ beta).clip(-300, 300))
        means *= by_stretch(rows.counts) / by_stretch(means)
        centres = [by_stretch(means * column) / by_stretch(means) for column in columns.T]
        centred = columns - np.column_stack(centres)
        information = centred.T @ ((weights * means)[:, None] * centred)
        gradient = centred.T @ (weights * (rows.counts - means))
        step = _inverse(information, weights @ means) @ gradient
        if np.abs(step).max() < _TOLERANCE:
            break
        beta += step / max(np.abs(step).max(), 1)
    return _Regression(beta, means, centred)


def _inverse(information: np.ndarray, size: float) -> np.ndarray:
    """A column that is constant in each stretch has no information at all."""
    return np.linalg.inv(information + 1e-12 * size * np.eye(len(information)))


def _test_column(
    k: int,
    rows: Totals,
    columns: np.ndarray,
    weights: np.ndarray,
    fit: _Regression,
    orders: np.ndarray,
) -> tuple[Estimate, float]:
    """Wald's test from the sandwich by individual, with its leverage (HC2), and the relabelling."""

    def by_individual(values: np.ndarray) -> np.ndarray:
        return np.bincount(rows.node, values)

    size, others = weights * fit.means, np.delete(fit.centred, k, axis=1)
    inverse = _inverse(others.T @ (size[:, None] * others), size.sum())
    left = fit.centred[:, k] - others @ (inverse @ (others.T @ (size * fit.centred[:, k])))
    shares = by_individual(size * left**2)
    if shares.sum() < NO_INFORMATION * size.mean():
        return UNKNOWN, np.nan
    leverage = _leverages(rows, fit.centred, size)
    if shares[leverage > _MOST_LEVERAGE].sum() > shares.sum() / 100:
        return UNKNOWN, np.nan

    influence = by_individual(left * weights * (rows.counts - fit.means))
    sandwich = (influence**2 / (1 - leverage.clip(max=_MOST_LEVERAGE))).sum()
    error = np.sqrt(max(sandwich, shares.sum())) / shares.sum()
    estimate = wald(fit.beta[k], error, max(effective_number(shares) - 2, 1))

    without = _regress(rows, np.delete(columns, k, axis=1), weights)
    scores = by_individual(weights * (rows.counts - without.means))
    usual_left = by_individual(size * left) / by_individual(size)
    return estimate, individuals_p(usual_left, scores, orders)


def _leverages(rows: Totals, centred: np.ndarray, size: np.ndarray) -> np.ndarray:
    """``[individuals]``: how far the fit follows when all of one individual's counts rise."""
    inverse = _inverse(centred.T @ (size[:, None] * centred), size.sum())
    sums = np.column_stack([np.bincount(rows.node, size * column) for column in centred.T])
    by_terms = ((sums @ inverse) * sums).sum(axis=1)
    of_stretch = np.bincount(rows.stretch, size)[rows.stretch]
    by_stretches = np.bincount(rows.node, size**2 / of_stretch)
    return (by_terms + by_stretches) / np.bincount(rows.node, size)
