"""The compiled floor's speed and memory, and the speed and calibration of `albp risk`.

Run it on a quiet machine. With `--other`, a checkout of an earlier release, it also times the
floor of that one's `albp simulate`.
"""

import subprocess
import sys
from pathlib import Path
from statistics import fmean, median
from time import perf_counter

import numpy as np
import typer

from albp_rllib import Line, load_policy, read_line, risk, solve
from albp_rllib.cli.output import print_table, say
from albp_rllib.engine.floor.runs.running_plant import RunningPlant
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.evaluation.streams.playing import by_policy
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.stream_settings import StreamSettings

PLANTS = ("dynamic_job_shop:0", "workshop", "gearbox", "plant:101", "erp_plant:104")
DISTURBANCES = {"time_between_breakdowns": 6000, "repair_time": 240, "duration_noise": 0.15}
EARLIER_FLOOR = f"""
import time
from albp_rllib import read_line, simulate
line = read_line("workshop")
for runs in (2, 6):
    began = time.perf_counter()
    simulate(line, method="policy", runs=runs, **{DISTURBANCES})
print(runs * line.task_count / (time.perf_counter() - began))
"""
# `ru_maxrss` would give this process's peak, which a child inherits.
PEAK_MEMORY = """
import re, sys
from albp_rllib import read_line, simulate_stream
simulate_stream(read_line("plant:101"), method="policy", orders=int(sys.argv[1]), runs=2, workers=1)
print(int(re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1]) / 1024)
"""


def printed_by(program: str, *arguments: object, folder: Path | None = None) -> float:
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return float(subprocess.check_output(command, cwd=folder))


def tasks_a_second(name: str) -> float:
    source = OrderSource([read_line(name)], None, Disturbances(**DISTURBANCES))
    plant, policy = RunningPlant(source, StreamSettings()), load_policy("shipped-plant").plant
    assert policy is not None
    play, speeds = by_policy(policy, source), []
    for seed in range(9):
        began = perf_counter()
        speeds.append(play(plant, seed).tasks / (perf_counter() - began))
    return median(speeds)


def uncertain(name: str) -> Line:
    document = read_line(name).to_dict()
    breakdowns = {"every": 6000, "repair": 240}
    stations = [station | {"breakdowns": breakdowns} for station in document["stations"]]
    return Line.from_dict(document | {"stations": stations, "variation": 0.15})


def seconds_for_risk(line: Line) -> float:
    plan, seconds = solve(line, method="rule"), []
    for _ in range(3):
        began = perf_counter()
        risk(line, plan, runs=200)
        seconds.append(perf_counter() - began)
    return median(seconds)


def chances(plants: int) -> np.ndarray:
    """For each order with an 80 to 95% on-time chance: that, and its share in 2,000 fresh runs."""
    pairs = []
    for seed in range(plants):
        line = uncertain(f"{('plant-500', 'varied_plant', 'erp_plant')[seed % 3]}:{100 + seed}")
        plan = solve(line, method="policy", policy="shipped-plant")
        predicted, fresh = (
            risk(line, plan, seed=2 * seed),
            risk(line, plan, runs=2000, seed=2 * seed + 1),
        )
        both = zip(predicted.orders, fresh.orders, strict=True)
        pairs += [(a.on_time, b.on_time) for a, b in both if 0.8 <= (a.on_time or 0) <= 0.95]
    return np.array(pairs)


def main(other: Path | None = None, plants: int = 30) -> None:
    speeds = {name: tasks_a_second(name) for name in PLANTS}
    print_table(["plant", "tasks a second"], [[k, f"{v:,.0f}"] for k, v in speeds.items()])
    if other:
        earlier = printed_by(EARLIER_FLOOR, folder=other)
        say(f"the other floor: {earlier:,.0f}, a ratio of {speeds['workshop'] / earlier:.0f}")
    short, long = (printed_by(PEAK_MEMORY, orders) for orders in (2000, 20_000))
    say(f"peak memory: {short:.0f} MB with 2,000 orders, and {long:.0f} MB with 20,000")
    for name in ("plant-1000:100", "plant-1000:101", "plant-1000:102"):
        line = uncertain(name)
        say(f"200 runs of {line.task_count} tasks: {seconds_for_risk(line):.2f} s")
    predicted, fresh = chances(plants).T
    say(
        f"{len(predicted)} orders were given {fmean(predicted):.1%} and kept {fmean(fresh):.1%}; "
        f"{np.mean(abs(predicted - fresh) <= 0.05):.0%} of them were within 5 points"
    )


if __name__ == "__main__":
    typer.run(main)
