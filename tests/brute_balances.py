"""Small random lines with any features, and their optima by trying every balance.

This shares nothing with the balancer or with the checker.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product

import numpy as np

from albp_rllib import Line

FEATURES = (
    *("parallel", "strict", "mix", "peak", "u", "two-sided"),
    *("station", "together", "apart", "machines", "ordered", "any order"),
)
_EXCLUSIVE = [{"strict", "mix", "peak", "ordered", "any order"}, {"u", "two-sided"}]
_REFUSED = [{"two-sided", "ordered"}, {"two-sided", "any order"}, {"parallel", "any order"}]
WORKERS, LAST_PLACE = ("v", "w", "x"), 3


def go_together(features):
    return not any(len(pair & set(features)) > 1 for pair in _EXCLUSIVE + _REFUSED)


def feature_sets(size):
    return [chosen for chosen in combinations(FEATURES, size) if go_together(chosen)]


def random_case(features, seed, most_tasks=5):
    """The line, and the arguments of `balance_line`."""
    rng = np.random.default_rng([seed, *map(FEATURES.index, features)])
    count, has = int(rng.integers(most_tasks - 1, most_tasks + 1)), set(features).__contains__
    stations, arguments = ["s1"], {"parallel": int(rng.integers(2, 4)) if has("parallel") else 1}
    durations = rng.integers(0, 10, count).tolist()
    if has("strict") or has("mix") or has("peak"):
        stations = ["A", "B"]
        durations = [
            dict(zip("AB", pair, strict=True)) for pair in rng.integers(0, 10, (count, 2)).tolist()
        ]
        demands = {"A": int(rng.integers(1, 4)), "B": int(rng.integers(0, 3))}
        arguments["models"] = stations if has("strict") else demands
        arguments["peak"] = float(rng.choice([1, 1.1, 1.25])) if has("peak") else None
    if has("ordered") or has("any order"):
        stations, arguments["any_order"] = WORKERS, has("any order")
        able = [[w for w in WORKERS if rng.random() < 0.8] or ["w"] for _ in durations]
        durations = [{w: int(rng.integers(0, 10)) for w in workers} for workers in able]
    arguments["layout"] = next(filter(has, ("u", "two-sided")), None)
    arguments["machines"] = int(rng.integers(1, 3)) if has("machines") else None
    draws = {
        "side": (has("two-sided") * 0.8, lambda: str(rng.choice(["L", "R"]))),
        "station": (has("station") * 0.35, lambda: rng.integers(1, LAST_PLACE + 1, 2).tolist()),
        "together": (
            has("together") * 0.5,
            lambda: rng.choice(list("pq"), rng.choice([1, 1, 1, 2])).tolist(),
        ),
        "apart": (has("apart") * 0.6, lambda: rng.choice(list("pq"), rng.choice([1, 2])).tolist()),
        "machine": (
            has("machines") * 1.0,
            lambda: rng.choice(list("abc"), rng.choice([1] * 9 + [2])).tolist(),
        ),
    }
    names, density = [str(j) for j in rng.permutation(count)], rng.choice([0.2, 0.4, 0.7])
    arguments["restrictions"] = {
        name: {key: draw() for key, (share, draw) in draws.items() if rng.random() < share}
        for name in names
    }
    tasks = [
        {
            "id": name,
            "duration": durations[j],
            "after": [k for k in names[:j] if rng.random() < density],
        }
        for j, name in enumerate(names)
    ]
    tasks.sort(key=lambda task: task["id"])
    return Line.from_dict({"stations": [{"id": s} for s in stations], "tasks": tasks}), arguments


def shortest_cycles(line, arguments):
    """For each number of operators that some balance has, its shortest cycle as a fraction."""
    return _Enumeration(line, arguments).cycles()


def shortest_for(cycles, operators):
    """Rounded up to a thousandth, or None."""
    best = min((cycle for count, cycle in cycles.items() if count <= operators), default=None)
    return None if best is None else math.ceil(best * 1000) / 1000


def fewest_for(cycles, cycle_time):
    return min(
        (count for count, cycle in cycles.items() if cycle <= Fraction(str(cycle_time))),
        default=None,
    )


class _Enumeration:
    def __init__(self, line, arguments):
        self.tasks, self.given = {task.id: task for task in line.tasks}, arguments
        self.rules, self.layout = arguments["restrictions"], arguments["layout"]
        self.workers = WORKERS if "any_order" in arguments else None
        self.rest, self.contents = cache(self._rest), cache(self._contents)

    def cycles(self):
        return self.rest(frozenset(self.tasks), 1, ())

    def _rest(self, left, place, used):
        """Any subset of the tasks that are left may stand at this place, the empty one too."""
        if not left:
            return {0: Fraction(0)}
        workers = [None] if not self.workers else [w for w in self.workers if w not in used]
        workers = workers if self.given.get("any_order") else workers[:1]
        smallest = 0 if self.workers or place < LAST_PLACE else 1
        subsets = (
            frozenset(c) for n in range(smallest, len(left) + 1) for c in combinations(left, n)
        )
        found = {}
        for here, worker in product(subsets, workers):
            if not self._may_come_next(here, left, place):
                continue
            now_used = tuple(sorted((*used, worker))) if worker else ()
            for (stations, time), crew in product(
                self.contents(here, worker), range(1, self.given["parallel"] + 1)
            ):
                for count, cycle in self.rest(
                    left - here, min(place + 1, LAST_PLACE + 1), now_used
                ).items():
                    total, longest = count + crew * stations, max(cycle, time / crew)
                    found[total] = min(found.get(total, longest), longest)
        return found

    def _may_come_next(self, here, left, place):
        if any(place not in self.rules[name].get("station", [place]) for name in here):
            return False
        arcs = [(b, name) for name in left for b in self.tasks[name].after if b in left]
        for legs in product((0, 2) if self.layout == "u" else (0,), repeat=len(here)):
            turn = dict.fromkeys(left, 1) | dict(zip(here, legs, strict=True))
            if all(turn[first] <= turn[second] for first, second in arcs):
                return True
        return False

    def _contents(self, here, worker):
        """Each number of stations that these tasks may take at a place, and the time it needs."""
        found = {}
        is_two_sided = self.layout == "two-sided"
        for sides in product("LR" if is_two_sided else "L", repeat=len(here)):
            side = dict(zip(here, sides, strict=True))
            stations = [[name for name in here if side[name] == hand] for hand in set(sides)]
            if all(self.rules[n].get("side", side[n]) == side[n] for n in here) and all(
                self._may_share(station, worker) for station in stations
            ):
                orders = permutations(here) if len(stations) == 2 else [tuple(here)]
                times = (self._time(order, side, worker, len(stations) == 2) for order in orders)
                count = max(1, len(stations))
                found[count] = min(found.get(count, math.inf), *times)
        return list(found.items())

    def _may_share(self, names, worker):
        def labels(key, tasks):
            return [label for name in tasks for label in set(self.rules[name].get(key, []))]

        outside = labels("together", self.tasks.keys() - names)
        return (
            not set(labels("together", names)) & set(outside)
            and len(set(labels("apart", names))) == len(labels("apart", names))
            and len(set(labels("machine", names))) <= (self.given["machines"] or 0)
            and all(self.tasks[name].duration_on(worker) is not None for name in names if worker)
        )

    def _time(self, order, side, worker, waits):
        models = self.given.get("models") or [worker]
        clocks = {model: {"L": 0, "R": 0} for model in models}
        for model, clock in clocks.items():
            ends = {}
            for name in order:
                before = [b for b in self.tasks[name].after if waits and b in side]
                if any(b not in ends for b in before):
                    return math.inf
                start = max([clock[side[name]], *(ends[b] for b in before)])
                ends[name] = clock[side[name]] = start + self.tasks[name].duration_on(model)
        longest = Fraction(max(time for clock in clocks.values() for time in clock.values()))
        if not isinstance(models, dict):
            return longest
        means = (
            Fraction(sum(models[m] * clocks[m][s] for m in models), sum(models.values()))
            for s in "LR"
        )
        return max(*means, longest / Fraction(str(self.given["peak"])) if self.given["peak"] else 0)
