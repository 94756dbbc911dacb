"""The time of the plant policy's pass, and what env runners give ES. Run it on a quiet machine."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from statistics import fmean, geometric_mean
from time import perf_counter

import numpy as np
import typer

from albp_rllib import Line, load_policy, read_line
from albp_rllib.cli.output import print_table, say
from albp_rllib.engine.plant.dispatcher import Dispatcher
from albp_rllib.experiments.cluster import running_ray
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.model.generators.books import Books
from albp_rllib.model.problem import Problem
from albp_rllib.rl.trainer import Trainer
from albp_rllib.solvers.rollout import best_plan

PLANTS = ("workshop", "plant-500:1", "plant-500:3", "varied_plant:4")
BOOKS, REPEATS, GENERATIONS = 3, 7, 100
LAYOUTS = {
    "one env runner": ["env_runners=1"],
    "two env runners": ["env_runners=2"],
    "two threads": ["cpus=2"],
    "two trials of one env runner, which never wait for each other": ["env_runners=1"] * 2,
}


def least_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        began = perf_counter()
        work()
        times.append(perf_counter() - began)
    return min(times)


def pass_seconds(book: Line) -> tuple[float, float]:
    """The seconds of the compiled pass alone, and including the building of the book's arrays."""
    policy, problem = load_policy("shipped-plant"), Problem.of(book)
    assert policy.plant is not None
    alone = least_seconds(partial(Dispatcher(problem).play, policy.plant.bidder(problem)))
    return alone, least_seconds(lambda: best_plan(Problem.of(book), policy, 1, None, 0))


def passes() -> None:
    workshop = Problem.of(read_line("workshop"))
    general, plant = (
        least_seconds(partial(best_plan, workshop, load_policy(name), 1, None, 0))
        for name in ("shipped", "shipped-plant")
    )
    say(f"workshop: {1000 * plant:.2f} ms, and the general policy {general / plant:.1f} times that")
    rows = []
    for orders in (25, 100):
        growths = []
        for books in (Books(read_line(name)) for name in PLANTS):
            for rng in map(np.random.default_rng, range(BOOKS)):
                short, long = (pass_seconds(books.draw(rng, n)) for n in (orders, 10 * orders))
                growths.append(np.divide(long, short))
        rows.append(
            [orders, *(round(geometric_mean(growth), 1) for growth in np.transpose(growths))]
        )
    print_table(["ten times the orders, from", "the pass", "with the arrays"], rows)


def runners() -> None:
    """Time ES with each layout. They take turns, so drift in the machine's speed hits all alike."""
    with running_ray(cpus=6), ThreadPoolExecutor(2) as threads:
        trials = [[trainer_with(resource) for resource in layout] for layout in LAYOUTS.values()]
        seconds = np.zeros(len(LAYOUTS))
        for generation in range(GENERATIONS):
            step = partial(Trainer.step, progress=generation / GENERATIONS)
            for number, trainers in enumerate(trials):
                began = perf_counter()
                ends = threads.map(partial(ended_at, step), trainers)
                seconds[number] += (fmean(ends) - began) * (generation > 0)
        passes = trials[0][0].episodes - trials[0][0].spec.algo.episodes
        rates = passes * np.array([*map(len, trials)]) / seconds
        for trainer in chain.from_iterable(trials):
            trainer.close()
    rows = (
        [name, round(rate), round(rate / rates[0], 2)]
        for name, rate in zip(LAYOUTS, rates, strict=True)
    )
    print_table(["algo=es with", "passes a second", "over the first"], rows)


def trainer_with(resource: str) -> Trainer:
    return Trainer(training_spec(["policy=plant", "line=workshop", f"resources.{resource}"]))


def ended_at(step: Callable[[Trainer], object], trainer: Trainer) -> float:
    step(trainer)
    return perf_counter()


def main(training: bool = True) -> None:
    passes()
    if training:
        runners()


if __name__ == "__main__":
    typer.run(main)
