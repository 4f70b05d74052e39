"""The settings of the bond tests, with their defaults."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from .._checks import (
    ArgumentError,
    WholeFields,
    check_choice,
    check_count,
    check_share,
    without_effect,
)
from .._notes import Note, option
from ._candidates import Candidates, resolve_candidates
from ._corrections import CORRECTIONS, Correction


@dataclass(frozen=True, kw_only=True)
class BondSettings(WholeFields):
    """The keywords of :func:`find_bonds` that shape its result."""

    alpha: float = 0.05
    correction: Correction = "bonferroni"
    candidates: Candidates = "auto"
    permutations: int = 199
    strata: ArrayLike | None = None
    seed: int = 0

    def checked_candidates(self, num_nodes: int, has_edges: bool) -> Candidates:
        """Raise before any work is done, and return the candidates that ``"auto"`` stands for."""
        check_share("alpha", self.alpha)
        check_choice("correction", self.correction, CORRECTIONS)
        check_count("seed", self.seed, 0)
        candidates = resolve_candidates(self.candidates, num_nodes, has_edges)
        if self.correction == "permutation":
            fewest = math.ceil(1 / self.alpha - 1)
            name = Note("At ", option("alpha", self.alpha), ", ", option("permutations"))
            check_count(name, self.permutations, fewest)
            if candidates == "edges":
                raise ArgumentError(
                    "The permutation null does not hold for pairs that were chosen by their edges. "
                    "Use " + option("candidates", "all") + ", or another correction."
                )
            resolve_candidates("all", num_nodes, has_edges)  # The shuffles cover all pairs.
        return candidates

    def without_effect(self) -> list[str]:
        """Messages about the options that the correction does not use."""
        if self.correction == "permutation":
            return []
        return without_effect(
            "unless the correction is permutation",
            permutations=self.permutations != BondSettings.permutations,
            strata=self.strata is not None,
        )
