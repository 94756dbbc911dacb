"""The families, each a function from a random generator to a line."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from albp_rllib.model.generators import graphs
from albp_rllib.model.generators.deadlines import add_deadlines
from albp_rllib.model.generators.dynamic_shop import dynamic_job_shop
from albp_rllib.model.generators.erp_plants import erp_plant
from albp_rllib.model.generators.line_arrays import LineArrays, ResourceArrays
from albp_rllib.model.generators.order_books import late_job_shop, order_book
from albp_rllib.model.generators.plants import plant
from albp_rllib.model.generators.varied_plants import varied_plant
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import UNABLE, Integers


def _between(rng: Generator, low: int, high: int) -> int:
    """A log-uniform whole number from low to high."""
    return int(np.exp(rng.uniform(np.log(low), np.log(high + 1))))


def _eligibility(rng: Generator, first_choice: Integers, stations: int) -> np.ndarray:
    """[tasks, stations]: a first choice and a few others, some stations being more versatile."""
    tasks, most = len(first_choice), _between(rng, 2, stations)
    draw = rng.gumbel(size=(tasks, stations)) + rng.choice([0, 0, 0.7]) * rng.normal(size=stations)
    draw[np.arange(tasks), first_choice] = np.inf
    return (-draw).argsort(axis=1).argsort(axis=1) < rng.integers(1, most + 1, (tasks, 1))


def _times(rng: Generator, able: np.ndarray, spread: float) -> Integers:
    """Times that differ between stations not at all (spread 0) or independently (spread 1)."""
    longest = int(rng.choice([6, 10, 20, 30, 100]))
    shortest = max(1, int(longest * rng.choice([0, 0, 0.1, 0.35])))
    by_task = rng.integers(shortest, longest + 1, (len(able), 1))
    by_station = rng.integers(shortest, longest + 1, able.shape)
    return np.where(
        able, np.rint((1 - spread) * by_task + spread * by_station).astype(np.int64), UNABLE
    )


def _shop(rng: Generator, graph: graphs.Graph, first_choice: Integers, stations: int) -> LineArrays:
    able = _eligibility(rng, first_choice, stations)
    spread = rng.choice([0, 0, 0.3, 1, 1])
    return LineArrays(graph, _times(rng, able, spread), np.ones(stations, dtype=np.int64))


def job_shop(rng: Generator, tasks: int | None = None) -> Line:
    """Chains of operations, each with a choice of machines."""
    stations = _between(rng, 4, 15)
    jobs = _between(rng, max(6, stations * 2 // 3), 25)
    if tasks:
        jobs = tasks // stations
    if tasks or rng.random() < 0.5:
        lengths = [stations] * jobs
        first_choice = np.concatenate([rng.permutation(stations) for _ in range(jobs)])
    else:
        longest = _between(rng, 4, 14)
        lengths = rng.integers(longest // 2 + 1, longest + 1, jobs).tolist()
        popularity = rng.dirichlet(np.full(stations, 4))
        first_choice = rng.choice(stations, sum(lengths), p=popularity)
    return _shop(rng, graphs.chains(lengths), first_choice, stations).to_line("job_shop")


def classic_job_shop(rng: Generator, tasks: int | None = None) -> Line:
    """Every job visits every machine once, and no operation has a choice."""
    stations = int(rng.integers(6, 19))
    jobs = _between(rng, max(8, stations - 2), max(20, 360 // stations))
    if tasks:
        jobs = tasks // stations
    machine = np.concatenate([rng.permutation(stations) for _ in range(jobs)])
    able = machine[:, None] == np.arange(stations)
    durations = np.where(able, rng.integers(1, 100, (len(able), 1)), UNABLE)
    capacity = np.ones(stations, dtype=np.int64)
    return LineArrays(graphs.chains([stations] * jobs), durations, capacity).to_line(
        "classic_job_shop"
    )


def _large_job_shop(rng: Generator) -> Line:
    return classic_job_shop(rng, _between(rng, 360, 1200))


def flow_shop(rng: Generator) -> Line:
    """Many products through the same stages, each stage a group of unlike stations."""
    groups = [_between(rng, 2, 10) for _ in range(rng.integers(3, 6))]
    jobs, stage_of = _between(rng, 12, 60), np.repeat(np.arange(len(groups)), groups)
    able = np.tile(np.arange(len(groups)), jobs)[:, None] == stage_of
    able &= (rng.random(able.shape) < rng.uniform(0.5, 1.5)) | (able.cumsum(axis=1) == 1)
    durations = _times(rng, able, rng.choice([0.3, 1, 1]))
    capacity = np.ones(len(stage_of), dtype=np.int64)
    return LineArrays(graphs.chains([len(groups)] * jobs), durations, capacity).to_line("flow_shop")


def _assembly(rng: Generator, tasks: int, stations: int) -> LineArrays:
    if rng.random() < 0.5:
        graph = graphs.trees(rng, tasks, _between(rng, 1, 6))
    else:
        graph = graphs.network(rng, tasks, rng.uniform(0.7, 2), _between(rng, 6, tasks))
    arrays = _shop(rng, graph, rng.integers(stations, size=tasks), stations)
    if rng.random() < 0.25:
        arrays.duration = _times(rng, np.ones((tasks, stations), dtype=bool), rng.choice([0, 0.3]))
    return arrays


def assembly(rng: Generator) -> Line:
    """Assembly trees and wide graphs on a choice of stations."""
    return _assembly(rng, _between(rng, 25, 120), _between(rng, 3, 12)).to_line("assembly")


def repeated_assembly(rng: Generator) -> Line:
    """One product built several times by a shared crew, as an order or as copies of its tasks."""
    tasks, stations = _between(rng, 15, 70), _between(rng, 4, 10)
    arrays = _assembly(rng, tasks, stations)
    if rng.random() < 0.7:
        # Neighbouring tasks belong to one part of the product, and so to the same few stations.
        home = np.sort(rng.integers(stations, size=tasks))
        helpers = rng.random((stations, stations)) < rng.uniform(0.5, 2.5) / stations
        able = helpers[home] & (rng.random((tasks, stations)) < 0.8)
        able[np.arange(tasks), home] = True
        arrays.duration = _times(rng, able, rng.choice([0, 0.3, 0.3]))
    arrays.capacity = rng.choice([1, 1, 1, 2] if rng.random() < 0.5 else [1], stations)
    if rng.random() < 0.75:
        need = rng.choice([1, 2, 3], tasks, p=rng.dirichlet([8, 3, 1]))
        stock = round(need.mean() * arrays.capacity.sum() * rng.uniform(0.4, 0.9))
        arrays.resources.append(ResourceArrays("crew", True, max(3, stock), need))
    if rng.random() < 0.5:
        arrays.add_tools(rng, _between(rng, 1, 3), rng.uniform(0.1, 0.3), rng.random() / 2)
    copies = _between(rng, 1, 260 // tasks)
    if rng.random() < 0.5:
        return arrays.repeated(copies).to_line("repeated_assembly")
    line = arrays.to_line("repeated_assembly").to_dict()
    product = {"id": "unit", "tasks": line.pop("tasks")}
    order = {"id": "o1", "product": "unit", "quantity": copies}
    line.pop("format", None)
    return Line.from_dict(line | {"products": [product], "orders": [order]})


def project(rng: Generator) -> Line:
    """One floor with room for everything, where crews and tools are the limit."""
    tasks = _between(rng, 20, 140)
    graph = graphs.network(rng, tasks, rng.uniform(1.2, 2.4), _between(rng, tasks // 4, tasks))
    arrays = LineArrays(graph, _times(rng, np.ones((tasks, 1), dtype=bool), 0), np.array([tasks]))
    arrays.add_tools(rng, _between(rng, 2, 6), rng.uniform(0.25, 1.1), rng.uniform(0.08, 0.55))
    return arrays.to_line("project")


def zones(rng: Generator, tasks: int | None = None) -> Line:
    """One large product: zones that take one task at a time, a crew, and many milestones."""
    count, crew = (50, 8) if tasks else (_between(rng, 5, 30), _between(rng, 4, 12))
    tasks = tasks or _between(rng, 50, 200)
    graph = graphs.network(rng, tasks, rng.uniform(1.2, 3), _between(rng, 15, tasks // 2))
    durations = np.clip(rng.lognormal(3.8, rng.uniform(0.7, 1.3), (tasks, 1)), 2, 1260)
    arrays = LineArrays(graph, durations.astype(np.int64), np.array([tasks]))
    arrays.add_milestones(rng, rng.uniform(0.05, 0.35))
    arrays.resources.append(
        ResourceArrays("crew", True, crew, rng.choice([1, 1, 1, 2, 2, 3], tasks))
    )
    popularity = rng.dirichlet(np.ones(count))
    occupied = rng.multinomial(rng.integers(0, 4, tasks), popularity) > 0
    arrays.resources += [
        ResourceArrays(f"zone{z + 1}", True, 1, occupied[:, z] * 1) for z in range(count)
    ]
    return arrays.to_line("zones")


def factory(rng: Generator) -> Line:
    """Any mix of capacities, buffers, tools, milestones, releases, closed spans and deadlines."""
    stations = _between(rng, 2, 15)
    arrays = _assembly(rng, _between(rng, 15, 80), stations)
    arrays.capacity = rng.integers(1, _between(rng, 1, 4) + 1, stations)
    additions = [
        partial(arrays.add_milestones, rng, 0.1),
        partial(arrays.add_buffers, rng, _between(rng, 1, 2)),
        partial(
            arrays.add_tools, rng, _between(rng, 1, 4), rng.uniform(0.2, 0.8), rng.random() / 2
        ),
        partial(arrays.add_releases, rng, 0.15),
        partial(arrays.add_closed_spans, rng, 0.6),
        partial(add_deadlines, arrays, rng, rng.uniform(0.05, 0.3), 0.4),
    ]
    for add in additions:
        if rng.random() < 0.5:
            add()
    return arrays.to_line("factory")


def _small_draft(rng: Generator, stations: int, tasks: int) -> LineArrays:
    graph = graphs.network(rng, tasks, 0.7, tasks)
    durations = rng.integers(2, 9, (tasks, 1)) + rng.integers(0, 8, (tasks, stations))
    arrays = LineArrays(graph, durations, rng.choice([1, 1, 2, 3], stations))
    arrays.add_buffers(rng, 2)
    return arrays


def small_loose(rng: Generator, stations: int, tasks: int) -> Line:
    """The tasks, stations and buffers that `small` draws, under limits like the paper's example.

    That has no tools, and one deadline that leaves the time to do the tasks one after another.
    """
    arrays = _small_draft(rng, stations, tasks)
    arrays.horizon = int(arrays.duration.mean(axis=1).sum())
    return arrays.to_line(f"{stations}x{tasks}-loose")


def small(rng: Generator, stations: int, tasks: int, closed: bool = False) -> Line:
    """A line of the paper's sizes, with buffers, tools and deadlines that bind."""
    arrays = _small_draft(rng, stations, tasks)
    arrays.add_tools(rng, 2, 0.4, 0.4)
    if closed:
        arrays.add_closed_spans(rng, 0.6)
    add_deadlines(arrays, rng, 0.3, 0.4)
    return arrays.to_line(f"{stations}x{tasks}" + "-closed" * closed)


