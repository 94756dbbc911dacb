"""Validation of a training spec, before Ray starts."""

import json
from collections.abc import Iterator
from math import inf
from operator import attrgetter

from albp_rllib.engine.paper.rules import refusal as paper_refusal
from albp_rllib.engine.support import require_for_general_policy
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.generators import generate
from albp_rllib.model.generators.patterns import patterns_like
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.policies.bundle import ENCODER_VERSIONS
from albp_rllib.policies.manifest import MANIFEST_FILE
from albp_rllib.rl.general.lines import held_out_counts
from albp_rllib.rl.own.checks import own_code_faults
from albp_rllib.rl.paper.options import size_faults
from albp_rllib.rl.plant.options import plant_faults, running_faults
from albp_rllib.rl.plant.streams import StreamSource
from albp_rllib.rl.spec import ES_OPTIONS, TrainingSpec
from albp_rllib.solvers.infeasible import evident_infeasibility

_CHOICES = {
    "policy.name": ("general", "paper", "plant"),
    "policy.state": ("full", "paper"),
    "policy.clock": ("event", "tick"),
    "policy.check": ("conflict", "always"),
    "policy.probability": ("exact", "paper"),
    "algo.name": ("ppo", "appo", "dqn", "es"),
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
    "policy.penalty": (0, 1e6),
    "policy.alpha": (0.01, 10),
    "policy.beta": (1e-12, inf),
    "algo.batch": (1, 100_000),
    "algo.gamma": (0.01, 1),
    "algo.gae_lambda": (0, 1),
    "algo.memory": (1, 10**8),
    "algo.warm_up": (1, 10**8),
    "algo.target_sync": (1, 10**8),
    "algo.tau": (1e-6, 1),
    "algo.exploration": (1e-6, 1),
    "algo.final_epsilon": (0, 1),
    "algo.noise": (1e-6, 100),
    "algo.momentum": (0, 0.999),
    "algo.decay": (0, 1),
}
_PAPER_OPTIONS = "state clock check probability shared masking penalty alpha beta"
_DQN_OPTIONS = "memory warm_up target_sync tau exploration final_epsilon"
_ONLY_WITH = {
    **{f"policy.{name}": {"policy": ["paper"]} for name in _PAPER_OPTIONS.split()},
    **{f"algo.{name}": {"algo": ["dqn"]} for name in _DQN_OPTIONS.split()},
    **{f"algo.{name}": {"algo": ["ppo", "appo"]} for name in ("epochs", "clip", "entropy")},
    **{f"algo.{name}": {"algo": ["ppo", "appo", "dqn"]} for name in ("grad_clip", "minibatches")},
    **{f"algo.{name}": {"algo": ["es"]} for name in ES_OPTIONS},
    "algo.gamma": {"algo": ["ppo", "dqn"], "policy": ["paper"]},
    "algo.gae_lambda": {"algo": ["ppo"], "policy": ["paper"]},
}
WIDEST_LAYER = 8192
OLDEST_TO_UPGRADE = {"general": 3, "plant": 1}
"""The oldest encoder whose columns all later ones keep, so that a policy can move to those."""


def check_spec(spec: TrainingSpec) -> None:
    """Raise unless the spec can be trained.

    Each stage relies on the earlier ones, so the first that finds faults reports them.
    """
    for stage in (
        _value_faults,
        running_faults,
        _pair_faults,
        _option_faults,
        _window_faults,
        _line_faults,
        _initial_bundle_faults,
        own_code_faults,
    ):
        if faults := list(stage(spec)):
            raise InputError(faults)


def _value_faults(spec: TrainingSpec) -> Iterator[str]:
    for key, choices in _CHOICES.items():
        if (value := attrgetter(key)(spec)) not in (*choices, None):
            yield f"{key}={value} is unknown; {suggestion(value, choices)}"
    for key, (low, high) in _RANGES.items():
        value = attrgetter(key)(spec)
        if value is not None and (not low <= value <= high or value == inf):
            wanted = "above 0" if high == inf else f"from {low} to {high}"
            yield f"{key}={value} is out of range; use a number {wanted}"
    known = ENCODER_VERSIONS.get(spec.policy.name, (spec.encoder,))
    # A plant policy is trained with all features, also where it starts from a bundle with fewer.
    if spec.encoder not in (known := known[-1:] if spec.policy.name == "plant" else known):
        fix = f"use {', '.join(map(str, known))}, or leave it out"
        yield f"encoder={spec.encoder} is unknown for policy={spec.policy.name}; {fix}"
    hidden = spec.policy.hidden
    if not hidden or not all(2 <= width <= WIDEST_LAYER for width in hidden):
        yield f"policy.hidden={hidden} is out of range; list widths from 2 to {WIDEST_LAYER}"


