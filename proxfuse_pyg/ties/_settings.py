"""The settings of the search for ties, with their defaults."""

from dataclasses import dataclass
from typing import Literal, get_args

from .._checks import WholeFields, check_choice, check_count, check_range, check_share
from .._notes import option
from ..significance import Correction

TieCorrection = Literal["bonferroni", "holm", "tarone", "bh", "none"]
TIE_CORRECTIONS: tuple[TieCorrection, ...] = get_args(TieCorrection)


@dataclass(frozen=True, kw_only=True)
class TieSettings(WholeFields):
    """The keywords of :func:`find_ties` that shape its test."""

    alpha: float = 0.05
    correction: Correction = "bonferroni"
    least_ratio: float = 1.5
    confidence: float = 0.9
    seed: int = 0

    def check(self) -> None:
        check_share("alpha", self.alpha)
        check_choice("For ties, " + option("correction"), self.correction, TIE_CORRECTIONS)
        check_range("least_ratio", self.least_ratio)
        check_share("confidence", self.confidence)
        check_count("seed", self.seed, 0)
