"""The fourth step, and the panel beside the others: what the real reader finds."""

from functools import partial

import numpy as np
from htmltools import Tag, TagChild, tags

from .._html import counted
from .._keywords import as_list
from .._notes import as_note
from ..io import amount, describe_set_aside, describe_size
from ..side_files import id_key
from ..study import quoted_label
from ..tables import natural_key
from ._controls import Controls, key_of, plain_table
from ._decisions import cautions, how_it_is_read, left_out
from ._findings import Study
from ._step_columns import hints_of, period_field, source_fields
from ._words import in_page_words
from ._workspace import COLUMNS, FILES, Workspace

_MOST_NAMED, _MOST_BARS, _MOST_WARNINGS, _IN_PANEL = 300, 120, 20, 12
_ABOUT_PERIODS = (
    "Each becomes one network. Most individuals should be seen in each, and six or more are best."
)


def panel(workspace: Workspace, controls: Controls) -> Tag:
    """A short form of the fourth step, which answers each change at once."""
    inside: list[TagChild] = [obstacle(workspace, controls, is_brief=True)]
    if (study := workspace.findings.study) is not None:
        signal = study.signal
        shown = np.unique(np.linspace(0, signal.num_nodes - 1, _IN_PANEL).round().astype(int))
        names = ", ".join(str(signal.node_names[node]) for node in shown)
        if signal.num_nodes > _IN_PANEL:
            names += ", and more"
        inside = [
            tags.p(describe_size(signal), id="size", role="status"),
            tags.h3(counted(signal.num_nodes, "individual")),
            tags.p(names, id="some-names"),
            tags.h3(counted(len(signal), "period")),
            _periods(study),
            tags.h3(counted(signal.num_levels, "level")),
            _levels(study),
        ]
    return tags.aside(tags.h2("What this gives"), *inside, id="panel", aria_label="What this gives")


def check_step(workspace: Workspace, controls: Controls) -> list[TagChild]:
    study = workspace.findings.study
    if study is None:
        decided = how_it_is_read(workspace, controls)
        return [obstacle(workspace, controls), _dropped_only(workspace, controls), *decided]
    summary = study.signal.summary or {}
    said = partial(in_page_words, paths=workspace.draft.paths())
    # What is doubtful about an individual stands beside its box.
    warnings = [said(x) for x in summary["warnings"] if as_note(x).answer != "individuals"]
    warnings[:0] = cautions(workspace, study)
    # Either of these changes every number or date, and the totals above need not show it.
    hints = [hints_of(source) for source in workspace.draft.sources]
    warnings[:0] = [own[name] for own in hints for name in ("decimal", "dayfirst") if name in own]
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"The report will have {len(warnings) - _MOST_WARNINGS} more."]
    set_aside = list(map(said, describe_set_aside(summary)))
    is_timed = len(workspace.draft.sources) == 1 and workspace.source.value("time") is not None
    return [
        tags.p(describe_size(study.signal), id="size", class_="lead", role="status"),
        _listed("Worth a look", warnings, "warnings"),
        _listed("Left out", [*left_out(workspace), *set_aside], "set-aside"),
        tags.h2(counted(len(study.signal), "period")),
        _periods(study),
        tags.p(_ABOUT_PERIODS, class_="hint"),
        period_field(workspace, source_fields(workspace, controls)) if is_timed else None,
        tags.h2(counted(study.signal.num_levels, "level")),
        _levels(study),
        *_individuals(workspace, controls, study),
        *how_it_is_read(workspace, controls),
        _listed("Filled in or matched", list(map(said, summary.get("remarks", ()))), "remarks"),
    ]


def obstacle(workspace: Workspace, controls: Controls, is_brief: bool = False) -> Tag:
    """Why there is no study yet, and the way to where that is mended."""
    findings = workspace.findings
    text, position, step = "Reading…", None, COLUMNS
    for number, source in enumerate(workspace.draft.sources):
        missing = [quoted_label(name) for name in source.unanswered()]
        if not source.files:
            text, position, step = "Choose the files that hold the observations.", number, FILES
        elif number in findings.problems:
            text, position = findings.problems[number].text, number
            step = (
                COLUMNS if findings.views.get(number) and findings.views[number].columns else FILES
            )
        elif missing and not source.is_new:
            text, position = f"Still to answer: {', '.join(missing)}.", number
        if position is not None:
            break

    def go() -> None:
        workspace.position, workspace.step = position or 0, step

    is_here = (position, step) == (workspace.position, workspace.step)
    if is_here and is_brief and position in findings.problems:
        text = "Nothing yet. The message in red says what stops it."
    button = None if position is None or is_here else controls.button("mend", "Go there", go)
    return tags.div(tags.p(text, role="status"), button, id="obstacle")