def _any_small(rng: Generator) -> Line:
    return small(rng, _between(rng, 3, 16), _between(rng, 8, 24), closed=rng.random() < 0.5)


def _small_plant(rng: Generator) -> Line:
    """A small plant. An episode gives one reward at any length, so short ones train faster."""
    return plant(rng, _between(rng, 40, 280))


def _long_plant(rng: Generator) -> Line:
    """A plant with a long book, which alone shows the long-run cost of leaving stations idle."""
    return plant(rng, _between(rng, 350, 1000))


def wide(rng: Generator, tasks: int = 500) -> Line:
    """A line with a third of its tasks ready at once, on 20 stations that share tools."""
    graph = graphs.chains([3] * (tasks // 3) + [1] * (tasks % 3))
    able = (rng.random((tasks, 20)) < 0.2) | (rng.integers(20, size=(tasks, 1)) == np.arange(20))
    arrays = LineArrays(
        graph, np.where(able, rng.integers(5, 30, able.shape), UNABLE), np.full(20, 1)
    )
    arrays.resources.append(ResourceArrays("crew", True, 24, rng.integers(1, 4, tasks)))
    return arrays.to_line("wide")


_MIX: dict[Callable[[Generator], Line], float] = {
    job_shop: 0.38,
    flow_shop: 0.05,
    assembly: 0.07,
    project: 0.24,
    zones: 0.04,
    factory: 0.11,
    _any_small: 0.11,
}


_MIX_2: dict[Callable[[Generator], Line], float] = {
    _small_plant: 0.07,
    _long_plant: 0.01,
    varied_plant: 0.19,
    repeated_assembly: 0.13,
    job_shop: 0.19,
    classic_job_shop: 0.08,
    flow_shop: 0.02,
    project: 0.14,
    zones: 0.01,
    factory: 0.05,
    _any_small: 0.11,
}


_MIX_3: dict[Callable[[Generator], Line], float] = {
    _small_plant: 0.10,
    _long_plant: 0.012,
    varied_plant: 0.21,
    repeated_assembly: 0.11,
    job_shop: 0.18,
    classic_job_shop: 0.04,
    _large_job_shop: 0.008,
    flow_shop: 0.02,
    project: 0.12,
    zones: 0.01,
    factory: 0.04,
    _any_small: 0.15,
}


def _one_of(mix: dict[Callable[[Generator], Line], float], rng: Generator) -> Line:
    return list(mix)[rng.choice(len(mix), p=list(mix.values()))](rng)


FAMILIES: dict[str, Callable[[Generator], Line]] = {
    "mixed": partial(_one_of, _MIX),
    "mixed-2": partial(_one_of, _MIX_2),
    "mixed-3": partial(_one_of, _MIX_3),
    "job_shop": job_shop,
    "classic_job_shop": classic_job_shop,
    "flow_shop": flow_shop,
    "assembly": assembly,
    "repeated_assembly": repeated_assembly,
    "project": project,
    "zones": zones,
    "factory": factory,
    "15x10": partial(small, stations=15, tasks=10),
    "10x15": partial(small, stations=10, tasks=15),
    "15x10-closed": partial(small, stations=15, tasks=10, closed=True),
    "10x15-closed": partial(small, stations=10, tasks=15, closed=True),
    "15x10-loose": partial(small_loose, stations=15, tasks=10),
    "10x15-loose": partial(small_loose, stations=10, tasks=15),
    "zones-800": partial(zones, tasks=800),
    "plant": plant,
    **{f"plant-{tasks}": partial(plant, tasks=tasks) for tasks in (50, 250, 500, 1000, 5000)},
    "varied_plant": varied_plant,
    "erp_plant": erp_plant,
    "order_book": order_book,
    "late_job_shop": late_job_shop,
    "dynamic_job_shop": dynamic_job_shop,
    "wide-500": wide,
    "wide-5000": partial(wide, tasks=5000),
}


def generate(family: str, seed: int) -> Line:
    line = FAMILIES[family](np.random.default_rng(seed))
    return line.model_copy(update={"name": f"{family}:{seed}"})
