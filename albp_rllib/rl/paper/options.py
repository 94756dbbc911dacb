"""The paper's options in a spec, and limits on the sizes that they lead to. No Ray, no torch."""

from collections.abc import Iterator
from itertools import pairwise
from math import log10

from albp_rllib.engine.paper.actions import EXACT_COUNT_BELOW, capacities_by_agent, count_actions
from albp_rllib.engine.paper.rules import Rules, last_tick
from albp_rllib.model.problem import Problem
from albp_rllib.rl.spec import TrainingSpec

MOST_ACTIONS = 50_000
MOST_STATE_ENTRIES = 50_000
MOST_WEIGHTS = 100_000_000
MOST_TICKS = 20_000
MOST_MEMORY_GB = 8


def rules_of(spec: TrainingSpec) -> Rules:
    options = {name: getattr(spec.policy, name) for name in Rules.model_fields if name != "agents"}
    options["shared"] = options["shared"] and spec.agents == "multi"
    return Rules.model_validate({"agents": spec.agents, **options})


def network_sizes(spec: TrainingSpec, problem: Problem) -> tuple[int, list[int]]:
    """The entries of the state, and each agent's number of actions."""
    rules = rules_of(spec)
    slots = capacities_by_agent(problem.capacity.tolist(), rules)
    count_of = {
        capacities: count_actions(len(problem.done), capacities) for capacities in set(slots)
    }
    return rules.observation_size(problem), [count_of[capacities] for capacities in slots]


def size_faults(spec: TrainingSpec, problem: Problem) -> Iterator[str]:
    rules, name = rules_of(spec), f"line {problem.line.name!r}"
    entries, counts = network_sizes(spec, problem)
    if (most := max(counts)) > MOST_ACTIONS:
        count = f"{most:,}" if most < EXACT_COUNT_BELOW else f"over 10^{int(log10(most))}"
        station = problem.line.stations[int(problem.capacity.argmax())].id
        whose = "central actions" if rules.central else f"actions at station {station!r}"
        fix = "agents=multi, or policy=general" if rules.central else "policy=general"
        yield f"{name} has {count} {whose}, and a network may have {MOST_ACTIONS:,}; use {fix}"
    elif entries > MOST_STATE_ENTRIES:
        yield (
            f"{name} has a state of {entries:,} entries, and the limit is "
            f"{MOST_STATE_ENTRIES:,}; use policy=general"
        )
    else:
        yield from _memory_faults(spec, entries, counts[:1] if rules.shared else counts)
    if rules.clock == "tick" and (ticks := last_tick(problem)) > MOST_TICKS:
        yield (
            f"policy.clock=tick: an episode of {name} may take {ticks:,} ticks, and the limit is "
            f"{MOST_TICKS:,}; use policy.clock=event, or give the line a horizon"
        )


def _memory_faults(spec: TrainingSpec, entries: int, counts: list[int]) -> Iterator[str]:
    hidden = spec.policy.hidden
    weights = sum(a * b for count in counts for a, b in pairwise([entries, *hidden, count]))
    if weights > MOST_WEIGHTS:
        yield (
            f"policy.hidden={hidden} makes {weights:,} weights on this line, and the limit is "
            f"{MOST_WEIGHTS:,}; use narrower layers, policy.shared=true or policy=general"
        )
    gigabytes = (spec.algo.memory or 0) * sum(4 * entries + count for count in counts) / 1e9
    if gigabytes > MOST_MEMORY_GB:
        yield (
            f"algo.memory={spec.algo.memory} takes {gigabytes:.0f} GB on this line, and the limit "
            f"is {MOST_MEMORY_GB}; keep fewer decisions"
        )
