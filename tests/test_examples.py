import runpy

import pytest

from tests.helpers import ROOT, tolerates

CHECKS = {
    "drop_in_tgcn": lambda v: v["after"] < v["before"] / 4,
    "joint_training": lambda v: (
        v["layer"].level_weights.tolist() == pytest.approx([1, 1.5, 2.5], abs=0.2)
    ),
    "forecast": lambda v: sum(v["hits"][:20]) / 20 > 3 * sum(v["hits"]) / len(v["hits"]),
    "keep_a_ranker": lambda v: len(v["lifts"]) == 4 and min(v["lifts"]) > 2,
    "own_data": lambda v: v["result"].level_weights[1] > 2,
    "comparison": lambda v: v["table"].weight_error[:"joint"].idxmin() == "reliability",
    "closest_level": lambda v: v["gain"] >= 1.5,
    "own_model": lambda v: (
        min(v["table"].transition_precision["Recurrent"], v["scores"]["transition_precision"])
        > 1.5 * v["task"].base_rate
    ),
    "paper_table": lambda v: abs(v["penalised"] - v["paper"]).max() < 0.12 and len(v["rows"]) == 16,
}


@pytest.mark.slow
@tolerates("no_repeats")
@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_example(path, request):
    if path.stem == "closest_level":
        request.getfixturevalue("data")  # Without that folder it would download.
    assert CHECKS[path.stem](runpy.run_path(str(path)))
