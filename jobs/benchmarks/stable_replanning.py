"""What a replan with `--change-cost auto` changes and costs, beside a free one; and promises.

Run it on a quiet machine.
"""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, geometric_mean, median
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import typer

from albp_rllib import InputError, Line, Scenario, Schedule, promise, read_line, solve, what_if
from albp_rllib.cli.output import print_table
from albp_rllib.model.dates import SECONDS
from albp_rllib.model.generators.books import Books
from albp_rllib.model.generators.erp_plants import erp_plant
from albp_rllib.model.generators.varied_plants import varied_plant

MOST_CHANGED, MAX_COST_RATIO = 0.05, 1.05


class Outcome(NamedTuple):
    """Shares of the open tasks, and costs over that of the free replan."""

    changed: float
    changed_freely: float
    cost: float
    cost_with_price: float
    shifted_cost: float


def plants(first_seed: int, count: int, books: Path | None) -> Iterator[tuple[str, Line]]:
    for seed in range(first_seed, first_seed + count):
        rng = np.random.default_rng(seed)
        yield "generated plants", read_line(f"plant-500:{seed}")
        yield "generated varied plants", varied_plant(rng, 500)
        yield "generated factories", erp_plant(rng, 500)
        for name in ("workshop", "gearbox"):
            yield f"{name}, 60 orders", Books(read_line(name)).draw(rng, 60)
    for path in sorted(books.glob("*/60-*.json")) if books else ():
        yield f"{path.parent.name}, stored books of 60", read_line(path)


def with_suppliers(line: Line) -> Line:
    """Give every consumable a lead time, since a book's deliveries cover only its own orders."""
    document, day = line.to_dict(), SECONDS["days"] // SECONDS[line.unit or "days"]
    for resource in document.get("resources", ()):
        if resource.get("kind", "consumable") == "consumable":
            resource.setdefault("lead_time", day)
    return Line.from_dict(document)


def disturbances(line: Line, plan: Schedule, seed: int) -> dict[str, Scenario]:
    """A breakdown and a rush order after a tenth of the tasks. The station is starting a task."""
    rng, hour = np.random.default_rng(seed), SECONDS["hours"] / SECONDS[line.unit or "hours"]
    entry = [task for task in plan.tasks if task.end > task.start][len(plan.tasks) // 10]
    like = line.orders[rng.integers(len(line.orders))]
    lead = min(order.end or 0 for order in plan.orders)
    rush = {"id": "rush", "product": like.product, "quantity": like.quantity, "lot": like.lot}
    rush |= {"due": entry.start + lead, "weight": max(order.weight for order in line.orders)}
    return {
        "down": what_if(line, plan, entry.start, down={entry.station: entry.start + 4 * hour}),
        "rush": what_if(line, plan, entry.start, orders=[rush]),
    }


def replanned(scenario: Scenario, plan: Schedule, seconds: float) -> Outcome:
    line, state = scenario.line, scenario.state
    options: dict[str, Any] = {"state": state, "start_from": plan}
    free = solve(line, time_limit=seconds, **options)
    stable = solve(line, time_limit=seconds, change_cost="auto", **options)
    shifted = solve(line, method="shifted", **options)
    open_tasks, least = len(free.tasks) - len(state.running), free.cost or np.nan
    return Outcome(
        len(stable.changes) / open_tasks,
        len(free.changes) / open_tasks,
        scenario.impact(stable).cost / least,
        (stable.cost or np.nan) / least,
        (shifted.cost or np.inf) / least,
    )


def row_of(name: str, outcomes: list[Outcome]) -> list[object]:
    changed, freely, costs, priced, shifted = zip(*outcomes, strict=True)
    hits = sum(
        outcome.changed <= MOST_CHANGED and outcome.cost <= MAX_COST_RATIO for outcome in outcomes
    )
    return [
        name,
        f"{median(changed):.1%}, {fmean(changed):.1%}, {max(changed):.0%}",
        f"{geometric_mean(costs):.3f} ({max(costs):.3f})",
        f"{hits} of {len(outcomes)}",
        f"{geometric_mean(priced):.3f}",
        f"{geometric_mean(shifted):.3f}",
        f"{fmean(freely):.0%}",
    ]


def promised(line: Line, plan: Schedule) -> tuple[float, float, float]:
    """A promise's seconds, its end over that of appending the order, and the share of changes."""
    order, began = line.orders[0], perf_counter()
    offer = promise(line, order.product, order.quantity, plan)
    seconds = perf_counter() - began
    behind = solve(offer.line, method="shifted", start_from=plan, freeze_until=plan.makespan)
    # Coming last may need a forbidden changeover. The plan's own end then stands for it.
    last = (behind.found and behind.orders[-1].end) or max(plan.makespan or 0, offer.end)
    return seconds, offer.end / last, len(offer.schedule.changes) / len(plan.tasks)


def main(
    books: Path | None = None,
    count: int = 4,
    first_seed: int = 100,
    seconds: float = 2,
    plan_seconds: float = 10,
) -> None:
    """--books is a folder whose subfolders have further books, named 60-*.json."""
    results: dict[str, list[Outcome]] = {}
    promises, untouched = [], []
    for number, (group, plant) in enumerate(plants(first_seed, count, books)):
        plan = solve(line := with_suppliers(plant), time_limit=plan_seconds)
        for event, scenario in disturbances(line, plan, first_seed + number).items():
            results.setdefault(f"{group}: {event}", []).append(replanned(scenario, plan, seconds))
        again = solve(line, start_from=plan, change_cost="auto", time_limit=seconds)
        untouched.append(not again.changes)
        if len(plan.tasks) > 800:
            try:
                promises.append((len(plan.tasks), *promised(line, plan)))
            except InputError as error:
                print(f"{group}: {error}")
    headers = ["", "changed: median, mean, most", "cost (most)", "both within 5%", "with the price"]
    rows = [row_of(name, outcomes) for name, outcomes in sorted(results.items())]
    rows.append(row_of("all", [outcome for outcomes in results.values() for outcome in outcomes]))
    print_table([*headers, "shifted", "free replan changes"], rows)
    print(f"\nwith nothing changed, no change: {sum(untouched)} of {len(untouched)}")
    sizes, times, ends, changed = zip(*promises, strict=True)
    print(f"{len(sizes)} promises on {min(sizes)} to {max(sizes)} tasks:")
    print(f"  median {median(times):.2f} s, most {max(times):.2f} s")
    print(f"  end over that of coming last {geometric_mean(ends):.2f}, most {max(ends):.2f}")
    print(f"  {fmean(changed):.1%} of the tasks change")


if __name__ == "__main__":
    typer.run(main)
