"""The first two steps: the files, and what a row of them is."""

from functools import partial

from htmltools import Tag, TagChild, tags

from .._keywords import as_list
from ..tables import EVERY, bare_name, fold
from ._controls import Controls, key_of, plain_table, problem
from ._layouts import CARDS, Card
from ._looking import View
from ._step_columns import about_no_guess, source_fields
from ._workspace import Workspace

_ROWS, _COLUMNS, _LETTERS = 5, 40, 40
_TO_OPEN = ("encoding", "sheet", "names", "timezone", "limits")


def drop_zone(text: str) -> Tag:
    """The script takes what is chosen here, or dropped anywhere on the page."""
    chooser = tags.input(type="file", id="upload", multiple=True)
    return tags.label(tags.strong(text), tags.span("or click to choose"), chooser, class_="drop")


def files_step(workspace: Workspace, controls: Controls) -> list[TagChild]:
    intro = (
        "A spreadsheet, a CSV file or an R data file, as you keep it. Nothing leaves this computer."
    )
    found: list[TagChild] = [tags.p(intro), drop_zone("Drop your files here")]
    if not workspace.shelf.paths:
        demo = controls.button("demo", "Try a simulated study", workspace.add_demo)
        return [*found, tags.p("A study.toml opens an earlier study. No file at hand? ", demo)]
    view = workspace.findings.views.get(workspace.position, View())
    found += [_file_list(workspace, controls), _sheets(workspace, controls, view)]

    # A file that cannot even be opened is mended here.
    source, fields = workspace.source, source_fields(workspace, controls)
    if fields.problem and not view.columns:
        mending = [name for name in _TO_OPEN if fields.is_at_fault(name) or source.value(name)]
        if not any(map(fields.is_at_fault, mending)):
            found.append(problem(fields.problem.text, "files"))
        found += map(fields.of, mending)
    return [*found, first_rows(view)]


def layout_step(workspace: Workspace, controls: Controls) -> list[TagChild]:
    source = workspace.source
    view = workspace.findings.views.get(workspace.position, View())
    guessed = source.guess_at("layout")
    cards = {
        x: _card(card, guessed is not None and x == guessed.value) for x, card in CARDS.items()
    }
    radios = controls.radios("layout", cards, source.layout, partial(source.set, "layout"))
    legend = tags.legend("Choose the one that looks most like yours")
    choice = tags.fieldset(legend, tags.div(*radios, class_="cards"))
    return [about_no_guess(source), first_rows(view, 3), choice]


def first_rows(view: View, number: int = _ROWS) -> Tag | None:
    if not view.columns:
        return None
    columns = view.columns[:_COLUMNS]
    rows = list(zip(*(column.cells[:number] for column in columns), strict=False))
    cells = [[cell[:_LETTERS] for cell in row] for row in rows]
    table = plain_table([column.name for column in columns], cells, "The first rows of your file")
    return tags.div(tags.h2("Your first rows"), table, id="first-rows")


def _file_list(workspace: Workspace, controls: Controls) -> Tag:
    source = workspace.source

    def tick(path: str, is_ticked: bool) -> None:
        others = [other for other in source.files if other != path]
        source.files = [*others, path] if is_ticked else others
        if others == _by_name(others):  # A study file may have listed them in an order of its own.
            source.files = _by_name(source.files)

    boxes = [
        controls.checkbox(f"file-{key_of(name)}", name, path in source.files, partial(tick, path))
        for name, path in workspace.shelf.paths.items()
    ]
    hint = (
        "Tick several only if they have the same columns. Attributes, effort and other kinds of "
        "observation come in at step 5."
    )
    return tags.fieldset(
        tags.legend("Which hold the observations?"),
        tags.div(*boxes, class_="ticks"),
        tags.p(hint, class_="hint"),
        id="files",
    )


def _by_name(paths: list[str]) -> list[str]:
    return sorted(paths, key=lambda path: (bare_name(path), path))


def _sheets(workspace: Workspace, controls: Controls, view: View) -> Tag | None:
    if len(view.titles) < 2:
        return None
    source = workspace.source
    asked = [fold(str(title)) for title in as_list(source.value("sheet"))]
    chosen = [title for title in view.titles if fold(title) in asked]
    if asked in ([], [EVERY]):
        chosen = [title for title in view.titles if title not in view.passed_over]

    def tick(title: str, is_ticked: bool) -> None:
        others = set(chosen) - {title}
        titles = [x for x in view.titles if x in others or x == title and is_ticked]
        # Unticking the only one moves on to the next, since no sheet at all is no study.
        following = view.titles[(view.titles.index(title) + 1) % len(view.titles)]
        source.set("sheet", titles or [following])

    boxes = [
        controls.checkbox(f"sheet-{key_of(title)}", title, title in chosen, partial(tick, title))
        for title in view.titles
    ]
    return tags.fieldset(
        tags.legend("Which sheets?"), tags.div(*boxes, class_="ticks"), id="sheets"
    )


def _card(card: Card, is_guessed: bool) -> list[TagChild]:
    header, *rows = (line.split("|") for line in card.example)
    example = tags.table(
        tags.tr(*map(tags.th, header)), *(tags.tr(*map(tags.td, row)) for row in rows)
    )
    badge = tags.span("our guess", class_="badge") if is_guessed else None
    return [tags.strong(card.title), " ", badge, example]
