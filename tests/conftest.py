import gc
import os
import shutil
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

# Ray, torch and MLflow leave a million objects, which every full collection would visit.
gc.set_threshold(50_000, 20, 20)


def pytest_collection_modifyitems(items):
    """Workers take whole files in this order, so a long one at the end would leave one idle."""
    items.sort(key=lambda item: item.path.name != "test_docs.py")


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public instances, which are not part of the project."""
    folder = os.environ.get("ALBP_BENCHMARKS")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set ALBP_BENCHMARKS to the folder of public instances")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def ray_cluster():
    """One embedded Ray with two CPUs, shared because it takes seconds to start."""
    from albp_rllib.experiments.cluster.runtime import embedded_ray

    with embedded_ray(cpus=2):
        yield


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    """A migrated SQLite file with no runs. Copy it: migrating takes seconds."""
    from albp_rllib.tracker.client import create_sqlite

    path = tmp_path_factory.mktemp("store") / "mlflow.db"
    create_sqlite(path)
    return path


@pytest.fixture
def tracking_uri(empty_store, tmp_path):
    """A store of the test's own. Checkpoints and artifacts go beside it."""
    return f"sqlite:///{shutil.copy(empty_store, tmp_path)}"
