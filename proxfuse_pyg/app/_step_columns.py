"""The third step: which column is which. Its controls are the layout's own keywords."""

from collections import Counter

from htmltools import Tag, TagChild, tags

from .._keywords import as_list
from ..io import keywords_of, needed_keywords
from ._controls import Controls, problem
from ._draft import OPTIONS, Source
from ._fields import Fields
from ._findings import View
from ._layouts import CARDS, takes_several
from ._lists import levels_field, periods_field, where_field
from ._words import in_page_words
from ._workspace import Workspace

_MOST_LABELS = 30
"""More periods than this are not put in order by hand."""


def source_fields(workspace: Workspace, controls: Controls) -> Fields:
    source, findings = workspace.source, workspace.findings

    def put(name: str, value: object) -> None:
        source.set(name, value)
        # What was said of one column does not hold for another.
        if name == "level":
            source.set("levels", None)
        if name == "time" and (value is None or isinstance(source.value("period"), list)):
            source.set("period", None)
            source.set("occasion", None)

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
        tags.p("These answers are a guess. Only you know whether they are right.")
        if source.guess
        else None,
        *made(card.usual),
        forms,
        *made(source.form.keywords),
        *made([*when, *last, *unfolded]),
        tags.details(tags.summary("More options"), *made(folded), id="more-options"),
    ]


def period_field(workspace: Workspace, fields: Fields) -> Tag:
    """A unit, a length that is typed, or an order for times that are words."""
    study, times = workspace.findings.study, as_list(workspace.source.value("time"))
    signal = study and workspace.position < len(study.parts) and study.parts[workspace.position]
    if signal and times and str(times[0]) in fields.view.values and len(signal) <= _MOST_LABELS:
        return periods_field(fields, list(map(str, signal.periods)))
    is_unit = fields.text("period") in OPTIONS["period"].choices
    typed = fields.controls.text(
        "period-typed",
        "" if is_unit else fields.text("period"),
        lambda text: fields.put_text("period", text),
        aria_label="Or another length of a period",
        placeholder="or a length, such as 6h or 100",
    )
    return fields.around("period", fields.choice("period"), typed)


def _field(workspace: Workspace, fields: Fields, name: str) -> Tag:
    source = workspace.source
    if name == "period":
        return period_field(workspace, fields)
    if name == "where":
        return where_field(fields)
    if name == "levels" and source.layout == "matrices":
        return levels_field(fields, Counter(dict.fromkeys(fields.view.parts, 0)))
    if name == "levels":
        return levels_field(fields, fields.view.values.get(str(source.value("level")), Counter()))
    is_needed = name in (*needed_keywords(source.layout), *source.form.needs)
    return fields.of(name, is_needed=is_needed, is_single=not takes_several(source.layout, name))


def _hints(source: Source) -> dict[str, str]:
    """What the guess asks the user to check, beside each answer that is still the guessed one."""
    found = {}
    for decision in source.hints:
        text, options = in_page_words(decision, source.files)
        name = next(iter(options), None)
        is_guessed = name in source.guess and source.guess[name] == source.options.get(name)
        if name and is_guessed and name not in ("levels", "sheet") and not OPTIONS[name].holds:
            found[name] = text
    return found
