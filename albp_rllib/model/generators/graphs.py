"""Precedence graphs, as each task's predecessors. Every link points to an earlier task."""

from numpy.random import Generator

Graph = list[list[int]]


def chains(lengths: list[int]) -> Graph:
    """Jobs whose operations follow one another."""
    graph: Graph = []
    for length in lengths:
        first = len(graph)
        graph += [[first + step - 1] if step else [] for step in range(length)]
    return graph


def trees(rng: Generator, tasks: int, products: int) -> Graph:
    """Parts that merge into sub-assemblies, and those into a few products."""
    graph: Graph = [[] for _ in range(tasks)]
    branching, tips = rng.uniform(0.1, 0.45), list(range(tasks - products, tasks))
    for task in reversed(range(tasks - products)):
        tip = int(rng.integers(len(tips)))
        graph[tips[tip]].append(task)
        if rng.random() < branching:
            tips.append(task)
        else:
            tips[tip] = task
    return graph


def network(rng: Generator, tasks: int, links: float, reach: int) -> Graph:
    """About `links` predecessors a task among the `reach` before it; a long reach makes it wide."""
    sources = int(rng.integers(1, 2 + reach // 3))
    counts = rng.poisson(links - 1, tasks) + 1 if links >= 1 else (rng.random(tasks) < links) * 1
    return [
        sorted(set(rng.integers(max(0, task - reach), task, count).tolist()))
        if task >= sources
        else []
        for task, count in enumerate(counts)
    ]