def _option_faults(spec: TrainingSpec) -> Iterator[str]:
    chosen = {"policy": spec.policy.name, "algo": spec.algo.name}
    for key, needs in _ONLY_WITH.items():
        value = attrgetter(key)(spec)
        applies = all(chosen[group] in names for group, names in needs.items())
        if value is not None and not applies:
            where = " ".join(f"{group}={'|'.join(names)}" for group, names in needs.items())
            yield f"{key} applies only to {where}; leave it out"
        elif value is None and applies and key != "policy.beta":
            yield f"{key}=null is not a setting; give a value, or leave it out"
    spec.policy.disturbances.check()
    takes_disturbances = spec.stream or (spec.policy.name, spec.sampler) == ("general", "batched")
    if spec.policy.disturbances.active and not takes_disturbances:
        where = "running=true, or policy=general sampler=batched"
        yield f"policy.disturbances applies only to {where}; leave it out"
    if spec.policy.disturbances.active and spec.policy.reward:
        yield "policy.reward does not go with policy.disturbances; leave one of them out"
    if spec.algo.name == "appo" and spec.algo.batch is not None:
        yield "algo.batch does not apply to algo=appo; use algo.minibatches"
    if spec.algo.name == "dqn" and spec.algo.batch is None:
        yield "algo.batch=null is not a setting of algo=dqn; give a value, or leave it out"
    if (spec.algo.warm_up or 0) > (spec.algo.memory or inf):
        yield f"algo.warm_up={spec.algo.warm_up} is more than algo.memory keeps; lower it"


def _pair_faults(spec: TrainingSpec) -> Iterator[str]:
    if spec.policy.name == "plant":
        yield from plant_faults(spec)
        return
    if spec.algo.name == "es":
        yield f"algo=es does not go with policy={spec.policy.name}; use policy=plant, or algo=ppo"
        return
    if spec.policy.name == "paper":
        if spec.lines or spec.validation:
            yield "policy=paper learns one line; leave out lines= and validation=, and give line="
        elif spec.line is None:
            yield f"policy=paper learns one line, not a family; use line={spec.family}:0"
        if spec.algo.rollouts != 1:
            yield "algo.rollouts applies only to policy=general or plant; leave it out"
        return
    if spec.agents != "multi" or spec.algo.name == "dqn":
        yield (
            f"policy=general does not go with agents={spec.agents} algo={spec.algo.name}; use "
            "agents=multi with algo=ppo or appo, or policy=paper"
        )
    elif min(spec.algo.rollouts, spec.algo.episodes // max(1, spec.env_runners)) < 2:
        yield (
            f"algo.rollouts={spec.algo.rollouts} with algo.episodes={spec.algo.episodes} leaves "
            "policy=general no episodes to compare; use 2 or more of each for every runner"
        )


def _window_faults(spec: TrainingSpec) -> Iterator[str]:
    validated, unseen = held_out_counts(spec)
    if spec.lines and validated + unseen >= len(spec.lines):
        yield (
            f"window: of {len(spec.lines)} books, {validated} for validation and {unseen} unseen "
            "leave none to train on; lower window.validation or window.unseen, or add books"
        )


def _line_faults(spec: TrainingSpec) -> Iterator[str]:
    if spec.stream:
        for books in StreamSource(spec).books:
            patterns_like(books, None)
        return
    if spec.family and spec.policy.name == "general":
        require_for_general_policy(expand(generate(spec.family, 0)))
    for document in filter(None, (spec.line, *spec.lines, *spec.validation)):
        line = Line.from_dict(document)
        problem = Problem.of(line)
        if refusal := evident_infeasibility(problem, "policy"):
            yield f"line {line.name!r} has no schedule to learn: {'; '.join(refusal.notes)}"
        elif spec.policy.name == "paper":
            reason = paper_refusal(problem.expanded)
            yield from [f"{reason}; use policy=general"] if reason else size_faults(spec, problem)
        elif spec.policy.name == "general":
            require_for_general_policy(problem.expanded)


def _initial_bundle_faults(spec: TrainingSpec) -> Iterator[str]:
    if spec.initial_bundle is None:
        return
    manifest = json.loads(spec.initial_bundle[MANIFEST_FILE])
    hidden, network = (manifest.get("settings", {}).get(key) for key in ("hidden", "network"))
    kinds = manifest["kind"], spec.policy.name
    if "plant" in kinds and kinds != ("plant", "plant"):
        fix = "give a bundle of the same kind as policy=, or init=shipped"
        yield f"init: the bundle is a {kinds[0]} policy, and this is policy={kinds[1]}; {fix}"
    elif "paper" in kinds:
        yield "init: only a general policy can be fine-tuned; use policy=general and such a bundle"
    elif network != spec.policy.network:
        fix = f"set policy.network={network}" if network else "leave out policy.network or init"
        yield f"init: the bundle's network is {network or 'ours'}; {fix}"
    elif hidden != list(spec.policy.hidden):
        yield f"init: the bundle's layers are {hidden}; set policy.hidden to that"
    elif spec.encoder != (encoder := manifest["encoder"]) and (
        network or not OLDEST_TO_UPGRADE.get(spec.policy.name, encoder) <= encoder < spec.encoder
    ):
        yield (
            f"init: the bundle has encoder {encoder}, and cannot go on with "
            f"encoder={spec.encoder}. Only our network moves to a later encoder, from "
            f"{OLDEST_TO_UPGRADE['general']} on; leave out encoder or init"
        )
