"""When a trained policy pays: new weeks of a plant under breakdowns, with equal time to think.

Every method replans at the same moments, on one core, and the stations follow its plan in between.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from albp_rllib import Line, load_policy, read_line
from albp_rllib.cli.output import log, print_table, say
from albp_rllib.evaluation.following import Follower, Planner
from albp_rllib.evaluation.intervals import ratio_of_means
from albp_rllib.evaluation.shift import Shift, ShiftResult
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.generators.books import Books
from albp_rllib.model.problem import Problem
from albp_rllib.solvers.replanning.planners import policy_planner, rule_planner, search_planner
from albp_rllib.solvers.warm_up import load_kernels, load_walkers

DAY = 1440
DISTURBANCES = Disturbances(time_between_breakdowns=10 * DAY, repair_time=180, duration_noise=0.2)
"""The disturbances, in minutes. On twelve stations that is about one breakdown a day."""
CASES = ["1:0.03:100", "1:0.3:30", "2.5:0.08:20"]
CASE_HELP = "SIZE:SECONDS:BOOKS: a book against the plant's own, the time for a replan, how many."


def planners(policy: Path | None) -> dict[str, Callable[[float], Planner]]:
    """The methods by name, each a planner for a time limit. The first is the baseline."""
    methods: dict[str, Callable[[float], Planner]] = {
        "best rule": rule_planner,
        "search with no training": partial(search_planner, None),
        "shipped policy": partial(policy_planner, load_policy()),
    }
    if policy:
        methods["trained policy"] = partial(policy_planner, load_policy(policy))
        methods["search with the trained policy"] = partial(search_planner, load_policy(policy))
    return methods


def row(name: str, results: list[ShiftResult], baseline: list[ShiftResult]) -> list[object]:
    costs, base = ([result.cost or 0.0 for result in runs] for runs in (results, baseline))
    ended = f"{sum(result.cost is not None for result in results)}/{len(results)}"
    if any(result.cost is None for result in (*results, *baseline)):
        return [name, ended, *[None] * 5]
    seconds = [time for result in results for time in result.decision_seconds]
    return [
        name,
        ended,
        round(float(np.mean(costs))),
        "{:.2f} ({:.2f} to {:.2f})".format(*ratio_of_means(costs, base)),
        round(float(np.mean([result.late_orders or 0 for result in results])), 1),
        round(len(seconds) / len(results), 1),
        round(1000 * float(np.mean(seconds))),
    ]


def study(books: list[Line], methods: dict[str, Planner], period: float) -> None:
    outcomes: dict[str, list[ShiftResult]] = {name: [] for name in methods}
    for number, book in enumerate(books):
        log(f"book {number + 1}/{len(books)}")
        for name, planner in methods.items():
            simulation = Shift(book, DISTURBANCES, number)
            outcomes[name].append(simulation.follow(Follower(planner, period)))
    headers = ["method", "ended", "mean cost", "over the rule (95% interval)", "late orders"]
    rows = (row(name, results, outcomes["best rule"]) for name, results in outcomes.items())
    print_table([*headers, "replans", "ms a replan"], rows)


def main(
    line: Annotated[str, typer.Option(help="A plant with orders, in minutes.")] = "workshop",
    policy: Annotated[Path | None, typer.Option(help="A bundle trained on it.")] = None,
    case: Annotated[list[str], typer.Option(help=CASE_HELP)] = CASES,
    quick: bool = False,
) -> None:
    plant, makers = read_line(line), planners(policy)
    load_kernels(with_policy=True)
    load_walkers(Problem.of(plant))
    for text in case[: 1 if quick else None]:
        size, seconds, books = map(float, text.split(":"))
        rng, orders = np.random.default_rng(2), round(size * len(plant.orders))
        drawn = [Books(plant).draw(rng, orders) for _ in range(2 if quick else int(books))]
        tasks = np.mean([book.task_count for book in drawn])
        say(f"{orders} orders, about {tasks:.0f} tasks; {seconds:g} s for a replan")
        study(drawn, {name: make(seconds) for name, make in makers.items()}, period=DAY)


if __name__ == "__main__":
    typer.run(main)
