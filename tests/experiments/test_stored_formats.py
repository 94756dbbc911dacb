"""Runs that an earlier version left in storage must stay resumable."""

import shutil
from pathlib import Path

import pytest

from albp_rllib.experiments.config import build_config
from albp_rllib.experiments.experiment import Experiment
from albp_rllib.experiments.overrides import Interval
from albp_rllib.experiments.plan import load_plan
from albp_rllib.experiments.records import load_record
from albp_rllib.experiments.storage import Folder
from albp_rllib.model.errors import InputError

SAMPLE = Path(__file__).parents[1] / "samples" / "sweep-1"


@pytest.fixture
def folder(tmp_path):
    return Folder.at(str(shutil.copytree(SAMPLE, tmp_path / "run")))


def test_version_1_of_a_plan_and_a_trial_continue(folder):
    plan = load_plan(folder)
    assert plan.space.swept["algo.lr"] == Interval(0.001, 0.01, log=True)
    experiment = Experiment(plan, build_config(plan.space.fixed), "run", folder)
    assert (experiment.records[0].makespan, experiment.remaining()) == (9, [1])
    job = experiment.begin(1)
    assert (job.spec.line["name"], job.spec.seed, job.exact_cost) == ("sample", 1, 9)
    assert job.spec.algo.lr == experiment.records[0].varied["algo.lr"]


@pytest.mark.parametrize("damage", [lambda d: d[:-20], lambda d: d.replace(b"trial/1", b"trial/3")])
def test_a_damaged_or_newer_record_is_refused(folder, damage):
    folder.write("trial-0.json", damage(folder.read("trial-0.json")))
    with pytest.raises(InputError, match=r"trial-0\.json: is damaged, or not an albp-trial/2"):
        load_record(folder, 0)
