"""Plants of any layout, from one group of like machines to seven departments on shifts."""

from typing import Any

import numpy as np
from numpy.random import Generator

from albp_rllib.model.generators.plants import START, WEEKS, Item, days_of_work, draw_orders
from albp_rllib.model.lines.line import Line

ONE_SHIFT = {"mon-fri": ["06:00-10:00", "10:30-14:30"]}
LONGEST_UNBROKEN = 200
"""The minutes above which a lot is made pausable, since it would fit few of the open spans."""
OBJECTIVES = [(1, 10, 0), (1, 10, 0), (1, 1, 0), (1, 2, 0), (0, 1, 0), (1, 5, 1), (0, 1, 1)]
MAKESPAN_SHARE = 0.12
"""The share of plants without due dates."""
SHORT_HOURS_SHARE = 0.4
"""The share of multi-shift plants in which some work is done by day only."""


def varied_plant(rng: Generator, size: float | None = None) -> Line:
    """A plant with a random subset of the constraints, and orders of about `size` tasks.

    The times of its departments differ widely.
    """
    lot, week = int(rng.choice([1, 2, 4, 5, 6, 10])), _week(rng)
    count = 1 if rng.random() < 0.06 else int(rng.integers(3, 8))
    departments = [_department(rng, f"d{number + 1}", lot, count) for number in range(count)]
    stations = [station for department in departments for station in department["stations"]]
    in_order, alike = rng.random() < 0.7, rng.random() < 0.4
    products = [
        _product(rng, f"p{number + 1}", departments, in_order, alike)
        for number in range(rng.integers(3, 9) if count > 1 else 30)
    ]
    tasks = [task for product in products for task in product["tasks"]]
    if size is None:
        size = float(
            np.exp(rng.uniform(np.log(40), np.log(260))) if count > 1 else rng.integers(25, 70)
        )
    orders = draw_orders(rng, products, lot, int(size))
    _add_setups(rng, departments, products, lot)
    _add_waits(rng, stations, tasks)
    span = days_of_work(products, orders, _open_a_day(week)) * 1440
    span *= 1.3 if week and span > 5 * 1440 else 1
    line: dict[str, Any] = {"resources": _resources(rng, stations, products, orders, span)}
    if rng.random() > MAKESPAN_SHARE:
        _add_due_dates(rng, orders, products, span, 1440 / _open_a_day(week))
        weights = OBJECTIVES[rng.integers(len(OBJECTIVES))]
        line["objective"] = dict(zip(("makespan", "tardiness", "setup"), weights, strict=True))
    if week:
        line |= {"start": START, "unit": "minutes", "calendars": [{"id": "shifts", "week": week}]}
        pausing = rng.random()
        for station in stations:
            station["calendar"] = "shifts"
        if week is not ONE_SHIFT and rng.random() < SHORT_HOURS_SHARE:
            line["calendars"].append({"id": "days", "week": ONE_SHIFT})
            _add_day_work(rng, line["resources"], departments, products)
        for task in tasks:
            is_long = max(task["duration"].values()) * lot > LONGEST_UNBROKEN
            task["pausable"] = bool(is_long or rng.random() < pausing)
    parts = {"stations": stations, "products": products, "orders": orders}
    return Line.from_dict({"name": "varied_plant"} | line | parts)


def _add_day_work(
    rng: Generator, resources: list[Item], departments: list[Item], products: list[Item]
) -> None:
    """Limit one station, or a specialist whom a few tasks need, to a single shift."""
    if rng.random() < 0.4:
        departments[rng.integers(len(departments))]["stations"][-1]["calendar"] = "days"
    else:
        resources.append({"id": "specialist", "kind": "reusable", "stock": 1, "calendar": "days"})
        for product in products[: rng.integers(1, 3)]:
            task = product["tasks"][rng.integers(len(product["tasks"]))]
            task.setdefault("needs", {})["specialist"] = 1


def _week(rng: Generator) -> dict[str, list[str]] | None:
    weeks = [None, ONE_SHIFT, *WEEKS]
    return weeks[rng.integers(len(weeks))]


def _open_a_day(week: dict[str, list[str]] | None) -> int:
    return 1440 if week is None else 480 if week is ONE_SHIFT else 950


def _department(rng: Generator, name: str, lot: int, departments: int) -> Item:
    count = int(rng.choice([1, 1, 2, 2, 2, 3, 3, 4] if departments > 1 else [1, 2, 3, 4, 5]))
    stations = [{"id": f"{name}{letter}"} for letter in "abcde"[:count]]
    return {"stations": stations, "minutes": rng.lognormal(3.3, 0.4) * count**0.7 / lot**0.8}


