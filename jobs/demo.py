"""The main job: train on the workshop, export the best trial, and schedule a new week with it.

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
SWEEP = [f"line={LINE}", "init=shipped", "algo.lr=1e-3,3e-3", "budget.seconds=230"]


def print_week(week: Line, schedules: dict[str, Schedule]) -> None:
    say(f"A new week of {len(week.orders)} orders. One pass each, and every schedule checked:")
    rows = (
        [name, own.cost, sum(order.tardiness > 0 for order in own.orders), own.tardiness]
        for name, own in schedules.items()
    )
    print_table(["method", "cost", "late orders", "weighted tardiness"], rows)


def main() -> None:
    overrides = [*SWEEP, *sys.argv[1:]]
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

    week = Books(read_line(LINE)).draw(np.random.default_rng(1))
    trained = solve(week, method="policy", policy=load_policy(OUT / "policy"))
    others = {"shipped policy": "policy", "best rule": "rule"}
    schedules = {name: solve(week, method=method) for name, method in others.items()}
    print_week(week, {"trained policy": trained} | schedules)
    write_line(week, OUT / "week.xlsx")
    write_gantt(week, trained, OUT / "gantt.png")
    say(f"\nThe week:    {OUT / 'week.xlsx'}\nGantt chart: {OUT / 'gantt.png'}")
    say(f"Policy:      {OUT / 'policy'}")
    say(f"MLflow:      {Path(sys.executable).with_name('albp')} ui")


if __name__ == "__main__":
    main()
