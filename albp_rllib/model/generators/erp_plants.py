"""Factories: components, times per lot, skills, shifts, purchases, ovens and transfer lots."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.random import Generator

from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.builder import build, in_order_of
from albp_rllib.model.timing.plans import costs_of

Item = dict[str, Any]

START = datetime(2027, 3, 1, 6)
SHIFTS = {"early": "06:00-14:00", "late": "14:00-22:00", "both": "06:00-22:00"}
MACHINING = {"turn": "cnc", "mill": "cnc", "drill": "drilling", "grind": "grinding"}
"""The work centres that make parts, each with the skill that it needs."""
COLOURS = ("white", "grey", "black")
CHANGES = {"white": {"*": 10}, "grey": {"*": 20}, "black": {"grey": 45, "white": "never"}}
PROGRAMMES = ("harden", "anneal", "temper")
LARGEST_LOT, STOCK_LOT = 12, 20
LARGEST_PART_LOT = 4 * LARGEST_LOT
"""The largest lot of a part: a unit needs up to two, and up to two more in a sub-assembly."""
FEATURES = ("skills", "oven", "transfer lots", "forbidden change", "late orders", "set-ups")
TIGHTNESS = (0.55, 1.0)
"""The range of an order's due date, as a share of its end in a first-come, first-served plan."""


def erp_plant(
    rng: Generator, tasks: int | None = None, features: Collection[str] = FEATURES
) -> Line:
    """A plant of about `tasks` tasks that machines and hardens parts, then assembles and tests."""
    tasks = tasks or int(np.exp(rng.uniform(np.log(60), np.log(400))))
    plant = _Plant(rng, features)
    count = max(2, round(tasks / plant.tasks_an_order))
    saturday = START + timedelta(days=5)
    overtime = {"overtime": [(saturday, saturday + timedelta(hours=6))]}
    objective = {"makespan": rng.choice([0, 1]), "tardiness": 1, "setup": rng.choice([0, 0.5])}
    objective["late_orders"] = rng.choice([60, 500, 2000]) * ("late orders" in plant.features)
    document = {
        "name": "erp_plant",
        "start": START,
        "unit": "minutes",
        "due_time": "16:00",
        "objective": {key: float(weight) for key, weight in objective.items()},
        "calendars": [
            {"id": name, "week": {"mon-fri": [span]}} | ({} if name == "late" else overtime)
            for name, span in SHIFTS.items()
        ],
        "resources": plant.resources(count),
        "stations": plant.stations(),
        "products": [*plant.parts, *plant.modules, *plant.products],
        "orders": plant.orders(count),
    }
    _add_due_dates(rng, document)
    return Line.from_dict(document)


