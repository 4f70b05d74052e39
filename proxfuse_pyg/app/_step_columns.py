"""The third step: which column is which. Its controls are the layout's own keywords."""

from collections import Counter

from htmltools import Tag, TagChild, tags

from .._keywords import as_list
from .._notes import as_note
from ..io import keywords_of, needed_keywords
from ..tables import fold
from ._controls import Controls, problem
from ._fields import Fields
from ._findings import View
from ._layouts import CARDS, takes_several
from ._lists import files_field, levels_field, periods_field, where_field
from ._source import OPTIONS, Source
from ._words import in_page_words
from ._workspace import Workspace

_MOST_LABELS = 30
"""More periods than this are not put in order by hand."""


def source_fields(workspace: Workspace, controls: Controls) -> Fields:
    source, findings = workspace.source, workspace.findings

    def put(name: str, value: object) -> None:
        if name == "period":
            workspace.draft.set_period(source, value)
        else:
            source.choose_column(name, value)

    return Fields(
        controls,
        "",
        OPTIONS,
        source.value,
        put,
        findings.views.get(workspace.position, View()),
        findings.problems.get(workspace.position),
        _hints(source),
        keywords_of(source.layout),
    )


def columns_step(workspace: Workspace, controls: Controls) -> list[TagChild]:
    source, fields = workspace.source, source_fields(workspace, controls)
    card, keywords = CARDS[source.layout], keywords_of(source.layout)
    when = [name for name in ("time", "period") if name in keywords]
    last = [name for name in ("where",) if name in keywords]
    usual = {*card.usual, *source.form.keywords, *when, *last, "sheet"}

    # A rare option comes out of its fold when it is in doubt, or would mend what is wrong.
    rare = [name for name in OPTIONS if name in keywords and name not in usual]
    unfolded = [name for name in rare if fields.is_at_fault(name) or name in fields.hints]
    of_other_forms = {name for form in card.forms for name in form.needs} - {"counts"}
    folded = [
        name
        for name in rare
        if name not in unfolded and (name not in of_other_forms or name in source.options)
    ]

    def made(names: list[str] | tuple[str, ...]) -> list[Tag]:
        return [_field(workspace, fields, name) for name in names]

    forms = None
    if card.question:
        labels = {form: form.label for form in card.forms}
        radios = controls.radios("form", labels, source.form, source.choose_form)
        forms = tags.fieldset(tags.legend(card.question), *radios, id="forms", class_="field")
    is_placed = fields.problem is None or fields.problem.option in {*usual, *rare} - {"sheet"}
    return [
        None if is_placed or not fields.problem else problem(fields.problem.text, "columns"),
        tags.p(_about_the_guess(source)) if source.guess else None,
        *made(card.usual),
        forms,
        *made(source.form.keywords),
        files_field(fields, source) if _are_periods(source) else None,
        *made([*when, *last, *unfolded]),
        tags.details(tags.summary("More options"), *made(folded), id="more-options"),
    ]


def period_field(workspace: Workspace, fields: Fields) -> Tag:
    """A unit, a length that is typed, or an order for times that are words."""
    if labels := _period_labels(workspace, fields):
        return periods_field(fields, labels)
    is_unit = fields.text("period") in OPTIONS["period"].choices
    typed = fields.controls.text(
        "period-typed",
        "" if is_unit else fields.text("period"),
        lambda text: fields.put_text("period", text),
        aria_label="Or another length of a period",
        placeholder="or a length, such as 6h or 100",
    )
    return fields.around("period", fields.choice("period"), typed)


def _are_periods(source: Source) -> bool:
    """Whether each of several files is the matrix of one period."""
    return source.layout == "matrices" and len(source.files) > 1 and not source.form.needs


def _period_labels(workspace: Workspace, fields: Fields) -> list[str]:
    """If the times are a few words: those in their present order, and then any others."""
    study, times = workspace.findings.study, as_list(workspace.source.value("time"))
    if not times or str(times[0]) not in fields.view.values:
        return []
    ordered = fields.get("period")
    if not isinstance(ordered, list):
        if study is None or workspace.position >= len(study.parts):
            return []
        ordered = study.parts[workspace.position].periods
    by_key: dict[str, str] = {}
    for label in [*map(str, ordered), *fields.view.values[str(times[0])]]:
        by_key.setdefault(fold(label), label)
    return list(by_key.values()) if len(by_key) <= _MOST_LABELS else []


def _field(workspace: Workspace, fields: Fields, name: str) -> Tag:
    source = workspace.source
    if name == "period":
        return period_field(workspace, fields)
    if name == "where":
        return where_field(fields, source)
    if name == "levels" and source.layout == "matrices":
        return levels_field(fields, Counter(dict.fromkeys(fields.view.parts, 0)))
    if name == "levels":
        return levels_field(fields, fields.view.values.get(str(source.value("level")), Counter()))
    is_needed = name in (*needed_keywords(source.layout), *source.form.needs)
    return fields.of(name, is_needed=is_needed, is_single=not takes_several(source.layout, name))


def _about_the_guess(source: Source) -> str:
    text = "These answers are a guess. Only you know whether they are right."
    if source.earlier and not source.is_edited:
        text += " Your earlier ones were for other columns, and come back with those."
    return text


def _hints(source: Source) -> dict[str, str]:
    """What the guess asks the user to check, beside each answer that is still the guessed one."""
    found = {}
    for decision in source.hints:
        name = as_note(decision).option
        is_guessed = name in source.guess and source.guess[name] == source.options.get(name)
        if name and is_guessed and name not in ("levels", "sheet") and not OPTIONS[name].holds:
            found[name] = in_page_words(decision, source.files)
    return found
