"""The result of :func:`analyze`."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from .._html import as_html
from .._keywords import build
from .._types import Label, SideRecord
from ..community import Communities
from ..effects import Effects
from ..eras import Eras
from ..fitting import Diagnostic, FitResult
from ..nn import Fusion
from ..signal import MultiplexSignal
from ..significance import Bonds
from ..ties import Ties
from ._bonds import Cliques
from ._options import Options
from ._steps import Steps
from ._weights import Observed, diagnostics_that_apply


@dataclass(eq=False, repr=False)
class Analysis:
    """What :func:`analyze` found.

    Attributes:
        signal: The input.
        settings: Every setting that was used, by name. :attr:`options` has them as fields.
        fit: The weights that were used, whether fitted or given.
        weights: The table of :func:`weight_intervals`.
        fused: The fused signal, for all periods.
        communities: Its communities.
        bonds: The tests. ``pairs`` has the columns of :func:`bond_stability` too.
        cliques: The cliques of each kind.
        change: The :func:`change_curve`.
        statistics: The :func:`network_statistics`.
        notes: What to doubt, and then what was left out or had no effect. Each is a ``str`` that
            also has a ``gravity``, the ``answer`` that it concerns, and any ``option`` that mends
            it.
        is_large: Whether the study was past the size at which the defaults are scaled down.
        ties: Affinity and its test, from :func:`find_ties`.
        objectives: The weights under both objectives, side by side.
        cliques_by_fusion: The paper's comparison: the bonds' cliques under ``"learned"``,
            ``"unlearned"`` and ``"binary"`` weights, and under ``"given"`` ones if there are any.
        individuals: The attributes, with a row for each node, or ``None``.
        classes: For each attribute and class of pair: ``pairs``, ``ties`` and ``mean_affinity``.
        indices: The :func:`association_index`, if the effort is known.
        sociality: The :func:`sociality` in plain counts, if the effort or a direction is known.
        effects: What :func:`explain_ties` found, if there were terms to ``explain``.
        side_files: The path, checksum and keys of each file that was read beside the observations.
        reciprocity: The :func:`reciprocity`, if some level has a direction.
        eras: What :func:`find_eras` found, unless they were left out.
        is_effort_given: Whether ``effort`` took the place of the signal's own.
    """

    signal: MultiplexSignal
    settings: dict[str, Any]
    fit: FitResult[Fusion]
    weights: pd.DataFrame
    fused: MultiplexSignal
    communities: Communities
    bonds: Bonds
    cliques: dict[str, list[list[Label]]]
    change: pd.DataFrame
    statistics: pd.DataFrame
    notes: list[str]
    is_large: bool
    ties: Ties
    objectives: pd.DataFrame
    cliques_by_fusion: dict[str, Cliques]
    individuals: pd.DataFrame | None
    classes: pd.DataFrame
    indices: pd.DataFrame | None = None
    sociality: pd.DataFrame | None = None
    effects: Effects | None = None
    side_files: dict[str, SideRecord] = field(default_factory=dict)
    reciprocity: pd.DataFrame | None = None
    eras: Eras | None = None
    is_effort_given: bool = False

    @property
    def options(self) -> Options:
        """The settings as a typed, frozen dataclass."""
        return build(Options, self.settings)

    @cached_property
    def observed(self) -> Observed:
        """The ``levels`` that have any observation, by position, and whether it ``has_repeats``."""
        return Observed.of(self.signal)

    @cached_property
    def steps(self) -> Steps:
        """A record of what each step did, from which the report's methods are written."""
        return Steps.of(self)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """Those of the fit, without any about repeats or levels that the study does not have."""
        return diagnostics_that_apply(self.fit, self.observed)

    def __repr__(self) -> str:
        ties, bonds = len(self.ties.significant()), len(self.bonds.significant())
        return f"Analysis({self.signal}, ties={ties}, bonds={bonds})"

    def _repr_html_(self) -> str:
        notes = " ".join([*(message for _, message in self.diagnostics), *self.notes])
        levels = self.weights[self.weights["parameter"] != "increment"]
        weights = as_html("Weights", notes, levels, rows=len(levels))
        effects = "" if self.effects is None else self.effects.to_html()
        eras = "" if self.eras is None else self.eras.to_html()
        return weights + self.ties.to_html() + effects + eras + self.bonds.to_html()
