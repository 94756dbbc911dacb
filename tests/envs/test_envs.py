import runpy
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from ray.rllib.utils.pre_checks.env import check_multiagent_environments

from albp_rllib import InputError, check, load_policy, read_line, solve
from albp_rllib.envs import DispatchEnv, IllegalActionError, make_env
from albp_rllib.model.generators import FAMILIES

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
pytestmark = pytest.mark.filterwarnings("ignore:.*(masked action|Box observation space)")
SOURCES = {
    "a name": {"line": "paper"},
    "a Line": {"line": read_line("15x10:1")},
    "a family": {"line": "factory", "random_starts": 0.5},
    "a function": {"line": FAMILIES["10x15"]},
    "an order book": {"line": "plant-50:0", "vary": True},
    "a table": {"line": EXAMPLES / "fan.csv", "stations": 3},
}


def play(env, choose=lambda seen: seen["action_mask"].nonzero()[0][-1], seed=0):
    (seen, info), ended, rewards = env.reset(seed=seed), False, []
    while not ended:
        seen, reward, ended, _, info = env.step(choose(seen))
        assert seen in env.observation_space
        rewards.append(reward)
    return rewards, info


@pytest.mark.parametrize("source", SOURCES)
def test_both_envs_pass_their_libraries_checks(source):
    check_env(
        gymnasium.make("albp/Dispatch-v0", **SOURCES[source]).unwrapped, skip_render_check=True
    )
    check_multiagent_environments(make_env(**SOURCES[source]))


@pytest.mark.parametrize("name", ["ebike", "plant-50:1"])
def test_the_shipped_policy_does_in_the_env_what_it_does_in_solve(name):
    network, env = load_policy().networks["general"], DispatchEnv(name, shuffle_turns=False)
    rewards, info = play(env, lambda seen: network(*(a[None] for a in seen.values())).argmax())
    solved = solve(read_line(name), method="policy")
    assert env.result.schedule.tasks == solved.tasks
    assert check(read_line(name), env.result.schedule) == []
    assert (info["cost"], info["tardiness"]) == (solved.cost_or_makespan, solved.tardiness or 0)
    assert not any(rewards[:-1]) and 0 < rewards[-1] <= 1


def test_the_stations_play_as_the_one_agent_does_and_share_the_reward():
    single, multi = DispatchEnv("ebike"), make_env("ebike")
    rewards, _ = play(single, seed=3)
    (seen, _), ended = multi.reset(seed=3), {"__all__": False}
    while not ended["__all__"]:
        actions = {
            agent: observation["action_mask"].nonzero()[0][-1]
            for agent, observation in seen.items()
        }
        seen, earned, ended, _, _ = multi.step(actions)
    assert multi.result.schedule == single.result.schedule
    assert len(earned) > 1 and set(earned.values()) == {rewards[-1]}


@pytest.mark.parametrize(
    ("options", "count"), [({}, 1), ({"vary": True}, 3), ({"line": "plant-50"}, 3)]
)
def test_a_family_and_a_varied_book_give_a_fresh_line_for_each_seed(options, count):
    env, lines = DispatchEnv(**{"line": "plant-50:0"} | options), set()
    for seed in (0, 1, 2, 0):
        play(env, seed=seed)
        lines.add(env.result.line.model_dump_json())
    assert len(lines) == count


def test_the_info_names_the_task_that_an_action_starts():
    env = DispatchEnv("paper", render_mode="ansi")
    _, info = env.reset(seed=0)
    env.step(2)
    assert env.render().startswith(f"{info['station']}: {info['candidates'][1]} from 0 to ")


def test_a_masked_action_is_replaced_with_a_warning_or_refused():
    env, strict = DispatchEnv("paper"), DispatchEnv("paper", strict=True)
    for each_env in (env, strict):
        each_env.reset(seed=0)
    with pytest.raises(IllegalActionError, match="action 20 is masked; take one of"):
        strict.step(20)
    with pytest.warns(UserWarning, match="masked action"):
        seen, *_, info = env.step(20)
    assert (
        info["masked_action"] and (seen["observations"] == strict.step(1)[0]["observations"]).all()
    )
    for nonsense in (21, -1, 0.5, None):
        with pytest.raises(IllegalActionError, match="is no action"):
            env.step(nonsense)
    play(env)
    with pytest.raises(IllegalActionError, match="call reset"):
        env.step(0)


def test_a_reward_of_ones_own_is_paid_also_at_a_dead_end():
    env = DispatchEnv("paper", reward=lambda result: -(result.makespan or 99))
    assert play(env, lambda seen: seen["action_mask"][1].astype(int))[0][-1] == -env.result.makespan
    env = DispatchEnv("15x10:0", reward=lambda result: -(result.makespan or 99))
    assert play(env, lambda seen: seen["action_mask"].argmax())[0][-1] == -99
    assert env.result.schedule is None and env.result.share_done < 1


def test_frames_keep_their_size_and_fill_up():
    env = gymnasium.make("albp/Dispatch-v0", line="plant-50:0", render_mode="rgb_array")
    env.reset(seed=0)
    first = env.render()
    while not env.step(env.unwrapped.action_masks().nonzero()[0][-1])[2]:
        pass
    last = env.render()
    assert first.shape == last.shape and (first.dtype, first.shape[2]) == (np.uint8, 3)
    assert (last < 255).mean() > (first < 255).mean()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"line": "papr"}, "did you mean 'paper'"),
        ({"line": {"tasks": []}}, "a dict is no line"),
        ({"line": "paper", "vary": True}, "has no orders"),
        ({"line": "factory", "sheet": "a"}, "sheet says how to read a file"),
        ({"encoder": 9}, "encoder=9 is unknown"),
        ({"random_starts": 2}, "from 0 to 1"),
        ({"reward": "mine.reward"}, "is no function"),
        ({"render_mode": "rgb"}, "render_mode='rgb' is unknown"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        make_env(**options)


def test_stock_rllib_trains_on_the_multi_agent_env(ray_cluster):
    first, second = runpy.run_path(str(EXAMPLES / "plain_rllib.py"))["main"]("paper", 2)
    assert 0 < first != second <= 3


def test_maskable_ppo_trains_on_the_gymnasium_env():
    pytest.importorskip("sb3_contrib")
    assert 9 <= runpy.run_path(str(EXAMPLES / "maskable_ppo.py"))["main"]("paper", 512) <= 20