class _Plant:
    def __init__(self, rng: Generator, features: Collection[str]) -> None:
        self._rng, self.features = rng, features
        self._machines = {c: [f"{c}{n + 1}" for n in range(rng.integers(1, 3))] for c in MACHINING}
        self._ovens = [f"oven{n + 1}" for n in range(1 + (rng.random() < 0.25))]
        self._programmes = {
            name: int(rng.integers(60, 360)) for name in PROGRAMMES[: rng.integers(1, 4)]
        }
        self.parts = [self._part(f"part{n + 1}") for n in range(rng.integers(2, 8))]
        self.modules = [self._module(f"module{n + 1}") for n in range(rng.integers(0, 3))]
        self.products = [self._product(f"unit{n + 1}") for n in range(rng.integers(2, 6))]

    @property
    def tasks_an_order(self) -> float:
        """The mean number of tasks per order, if nothing is in stock."""
        items = {item["id"]: item for item in (*self.parts, *self.modules, *self.products)}

        def made_for(name: str) -> set[str]:
            needs = (need for step in items[name]["tasks"] for need in step.get("needs", ()))
            return {name}.union(*(made_for(need) for need in needs if need in items))

        made = (made_for(product["id"]) for product in self.products)
        return float(np.mean([sum(len(items[name]["tasks"]) for name in names) for names in made]))

    def stations(self) -> list[Item]:
        rng, changes = self._rng, "set-ups" in self.features
        stations: list[Item] = []
        for machines in self._machines.values():
            setup = int(rng.integers(10, 40)) if changes and rng.random() < 0.4 else 0
            stations += [{"id": name, "setup": setup} for name in machines]
        colours = CHANGES if "forbidden change" in self.features else 20 * changes
        stations += [
            {"id": "bench", "capacity": 3},
            {"id": "booth", "setup": colours},
            {"id": "rig"},
        ]
        stations = [station | {"calendar": "both"} for station in stations]
        oven: Item = {
            "batch": LARGEST_PART_LOT * int(rng.integers(2, 5)) // 2,
            "setup": 30 * changes,
        }
        oven |= {"calendar": "both"} if rng.random() < 0.5 else {}
        return stations + [{"id": name, **oven} for name in self._ovens if "oven" in self.features]

    def resources(self, orders: int) -> list[Item]:
        """The people and materials. Each shift has someone for every skill."""
        rng, people = self._rng, list[Item]()
        skills = [*dict.fromkeys(MACHINING.values()), "testing"]
        for shift in ("early", "late") * ("skills" in self.features):
            for first in [*skills, *["cnc"] * int(rng.integers(0, 3))]:
                held = sorted({first, *(skill for skill in skills if rng.random() < 0.3)})
                person = {"kind": "reusable", "stock": 1, "calendar": shift, "skills": held}
                people.append({"id": f"op{len(people) + 1}", **person})
        staffing = {"early": int(rng.integers(2, 4)), "late": int(rng.integers(1, 3))}
        blanks = {"stock": int(orders * rng.uniform(10, 40)), "lead_time": 720 * (1 + orders // 8)}
        return [
            *people,
            {"id": "fitters", "kind": "reusable", "staffing": staffing},
            {"id": "blanks", **blanks},
        ]

    def orders(self, count: int) -> list[Item]:
        rng = self._rng
        orders: list[Item] = []
        for number in range(count):
            product = self.products[rng.integers(len(self.products))]["id"]
            order = {"id": f"o{number + 1}", "product": product}
            order["quantity"] = int(rng.integers(2, LARGEST_LOT + 1))
            order["weight"] = int(rng.choice([1, 1, 2, 4]))
            # An order after one of another colour could leave the booth no allowed sequence.
            if orders and orders[-1]["product"] == product and rng.random() < 0.2:
                order["after"] = [orders[-1]["id"]]
            orders.append(order)
        needed = {name for item in self.products for name in item["tasks"][0]["needs"]}
        stocked = (
            p["id"] for p in self.parts if p["id"] in needed and count > 2 and rng.random() < 0.4
        )
        return orders + [
            {"id": f"stock-{name}", "product": name, "quantity": STOCK_LOT, "for_stock": True}
            for name in stocked
        ]

    def _part(self, name: str) -> Item:
        rng, steps = self._rng, list[Item]()
        for centre in [work_centre for work_centre in MACHINING if rng.random() < 0.55] or ["mill"]:
            step: Item = {"id": centre, "fixed": int(rng.integers(10, 45)), "pausable": True}
            step["duration"] = {
                machine: int(rng.integers(2, 7)) for machine in self._machines[centre]
            }
            step["needs"] = self._skill(MACHINING[centre]) | ({} if steps else {"blanks": 1})
            steps.append(step | self._transfer())
        if "oven" in self.features and rng.random() < 0.7:
            programme = str(rng.choice([*self._programmes]))
            place = max(1, len(steps) - (steps[-1]["id"] == "grind"))
            steps[place - 1].pop("transfer", None)
            time = self._programmes[programme] + 30 * int(rng.random() < 0.3)
            times = dict.fromkeys(self._ovens, time)
            steps.insert(place, {"id": "heat", "fixed": times, "family": programme})
        return {"id": name, "stock": int(rng.integers(0, 12)), "tasks": _chained(steps)}

    def _module(self, name: str) -> Item:
        step = {"id": "fit", "fixed": 10, "duration": {"bench": int(self._rng.integers(3, 9))}}
        step |= {"needs": self._some(self.parts) | {"fitters": 1}, "pausable": True}
        return {"id": name, "stock": int(self._rng.integers(0, 8)), "tasks": [step]}

    def _product(self, name: str) -> Item:
        rng, used = self._rng, self._some(self.parts) | {"fitters": 1}
        if self.modules and rng.random() < 0.6:
            used[self.modules[rng.integers(len(self.modules))]["id"]] = 1
        build = {"duration": {"bench": int(rng.integers(6, 30))}, "needs": used, "pausable": True}
        test = {"fixed": 10, "duration": {"rig": int(rng.integers(2, 12))}}
        colour = "grey" if name == "unit1" else str(rng.choice(COLOURS))
        paint = {"fixed": {"booth": int(rng.integers(30, 70))}, "family": colour}
        steps = [
            {"id": "build", **build, **self._transfer()},
            {"id": "test", **test, "needs": self._skill("testing")},
            {"id": "paint", "lag": 30, **paint},
        ]
        return {"id": name, "tasks": _chained(steps)}

    def _some(self, parts: list[Item]) -> dict[str, int]:
        return {
            parts[n]["id"]: int(self._rng.integers(1, 3)) for n in self._rng.choice(len(parts), 2)
        }

    def _skill(self, name: str) -> dict[str, int]:
        return {name: 1} if "skills" in self.features else {}

    def _transfer(self) -> Item:
        passes_on = "transfer lots" in self.features and self._rng.random() < 0.6
        return {"transfer": int(self._rng.integers(1, 4))} if passes_on else {}


def _chained(steps: list[Item]) -> list[Item]:
    return [
        step | {"after": [last["id"] for last in steps[:n][-1:]]} for n, step in enumerate(steps)
    ]


def _add_due_dates(rng: Generator, document: Item) -> None:
    """Derive due dates from a plan that takes the orders in turn, with all changeovers allowed."""
    stations = [
        station | {"setup": 20} if station.get("setup") is CHANGES else station
        for station in document["stations"]
    ]
    problem = Problem.of(line := Line.from_dict(document | {"stations": stations}))
    turn = problem.goal.order.copy()
    for task in reversed(problem.order):
        before = problem.predecessors[task]
        turn[before] = np.minimum(turn[before], turn[task])
    plan = build(problem, in_order_of(problem, turn))
    assert plan and line.clock
    ends = costs_of(problem, plan.end[None], plan.setup[None]).order_end[0]
    tightness = rng.uniform(*TIGHTNESS)
    for order, end in zip(document["orders"], ends, strict=True):
        if not order.get("for_stock"):
            due = problem.to_time(end) * tightness * rng.uniform(0.7, 1.3)
            order["due"] = line.clock.date(round(due)).date()
