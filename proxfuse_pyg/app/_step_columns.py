"""The third step: which column is which. Its controls are the layout's own keywords."""

from collections import Counter

from htmltools import Tag, TagChild, tags

from .._notes import as_note
from ..io import keywords_of, needed_keywords
from ..tables import fold, natural_key
from ._controls import Controls, problem
from ._fields import Fields
from ._layouts import CARDS, takes_several
from ._lists import levels_field, periods_field, where_field
from ._looking import View
from ._source import FORM, OPTIONS, WHOLE, Source
from ._words import in_page_words
from ._workspace import Workspace

_MOST_LABELS = 30
"""More periods than this are not put in order by hand."""
_ABOUT_THE_GUESS = "These answers are a guess, until you change them. Only you know what is right."


def source_fields(workspace: Workspace, controls: Controls) -> Fields:
    source, findings = workspace.source, workspace.findings

    def put(name: str, value: object) -> None:
        if name == "period":
            workspace.draft.set_period(source, value)
        else:
            source.set(name, value)

    return Fields(
        controls,
        "",
        OPTIONS,
        source.value,
        put,
        findings.views.get(workspace.position, View()),
        findings.problems.get(workspace.position),
        hints_of(source),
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
        radios = controls.radios("form", labels, source.form, lambda x: source.set(FORM, x.label))
        forms = tags.fieldset(tags.legend(card.question), *radios, id="forms", class_="field")
    is_placed = fields.problem is None or fields.problem.option in {*usual, *rare} - {"sheet"}
    return [
        None if is_placed or not fields.problem else problem(fields.problem.text, "columns"),
        about_no_guess(source),
        tags.p(_ABOUT_THE_GUESS) if source.guess_at("layout") else None,
        *made(card.usual),
        forms,
        *made(source.form.keywords),
        *made([*when, *last, *unfolded]),
        tags.details(tags.summary("More options"), *made(folded), id="more-options"),
    ]


def period_field(workspace: Workspace, fields: Fields) -> Tag:
    """A unit, a length that is typed, or an order for times that are words."""
    labels = _period_labels(workspace, fields)
    if labels and workspace.source.layout != "matrices":
        return periods_field(fields, labels)
    is_unit = fields.text("period") in OPTIONS["period"].choices
    typed = fields.controls.text(
        "period-typed",
        "" if is_unit else fields.text("period"),
        lambda text: fields.put_text("period", text),
        aria_label="Or another length of a period",
        placeholder="or a length, such as 6h or 100",
    )
    if not labels:
        return fields.around("period", fields.choice("period"), typed)
    # Matrices whose names hold dates may be added up instead.
    typed.attrs["value"] = ""
    typed.attrs["placeholder"] = "or, for names with dates, such as week"
    return periods_field(fields, labels, typed)


def about_no_guess(source: Source) -> Tag | None:
    """Why there is none, for as long as the owner has not said how the files are read."""
    has_guess = source.guess_at("layout") or source.answer_to(WHOLE)
    if has_guess or not source.hints or not source.unanswered():
        return None
    why = in_page_words(source.hints[-1], source.files)
    return tags.p(f"We have no guess. {why}", id="no-guess", class_="warning")


def _period_labels(workspace: Workspace, fields: Fields) -> list[str]:
    """If the times are a few words: those in their present order, and then any others."""
    source, study, ordered = workspace.source, workspace.findings.study, fields.get("period")
    if source.layout == "matrices":
        are_periods = not source.form.needs and (ordered is None or isinstance(ordered, list))
        labels = fields.view.parts if are_periods and len(fields.view.parts) > 1 else []
    else:
        labels = list(fields.view.values.get(",".join(source.columns()["time"]), ()))
    if not labels:
        return []
    if not isinstance(ordered, list):
        if study is None or workspace.position >= len(study.parts):
            return []
        ordered = study.parts[workspace.position].periods
    by_key = {fold(label): label for label in reversed(labels)}
    # A period's name lacks the running number of its file, and may have lost a leading zero.
    keys = [fold(str(label)) for label in ordered]
    is_whole = isinstance(fields.get("period"), list) or set(keys) <= set(by_key)
    others = list(map(fold, labels if is_whole else sorted(labels, key=natural_key)))
    found = [by_key[key] for key in dict.fromkeys([*keys * is_whole, *others]) if key in by_key]
    return found if len(found) <= _MOST_LABELS or fields.is_at_fault("period") else []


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


def hints_of(source: Source) -> dict[str, str]:
    """What the guess asks the user to check, beside each answer that is still the guessed one."""
    found = {}
    for decision in source.hints:
        name = as_note(decision).option
        is_guessed = name and source.guess_at(name) and not source.answer_to(name)
        if name and is_guessed and name not in ("levels", "sheet") and not OPTIONS[name].holds:
            found[name] = in_page_words(decision, source.files)
    return found
