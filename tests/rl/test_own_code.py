import shutil
import sys
from pathlib import Path

import pytest

from albp_rllib import InputError, load_policy, read_line, solve
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.experiments.export import export_run
from albp_rllib.experiments.runs import train
from albp_rllib.experiments.store import open_store
from albp_rllib.rl.export import export_bundle
from albp_rllib.rl.own.sources import load, sources_of
from albp_rllib.rl.trainer import Trainer
from tests.experiments.tracked import QUICK, artifacts

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
MINE = """
import torch
from torch import nn

class Flat(nn.Module):
    def __init__(self, features, actions, hidden):
        super().__init__()
        self.layers = nn.Sequential(
            nn.Flatten(), nn.Linear(self.rows(actions) * features, 8), nn.BatchNorm1d(8),
            nn.Dropout(0.5), nn.Linear(8, actions),
        )
        self.scale = nn.Parameter(torch.tensor(1.0))
    def rows(self, actions): return actions
    def forward(self, observation, mask): return self.scale * self.layers(observation)

class ForPaper(Flat):
    def rows(self, actions): return 1
class Narrow(Flat):
    def forward(self, observation, mask): return super().forward(observation, mask)[:, :3]
class Idle(Flat):
    def forward(self, observation, mask): return self.layers(observation)
class Branching(Flat):
    def forward(self, observation, mask): return super().forward(observation, mask) + (len(mask)>2)
class Bare(nn.Module):
    def __init__(self): super().__init__()

def slow(result): return result.makespan or 0
def careless(result): return -result.makespan
def wordy(result): return "good"
"""


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "broken.py").write_text("\nimport not_installed")
    for name in ("own_network.py", "own_reward.py"):
        shutil.copy(EXAMPLES / name, tmp_path)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("policy.network=Flat", "is not MODULE.NAME"),
        ("policy.network=mine.py", "is not MODULE.NAME"),
        ("policy.network=__main__.Flat", "move Flat to a module"),
        ("policy.network=mien.Flat", "No module named 'mien'"),
        ("policy.network=broken.Flat", "ModuleNotFoundError at broken.py:2"),
        ("policy.network=mine.Flta", "did you mean 'Flat'"),
        ("policy.network=mine.slow", "no subclass of torch.nn.Module"),
        ("policy.network=mine.Bare", r"write __init__\(self, features, actions, hidden\)"),
        ("policy.network=mine.Narrow", r"shape \(5, 3\); .* to scores of \(5, 21\)"),
        (
            "policy.network=mine.Flat policy=paper",
            "its forward pass raised RuntimeError at mine.py",
        ),
        ("policy.network=mine.Idle", "do not depend on 'scale'"),
        ("policy.network=mine.Branching", "exporting it to ONNX"),
        ("policy.network=mine.Flat init=shipped", "the bundle's network is ours"),
        ("policy.reward=mine.wordy", "gave 'good'"),
        ("policy.reward=mine.careless", "on a dead end raised TypeError at mine.py"),
        ("policy.reward=mine.slow policy.disturbances.duration_noise=0.1", "does not go with"),
    ],
)
def test_code_that_cannot_work_is_refused_before_ray_starts(overrides, message):
    with pytest.raises(InputError, match=message):
        training_spec(["line=paper", *overrides.split()])


def test_a_module_takes_what_it_imports_along_and_leaves_no_trace(tmp_path):
    (package := tmp_path / "lab").mkdir()
    (package / "top.py").write_text("import json, mine\nfrom . import near\nvalue = near.value")
    (package / "near.py").write_text("from lab.far import value")
    (package / "far.py").write_text("value = 1")
    (package / "unrelated.py").write_text("")
    first = sources_of("key", "lab.top.value")
    assert set(first) == {"lab/top.py", "lab/near.py", "lab/far.py", "mine.py"}
    (package / "far.py").write_text("value = 2")
    second = sources_of("key", "lab.top.value")
    shutil.rmtree(package)
    assert [load("lab.top.value", trial) for trial in (first, second)] == [1, 2]
    assert "lab" not in sys.modules and sources_of("key", "numpy.mean") == {}


@pytest.mark.parametrize(
    "overrides",
    [
        "policy.network=mine.Flat algo.rollouts=8",
        "policy.network=mine.ForPaper policy=paper",
    ],
)
def test_the_reward_is_what_the_network_learns(overrides, ray_cluster, tmp_path):
    """This one pays for a long makespan."""
    given = ["line=ebike" if "Flat" in overrides else "line=paper", "algo.episodes=16"]
    trainer = Trainer(
        training_spec([*given, *overrides.split(), "policy.reward=mine.slow", "algo.lr=0.02"])
    )
    first, *_, last = (trainer.step(0) for _ in range(8))
    assert last["train/reward"] > 1.1 * first["train/reward"]
    trainer.save(tmp_path / "saved")
    export_bundle(tmp_path / "saved", tmp_path / "bundle", {})
    best = trainer.evaluate()
    assert solve(best.line, method="policy", policy=tmp_path / "bundle").makespan == best.makespan


def test_the_examples_train_resume_and_export_without_their_files(ray_cluster, tracking_uri):
    own_code = ["policy.network=own_network.Transformer", "policy.reward=own_reward.on_time"]
    store, line = f"tracking.uri={tracking_uri}", read_line("plant-50:0")
    small = ["line=plant-50:0", "vary=false", "algo.episodes=4", "algo.rollouts=4"]
    run_id = train([*QUICK, *small, *own_code, "budget.episodes=4", store]).run_id
    Path("own_network.py").rename("kept")
    Path("own_reward.py").write_text("raise SystemExit")
    best = train([f"resume={run_id}", "budget.episodes=8", store]).best
    assert (best.status, best.episodes) == ("finished", 8)

    client = open_store(tracking_uri)
    export_run(client, run_id, Path("policy"))
    assert "code" in artifacts(client, run_id)
    assert sorted(file.name for file in Path("policy").iterdir()) == ["bundle.json", "general.onnx"]
    served = solve(line, method="policy", policy=load_policy("policy"))
    assert served.cost == best.costs["cost"]
    assert solve(line, method="policy", policy="policy", samples=4).cost <= served.cost

    Path("kept").rename("own_network.py")
    tuned = Trainer(training_spec([*small, own_code[0], "init=policy", "seed=1"]))
    assert tuned.evaluate().schedule.tasks == served.tasks
