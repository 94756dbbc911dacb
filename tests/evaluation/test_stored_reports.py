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


def test_a_comparison_of_two_policies_has_the_keys_of_its_sample():
    stored = json.loads((SAMPLES / "evaluation-3.json").read_text())
    command = ["evaluate", str(SAMPLES / "line-2.json"), "--method=policy", "--samples=1", "--json"]
    two = ["--policy=shipped", "--policy=shipped-plant"]
    today = json.loads(CliRunner().invoke(build_app(), [*command, *two]).stdout)
    assert (today["format"], keys(today)) == ("albp-evaluation/3", keys(stored))


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("kind", COMMANDS)
def test_a_report_has_the_keys_of_its_sample(kind, version):
    stored = json.loads((SAMPLES / f"{kind}-{version}.json").read_text())
    line = str(SAMPLES / f"line-{version}.json")
    today = json.loads(CliRunner().invoke(build_app(), [*COMMANDS[kind], line, "--json"]).stdout)
    assert (today["format"], keys(today)) == (f"albp-{kind}/{version}", keys(stored))
