import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("PROXFUSE_DATA"):
        pytest.skip("PROXFUSE_DATA does not point to the folder of public data sets")
    return Path(os.environ["PROXFUSE_DATA"])
