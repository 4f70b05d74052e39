"""The fifth step: side files, further sources, the terms to test, and a known date."""

import re
from collections.abc import Container
from functools import partial
from itertools import chain, count
from pathlib import Path

from htmltools import Tag, TagChild, tags

from .._keywords import as_list
from ..side_files import SIDE_FILES, SIDE_READING, SideFiles
from ..study import ANALYSIS, Arguments, by_name, label_of
from ..tables import bare_name
from ..terms import Term
from ._controls import Controls, key_of, problem
from ._fields import Fields
from ._findings import SIDE_OPTIONS, STUDY
from ._looking import View
from ._step_files import drop_zone
from ._understood import describe_attribute, describe_pairs
from ._words import in_page_words
from ._workspace import FILES, Workspace

_OPTIONS = by_name(ANALYSIS)
_ABOUT = {
    "individuals": "A row for each individual, with its sex, age, mother or rank.",
    "effort": "A log of follows, or a total for each. It tells the sociable from the well watched.",
    "pairs": "Such as kinship: a matrix, or two individuals and a number in each row.",
    "exposure": "In the same forms. It takes the place of effort, for ties and in your questions.",
}
_SHOWN_ELSEWHERE = {*SIDE_FILES, "explain", "within", "eras", "effort_kind"}


def questions_step(workspace: Workspace, controls: Controls) -> list[TagChild]:
    settings = workspace.draft.settings
    fields = Fields(controls, "ask-", _OPTIONS, settings.get, partial(_put, settings))
    fields.problem = workspace.findings.problems.get(STUDY)
    fields.hints = {
        "effort_kind": "If not said, it is time as the focal, except with groups or positions."
    }
    rare = [name for name in _OPTIONS if name not in _SHOWN_ELSEWHERE]
    is_placed = fields.problem is None or fields.problem.option in (*rare, "eras", "explain")
    unplaced = fields.problem.text if fields.problem and not is_placed else None
    roles = ["individuals", "effort", *(f"pairs.{name}" for name in settings.get("pairs", ()))]
    return [
        tags.p(
            "All of this is optional. Every run says who is tied, and whether the society changed."
        ),
        problem(unplaced, "questions"),
        tags.h2("Other files"),
        drop_zone("Drop more files here"),
        *(_side_file(workspace, fields, role) for role in [*roles, "pairs", "exposure"]),
        _sources(workspace, controls),
        tags.h2("Questions"),
        _terms(workspace, fields),
        _within(workspace, fields),
        _eras(settings, fields),
        *(fields.of(name) for name in rare if fields.is_at_fault(name)),
        tags.details(
            tags.summary("More options"),
            *(fields.of(name) for name in rare if not fields.is_at_fault(name)),
            id="more-settings",
        ),
    ]


def _put(options: Arguments, name: str, value: object) -> None:
    options[name] = value
    if value is None:
        del options[name]


def _side_file(workspace: Workspace, study: Fields, role: str) -> Tag:
    """``pairs`` without a name is the place for one more such file."""
    kind, _, name = role.partition(".")
    id = kind
    if name:  # By position, so that the keyboard's focus stays when it is renamed.
        id = f"{kind}-{list(workspace.draft.settings['pairs']).index(name)}"
    keys = workspace.draft.side_files().get(role)
    choices = [(None, "None"), *((path, shown) for shown, path in workspace.shelf.paths.items())]
    change = partial(_choose_file, workspace.draft.settings, role)
    chooser = study.controls.select(f"side-{id}", choices, keys and keys["file"], change)
    label = label_of(kind, _OPTIONS)
    if role == "pairs" and workspace.draft.settings.get("pairs"):
        label = "Another value for each pair"
    inside: list[TagChild] = [tags.label(label, for_=f"side-{id}"), tags.div(chooser, class_="row")]
    if keys is None:
        inside.append(tags.p(_ABOUT[kind], class_="hint"))
    else:
        inside += _side_keys(workspace, study.controls, role, f"{id}-", keys)
    if keys is not None and kind == "effort":
        inside.append(study.of("effort_kind"))
    if name:
        rename = partial(_rename_pairs, workspace.draft.settings, name)
        box = study.controls.text(f"name-{id}", name, rename)
        inside += [tags.label("Call it", for_=f"name-{id}"), tags.div(box, class_="row")]
    return tags.div(*inside, id=f"side-{id}-field", class_="field side")


def _choose_file(settings: Arguments, role: str, path: str | None) -> None:
    """A table of pairs is its own term. The questions and the file's keys stay, and may lapse."""
    kind, _, name = role.partition(".")
    terms, pairs = as_list(settings.get("explain")), dict(settings.get("pairs", {}))
    if kind != "pairs":
        _put(settings, kind, path and settings.get(kind, {}) | {"file": path})
    elif path is None:
        pairs.pop(name, None)
        terms = [term for term in terms if term != name]
    elif name:  # Another file for the same question.
        pairs[name] = pairs[name] | {"file": path}
    else:
        terms.append(name := _free_name(bare_name(path), pairs))
        pairs[name] = {"file": path}
    _put(settings, "pairs", pairs or None)
    if kind == "effort" and path is None:
        settings.pop("effort_kind", None)
    _put(settings, "explain", terms or None)


def _free_name(text: str, taken: Container[str]) -> str:
    """For a term. Two tables may come from one workbook."""
    name = re.sub(r"\W+", "_", text).strip("_") or "value"
    numbered = (f"{name}_{number}" for number in count(2))
    return next(one for one in chain([name], numbered) if one not in taken)


