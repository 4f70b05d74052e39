"""Effects on ordered pairs, and reciprocity, against statsmodels and sums written out."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import proxfuse_pyg as pf
from benchmarks.effect_designs import DIRECTED_DESIGNS
from proxfuse_pyg.side_files import read_sides
from tests.helpers import tolerates

pytestmark = tolerates("effort is not known")

N, RNG = 12, np.random.default_rng(1)
GIVER, TAKER = np.nonzero(~np.eye(N, dtype=bool))
WHO = pd.DataFrame({"id": list("abcdefghijkl"), "sex": ["f", "m"] * 6, "rank": RNG.permutation(N)})
IS_SAME = (WHO.sex.to_numpy()[GIVER] == WHO.sex.to_numpy()[TAKER]) * 1.0
IS_UP = (WHO["rank"].to_numpy()[TAKER] > WHO["rank"].to_numpy()[GIVER]) * 1.0
ROLES = np.hstack([np.eye(N)[GIVER], np.eye(N)[TAKER, 1:]])
SHARED = RNG.gamma(4, 1 / 4, (N, N))
COUNTS = RNG.poisson(
    3 * (1 + 3 * (GIVER % 2)) * (1 + IS_UP) * (SHARED * SHARED.T)[GIVER, TAKER], len(GIVER)
)


def acts(counts=COUNTS, **options):
    ids = WHO.id.to_numpy()
    rows = pd.DataFrame({"a": ids[GIVER], "b": ids[TAKER], "times": counts})
    options = {"directed": True} | options
    return pf.read_pairs(rows, time=None, a="a", b="b", counts="times", **options)


def overall(signal, terms, **options):
    found = pf.explain_ties(signal, terms, individuals=WHO, **options)
    return found.table.query("level == 'all'").set_index("term")


def test_ratios_and_intervals_equal_statsmodels_and_the_clustered_sandwiches():
    table = overall(acts(), ["same(sex)", "higher(rank)"], confidence=0.5)
    psi, counts = table.psi.iloc[0], COUNTS / table.phi.iloc[0]
    x = np.column_stack([ROLES, IS_SAME, IS_UP])
    fit = sm.GLM(counts, x, sm.families.NegativeBinomial(alpha=psi)).fit(tol=1e-12)
    np.testing.assert_allclose(table.ratio, np.exp(fit.params[-2:]), rtol=1e-4)
    assert table[["pairs", "individuals", "is_directed"]].values.tolist() == [[66, 12, True]] * 2

    bread, weights = fit.cov_params(), fit.mu / (1 + psi * fit.mu)
    leverage = weights * np.diag(x @ bread @ x.T)
    pull = (x @ bread)[:, -1]
    influence = pull * (counts - fit.mu) / (1 + psi * fit.mu) / np.sqrt(1 - leverage)
    members = np.eye(N)[GIVER] + np.eye(N)[TAKER]
    in_common = members @ members.T
    variances = [bread[-1, -1], *(influence @ (in_common >= k) @ influence for k in (1, 2))]
    shares = members.T @ (weights * pull**2)
    freedom = shares.sum() ** 2 / (shares**2).sum() / 2 - 1
    half = stats.t.ppf(0.75, freedom) * np.sqrt(max(variances))
    assert np.log(table.high / table.ratio).iloc[1] == pytest.approx(half, rel=1e-3)


def test_the_sentences_and_the_plain_rates():
    terms = ["higher(rank)", "same(sex)", "gives(sex)", "receives(rank)"]
    found = pf.explain_ties(acts(), terms, individuals=WHO)
    up, down = COUNTS[IS_UP == 1].mean(), COUNTS[IS_UP == 0].mean()
    higher, same, gives, receives = found.sentences()
    assert higher.startswith(
        f"Individuals give to those whose rank is larger than their own {up / down:.3g} times as "
        "often as to others, in the periods that they share (count for an average pair, in one "
        f"direction: to larger {up:.3g}, to smaller {down:.3g}). Allowing for how much each "
        "individual gives and receives and for being of the same sex, they do so"
    )
    assert same.startswith("Pairs of the same sex interact")
    by_males = COUNTS[GIVER % 2 == 1].sum() / COUNTS[GIVER % 2 == 0].sum()
    assert gives.startswith(f"Individuals whose sex is “m” are the giver {by_males:.3g} times")
    assert receives.startswith("Individuals whose rank is larger by 5 are the receiver")
    assert "have a direction count" not in found.summary()
    assert set(found.table.observed) == {COUNTS.sum()}


def test_turning_every_act_round_swaps_the_roles():
    turned = pd.Series(COUNTS, [TAKER, GIVER]).sort_index().to_numpy()
    terms = ["gives(sex)", "receives(sex)", "higher(rank)"]
    one, other = (overall(acts(counts), terms).ratio for counts in (COUNTS, turned))
    assert one["gives(sex)"] > 3 > 1.5 > one["receives(sex)"]
    wanted = [one["receives(sex)"], one["gives(sex)"], 1 / one["higher(rank)"]]
    assert other.tolist() == pytest.approx(wanted, rel=1e-3)


@tolerates("may stand for nobody")
def test_the_unit_and_the_order_change_nothing():
    terms = ["same(sex)", "higher(rank)", "gives(rank)"]
    columns = ["ratio", "low", "high", "p"]
    rows = pd.DataFrame({"a": -GIVER, "b": -TAKER, "times": COUNTS / 60})
    other = pf.read_pairs(rows, time=None, a="a", b="b", counts="times", directed=True)
    found = pf.explain_ties(other, terms, individuals=WHO.assign(id=-np.arange(N))).table
    wanted = overall(acts(), terms)[columns]
    np.testing.assert_allclose(found.query("level == 'all'")[columns], wanted, rtol=1e-3)
    np.testing.assert_allclose(
        pf.reciprocity(other).iloc[:, 1:], pf.reciprocity(acts()).iloc[:, 1:]
    )


@tolerates("who gave and who received")
def test_a_habit_of_giving_is_no_preference():
    # Males give 4 to each other individual, and females 1.
    counts = 1 + 3 * (GIVER % 2)
    assert overall(acts(counts), "same(sex)").ratio.item() == pytest.approx(1, abs=1e-3)
    summed = acts(counts * 50 + (GIVER == 0), directed=False, count_once=False)
    found = pf.explain_ties(summed, "same(sex)", individuals=WHO)
    assert found.table.ratio.iloc[-1] == pytest.approx(0.8, rel=1e-3)
    assert "habit of giving could cause this" in found.sentences()[0]
    assert "directed=True" in found.notes[-1]
    no_effect = acts(np.full(len(GIVER), 5), directed=False, count_once=False)
    assert "giving" not in pf.explain_ties(no_effect, "same(sex)", individuals=WHO).summary()


@tolerates("who gave and who received")
@pytest.mark.parametrize(
    ("values", "is_doubted"),
    [
        (np.equal.outer(np.arange(N) % 2, np.arange(N) % 2), True),
        (2 - np.equal.outer(np.arange(N) % 2, np.arange(N) % 2), True),
        (np.abs(np.subtract.outer(*[np.arange(N) % 2 * 9 + np.arange(N) / 9] * 2)).round(2), True),
        # Neighbours in a row are no classes, and are no distances either.
        (np.abs(np.subtract.outer(np.arange(N), np.arange(N))) == 1, False),
        (1 / np.abs(np.subtract.outer(np.arange(N), np.arange(N))).clip(min=1), False),
    ],
)
def test_the_doubt_about_direction_follows_the_values_and_not_the_name(values, is_doubted):
    counts = 50 * (1 + 3 * (GIVER % 2)) + 300 * (np.abs(GIVER - TAKER) == 1) * (not is_doubted)
    summed = acts(counts + (GIVER == 0), directed=False, count_once=False)
    found = pf.explain_ties(summed, "x", pairs={"x": values * 1.0})
    assert found.table.p.iloc[-1] < 0.05
    assert bool(found.about_direction()) == is_doubted
    assert ("habit of giving" in found.sentences()[0]) == is_doubted


def test_levels_with_and_without_a_direction():
    near = acts(np.where(GIVER < TAKER, 20 + 20 * IS_SAME, 0), directed=False)
    given = acts(5 * (1 + 3 * (GIVER % 2)) * (1 + IS_SAME) * (1 + 2 * IS_UP))
    found = pf.explain_ties(
        pf.stack_levels([near, given]), ["same(sex)", "higher(rank)"], individuals=WHO
    )
    assert found.table.is_directed.tolist() == [False, True, False, True, True]
    assert found.table.ratio.tolist() == pytest.approx([2, 2, 2, 3, 3], rel=2e-3)
    same, higher = found.sentences()
    assert same.startswith("Pairs of the same sex are seen together")
    assert "Only the levels that have a direction count. If rank was worked out" in higher
    assert found.classes.term.tolist() == ["same(sex)"] * 3 + ["higher(rank)"] * 2


def test_a_value_for_each_direction():
    up = np.zeros((N, N))
    up[GIVER, TAKER] = IS_UP
    table = pd.DataFrame({"a": WHO.id.to_numpy()[GIVER], "b": WHO.id.to_numpy()[TAKER], "x": IS_UP})
    wanted = overall(acts(), "higher(rank)").ratio.item()
    for source in (up, table, {"file": table[["x", "b", "a"]], "a": "a"}):
        assert overall(acts(), "up", pairs={"up": source}).ratio.item() == pytest.approx(wanted)


@tolerates("parts that never meet")
def test_a_true_ratio_from_a_sheet_with_a_log():
    study = DIRECTED_DESIGNS["Three troops, with births and deaths"].study(0, ratio=2)
    found = pf.explain_ties(
        study.signal, ["same(sex)", "gives(sex)"], individuals=study.individuals
    )
    same, gives = found.table.query("level == 'all'").itertuples()
    assert 1 < same.low < 2 < same.high
    assert gives.low < (4 if gives.against == "f" else 1 / 4) < gives.high
    assert gives.p < 0.01


@tolerates("listed both ways")
@pytest.mark.parametrize("term", ["gives(sex)", "receives(sex)", "higher(rank)", None])
def test_without_a_direction(term):
    with pytest.raises(pf.InputError, match="directed=True"):
        pf.reciprocity(acts(directed=False)) if term is None else overall(
            acts(directed=False), term
        )


def test_reciprocity_equals_the_sums_written_out():
    means = sm.GLM(COUNTS, ROLES, sm.families.Poisson()).fit(tol=1e-12).mu
    powers = np.column_stack([np.log(means) ** k for k in range(3)])
    residuals = np.zeros((N, N))
    residuals[GIVER, TAKER] = sm.OLS(np.sqrt(COUNTS) - np.sqrt(means), powers).fit().resid

    def correlation(without=-1):
        a, b = (end[(without != GIVER) & (without != TAKER)] for end in (GIVER, TAKER))
        return np.arctanh(np.corrcoef(residuals[a, b], residuals[b, a])[0, 1])

    error = np.std(list(map(correlation, range(N)))) * np.sqrt(N - 1)
    half = stats.t.ppf(0.9, N - 1) * error
    found = pf.reciprocity(acts(), confidence=0.8)
    assert list(found) == ["level", "correlation", "low", "high", "pairs"]
    wanted = [*np.tanh(correlation() + np.array([0, -half, half])), 66]
    assert found.iloc[0, 1:].tolist() == pytest.approx(wanted, rel=1e-3)
    assert found.low.item() > 0.3


@tolerates("The effects leave out")
def test_reciprocity_allows_for_the_exposure_and_the_groups():
    exposure = 100 * SHARED * SHARED.T
    assert pf.reciprocity(acts(), exposure=exposure).high.item() < 0.3
    assert pf.reciprocity(acts(), groups=[0] * 7 + [1] * 5).pairs.item() == 21 + 10
    few = pf.reciprocity(acts(), groups=[0] * 4 + [None] * 8)
    assert np.isnan(few.correlation.item())
    assert few.pairs.item() == 6


def test_the_sheep(data):
    folder = data / "sheep"
    options = {"time": None, "a": "winner", "b": "loser", "counts": "wins", "directed": True}
    signal = pf.read_pairs(folder / "contests.csv", **options)
    found = pf.explain_ties(
        signal, ["gives(age)", "receives(age)"], individuals=folder / "individuals.csv"
    )
    assert found.table.ratio[::2].tolist() == pytest.approx([1.20, 0.685], rel=3e-3)
    assert pf.reciprocity(signal).iloc[0, 1:4].tolist() == pytest.approx(
        [-0.22, -0.40, -0.02], abs=0.005
    )


def test_side_files_are_read_alike_without_the_summary():
    signal = acts(decimal=",")
    signal.summary = None
    rows = {"b": WHO.id.to_numpy()[TAKER], "a": WHO.id.to_numpy()[GIVER], "x": IS_UP}
    for same in (signal, pf.stack_levels([signal])):
        side_files = read_sides(same, {"pairs": {"up": pd.DataFrame(rows)}})
        assert side_files.pairs["up"].values[GIVER, TAKER].tolist() == IS_UP.tolist()
        assert same.design().reading == {"decimal": ","}


def test_effects_that_were_pickled_without_their_terms():
    found = pf.explain_ties(acts(), ["higher(rank)", "gives(sex)"], individuals=WHO)
    wanted = found.sentences()
    del found.terms, found.timeline
    assert pickle.loads(pickle.dumps(found)).sentences() == wanted
