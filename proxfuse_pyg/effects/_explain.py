"""What explains the ties: kinship, sex, age, or any other value of a pair."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._atomic import PathLike
from .._checks import InputError, InputWarning, check_count, check_memory, check_share
from .._keywords import as_list
from .._parallel import one_blas_thread
from ..io import PairSource, read_individuals, read_pair_values
from ..signal import MultiplexSignal, SignalLike, as_signal
from ..significance import can_list_all_pairs
from ._effects import Effects
from ._exposure import Response, responses
from ._model import Design, fit_at, fit_model
from ._terms import Term, read_term
from ._uncertainty import Estimate, estimates, relabelled_p

_UNKNOWN = Estimate(np.nan, np.nan, np.nan, np.nan)


@dataclass(frozen=True, kw_only=True)
class EffectSettings:
    """The terms, ``confidence`` and ``seed`` of :func:`explain_ties`, as ``analyze`` names them."""

    explain: Sequence[str] = ()
    effect_confidence: float = 0.95
    seed: int = 0

    def check(self) -> None:
        check_share("The effects' confidence", self.effect_confidence)
        check_count("seed", self.seed, 0)


class _LevelFit(NamedTuple):
    estimates: list[Estimate]
    scores: np.ndarray
    """``[K, all pairs]`` the residuals of the fit without each term."""
    about: dict[str, object]


def explain_ties(
    signal: SignalLike,
    terms: str | Sequence[str],
    *,
    individuals: PathLike | pd.DataFrame | None = None,
    pairs: Mapping[str, PairSource] | None = None,
    exposure: PairSource | None = None,
    confidence: float = EffectSettings.effect_confidence,
    seed: int = EffectSettings.seed,
) -> Effects:
    r"""Say how many times as often kin, or any other kind of pair, are seen together.

    For each level, and for all together, a pair's raw count has the mean

    .. math:: \log M_{ij} = \log \mathrm{exposure}_{ij} + u_i + u_j + x_{ij} \beta

    and the variance :math:`M + \psi M^2`. Each individual has its own :math:`u`, so a class that is
    more sociable is no effect. All terms are fitted together. The p-value is the larger of Wald's
    and that of relabelling the individuals. This is ours, and not the paper's.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal.
        terms: Any of ``"same(column)"``, ``"difference(column)"`` of numbers or of dates in years,
            ``"kin(column)"`` from a column of mothers, and the names in ``pairs``.
        individuals: A file or DataFrame with a column or index of IDs, and those columns.
        pairs: For each name, a square matrix or a table of two IDs and a value. An array is in the
            order of the nodes. A pair without a value is left out.
        exposure: Each pair's opportunity to be seen, in the same forms. By default it comes from
            the signal's effort, or without any from each individual's own observations.
        confidence: The intervals' level.
        seed: The seed of the relabellings.

    Returns:
        Each term's ratio at each level, with its interval and p-value, and sentences to quote.

    Example:
        >>> import proxfuse_pyg as pf
        >>> study = pf.FissionFusionDatasetLoader(40, 12, 8000)
        >>> signal, who = study.get_dataset(), study.individuals
        >>> found = pf.explain_ties(signal, "kin(mother)", individuals=who)
        >>> bool(found.table.set_index("level").low["grooming"] > 1)
        True
    """
    signal, notes = as_signal(signal), list[str]()
    if not (explain := as_list(terms)):
        raise InputError("terms must name at least one term, such as 'same(sex)'.")
    if individuals is not None:
        individuals, notes = read_individuals(individuals, signal.node_names)
    settings = EffectSettings(explain=explain, effect_confidence=confidence, seed=seed)
    effects = effects_with(signal, settings, individuals, pairs or {}, exposure)
    effects.notes[:0] = notes
    for note in effects.notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return effects


def effects_with(
    signal: MultiplexSignal,
    settings: EffectSettings,
    individuals: pd.DataFrame | None,
    pairs: Mapping[str, PairSource],
    exposure: PairSource | None,
) -> Effects:
    """:func:`explain_ties` without its warnings, for attributes that have been read."""
    settings.check()
    signal, texts = signal.counted(), list(map(str, as_list(settings.explain)))
    _check_size(signal, len(texts))
    matrices = {name: read_pair_values(x, signal.node_names, name) for name, x in pairs.items()}
    terms = [
        read_term(text, individuals, {k: m.values for k, m in matrices.items()}) for text in texts
    ]
    given = None if exposure is None else read_pair_values(exposure, signal.node_names, "exposure")
    overall, *levels = responses(signal, None if given is None else given.values)

    a, b = np.triu_indices(signal.num_nodes, 1)
    values = np.column_stack([term.values[a, b] for term in terms])
    is_missing = np.isnan(values).any(axis=1) | np.isnan(overall.exposure)
    is_missing &= overall.exposure != 0
    with one_blas_thread():
        design, _ = _design(signal.num_nodes, values, overall)
        _check_terms(design, terms, int(is_missing.sum()))
        is_binary = np.array([np.isin(column, (0, 1)).all() for column in design.terms.T])
        units = np.where(is_binary, 1, design.terms.std(axis=0))
        # Centring changes no ratio, and keeps large values such as years from the exponent.
        values = (values - design.terms.mean(axis=0)) / units
        fits = [_fit_level(signal.num_nodes, values, x, settings) for x in [*levels, overall]]
        relabelled = _relabelled(signal.num_nodes, values, fits, settings.seed)

    table = pd.DataFrame(
        {"term": term.name, "level": response.level, "unit": units[k]}
        | _ratios(fit.estimates[k], relabelled[k, h], settings.effect_confidence)
        | fit.about
        for k, term in enumerate(terms)
        for h, (response, fit) in enumerate(zip([*levels, overall], fits, strict=True))
    )
    notes = [text for m in [*matrices.values(), *filter(None, [given])] for text in m.warnings]
    notes += [term.note for term in terms if term.note]
    notes += [
        f"{name} is in pairs, and in no term."
        for name in pairs
        if name not in map(str.strip, texts)
    ]
    return Effects(
        table=table,
        confidence=settings.effect_confidence,
        num_missing=int(is_missing.sum()),
        notes=[*notes, *_doubts(table, int(is_missing.sum()))],
        subjects={term.name: term.subject for term in terms},
        is_binary={term.name: bool(x) for term, x in zip(terms, is_binary, strict=True)},
    )


def _check_size(signal: MultiplexSignal, num_terms: int) -> None:
    n, work = signal.num_nodes, f"Explaining the ties of {signal.num_nodes:,} individuals"
    remedy = "It needs all pairs at once. Take a part of the population."
    if not can_list_all_pairs(n):
        raise MemoryError(f"{work} is past the limit of 15 million pairs. {remedy}")
    check_memory(work, 8.0 * n**2 * (12 + (num_terms + 1) * (signal.num_levels + 4)), remedy)


def _design(num_nodes: int, values: np.ndarray, response: Response) -> tuple[Design, np.ndarray]:
    """The pairs that have all values and some exposure, among the individuals observed."""
    a, b = np.triu_indices(num_nodes, 1)
    is_usable = ~np.isnan(values).any(axis=1) & (response.exposure > 0)
    seen = is_usable & (response.counts > 0)
    is_observed = np.isin(np.arange(num_nodes), [a[seen], b[seen]])
    rows, number = (
        np.flatnonzero(is_usable & is_observed[a] & is_observed[b]),
        is_observed.cumsum() - 1,
    )
    return Design(number[a[rows]], number[b[rows]], int(is_observed.sum()), values[rows]), rows


def _can_be_told(design: Design) -> np.ndarray:
    """For each term, whether anything is left of it after the individuals and the other terms."""
    if len(design.a) <= design.size:
        return np.zeros(design.terms.shape[1], dtype=bool)
    spread = design.terms.std(axis=0)
    scaled = design._replace(
        terms=(design.terms - design.terms.mean(axis=0)) / spread.clip(min=1e-300)
    )
    left = [scaled.left_of(k, np.ones(len(design.a))).std() for k in range(len(spread))]
    return (np.array(left) > 1e-5) & (np.ptp(design.terms, axis=0) > 0)


def _check_terms(design: Design, terms: list[Term], num_missing: int) -> None:
    left_out = f" {num_missing:,} pairs lack a value, and are left out." if num_missing else ""
    if len(design.a) <= design.size + len(terms):
        raise InputError(
            f"{len(design.a):,} pairs of {design.size:,} observed individuals are too few to "
            f"explain.{left_out}"
        )
    for k, term in enumerate(terms):
        if not np.ptp(design.terms[:, k]):
            raise InputError(
                f"The term {term.name} is constant: it is {design.terms[0, k]:g} for every pair, "
                f"so there is nothing to compare.{left_out}"
            )
        if not _can_be_told(design._replace(terms=design.terms[:, [k]]))[0]:
            raise InputError(
                f"The term {term.name} is collinear with the individuals' own sociability, as when "
                "only one individual differs from the rest."
            )
    if unclear := [
        term.name for term, told in zip(terms, _can_be_told(design), strict=True) if not told
    ]:
        raise InputError(f"The terms {unclear} are collinear: one follows from the rest.")


def _fit_level(
    num_nodes: int, values: np.ndarray, response: Response, settings: EffectSettings
) -> _LevelFit:
    design, rows = _design(num_nodes, values, response)
    found, scores = [_UNKNOWN] * values.shape[1], np.zeros(values.shape[::-1], dtype=np.float32)
    about = {
        "pairs": len(rows),
        "individuals": design.size,
        "psi": np.nan,
        "exposure": response.source,
    }
    if not (told := _can_be_told(design)).any():
        return _LevelFit(found, scores, about)
    # A term that cannot be told from the others stays in the model, so that it still adjusts.
    counts, offset = response.counts[rows], np.log(response.exposure[rows])
    fit = fit_model(design, counts, offset)
    for k, estimate in enumerate(
        estimates(design, counts, offset, fit, settings.effect_confidence)
    ):
        if told[k]:
            start = (
                np.delete(fit.coefficients, design.size + k)
                if np.isfinite(estimate.value)
                else None
            )
            without = fit_at(design.without(k), counts, offset, fit.psi, start)
            found[k], scores[k, rows] = estimate, without.scores(counts)
    return _LevelFit(found, scores, about | {"psi": fit.psi})


def _relabelled(num_nodes: int, values: np.ndarray, fits: list[_LevelFit], seed: int) -> np.ndarray:
    """Only the individuals that are in some fit are relabelled, among themselves."""
    a, b = np.triu_indices(num_nodes, 1)
    scores = np.stack([fit.scores for fit in fits], axis=2)
    is_fitted = scores.any(axis=(0, 2))
    is_in = np.isin(np.arange(num_nodes), [a[is_fitted], b[is_fitted]])
    if is_in.sum() < 2:
        return np.ones((values.shape[1], len(fits)))
    among, number = is_in[a] & is_in[b], is_in.cumsum() - 1
    rows = np.flatnonzero(among & ~np.isnan(values).any(axis=1))
    design = Design(number[a[rows]], number[b[rows]], int(is_in.sum()), values[rows])
    left = np.zeros((design.size, design.size, values.shape[1]), dtype=np.float32)
    for k in range(values.shape[1]):
        left[design.a, design.b, k] = left[design.b, design.a, k] = design.left_of(
            k, np.ones(len(rows))
        )
    return relabelled_p(left, scores[:, among], seed)


def _ratios(estimate: Estimate, relabelled: float, confidence: float) -> dict[str, object]:
    if np.isnan(estimate.value):
        return dict.fromkeys(["ratio", "low", "high", "p"], np.nan)
    low, high, p = estimate.with_p(relabelled, confidence)
    with np.errstate(over="ignore"):
        return {"ratio": np.exp(estimate.value), "low": np.exp(low), "high": np.exp(high), "p": p}


def _doubts(table: pd.DataFrame, num_missing: int) -> Iterator[str]:
    if num_missing:
        yield f"{num_missing:,} pairs were left out of the effects for a missing value."
    unwatched = list(map(str, table["level"][table["exposure"] == "expectation"].unique()))
    if "all" in unwatched:
        yield "The effort is not known, so uneven watching of classes can look like an effect."
    elif unwatched:
        yield (
            f"The effort is not known at the levels {', '.join(unwatched)}. The effects over all "
            "levels leave them out, since uneven watching can look like an effect there."
        )
    for what, rows in [
        ("A class of pairs never met, so there is only a bound", table["ratio"].isin([0, np.inf])),
        ("Too few pairs were seen to tell a ratio", table["ratio"].isna()),
    ]:
        if cases := [f"{row.term} at {row.level}" for row in table[rows].itertuples()]:
            yield f"{what} for {', '.join(cases)}."
