"""The terms of individuals: are females, the old or the high-ranking more sociable?

Each individual's total in a stretch is regressed on its attributes, with a factor for the stretch.
The offset is its opportunity with each partner, times how sociable that partner was and how much
such a pair likes each other.
"""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from .._arrays import combined
from ..terms import OwnTerm, round_unit
from ._model import estimate_dispersion
from ._own_totals import NO_ROWS, Totals
from ._plain import Plain
from ._relabelling import individuals_p, relabellings
from ._uncertainty import NO_INFORMATION, UNKNOWN, Estimate, Finding, effective_number, wald

_STEPS, _TOLERANCE = 50, 1e-9
_MOST_LEVERAGE = 0.999
"""An individual who alone settles a ratio cannot show how much individuals differ."""


class _Regression(NamedTuple):
    beta: np.ndarray
    means: np.ndarray
    centred: np.ndarray
    """The columns, less their weighted mean in each stretch."""
    inverse: np.ndarray
    """That of their information."""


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
    has_values = ~np.isnan(values).all(axis=1)
    owners = [(term, c) for term in terms for c in range(term.values.shape[1])]
    units = np.array([_unit(term, c, has_values & is_in_study) for term, c in owners])
    role = terms[0].role

    by_level = {}
    for h, totals in levels.items():
        rows = NO_ROWS if totals is None else totals.take(has_values[totals.node])
        columns = np.column_stack([_at_the_time(term, rows) for term in terms])
        tests, about = _test(rows, (columns - np.nanmean(values, axis=0)) / units, part, seed)
        if role == "own":
            about["observed"] /= 2  # Each observation is in two totals.
        plain = [ratio for term in terms for ratio in _plain(term, rows, has_values & is_in_study)]
        by_level[h] = tests, plain, about | {"is_directed": role != "own"}

    found: dict[str, list[Finding]] = {term.name: [] for term in terms}
    for k, (term, c) in enumerate(owners):
        names = {"class": term.classes[c], "against": term.against} if term.classes else {}
        for h, (tests, plain, about) in by_level.items():
            found[term.name].append(
                Finding(h, *tests[k], plain[k], about | {"unit": units[k]} | names)
            )
    return found


def _unit(term: OwnTerm, column: int, is_compared: np.ndarray) -> float:
    values = term.values if term.by_period is None else term.by_period
    compared = values[..., is_compared, column].ravel()
    return round_unit(compared[~np.isnan(compared)])


def _at_the_time(term: OwnTerm, rows: Totals) -> np.ndarray:
    """``[rows, C]``. An attribute that changes has its mean over the stretch."""
    if term.by_period is None:
        return term.values[rows.node]
    sums = np.cumsum([0 * term.by_period[0], *term.by_period], axis=0)
    start, stop = rows.periods.T
    return (sums[stop, rows.node] - sums[start, rows.node]) / (stop - start)[:, None]


def _plain(term: OwnTerm, rows: Totals, is_compared: np.ndarray) -> Iterator[float]:
    """For each column. A class is set against the commonest alone."""
    values = _at_the_time(term, rows)
    in_any = np.count_nonzero(values, axis=1)
    for c, column in enumerate(values.T):
        keep = (in_any == (column != 0)) & ~np.isnan(column)
        plain = Plain(rows.counts[keep], rows.opportunity[keep], rows.group[keep])
        yield plain.ratio(column[keep] / _unit(term, c, is_compared))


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
    # Those who lack one attribute have a coefficient of their own, and count for the others.
    is_unknown, values = np.unique(np.isnan(values), axis=1), np.nan_to_num(values)
    columns = np.column_stack([values, rows.turnover, is_unknown[:, is_unknown.any(axis=0)]])
    rows = rows._replace(
        node=node, stretch=combined(rows.stretch), counts=rows.counts / rows.unit.min()
    )

    # Individuals differ for good, so one with many observations is not worth as many with few.
    counts = np.bincount(node, rows.counts)
    means = np.bincount(node, _regress(rows, columns, np.ones(len(node))).means)
    psi = estimate_dispersion(counts, means, len(nodes) - num_columns - len(np.unique(part[nodes])))
    weights = (1 / (1 + psi * means))[node]
    fit = _regress(rows, columns, weights)

    # The likings were estimated too, so how far each moves a coefficient adds to its error.
    moved = [
        _regress(rows, columns, weights, fit.beta, k).beta for k in range(1, rows.expected.shape[1])
    ]
    further = ((np.reshape(moved, (-1, len(fit.beta))) - fit.beta) ** 2).sum(axis=0)

    traits = [*values[first].T, np.bincount(node, rows.opportunity), counts]
    orders = relabellings(part[nodes], traits, seed)
    found = list(islice(_test_columns(rows, weights, fit, further, orders), num_columns))
    return found, about | {"individuals": len(nodes), "psi": psi}


