"""All that was decided about the files, by us or by their owner, and all that was left out."""

from collections.abc import Iterator
from functools import partial

from htmltools import Tag, TagChild, tags

from .._html import counted, in_words
from .._keywords import as_list
from .._types import Summary
from ..study import Flags, as_text, label_of, quoted_label
from ..tables import NAME, fold_header
from ..terms import Term
from ._controls import Controls, key_of, plain_table
from ._findings import SIDE_OPTIONS, Findings, Study
from ._layouts import CARDS
from ._looking import View
from ._source import OPTIONS, Answer, Source
from ._words import in_page_words
from ._workspace import Workspace

_MOST_NAMED = 40
_DATE_ORDERS = {
    "day first": "The day comes before the month",
    "month first": "The month comes before the day",
    "either": "The day or the month may come first. The counts are the same",
}


def lapsed_answers(workspace: Workspace, controls: Controls) -> Tag | None:
    """They stand at every step, until they apply again or the owner has let them go."""
    draft, items = workspace.draft, []
    for position, source in enumerate(draft.sources):
        for answer in source.lapsed():
            id, label = f"lapsed-{position}-{answer.name}", quoted_label(answer.name)
            text = f"{label} was {_shown(answer.name, answer.value)}, but {answer.lapse}."
            again = controls.button(
                f"{id}-again",
                "Use it anyway",
                partial(source.set, answer.name, answer.value),
                aria_label=f"Use it anyway: {label}",
            )
            forget = partial(_forget, source, answer.name)
            gone = controls.button(id, "Forget it", forget, aria_label=f"Forget it: {label}")
            items.append(tags.li(text, tags.div(again, gone, class_="row")))
    for (role, key), why in draft.lapsed.items():
        if role == "explain":
            label = f"“{Term.parse(key).question}”"
        else:
            label = quoted_label(key or role, SIDE_OPTIONS)
        forget = partial(draft.forget, role, key)
        id = f"lapsed-{key_of((role, key))}"
        gone = controls.button(id, "Forget it", forget, aria_label=f"Forget it: {label}")
        items.append(tags.li(f"{label} is left out, since {why}.", tags.div(gone, class_="row")))
    if not items:
        return None
    title = tags.p("Some of your answers do not apply to these files, and are not used.")
    return tags.div(title, tags.ul(*items), id="lapsed", class_="warning", role="status")


def left_out(workspace: Workspace) -> list[str]:
    """What the files hold, and the run will not see, beside the rows that were set aside."""
    draft, found, read = workspace.draft, [], _tables_read(workspace.findings)
    for position, source in enumerate(draft.sources):
        view = workspace.findings.views.get(position, View())
        found += [
            f"{in_page_words(name, source.files)} is not read: {counted(rows, 'row')}."
            for name, rows in view.unread.items()
            if name not in read
        ]
        if columns := _unused_columns(source, view):
            files = in_words(list(map(workspace.shelf.name_of, source.files[:3])))
            found.append(f"These columns of {files} are not used: {_some(columns)}.")
    if unused := workspace.shelf.unused(draft):
        found.append(f"These files are not used: {_some(unused)}.")
    return list(dict.fromkeys(found))


def _tables_read(findings: Findings) -> set[str]:
    """The sheets of one workbook may serve several sources, and hold the attributes too."""
    summary = findings.study and findings.study.signal.summary
    observed = {file["name"] for file in summary["files"]} if summary else set()
    return observed | {name for sides in findings.sides.values() for name in sides.tables}


def cautions(workspace: Workspace, study: Study) -> Iterator[str]:
    for view in workspace.findings.views.values():
        if view.twins:
            names = in_page_words(" and ".join(view.twins), workspace.draft.paths())
            yield f"{names} begin with mostly the same rows. If one is a copy, untick the other."
    summaries = [part.summary or {} for part in study.parts]
    levels = (study.signal.summary or {})["levels"]
    if empty := [str(level["name"]) for level in levels if not level["raw"] + level["repeats"]]:
        yield f"These levels have no observations: {_some(empty)}."
    for later, summary in enumerate(summaries):
        twins = (k for k in range(later) if _contents(summaries[k]) & _contents(summary))
        if (earlier := next(twins, None)) is not None:
            yield (
                f"The observations {earlier + 1} and {later + 1} come from files with the same "
                "content. Unless they use different columns or rows, everything counts twice."
            )


def how_it_is_read(workspace: Workspace, controls: Controls) -> list[TagChild]:
    """Each option that the run will get. Any answer can be taken back, so none is a dead end."""
    found: list[TagChild] = []
    study = workspace.findings.study
    for position, source in enumerate(workspace.draft.sources):
        names = ", ".join(map(workspace.shelf.name_of, source.files))
        rows: list[list[TagChild]] = [
            [label_of(name), _shown(name, value), _whose(controls, position, source, name)]
            for name, value in source.options.items()
        ]
        parts = study.parts[position : position + 1] if study else []
        for order in [(part.summary or {}).get("date_order") for part in parts]:
            if order and source.value("dayfirst") is None:
                text = _DATE_ORDERS.get(order, "The files differ in the order of day and month")
                rows.append(["Dates", text, "from the files"])
        table = plain_table(["Question", "Answer", "Whose"], rows, f"How {names} is read")
        found += [tags.h3(names), table] if source.files else []
    return [tags.div(tags.h2("How it is read"), *found, id="decided")] if found else []


def _whose(controls: Controls, position: int, source: Source, name: str) -> TagChild:
    if (answer := source.answer_to(name)) is None:
        return "our guess"
    button = controls.button(
        f"take-back-{position}-{name}",
        "Take back",
        partial(source.take_back, answer),
        aria_label=f"Take back: {label_of(name)}",
    )
    return ["yours ", button]


def _forget(source: Source, name: str) -> None:
    lapsed: list[Answer] = [x for x in source.answers if x.name == name and x.lapse]
    for answer in lapsed:
        source.take_back(answer)


def _shown(name: str, value: object, options: Flags = OPTIONS) -> str:
    """A value as its control shows it."""
    if name == "layout":
        return f"“{CARDS[str(value)].title}”"
    if isinstance(value, dict):
        return "; ".join(f"{column}: {_some(as_list(kept))}" for column, kept in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    words = {NAME: "the name of the file or sheet", "*": "all", **options[name].choices}
    texts = [x if isinstance(x, str) else as_text(x) for x in as_list(value) or [None]]
    return _some([words.get(text, text) for text in texts])


def _some(names: list[str] | list[object]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(f"“{name}”" for name in names[:_MOST_NAMED]) + more


def _unused_columns(source: Source, view: View) -> list[str]:
    if source.layout == "matrices" or source.value("individuals"):
        return []  # The columns are individuals.
    used = {fold_header(name) for names in source.columns().values() for name in names}
    return [name for name in view.headings if fold_header(name) not in used]


def _contents(summary: Summary) -> set[tuple[str | None, ...]]:
    return {(x.get("sha256"), x.get("member"), x.get("sheet")) for x in summary["files"]}
