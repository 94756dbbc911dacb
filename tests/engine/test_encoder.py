from pathlib import Path

import numpy as np
import pytest
import torch
from hypothesis import given, settings

from albp_rllib import Line, load_policy
from albp_rllib.engine.general import columns
from albp_rllib.engine.general.actor import Weights, scores_of
from albp_rllib.engine.general.simulator import GeneralSimulator, play
from albp_rllib.engine.scores import greedy, sampler
from albp_rllib.model.generators import generate
from albp_rllib.model.problem import Problem
from albp_rllib.policies.manifest import LATEST_ENCODER
from albp_rllib.rl.general.module import GeneralActor
from albp_rllib.solvers.result import checked_schedule
from tests.plants import plant_situations

OLD_BUNDLE = Path(__file__).parents[1] / "samples" / "bundle-1-shipped"


def indifferent(features, mask):
    return np.where(mask, 0, -1e9).astype(np.float32)


def random_steps(simulator):
    simulator.start_turns(np.arange(len(simulator.clock)))
    return list(play(simulator, indifferent, sampler(np.random.default_rng(0))))


@settings(max_examples=150)
@given(plant_situations(most_tasks=6))
def test_any_moves_on_any_plant_give_small_features_and_a_checked_schedule(situation):
    problem = Problem.of(*situation)
    simulator = GeneralSimulator(problem, LATEST_ENCODER, 4)
    for step in random_steps(simulator):
        assert np.abs(step.features[step.mask]).max() < 10
    for index in np.flatnonzero(simulator.clock["unfinished"] == 0):
        assert checked_schedule(problem, simulator.plan(index), "policy", 0).found


def test_every_named_feature_varies():
    stations, tasks = [], []
    for family, seeds in (("varied_plant", 6), ("factory", 4), ("10x15-closed", 4)):
        for seed in range(seeds):
            for step in random_steps(
                GeneralSimulator(Problem.of(generate(family, seed)), LATEST_ENCODER)
            ):
                stations.append(step.features[:, 0])
                tasks.append(step.features[:, 1:][step.mask[:, 1:]])
    for names, rows in ((columns.STATION_FEATURES, stations), (columns.TASK_FEATURES, tasks)):
        spread = dict(zip(names, np.concatenate(rows).std(axis=0), strict=False))
        assert [name for name in names if not spread[name]] == []


def test_a_station_sees_the_set_up_and_the_urgent_order():
    line = Line.from_dict(
        {
            "objective": {"tardiness": 1},
            "stations": [{"id": "w", "setup": 5, "family": "red"}, {"id": "other"}],
            "products": [
                {"id": name, "tasks": [{"id": "t", "duration": {"w": 10}, "family": name}]}
                for name in ("red", "blue")
            ],
            "orders": [
                {"id": "easy", "product": "red", "quantity": 1, "due": 500},
                {"id": "rush", "product": "blue", "quantity": 1, "due": 15, "weight": 5},
            ],
        }
    )
    simulator = GeneralSimulator(Problem.of(line), 3)
    simulator.start_turns(np.zeros(1, np.int64))
    rows = simulator.observe(simulator.under_way()).features[0, 1:]
    easy, rush = (
        dict(zip(columns.TASK_FEATURES, rows[place], strict=False))
        for place in np.argsort(simulator.episodes.candidates[0, :2])
    )
    assert (easy["needs_setup"], rush["needs_setup"]) == (0, 1)
    assert rush["order_slack"] < easy["order_slack"] and rush["weight"] > easy["weight"]


@pytest.mark.parametrize("hidden", [[8], [64, 64], [100, 30, 70]])
def test_the_compiled_network_scores_as_torch_does(hidden):
    torch.manual_seed(0)
    actor, seen = GeneralActor(hidden, 88), torch.rand(5, 7, 88)
    weights = Weights.of({k: v.numpy() for k, v in actor.state_dict().items()}, 88)
    expected = actor(seen, torch.ones(5, 7, dtype=torch.bool)).detach().numpy()
    assert scores_of(weights, seen.numpy()) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("bundle", [None, OLD_BUNDLE])
def test_a_compiled_pass_makes_the_moves_of_the_onnx_file(bundle):
    scorer = load_policy(bundle).scorer
    assert scorer.weights is not None
    for seed in range(12):
        problem = Problem.of(generate("mixed-2", seed))
        compiled, plain = (
            GeneralSimulator(problem, scorer.encoder),
            GeneralSimulator(problem, scorer.encoder),
        )
        compiled.play_greedily(scorer)
        plain.start_turns(np.zeros(1, np.int64))
        list(play(plain, scorer.network, greedy))
        np.testing.assert_array_equal(compiled.plan(0), plain.plan(0))


def test_a_bias_draws_each_episode_to_its_own_task():
    tasks = [{"id": name, "duration": 3} for name in "abc"]
    problem = Problem.of(Line.from_dict({"stations": [{"id": "w"}], "tasks": tasks}))
    simulator = GeneralSimulator(problem, 1, 3)
    simulator.start_turns(np.arange(3))
    simulator.sample_with_biases(
        load_policy(OLD_BUNDLE).scorer.weights, 1000 * np.eye(3), 0, np.inf
    )
    assert [simulator.plan(episode).start[episode] for episode in range(3)] == [0, 0, 0]
    assert simulator.makespans().tolist() == [9, 9, 9]
