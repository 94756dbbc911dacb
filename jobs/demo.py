"""The main job: train on a workshop's past weeks, export the best trial, and plan a new book.

Arguments are further overrides of the sweep, such as budget.seconds=10.
"""

import sys
from pathlib import Path

import numpy as np

from albp_rllib import Line, Schedule, load_policy, read_line, solve
from albp_rllib.cli.output import log, print_table, say
from albp_rllib.cli.training import print_verdict
from albp_rllib.experiments.export import export_run
from albp_rllib.experiments.leaderboard import board, rank
from albp_rllib.experiments.runs import sweep
from albp_rllib.experiments.store import open_store
from albp_rllib.formats.documents import write_line
from albp_rllib.model.generators.books import Books
from albp_rllib.plots.gantt import write_gantt

LINE, OUT = "workshop", Path("albp-runs/demo")
PAST_ORDERS, NEW_ORDERS, SEARCH_SECONDS = (16, 30, 60, 120) * 3, 60, 1
SWEEP = [
    "policy=plant",
    f"lines={OUT / 'past'}",
    "init=shipped",
    "algo.lr=0.04,0.08",
    "budget.seconds=180",
    "budget.evaluations=6",
]


def write_past_weeks(books: Books) -> None:
    """Write generated books that stand in for the past order books of a plant."""
    (OUT / "past").mkdir(parents=True, exist_ok=True)
    for week, orders in enumerate(PAST_ORDERS, 1):
        book = books.draw(np.random.default_rng([0, week]), orders)
        write_line(book, OUT / "past" / f"week{week:02}.json")


def print_book(book: Line, schedules: dict[str, Schedule]) -> None:
    say(f"A new book of {len(book.orders)} orders, with every schedule checked:")
    rows = (
        [name, plan.cost, sum(order.tardiness > 0 for order in plan.orders), f"{plan.seconds:.2f}"]
        for name, plan in schedules.items()
    )
    print_table(["method", "cost", "late orders", "seconds"], rows)


def main() -> None:
    books, overrides = Books(read_line(LINE)), [*SWEEP, *sys.argv[1:]]
    write_past_weeks(books)
    log(f"albp sweep {' '.join(overrides)}")
    outcome = sweep(overrides, log)
    headers, *rows = board(rank(outcome.trials))
    print_table(headers, rows)
    if outcome.status != "FINISHED":
        sys.exit(1)
    say()
    if outcome.best and outcome.best.verdict:
        print_verdict(outcome.best.verdict)
    export_run(open_store(outcome.tracking_uri), outcome.run_id, OUT / "policy")

    book, policy = books.draw(np.random.default_rng(1), NEW_ORDERS), load_policy(OUT / "policy")
    schedules = {
        "best rule": solve(book, method="rule"),
        "trained policy, one pass": solve(book, method="policy", policy=policy),
        "search, no training": solve(book, method="search", time_limit=SEARCH_SECONDS),
    }
    best = solve(book, method="search", policy=policy, time_limit=SEARCH_SECONDS)
    print_book(book, schedules | {"search, trained policy": best})
    write_line(book, OUT / "week.xlsx")
    write_gantt(book, best, OUT / "gantt.png")
    say(f"\nThe book:    {OUT / 'week.xlsx'}\nGantt chart: {OUT / 'gantt.png'}")
    say(f"Policy:      {OUT / 'policy'}")
    say(f"MLflow:      {Path(sys.executable).with_name('albp')} ui")


if __name__ == "__main__":
    main()