def _periods(study: Study) -> Tag:
    """The observations in each period. Very many periods share their bars."""
    labels = study.signal.timeline().names
    totals, present = study.totals.sum(axis=1) / 2, (study.totals > 0).sum(axis=1)
    groups = np.array_split(np.arange(len(labels)), min(len(labels), _MOST_BARS))
    heights = np.array([totals[group].mean() for group in groups])
    bars = []
    for group, height in zip(groups, heights, strict=True):
        t = group[0]
        title = f"{labels[t]}: {amount(totals[t])} observations of {present[t]} individuals"
        bars.append(tags.span(style=f"height: {100 * height / heights.max():.1f}%", title=title))
    spoken = f"A period has {_range(totals)} observations, of {_range(present)} individuals."
    ends = tags.div(*map(tags.span, dict.fromkeys([labels[0], labels[-1]])), class_="ends")
    chart = tags.div(*bars, class_="bars", role="img", aria_label=spoken)
    return tags.figure(chart, ends, tags.figcaption(spoken), id="periods")


def _range(values: np.ndarray) -> str:
    return " to ".join(dict.fromkeys([amount(values.min()), amount(values.max())]))


def _levels(study: Study) -> Tag:
    levels = (study.signal.summary or {})["levels"]
    rows = [(str(level["name"]), amount(level["raw"] + level["repeats"])) for level in levels]
    return tags.div(
        plain_table(["Farthest first", "Observations"], rows, "The levels"), id="levels-found"
    )


def _individuals(workspace: Workspace, controls: Controls, study: Study) -> list[TagChild]:
    signal = study.signal
    totals = dict(zip(map(str, signal.node_names), study.totals.sum(axis=0), strict=True))
    doubts = (signal.summary or {})["doubtful_ids"]
    names, hint = [name for name in totals if name not in doubts], ""
    if len(names) > _MOST_NAMED:
        names.sort(key=totals.__getitem__)
        names = names[: _MOST_NAMED // 2] + names[-_MOST_NAMED // 2 :]
        hint = " Only those who were seen least and most are shown."

    def box(name: str, remark: str = "") -> Tag:
        number = amount(totals[name]) if name in totals else "dropped"
        label: list[TagChild] = [name, " ", tags.small(number), remark]
        return _individual(workspace, controls, name, label)

    doubtful = [box(name, f" {in_page_words(why)}.") for name, why in doubts.items()]
    others = sorted({*names, *workspace.draft.ignored()} - set(doubts), key=natural_key)
    return [
        tags.h2(counted(signal.num_nodes, "individual")),
        tags.fieldset(tags.legend("These look doubtful"), *doubtful[:_MOST_NAMED], id="doubtful")
        if doubtful
        else None,
        tags.fieldset(
            tags.legend("Untick any that is no individual, such as a cage or “unknown”"),
            tags.p(f"Each has its number of observations.{hint}", class_="hint"),
            tags.div(*map(box, others), class_="ticks"),
            id="individuals",
        ),
    ]


def _dropped_only(workspace: Workspace, controls: Controls) -> Tag | None:
    """Dropping too many leaves no study, and must still be possible to undo."""
    boxes = [_individual(workspace, controls, name, name) for name in workspace.draft.ignored()]
    return (
        tags.fieldset(tags.legend("Dropped"), tags.div(*boxes, class_="ticks")) if boxes else None
    )


def _individual(workspace: Workspace, controls: Controls, name: str, label: TagChild) -> Tag:
    def tick(is_ticked: bool) -> None:
        for source in workspace.draft.sources:
            others = [x for x in as_list(source.value("ignore")) if id_key(str(x)) != id_key(name)]
            source.set("ignore", (others if is_ticked else [*others, name]) or None)

    # One that only some sources ignore is still in the study.
    lists = (as_list(source.value("ignore")) for source in workspace.draft.sources)
    is_ticked = not all(name in map(str, ignored) for ignored in lists)
    return controls.checkbox(f"who-{key_of(name)}", label, is_ticked, tick)


def _listed(title: str, texts: list[str], id: str) -> Tag | None:
    return tags.div(tags.h2(title), tags.ul(*map(tags.li, texts)), id=id) if texts else None
