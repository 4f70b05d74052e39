"""Results of simulated studies as they were released, so that none changes unnoticed.

Other tests say that a result is right. These say that it is the same. After a correction, run them
with PROXFUSE_REWRITE=1, read the difference, and say in the manual what a rerun changes.
"""

import os
import re

import pandas as pd
import pytest

from tests.helpers import FIXTURES

NUMBER = re.compile(r"(-?\d+\.?\d*(?:e[+-]\d+)?)")


def as_text(part):
    if isinstance(part, pd.DataFrame):
        return part.to_csv(index=False, float_format="%.5g", lineterminator="\n")
    return "\n".join(map(str, part)) if isinstance(part, list) else str(part)


def check(name, *parts):
    """Tables, lists of sentences or texts. Numbers may differ as another processor's would."""
    path = FIXTURES / "results" / f"{name}.txt"
    text = "\n\n".join(as_text(part).strip() for part in parts) + "\n"
    if os.environ.get("PROXFUSE_REWRITE"):
        path.write_text(text, "utf-8")
    lines = text.splitlines(), path.read_text("utf-8").splitlines()
    for line, released in zip(*lines, strict=True):
        found, wanted = NUMBER.split(line), NUMBER.split(released)
        assert found[::2] == wanted[::2], line
        numbers = [list(map(float, pieces[1::2])) for pieces in (found, wanted)]
        assert numbers[0] == pytest.approx(numbers[1], rel=5e-4, abs=1e-9), line
