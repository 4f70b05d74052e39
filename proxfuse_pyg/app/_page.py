"""The page around the steps, of which one is in view at a time."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from htmltools import Tag, TagChild, tags

from ._controls import Controls, key_of
from ._decisions import lapsed_answers
from ._step_check import check_step, obstacle, panel
from ._step_columns import columns_step
from ._step_files import files_step, layout_step
from ._step_questions import questions_step
from ._step_run import run_step
from ._workspace import COLUMNS, FILES, LAYOUT, Workspace


class Step(NamedTuple):
    name: str
    title: str
    content: Callable[[Workspace, Controls], list[TagChild]]


_MOST_WITH_OFFERS = 3
_STEPS = [
    Step("Files", "Your files", files_step),
    Step("Rows", "What is a row?", layout_step),
    Step("Columns", "Which column is which?", columns_step),
    Step("Check", "Is this your study?", check_step),
    Step("Questions", "Your questions", questions_step),
    Step("Run", "Run", run_step),
]


def view(workspace: Workspace, controls: Controls, handled: int) -> Tag:
    """``handled`` is the number of the browser's last action, so that it knows what is answered."""
    number, source = workspace.step, workspace.source
    is_waiting = number in (LAYOUT, COLUMNS) and (source.is_new or not source.files)
    step = _STEPS[number]
    content = [obstacle(workspace, controls)] if is_waiting else step.content(workspace, controls)
    section = tags.section(
        tags.h1(step.title, id="title", tabindex="-1"),
        _sources(workspace, controls) if number <= COLUMNS else None,
        _notices(workspace, controls),
        lapsed_answers(workspace, controls),
        *content,
        _onward(workspace, controls),
        id=f"step-{number + 1}",
    )
    beside = panel(workspace, controls) if number == COLUMNS and not is_waiting else None
    busy = tags.span("Reading…" if workspace.is_reading else "", id="busy")
    return tags.div(
        tags.header(tags.strong("ProxFuse"), _steps(workspace, controls), busy),
        tags.main(section, beside, class_="with-panel" if beside else None),
        {"data-handled": handled, "data-reading": workspace.is_reading},
        id="view",
    )


def _notices(workspace: Workspace, controls: Controls) -> Tag | None:
    found = []
    for number, notice in enumerate(workspace.notices):
        offers = notice.offers.items() if len(workspace.notices) <= _MOST_WITH_OFFERS else ()
        buttons = [
            controls.button(f"offer-{number}-{key_of(x)}", x, action) for x, action in offers
        ]
        row = tags.div(*buttons, class_="row") if buttons else None
        look = "problem" if notice.is_fault else "done"
        found.append(tags.div(tags.p(notice.text, role="alert"), row, class_=look))
    return tags.div(*found, id="notice") if found else None


def _go(workspace: Workspace, step: int) -> None:
    workspace.step = step


def _steps(workspace: Workspace, controls: Controls) -> Tag:
    items = []
    for number, step in enumerate(_STEPS):
        button = controls.button(
            f"to-{number + 1}",
            [tags.span(number + 1, class_="number"), " ", tags.span(step.name, class_="name")],
            partial(_go, workspace, number),
            aria_current="step" if number == workspace.step else None,
        )
        items.append(tags.li(button))
    return tags.nav(tags.ol(*items), aria_label="Steps")


def _onward(workspace: Workspace, controls: Controls) -> Tag:
    number, buttons = workspace.step, []
    if number > FILES:
        buttons.append(controls.button("back", "Back", partial(_go, workspace, number - 1)))
    if number + 1 < len(_STEPS):
        buttons.append(
            controls.button(
                "next",
                f"Next: {_STEPS[number + 1].title}",
                partial(_go, workspace, number + 1),
                class_="primary",
                disabled=not workspace.source.files,
            )
        )
    return tags.footer(*buttons, id="onward")


def _sources(workspace: Workspace, controls: Controls) -> Tag | None:
    """With several kinds of observation: the one that is being described, and their order."""
    sources = workspace.draft.sources
    if len(sources) == 1:
        return None
    position = workspace.position

    def choose(chosen: int) -> None:
        workspace.position = chosen

    def earlier() -> None:
        sources.insert(position - 1, sources.pop(position))
        workspace.position -= 1

    def remove() -> None:
        del sources[position]
        workspace.position = 0

    names = [
        ", ".join(map(workspace.shelf.name_of, each.files[:2])) or "no file yet" for each in sources
    ]
    choices = [(number, f"{number + 1}. {name}") for number, name in enumerate(names)]
    return tags.div(
        tags.label("Observations, farthest first", for_="source"),
        controls.select("source", choices, position, choose),
        controls.button("source-earlier", "Move earlier", earlier, disabled=position == 0),
        controls.button("source-remove", "Remove", remove),
        id="sources",
        class_="row",
    )
