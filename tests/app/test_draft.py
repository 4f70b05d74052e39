"""Whatever way led to a study, it is the one that its files and its owner's answers give."""

import io
import random

import pandas as pd
import pytest
from htmltools import Tag

from proxfuse_pyg.app._draft import Draft
from proxfuse_pyg.app._findings import Reader
from proxfuse_pyg.app._source import FORM, OPTIONS, Source
from proxfuse_pyg.app._workspace import CHECK, COLUMNS, FILES, LAYOUT, QUESTIONS
from proxfuse_pyg.io import describe_size, read_study
from proxfuse_pyg.study import resolve
from tests.app.pressing import Hand
from tests.app.test_journeys import meetings
from tests.helpers import FIXTURES

pytestmark = pytest.mark.filterwarnings(
    "ignore::proxfuse_pyg.InputWarning", "ignore::proxfuse_pyg.OptionWarning"
)

MATRICES = FIXTURES / "untidy/15_one_wrong_cell"
ROWS = meetings(120).set_axis(["date", "actor", "recipient"], axis=1)
ROWS = ROWS.assign(behaviour=["near", "groom", "near"] * 40, site=["north", "south"] * 60)
WHO = pd.DataFrame({"id": sorted(set(ROWS.actor)), "sex": ["f", "m"] * 4, "age": range(8)})


def csv(table, **how):
    return table.to_csv(index=False, **how)


def workbook(**sheets):
    with pd.ExcelWriter(content := io.BytesIO()) as book:
        for title, sheet in sheets.items():
            sheet.to_excel(book, sheet_name=title, index=False)
    return content.getvalue()


VERSIONS = {
    "seen.csv": [
        csv(ROWS),
        csv(ROWS) + "2031-13-45,ka,lu,near,north\n",
        csv(ROWS.rename(columns={"behaviour": "act"}).assign(site="east")),
        csv(ROWS.drop(columns="site"), header=False),
        csv(ROWS.replace("ka", "кара")).encode("cp1251"),
        b"%PDF-1.4 \xe2\xe3",
    ],
    "book.xlsx": [workbook(first=ROWS[:60], second=ROWS[60:]), workbook(all=ROWS, who=WHO)],
    "Jan.csv": [(MATRICES / "Jan.csv").read_bytes()],
    "Feb.csv": [(MATRICES / name).read_bytes() for name in ("Feb.csv", "mended/Feb.csv")],
    "who.csv": [csv(WHO), csv(WHO.drop(columns="sex").rename(columns={"id": "name"}))],
}
TYPED = {"encoding": ["cp1251", ""], "period-typed": ["60d"], "names": ["date,a,b,act", ""]}
RARE = ("name", "limits", "roster", "timezone", "origin", "run", "save", "demo")


def controls_in(tag):
    if isinstance(tag, Tag):
        if "data-sends" in tag.attrs:
            yield tag
        for child in tag.children:
            yield from controls_in(child)


def act_at_random(hand, rng):
    if rng.random() < 0.3 or not hand.workspace.shelf.paths:
        name = rng.choice([*VERSIONS, "seen.csv", "seen.csv"])
        renamed = f"new-{name}" if rng.random() < 0.15 else name
        return hand.drop(renamed, rng.choice(VERSIONS[name]))
    if not hand.workspace.notices or rng.random() < 0.5:
        hand.go(rng.choice([FILES, FILES, LAYOUT, COLUMNS, COLUMNS, COLUMNS, CHECK, QUESTIONS]))
    usable = [
        tag
        for tag in controls_in(hand.page)
        if (id := tag.attrs["id"]) in hand.controls.handlers
        and not id.startswith(("to-", "ask-"))
        and id not in RARE
        and (tag.attrs.get("type") != "text" or id in TYPED)
    ]
    # What is at fault, or is offered, is the likeliest to be touched.
    urgent = [x for x in usable if "aria-invalid" in x.attrs or x.attrs["id"].startswith("offer")]
    tag = rng.choice(urgent if urgent and rng.random() < 0.7 else usable)
    if tag.name == "select":
        return hand.press(tag.attrs["id"], rng.choice(tag.children).attrs["value"])
    values = TYPED.get(tag.attrs["id"], [str("checked" not in tag.attrs).lower()])
    return hand.press(tag.attrs["id"], rng.choice(values))


def fresh_start(draft):
    """A new page, at which the answers that are in force are given once more."""
    sources = [Source(list(x.files), filter_column=x.filter_column) for x in draft.sources]
    fresh, reader = Draft(sources, draft.in_force()), Reader()
    first = ["limits", "encoding", "sheet", "names", "dayfirst", "yearfirst", "decimal"]
    for names in (first, ["layout", FORM, "time", "level", *OPTIONS]):
        for old, new in zip(draft.sources, sources, strict=True):
            for answer in filter(None, map(old.answer_to, names)):
                new._put(answer.name, answer.value)
        found = reader.look(fresh)
    return fresh, found


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(x, marks=pytest.mark.slow) for x in range(1, 12))]
)
def test_any_way_there_gives_the_same_study(workspace, seed):
    hand, rng = Hand(workspace), random.Random(seed)
    for _ in range(25):
        act_at_random(hand, rng)
        fresh, found = fresh_start(workspace.draft)
        assert fresh.text() == workspace.draft.text()
        assert found.problems == workspace.findings.problems
        if workspace.findings.study is None:
            continue
        step, notices = workspace.step, workspace.notices
        signal = read_study(resolve({"files": [str(workspace.save().study)]})[0])
        assert describe_size(signal) in hand.check
        assert signal.summary["levels"] == workspace.findings.study.signal.summary["levels"]
        workspace.step, workspace.notices = step, notices
        hand.look()
