"""Programs read these documents, so each version keeps the keys of its sample."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from albp_rllib.cli.main import build_app

SAMPLES = Path(__file__).parents[1] / "samples"
COMMANDS = {
    "evaluation": ("evaluate", "--method", "rule", "--time-limit", "1"),
    "simulation": ("simulate", "--method", "rule", "--runs", "2"),
}


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys(item, f"{path}/{name}")}
    return {path}


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("kind", COMMANDS)
def test_a_report_has_the_keys_of_its_sample(kind, version):
    stored = json.loads((SAMPLES / f"{kind}-{version}.json").read_text())
    line = str(SAMPLES / f"line-{version}.json")
    today = json.loads(CliRunner().invoke(build_app(), [*COMMANDS[kind], line, "--json"]).stdout)
    assert (today["format"], keys(today)) == (f"albp-{kind}/{version}", keys(stored))
