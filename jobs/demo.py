"""The main job: sweep four trials on the e-bike line, export the best, and schedule with it.

Arguments are further overrides of the sweep, such as budget.seconds=10.
"""

import sys
from pathlib import Path

from albp_rllib import Schedule, check, load_policy, read_line, solve
from albp_rllib.cli.output import log, print_table, say
from albp_rllib.experiments.export import export_run
from albp_rllib.experiments.leaderboard import HEADERS, rank, table
from albp_rllib.experiments.runs import sweep
from albp_rllib.experiments.store import open_store
from albp_rllib.plots.gantt import write_gantt

LINE, SAMPLES, OUT = "ebike", 100, Path("albp-runs/demo")
SWEEP = [f"line={LINE}", "algo.lr=1e-3,3e-3", "seed=0,1", "budget.seconds=60"]


def placements(schedule: Schedule) -> dict[str, str]:
    return {
        task.id: f"{task.start:>4g} to {task.end:<4g} {task.station}" for task in schedule.tasks
    }


def main() -> None:
    overrides = [*SWEEP, *sys.argv[1:]]
    log(f"albp sweep {' '.join(overrides)}")
    outcome = sweep(overrides, log)
    print_table(HEADERS, table(rank(outcome.trials)))
    if outcome.status != "FINISHED":
        sys.exit(1)
    export_run(open_store(outcome.tracking_uri), outcome.run_id, OUT / "policy")

    line = read_line(LINE)
    learnt = solve(line, method="policy", policy=load_policy(OUT / "policy"), samples=SAMPLES)
    ruled = solve(line, method="rule")
    by_policy, by_rule = placements(learnt), placements(ruled)
    say()
    print_table(("task", "policy", "rule"), ((t, by_policy[t], by_rule[t]) for t in by_policy))
    say()
    for name, schedule in ((f"Policy, best of {SAMPLES}", learnt), ("Best rule", ruled)):
        faults = check(line, schedule)
        say(f"{name}: makespan {schedule.makespan:g}, checked with {len(faults)} faults")
    write_gantt(line, learnt, OUT / "gantt.png")
    say(f"\nGantt chart: {OUT / 'gantt.png'}\nPolicy:      {OUT / 'policy'}")
    say(f"MLflow:      {Path(sys.executable).with_name('albp')} ui")


if __name__ == "__main__":
    main()
