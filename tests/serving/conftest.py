import httpx
import pytest

from albp_rllib.serving.process import running_server


@pytest.fixture(scope="session")
def server():
    limits = ("--max-body", "200000", "--max-tasks", "600", "--max-samples", "200")
    with running_server(*limits) as running:
        yield running


@pytest.fixture
def http(server):
    with httpx.Client(base_url=server.url, timeout=120, trust_env=False) as client:
        yield client
