"""Finding when a society changed."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from .._checks import InputError, InputWarning, check_range, check_share
from .._html import label_text
from .._keywords import as_list
from .._notes import concerning, option
from .._parallel import one_blas_thread
from .._types import Label
from ..side_files import PairSource, PairValues, nearest_start, read_sides
from ..signal import MultiplexSignal, SignalLike, as_signal
from ._causes import about_a_long_gap, about_one_individual, about_watching
from ._eras import Eras
from ._events import Event, events
from ._levels import compared_levels
from ._recording import about_unrecorded
from ._series import MOST_PERIODS, Series
from ._similarity import fading, persistence, similarity
from ._tables import Era, break_table, era_table, member_table, separation_table
from ._verdict import MOST_STRETCHES, Verdict


@dataclass(frozen=True, kw_only=True)
class EraSettings:
    """The keywords of :func:`find_eras`, as ``analyze`` names them."""

    eras: Sequence[Label] | str | None = "auto"
    alpha: float = 0.05
    least_change: float = 0.1

    @property
    def dates(self) -> list[Label] | None:
        """Those that were given, or ``None`` for a search."""
        if isinstance(self.eras, str) and self.eras == "auto":
            return None
        return as_list(self.eras)

    def check(self) -> None:
        check_share("alpha", self.alpha)
        check_range("least_change", self.least_change)

    def check_for(self, signal: MultiplexSignal) -> None:
        """Raise all that finding this signal's eras would raise."""
        self.check()
        if not len(signal):
            raise InputError("The signal has no periods, so it has no eras.")
        if self.dates == []:
            raise InputError(
                "The list of known dates is empty. To search for breaks, give none at all."
            )
        _given_cuts(signal, self.dates or [])


def find_eras(
    signal: SignalLike,
    *,
    at: Label | Sequence[Label] | None = None,
    exposure: PairSource | None = None,
    alpha: float = EraSettings.alpha,
    least_change: float = EraSettings.least_change,
) -> Eras:
    """Say when a society changed, and who split from whom.

    A break is where a stretch of periods differs from the rest in who was with whom, by more than
    steady drift explains. The test allows for each pair's usual count, and for how much each
    individual was seen in each period. So it sees changes of partners, and not of how much all
    meet. Past 300 periods, neighbouring ones are pooled. This is ours, and not the paper's.

    Args:
        signal: A ``MultiplexSignal`` or a PyGT signal. Each level is compared only with itself.
        at: Dates or periods of events that you know. Only these are tested, and they always cut. A
            date inside a period cuts at that period's nearer end.
        exposure: Each pair's opportunity, as in :func:`explain_ties`. It matters if it has times.
        alpha: The chance of any false break.
        least_change: A break that is searched for must lower the agreement between periods, which
            is on the scale of a correlation, by at least this.

    Returns:
        The breaks, each era with its subgroups, and the similarity of every two periods.

    Example:
        >>> import proxfuse_pyg as pf
        >>> study = pf.FissionFusionDatasetLoader(40, 12, 12_000, split_year=2004)
        >>> pf.find_eras(study.get_dataset()).breaks.period.tolist()
        [2004]
    """
    known = "auto" if at is None else as_list(at)
    signal = as_signal(signal)
    side_files = read_sides(signal, {"exposure": exposure})
    settings = EraSettings(eras=known, alpha=alpha, least_change=least_change)
    found = eras_with(signal, settings, side_files.exposure)
    for note in [*side_files.warnings, *found.notes]:
        warnings.warn(note, InputWarning, stacklevel=2)
    return found


def eras_with(
    signal: MultiplexSignal, settings: EraSettings, exposure: PairValues | None = None
) -> Eras:
    """:func:`find_eras` without its warnings."""
    settings.check_for(signal)
    is_given = settings.dates is not None
    cuts, notes = _given_cuts(signal, settings.dates or [])
    series = Series(signal.counted(), cuts, exposure)
    given = np.searchsorted(series.starts, cuts).tolist() if is_given else None
    with one_blas_thread():
        verdict = Verdict(series, given, settings.alpha, settings.least_change)
        breaks, is_too_short = verdict.breaks, verdict.is_too_short
        starts = [one.position for one in breaks]
        eras = [Era.of(series, range(*ends)) for ends in pairwise([0, *starts, len(series)])]
        spans = [era.span for era in eras]
        matrix = similarity(series)
        certain = [one.position for one in breaks if one.p <= settings.alpha]
        undivided = None if breaks else eras[0].subgroup
        happened = events(series, spans, [era.side for era in eras], certain, undivided)
        can_tell = verdict.can_tell(happened)

    if (pooled := int(np.diff(series.starts).max())) > 1:
        notes.append(
            f"The study has more than {MOST_PERIODS} periods, so for the eras each "
            f"{pooled} neighbouring ones were pooled."
        )
    if not is_too_short:
        notes += about_unrecorded(series)
    if len(breaks) >= MOST_STRETCHES and not is_given:
        notes.append(
            "It changed so often that the search may have stopped short. Try longer periods."
        )
    around = zip(breaks, pairwise(spans), strict=True)
    changes = [both for one, both in around if one.p <= settings.alpha]
    notes += _about_causes(series, changes, happened)
    if not is_too_short and not is_given:
        notes += about_a_long_gap(series, starts)

    periods = pd.Index(series.labels, tupleize_cols=False)
    era_number = np.repeat(range(len(eras)), list(map(len, spans)))
    return Eras(
        breaks=break_table(periods, breaks),
        table=era_table(series, eras, happened),
        similarity=pd.DataFrame(matrix, periods, periods),
        persistence=persistence(matrix, era_number),
        subgroups=member_table(series, eras),
        separation=separation_table(periods, eras),
        alpha=settings.alpha,
        is_given=is_given,
        can_tell=can_tell,
        is_too_short=is_too_short,
        fading=fading(matrix, spans),
        events=happened,
        positions=[era.positions for era in eras],
        era_of={signal.periods[t]: k for k, era in enumerate(eras, 1) for t in era.positions},
        notes=concerning("eras", notes),
        gaps=series.timeline.gaps,
        timeline=series.timeline,
        levels=tuple(series.signal.level_names[h] for h in compared_levels(series)),
        pooled=pooled,
    )


def _about_causes(
    series: Series, changes: list[tuple[range, range]], happened: list[Event]
) -> list[str]:
    """What else could lie behind these changes. Each is the era before it and the era after."""
    notes = list(about_watching(series, changes))
    for before, after in changes:
        is_event = any(x.positions[0] < after.start <= x.positions[1] for x in happened)
        if not is_event:
            notes += about_one_individual(series, before, after)
    return notes


def _given_cuts(signal: MultiplexSignal, dates: Sequence[object]) -> tuple[list[int], list[str]]:
    """The positions of the periods that start the new eras, and notes on any that are not exact."""
    cuts, notes = set(), []
    names = signal.timeline().names
    for date in dates:
        position, is_exact = nearest_start(signal, date)
        if not 0 < position < len(signal):
            raise InputError(
                f"A break at {label_text(date)} would leave an era without periods. The study runs "
                f"from {names[0]} to {names[-1]}."
            )
        cuts.add(position)
        if not is_exact:
            notes.append(
                f"{label_text(date)} lies inside a period, so the new era starts with "
                f"{names[position]}. For an exact cut, make a period start "
                "on that date with " + option("origin") + "."
            )
    return sorted(cuts), notes