def _regress(
    rows: Totals,
    columns: np.ndarray,
    weights: np.ndarray,
    start: np.ndarray | None = None,
    offset: int = 0,
) -> _Regression:
    """Weighted Poisson. The stretches' factors follow from the coefficients in closed form.

    ``offset`` is the column of ``rows.expected`` to use.
    """
    weighing = csr_matrix((weights, (rows.stretch, np.arange(len(weights)))))

    def by_stretch(values: np.ndarray) -> np.ndarray:
        return (weighing @ values)[rows.stretch]

    beta = np.zeros(columns.shape[1]) if start is None else start.copy()
    for _ in range(_STEPS):
        means = rows.expected[:, offset] * np.exp((columns @ beta).clip(-300, 300))
        means *= by_stretch(rows.counts) / by_stretch(means)
        centred = columns - by_stretch(means[:, None] * columns) / by_stretch(means)[:, None]
        inverse = _inverse(centred.T @ ((weights * means)[:, None] * centred), weights @ means)
        step = inverse @ (centred.T @ (weights * (rows.counts - means)))
        if np.abs(step).max() < _TOLERANCE:
            break
        beta += step / max(np.abs(step).max(), 1)
    return _Regression(beta, means, centred, inverse)


def _inverse(information: np.ndarray, size: float) -> np.ndarray:
    """A column that is constant in each stretch has no information at all."""
    return np.linalg.inv(information + 1e-12 * size * np.eye(len(information)))


def _test_columns(
    rows: Totals, weights: np.ndarray, fit: _Regression, further: np.ndarray, orders: np.ndarray
) -> Iterator[tuple[Estimate, float]]:
    """Wald's test from the sandwich by individual, with its leverage (HC2), and the relabelling.

    ``further`` is a variance to add for each column.
    """

    def by_individual(values: np.ndarray) -> np.ndarray:
        return np.bincount(rows.node, values)

    size, residuals = weights * fit.means, weights * (rows.counts - fit.means)
    leverage = _leverages(rows, fit, size)
    # What is left of each column after a regression on all the others.
    for k, left in enumerate((fit.centred @ fit.inverse / fit.inverse.diagonal()).T):
        shares = by_individual(size * left**2)
        is_one_alone = shares[leverage > _MOST_LEVERAGE].sum() > shares.sum() / 100
        if shares.sum() < NO_INFORMATION * size.mean() or is_one_alone:
            yield UNKNOWN, np.nan
            continue

        influence = by_individual(left * residuals)
        sandwich = (influence**2 / (1 - leverage.clip(max=_MOST_LEVERAGE))).sum()
        variance = max(sandwich, shares.sum()) / shares.sum() ** 2 + further[k]
        estimate = wald(fit.beta[k], np.sqrt(variance), max(effective_number(shares) - 2, 1))

        # One step of Newton's gives the residuals without this column, and saves a fit for each.
        scores = by_individual(residuals + size * left * fit.beta[k])
        usual_left = by_individual(size * left) / by_individual(size)
        yield estimate, individuals_p(usual_left, scores, orders)


def _leverages(rows: Totals, fit: _Regression, size: np.ndarray) -> np.ndarray:
    """``[individuals]``: how far the fit follows when all of one individual's counts rise."""
    sums = csr_matrix((size, (rows.node, np.arange(len(size))))) @ fit.centred
    by_terms = ((sums @ fit.inverse) * sums).sum(axis=1)
    of_stretch = np.bincount(rows.stretch, size)[rows.stretch]
    by_stretches = np.bincount(rows.node, size**2 / of_stretch)
    return (by_terms + by_stretches) / np.bincount(rows.node, size)
