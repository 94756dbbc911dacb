"""How sweeps scale: throughput with concurrent trials, and the driver's cost with their number."""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from tempfile import TemporaryDirectory

from albp_rllib.cli.output import print_table, say
from albp_rllib.experiments.running.result import RunResult
from albp_rllib.experiments.runs import sweep


def plain_sweep(*overrides: str) -> RunResult:
    with TemporaryDirectory() as folder:
        store = f"tracking.uri=sqlite:///{folder}/mlflow.db"
        return sweep([store, "tracking.model=false", "budget.exact_seconds=0", *overrides])


def decisions_per_second(concurrency: int, seconds: float) -> float:
    """The throughput by the wall clock, from the first evaluation of any trial to the last."""
    trials = plain_sweep(
        "seed=0,1", f"cluster.concurrency={concurrency}", f"budget.seconds={seconds}"
    ).trials
    milliseconds = [row.timestamp for trial in trials for row in trial.rows]
    return 1000 * sum(t.decisions for t in trials) / (max(milliseconds) - min(milliseconds))


def driver_cost(count: int) -> tuple[int, float, float, int]:
    started = time.monotonic()
    outcome = plain_sweep("line=paper", f"seed=range({count})", "budget.episodes=1")
    assert outcome.status == "FINISHED"
    usage = resource.getrusage(resource.RUSAGE_SELF)
    wall, cpu = time.monotonic() - started, usage.ru_utime + usage.ru_stime
    return count, round(wall, 1), round(cpu, 1), usage.ru_maxrss // 1024


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="of each throughput trial")
    parser.add_argument("--trials", type=int, nargs="+", default=[10, 55, 100])
    arguments = parser.parse_args()
    # Each sweep gets a fresh driver, so that its time and memory are its own.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as drivers:
        one, two = drivers.map(decisions_per_second, (1, 2), [arguments.seconds] * 2)
        say(f"decisions a second: {one:.0f} one at a time, {two:.0f} two at once: {two / one:.2f}x")
        costs = drivers.map(driver_cost, arguments.trials)
        print_table(("trials", "wall s", "driver CPU s", "driver MiB"), costs)
