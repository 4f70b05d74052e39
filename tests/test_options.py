"""An option that has no effect is never accepted in silence."""

import warnings

import pandas as pd
import pytest

import proxfuse_pyg as pf
from tests.helpers import FOCAL, random_signal, tolerates

SIGNAL = random_signal()
FUSED = pf.EqualFusion(3).fuse(SIGNAL)
LABELS = [[0, 0, 1, 1]] * 3
QUICK = {"runs": 2, "resamples": 0}


@pytest.mark.slow
@tolerates("flat", "no_gain")
@pytest.mark.parametrize(
    ("function", "argument", "options"),
    [
        (pf.fit, SIGNAL, {"objective": "reliability", "sim": 2}),
        (pf.fit, SIGNAL, {"objective": "reliability", "reduction": "sum"}),
        (pf.fit, SIGNAL, {"probes": 4}),
        (pf.fit, SIGNAL, {"lr": 0.5}),
        (pf.fit, SIGNAL, {"patience": 5}),
        (pf.fit, SIGNAL, {"split": None, "select": "test"}),
        (pf.ConsistencyLoss, 1, {"solver": "dense", "probes": 4}),
        (pf.detect_communities, FUSED, {"method": "walktrap", "runs": 1, "resolution": 2}),
        (pf.detect_communities, FUSED, {"runs": 1, "consensus": True}),
        (pf.find_bonds, LABELS, {"permutations": 99}),
        (pf.find_bonds, LABELS, {"strata": [0, 0, 1, 1]}),
        (pf.analyze, SIGNAL, {**QUICK, "effect_confidence": 0.5}),
        (pf.analyze, SIGNAL, {**QUICK, "top_k": 2, "redraws": 3}),
        (pf.analyze, SIGNAL, {**QUICK, "lr": 3}),
        (pf.compare, SIGNAL, {"methods": ["equal"], "seeds": 1, "epochs": 1, "runs": 3}),
    ],
)
def test_the_last_option_is_named(function, argument, options):
    with pytest.warns(pf.OptionWarning, match=f"^{list(options)[-1]} has no effect"):
        function(argument, **options)
    with warnings.catch_warnings():
        warnings.simplefilter("error", pf.OptionWarning)
        function(argument, **dict(list(options.items())[:-1]))


@pytest.mark.parametrize(
    "option", [{"sheet": "x"}, {"encoding": "cp1251"}, {"dayfirst": True}, {"origin": 0}]
)
def test_readers(option):
    frame = pd.DataFrame({"t": [1], "a": "x", "b": "y", "d": 1})
    with pytest.warns(pf.InputWarning, match=f"{list(option)[0]} has no effect"):
        pf.read_pairs(frame, time="t", a="a", b="b", distance="d", bins=[1], **option)


@tolerates("may stand for nobody")
def test_a_decimal_mark_without_numbers():
    with pytest.warns(pf.InputWarning, match="decimal has no effect"):
        pf.read_focal(FOCAL, decimal=",")