def _product(
    rng: Generator, name: str, departments: list[Item], in_order: bool, alike: bool
) -> Item:
    """A product whose parts take separate routes until they are joined, and then a common one."""
    tasks: list[Item] = []

    def chain(route: list[Item], after: list[str]) -> list[str]:
        for department in route:
            able = [s["id"] for s in department["stations"] if alike or rng.random() < 0.75]
            usual = department["minutes"] * rng.uniform(0.35, 1.65)
            duration = {
                station: max(1, round(usual * (1 if alike else rng.uniform(0.85, 1.3))))
                for station in able or [department["stations"][0]["id"]]
            }
            tasks.append({"id": f"{10 * (len(tasks) + 1)}", "duration": duration, "after": after})
            after = [tasks[-1]["id"]]
        return after

    places = np.arange(len(departments)) if in_order else rng.permutation(len(departments))
    route = [departments[place] for place in places if rng.random() < 0.85] or departments
    joint = int(rng.integers(len(route)))
    parts = [
        end
        for _ in range(rng.choice([1, 1, 2, 2, 3]))
        for end in chain(route[rng.integers(joint + 1) // 2 : joint], [])
    ]
    chain(route[joint:] + route[-2:-1] * (rng.random() < 0.3), parts)
    return {"id": name, "tasks": tasks}


def _add_setups(rng: Generator, departments: list[Item], products: list[Item], lot: int) -> None:
    share = rng.choice([0, 0.3, 0.3, 0.5, 1])
    for department in departments:
        if rng.random() >= share:
            continue
        names, by_colour = {station["id"] for station in department["stations"]}, rng.random() < 0.4
        tasks = [(p, t) for p in products for t in p["tasks"] if names & t["duration"].keys()]
        if by_colour:
            for _, task in tasks:
                task["family"] = f"colour{rng.integers(4) + 1}"
        families = sorted({task.get("family", product["id"]) for product, task in tasks})
        mean = department["minutes"] * lot * np.exp(rng.uniform(np.log(0.15), np.log(1.5)))
        times = np.ceil(mean * rng.uniform(0.2, 1.8, (len(families),) * 2)).astype(int).tolist()
        table = {
            a: {b: time for b, time in zip(families, row, strict=True) if b != a}
            for a, row in zip(families, times, strict=True)
        }
        setup = table if len(families) > 1 and rng.random() < 0.6 else int(np.ceil(mean))
        for station in department["stations"]:
            station["setup"] = setup


def _add_waits(rng: Generator, stations: list[Item], tasks: list[Item]) -> None:
    lagging, has_transport = rng.choice([0, 0.1, 0.25]), rng.random() < 0.5
    for task in tasks:
        if task["after"] and rng.random() < lagging:
            task["lag"] = 10 * int(rng.integers(1, 13))
    for station in stations:
        station["transport"] = 5 * int(rng.integers(4)) * has_transport


def _resources(
    rng: Generator, stations: list[Item], products: list[Item], orders: list[Item], span: float
) -> list[Item]:
    resources: list[Item] = []
    tasks = [task for product in products for task in product["tasks"]]
    for name, chance, share in (("crew", 0.6, rng.uniform(0.3, 1)), ("fixture", 0.3, 0.2)):
        if rng.random() < chance and len(stations) > 4:
            stock = max(1, round(len(stations) * share * rng.uniform(0.4, 0.9)))
            resources.append({"id": name, "kind": "reusable", "stock": stock})
            for task in tasks:
                if rng.random() < share:
                    task.setdefault("needs", {})[name] = min(stock, 1 + int(rng.random() < 0.15))
    if rng.random() < 0.4:
        for product in products:
            product["tasks"][rng.integers(len(product["tasks"]))].setdefault("needs", {})["kit"] = 1
        kits = sum(order["quantity"] for order in orders)
        times = sorted(int(share * span) + 1 for share in rng.uniform(0.1, 0.6, 2))
        deliveries = [[times[0], kits // 3 + 1], [times[1] + 1, kits]]
        stock = int(kits * rng.uniform(0.25, 0.8))
        resources.append({"id": "kit", "stock": stock, "deliveries": deliveries})
    return resources


def _add_due_dates(
    rng: Generator, orders: list[Item], products: list[Item], span: float, stretch: float
) -> None:
    """Add releases and due dates. `stretch` is the time that passes for each open minute."""
    tightness, late_releases = rng.uniform(0.5, 1.5), rng.choice([0, 0.3, 0.7, 1])
    work = {p["id"]: sum(min(t["duration"].values()) for t in p["tasks"]) for p in products}
    for order in orders:
        release = int(rng.uniform(0, 0.5 * span)) if rng.random() < late_releases else 0
        lead = work[order["product"]] * min(order["quantity"], order["lot"]) * stretch
        due = max(release + lead, lead / 2 + span * tightness * rng.uniform(0.15, 1.1))
        order |= {"release": release, "due": int(due)}
