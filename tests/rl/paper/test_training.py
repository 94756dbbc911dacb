import shutil
import weakref
from pathlib import Path

import pytest

from albp_rllib import Line, State, load_policy, read_line, solve
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.model.errors import InputError
from albp_rllib.rl.export import export_bundle
from albp_rllib.rl.trainer import Trainer

SAMPLES = Path(__file__).parents[2] / "samples"
BUNDLE = SAMPLES / "bundle-1-paper"


@pytest.fixture
def trained(ray_cluster, tmp_path):
    """Trains for a budget, and gives the trainer, its last metrics and its exported policy."""
    trainers = []

    def train(spec, episodes):
        trainers.append(trainer := Trainer(spec))
        while trainer.episodes < episodes:
            metrics = trainer.step(trainer.episodes / episodes)
        trainer.save(tmp_path)
        export_bundle(tmp_path, tmp_path / "bundle", {})
        return trainer, metrics, load_policy(tmp_path / "bundle")

    yield train
    for trainer in trainers:
        trainer.close()


@pytest.mark.parametrize(
    ("overrides", "episodes"),
    [
        ("algo=ppo agents=multi sampler=stock", 800),
        ("algo=ppo agents=central", 600),
        ("algo=dqn agents=multi", 5300),
        ("algo=dqn agents=central", 5300),
    ],
)
def test_each_agent_learns_the_optimum_and_exports_it(trained, paper_spec, overrides, episodes):
    trainer, metrics, policy = trained(paper_spec(overrides), episodes)
    assert trainer.evaluate().makespan == 9
    assert solve(read_line("paper"), method="policy", policy=policy).makespan == 9
    assert ("train/conflicts" in metrics) == ("multi" in overrides)


@pytest.mark.parametrize(
    "overrides",
    [
        "preset=paper-ppo-multi",
        "preset=paper-ppo-central sampler=stock",
        "preset=paper-dqn-multi algo.warm_up=2 sampler=stock",
        "preset=paper-dqn-central algo.warm_up=2 policy.hidden=[8]",
        "preset=paper-random-starts line=10x15-closed:0 policy.shared=true algo.episodes=4",
        "policy=paper line=paper policy.masking=false policy.check=always algo.episodes=4",
    ],
)
def test_an_option_trains_resumes_and_plays_alike_as_a_bundle(trained, tmp_path, overrides):
    spec = training_spec(overrides.split())
    trainer, metrics, policy = trained(spec, episodes=4)
    assert "loss/total" in metrics
    resumed = Trainer(spec)
    resumed.restore(tmp_path)
    solved = solve(Line.from_dict(spec.line), method="policy", policy=policy)
    assert solved.makespan == trainer.evaluate().makespan == resumed.evaluate().makespan
    resumed.step(0.5)
    assert resumed.episodes > trainer.episodes
    resumed.close()


def test_a_station_without_a_choice_in_one_iteration_is_no_divergence(
    trained, paper_spec, monkeypatch
):
    trainer, _, _ = trained(paper_spec("algo.episodes=8"), 1)
    (experience,) = trainer.algorithm.last_experience
    del experience.columns["station_0"]
    monkeypatch.setattr(trainer.algorithm.env_runner, "collect", lambda *_: experience)
    assert trainer.step(0)["loss/value"] > 0


def test_a_batch_is_freed_before_the_next_is_sampled(trained, paper_spec, monkeypatch):
    algorithm = (trainer := trained(paper_spec("algo.episodes=8"), 1)[0]).algorithm
    batch, sample, held = weakref.ref(algorithm.last_experience[0]), algorithm.replies, []
    monkeypatch.setattr(algorithm, "replies", lambda: held.append(batch()) or sample())
    trainer.step(0)
    assert held == [None]


def test_a_line_with_no_choice_trains_and_exports(trained, tmp_path, paper_spec):
    path = tmp_path / "line.json"
    path.write_text('{"stations": [{"id": "w"}], "tasks": [{"id": "t", "duration": 0}]}')
    for sampler in ("batched", "stock"):
        trainer, _, policy = trained(paper_spec(f"line={path} sampler={sampler}"), 1)
        assert trainer.decisions == 0
        assert solve(read_line(path), method="policy", policy=policy).makespan == 0


@pytest.mark.parametrize("kind", ["paper", "general"])
def test_the_stored_checkpoints_and_bundles_still_open(tmp_path, kind):
    export_bundle(SAMPLES / f"checkpoint-1-{kind}", tmp_path / "bundle", {})
    exported, stored = (
        solve(read_line("paper"), method="policy", policy=folder)
        for folder in (tmp_path / "bundle", SAMPLES / f"bundle-1-{kind}")
    )
    assert stored.found
    assert exported.tasks == stored.tasks


def test_a_bundle_samples_by_its_seed_and_plans_from_a_state():
    line = read_line("paper")
    state = State.from_dict(
        {
            "now": 0.5,
            "running": [{"id": "t1", "station": "w3", "remaining": 2.5}],
            "down": [{"station": "w1", "until": 2}],
        }
    )
    first, again = (
        solve(line, method="policy", policy=BUNDLE, state=state, samples=500, seed=3)
        for _ in range(2)
    )
    assert first.tasks == again.tasks
    assert first.makespan == solve(line, method="exact", state=state).makespan


def test_a_bundle_takes_other_deadlines_but_no_other_line():
    line = read_line("paper")
    renamed = line.without_deadlines().model_copy(update={"name": "today"})
    assert solve(renamed, method="policy", policy=BUNDLE).found
    slower = line.to_dict()
    slower["tasks"][2]["duration"]["w1"] = 9
    for other, item in [(Line.from_dict(slower), "task 't3'"), (read_line("ebike"), "station")]:
        with pytest.raises(InputError, match=f"only the line 'paper'.*differs at {item}"):
            solve(other, policy=BUNDLE)


@pytest.mark.parametrize(("old", "new"), [('"event"', '"never"'), ('"multi"', '"central"')])
def test_a_bundle_with_altered_rules_is_refused(tmp_path, old, new):
    manifest = Path(shutil.copytree(BUNDLE, tmp_path / "bundle")) / "bundle.json"
    manifest.write_text(manifest.read_text().replace(old, new))
    with pytest.raises(InputError, match=r"bundle\.json"):
        solve(read_line("paper"), policy=manifest.parent)


def test_the_modules_are_built_in_the_order_of_the_stations(ray_cluster):
    """Otherwise a seed would give other weights in every process."""
    trainer = Trainer(training_spec(["line=15x10:0", "policy=paper", "policy.hidden=[2]"]))
    (names,) = trainer.on_learners(lambda learner: list(learner.module.keys()))
    assert names == [f"station_{number}" for number in range(15)]
