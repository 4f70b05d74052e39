"""Every table and sentence of the eras, for studies that take different paths through them."""

import pytest

import proxfuse_pyg as pf
from benchmarks.era_errors import Plan, study
from tests import released

pytestmark = pytest.mark.filterwarnings("ignore::proxfuse_pyg.InputWarning")


def simulated(plan, periods=8):
    return study(1, plan, 20, periods)


def backwards(signal):
    return pf.MultiplexSignal.from_dense(signal.to_dense()[::-1])


def focal():
    loader = pf.FissionFusionDatasetLoader(24, 8, 5000, gap=False, split_year=2002)
    return loader.get_dataset()


STUDIES = {
    "split": lambda: (simulated(Plan(between=0.05, has_turnover=True, rate=6)), {}),
    "joined": lambda: (backwards(simulated(Plan(between=0.1, is_in_seconds=True))), {}),
    "focal": lambda: (focal(), {}),
    "drift": lambda: (simulated(Plan(kept=0.7, gap=4, rate=10), periods=10), {}),
    "new_likings": lambda: (
        simulated(Plan(has_new_likings=True, liking=1.5, has_other_focals=True, gap=2)),
        {},
    ),
    "given": lambda: (simulated(Plan(has_new_likings=True), periods=10), {"at": [3, 5]}),
    "sparse": lambda: (simulated(Plan(rate=0.1)), {"at": 4, "alpha": 0.2}),
}


@pytest.mark.parametrize("name", STUDIES)
def test_eras(name):
    signal, options = STUDIES[name]()
    eras = pf.find_eras(signal, **options)
    words = [eras.headline(), *eras.sentences(), *eras.notes, *eras.about_ties()]
    members = eras.subgroups.astype(str).groupby(["era", "subgroup", "set"]).node.agg(" ".join)
    tables = eras.breaks, eras.table, eras.similarity, eras.persistence, eras.separation
    released.check(f"eras_{name}", words, *tables, members.reset_index())
