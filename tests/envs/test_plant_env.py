"""The plant policy's env, module and connector, against the compiled pass."""

import numpy as np
import pytest
import torch
from ray.rllib.core.columns import Columns
from ray.rllib.utils.pre_checks.env import check_multiagent_environments

from albp_rllib import InputError, Line, load_policy, read_line
from albp_rllib.engine.plant.dispatcher import Dispatcher
from albp_rllib.engine.plant.factory_features import FACTORY_FEATURES, GAIN
from albp_rllib.engine.plant.state import BASIC_WIDTH, WIDTH
from albp_rllib.envs import IllegalActionError, PlantEnv
from albp_rllib.envs.plant import plant_spaces
from albp_rllib.envs.spaces import FEATURES_KEY, MASK_KEY
from albp_rllib.policies.bundle import Policy
from albp_rllib.rl.plant.connector import SequentialCheck
from albp_rllib.rl.plant.module import PlantModule
from tests.factories import order, person, skilled
from tests.plant_policies import random_policy, same_plans

ONE_CREW = {
    "stations": [{"id": "left"}, {"id": "right"}],
    "resources": [{"id": "crew", "kind": "reusable", "stock": 1}],
    "tasks": [
        {"id": "a", "duration": {"left": 2}, "needs": {"crew": 1}},
        {"id": "b", "duration": {"right": 3}, "needs": {"crew": 1}},
    ],
}


def played_through_rllib(env, policy, seed):
    settings = {"hidden": [policy.hidden], "names": policy.names.to_dict()}
    observation_space, action_space = plant_spaces()
    module = PlantModule(
        observation_space=observation_space, action_space=action_space, model_config=settings
    )
    module.actor.load_state_dict({"weights": torch.from_numpy(policy.weights)})
    seen, _ = env.reset(seed=seed)
    while not env.result:
        batch = {Columns.ACTIONS: {}, Columns.ACTION_DIST_INPUTS: {}}
        for agent, observation in seen.items():
            assert observation in observation_space
            tensors = {key: torch.from_numpy(part[None]) for key, part in observation.items()}
            scores = module.forward_inference({Columns.OBS: tensors})[Columns.ACTION_DIST_INPUTS]
            batch[Columns.ACTION_DIST_INPUTS][agent] = scores.numpy()
            batch[Columns.ACTIONS][agent] = scores.argmax(1).numpy()
        bids = SequentialCheck()(batch=batch)[Columns.ACTIONS_FOR_ENV]
        seen, *_ = env.step({agent: bid for agent, (bid,) in bids.items()})
    return env._rounds


@pytest.mark.parametrize("random_starts", [0, 1])
@pytest.mark.parametrize(
    "name",
    ["workshop", "ebike", "plant-250:1", "varied_plant:3", "erp_plant:3", "factory:2", "zones:1"],
)
def test_the_env_with_the_module_and_the_connector_is_the_compiled_pass(name, random_starts):
    line, shipped = read_line(name), load_policy("shipped-plant")
    policy = random_policy(line, hidden=20)
    bundle = Policy(shipped.folder, shipped.manifest, shipped.networks, policy)
    env = PlantEnv({"line": line, "policy": bundle, "random_starts": random_starts})
    rounds = played_through_rllib(env, policy, seed=1)
    compiled = Dispatcher(rounds.problem)
    compiled.play(policy.bidder(rounds.problem))
    assert compiled.placed > 0
    assert same_plans(rounds.plan, compiled.plan)


@pytest.mark.parametrize(("scores", "starts"), [((1, 0), [0, 2]), ((0, 1), [3, 0])])
def test_the_higher_score_gets_the_one_crew_and_the_other_station_bids_again(scores, starts):
    env, check = PlantEnv({"line": Line.from_dict(ONE_CREW)}), SequentialCheck()
    seen, infos = env.reset()
    assert infos == {0: {"offers": ("a",)}, 1: {"offers": ("b",)}}
    batch = {Columns.ACTIONS: {0: [0], 1: [0]}}
    batch[Columns.ACTION_DIST_INPUTS] = {agent: [[scores[agent]]] for agent in seen}
    bids = check(batch=batch)[Columns.ACTIONS_FOR_ENV]
    seen, *_ = env.step({agent: bid for agent, (bid,) in bids.items()})
    assert [*seen] == [scores.index(0)]
    _, rewards, ended, _, infos = env.step(dict.fromkeys(seen, 0))
    assert env._rounds.plan.start.tolist() == starts
    assert (ended["__all__"], infos[0]["makespan"], rewards) == (True, 5, {0: 1, 1: 1})


