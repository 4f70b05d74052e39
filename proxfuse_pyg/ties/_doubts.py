"""What the ties allowed for unasked, and what to doubt about them."""

from collections.abc import Iterator

import numpy as np

from .._arrays import combined
from .._html import counted
from .._notes import Doubt, Slot, option
from ..opportunity import about_lost_records
from ..signal import about_parts
from ..troops import THE_GROUPS, FindSets, named_sets, sets_that_hardly_meet
from ._baseline import Baseline


def notes_on(baseline: Baseline, has_ties: bool, sets: FindSets | None = None) -> Iterator[str]:
    signal, troops = baseline.signal, baseline.troops
    stated = combined(signal.graph_of_nodes(), troops.usual_group)
    yield from about_parts(signal.node_names, baseline.part, stated)
    yield from troops.about_moves
    if troops.about_found:
        yield f"{troops.about_found} Ties and their ratios allow for that, and affinity does not."
    yield from _about_lone_pairs(troops.usual_group)

    if baseline.is_too_large:
        yield Doubt(
            "The study has more than 15 million pairs, so the ties allow for each individual's "
            "total, but neither for troops that seldom meet nor for a pair's own opportunity."
        )
    elif has_ties:
        yield from _about_sets(baseline, sets)
    if baseline.num_without_exposure:
        yield (
            f"The exposure has no value for {counted(baseline.num_without_exposure, 'pair')} that "
            "met. For ties, each was taken to have had what its two members had with others."
        )
    if not baseline.has_exposure:
        yield from about_lost_records(signal)


def _about_lone_pairs(group: np.ndarray) -> Iterator[str]:
    sizes = np.bincount(group)
    singles = int((sizes == 1).sum())
    alone = singles * (singles - 1) // 2 + int((sizes == 2).sum())
    if len(sizes) > 1 and alone:
        pairs = counted(alone, "pair is the only one of its", "pairs are the only ones of their")
        yield (
            THE_GROUPS + f" are so small that {pairs} two groups. Such a pair has affinity 0 and "
            "cannot be a tie. Broader groups would compare it with others."
        )


def _about_sets(baseline: Baseline, sets: FindSets | None) -> Iterator[str]:
    """Those that neither the troops nor the groups keep apart."""
    signal, troops = baseline.signal, baseline.troops
    number = sets() if sets else sets_that_hardly_meet(signal, troops.within_found())
    if number.max() > 0:
        yield Doubt(
            "For all or a part of the study, the individuals fall into sets that hardly meet (",
            Slot("sets", named_sets(signal.node_names, number)),
            "). A tie may only reflect that its two "
            "members are of one set. To compare pairs inside them, name their attribute with ",
            option("within", python="groups= (in analyze, within=)"),
            ".",
        )
