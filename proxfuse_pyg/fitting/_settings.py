"""The settings of a fit and of its intervals, with their defaults."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._checks import (
    WholeFields,
    check_choice,
    check_count,
    check_range,
    check_share,
    without_effect,
)
from .._keywords import changed_fields
from .._notes import Note, option
from ..objectives import KERNELS, OBJECTIVES, ObjectiveName, Reduction, Terms

Solver = Literal["auto", "dense", "sparse", "probes", "moments", "adam"]
SplitPart = Literal["train", "val", "test"]
Starts = int | Sequence[Sequence[float]] | np.ndarray | None


@dataclass(frozen=True, kw_only=True)
class FitSettings(WholeFields):
    """The keywords of :func:`fit` that shape its result."""

    objective: ObjectiveName = "consistency"
    solver: Solver = "auto"
    sim: float = 1.0
    deg: float = 1.0
    reg: float = 1e-3
    reduction: Reduction = "mean"
    split: Sequence[float] | None = (8, 3, 3)
    starts: Starts = None
    select: SplitPart = "val"
    seed: int = 0
    probes: int | None = None
    epochs: int = 5000
    patience: int = 3000
    lr: float = 0.1

    def check(self) -> None:
        check_choice("objective", self.objective, OBJECTIVES)
        forms = KERNELS if self.objective == "consistency" else ("moments",)
        name = Note("With ", option("objective", self.objective), ", ", option("solver"))
        check_choice(name, self.solver, ("auto", *forms, "adam"))
        check_choice("select", self.select, ("val", "test", "train"))
        check_range("reg", self.reg)
        check_range("lr", self.lr)
        check_count("epochs", self.epochs)
        check_count("patience", self.patience)
        self.terms()

    def terms(self) -> Terms:
        form = self.solver if self.solver != "moments" and self.solver != "adam" else "auto"
        return Terms(self.sim, self.deg, self.reduction, form, self.probes, self.seed)

    def unused_by(self, terms: Terms, has_test: bool) -> list[str]:
        """Messages about the options that a fit with these resolved terms does not use."""
        changed = changed_fields(self)

        def given(*names: str) -> dict[str, bool]:
            return {name: name in changed for name in names}

        found = []
        if self.objective == "reliability":
            unused = given("sim", "deg", "reduction", "probes")
            found += without_effect("on the reliability objective", **unused)
        elif terms.solver != "probes":
            found += without_effect("on an exact form of the loss", **given("probes"))
        if self.solver != "adam":
            found += without_effect("unless the solver is adam", **given("patience", "lr"))
        if not has_test:
            found += without_effect("without test transitions", select=self.select == "test")
        return found


@dataclass(frozen=True, kw_only=True)
class IntervalSettings(WholeFields):
    """The keywords of :func:`weight_intervals` that shape its result."""

    confidence: float = 0.9
    resamples: int = 200
    seed: int = 0

    def check(self) -> None:
        check_share("confidence", self.confidence)
        check_count("resamples", self.resamples, 2)
        check_count("seed", self.seed, 0)
