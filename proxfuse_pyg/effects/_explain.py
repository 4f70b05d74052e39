"""What explains the ties: kinship, sex, age, or any other value of a pair."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from .._checks import InputError, InputWarning, WholeFields, check_count, check_memory, check_share
from .._keywords import as_list
from .._notes import concerning, option
from .._parallel import one_blas_thread
from ..eras import Eras
from ..opportunity import about_lost_records
from ..side_files import PairSource, SideFiles, SideSource, read_sides
from ..signal import MultiplexSignal, SignalLike, as_signal
from ..significance import can_list_all_pairs
from ..terms import OwnTerm, PairTerm, ReadTerm, attributes_used, read_term
from ..troops import FindSets, Groups, Troops, find_troops
from ._by_era import ERA_COLUMNS, fit_eras
from ._cautions import cautions_on
from ._doubts import about_missing, about_table
from ._effects import Effects
from ._found_troops import about_hidden_groups, lost_within, needs_troops
from ._levels import Fitted, check_needs, fit_levels, level_labels
from ._opportunity import Scope
from ._parts import Parts, parts_of
from ._unknown_values import about_lacking, lacked_by_individuals, with_unknown_apart


@dataclass(frozen=True, kw_only=True)
class EffectSettings(WholeFields):
    """The terms, ``confidence`` and ``seed`` of :func:`explain_ties`, as ``analyze`` names them."""

    explain: Sequence[str] = ()
    effect_confidence: float = 0.95
    seed: int = 0

    def check(self) -> None:
        check_share(
            option("effect_confidence", python="The effects' confidence"), self.effect_confidence
        )
        check_count("seed", self.seed, 0)


def explain_ties(
    signal: SignalLike,
    terms: str | Sequence[str],
    *,
    individuals: SideSource | None = None,
    pairs: Mapping[str, PairSource] | None = None,
    exposure: PairSource | None = None,
    groups: Groups | pd.DataFrame | None = None,
    eras: Eras | None = None,
    confidence: float = EffectSettings.effect_confidence,
    seed: int = EffectSettings.seed,
) -> Effects:
    r"""Say how many times as often kin, or any other kind of pair, are seen together.

    For each level, a pair's count in a period, repeats included, has the mean

    .. math:: M_{ijt} = O_{ijt} \, g_{it} \, g_{jt} \, \exp(x_{ij} \beta)

    where :math:`O` is its opportunity to be seen. Each individual has its own factor :math:`g` in
    each period. So if females are simply more sociable than males, that does not count as a
    preference for their own sex. ``own(column)`` asks that other question. All terms of one kind
    are fitted together. The p-value is the larger of Wald's and that of relabelling the
    individuals. Parts of the study that never meet are kept apart, and so are troops that seldom
    do, unless a term accounts for them. At a level that has a direction, pairs are ordered, and
    each individual has one factor for giving and one for receiving. This is ours, and not the
    paper's.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal.
        terms: Any of ``"same(column)"``, ``"difference(column)"`` of numbers or of dates in years,
            ``"kin(column)"`` from a column of mothers, the names in ``pairs``, and
            ``"own(column)"``, which needs the effort or an exposure. With direction, also
            ``"gives(column)"``, ``"receives(column)"`` and ``"higher(column)"``, which is 1 where
            the receiver has more.
        individuals: A file or DataFrame with a column or index of IDs, and those columns.
            In place of any such file, a dict may hold it as ``file``, with keys that say how to
            read it, such as ``sheet``, ``id``, ``value``, ``time`` and ``where``.
        pairs: For each name, a square matrix or a table of two IDs and a value. An array is in the
            order of the nodes. The key ``unlisted`` gives the value of the pairs that a table does
            not list. Words such as "sibling" are classes, each set against the commonest.
        exposure: Each pair's opportunity to be seen, in the same forms. By default it comes from
            the signal's effort. Without any, it is the same for all who are present.
        groups: Each individual's group, such as its troop, as in :func:`find_ties`. Only pairs
            within one group are compared, and an individual without a group is left out. If
            they change, give a DataFrame with a row for each node and a column for each period.
        eras: What :func:`find_eras` returned for this signal. ``by_era`` then has each effect in
            each era, with a test of its difference from the era before.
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
    signal = as_signal(signal)
    if not (explain := as_list(terms)):
        raise InputError("terms must name at least one term, such as 'same(sex)'.")
    given = {"individuals": individuals, "pairs": pairs, "exposure": exposure}
    side_files = read_sides(signal, given, attributes_used({"explain": explain}))
    settings = EffectSettings(explain=explain, effect_confidence=confidence, seed=seed)
    effects = effects_with(signal, settings, side_files, find_troops(signal, groups), eras)
    effects.notes[:0] = side_files.warnings
    for note in effects.notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return effects


