"""Refuses a spec that cannot be trained, before Ray or torch is loaded."""

import json
from collections.abc import Iterator
from math import inf
from operator import attrgetter

from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.policies.manifest import MANIFEST_FILE
from albp_rllib.rl.spec import TrainingSpec
from albp_rllib.solvers.infeasible import evident_infeasibility

_CHOICES = {
    "policy.name": ("general",),
    "algo.name": ("ppo",),
    "agents": ("multi", "central"),
    "sampler": ("batched", "stock"),
}
_RANGES = {
    "seed": (0, 2**31 - 1),
    "policy.random_starts": (0, 1),
    "algo.lr": (1e-12, inf),
    "algo.final_lr_share": (0, 1),
    "algo.grad_clip": (1e-12, inf),
    "algo.episodes": (1, 100_000),
    "algo.rollouts": (1, 100_000),
    "algo.epochs": (1, 1000),
    "algo.minibatches": (1, 10_000),
    "algo.clip": (1e-6, 10),
    "algo.entropy": (0, 10),
}
WIDEST_LAYER = 8192


def check_spec(spec: TrainingSpec) -> None:
    faults = list(_value_faults(spec)) or [
        *_general_faults(spec),
        *_line_faults(spec),
        *_initial_bundle_faults(spec),
    ]
    if faults:
        raise InputError(faults)


def _value_faults(spec: TrainingSpec) -> Iterator[str]:
    for key, choices in _CHOICES.items():
        if (value := attrgetter(key)(spec)) not in choices:
            yield f"{key}={value} is unknown; {suggestion(value, choices)}"
    for key, (low, high) in _RANGES.items():
        if not low <= (value := attrgetter(key)(spec)) <= high or value == inf:
            wanted = "above 0" if high == inf else f"from {low} to {high}"
            yield f"{key}={value} is out of range; use a number {wanted}"
    hidden = spec.policy.hidden
    if not hidden or not all(2 <= width <= WIDEST_LAYER for width in hidden):
        yield f"policy.hidden={hidden} is out of range; list widths from 2 to {WIDEST_LAYER}"


def _general_faults(spec: TrainingSpec) -> Iterator[str]:
    if spec.policy.name != "general":
        return
    if spec.agents != "multi" or spec.algo.name != "ppo":
        yield (
            f"policy=general does not go with agents={spec.agents} algo={spec.algo.name}; use "
            "agents=multi algo=ppo, or policy=paper"
        )
    if min(spec.algo.rollouts, spec.algo.episodes // max(1, spec.env_runners)) < 2:
        yield (
            f"algo.rollouts={spec.algo.rollouts} with algo.episodes={spec.algo.episodes} leaves "
            "policy=general no episodes to compare; use 2 or more of each for every runner"
        )


def _line_faults(spec: TrainingSpec) -> Iterator[str]:
    if spec.line is not None:
        line = Line.from_dict(spec.line)
        if refusal := evident_infeasibility(Problem.of(line), "policy"):
            yield f"line {line.name!r} has no schedule to learn: {'; '.join(refusal.notes)}"


def _initial_bundle_faults(spec: TrainingSpec) -> Iterator[str]:
    if spec.initial_bundle is None:
        return
    manifest = json.loads(spec.initial_bundle[MANIFEST_FILE])
    hidden = manifest.get("settings", {}).get("hidden")
    if (manifest["kind"], spec.policy.name) != ("general", "general"):
        yield "init: only a general policy can be fine-tuned; use policy=general and such a bundle"
    elif hidden != list(spec.policy.hidden):
        yield f"init: the bundle's layers are {hidden}; set policy.hidden to that"
