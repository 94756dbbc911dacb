"""The search's speed, and its results on generated lines. Run it on a quiet machine."""

import resource
from time import perf_counter

import numpy as np
import typer

from albp_rllib import Line, read_line, solve
from albp_rllib.cli.output import print_table, say
from albp_rllib.engine.random_state import random_state
from albp_rllib.evaluation.comparison import gap_percent
from albp_rllib.model.problem import Problem
from albp_rllib.solvers.search import driver
from albp_rllib.solvers.search.race import Race
from albp_rllib.solvers.warm_up import load_kernels, load_walkers

SPEED_LINES = ("job_shop:1", "flow_shop:1", "project:1", "ebike", "workshop", "plant-1000:0")
SMALL_FAMILIES = ("15x10", "10x15", "15x10-closed", "10x15-closed")


def speed() -> None:
    rows = []
    for name in SPEED_LINES:
        problem = Problem.of(read_line(name))
        race = Race(problem, perf_counter() + 2)
        race.bound = 0
        driver.run(race, None, 0, 1)
        walker = driver.walker_kinds(problem)[0].__name__
        rows.append([name, len(problem.order), walker, round(race.moves // 2, -2)])
    print_table(["line", "tasks", "walker", "moves a second, one core"], rows)


def small_lines(count: int) -> None:
    """Print how often one second reaches the optimum, counting only states with a proven one."""
    rows = []
    for family in SMALL_FAMILIES:
        hits: list[list[bool]] = [[], []]
        for seed in range(count):
            line = read_line(f"{family}:{1000 + seed}")
            broken = random_state(line, np.random.default_rng(seed), down=1)
            for state_hits, state in zip(hits, (None, broken), strict=True):
                if (exact := solve(line, state=state, method="exact")).status == "optimal":
                    state_hits.append(
                        solve(line, state=state, time_limit=1).makespan == exact.makespan
                    )
        rows.append([family, *(f"{sum(column)} of {len(column)}" for column in hits)])
    print_table(["optimal at 1 s", "fresh", "after a breakdown"], rows)


def weighted_tardiness(machines: int, seed: int) -> Line:
    rng = np.random.default_rng(seed)
    times, weights = rng.integers(1, 101, 50).tolist(), rng.integers(1, 11, 50).tolist()
    dues = (rng.uniform(0.1, 0.7, 50) * sum(times) / machines).astype(int).tolist()
    tasks = [
        {"id": j, "duration": times[j], "due": dues[j], "weight": weights[j]} for j in range(50)
    ]
    stations = [{"id": machine} for machine in range(machines)]
    return Line.from_dict({"objective": {"tardiness": 1}, "stations": stations, "tasks": tasks})


def tardiness(long_run: float) -> None:
    gaps = []
    for line in (weighted_tardiness(machines, seed) for machines in (2, 4) for seed in range(2)):
        short, long = (solve(line, time_limit=limit).cost or 0 for limit in (2, long_run))
        gaps.append(f"{gap_percent(short, min(short, long)):.2f}")
    say(f"weighted tardiness at 2 s, in % above the best of {long_run:g} s: {', '.join(gaps)}")


def ebikes(count: int) -> Line:
    data = read_line("ebike").without_deadlines().to_dict()
    for stock in (item for item in data["resources"] if item.get("kind") != "reusable"):
        stock["stock"] *= count
    orders = [{"id": "o", "product": "ebike", "quantity": count}]
    return Line.from_dict(
        data
        | {"products": [{"id": "ebike", "tasks": data["tasks"]}], "orders": orders, "tasks": []}
    )


def large_lines() -> None:
    for name in ("wide-5000:0", "plant-5000:1"):
        line = read_line(name)
        costs = [solve(line, method=m, time_limit=2).cost_or_makespan for m in ("rule", "hybrid")]
        one_pass = solve(line, method="policy").cost_or_makespan
        say(f"{name}: one pass {one_pass}; in 2 s the rules {costs[0]}, the hybrid {costs[1]}")
    say(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def main(small: int = 100, long_run: float = 20) -> None:
    load_kernels(with_policy=True)
    load_walkers()
    speed()
    say(f"ten e-bikes in 10 s: {solve(ebikes(10), time_limit=10).makespan}")
    tardiness(long_run)
    large_lines()
    small_lines(small)


if __name__ == "__main__":
    typer.run(main)
