import io
from pathlib import Path

import pandas as pd
import pytest

import proxfuse_pyg as pf
from proxfuse_pyg import classifying, forecasting
from tests.cli.test_commands import run  # noqa: F401

STUDY = pf.FissionFusionDatasetLoader(20, 6, 900)


@pytest.fixture
def command(run):  # noqa: F811
    STUDY.write("scans.csv")
    STUDY.individuals.to_csv("who.csv", index=False)
    STUDY.individuals[["id", "sex"]].to_csv("sexes.csv", index=False)
    return lambda words, **options: run(f"compare {words}", **options)


@pytest.fixture
def calls(monkeypatch):
    noted = []

    def noting(*arguments, **keywords):
        noted.append((arguments, keywords))
        return pd.DataFrame({"accuracy": [1.0]}, pd.Index(["equal"], name="method"))

    monkeypatch.setattr(forecasting, "compare", noting)
    monkeypatch.setattr(classifying, "compare_labels", noting)
    return noted


@pytest.mark.slow
def test_the_printed_table_is_the_one_computed(command):
    flags = "--methods equal,tuned --cell TGCN,EvolveGCNO --seeds 2 --epochs 1 --by-seed"
    printed = command(f"scans.csv {flags} --link-level grooming --format csv")
    options = {"methods": ["equal", "tuned"], "cell": ["TGCN", "EvolveGCNO"], "by_seed": True}
    wanted = pf.compare(pf.read_focal("scans.csv"), level="grooming", seeds=2, epochs=1, **options)
    read = pd.read_csv(io.StringIO(printed), index_col=[0, 1, 2])
    pd.testing.assert_series_equal(read.transition_precision, wanted.transition_precision)


def test_labels_come_from_an_attribute(command):
    sexes = STUDY.individuals.set_index("id").sex
    wanted = pf.compare_labels(STUDY.get_dataset(), sexes, labelled=2, methods=["spreading"])
    for flags in ("--individuals who.csv --labels Sex", "--individuals sexes.csv"):
        printed = command(f"scans.csv {flags} --labelled 2 --methods spreading")
        assert f"| spreading | {wanted.accuracy.item():.3f} ± " in printed
        assert "up to 2 of the nodes are examples" in printed


def test_each_flag_reaches_its_keyword(command, calls):
    command("--dataset synthetic --level far --cell LRGCN --device meta --split 2,1,1 --n-jobs 1")
    keywords = calls[0][1]
    assert keywords.pop("true_weights")[1] == 0.3 and keywords.pop("true_bonds") is None
    assert keywords == {
        "level": "far",
        "cell": "LRGCN",
        "device": "meta",
        "split": [2, 1, 1],
        "n_jobs": 1,
        "progress": False,
    }


def test_a_data_set_brings_its_labels(command, calls, data):
    command(f"--dataset school --root {data / 'school'} --task labels")
    assert len(calls[0][0][1]) == 327


@pytest.mark.parametrize(
    ("flags", "printed", "written"),
    [
        ("--out t.TEX", "| method", r"\begin"),
        ("--out t.md --format csv", "method,", "| method"),
        ("--out t.csv --format latex", r"\begin", "method,"),
        ("--out t.txt", "| method", "method,"),
        ("--out t.txt --format latex", r"\begin", r"\begin"),
    ],
)
def test_a_files_ending_chooses_its_format(command, calls, flags, printed, written):
    assert command(f"--dataset synthetic {flags}").startswith(printed)
    assert Path(flags.split()[1]).read_text("utf-8").startswith(written)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--dataset synthetic --task labels", "synthetic has no classes"),
        ("--dataset synthetic --task nodes", "--task must be one of links, labels"),
        ("--dataset synthetic --format html", "--format must be one of"),
        ("--dataset synthetic --out who.csv", "who.csv exists"),
        ("--dataset synthetic --link-level near", "level must be one of"),
        ("scans.csv --task links --labelled 2", "--labelled is for --task labels"),
        ("scans.csv --labels sex --split 2,1,1", "--split is for --task links"),
        ("scans.csv --labels sex", "with --individuals"),
        ("scans.csv --task labels --individuals who.csv", "--labels, from ['sex', "),
        ("scans.csv --labels troop --individuals who.csv", "no attribute 'troop'"),
    ],
)
def test_mistakes_are_named(command, flags, message):
    assert message in command(flags, status=2)
