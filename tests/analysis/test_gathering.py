"""No finding comes from the way in which the data were gathered."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import proxfuse_pyg as pf
from benchmarks import gathering_designs as designs
from benchmarks.era_errors import Plan, study
from benchmarks.gathering_errors import DESIGNS

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::proxfuse_pyg.InputWarning")]

QUICK = {"runs": 3, "resamples": 0, "redraws": 0, "compare_fusions": False}
NAMES = designs.names(14)
WHO = pd.DataFrame({"id": NAMES, "sex": list("fm") * 7})
IS_MALE = np.arange(14) % 2 == 1
ALPHA = 0.001
"""So that a property which holds is not failed by chance. The faults had far smaller p-values."""
few = settings(max_examples=5)


def assert_nothing_is_found(signal, terms):
    eras = pf.find_eras(signal, alpha=ALPHA)
    assert eras.breaks.empty and not eras.is_too_short
    assert not pf.find_ties(signal, layer="equal", alpha=ALPHA).pairs.significant.any()
    halves = pf.find_eras(signal, at=signal.periods[len(signal) // 2])
    effects = pf.explain_ties(signal, terms, individuals=WHO, eras=halves)
    assert effects.table.query("level == 'all'").p.min() > ALPHA
    assert effects.by_era.query("level == 'all'").p_change.min() > ALPHA


@few
@given(st.integers(0, 10**6), st.integers(0, 1), st.booleans())
def test_when_a_level_is_dropped_for_half_of_the_study(seed, level, is_first_half):
    """Each level has its own likings, so ties are real, but nothing changes."""
    rng = np.random.default_rng(seed)
    rates = 3 * rng.gamma(2, size=(2, 14, 14))
    rates[1] *= np.where(np.equal.outer(IS_MALE, IS_MALE), 4, 1)
    counts = np.triu(rng.poisson(rates, (10, 2, 14, 14)), 1)
    counts[slice(5) if is_first_half else slice(5, None), level] = 0
    signal = pf.MultiplexSignal.from_dense(counts, node_names=NAMES)
    assert pf.find_eras(signal, alpha=ALPHA).breaks.empty
    effects = pf.explain_ties(signal, "same(sex)", individuals=WHO, eras=pf.find_eras(signal, at=5))
    assert effects.by_era.p_change.iloc[-1] > ALPHA


@few
@given(st.integers(0, 10**6), st.integers(2, 6), st.integers(2, 7), st.sampled_from([0, 4]))
def test_when_some_individuals_fixes_are_thinned(seed, every, num_kept, since):
    rng = np.random.default_rng(seed)
    tick, node = np.indices((8 * 7 * 24, 14)).reshape(2, -1)
    is_thinned = (~IS_MALE | (np.arange(14) >= 2 * num_kept))[node] & (tick >= since * 7 * 24)
    sheet = pd.DataFrame({"time": pd.Timestamp("2001-01-01") + pd.to_timedelta(tick, "h")})
    sheet = sheet.assign(id=NAMES[node], x=1000 * rng.integers(0, 6, len(tick)), y=0)
    sheet = sheet[~is_thinned | (tick % every == 0)]
    columns = {"time": "time", "node": "id", "x": "x", "y": "y"}
    signal = pf.read_positions(sheet, **columns, tick="1h", bins=[50], period="week")
    assert_nothing_is_found(signal, ["same(sex)", "own(sex)"])


@few
@given(st.integers(0, 10**6), st.sampled_from([0.3, 1.2]), st.booleans())
def test_when_the_focals_efforts_are_changed(seed, spread, does_change):
    rng = np.random.default_rng(seed)
    scans = (rng.lognormal(3.5, spread, (2, 14)) * np.where(IS_MALE, 1, 4)).astype(int)
    appeal, rows = rng.lognormal(0, 0.3, 14) * np.where(IS_MALE, 4, 1), []
    for year, focal in np.ndindex(8, 14):
        chances = appeal * (np.arange(14) != focal)
        number = scans[int(does_change and year >= 4), focal]
        partners = rng.choice(NAMES, number, p=chances / chances.sum())
        rows += [(f"{2001 + year}-05-05", NAMES[focal], name) for name in partners]
    sheet = pd.DataFrame(rows, columns=["date", "code", "near"])
    signal = pf.read_focal(sheet, zones=["near"], follow=None, scan=None, groom=None)
    assert_nothing_is_found(signal, "same(sex)")


@pytest.mark.parametrize("name", DESIGNS)
def test_each_design_finds_only_what_is_there(name):
    design = DESIGNS[name]
    assert design.outcome(500, is_null=True) + design.outcome(501, is_null=True) <= 1
    assert design.ratio is None or design.outcome(500, is_null=False) > 0.5


def test_troop_mates_are_no_ties_and_their_bonds_are_explained(tmp_path):
    signal = designs.troops(np.random.default_rng(0), 1, movers=2).signal
    found = pf.analyze(signal, eras=None, **QUICK)
    assert not found.ties.pairs.significant.any() and len(found.bonds.significant()) > 100
    assert [note.answer for note in found.notes if "troop" in note] == ["bonds", "ties"]
    pf.write_results(found, tmp_path)
    troops = pd.read_csv(tmp_path / "troops.csv").pivot(index="node", columns="period")
    np.testing.assert_array_equal(troops, found.ties.troops)
    assert "or else found from its partners" in (tmp_path / "report.html").read_text("utf-8")
    short = pf.analyze(signal[:2], eras=None, **QUICK)
    assert not any("troop-mates" in note for note in short.notes)


def test_one_that_changed_its_pen_unrecorded_is_named_once_and_has_no_tie():
    rng, rows = np.random.default_rng(0), []
    for week, pen, _ in np.ndindex(12, 2, 25):
        pens = np.where((np.arange(14) == 0) & (week >= 6), 1, np.arange(14) // 7)
        rows.append((week + 1, ",".join(rng.choice(NAMES[pens == pen], 3, replace=False))))
    signal = pf.read_groups(
        pd.DataFrame(rows, columns=["week", "seen"]), time="week", members="seen"
    )
    who = WHO.assign(pen=np.arange(14) // 7)
    found = pf.analyze(signal, individuals=who, within="pen", explain="same(sex)", **QUICK)
    assert not found.ties.pairs.significant.any()
    (note,) = [note for note in found.notes if "moved" in note]
    assert "another pen than the one given: 'a000' (first in 7)." in note


def test_short_bonds_are_said_to_be_missed_even_where_there_is_no_tie():
    found = pf.analyze(study(1, Plan(kept=0.7, rate=10), 20, 10), least_ratio=99, **QUICK)
    (note,) = [note for note in found.notes if "fades" in note]
    assert note.endswith("only a few periods are mostly missed.")
