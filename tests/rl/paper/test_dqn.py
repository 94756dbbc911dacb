import numpy as np
import pytest
import torch
from ray.rllib.core.columns import Columns
from ray.rllib.policy.sample_batch import MultiAgentBatch

from albp_rllib.rl.build import algorithm_config
from albp_rllib.rl.experience import FEATURES_KEY, MASK_KEY
from albp_rllib.rl.paper.dqn import ReplayBuffer
from albp_rllib.rl.paper.env import StationsEnv
from albp_rllib.rl.paper.transitions import ELAPSED, FICTITIOUS
from albp_rllib.rl.scheme import scheme_for

pytestmark = pytest.mark.filterwarnings("ignore:.*Overriding environment")

# The best action is illegal, and one legal action has the value 0, which RLlib takes for illegal.
Q_VALUES = [0.0, 9.0, 2.0, -1.0, 5.0, 7.0]
LEGAL = [True, False, True, True, False, False]


def with_fixed_values(*actors):
    with torch.no_grad():
        for actor in actors:
            actor.layers[-1].weight.zero_()
            actor.layers[-1].bias.copy_(torch.tensor(Q_VALUES))


@pytest.fixture
def module(paper_spec):
    module = scheme_for(paper_spec("algo=dqn")).module_specs()["station_0"].build()
    with_fixed_values(module.actor)
    return module


def logits(forward):
    observation = {FEATURES_KEY: torch.zeros(1, 54), MASK_KEY: torch.tensor([LEGAL])}
    return forward({Columns.OBS: observation})[Columns.ACTION_DIST_INPUTS][0]


def decisions(states, last):
    count = len(states)
    features = np.repeat(np.float32(states)[:, None], 54, axis=1)
    return {
        FICTITIOUS: {FEATURES_KEY: features, MASK_KEY: np.array([LEGAL] * count)},
        Columns.ACTIONS: np.zeros(count, np.int64),
        Columns.REWARDS: np.zeros(count, np.float32),
        Columns.TERMINATEDS: np.array(last),
        ELAPSED: np.ones(count, np.float32),
    }


def test_exploration_spreads_epsilon_over_the_legal_actions_alone(module):
    module.epsilon.fill_(0.3)
    chances = logits(module.forward_exploration).softmax(0)
    assert chances.tolist() == pytest.approx([0.1, 0, 0.8, 0.1, 0, 0])


def test_the_greedy_choice_is_the_best_legal_action(module):
    assert logits(module.forward_inference).argmax() == 2


def test_the_target_is_the_best_legal_value_of_the_next_state(paper_spec):
    spec = paper_spec("algo=dqn algo.gamma=0.25")
    learner = algorithm_config(spec).build_learner(env=StationsEnv({"spec": spec}))
    with_fixed_values(*learner.module["station_0"].get_target_network_pairs()[0])
    memory = ReplayBuffer(2)
    memory.add(decisions([0, 1], last=[False, False]))
    batch = MultiAgentBatch({"station_0": memory.sample(4, np.random.default_rng(0))}, 4)
    result = learner.update(batch=batch, minibatch_size=4, timesteps={"progress": 0})
    assert result["station_0"]["td_error_mean"].peek() == pytest.approx(0.25 * 2)


def test_memory_keeps_each_decision_beside_its_successor_when_it_wraps():
    memory = ReplayBuffer(5)
    for first in (10, 20, 30):
        memory.add(decisions([first, first + 1, first + 2], last=[False, False, True]))
    rows = memory.sample(100, np.random.default_rng(0))
    state, following = (rows[key][FEATURES_KEY][:, 0] for key in (Columns.OBS, Columns.NEXT_OBS))
    assert set(state) == {21, 22, 30, 31, 32}
    assert ((following == state + 1) | rows[Columns.TERMINATEDS]).all()
