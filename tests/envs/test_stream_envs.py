"""The envs of the running plant, against its compiled run."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from ray.rllib.utils.pre_checks.env import check_multiagent_environments

from albp_rllib import InputError, load_policy, read_line
from albp_rllib.envs import IllegalActionError, MultiAgentStreamEnv, StreamEnv
from albp_rllib.envs.bidding import Bid
from albp_rllib.envs.spaces import FEATURES_KEY, MASK_KEY
from albp_rllib.evaluation.streams.playing import by_policy
from albp_rllib.policies.bundle import Policy
from tests.plant_policies import random_policy
from tests.streams import one_station, uncertain

QUEUE = {"line": one_station([2, 5, 9]), "orders": 30, "vary": False}


def best_bid(policy, observation):
    scores = np.where(observation[MASK_KEY], policy.scores(observation[FEATURES_KEY]), -np.inf)
    return Bid(int(scores.argmax()), float(scores.max()))


@pytest.mark.parametrize("name", ["workshop", "erp_plant:3"])
def test_an_agent_with_the_policys_scores_repeats_the_compiled_run(name):
    line, shipped = uncertain(read_line(name), 2000, 90, 0.3), load_policy("shipped-plant")
    policy = random_policy(line)
    bundle = Policy(shipped.folder, shipped.manifest, shipped.networks, policy)
    env = StreamEnv(line, orders=12, vary=False, policy=bundle)
    (observation, info), rewards, has_ended = env.reset(seed=1), [], False
    while not has_ended:
        assert len(info["offers"]) == observation[MASK_KEY].sum()
        observation, reward, has_ended, _, info = env.step(best_bid(policy, observation))
        rewards.append(reward)
    plant = env._turns.plant
    compiled = by_policy(policy, plant.source)(plant, int(plant.clock["seed"]))
    assert {name: info[name] for name in compiled._fields} == compiled._asdict()
    assert -sum(rewards) == pytest.approx(compiled.cost)
    assert max(rewards) <= 1e-9 < np.count_nonzero(rewards) - 1


def test_stations_as_agents_meet_the_same_stream_as_one_agent():
    options = {"line": "plant-50:0", "orders": 10, "vary": False, "allowance": 0.2}
    single, multi = StreamEnv(**options), MultiAgentStreamEnv(options)
    (_, info), (seen, _) = single.reset(seed=2), multi.reset(seed=2)
    has_ended, first, paid = False, info["station"], 0
    while not has_ended:
        assert [*seen] == [info["station"]]
        seen, rewards, ended, _, _ = multi.step(dict.fromkeys(seen, 0))
        _, reward, has_ended, _, info = single.step(0)
        assert ({*rewards.values()}, ended["__all__"]) == ({reward}, has_ended)
        paid -= rewards[first]
    assert paid == pytest.approx(info["cost"])
    assert paid > 0


@pytest.mark.filterwarnings("ignore:.*infinity")
def test_they_pass_the_checks_of_their_libraries():
    check_env(gymnasium.make("albp/Stream-v0", **QUEUE).unwrapped, skip_render_check=True)
    check_multiagent_environments(MultiAgentStreamEnv(QUEUE))


def test_wrong_actions_and_options_are_named():
    single, multi = StreamEnv(**QUEUE), MultiAgentStreamEnv(QUEUE)
    with pytest.raises(IllegalActionError, match="call reset"):
        single.step(0)
    single.reset(seed=0), multi.reset(seed=0)
    assert single.step(7)[-1]["masked_action"]
    with pytest.raises(IllegalActionError, match="has no offer 8"):
        multi.step({0: 8})
    with pytest.raises(IllegalActionError, match="station 0 must bid"):
        multi.step({1: 0})
    with pytest.raises(InputError, match=r"(?s)unknown option 'lod'.*queues grow for ever"):
        MultiAgentStreamEnv({"lod": 0.5, "load": 1})
