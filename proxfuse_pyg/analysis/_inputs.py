"""What an analysis is given besides its signal and its options."""

from collections.abc import Mapping
from dataclasses import dataclass

from .._checks import without_effect
from ..side_files import PairSource, SideFiles, SideSource
from ..signal import Amounts, EffortKind, MultiplexSignal
from ._options import Options


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """Files or tables. run.json records them by their checksums, and the options by value."""

    individuals: SideSource | None = None
    effort: Amounts | None = None
    pairs: Mapping[str, PairSource] | None = None
    exposure: PairSource | None = None

    def unused_with(self, options: Options, has_direction: bool) -> list[str]:
        found = without_effect(
            "without effort", effort_kind=bool(options.effort_kind) and self.effort is None
        )
        if not options.explain:
            found += without_effect(
                "without terms to explain",
                pairs=bool(self.pairs),
                effect_confidence=options.effect_confidence != Options.effect_confidence
                and not has_direction,
            )
        return found


def with_given_effort(
    signal: MultiplexSignal, side_files: SideFiles, kind: EffortKind | None
) -> MultiplexSignal:
    """By default the effort is of the kind that the reader found, and else focal."""
    if side_files.effort is None:
        return signal
    if kind is None:
        is_focal = all(known.rule == "focal" for known in signal.effort_by_source())
        kind = "focal" if is_focal else "sightings"
    return signal.with_effort(side_files.effort, kind)
