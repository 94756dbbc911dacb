"""Whether reacting pays: `albp simulate` over generated lines, pooled by family.

Makespans are in percent of the undisturbed exact plan's.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import typer

from albp_rllib import Line
from albp_rllib.cli.output import log, say
from albp_rllib.cli.simulate import print_summaries
from albp_rllib.evaluation.shift import Outcome
from albp_rllib.evaluation.simulation import Options, simulate, summarise, usual_disturbances
from albp_rllib.model.generators.families import FAMILIES, job_shop

# How to draw a line, how many lines, and how many shifts of each.
GROUPS: dict[str, tuple[Callable[[np.random.Generator], Line], int, int]] = {
    "10x15": (FAMILIES["10x15"], 10, 6),
    "job shops of up to 60 tasks": (partial(job_shop, tasks=60), 6, 3),
}
OPTIONS = Options(time_limit=0.1, plan_time_limit=2)


def relative_outcomes(line: Line, runs: int, seed: int) -> dict[str, list[Outcome]]:
    run = partial(simulate, line, usual_disturbances(line), runs=runs, seed=seed)
    result = run(methods=["shifted", "replanned", "rule", "policy"], options=OPTIONS)
    sampled = run(methods=["policy"], options=replace(OPTIONS, samples=32))
    scale = 100 / (result.planned_makespan or 1)
    return {
        method: [replace(s, makespan=s.makespan and s.makespan * scale) for s in shifts]
        for method, shifts in {**result.outcomes, "policy x32": sampled.outcomes["policy"]}.items()
    }


def main(quick: bool = False) -> None:
    for name, (draw, lines, runs) in list(GROUPS.items())[: 1 if quick else None]:
        pooled: dict[str, list[Outcome]] = defaultdict(list)
        for seed in range(1 if quick else lines):
            log(f"{name}: line {seed + 1}")
            line = draw(np.random.default_rng(seed))
            for method, shifts in relative_outcomes(line, 2 if quick else runs, seed).items():
                pooled[method] += shifts
        say(name)
        print_summaries(summarise(pooled))


if __name__ == "__main__":
    typer.run(main)
