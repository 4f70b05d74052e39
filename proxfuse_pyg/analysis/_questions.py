"""The questions that only some studies ask, and the table of those whose answer is one table."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import pandas as pd

from .._notes import as_note, concerning
from ..effects import Effects, effects_with, reciprocity_with
from ..eras import Eras
from ..measures import indices_with_notes, sociality_with
from ..objectives import has_transitions
from ..signal import MultiplexSignal
from ..ties import Ties, baseline_of
from ..troops import FindSets
from ._request import Request
from ._settings import checked_options, is_large

Answered = tuple[pd.DataFrame, list[str]]
"""A table, and the notes on it."""


class Question(NamedTuple):
    """Its table becomes the attribute of the ``Analysis``, and the CSV file, that have its name."""

    answer: Callable[[Request, Ties], Answered]
    needs: tuple[str, ...] = ()
    """It is asked if the study has any of these, of ``"effort"`` and ``"direction"``."""
    is_slow: bool = False
    """Whether a large study goes without it."""

    def applies(self, has_effort: bool, has_direction: bool) -> bool:
        has = {"effort": has_effort, "direction": has_direction}
        return not self.needs or any(has[need] for need in self.needs)


def _indices(request: Request, ties: Ties) -> Answered:
    return indices_with_notes(request.signal)


def _sociality(request: Request, ties: Ties) -> Answered:
    return sociality_with(request.signal, None, ties, betweenness=not request.is_large), []


def _reciprocity(request: Request, ties: Ties) -> Answered:
    exposure, confidence = request.side_files.exposure, request.options.effect_confidence
    return reciprocity_with(request.signal, exposure, request.troops, confidence)


QUESTIONS = {
    "indices": Question(_indices, needs=("effort",)),
    "sociality": Question(_sociality, needs=("effort", "direction")),
    "reciprocity": Question(_reciprocity, needs=("direction",), is_slow=True),
}


def answer_further_questions(
    request: Request, ties: Ties
) -> tuple[dict[str, pd.DataFrame | None], list[str]]:
    """The table of each of the ``QUESTIONS``, or ``None`` if it is not asked, and their notes."""
    has_effort = bool(request.signal.effort_by_source())
    has_direction = request.signal.direction() is not None
    tables: dict[str, pd.DataFrame | None] = dict.fromkeys(QUESTIONS)
    notes = []
    for name, question in QUESTIONS.items():
        if not question.applies(has_effort, has_direction):
            continue
        if question.is_slow and request.is_large:
            own = [f"The study is large, so {name} is left out. pf.{name} finds it."]
        else:
            tables[name], own = question.answer(request, ties)
        notes += concerning(name, own)
    return tables, notes


def explain(
    request: Request, wait_for_eras: Callable[[], Eras | None], sets: FindSets | None
) -> Effects | None:
    """The effects, if there are terms. With several eras, they are found in each too."""
    if not request.settings.effects.explain:
        return None
    eras = wait_for_eras()
    if eras is not None and len(eras.table) == 1:
        eras = None
    settings = request.settings.effects
    return effects_with(request.signal, settings, request.side_files, request.troops, eras, sets)


def about_ties(ties: Ties, eras: Eras | None) -> list[str]:
    """What the eras give reason to doubt about the ties, which look for sets by themselves."""
    if eras is None:
        return []
    if ties.pairs["significant"].any():
        # Troops and groups may account for the sets, and the ties may have spoken of them.
        is_said = any("sets" in as_note(note).slots for note in ties.notes)
        has_sides = any(event.is_sure for event in eras.splits_and_joins)
        are_kept_apart = baseline_of(ties).troops.is_beyond_parts or bool(ties.group.any())
        return eras.about_ties(has_groups=is_said or are_kept_apart or not has_sides)
    return eras.about_fading(has_ties=False)


def planned_extras(signal: MultiplexSignal, keywords: Mapping[str, object]) -> set[str]:
    """The results that only some analyses have, for these keywords of :func:`analyze`."""
    large = is_large(signal)
    options = checked_options(signal, keywords, large)
    has_effort = bool(signal.effort_by_source()) or keywords.get("effort") is not None
    has_direction = signal.direction() is not None
    wanted = {
        "fusions": options.compare_fusions and has_transitions(signal),
        "individuals": keywords.get("individuals") is not None,
        "eras": options.eras is not None,
        "direction": has_direction,
        "effects": bool(options.explain),
    }
    for name, question in QUESTIONS.items():
        is_left_out = question.is_slow and large
        wanted[name] = question.applies(has_effort, has_direction) and not is_left_out
    return {name for name, is_wanted in wanted.items() if is_wanted}
