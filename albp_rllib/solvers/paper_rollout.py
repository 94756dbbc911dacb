"""Scheduling with one of the paper's agents: a greedy pass, then independent samples."""

from functools import lru_cache
from itertools import zip_longest
from time import perf_counter
from typing import Any

import numpy as np

from albp_rllib.engine.paper.check import JointPolicy, play, play_out
from albp_rllib.engine.paper.rules import Rules, refusal
from albp_rllib.engine.paper.simulator import PaperSimulator
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.problem import NEVER, Problem
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy
from albp_rllib.policies.manifest import MANIFEST_FILE

BATCH = 64
Q_TEMPERATURE = 0.03
"""The softmax temperature for Q-values, whose differences are only hundredths of the reward."""


def best_plan(
    problem: Problem, policy: Policy, samples: int, stop_at: float, seed: int
) -> Plan | None:
    """The best of `samples` passes, or of those ended by `stop_at`. The greedy one always ends."""
    require_own_line(problem, policy)
    rules, trained_on = _training_of(policy)
    simulator = PaperSimulator(problem, rules, trained_on)
    simulator.begin(1)
    play_out(simulator, JointPolicy(policy.networks))
    best, plan = simulator.makespans()[0], simulator.plan(0)
    temperature = Q_TEMPERATURE if policy.manifest.settings.get("algo") == "dqn" else 1.0
    joint_policy = JointPolicy(policy.networks, np.random.default_rng(seed), temperature)
    for done in range(1, samples, BATCH):
        if best == lower_bound(problem) or perf_counter() > stop_at:
            break
        simulator.begin(min(BATCH, samples - done))
        for _ in play(simulator, joint_policy):
            if perf_counter() > stop_at:
                break
        winner = int(simulator.makespans().argmin())
        if simulator.makespans()[winner] < best:
            best, plan = simulator.makespans()[winner], simulator.plan(winner)
    return plan if best < NEVER else None


def require_own_line(problem: Problem, policy: Policy) -> None:
    if reason := refusal(problem.expanded):
        raise InputError(f"{reason}; use a general policy", policy.folder)
    _require_same_line(problem.expanded, _training_of(policy)[1].expanded, policy)


@lru_cache(maxsize=8)
def _training_of(policy: Policy) -> tuple[Rules, Problem]:
    source, line = policy.folder / MANIFEST_FILE, policy.manifest.line
    rules = parse_document(Rules, policy.manifest.settings.get("rules"), source)
    if line is None or set(rules.networks(len(line.stations))) != set(policy.networks):
        raise InputError("its networks do not fit its line and rules; export it again", source)
    return rules, Problem.of(line)


def _require_same_line(line: ExpandedLine, trained: ExpandedLine, policy: Policy) -> None:
    actual, expected = _signature(line), _signature(trained)
    if actual == expected:
        return
    differences = (a or b for a, b in zip_longest(actual, expected) if a != b)
    kind, name, *_ = next(differences)
    raise InputError(
        f"this paper policy schedules only the line {trained.name!r} that it was trained on, and "
        f"line {line.name!r} differs at {kind} {name!r}; train on that line, or use a general "
        "policy",
        policy.folder,
    )


def _signature(line: ExpandedLine) -> list[tuple[Any, ...]]:
    """List all but names, deadlines and the horizon, which change neither state nor actions."""
    return [
        *(
            ("station", s.id, s.capacity, s.buffer, sorted(s.closed, key=str))
            for s in line.stations
        ),
        *(("resource", r.id, r.kind, r.stock) for r in line.resources),
        *(
            (
                "task",
                task.id,
                [task.duration_on(station.id) for station in line.stations],
                set(task.after),
                task.release,
                {name: amount for name, amount in task.needs.items() if amount},
            )
            for task in line.tasks
        ),
    ]
