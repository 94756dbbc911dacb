"""How often the policy with 100 samples is optimal after a breakdown. No time limit affects it."""

from pathlib import Path

import numpy as np
import typer

from albp_rllib import load_policy, solve
from albp_rllib.cli.output import print_table
from albp_rllib.engine.random_state import random_state
from albp_rllib.model.generators import generate
from albp_rllib.policies.bundle import Policy


def measure(family: str, states: int, policy: Policy) -> list[object]:
    """A family's row, from one state per line. Infeasible ones match trivially, so are skipped."""
    matches: list[list[bool]] = []
    infeasible = 0
    while len(matches) < states:
        seed = len(matches) + infeasible
        line = generate(family, seed)
        state = random_state(line, np.random.default_rng([seed, 1]), down=1)
        exact = solve(line, method="exact", state=state)
        if exact.status == "infeasible":
            infeasible += 1
            continue
        if exact.status != "optimal":
            raise RuntimeError(f"the optimum of {line.name} was not proven")
        schedules = [
            solve(line, method="policy", policy=policy, state=state, samples=n) for n in (1, 100)
        ]
        matches.append([schedule.makespan == exact.makespan for schedule in schedules])
    return [family, states, infeasible, *(100 * np.mean(matches, axis=0)).round(1).tolist()]


def main(states: int = 200, policy: Path | None = None) -> None:
    headers = ["family", "states", "skipped as infeasible", "optimal %, greedy", "100 samples"]
    print_table(
        headers, [measure(name, states, load_policy(policy)) for name in ("15x10", "10x15")]
    )


if __name__ == "__main__":
    typer.run(main)
