"""Replans each morning from a simulated floor's reports, and audits each plan by its accounts.

The floor scraps pieces, stops in the middle of lots, works out of turn and forgets bookings, while
orders come, change and are cancelled. No figure depends on the machine's speed.
"""

import re
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import typer
from numpy.random import Generator
from reporting_floor import Floor

from albp_rllib import Line, Schedule, read_state, solve
from albp_rllib.cli.output import print_table
from albp_rllib.model.dates import SECONDS
from albp_rllib.model.generators import generate

FAMILIES = ("erp_plant", "plant", "varied_plant")
SHORT = re.compile(r"order '(.+)' will yield (\d+) of")
COUNTED = (
    *("replans", "rows", "pieces scrapped", "orders new", "orders changed", "orders cancelled"),
    *("orders finished", "finished short"),
)


def replan_daily(line: Line, days: int, seed: int, counts_stock: bool) -> Counter[str]:
    """Simulate and replan `days` days, and count the events.

    Raise if a report is refused, no plan is found, or a plan and the floor's accounts disagree.
    """
    rng, tally = np.random.default_rng(seed), Counter[str]()
    floor = Floor(line := _open_ended(line), rng)
    day, plan = SECONDS["days"] / SECONDS[line.unit or "minutes"], solve(line, method="rule")
    with TemporaryDirectory() as folder:
        for number in range(1, days + 1):
            floor.work(plan, (number - 1) * day, now := number * day)
            floor.line = _with_news(floor, now, day, rng, counts_stock, tally)
            floor.export(path := Path(folder, "actuals.csv"))
            state = read_state(path, floor.line, now=now)
            if counts_stock:
                state = state.model_copy(update={"stock": dict(floor.store)})
            earlier, plan = plan, solve(floor.line, state=state, method="shifted", start_from=plan)
            if not plan.found:
                plan = solve(floor.line, state=state, method="search", start_from=earlier)
            assert plan.found, plan.notes
            audit(floor, plan)
            tally["replans"] += 1
    delivered = [(floor.delivered(order), order.quantity) for order in floor.line.orders]
    tally["rows"] = len(state.actuals)
    tally["pieces scrapped"] = sum(account.scrap for account in floor.accounts.values())
    tally["orders finished"] = sum(good is not None for good, _ in delivered)
    tally["finished short"] = sum(good is not None and good < whole for good, whole in delivered)
    return tally


def audit(floor: Floor, plan: Schedule) -> None:
    """Assert that every piece is delivered, scrapped, planned or noted as missing, and no more."""
    planned = {entry.id: entry.quantity or 1 for entry in plan.tasks}
    orders = {order.id for order in floor.line.orders}
    accounts = {
        name: account for name, account in floor.accounts.items() if account.job.order.id in orders
    }
    for name, account in accounts.items():
        assert (name in planned) != account.is_finished or floor.output(account.job) == 0, name
        if name in planned:
            assert planned[name] in (
                account.units - account.scrap,
                account.units - account.processed,
            ), name

    def leaving(name: str) -> int:
        account = accounts.get(name)
        return account.units - account.scrap if account else planned.get(name, 0)

    store, outputs = floor.store.copy(), Counter[str]()
    for name in planned.keys() - accounts.keys():
        job = floor.job(name)
        needs = {k: int(need) * planned[name] for k, need in job.task.needs.items() if k in store}
        arriving = min(map(leaving, job.predecessors), default=floor.arriving(job, planned[name]))
        assert planned[name] == arriving or (needs and planned[name] < arriving), name
        store.subtract(needs)
    for job in {(step := floor.job(name)).prefix: step for name in (*planned, *accounts)}.values():
        output = min(map(leaving, job.lot_tasks))
        outputs[job.order.id] += 0 if job.is_component else output
        if (job.is_component or job.order.for_stock) and floor.output(job) is None:
            store[job.product.id] += output
    assert min(store.values(), default=0) >= 0, f"the plan uses parts that nobody makes: {store}"
    announced = {match[1]: int(match[2]) for match in map(SHORT.match, plan.notes) if match}
    for order in floor.line.orders:
        assert outputs[order.id] == announced.get(order.id, order.quantity), order.id


def _open_ended(line: Line) -> Line:
    """The line without deadlines and one-off tasks, and with parts that can be bought."""
    document = line.without_deadlines().to_dict()
    document["tasks"] = []
    for resource in document.get("resources", ()):
        if resource.get("kind", "consumable") == "consumable":
            resource.setdefault("lead_time", 0)
    return Line.from_dict(document)


def _with_news(
    floor: Floor, now: float, day: float, rng: Generator, counts_stock: bool, tally: Counter[str]
) -> Line:
    """The floor's line with two new orders, and an open one changed or cancelled.

    A begun order is cancelled only if stock is counted, as otherwise the parts it took are unknown.
    """
    document = floor.line.to_dict()
    orders, begun = (
        document["orders"],
        {account.job.order.id for account in floor.accounts.values()},
    )
    sold = [order for order in orders if not order.get("for_stock")]
    # The first product of a generated factory has the colour that may follow any other.
    products = sorted({order["product"] for order in sold})
    for product in (products[0], products[rng.integers(len(products))]):
        tally["orders new"] += 1
        size, due = int(rng.integers(2, 11)), now + day * int(rng.integers(1, 8))
        new = {"id": f"new{tally['orders new']}", "product": product, "quantity": size, "lot": size}
        orders.append(new | {"release": now + day * int(rng.integers(0, 2)), "due": due})
    unfinished = {item.id for item in floor.line.orders if floor.delivered(item) is None}
    if candidates := [order for order in sold if order["id"] in unfinished]:
        order = candidates[rng.integers(len(candidates))]
        if rng.random() < 0.3 and (counts_stock or order["id"] not in begun):
            orders.remove(order)
            for other in orders:
                other["after"] = [name for name in other.get("after", ()) if name != order["id"]]
            tally["orders cancelled"] += 1
        else:
            order["due"] = now + day * int(rng.integers(0, 8))
            if order["id"] not in begun:
                order["quantity"] = int(rng.integers(2, 11))
            tally["orders changed"] += 1
    return Line.from_dict(document)


def main(plants: int = 10, days: int = 20) -> None:
    """Every second plant also counts its components each morning."""
    rows = []
    for family in FAMILIES:
        runs = (replan_daily(generate(family, n), days, n, n % 2 == 1) for n in range(plants))
        tally = sum(runs, Counter[str]())
        rows.append([family, *(tally[key] for key in COUNTED)])
    print_table(["family", *COUNTED], rows)


if __name__ == "__main__":
    typer.run(main)
