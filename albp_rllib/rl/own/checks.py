"""Trying the user's code once, so that its faults show before Ray starts."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from albp_rllib.envs.rewards import EpisodeResult, paid
from albp_rllib.envs.single_agent import DispatchEnv
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.rl.general.lines import LineSource
from albp_rllib.rl.own.attempts import attempt
from albp_rllib.rl.own.sources import module_of
from albp_rllib.rl.spec import TrainingSpec

_NO_FIGURES: dict[str, Any] = dict.fromkeys(("makespan", "cost", "tardiness", "setup_time"))
_PASSED: set[int] = set()
"""Hashes of the specs whose code passed. A sweep's trials mostly share their code, and trying a
network takes a second."""


def own_code_faults(spec: TrainingSpec) -> Iterator[str]:
    shape = (spec.policy, spec.agents, spec.encoder, spec.line, spec.family, spec.initial_bundle)
    if not spec.code or (tried := hash(repr((shape, spec.code)))) in _PASSED:
        return
    trials = (
        ("policy.network", spec.policy.network, _try_network),
        ("policy.reward", spec.policy.reward, _try_reward),
    )
    faults = [
        f"{key}={path}: {fault}"
        for key, path, trial in trials
        if path and (fault := _fault_of(path, spec, trial))
    ]
    yield from faults
    if not faults:
        _PASSED.add(tried)


def _fault_of(path: str, spec: TrainingSpec, trial: Callable[[Any, TrainingSpec], None]) -> str:
    name, _, member = path.rpartition(".")
    fix = "keep the module in the working folder or on PYTHONPATH, and install what it imports"
    try:
        module = attempt(partial(module_of, name, spec.code[path]), f"importing {name}", fix)
        if not hasattr(module, member):
            public = [attribute for attribute in vars(module) if not attribute.startswith("_")]
            raise InputError(f"{name} has no {member!r}; {suggestion(member, public)}")
        trial(getattr(module, member), spec)
    except InputError as error:
        return str(error)
    return ""


def _try_network(network: Any, spec: TrainingSpec) -> None:
    from albp_rllib.rl.own.network_checks import try_network

    try_network(network, spec)


def _try_reward(reward: Any, spec: TrainingSpec) -> None:
    if not callable(reward):
        raise InputError(f"it is a {type(reward).__name__}; name a function of an EpisodeResult")
    line = LineSource(spec).draw(np.random.default_rng(0))
    env = DispatchEnv(line.without_deadlines())
    env.reset(seed=0)
    while not env.result:
        env.step(int(env.action_masks()[1:].any()))
    fix = "write a function from one EpisodeResult to a number"
    attempt(partial(paid, reward, env.result), "calling it", fix)
    if spec.family or line.without_deadlines().to_dict() != line.to_dict():
        fix = "where `finished` is false the figures are None, so return a low number there"
        attempt(partial(paid, reward, _as_dead_end(env.result)), "calling it on a dead end", fix)


def _as_dead_end(result: EpisodeResult) -> EpisodeResult:
    return replace(result, finished=False, share_done=0.5, default_reward=-0.5, **_NO_FIGURES)