def _rename_pairs(settings: Arguments, old: str, text: str) -> None:
    new = _free_name(text, set(settings["pairs"]) - {old})
    settings["pairs"] = {new if name == old else name: x for name, x in settings["pairs"].items()}
    terms = [new if term == old else term for term in as_list(settings.get("explain"))]
    _put(settings, "explain", terms or None)


def _side_keys(
    workspace: Workspace, controls: Controls, role: str, prefix: str, keys: Arguments
) -> list[TagChild]:
    """What was read from it. Its columns are folded away, unless one has to be named."""
    findings = workspace.findings
    view, fault = findings.views.get(role, View()), findings.problems.get(role)
    fields = Fields(controls, prefix, SIDE_OPTIONS, keys.get, partial(_put, keys), view, fault)
    fields.finds_columns = True

    def choose_sheet(title: str | None) -> None:
        fields.put("sheet", title)
        kind, _, term = role.partition(".")
        if kind == "pairs" and title in view.titles:
            _rename_pairs(workspace.draft.settings, term, title)

    def made(name: str) -> Tag:
        if name != "sheet":
            return fields.of(name)
        choices = [
            (None, "Find it for me"),
            *((title, title) for title in view.titles),
            ("*", "All"),
        ]
        return fields.around(
            name, controls.select(prefix + name, choices, keys.get(name), choose_sheet)
        )

    names = [*SIDE_FILES[role.partition(".")[0]], *SIDE_READING]
    names = [
        name
        for name in names
        if name in keys or fields.is_at_fault(name) or name not in _seldom_needed(view)
    ]
    found: list[TagChild] = [made(name) for name in names if fields.is_at_fault(name)]
    if fault and not found:
        found.append(problem(fault.text, prefix))
    if sides := findings.sides.get(role):
        said = partial(in_page_words, paths=[keys["file"]], options=SIDE_OPTIONS)
        found.append(tags.p(said(sides.descriptions[0]), class_="hint"))
        for values in [*sides.pairs.values(), *filter(None, [sides.exposure])]:
            found.append(tags.p(describe_pairs(values), class_="hint"))
        found += [tags.p(said(text), class_="warning") for text in sides.warnings]
    folded = [made(name) for name in names if not fields.is_at_fault(name)]
    summary = tags.summary(f"The columns of {Path(keys['file']).name}")
    return [*found, tags.details(summary, *folded, id=f"{prefix}keys")]


def _seldom_needed(view: View) -> list[str]:
    return ["limits", *["sheet"] * (len(view.titles) < 2)]


def _sources(workspace: Workspace, controls: Controls) -> Tag:
    def add() -> None:
        workspace.draft.add_source()
        workspace.position, workspace.step = len(workspace.draft.sources) - 1, FILES

    hint = "Such as grooming bouts beside scans. Their levels count as closer than those so far."
    button = controls.button("add-source", "Add another kind of observation", add)
    return tags.div(button, tags.p(hint, class_="hint"), class_="field")


def _terms(workspace: Workspace, fields: Fields) -> Tag:
    settings = workspace.draft.settings
    chosen = [str(term) for term in as_list(settings.get("explain"))]
    in_force = [term for term in chosen if ("explain", term) not in workspace.draft.lapsed]
    offered = [*settings.get("pairs", ()), *(term.text for term in workspace.findings.terms)]

    def tick(term: str, is_ticked: bool) -> None:
        others = [other for other in chosen if other != term]
        fields.put("explain", ([*others, term] if is_ticked else others) or None)

    def box(term: str) -> Tag:
        label = [question_of(term, settings), _about_the_column(workspace, term, term in chosen)]
        return fields.controls.checkbox(
            f"term-{key_of(term)}", label, term in chosen, partial(tick, term)
        )

    boxes = list(map(box, dict.fromkeys([*offered, *in_force])))
    hint = "Tick only what you had meant to ask. Each further test is a further chance of a fluke."
    if not boxes:
        hint = "To ask about sex, age or kinship, choose a file of attributes above."
    return fields.around("explain", *boxes, hint=hint, is_group=True)


def _about_the_column(workspace: Workspace, term: str, is_chosen: bool) -> Tag | None:
    individuals = workspace.findings.sides.get("individuals", SideFiles()).individuals
    column = Term.parse(term, workspace.draft.settings.get("pairs", ())).column
    if not is_chosen or individuals is None or column not in individuals.table:
        return None
    return tags.span(describe_attribute(individuals.table[column]), class_="hint understood")


def question_of(term: str, settings: Arguments) -> str:
    return Term.parse(term, settings.get("pairs", ())).question


def _within(workspace: Workspace, fields: Fields) -> Tag | None:
    sides = workspace.findings.sides.get("individuals")
    if sides is None or sides.individuals is None:
        return None
    choices = [(None, "Compare all pairs"), *((str(x), str(x)) for x in sides.individuals.table)]
    select = fields.controls.select(
        "ask-within", choices, fields.get("within"), partial(fields.put, "within")
    )
    hint, within = "Use this if the study has several troops or pens.", fields.get("within")
    if within in sides.individuals.table:
        hint = describe_attribute(sides.individuals.table[within])
    return fields.around("within", select, hint=hint)


def _eras(settings: Arguments, fields: Fields) -> Tag:
    """``None`` is an answer here: it leaves the eras out."""
    text = "none" if settings.get("eras", "") is None else fields.text("eras")
    box = fields.controls.text(
        "ask-eras",
        text,
        partial(fields.put_text, "eras"),
        placeholder="such as 2010-01-01",
        **fields.described("eras"),
    )
    hint = (
        "Before is then compared with after. Leave it empty to search for changes, or write none."
    )
    return fields.around("eras", box, hint=hint)