def effects_with(
    signal: MultiplexSignal,
    settings: EffectSettings,
    side_files: SideFiles,
    troops: Troops,
    eras: Eras | None = None,
    sets: FindSets | None = None,
) -> Effects:
    """:func:`explain_ties` without its warnings, for side files that have been read."""
    settings.check()
    signal = signal.counted()
    check_size(signal, len(as_list(settings.explain)))
    if eras is not None and list(eras.era_of) != signal.periods:
        raise InputError("These eras were not found in this signal: their periods differ.")
    read, notes = _read_terms(settings.explain, side_files)
    has_effort = side_files.exposure is not None or bool(signal.effort_by_source())
    check_needs([one.term for one in read], has_effort, signal.direction() is not None)
    asked = [column for one in read for column in one.columns]
    of_pairs, lacking = with_unknown_apart([x for x in asked if isinstance(x, PairTerm)])
    by_name = {term.name: term for term in [*asked, *of_pairs]}
    terms = list(by_name.values())
    confidence = settings.effect_confidence

    def fit(within_found: bool) -> tuple[Parts, Scope, Fitted]:
        parts = parts_of(signal, troops, within_found)
        scope = Scope(parts.number, side_files.exposure, parts.group)
        return parts, scope, fit_levels(signal, terms, scope, confidence, settings.seed)

    with one_blas_thread():
        # A term such as same(class) may be about those very troops, and needs the pairs between.
        parts, scope, fitted = fit(within_found=False)
        across = fitted.table
        if troops.found.any() and needs_troops(fitted.over_all_levels, terms, troops.found):
            parts, scope, fitted = fit(within_found=True)
        known = troops.within_found()
        hidden_groups = list(about_hidden_groups(signal, known, fitted.over_all_levels, sets))
        by_era = pd.DataFrame(columns=ERA_COLUMNS)
        if eras is not None:
            by_era = fit_eras(signal, terms, scope, eras, confidence, settings.seed)

    notes += [*about_lacking(lacking), *parts.notes, *fitted.notes, *hidden_groups]
    notes += about_missing(fitted.table, fitted.num_missing)
    notes += about_table(fitted.table)
    if side_files.exposure is None:
        notes += about_lost_records(signal)

    subjects = {}
    for term in asked:
        if isinstance(term, PairTerm) and fitted.is_binary[term.shown_name]:
            subjects[term.shown_name] = term.holders
        else:
            subjects[term.shown_name] = term.subject
    label_of = dict(zip(signal.level_names, level_labels(signal), strict=True))
    unused = [label_of[name] for name in signal.design().unused_direction if name in label_of]
    own_terms = [term for term in terms if isinstance(term, OwnTerm)]
    effects = Effects(
        table=fitted.table,
        confidence=confidence,
        num_missing=fitted.num_missing,
        notes=notes,
        subjects=subjects,
        is_binary=fitted.is_binary,
        classes=fitted.classes,
        own_terms=[term.name for term in own_terms],
        within=parts.within,
        pooled=fitted.pooled,
        directed_terms=[one.term.text for one in read if one.term.kind.needs_direction],
        unused_direction=unused,
        by_era=by_era,
        terms={one.term.text: one.term for one in read},
        timeline=signal.timeline(),
        cautions=dict(cautions_on(fitted.table, [one.term for one in read], signal, side_files)),
        across_troops=lost_within(across, fitted.table),
        inputs=list(side_files.descriptions),
        has_windows=fitted.has_windows,
        lacking=lacking,
        own_lacking=lacked_by_individuals(own_terms),
    )
    effects.notes = concerning("effects", [*notes, *effects.about_direction()])
    return effects


def check_terms(
    texts: Sequence[str], side_files: SideFiles, has_effort: bool, has_direction: bool
) -> None:
    """Raise what :func:`explain_ties` would raise about its terms before it fits anything."""
    read, _ = _read_terms(texts, side_files)
    check_needs([one.term for one in read], has_effort, has_direction)


def check_size(signal: MultiplexSignal, num_terms: int) -> None:
    n, work = signal.num_nodes, f"Explaining the ties of {signal.num_nodes:,} individuals"
    remedy = "It needs all pairs at once. Take a part of the population."
    if not can_list_all_pairs(n):
        raise MemoryError(f"{work} is past the limit of 15 million pairs. {remedy}")
    matrices = (12 + (num_terms + 2) * (signal.num_levels + 4)) * (2 if signal.direction() else 1)
    check_memory(work, 8.0 * n**2 * matrices, remedy)


def _read_terms(given: Sequence[str], side_files: SideFiles) -> tuple[list[ReadTerm], list[str]]:
    """The terms, and notes on them and on their files."""
    texts = [str(text).strip() for text in as_list(given)]
    if twice := [text for text in texts if texts.count(text) > 1]:
        raise InputError(f"The term {twice[0]} is given twice, so it is collinear with itself.")
    terms = [read_term(text, side_files.individuals, side_files.pairs) for text in texts]
    notes = [note for term in terms for note in term.columns[0].notes]
    notes += [
        f"{name} is in pairs, and in no term." for name in side_files.pairs if name not in texts
    ]
    return terms, notes
