"""Plants with order books: departments, shifts, set-ups, crews, deliveries and due dates."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.random import Generator

from albp_rllib.model.lines.line import Line

Item = dict[str, Any]

START = datetime(2027, 3, 1, 6)
WEEKS: list[dict[str, list[str]]] = [
    {"mon-fri": ["06:00-10:00", "10:20-14:20", "14:40-22:00"]},
    {"mon-fri": ["06:00-11:00", "11:30-17:00", "17:30-22:00"], "sat": ["06:00-13:00"]},
    {"mon-fri": ["06:00-12:00", "12:30-18:00", "18:30-02:00"]},
]
OPEN_A_DAY = 920
COLOURS = ("white", "grey", "blue", "red")
# For each department: the most stations, and the range of minutes for one unit.
DEPARTMENTS = {
    "cut": (2, (3, 10)),
    "form": (3, (4, 14)),
    "coat": (2, (4, 11)),
    "build": (4, (8, 28)),
    "test": (2, (3, 10)),
}


def plant(rng: Generator, tasks: int | None = None) -> Line:
    """A plant of about a dozen stations, with orders that come to about `tasks` tasks."""
    tasks = tasks or int(np.exp(rng.uniform(np.log(60), np.log(400))))
    departments = {
        name: [f"{name}{i + 1}" for i in range(rng.integers(max(1, most - 1), most + 1))]
        for name, (most, _) in DEPARTMENTS.items()
    }
    products = [_product(rng, f"p{i + 1}", departments) for i in range(rng.integers(3, 7))]
    lot = int(rng.integers(3, 7))
    orders = draw_orders(rng, products, lot, tasks)
    busy = days_of_work(products, orders)
    _add_dates(rng, orders, products, busy)
    kits = _kits(rng, orders, busy)
    resources: list[Item] = [
        {"id": "crew", "kind": "reusable", "stock": int(rng.integers(3, 7)), "calendar": "shifts"},
        kits,
    ]
    objective = {"makespan": 1, "tardiness": int(rng.choice([1, 1, 2, 10]))}
    holiday = START.date() + timedelta(days=int(rng.integers(7, 21)))
    return Line.from_dict(
        {
            "name": "plant",
            "start": START,
            "unit": "minutes",
            "objective": objective | {"setup": int(rng.random() < 0.3)},
            "calendars": [
                {"id": "shifts", "week": WEEKS[rng.integers(len(WEEKS))], "holidays": [holiday]}
            ],
            "resources": resources,
            "stations": _stations(rng, departments, products),
            "products": products,
            "orders": orders,
        }
    )


def with_new_book(line: Line, rng: Generator, count: int) -> Line:
    """A generated plant with `count` other orders, of a mix and a tightness of their own."""
    data, lot = line.to_dict(), line.orders[0].lot
    products, crew = data["products"], data["resources"][0]
    most_tasks = 3 * max(len(product["tasks"]) for product in products)
    orders = draw_orders(rng, products, lot, count * most_tasks)[:count]
    busy = days_of_work(products, orders)
    _add_dates(rng, orders, products, busy)
    return Line.from_dict(data | {"orders": orders, "resources": [crew, _kits(rng, orders, busy)]})


def _kits(rng: Generator, orders: list[Item], busy: float) -> Item:
    needed = sum(order["quantity"] for order in orders)
    in_stock = int(needed * rng.uniform(0.4, 1.2))
    return {"id": "kits", "stock": in_stock, "deliveries": [[int(busy * 1440 * 0.3), needed]]}


def _stations(
    rng: Generator, departments: dict[str, list[str]], products: list[Item]
) -> list[Item]:
    used = sorted({task["family"] for p in products for task in p["tasks"] if "family" in task})
    cleaning = {a: {b: 5 * int(rng.integers(2, 13)) for b in used if b != a} for a in used}
    stations = []
    for department, names in departments.items():
        for name in names:
            station: Item = {
                "id": name,
                "calendar": "shifts",
                "transport": 5 * int(rng.integers(3)),
            }
            if department == "cut" or (department == "form" and rng.random() < 0.3):
                station["setup"] = 5 * int(rng.integers(2, 11))
            elif department == "coat":
                station |= {"setup": cleaning, "family": used[0]}
            stations.append(station)
    return stations


def _product(rng: Generator, name: str, departments: dict[str, list[str]]) -> Item:
    tasks: list[Item] = []

    def add(department: str, after: list[str], **extra: Any) -> str:
        names, usual = departments[department], rng.integers(*DEPARTMENTS[department][1])
        able = rng.choice(names, rng.integers(1, len(names) + 1), replace=False).tolist()
        duration = {station: int(usual * rng.uniform(1, 1.3)) for station in able}
        tasks.append(
            {"id": f"{10 * (len(tasks) + 1)}", "duration": duration, "after": after} | extra
        )
        return tasks[-1]["id"]

    crew = {"crew": 1}
    parts = [add("form", [add("cut", [])], needs=crew) for _ in range(rng.integers(1, 4))]
    last = [add("coat", parts, family=str(rng.choice(COLOURS)))]
    last = [
        add(
            "build", last, lag=15 * int(rng.integers(1, 6)), pausable=True, needs=crew | {"kits": 1}
        )
    ]
    if rng.random() < 0.6:
        last = [add("build", [*last, add("build", [])], pausable=True, needs=crew)]
    add("test", last)
    return {"id": name, "tasks": tasks}


def draw_orders(rng: Generator, products: list[Item], lot: int, tasks: int) -> list[Item]:
    orders: list[Item] = []
    popularity = rng.dirichlet(np.full(len(products), 3))
    while tasks > 0:
        product = products[rng.choice(len(products), p=popularity)]
        quantity = int(rng.integers(1, min(3, -(-tasks // len(product["tasks"]))) * lot + 1))
        order = {"id": f"o{len(orders) + 1}", "product": product["id"], "quantity": quantity}
        orders.append(order | {"lot": lot, "weight": int(rng.choice([1, 1, 1, 2, 2, 4]))})
        tasks -= -(-quantity // lot) * len(product["tasks"])
    return orders


def days_of_work(products: list[Item], orders: list[Item], open_a_day: int = OPEN_A_DAY) -> float:
    """Return the busiest station's days, if each task were shared evenly among its stations."""
    load: dict[str, float] = {}
    for product in products:
        units = sum(order["quantity"] for order in orders if order["product"] == product["id"])
        for task in product["tasks"]:
            for station, time in task["duration"].items():
                load[station] = load.get(station, 0) + units * time / len(task["duration"])
    return max(load.values()) / open_a_day


def _add_dates(rng: Generator, orders: list[Item], products: list[Item], busy: float) -> None:
    """Add dates that range from loose, where most orders can be on time, to tight."""
    span = 1440 * busy * (1.3 if busy > 5 else 1)
    tightness, late_releases = rng.uniform(0.6, 1.4), rng.uniform(0, 0.7)
    steps = {product["id"]: len(product["tasks"]) for product in products}
    for order in orders:
        release = int(rng.uniform(0, 0.4 * span)) if rng.random() < late_releases else 0
        lead = 10 * steps[order["product"]] * min(order["quantity"], order["lot"])
        due = max(release + lead, int(lead / 2 + span * tightness * rng.uniform(0.2, 1.1)))
        order |= {"release": release, "due": START + timedelta(minutes=5 * (due // 5))}
