"""Plants with what an ERP system holds: times per lot, components, skills, shifts and purchases."""

from datetime import datetime, timedelta
from math import ceil
from typing import Any

import numpy as np
from numpy.random import Generator

from albp_rllib.model.line import Line

Item = dict[str, Any]

START = datetime(2027, 3, 1, 6)
SHIFTS = {"early": "06:00-14:00", "late": "14:00-22:00", "both": "06:00-22:00"}
MACHINING = {"turn": "cnc", "mill": "cnc", "grind": "grinding"}
"""The work centres that make parts, each with the skill that it needs."""
COLOURS = ("white", "grey", "black")
CHANGES = {"white": {"*": 10}, "grey": {"*": 20}, "black": {"grey": 45, "white": "never"}}
TASKS_AN_ORDER, ORDERS_A_DAY = 7, 6


def erp_plant(rng: Generator, tasks: int | None = None) -> Line:
    """Parts are machined, and then assembled, painted and tested, in about `tasks` tasks."""
    tasks = tasks or int(np.exp(rng.uniform(np.log(60), np.log(400))))
    count = max(2, round(tasks / TASKS_AN_ORDER))
    machines = {name: [f"{name}{n + 1}" for n in range(rng.integers(1, 3))] for name in MACHINING}
    parts = [_part(rng, f"part{n + 1}", machines) for n in range(rng.integers(2, 6))]
    products = [_assembly(rng, f"unit{n + 1}", parts) for n in range(rng.integers(2, 6))]
    stations: list[Item] = [{"id": name} for own in machines.values() for name in own]
    stations += [{"id": "bench", "capacity": 3}, {"id": "booth", "setup": CHANGES}, {"id": "rig"}]
    saturday = START + timedelta(days=5)
    overtime = {"overtime": [(saturday, saturday + timedelta(hours=6))]}
    return Line.from_dict(
        {
            "name": "erp_plant",
            "start": START,
            "unit": "minutes",
            "due_time": "16:00",
            "objective": {"makespan": 1, "tardiness": 1, "late_orders": int(rng.choice([60, 500]))},
            "calendars": [
                {"id": name, "week": {"mon-fri": [span]}} | ({} if name == "late" else overtime)
                for name, span in SHIFTS.items()
            ],
            "resources": _resources(rng, count),
            "stations": [station | {"calendar": "both"} for station in stations],
            "products": [*parts, *products],
            "orders": _orders(rng, count, products, parts),
        }
    )


def _part(rng: Generator, name: str, machines: dict[str, list[str]]) -> Item:
    steps: list[Item] = []
    for centre in [own for own in MACHINING if rng.random() < 0.7] or ["mill"]:
        steps.append(
            {
                "id": centre,
                "fixed": int(rng.integers(10, 45)),
                "duration": {machine: int(rng.integers(2, 7)) for machine in machines[centre]},
                "after": [step["id"] for step in steps[-1:]],
                "needs": {MACHINING[centre]: 1} | ({} if steps else {"blanks": 1}),
                "pausable": True,
            }
        )
    return {"id": name, "stock": int(rng.integers(0, 12)), "tasks": steps}


def _assembly(rng: Generator, name: str, parts: list[Item]) -> Item:
    used = {parts[n]["id"]: int(rng.integers(1, 3)) for n in rng.choice(len(parts), 2)}
    build = {"duration": {"bench": int(rng.integers(6, 20))}, "needs": used | {"fitters": 1}}
    paint = {"fixed": {"booth": int(rng.integers(30, 70))}, "family": str(rng.choice(COLOURS))}
    test = {"fixed": 10, "duration": {"rig": int(rng.integers(2, 8))}, "needs": {"testing": 1}}
    steps = [
        {"id": "build", "pausable": True, **build},
        {"id": "paint", "after": ["build"], **paint},
        {"id": "test", "after": ["paint"], "lag": 30, **test},
    ]
    return {"id": name, "tasks": steps}


def _resources(rng: Generator, orders: int) -> list[Item]:
    """Each shift has someone for every skill."""
    skills, people = ["cnc", "grinding", "testing"], list[Item]()
    for shift in ("early", "late"):
        for first in [*skills, *["cnc"] * int(rng.integers(0, 2))]:
            own = sorted({first, *(skill for skill in skills if rng.random() < 0.3)})
            person = {"kind": "reusable", "stock": 1, "calendar": shift, "skills": own}
            people.append({"id": f"op{len(people) + 1}", **person})
    staffing = {"early": int(rng.integers(2, 4)), "late": 1}
    blanks = {"stock": int(orders * rng.uniform(6, 20)), "lead_time": 720 * ceil(orders / 8)}
    return [
        *people,
        {"id": "fitters", "kind": "reusable", "staffing": staffing},
        {"id": "blanks", **blanks},
    ]


def _orders(rng: Generator, count: int, products: list[Item], parts: list[Item]) -> list[Item]:
    days = ceil(count / ORDERS_A_DAY * 7 / 5)
    orders: list[Item] = []
    for number in range(count):
        order = {"id": f"o{number + 1}", "product": products[rng.integers(len(products))]["id"]}
        order |= {"quantity": int(rng.integers(2, 13)), "weight": int(rng.choice([1, 1, 2, 4]))}
        order["due"] = START.date() + timedelta(days=int(rng.integers(0, days + 1)))
        # An order after one of another colour could leave the booth no allowed sequence.
        if orders and orders[-1]["product"] == order["product"] and rng.random() < 0.2:
            order["after"] = [orders[-1]["id"]]
        orders.append(order)
    stocked = (part["id"] for part in parts if count > 2 and rng.random() < 0.4)
    return orders + [
        {"id": f"stock-{name}", "product": name, "quantity": 20, "for_stock": True}
        for name in stocked
    ]
