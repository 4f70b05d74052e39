import numpy as np
import pytest

import proxfuse_pyg as pf

NAMES = [
    "<b>x</b>",
    "$x$",
    r"$\oops$",
    "=1+1",
    "'quoted",
    "007",
    "陈",
    "Зоя",
    'a,"b',
    "-2",
    "@c",
    "</script>",
]


@pytest.fixture(scope="session")
def analysis():
    """Twelve awkward names in six bonded pairs, who are seen in different numbers of periods."""
    rng = np.random.default_rng(0)
    raw = np.triu(rng.random((12, 2, 12, 12)) < 0.1, 1) * 1.0
    for pair in range(6):
        raw[:, 1, 2 * pair, 2 * pair + 1] = 20
        raw[:pair, :, 2 * pair] = raw[:pair, :, :, 2 * pair] = 0
    signal = pf.MultiplexSignal.from_dense(
        raw,
        node_names=NAMES,
        level_names=["=far", r"$\near$"],
        periods=[rf"$\t{t}$/<i>" for t in range(12)],
    )
    return pf.analyze(signal, resamples=5, runs=5, redraws=2, correction="holm")
