"""Runs that an earlier version left in storage must stay resumable."""

import shutil
from pathlib import Path
from statistics import fmean

import pytest

from albp_rllib import read_line, solve
from albp_rllib.experiments.cluster.storage import Folder
from albp_rllib.experiments.config.overrides import Interval
from albp_rllib.experiments.running.experiment import Experiment
from albp_rllib.experiments.running.plan import load_plan
from albp_rllib.experiments.running.records import load_record
from albp_rllib.experiments.verdict.baselines import MethodResults
from albp_rllib.model.errors import InputError
from albp_rllib.rl.export import export_bundle

SAMPLE = Path(__file__).parents[1] / "samples" / "sweep-1"


@pytest.fixture
def folder(tmp_path):
    return Folder.at(str(shutil.copytree(SAMPLE, tmp_path / "run")))


def test_version_1_of_a_plan_and_a_trial_continue(folder):
    plan = load_plan(folder)
    assert plan.space.swept["algo.lr"] == Interval(0.001, 0.01, log=True)
    experiment = Experiment(plan, plan.config(), "run", folder)
    assert (experiment.records[0].makespan, experiment.remaining()) == (9, [1])
    job = experiment.begin(1)
    assert (job.spec.line["name"], job.spec.seed, job.exact_cost) == ("sample", 1, 9)
    assert job.spec.algo.lr == experiment.records[0].varied["algo.lr"]
    assert (job.spec.encoder, job.spec.vary, job.config.budget.unseen) == (1, False, 0)


def test_version_2_of_a_plan_and_a_trial_continue(tmp_path):
    folder = Folder.at(str(shutil.copytree(SAMPLE.with_name("sweep-2"), tmp_path / "run")))
    plan = load_plan(folder)
    experiment = Experiment(plan, plan.config(), "run", folder)
    assert (experiment.records[0].results["unseen/cost"], experiment.remaining()) == (299, [1])
    job = experiment.begin(1)
    assert (job.spec.line["name"], job.spec.encoder, job.spec.vary) == ("bikes", 2, True)
    (stored,) = SAMPLE.with_name("sweep-2").glob("costs-*.json")
    assert fmean(folder.load(stored.name, MethodResults).costs) == 299


def test_version_3_of_a_trial_opens_and_one_without_its_searches_is_written_as_before(tmp_path):
    folder = Folder.at(str(shutil.copytree(SAMPLE.with_name("sweep-3"), tmp_path / "run")))
    record = load_record(folder, 0)
    assert (record.format, record.results["unseen/search_to_shipped"]) == ("albp-trial/3", 0.9595)
    record.verdict.searches = None
    record.save(folder)
    assert b"albp-trial/2" in folder.read("trial-0.json")
    assert b"searches" not in folder.read("trial-0.json")


def test_version_3_of_a_plan_names_the_version_that_it_began_with():
    plan = load_plan(Folder.at(str(SAMPLE.with_name("sweep-3"))))
    config = plan.config()
    assert (plan.format, config.init) == ("albp-plan/3", "models:/floor@live")
    assert plan.inputs.parent_name(config) == "models:/floor/1"
    assert plan.inputs.spec(config).initial_bundle["plant.onnx"]


def test_the_checkpoint_and_the_bundle_of_encoder_2_still_open(tmp_path):
    export_bundle(SAMPLE.with_name("checkpoint-2-general"), tmp_path / "bundle", {})
    exported, stored = (
        solve(read_line("plant-50:0"), method="policy", policy=bundle)
        for bundle in (tmp_path / "bundle", SAMPLE.with_name("bundle-1-encoder-2"))
    )
    assert exported.tasks == stored.tasks
    assert stored.cost == 1905  # a changed feature needs a new encoder


@pytest.mark.parametrize(("line", "cost"), [("ebike", 98), ("plant-5000:105", 467037)])
def test_a_bundle_of_encoder_3_acts_as_it_did(line, cost):
    bundle = SAMPLE.with_name("bundle-1-encoder-3")
    assert solve(read_line(line), method="policy", policy=bundle).cost_or_makespan == cost


@pytest.mark.parametrize("damage", [lambda d: d[:-20], lambda d: d.replace(b"trial/1", b"trial/4")])
def test_a_damaged_or_newer_record_is_refused(folder, damage):
    folder.write("trial-0.json", damage(folder.read("trial-0.json")))
    with pytest.raises(InputError, match=r"trial-0\.json: is damaged, or not an albp-trial/2"):
        load_record(folder, 0)
