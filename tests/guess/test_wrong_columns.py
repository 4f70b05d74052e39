"""Files on which the guess once took a date of birth for the time, or a cage for an animal."""

import shlex

import pandas as pd
import pytest

from proxfuse_pyg.cli import main
from proxfuse_pyg.guess import suggest
from tests.helpers import study_folder


@pytest.mark.parametrize(
    ("number", "name", "options"),
    [
        (14, "trials", {"counts": ["rate"]}),
        (15, "dyads", {"time": "period", "a": "id1", "b": "id2", "counts": ["Grooming"]}),
        (15, "follows", {"a": "focal_individual_id", "b": "partner"}),
        (15, "cage", {"layout": "pairs", "a": "Actor", "b": "Recipient"}),
        (15, "herds", {"layout": "groups", "node": "id", "group": "obs_id"}),
        (15, "scans", {"a": "focal", "b": "in_proximity"}),
        (16, "flag", {"a": "a", "b": "b"}),
    ],
)
def test_the_columns(number, name, options):
    found = suggest([str(study_folder(number) / f"{name}.csv")], {})
    assert options.items() <= found.options.items()


@pytest.mark.parametrize("name", ["end", "flag", "short"])
def test_odd_files_get_a_suggestion_or_a_reason(name):
    found = suggest([str(study_folder(16) / f"{name}.csv")], {})
    assert found.options or "no pair of individuals" in found.decisions[0]


def test_inspect_lists_the_individuals(capsys):
    path = str(study_folder(15) / "follows.csv")
    main(
        [
            "inspect",
            path,
            *["--layout", "pairs", "--time", "date", "--a", "focalID", "--b", "partner"],
        ]
    )
    assert "12 of the 57 individuals, with their observations: '100' (4)," in capsys.readouterr()[0]
    main(["inspect", str(study_folder(16) / "flag.csv")])
    listed = "The 3 individuals, with their observations: 'ab' (2), 'bo' (2), 'cy' (2)."
    assert listed in capsys.readouterr()[0]


@pytest.mark.filterwarnings("default::proxfuse_pyg.OptionWarning")  # The command prints it.
def test_a_suggestion_holds_any_name(tmp_path, capsys):
    rows = pd.DataFrame(
        {"a": ["ab", "bo", "ab"], "b": ["bo", "cy", "cy"], "count, total": [2, 3, 4]}
    )
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        rows.to_excel(book, sheet_name='Scans, "2019"', index=False)
        pd.DataFrame({"remark": ["none"]}).to_excel(book, sheet_name="Notes", index=False)
    main(["inspect", str(path)])
    (line,) = [line for line in capsys.readouterr()[0].splitlines() if "proxfuse run" in line]
    assert main(["inspect", *shlex.split(line)[2:]]) == 0
    assert "'ab' (6), 'bo' (5), 'cy' (7)" in capsys.readouterr()[0]
