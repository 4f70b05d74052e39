"""From a dropped file to the report in a real browser, for each layout and each misleading file."""

import shutil

import numpy as np
import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg.cli import main
from proxfuse_pyg.study import read_study_file
from tests.helpers import FIXTURES, tolerates

pytestmark = tolerates("holds labels", "put in this order", "with rows but no pair")

CASE = FIXTURES / "studies/15_wrong_columns"
ANIMALS = np.array(["ka", "lu", "mo", "ni", "ol", "pe", "qu", "ra"])


def finish(user, workspace, tmp_path):
    """Run it, see the report, and have the command repeat it. Gives what the study file says."""
    size = user.go(4).text("#size")
    user.go(5).click("More options").type("Resamples", "0").type("Searches for", "2").run()
    assert not user.text(".problem")
    user.browser.switch_to.frame(user.all("iframe")[0])
    assert size in user.wait("#explore[data-ready]").text("body")
    user.browser.switch_to.default_content()

    # The folder is whole by itself, so a copy of it is repeated.
    copy = shutil.copytree(workspace.folder.root, tmp_path / "moved")
    assert main(["run", str(copy / "study.toml"), "--out", str(tmp_path / "again")]) == 0
    tables = sorted(path.name for path in (tmp_path / "again").glob("*.csv"))
    assert sorted(user.text("#tables td a").split()) == sorted([*tables, "run.json"])
    for name in tables:
        assert (copy / "results" / name).read_bytes() == (tmp_path / "again" / name).read_bytes()
    sources, settings = read_study_file(copy / "study.toml")
    assert (settings["resamples"], settings["runs"]) == (0, 2)
    return [options for _, options in sources], settings


