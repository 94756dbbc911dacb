import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public instances, which are not part of the project."""
    folder = os.environ.get("ALBP_BENCHMARKS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set ALBP_BENCHMARKS to the folder of public instances")
    return Path(folder).resolve()