def test_of_an_orders_like_lots_only_the_first_is_offered():
    product = {"id": "p", "tasks": [{"id": "t", "duration": 1}]}
    orders = [{"id": name, "product": "p", "quantity": 3} for name in "AB"]
    line = Line.from_dict({"stations": [{"id": "w"}], "products": [product], "orders": orders})
    seen, infos = PlantEnv({"line": line}).reset()
    assert sorted(infos[0]["offers"]) == ["A/1/t", "B/1/t"]
    assert seen[0][MASK_KEY].sum() == 2
    assert not seen[0][FEATURES_KEY][2:].any()


def factory_features(info, observation):
    """By offer: those that are not 0, without their gain."""
    rows = observation[FEATURES_KEY][:, BASIC_WIDTH:WIDTH] / GAIN
    named = (zip(FACTORY_FEATURES, row.tolist(), strict=True) for row in rows)
    values = ({name: round(value, 3) for name, value in row if value} for row in named)
    return dict(zip(info["offers"], values, strict=False))


def test_an_oven_sees_how_full_a_load_is_and_what_arrives_while_it_would_run():
    def drying(name, lag):
        cure = {"id": "cure", "fixed": 90, "family": "hot", "after": ["wet"], "lag": lag}
        return {"id": name, "tasks": [{"id": "wet", "duration": 0}, cure]}

    lots = {"A": (3, 0), "B": (2, 0), "soon": (4, 30), "too late": (1, 500)}
    products = [drying(name, lag) for name, (_, lag) in lots.items()]
    orders = [order(name, name, size) for name, (size, _) in lots.items()]
    oven = {"stations": [{"id": "oven", "batch": 10}], "products": products, "orders": orders}
    env = PlantEnv({"line": Line.from_dict(oven)})
    seen, infos = env.reset()
    first = factory_features(infos[0], seen[0])["A/1/cure"]
    assert first == {"load_empty": 0.5, "load_arriving": 0.4}
    seen, *_, infos = env.step({0: infos[0]["offers"].index("A/1/cure")})
    assert factory_features(infos[0], seen[0])["B/1/cure"]["joins_load"] == 1


def test_a_station_sees_how_scarce_a_skill_is():
    people = [person("ann", "weld"), person("bob", "cnc"), person("cem", "cnc")]
    tasks = (4, {"weld": 1}), (4, {"cnc": 1}), (4, {})
    seen, infos = PlantEnv({"line": skilled(people, *tasks)}).reset()
    weld, cnc, plain = map(factory_features(infos[0], seen[0]).get, ("t0", "t1", "t2"))
    assert (weld["skill_scarcity"], cnc["skill_scarcity"], plain) == (1, 0.5, {})
    assert weld["skill_load"] > cnc["skill_load"] > 0


def test_a_plant_without_the_keys_of_a_factory_shows_none_of_its_features():
    seen, infos = PlantEnv({"line": read_line("workshop")}).reset()
    offers = [value for n in seen for value in factory_features(infos[n], seen[n]).values()]
    assert offers
    assert not any(offers)


def test_a_reward_of_your_own_is_paid_to_every_station():
    env = PlantEnv({"line": Line.from_dict(ONE_CREW), "reward": lambda end: -end.makespan})
    seen, _ = env.reset()
    while not env.result:
        seen, rewards, *_ = env.step(dict.fromkeys(seen, 0))
    assert rewards == {0: -5, 1: -5}


@pytest.mark.parametrize(
    ("actions", "words"), [({0: 0}, r"\[0, 1\] must bid"), ({0: 1, 1: 0}, "has no offer 1")]
)
def test_an_illegal_bid_is_refused(actions, words):
    env = PlantEnv({"line": Line.from_dict(ONE_CREW)})
    env.reset()
    with pytest.raises(IllegalActionError, match=words):
        env.step(actions)


@pytest.mark.parametrize(
    ("config", "words"), [({"lin": "ebike"}, "'line'"), ({"policy": "shipped"}, "no plant policy")]
)
def test_a_bad_option_is_refused(config, words):
    with pytest.raises(InputError, match=words):
        PlantEnv(config)


def test_rllibs_own_check_passes():
    env = PlantEnv({"line": Line.from_dict(ONE_CREW)})
    for space in env.action_spaces.values():
        space.sample = lambda *_, **__: np.int64(0)  # the check knows nothing of masks
    check_multiagent_environments(env)
    assert env.possible_agents == [0, 1]