def meetings(rows=400):
    rng = np.random.default_rng(0)
    days = pd.Timestamp("2031-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 120, rows)), "D")
    a = rng.integers(0, 8, rows)
    return pd.DataFrame(
        {"on": days, "p": ANIMALS[a], "q": ANIMALS[(a + rng.integers(1, 8, rows)) % 8]}
    )


def test_focal_scans_with_attributes_terms_and_a_date(user, workspace, tmp_path):
    loader = pf.FissionFusionDatasetLoader(14, 5, 600)
    loader.write(tmp_path / "scans.csv")
    names = {"code": "Animal", "party": "Far", "prox5": "Mid", "prox2": "Near", "date": "Day"}
    pd.read_csv(tmp_path / "scans.csv").rename(columns=names).to_excel(tmp_path / "scans.xlsx")
    loader.individuals.to_csv(tmp_path / "who.csv", index=False)
    user.drop(tmp_path / "scans.xlsx").go(2).click("Two individuals", "A scan around").go(3)
    user.choose("Who was followed?", "Animal").choose("One network", "year")
    for place, zone in enumerate(["Far", "Mid", "Near"]):
        user.choose(
            "Who was near?"
            + " One column for each zone, farthest first" * bool(place)
            + f", column {place + 1}" * bool(place),
            zone,
        )
    user.go(5).drop(tmp_path / "who.csv").choose("Attributes of", "who.csv")
    user.click("Are pairs together less when they differ more in “birth_year”").type(
        "Dates at", "2000-01-01"
    )
    (options,), settings = finish(user, workspace, tmp_path)
    assert (options["focal"], options["zones"]) == ("Animal", ["Far", "Mid", "Near"])
    assert (settings["explain"], settings["eras"]) == (["difference(birth_year)"], ["2000-01-01"])
    assert len(pd.read_csv(tmp_path / "again/eras.csv")) == 2


def test_bouts_beside_groups_with_effort(user, workspace, tmp_path):
    rows = meetings()
    rows.assign(party=rows.p + "/" + rows.q)[["on", "party"]].to_csv(
        tmp_path / "parties.csv", index=False
    )
    rows.assign(long=np.arange(400) % 90 + 1)[::3].to_csv(tmp_path / "bouts.csv", index=False)
    pd.DataFrame({"id": ANIMALS, "x": 500, "y": 900}).to_csv(tmp_path / "log.csv", index=False)
    user.drop(*(tmp_path / name for name in ("parties.csv", "bouts.csv", "log.csv")))
    user.click("parties.csv").go(2).click("A group").go(3).click("A row lists")
    user.choose("Who was in", "party").choose("Several IDs", "slashes")
    user.choose("When was it?", "on").choose("One network", "month")
    user.go(5).click(
        "Add another kind", "bouts.csv", "Next", "A bout", "Next", "A column has the duration"
    )
    user.choose("One individual", "p").choose("The other", "q").choose("Duration", "long")
    user.type("Where one level", "30").choose("The first individual gave", "Yes").choose(
        "One network", "month"
    )
    assert user.text("#levels-found td:first-child").split("\n") == [
        "together",
        "up to 30",
        "over 30",
    ]

    user.go(5).choose("How much each", "log.csv")
    problem = user.text("#effort-amount-field .problem")
    assert "which column holds the amount?" in problem
    assert problem.endswith("Name it with “How much?”.")
    user.choose("How much?", "y")
    (groups, bouts), settings = finish(user, workspace, tmp_path)
    assert (groups["layout"], groups["id_separator"]) == ("groups", "/")
    assert (bouts["layout"], bouts["directed"], bouts["bins"]) == ("contacts", True, [30])
    assert settings["effort"]["amount"] == "y"


def test_positions(user, workspace, tmp_path):
    rng = np.random.default_rng(0)
    times = pd.date_range("2031-01-01", periods=96, freq="h").repeat(8)
    fixes = {
        "t": times,
        "who": np.tile(ANIMALS, 96),
        "e": rng.random(768) * 20,
        "n": rng.random(768) * 20,
    }
    pd.DataFrame(fixes).to_csv(tmp_path / "fixes.csv", index=False)
    user.drop(tmp_path / "fixes.csv").go(2).click("Where one").go(3)
    assert "Still to answer: “Which individual?”, “Times count as the same" in user.text("#panel")
    user.choose("Which individual?", "who").choose("East", "e").choose("North", "n")
    user.type("Times count", "1h").type("Where one level", "2, 5").choose(
        "When was it?", "t"
    ).choose("One network", "day")
    assert "8 individuals in 4 periods" in user.text("#size")
    (options,), _ = finish(user, workspace, tmp_path)
    assert (options["layout"], options["bins"], options["tick"]) == ("positions", [2, 5], "1h")


def test_matrices_as_levels_with_kinship(user, workspace, tmp_path):
    rng = np.random.default_rng(0)
    for name, mean in {"near": 9, "groom": 2, "kin": 0.3}.items():
        upper = np.triu(rng.poisson(mean, (8, 8)), 1)
        pd.DataFrame(upper + upper.T, ANIMALS, ANIMALS).to_csv(tmp_path / f"{name}.csv")
    user.drop(*tmp_path.glob("*.csv")).click("groom.csv", "near.csv").go(3)
    assert "2 periods" in user.text("#size")
    user.click("A level", "groom", "near", "Move near up")
    assert user.text("#levels-found td:first-child").split() == ["near", "groom"]
    user.go(5).choose("A value for each pair", "kin.csv")
    (options,), settings = finish(user, workspace, tmp_path)
    assert (options["levels"], settings["explain"]) == (["near", "groom"], ["kin"])


def cage(user):
    user.go(3).click("Begin", "Finish", "Same as above: Chasing, Pinning")
    user.choose("The first individual gave", "Yes")
    return {
        "a": "Actor",
        "b": "Recipient",
        "directed": True,
        "levels": ["Biting", "Biting, Chasing|Chasing, Pinning", "Chasing"],
    }


def dyads(user):
    user.go(3).click("Move After down", "Move After down")
    return {"time": "period", "counts": ["Grooming"], "period": ["Before", "During", "After"]}


def follows(user):
    user.go(3).choose("One individual", "focalID")
    assert "100" in user.text("#some-names")  # A follow's number is plainly no animal.
    user.choose("One individual", "focal_individual_id")
    return {"a": "focal_individual_id", "b": "partner"}


def herds(user):
    user.go(3).choose("Choose rows by a column", "obs_type").click("M ")
    return {"layout": "groups", "node": "id", "group": "obs_id", "where": {"obs_type": ["M"]}}


def scans(user):
    user.go(4).click("K3")
    assert "K3 dropped" in user.text("#individuals")
    return {"a": "focal", "b": "in_proximity", "ignore": ["K3"]}


@pytest.mark.parametrize("answer", [cage, dyads, follows, herds, scans], ids=lambda f: f.__name__)
def test_a_file_that_misled_the_guess(user, workspace, tmp_path, answer):
    wanted = answer(user.drop(CASE / f"{answer.__name__}.csv"))
    (options,), _ = finish(user, workspace, tmp_path)
    assert {name: options[name] for name in wanted} == wanted
