"""Each plant's new books with and without training on its past ones. Run it on a quiet machine.

FOLDER has a folder for each plant, with `past/` and new books named ORDERS-NUMBER.json. Costs are
divided by the column `rule` of the plant's `bounds.csv` or, without that file, by our best rule's.
Further arguments are overrides of the training.
"""

import csv
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Annotated

import typer

from albp_rllib import Line, export, load_policy, read_line, solve, train
from albp_rllib.cli.output import log, print_table
from albp_rllib.policies.bundle import Policy
from albp_rllib.policies.manifest import MANIFEST_FILE

TRAINING = ["policy=plant", "budget.unseen=0", "budget.exact_seconds=0", "tracking.model=false"]
POLICIES_HELP = "Where the trained policies go. One that is there already is not trained again."


def books_of(plant: Path) -> Iterator[tuple[Line, float]]:
    """Each new book, with the cost that others are divided by."""
    rule_costs = {}
    if (bounds := plant / "bounds.csv").exists():
        rows = csv.DictReader(bounds.read_text().splitlines())
        rule_costs = {row["instance"]: float(row["rule"]) for row in rows}
    for file in sorted(plant.glob("*-*.json")):
        book = read_line(file)
        yield book, rule_costs.get(file.stem) or cost_of(book, method="rule")


def cost_of(book: Line, method: str, policy: Policy | None = None, limit: float = 0) -> float:
    cost = solve(book, method=method, policy=policy, time_limit=limit or None).cost
    assert cost is not None, f"{method} found no schedule for {book.name}"
    return cost


def trained(plant: Path, bundle: Path, overrides: list[str]) -> Policy:
    if not (bundle / MANIFEST_FILE).exists():
        export(train([*TRAINING, f"lines={plant / 'past'}", *overrides], report=log), bundle)
    return load_policy(bundle)


def main(
    folder: Path,
    overrides: Annotated[list[str] | None, typer.Argument()] = None,
    seconds: Annotated[float, typer.Option(help="Of training; 0 skips it.")] = 300,
    limits: Annotated[str, typer.Option(help="Of the hybrid; 0 is one pass.")] = "0,1,10",
    policies: Annotated[Path, typer.Option(help=POLICIES_HELP)] = Path("albp-runs/order-books"),
    untrained: Annotated[bool, typer.Option(help="Also run the shipped policy.")] = True,
) -> None:
    ratios: dict[tuple[str, float], dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for plant in sorted(past.parent for past in folder.glob("*/past")):
        compared = {"shipped-plant": load_policy("shipped-plant")} if untrained else {}
        if seconds:
            training = [f"budget.seconds={seconds}", *(overrides or [])]
            compared["trained"] = trained(plant, policies / plant.name, training)
        for book, rule_cost in books_of(plant):
            for name, policy in compared.items():
                for limit in map(float, limits.split(",")):
                    cost = cost_of(book, "hybrid" if limit else "policy", policy, limit)
                    ratios[name, limit][len(book.orders)].append(cost / rule_cost)
    sizes = sorted({size for by_size in ratios.values() for size in by_size})
    rows = (
        [name, limit or "one pass", *(f"{geometric_mean(by_size[size]):.3f}" for size in sizes)]
        for (name, limit), by_size in ratios.items()
    )
    print_table(["policy", "seconds", *(f"{size} orders" for size in sizes)], rows)


if __name__ == "__main__":
    typer.run(main)
