import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers
from selenium import webdriver

import proxfuse_pyg as pf
from proxfuse_pyg._notes import Note
from tests.helpers import NAMES

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever modules have been imported so far. A test's
# examples would then depend on the tests that ran before it.
providers._get_local_constants = lambda: providers._local_constants


def format_without_loss(note, spec):
    """An f-string in the source would keep only a note's text, and so its words for Python."""
    if note.mentions and sys._getframe(1).f_globals["__name__"].startswith("proxfuse_pyg"):
        raise AssertionError(f"Join this note with +: {str(note)!r}")
    return format(str(note), spec)


Note.__format__ = format_without_loss


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("PROXFUSE_DATA"):
        pytest.skip("PROXFUSE_DATA does not point to the folder of public data sets")
    return Path(os.environ["PROXFUSE_DATA"])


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
    individuals = pd.DataFrame({"id": NAMES, "<u>sex</u>": ["<b>f</b>", "m", None] * 4})
    with pytest.warns(pf.FitWarning):  # There are too few resamples, and nothing to learn.
        return pf.analyze(
            signal, resamples=5, runs=5, redraws=2, correction="holm", individuals=individuals
        )


@pytest.fixture(scope="session")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        give_up = pytest.fail if os.environ.get("PROXFUSE_NEEDS_BROWSER") else pytest.skip
        give_up("chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync disable-dev-shm-usage"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in [*flags.split(), "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened
