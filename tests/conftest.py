import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.server import Server

os.environ["OPENBLAS_NUM_THREADS"] = "1"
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
    folder = Path(os.environ.get("HRVFLOW_TEST_DATA", "")).resolve()
    if not (folder / "physionet").is_dir():
        pytest.skip("set HRVFLOW_TEST_DATA to a folder with physionet/, oracles/ and devices/")
    return folder


@pytest.fixture(scope="session")
def mirror(data):
    return data / "physionet"


@pytest.fixture
def server():
    with Server() as running:
        yield running
