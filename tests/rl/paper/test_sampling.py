from functools import partial

import numpy as np
import pytest
import torch
import tree
from gymnasium.utils.env_checker import check_env
from ray.rllib.core.columns import Columns

from albp_rllib.engine.paper.check import Choice, JointPolicy
from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY
from albp_rllib.rl.networks import networks_of
from albp_rllib.rl.paper.env import CentralEnv, StationsEnv
from albp_rllib.rl.paper.ppo import advantages
from albp_rllib.rl.paper.transitions import ELAPSED, FICTITIOUS, StepRecords, transitions

pytestmark = pytest.mark.filterwarnings("ignore:.*Overriding environment")


def ratios(module, columns):
    batch = tree.map_structure(torch.from_numpy, columns)
    logits = module.forward_train(batch)[Columns.ACTION_DIST_INPUTS]
    now = module.get_train_action_dist_cls().from_logits(logits).logp(batch[Columns.ACTIONS])
    return (now - batch[Columns.ACTION_LOGP]).exp().detach().numpy()


@pytest.mark.parametrize("check", ["conflict", "always"])
def test_the_first_ratio_is_one_and_needs_the_connectors_column(runner_of, check):
    runner = runner_of(f"sampler=stock policy.check={check}")
    of_one_agent = [episode.agent_episodes[1] for episode in runner.sample(num_episodes=16)]
    rows = [
        {
            Columns.OBS: episode.get_observations(slice(0, len(episode))),
            Columns.ACTIONS: episode.get_actions(),
            Columns.ACTION_LOGP: episode.get_extra_model_outputs(Columns.ACTION_LOGP),
            FICTITIOUS: episode.get_extra_model_outputs(FICTITIOUS),
        }
        for episode in of_one_agent
    ]
    columns = tree.map_structure(lambda *parts: np.concatenate(parts), *rows)
    assert ratios(runner.module["station_1"], columns) == pytest.approx(1, abs=1e-5)
    del columns[FICTITIOUS]
    assert np.abs(ratios(runner.module["station_1"], columns) - 1).max() > 0.3


@pytest.mark.parametrize("sampler", ["batched", "stock"])
@pytest.mark.parametrize("probability", ["exact", "paper"])
def test_what_the_learner_gets_has_a_first_ratio_of_one(runner_of, sampler, probability):
    runner = runner_of(f"sampler={sampler} policy.probability={probability}")
    experience = runner.collect(16, [0, 0])
    assert experience.metrics["train/conflicts"] > 0
    for name, columns in experience.columns.items():
        assert ratios(runner.module[name], columns) == pytest.approx(1, abs=1e-5)
    fictitious = any(
        (columns[FICTITIOUS][FEATURES_KEY] != columns[Columns.OBS][FEATURES_KEY]).any()
        for columns in experience.columns.values()
    )
    assert fictitious == (probability == "exact")


@pytest.mark.parametrize(
    "overrides",
    [
        "",
        "policy.check=always algo.gamma=0.9",
        "policy.clock=tick policy.state=paper policy.probability=paper",
        "policy.shared=true",
        "line=10x15-closed:1",
        "agents=central",
        "agents=central policy.masking=false",
    ],
)
def test_both_samplers_make_the_same_transitions(runner_of, monkeypatch, overrides):
    """With networks too sure to draw anything but their favourite, and one order of turns."""
    monkeypatch.setattr(JointPolicy, "order", lambda _, agents: agents[::-1].copy())
    runner = runner_of(f"sampler=stock algo.episodes=4 {overrides}", sharpness=0)
    with torch.no_grad():
        for _, module in sorted(runner.module.items()):
            module.actor.layers[-1].weight.normal_(std=1e4)
            module.actor.layers[0].bias.normal_()
    stock = runner.collect(2, [0, 0])
    batched = runner.scheme.sample(networks_of(runner.module), 2, np.random.default_rng(0))
    assert stock.decisions == batched.decisions > 0
    assert stock.metrics == batched.metrics
    np.testing.assert_array_equal(stock.makespans, batched.makespans)
    for name, columns in stock.columns.items():
        scores = (c.pop(Columns.ACTION_DIST_INPUTS) for c in (columns, batched.columns[name]))
        np.testing.assert_allclose(*scores, rtol=1e-4, atol=1)
    tree.map_structure(
        partial(np.testing.assert_allclose, rtol=1e-4), stock.columns, batched.columns
    )


def test_the_stock_runner_draws_new_random_starts_at_each_call(runner_of):
    runner = runner_of("sampler=stock agents=central policy.random_starts=1 algo.episodes=4")
    states = [runner.collect(1, [0, n]).columns["central"][Columns.OBS] for n in range(4)]
    assert len({state[FEATURES_KEY][0].tobytes() for state in states}) > 2


def test_a_forced_step_passes_its_reward_and_its_time_to_the_choice_before():
    records = StepRecords(
        episode=np.array([0, 1, 0, 1, 0, 0]),
        began=np.array([0.0, 0, 1, 2, 3, 4]),
        ended=np.array([1.0, 2, 3, 5, 4, 6]),
        reward=np.array([0.0, 0, 0, 32, 0, 8]),
    )
    mask = np.array([[True, free] for free in (True, False, False, True, True, False)])
    state = np.zeros((6, 1))
    rows = transitions(records, state, mask, Choice(state, mask, mask * 0.0, np.zeros(6, int)), 0.5)
    assert rows[Columns.REWARDS].tolist() == [0, 1, 4]
    assert rows[Columns.TERMINATEDS].tolist() == [False, True, True]
    assert rows[ELAPSED].tolist() == [3, 0, 0]
    values = np.array([0.5, 0.25, 1])
    assert advantages(rows, values, 0.5, 1).tolist() == [1 / 8 - 0.5, 0.75, 3]


@pytest.mark.filterwarnings("ignore:.*(infinity|not having a spec)")
def test_the_central_env_is_a_gymnasium_env_that_pays_equation_8(paper_spec):
    env = CentralEnv({"spec": paper_spec("agents=central policy.alpha=2 policy.beta=10")})
    check_env(CentralEnv({"spec": paper_spec("agents=central policy.masking=false")}))
    (observation, _), ended, rewards = env.reset(seed=0), False, []
    with pytest.raises(IllegalActionError):
        env.step(int(observation[MASK_KEY].argmin()))
    while not ended:
        _, reward, ended, _, info = env.step(int(env.action_masks().nonzero()[0][-1]))
        rewards.append(reward)
    assert rewards == [0] * (len(rewards) - 1) + [pytest.approx(10 / (1 + info["makespan"] ** 2))]


def test_an_unmasked_infeasible_action_costs_the_penalty(paper_spec):
    env = CentralEnv({"spec": paper_spec("agents=central policy.masking=false policy.penalty=3")})
    masked = CentralEnv({"spec": paper_spec("agents=central")})
    env.reset(), masked.reset()
    assert env.step(int(masked.action_masks().nonzero()[0][0]) + 1)[1] == -3


def test_the_stations_env_refuses_a_conflict_and_a_missing_agent(paper_spec):
    env = StationsEnv({"spec": paper_spec()})
    observations, _ = env.reset(seed=0)
    assert all(env.observation_spaces[i].contains(observations[i]) for i in range(3))
    assert observations[0][MASK_KEY][1] and observations[2][MASK_KEY][1]
    for actions in ({0: 1, 1: 0, 2: 1}, {0: 1}):
        with pytest.raises(IllegalActionError):
            env.step(actions)
