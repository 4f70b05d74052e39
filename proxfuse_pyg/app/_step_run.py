"""The last step: the run, and the results of this and of earlier ones."""

import datetime
from urllib.parse import quote

from htmltools import Tag, TagChild, tags

from .._keywords import as_list
from .._system import command_line
from ..io import describe_size
from ..study import ABOUT_OUTPUTS
from ._controls import Controls, plain_table, problem
from ._folder import ALL, REPORT, Slot
from ._shelf import Notice
from ._step_check import obstacle
from ._step_questions import question_of
from ._workspace import QUESTIONS, Workspace

_ALWAYS_ASKED = ("What is each level worth?", "Which pairs keep company more than by chance?")


def run_step(workspace: Workspace, controls: Controls) -> list[TagChild]:
    finished = workspace.folder.finished()
    # A report of other answers must not be taken for that of these.
    answering = next(filter(workspace.is_answered_by, reversed(finished)), None)
    running = _running(workspace, controls, answering is not None)
    found: list[TagChild] = [tags.div(*running, id="running")]
    if answering is not None and not workspace.is_running:
        found.append(_results(answering))
        finished.remove(answering)
    if finished:
        links = [_earlier(slot) for slot in reversed(finished)]
        found.append(tags.div(tags.h2("Earlier runs"), tags.ul(*links), id="earlier"))
    return found


def _running(workspace: Workspace, controls: Controls, has_results: bool) -> list[TagChild]:
    run, findings = workspace.run, workspace.findings
    if run is not None and run.is_running:
        return [
            tags.p(f"{run.stage}…", id="stage", class_="lead", role="status"),
            tags.progress(aria_label="The run is under way"),
            tags.p(
                f"{run.seconds} s so far. You may close this tab, and come back.", class_="hint"
            ),
            controls.button("stop", "Stop", workspace.stop_run),
        ]

    def save() -> None:
        workspace.notices.append(Notice(f"Saved {workspace.save().study}."))

    def to_questions() -> None:
        workspace.step = QUESTIONS

    found: list[TagChild] = [
        problem(workspace.failure and f"The run failed. {workspace.failure}", "run")
    ]
    if workspace.failure:
        found.append(controls.button("to-questions", "Go to the questions", to_questions))
    if run is not None and run.was_stopped and not run.slot.is_finished:
        found.append(
            tags.p(
                "The run was stopped. Earlier results are as they were.",
                id="stopped",
                role="status",
            )
        )
    if findings.study is None:
        return [*found, obstacle(workspace, controls)]
    if findings.problems:
        text = next(iter(findings.problems.values())).text
        return [
            *found,
            problem(text, "questions"),
            controls.button("mend", "Go there", to_questions),
        ]
    if not has_results:
        settings = workspace.draft.in_force()
        terms = as_list(settings.get("explain"))
        questions = [*_ALWAYS_ASKED, *(question_of(str(term), settings) for term in terms)]
        found.append(tags.p(describe_size(findings.study.signal), class_="lead"))
        found.append(tags.ul(*map(tags.li, questions), id="asked"))
        found.append(tags.p("Most studies take less than a minute.", class_="hint"))
    label, look = ("Run again", None) if has_results else ("Run the analysis", "primary")
    start = controls.button(
        "run", label, workspace.start_run, class_=look, disabled=not workspace.can_run
    )
    return [
        *found,
        tags.div(start, controls.button("save", "Only save the study file", save), class_="row"),
    ]


def _results(slot: Slot) -> Tag:
    command = command_line(["proxfuse", "run", str(slot.study)])
    opener = _link(slot, REPORT, "Open the report in a new tab").add_class("button primary")
    return tags.div(
        tags.h2(_title(slot)),
        tags.p(opener),
        tags.iframe(src=_address(slot, REPORT), title="The report", id=f"report-{slot.number}"),
        tags.h2("Tables"),
        tags.p("These and the report are in ", tags.code(str(slot.results)), "."),
        tags.div(*_tables(slot), id="tables"),
        tags.h2("To repeat it"),
        tags.p(
            "Your answers are in ",
            _link(slot, slot.study.name),
            ". This command gives the same results:",
        ),
        tags.pre(command, id="command"),
        id="results",
    )


def _earlier(slot: Slot) -> Tag:
    links = _link(slot, REPORT, _title(slot)), " · ", _link(slot, slot.study.name)
    tables = tags.details(tags.summary(f"The tables in {slot.results.name}"), *_tables(slot))
    return tags.li(*links, tables, id=f"earlier-{slot.number}")


def _tables(slot: Slot) -> list[Tag]:
    """The weightiest first."""
    there = [name for name in slot.outputs() if name not in (REPORT, slot.study.name)]
    names = dict.fromkeys([*(name for name in ABOUT_OUTPUTS if name in there), *there])
    rows: list[list[TagChild]] = [[_link(slot, x), ABOUT_OUTPUTS.get(x, "")] for x in names]
    everything = _link(slot, ALL, "Download all as one zip file").add_class("button")
    return [tags.p(everything), plain_table(["File", "What it holds"], rows, _title(slot))]


def _title(slot: Slot) -> str:
    time = datetime.datetime.fromtimestamp((slot.results / REPORT).stat().st_mtime)
    return f"Run {slot.number or slot.study.name}, of {time:%Y-%m-%d at %H:%M}"


def _address(slot: Slot, name: str) -> str:
    return f"results/{slot.number}/{quote(name)}"


def _link(slot: Slot, name: str, text: str = "") -> Tag:
    target = "_blank" if name == REPORT else None
    return tags.a(text or name, href=_address(slot, name), target=target, download=name != REPORT)
