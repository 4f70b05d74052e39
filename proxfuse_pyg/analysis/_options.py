"""The keywords of :func:`analyze`. Each is declared once, by the step that takes it."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._checks import WholeFields
from .._types import Label
from ..community import SearchSettings
from ..effects import EffectSettings
from ..eras import EraSettings
from ..fitting import FitSettings, GivenLayer, IntervalSettings
from ..signal import EffortKind
from ..significance import BondSettings
from ..ties import TieSettings


@dataclass(frozen=True, kw_only=True)
class OwnOptions(WholeFields):
    """Those that belong to no single step."""

    layer: GivenLayer | None = None
    repeat_weight: float | None = None
    fit_periods: Sequence[Label] | None = None
    top_k: int | None = None
    redraws: int = 10
    within: str | None = None
    effort_kind: EffortKind | None = None
    compare_fusions: bool = True


@dataclass(frozen=True, kw_only=True)
class Options(
    OwnOptions,
    FitSettings,
    IntervalSettings,
    SearchSettings,
    BondSettings,
    TieSettings,
    EffectSettings,
    EraSettings,
):
    """All of them side by side, as a user gives them. Steps that share a name share its value."""

    resamples: int = 100
